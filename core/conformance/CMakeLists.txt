episolve_core_library(conformance episolve_sweep Threads::Threads)
target_compile_definitions(episolve_conformance PRIVATE
  EPISOLVE_TEMPLATE_DIR="${EPISOLVE_TEMPLATE_DIR}")
