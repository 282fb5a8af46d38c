// One problem, with every step that the stepper rejects retried here.
#include "taylor.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace taylor {
namespace {

using episolve::Basis;
using episolve::Failure;

bool all_finite(std::span<const double> values) {
    return std::ranges::all_of(values, [](double x) { return std::isfinite(x); });
}

double largest(std::span<const double> values) {
    double most = 0;
    for (const double x : values) {
        most = std::max(most, std::abs(x));
    }
    return most;
}

class Single {
public:
    Single(const episolve::Problem& problem, const episolve_series& series,
           const episolve::Options& options)
        : problem_(problem), settings_(options, problem.run_length()),
          stepper_(*series.stepper(series.host, settings_.order)), n_(problem.dimension()) {}

    void run() {
        stepper_.set_tolerance(stepper_.host, settings_.rtol, settings_.floor);
        std::ranges::copy(problem_.initial(), stepper_.state);
        settings_.start(stepper_, 0, problem_.from(), problem_.to());
        for (bool going = true; going && *stepper_.time < problem_.to();) {
            going = advance() ? emit_series() : retry_rejected();
        }
    }

private:
    /// A healthy run needs a handful of these; more mean a singularity that is being crept over.
    static constexpr int most_strained_steps = 2000;

    [[nodiscard]] bool advance() const {
        return stepper_.advance(stepper_.host) >> rejected_shift == 0;
    }
    [[nodiscard]] std::span<const double> term(std::size_t k) const {
        return {stepper_.coefficients + k * n_, n_};
    }
    [[nodiscard]] bool emit_series() const {
        return problem_.emit(*stepper_.from, *stepper_.time, Basis::powers, stepper_.order,
                             stepper_.coefficients);
    }
    [[nodiscard]] double shortest_step(double t) const {
        return 4 * std::numeric_limits<double>::epsilon() *
               std::max(std::abs(t), 1e-20 * problem_.run_length());
    }

    /// Tries ever shorter steps. False means that the host wants no more pieces.
    bool retry_rejected() {
        const double t = *stepper_.from;
        if (!all_finite({stepper_.coefficients, (stepper_.order + 1) * n_})) {
            take_back(stepper_, n_, 0);
            return step_without_series(t);
        }
        for (int tries = 1;; ++tries) {
            if (*stepper_.time - t < 2 * shortest_step(t)) {
                force_shortest_step(t);
                break;
            }
            // Most rejections are cured by one halving, which costs less than this check.
            if ((tries > 1 || noisy_) && misses_by_rounding_alone()) {
                noisy_ = true;
                break;
            }
            take_back(stepper_, n_, 0);
            if (advance()) {
                break;
            }
        }
        *stepper_.longest = settings_.longest;
        return emit_series();
    }

    /// By how much each state's slope at the step's end misses its rate; NaN if there is none.
    [[nodiscard]] std::vector<double> misses() const {
        std::vector<double> miss(n_, episolve::unset);
        problem_.rhs(*stepper_.time, stepper_.state, miss.data());
        const double h = *stepper_.time - *stepper_.from;
        for (std::size_t i = 0; i < n_; ++i) {
            double slope = 0;
            for (std::size_t k = stepper_.order; k > 0; --k) {
                slope = slope * h + static_cast<double>(k) * term(k)[i];
            }
            miss[i] = std::abs(miss[i] - slope);
        }
        return miss;
    }

    /// A small state whose rate is a difference of large terms can never pass a relative check,
    /// and a shorter step would not make it more exact.
    [[nodiscard]] bool misses_by_rounding_alone() const {
        const std::vector<double> miss = misses();
        std::vector<double> rounding(n_);
        problem_.rounding(*stepper_.time, stepper_.state, rounding.data());
        const double h = *stepper_.time - *stepper_.from;
        for (std::size_t i = 0; i < n_; ++i) {
            const double size = std::max(std::abs(term(0)[i]), std::abs(stepper_.state[i]));
            const double allowed = stepper_.order * settings_.rtol * (size + settings_.floor) / h;
            if (!std::isfinite(miss[i] + size) || miss[i] > allowed + 16 * rounding[i]) {
                return false;
            }
        }
        return true;
    }

