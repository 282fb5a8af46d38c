#include "family.hpp"

EPISOLVE_METHOD(episolve::patankar_method(
    {.name = "patankar",
     .summary = "Modified Patankar-Runge-Kutta: positive and conservative, of order 2",
     .licence = "MIT",
     .citation = "Burchard, Deleersnijder and Meister (2003)"}))
