episolve_test(registry episolve_registry Threads::Threads)
target_compile_definitions(test_registry PRIVATE
  EPISOLVE_REGISTRY_LIBRARY="$<TARGET_FILE:episolve_registry>")
add_dependencies(test_registry episolve fixture_plugins)
