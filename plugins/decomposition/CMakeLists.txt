include(../family.cmake)
episolve_method_family(decomposition SHARED family.cpp optimal_hbar.cpp METHODS vim adm ladm hpm ham)
