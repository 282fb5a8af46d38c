# What several folders use. A package that one folder alone needs is found there.
find_package(Boost 1.74 REQUIRED CONFIG)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

# minizip comes with no package file for CMake.
find_path(MINIZIP_INCLUDE_DIR minizip/unzip.h REQUIRED)
find_library(MINIZIP_LIBRARY minizip REQUIRED)
add_library(minizip::minizip UNKNOWN IMPORTED)
set_target_properties(minizip::minizip PROPERTIES
  IMPORTED_LOCATION ${MINIZIP_LIBRARY}
  INTERFACE_INCLUDE_DIRECTORIES ${MINIZIP_INCLUDE_DIR}
  INTERFACE_LINK_LIBRARIES ZLIB::ZLIB)
