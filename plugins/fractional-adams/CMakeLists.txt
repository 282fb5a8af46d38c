episolve_bundled_plugin(fractional-adams fractional_adams.cpp)
target_compile_options(fractional-adams PRIVATE ${EPISOLVE_FAST})
