episolve_bundled_plugin(taylor taylor.cpp single.cpp batch.cpp)
target_compile_options(taylor PRIVATE ${EPISOLVE_FAST})
