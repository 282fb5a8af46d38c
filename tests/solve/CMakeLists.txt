episolve_test(solve episolve_solve)
add_dependencies(test_solve wrapped-sir)
