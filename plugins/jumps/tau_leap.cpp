// Tau-leaping: many firings at once, in Poisson numbers.
//
// A leap is the weak trapezoidal rule (Anderson and Koyama, 2012). Its first half uses the rates at
// its start, and its second half extrapolates from the rates that the first half led to. Means and
// variances are then right to second order in the step, and rates are only ever taken at whole
// counts. No reaction fires more often than its sources allow.
#include "exact_jumps.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace episolve::jumps {
namespace {

/// A leap that would hold fewer firings than this is left to exact jumps, so many at a time.
constexpr double fewest_firings = 10;
constexpr std::size_t jumps_in_a_burst = 50;
/// A fixed step draws a warning if a state would lose this share of its people in it.
constexpr double most_turnover = 0.5;

class Leaper {
public:
    Leaper(const Problem& problem, const Path& path)
        : problem_(problem), path_(path), reactions_(problem.reactions()),
          generator_(path.generator()), rates_(reactions_.size()), later_(rates_),
          y_(problem.dimension()), outflow_(y_) {}

    void with_step(double step) {
        bool has_warned = false;
        for (double t = problem_.from(); t < problem_.to();) {
            const double next = problem_.next_grid_point(t, step);
            take_rates(t);
            if (const Turnover fastest = turnover();
                !has_warned && fastest.rate * (next - t) > most_turnover) {
                has_warned = true;
                problem_.warn(std::string("the step of tau-leap is more than half the time that a "
                                          "person stays in ") +
                              problem_.state_name(fastest.state) +
                              ", which distorts the results; shorten it, or leave 'step' out");
            }
            if (!leap(t, next)) {
                return;
            }
            t = next;
        }
    }

    void with_tolerance(double epsilon) {
        auto& exact = path_.workspace<ExactJumps>(problem_, path_);
        exact.attach(problem_, path_);
        const double least_firings = fewest_firings + static_cast<double>(rates_.size()) / 4;
        double step = problem_.run_length();
        for (double t = problem_.from(); t < problem_.to();) {
            const double total = take_rates(t);
            step = std::min({4 * step, epsilon / turnover().rate, problem_.to() - t});
            const double shortest = least_firings / total;
            step = safe_step(t, step, shortest, epsilon, exact.bounds());
            if (step < shortest || t + step == t) {
                const auto reached = exact.advance(t, jumps_in_a_burst + rates_.size());
                if (!reached) {
                    return;
                }
                step = std::max(step, *reached - t);
                t = *reached;
                continue;
            }
            const double next = std::min({t + step, path_.next_reading(t), problem_.to()});
            if (!leap(t, next)) {
                return;
            }
            t = next;
        }
    }

private:
    struct Turnover {
        double rate = 0;
        std::size_t state = 0;
    };

    /// Returns their sum.
    double take_rates(double t) {
        reactions_.rates(t, path_.state().data(), rates_.data());
        double total = 0;
        for (std::size_t r = 0; r < rates_.size(); ++r) {
            total += rates_[r] = path_.checked(rates_[r], r, t);
        }
        return total;
    }

    /// The state that its people leave fastest, and the rate for each of them.
    Turnover turnover() {
        const std::span<const double> y = path_.state();
        std::ranges::fill(outflow_, 0);
        for (std::size_t r = 0; r < rates_.size(); ++r) {
            for (const episolve_change& change : reactions_.changes(r)) {
                outflow_[change.state] -= std::min(change.amount, 0.0) * rates_[r];
            }
        }
        Turnover fastest;
        for (std::size_t i = 0; i < y.size(); ++i) {
            if (const double rate = outflow_[i] / std::max(y[i], 1.0); rate > fastest.rate) {
                fastest = {rate, i};
            }
        }
        return fastest;
    }

    /// Shortens the step until no rate is expected to change by much: by 2 epsilon of itself, or by
    /// enough to matter to one firing. It stops once the step is below `shortest`.
    double safe_step(double t, double step, double shortest, double epsilon, RateBounds& bounds) {
        if (bounds.uses_time() && step >= shortest) {
            bounds.set_state(t, path_.state());
        }
        while (step >= shortest) {
            std::ranges::copy(path_.state(), y_.begin());
            for (std::size_t r = 0; r < rates_.size(); ++r) {
                for (const episolve_change& change : reactions_.changes(r)) {
                    y_[change.state] += change.amount * rates_[r] * step;
                }
            }
            reactions_.rates(t, y_.data(), later_.data());
            if (bounds.uses_time()) {
                bounds.bound_over({t, t + step}, 0);
            }
            double excess = 0;
            for (std::size_t r = 0; r < rates_.size(); ++r) {
                double change = std::abs(later_[r] - rates_[r]);
                if (bounds.uses_time() && bounds.is_loose(r)) {
                    change += bounds.range(r).high - bounds.range(r).low;
                }
                const double ratio = change / (epsilon * std::max(2 * rates_[r], 1 / step));
                excess = std::max(excess, std::isnan(ratio) ? unbounded : ratio);
            }
            if (excess <= 1) {
                break;
            }
            step *= std::max(0.9 / excess, 0.1);
        }
        return step;
    }

    void fire(const std::vector<double>& rates, double t, double length) {
        for (std::size_t r = 0; r < rates.size(); ++r) {
            if (rates[r] * length == unbounded) {
                throw Failure(t, "a rate has grown past what a number can hold");
            }
            double count = generator_.poisson(rates[r] * length);
            const std::span<const episolve_change> changes = reactions_.changes(r);
            for (const episolve_change& change : changes) {
                if (count * -change.amount > y_[change.state]) {
                    count = std::floor(y_[change.state] / -change.amount);
                    // The host knows best what to say of a flow out of a state that was too small
                    // for it all along.
                    if (count == 0 && rates_[r] > 0 &&
                        path_.state()[change.state] < -change.amount) {
                        static_cast<void>(path_.jump(t, r));
                        throw Failure(t, "a flow takes more people than there are");
                    }
                }
            }
            for (const episolve_change& change : changes) {
                y_[change.state] += count * change.amount;
            }
        }
    }

    bool leap(double from, double to) {
        const double half = (to - from) / 2;
        std::ranges::copy(path_.state(), y_.begin());
        fire(rates_, from, half);
        reactions_.rates(from + half, y_.data(), later_.data());
        for (std::size_t r = 0; r < rates_.size(); ++r) {
            later_[r] = 2 * later_[r] - rates_[r];
        }
        fire(later_, from, half);
        return path_.step(to, y_.data());
    }

    const Problem& problem_;
    const Path& path_;
    Reactions reactions_;
    Generator generator_;
    std::vector<double> rates_, later_, y_, outflow_;
};

void solve_by_leaps(const Problem& problem, const Options& options) {
    const Path path(problem);
    Leaper leaper(problem, path);
    options.has("step") ? leaper.with_step(options.real("step"))
                        : leaper.with_tolerance(options.real("epsilon"));
}

} // namespace
} // namespace episolve::jumps

EPISOLVE_METHOD(
    {.about = {.name = "tau-leap",
               .summary = "Approximate random paths for large populations, many jumps at a time",
               .licence = "MIT",
               .citation = "Gillespie (2001); Anderson and Koyama (2012)"},
     .flags = EPISOLVE_STOCHASTIC,
     .options = {episolve::real_option("step", episolve::unset, 1e-12, episolve::unbounded,
                                       "The length of a leap; by default the method chooses each."),
                 episolve::real_option("epsilon", 0.03, 1e-6, 0.5,
                                       "Without a step: the share of a state that may leave it in "
                                       "one leap.")},
     .solve = episolve::jumps::solve_by_leaps})
