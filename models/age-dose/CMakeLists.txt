episolve_bundled_model_file(age-dose)
