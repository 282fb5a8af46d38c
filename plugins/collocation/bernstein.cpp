#include "family.hpp"

EPISOLVE_METHOD(episolve::bernstein_method(
    {.name = "bernstein",
     .summary = "Collocation, with coefficients in Bernstein polynomials",
     .licence = "MIT",
     .citation = "Farouki (2012)"}))
