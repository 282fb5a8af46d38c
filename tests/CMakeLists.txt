find_package(Catch2 REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(episolve_test_support STATIC ${support_sources})
target_include_directories(episolve_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(episolve_test_support
  PUBLIC Catch2::Catch2WithMain nlohmann_json::nlohmann_json)
target_compile_definitions(episolve_test_support PRIVATE
  EPISOLVE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" EPISOLVE_BINARY_DIR="${PROJECT_BINARY_DIR}")

# The program test_<name>, from this folder's *_test.cpp. Further arguments are its links.
# CTest sees each case as "<name>: <title>", with the label <name>.
function(episolve_test name)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE episolve_test_support ${ARGN})
  target_compile_options(test_${name} PRIVATE -O0) # assertions are slow to optimise
  set_target_properties(test_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  set(cases ${CMAKE_CURRENT_BINARY_DIR}/${name}_cases.cmake)
  file(GENERATE OUTPUT ${cases} CONTENT "
    include([[${CMAKE_CURRENT_FUNCTION_LIST_DIR}/support/Cases.cmake]])
    add_cases(${name} [[$<TARGET_FILE:test_${name}>]] ${Catch2_VERSION})\n")
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${cases})
endfunction()

episolve_add_subdirectories(. bench)
