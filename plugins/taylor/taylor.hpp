// The adaptive Taylor method (Jorba and Zou, 2005), with its error held relative to each state.
// The host's stepper takes the ordinary steps; this plugin retries those that it rejects.
#pragma once

#include <episolve/method.hpp>

#include <cstdint>

namespace taylor {

inline constexpr unsigned rejected_shift = EPISOLVE_DOUBT_SHIFT;

struct Settings {
    Settings(const episolve::Options& options, double run_length, std::size_t restarts = 0);

    double rtol;
    /// The scale below which a state's error is no longer relative.
    double floor;
    std::uint32_t order;
    double longest;

    /// Readies a lane, whose state is in place, for [from, to].
    void start(const episolve_stepper& stepper, std::size_t lane, double from, double to) const {
        stepper.time[lane] = from;
        stepper.end[lane] = to;
        stepper.longest[lane] = longest;
        stepper.reach[lane] = std::min(to - from, longest) / 1024;
    }
};

/// Takes back a lane's last step, and halves the longest that it may try next.
void take_back(const episolve_stepper& stepper, std::size_t dimension, std::size_t lane);

void solve(const episolve::Problem& problem, const episolve::Options& options);
void solve_batch(const episolve_members& members, const episolve::Options& options);

} // namespace taylor
