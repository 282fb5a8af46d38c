episolve_bundled_plugin(euler-maruyama euler_maruyama.cpp)
target_compile_options(euler-maruyama PRIVATE ${EPISOLVE_FAST})
