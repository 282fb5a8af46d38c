episolve_bundled_plugin(pade pade.cpp rational.cpp)
target_link_libraries(pade PRIVATE Eigen3::Eigen)
