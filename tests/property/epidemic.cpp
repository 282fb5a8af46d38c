#include "epidemic.hpp"

#include "numerics/random.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episolve::test {
namespace {

constexpr double year = 365;
constexpr double window_in_widths = 12;

double logistic(double x) { return 1 / (1 + std::exp(-x)); }

} // namespace

Epidemic::Epidemic(std::uint64_t seed) {
    RandomStream draws(random_bits(1, seed));
    const auto sometimes = [&](double chance, double value) {
        return draws.uniform() < chance ? value : 0;
    };
    span_ = draws.log_uniform(100, 1500);
    population_ = std::round(draws.log_uniform(1, 1e8));
    seed_ = population_ * std::pow(10, -draws.log_uniform(2, 60));
    gamma_ = draws.log_uniform(0.05, 0.5);
    beta = gamma_ * draws.log_uniform(0.7, 6);
    sigma_ = draws.log_uniform(0.1, 1) + sometimes(0.25, draws.log_uniform(10, 1e7));
    waning_ = sometimes(0.5, draws.log_uniform(1e-3, 1e-2));
    season_ = sometimes(0.3, draws.uniform(0, 0.3));
    cap_ = sometimes(0.2, population_ * gamma_ * draws.uniform(0.01, 0.1));
    for (Feature* feature : {&campaign_, &window_, &lockdown_, &cut_, &births_, &spike_, &probe_}) {
        *feature = {sometimes(0.3, draws.uniform(0.1, 0.9)), span_ * draws.uniform(0.05, 0.95),
                    draws.log_uniform(0.02, 5)};
    }
    window_by_tanh_ = draws.uniform() < 0.5;
}

std::string Epidemic::pipeline() const {
    const auto scaled = [](const Feature& f, double later = 0) {
        return fmt::format("((t - {})/{})", f.time + later * f.width, f.width);
    };
    const auto ramp = [&](const std::string& x) {
        return window_by_tanh_ ? "(1 + tanh(" + x + "/2))/2" : "1/(1 + exp(-" + x + "))";
    };
    std::string force = "beta";
    std::string doses = "0";
    std::string flows;
    if (season_ > 0) {
        force += fmt::format("*(1 + {}*cos(2*pi*t/{}))", season_, year);
    }
    if (lockdown_.size > 0) {
        force += fmt::format("*(1 - {0} + {0}/(1 + exp({1})))", lockdown_.size, scaled(lockdown_));
    }
    if (cut_.size > 0) {
        force += fmt::format("*if(t < {}, 1, {})", cut_.time, cut_.size);
    }
    if (campaign_.size > 0) {
        doses +=
            fmt::format(" + {}*exp(-{}^2)", campaign_.size / campaign_.width, scaled(campaign_));
    }
    if (spike_.size > 0) {
        doses += fmt::format(" + {}/(1 + {}^8)", spike_.size / spike_.width, scaled(spike_));
    }
    if (window_.size > 0) {
        doses += fmt::format(" + {}*{}*(1 - {})", window_.size / window_.width / window_in_widths,
                             ramp(scaled(window_)), ramp(scaled(window_, window_in_widths)));
    }
    if (births_.size > 0) {
        flows = fmt::format("    - -> S: {}*((1 + cos(2*pi*(t - {})/{}))/2)^2000\n",
                            0.01 * births_.size * population_, births_.time, year);
    }
    const std::string recovery = fmt::format("{}*I", gamma_);
    return fmt::format(R"(
model:
  parameters: {{beta: {}}}
  initial: {{S: {}, E: 0, I: {}, R: 0, V: 0}}
  flows:
    - S -> E: "{}*S*I/{}"
    - E -> I: {}*E
    - I -> R: "{}"
    - R -> S: {}*R
    - S -> V: "({})*S"
{}time: {{to: {}, points: 2}}
)",
                       beta, population_, seed_, force, population_, sigma_,
                       cap_ > 0 ? fmt::format("min({}, {})", recovery, cap_) : recovery, waning_,
                       doses, flows, span_);
}

std::string Epidemic::measure() const {
    return fmt::format("S*exp(-((t - {})/{})^2)", probe_.time, probe_.width);
}

