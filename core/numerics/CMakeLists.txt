episolve_core_library(numerics episolve_base)
target_link_libraries(episolve_numerics PRIVATE Eigen3::Eigen Boost::headers)
target_compile_options(episolve_numerics PRIVATE ${EPISOLVE_FAST})

# Eigen's decompositions are slow to compile, so they build beside the rest, and less optimised.
set_source_files_properties(linear.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS EIGEN_DONT_VECTORIZE COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
