episolve_core_library(numerics episolve_base Eigen3::Eigen)
target_link_libraries(episolve_numerics PRIVATE Boost::headers)
target_compile_options(episolve_numerics PRIVATE ${EPISOLVE_FAST})

# Eigen's vector variants would double the time to compile. All its users must agree on this.
target_compile_definitions(episolve_numerics PUBLIC EIGEN_DONT_VECTORIZE)
set_source_files_properties(linear.cpp sparse.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
