include(../family.cmake)
episolve_method_family(positive
  SHARED family.cpp weighted_step.cpp
  METHODS nsfd patankar
  LINKS Eigen3::Eigen)
