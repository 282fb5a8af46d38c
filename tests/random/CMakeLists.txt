episolve_test(random)
