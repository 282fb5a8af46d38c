episolve_test(compatibility episolve::sdk)

# The kept headers test the binary promise, and today's the source one.
function(episolve_kept_plugin source headers)
  set(target abi1-${source}-${headers})
  episolve_add_plugin(${target} abi1/${source}.cpp)
  if(headers STREQUAL kept)
    set_target_properties(${target} PROPERTIES LINK_LIBRARIES "" INCLUDE_DIRECTORIES "")
    target_include_directories(${target} SYSTEM PRIVATE abi1/include)
  endif()
  target_link_libraries(${target} PRIVATE ${ARGN})
  target_compile_options(${target} PRIVATE -O0)
  set_target_properties(${target} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${headers})
  add_dependencies(test_compatibility ${target})
endfunction()

foreach(headers kept current)
  episolve_kept_plugin(model ${headers})
  episolve_kept_plugin(method ${headers})
endforeach()

# The numerical headers add nothing to the binary contract.
episolve_kept_plugin(runge_kutta current)
episolve_kept_plugin(series current)
episolve_kept_plugin(collocation current Eigen3::Eigen)

foreach(source model jumps reader)
  episolve_add_plugin(kept-${source} release1.1/${source}.cpp)
  target_compile_options(kept-${source} PRIVATE -O0)
  set_target_properties(kept-${source} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/release1.1)
  add_dependencies(test_compatibility kept-${source})
endforeach()
