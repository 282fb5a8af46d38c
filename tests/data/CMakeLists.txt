episolve_test(data episolve_data minizip::minizip ZLIB::ZLIB)
