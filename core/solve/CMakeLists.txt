episolve_core_library(solve
  episolve_kernel episolve_model episolve_numerics episolve_registry episolve_table)
target_compile_options(episolve_solve PRIVATE ${EPISOLVE_FAST})
