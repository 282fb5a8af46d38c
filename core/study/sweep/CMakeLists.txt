episolve_core_library(sweep episolve_stability)
target_link_libraries(episolve_sweep PRIVATE Boost::headers)

# Wide vectors are passed only to functions that are always inlined, so their ABI does not matter.
target_compile_options(episolve_sweep PRIVATE ${EPISOLVE_FAST} ${EPISOLVE_EXACT_LANES} -Wno-psabi)
