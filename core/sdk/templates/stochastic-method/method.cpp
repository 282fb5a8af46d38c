#include <episolve/path.hpp>

#include <vector>

static void solve(const episolve::Problem& problem, const episolve::Options& /*options*/) {
    const episolve::Path path(problem);
    const episolve::Reactions reactions = problem.reactions();
    if (reactions.depend_on_time()) {
        throw episolve::Failure(problem.from(), "this method needs rates that do not read t");
    }
    episolve::Generator generator = path.generator();
    std::vector<double> rates(reactions.size());

    for (double t = problem.from();;) {
        reactions.rates(t, path.state().data(), rates.data());
        // Each reaction draws its own time, and the earliest fires.
        double earliest = problem.to();
        std::size_t first = 0;
        for (std::size_t r = 0; r < rates.size(); ++r) {
            const double rate = path.checked(rates[r], r, t);
            const double time = t + generator.exponential() / rate;
            if (rate > 0 && time < earliest) {
                earliest = time;
                first = r;
            }
        }
        if (earliest == problem.to()) {
            path.finish();
            return;
        }
        if (!path.jump(earliest, first)) {
            return;
        }
        t = earliest;
    }
}

EPISOLVE_METHOD({.about = {.name = "my-stochastic-method",
                           .version = "0.1.0",
                           .summary = "Exact random paths, by the first reaction",
                           .licence = "",
                           .citation = "Gillespie (1976)"},
                 .flags = EPISOLVE_STOCHASTIC,
                 .solve = solve})
