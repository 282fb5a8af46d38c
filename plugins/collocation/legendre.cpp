#include "family.hpp"

EPISOLVE_METHOD(episolve::legendre_method(
    {.name = "legendre",
     .summary = "Collocation, with coefficients in shifted Legendre polynomials",
     .licence = "MIT",
     .citation = "Canuto, Hussaini, Quarteroni and Zang (2006)"}))