Epidemic::State Epidemic::slow_rates(double t, const State& y, double transmission,
                                     bool cut) const {
    const auto [s, e, i, r, v, integral] = y;
    const auto scaled = [&](const Feature& f) { return (t - f.time) / f.width; };
    const auto square = [](double x) { return x * x; };
    const double angle = 2 * std::numbers::pi / year;
    double force = transmission * (1 + season_ * std::cos(angle * t)) * (cut ? cut_.size : 1);
    force *= 1 - lockdown_.size * logistic(scaled(lockdown_));
    const double doses = campaign_.size / campaign_.width * std::exp(-square(scaled(campaign_))) +
                         spike_.size / spike_.width / (1 + square(square(square(scaled(spike_))))) +
                         window_.size / window_.width / window_in_widths *
                             logistic(scaled(window_)) *
                             logistic(window_in_widths - scaled(window_));
    const double born = births_.size == 0
                            ? 0
                            : 0.01 * births_.size * population_ *
                                  std::pow((1 + std::cos(angle * (t - births_.time))) / 2, 2000);
    const double infections = force * s * i / population_;
    const double recoveries = cap_ > 0 ? std::min(gamma_ * i, cap_) : gamma_ * i;
    return {born - infections + waning_ * r - doses * s,
            infections,
            -recoveries,
            recoveries - waning_ * r,
            doses * s,
            s * std::exp(-square(scaled(probe_)))};
}

Epidemic::State Epidemic::euler(double t, State y, double h, int steps, double transmission) const {
    const bool cut = cut_.size > 0 && t >= cut_.time;
    const double k = h / steps;
    for (int step = 0; step < steps; ++step) {
        const State rates = slow_rates(t + step * k, y, transmission, cut);
        for (std::size_t j = 0; j < y.size(); ++j) {
            y[j] += k * rates[j];
        }
        y[1] /= 1 + k * sigma_;
        y[2] += k * sigma_ * y[1];
    }
    return y;
}

double Epidemic::longest_step(double t) const {
    double longest = std::min(2.0, span_ - t);
    for (const Feature& f : {campaign_, window_, lockdown_, spike_, probe_}) {
        const double distance = std::abs(t - f.time) - 2 * window_in_widths * f.width;
        longest = std::min(longest, std::max(f.width / 2, distance / 4));
    }
    return t < cut_.time ? std::min(longest, cut_.time - t) : longest;
}

Epidemic::Solution Epidemic::solve(double transmission) const {
    constexpr int columns = 6;
    State y{population_, 0, seed_, 0, 0, 0};
    State largest = y;
    for (double t = 0, h = 1e-3; t < span_;) {
        h = std::min(h, longest_step(t));
        // Aitken and Neville's table, for 1 to `columns` steps.
        std::array<State, columns> table{};
        for (int row = 0; row < columns; ++row) {
            table[row] = euler(t, y, h, row + 1, transmission);
            for (int k = row; k-- > 0;) {
                for (std::size_t j = 0; j < y.size(); ++j) {
                    table[k][j] =
                        table[k + 1][j] + (table[k + 1][j] - table[k][j]) * (k + 1) / (row - k);
                }
            }
        }
        // Only the infected grow from tiny values, so only their error need be relative.
        double error = 0;
        for (std::size_t j = 0; j < y.size(); ++j) {
            const double size = j == 1 || j == 2
                                    ? y[1] + y[2] + 1e-290
                                    : std::abs(table[0][j]) + (j == 3 ? seed_ : 1e-6 * population_);
            error = std::max(error, std::abs(table[0][j] - table[1][j]) / (1e-10 * size));
        }
        // Euler's steps never look at the end, and so cannot see a kink just before it.
        if (cap_ > 0 && (gamma_ * y[2] < cap_) != (gamma_ * table[0][2] < cap_) && h > 1e-6) {
            error = std::max(error, 30.0);
        }
        if (error <= 1) {
            t = h == cut_.time - t ? cut_.time : t + h;
            y = table[0];
            std::ranges::transform(largest, y, largest.begin(),
                                   [](double a, double b) { return std::max(a, b); });
        }
        h *= std::clamp(0.85 * std::pow(error, -1.0 / columns), 0.1, 3.0);
    }
    return {y, largest};
}

} // namespace episolve::test
