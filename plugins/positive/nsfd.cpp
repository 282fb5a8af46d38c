#include "family.hpp"

EPISOLVE_METHOD(episolve::nonstandard_method(
    {.name = "nsfd",
     .summary = "Nonstandard finite differences: positive at any step, of order 1",
     .licence = "MIT",
     .citation = "Mickens (1994)"}))
