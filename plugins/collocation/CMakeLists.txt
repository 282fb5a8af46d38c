include(../family.cmake)
episolve_method_family(collocation
  SHARED family.cpp series_comparison.cpp
  METHODS taylor-matrix chebyshev legendre bernstein galerkin
  LINKS Eigen3::Eigen)
