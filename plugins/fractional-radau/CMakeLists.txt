episolve_bundled_plugin(fractional-radau fractional_radau.cpp)
target_link_libraries(fractional-radau PRIVATE Eigen3::Eigen)
target_compile_options(fractional-radau PRIVATE ${EPISOLVE_FAST})
