episolve_test(memory fmt::fmt Boost::headers)
add_dependencies(test_memory remembering wrapped-sir)
