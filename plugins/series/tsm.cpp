// The Taylor series method. Its formulas come from repeated differentiation. Its numbers come from
// the recurrences, which give the same coefficients at any degree and with less rounding.
#include "expansion.hpp"
#include "formula_table.hpp"

namespace {

using namespace episolve;

void expand_with_formulas(const Problem& problem, const Options& options) {
    if (options.boolean("formulas") && problem.wants_tables() &&
        problem.from() == problem.run_from()) {
        FractionalPowers powers(problem, options.integer("pieces"));
        symbolic::write_formulas(problem, powers, options.integer("degree"));
    }
    expand_in_pieces(problem, options);
}

} // namespace

EPISOLVE_METHOD(
    {.about = {.name = "tsm",
               .summary = "Taylor series method, with formulas for the coefficients",
               .licence = "MIT",
               .citation = "Sreepal (undated)"},
     .flags = series_flags,
     .options = {series_degree_option,
                 boolean_option(
                     "formulas", false,
                     "writes each coefficient in terms of the parameters and initial values"),
                 pieces_option},
     .solve = expand_with_formulas})
