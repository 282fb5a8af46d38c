cmake_minimum_required(VERSION 3.25)

# Under pip, say at once which system packages are missing, a compiler among them.
if(SKBUILD)
  execute_process(COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/dev prepare-for-pip ${Python_EXECUTABLE}
    RESULT_VARIABLE lacking ERROR_VARIABLE advice)
  if(lacking)
    message(FATAL_ERROR "${advice}")
  endif()
endif()

project(episolve VERSION 1.1.0 LANGUAGES C CXX
  DESCRIPTION "Solves epidemic models and other ODE systems through plugins")

option(EPISOLVE_TESTS "Build the tests" OFF)
option(EPISOLVE_FULL_TESTS "Add the tests that need clang++, dpkg or a second build" OFF)
option(EPISOLVE_PYTHON "Build the Python package, for the interpreter that has nanobind" OFF)
option(EPISOLVE_BENCH "Build the benchmarks" OFF)
option(EPISOLVE_FUZZ "Link the fuzzers with libFuzzer" OFF)
option(EPISOLVE_CCACHE "Compile through ccache if it is installed" OFF)
option(EPISOLVE_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Settings.cmake)
include(cmake/Dependencies.cmake)

episolve_add_subdirectories(core)
episolve_add_subdirectories(plugins)
episolve_add_subdirectories(models)
episolve_add_subdirectories(hosts)

include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(EPISOLVE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(EPISOLVE_BENCH)
  add_subdirectory(tests/bench)
endif()
