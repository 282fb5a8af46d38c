episolve_core_library(sweep episolve_stability)
target_link_libraries(episolve_sweep PRIVATE Boost::headers)

# Wide vectors are passed only to functions that are always inlined, so their ABI does not matter.
target_compile_options(episolve_sweep PRIVATE ${EPISOLVE_FAST} ${EPISOLVE_EXACT_LANES} -Wno-psabi)

# The lanes of ordinary problems build beside the rest, and may fuse products with sums.
get_target_property(sources episolve_sweep SOURCES)
set(lane_sources ${sources})
list(FILTER sources EXCLUDE REGEX "/sweep/lanes/[^/]*$")
list(REMOVE_ITEM lane_sources ${sources})
add_library(episolve_lanes OBJECT ${lane_sources})
target_link_libraries(episolve_lanes PRIVATE episolve_stability)
target_compile_options(episolve_lanes PRIVATE ${EPISOLVE_FAST} -Wno-psabi)
set_target_properties(episolve_sweep PROPERTIES SOURCES "${sources};$<TARGET_OBJECTS:episolve_lanes>")