    /// The far end of a long chain of empty compartments asks for a step too short to represent,
    /// though its terms are nothing beside the others'. At a singularity they are not.
    void force_shortest_step(double t) {
        *stepper_.time = std::min(t + 2 * shortest_step(t), problem_.to());
        const double h = *stepper_.time - t;
        for (std::size_t i = 0; i < n_; ++i) {
            double value = 0;
            for (std::size_t k = stepper_.order + 1; k-- > 0;) {
                value = value * h + term(k)[i];
            }
            stepper_.state[i] = value;
        }
        *stepper_.reach = 0;
        const double last = largest(term(stepper_.order)) * std::pow(h, stepper_.order);
        const std::vector<double> miss = misses();
        if (!all_finite(miss) ||
            !(std::max(last * 1e16, h * largest(miss)) <= 1e-14 * largest(term(0)))) {
            fail_at_singularity(t);
        }
        count_strain();
    }

    /// Where the equations hold but have no series, as t^1.5 at 0, Heun's method steps on.
    bool step_without_series(double t) {
        // The piece is y + h f s + h (g - f) s^2 / 2, where g is the rate after an Euler step.
        std::vector<double> piece(3 * n_);
        std::vector<double> rate(n_);
        std::vector<double> ahead(n_);
        const std::span<double> y(stepper_.state, n_);
        std::ranges::copy(y, piece.begin());
        if (!problem_.rhs(t, y.data(), rate.data())) {
            throw Failure(t, "the equations give a value that is not finite");
        }
        const double shortest = 2 * shortest_step(t);
        for (plain_step_ = std::max(2 * plain_step_, shortest);; plain_step_ /= 2) {
            const double to = std::min(t + std::min(plain_step_, settings_.longest), problem_.to());
            for (std::size_t i = 0; i < n_; ++i) {
                piece[n_ + i] = (to - t) * rate[i];
                y[i] = piece[i] + piece[n_ + i];
            }
            bool accurate = problem_.rhs(to, y.data(), ahead.data());
            const bool last_try = plain_step_ < 2 * shortest;
            for (std::size_t i = 0; accurate && i < n_; ++i) {
                const double error = piece[2 * n_ + i] = (to - t) * (ahead[i] - rate[i]) / 2;
                y[i] += error;
                // A state that is leaving zero is judged by its size a moment later.
                const double size =
                    std::abs(y[i]) + 1e-6 * problem_.run_length() * std::abs(rate[i]);
                const double scale = last_try ? std::max(largest(term(0)), 1.0) : size;
                accurate = std::abs(error) <= settings_.rtol * (scale + settings_.floor);
            }
            if (accurate) {
                *stepper_.time = to;
                if (last_try) {
                    count_strain();
                }
                *stepper_.reach = 0;
                *stepper_.longest = settings_.longest;
                return problem_.emit(t, to, Basis::unit_powers, 2, piece.data());
            }
            if (last_try) {
                fail_at_singularity(t);
            }
        }
    }

    void count_strain() {
        const double step = *stepper_.time - *stepper_.from;
        if (step < 1e-6 * problem_.run_length() && ++strained_ > most_strained_steps) {
            fail_at_singularity(*stepper_.from);
        }
    }

    [[noreturn]] static void fail_at_singularity(double t) {
        throw Failure(t, "the step shrank to nothing: the solution has a pole here, or reaches "
                         "the edge of its equations' domain");
    }

    const episolve::Problem& problem_;
    Settings settings_;
    const episolve_stepper& stepper_;
    std::size_t n_;
    double plain_step_ = 0;
    int strained_ = 0;
    bool noisy_ = false;
};

} // namespace

void solve(const episolve::Problem& problem, const episolve::Options& options) {
    Single(problem, problem.series(), options).run();
}

} // namespace taylor
