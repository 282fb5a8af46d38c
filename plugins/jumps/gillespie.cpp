#include "exact_jumps.hpp"
#include "lanes.hpp"

#include <limits>

static void solve(const episolve::Problem& problem, const episolve::Options& /*options*/) {
    const episolve::Path path(problem);
    auto& jumps = path.workspace<episolve::jumps::ExactJumps>(problem, path);
    jumps.attach(problem, path);
    jumps.advance(problem.from(), std::numeric_limits<std::size_t>::max());
}

EPISOLVE_METHOD({.about = {.name = "gillespie",
                           .summary = "Exact random paths, one jump at a time",
                           .licence = "MIT",
                           .citation = "Gillespie (1977)"},
                 .flags = EPISOLVE_STOCHASTIC,
                 .solve = solve,
                 .solve_paths = [](const episolve_paths& paths, const episolve::Options&) {
                     episolve::jumps::jump_in_lanes(paths);
                 }})
