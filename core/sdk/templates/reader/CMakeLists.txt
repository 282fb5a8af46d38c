cmake_minimum_required(VERSION 3.25)
project(my-reader LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# PATHS is a last resort: the episolve that wrote this project.
find_package(episolve 1 REQUIRED PATHS "@INSTALLATION@")

episolve_add_plugin(plugin reader.cpp)
set_target_properties(plugin PROPERTIES OUTPUT_NAME my-reader)

enable_testing()
add_test(NAME conformance COMMAND episolve::episolve plugin check $<TARGET_FILE:plugin>)
add_test(NAME example COMMAND episolve::episolve run ${PROJECT_SOURCE_DIR}/example.yaml
  --plugin-path $<TARGET_FILE_DIR:plugin>)
