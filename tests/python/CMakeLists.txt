if(NOT TARGET _core)
  return()
endif()

file(GLOB suites CONFIGURE_DEPENDS *_test.py)
foreach(suite IN LISTS suites)
  cmake_path(GET suite STEM name)
  string(REGEX REPLACE "_test$" "" name ${name})
  add_test(NAME "python: ${name}"
    COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${suite})
  set_tests_properties("python: ${name}" PROPERTIES
    LABELS python TIMEOUT 300 ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endforeach()

add_test(NAME "python: wheel" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/from_wheel.sh ${PROJECT_SOURCE_DIR})
set_tests_properties("python: wheel" PROPERTIES
  LABELS python TIMEOUT 1500 ENVIRONMENT EPISOLVE_CMAKE_OPTIONS=-DEPISOLVE_WERROR=${EPISOLVE_WERROR})
