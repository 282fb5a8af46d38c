// The differential transform of y is its sequence of Taylor coefficients, and the transform's
// rules for products, quotients and functions are the recurrences that the host runs.
#include "expansion.hpp"

EPISOLVE_METHOD(
    {.about = {.name = "dtm",
               .summary = "Differential transform: the Taylor polynomial, by recurrence",
               .licence = "MIT",
               .citation = "Akinboro, Alao and Akinpelu (2014)"},
     .flags = episolve::series_flags,
     .options = {episolve::series_degree_option, episolve::pieces_option},
     .solve = episolve::expand_in_pieces})
