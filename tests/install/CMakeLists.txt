episolve_test(install)
target_compile_definitions(test_install PRIVATE EPISOLVE_CXX="${CMAKE_CXX_COMPILER}")

if(EPISOLVE_FULL_TESTS)
  add_test(NAME install_toolchains COMMAND test_install [toolchains])
  add_test(NAME install_package COMMAND test_install [package])
  add_test(NAME install_clone COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/from_clone.sh
    ${PROJECT_SOURCE_DIR} -DEPISOLVE_WERROR=${EPISOLVE_WERROR})
  set_tests_properties(install_toolchains install_package install_clone PROPERTIES TIMEOUT 1500)
  set_tests_properties(install_clone PROPERTIES SKIP_RETURN_CODE 77)
endif()

# All of the core as one shared library, as a host in another language would link it.
get_property(core GLOBAL PROPERTY EPISOLVE_CORE_LIBRARIES)
list(TRANSFORM core REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE core_objects)
add_library(shared_core MODULE ${core_objects})
target_link_libraries(shared_core PRIVATE ${core})
target_compile_definitions(test_install PRIVATE EPISOLVE_SHARED_CORE="$<TARGET_FILE:shared_core>")
target_link_libraries(test_install PRIVATE ${CMAKE_DL_LIBS})
add_dependencies(test_install shared_core)
