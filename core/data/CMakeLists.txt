find_package(pugixml REQUIRED)

episolve_core_library(data episolve_base)
target_link_libraries(episolve_data PRIVATE minizip::minizip pugixml::pugixml ZLIB::ZLIB)
