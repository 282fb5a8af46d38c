# What a host does to its process, or takes from it, on behalf of the core.
add_library(episolve_process STATIC faults.cpp folders.cpp machine.cpp probe_server.cpp)
target_include_directories(episolve_process PUBLIC ${PROJECT_SOURCE_DIR}/hosts)
target_link_libraries(episolve_process PUBLIC episolve_registry PRIVATE episolve_pipeline episolve_conformance)
target_compile_definitions(episolve_process PRIVATE EPISOLVE_PLUGIN_DIR="${EPISOLVE_PLUGIN_DIR}")
