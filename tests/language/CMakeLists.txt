episolve_test(language)
