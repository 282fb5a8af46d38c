episolve_core_library(base Threads::Threads)
