// Caputo equations as a stiff ordinary system, by Radau IIA (Guglielmi and Hairer, 2025). A step
// costs the same however long the run has been; see `FractionalIntegral`.
//
// Wherever a rate jumps, and so at the start, the solution sets out as t^alpha. The steps then
// grow geometrically from almost nothing. Time is counted from each restart, so that such steps
// can be told apart also late in a run.
#include "newton_matrices.hpp"

#include <episolve/method.hpp>
#include <episolve/tolerances.hpp>

#include <functional>
#include <limits>
#include <utility>

namespace fractional_radau {
namespace {

using namespace episolve;

constexpr std::size_t stages = FractionalIntegral::stages;
constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// What lasts from one restart to the next.
struct Memory {
    Memory(const Problem& problem, double rtol)
        : orders(problem.orders()), integral(orders, problem.run_length(), rtol), matrices(problem),
          rise(FractionalIntegral::pairs * orders.size()), next_length(problem.run_length() / 100) {
    }

    std::vector<double> orders;
    FractionalIntegral integral;
    NewtonMatrices matrices;
    /// Of the latest step, which the modes follow only when the host has said how much it keeps.
    std::vector<Complex> rise;
    double open_from = 0, open_to = 0;
    double next_length;
};

class Stretch {
public:
    Stretch(const Problem& problem, const Options& options)
        : problem_(problem), tolerances_(problem, options),
          memory_(problem.memory<Memory>(problem, tolerances_.rtol)), integral_(memory_.integral),
          noise_(problem, tolerances_.rtol), n_(problem.dimension()), emitted_time_(problem.from()),
          y_(problem.initial().begin(), problem.initial().end()), emitted_(y_), setting_out_(n_),
          allowed_(n_), point_(n_), rises_(stages * n_), rates_(rises_), changes_(rises_),
          piece_((stages + 1) * n_), correction_(memory_.rise) {}

    void run() {
        if (memory_.open_to > memory_.open_from && problem_.from() > memory_.open_from) {
            integral_.end_step(memory_.rise,
                               std::min(1.0, (problem_.from() - memory_.open_from) /
                                                 (memory_.open_to - memory_.open_from)));
        }
        memory_.open_from = memory_.open_to = 0;
        while (take_step() && emit()) {
            integral_.end_step(memory_.rise);
            memory_.open_from = memory_.open_to = 0;
        }
    }

private:
    [[nodiscard]] double now() const { return problem_.from() + elapsed_; }

    /// Where a step of about this length ends: at a time that a double holds, if there is one.
    [[nodiscard]] double end_after(double length) const {
        const double whole = problem_.to() - problem_.from();
        if (elapsed_ + 1.05 * length >= whole) {
            return whole;
        }
        const double rounded = (now() + length) - problem_.from();
        return std::abs(rounded - elapsed_ - length) < length / 8 ? rounded : elapsed_ + length;
    }

    /// False if the host wants no more.
    bool take_step() {
        prepare();
        const double shortest = std::max(FractionalIntegral::resolution * problem_.run_length(),
                                         16 * epsilon * elapsed_);
        double length =
            std::clamp(memory_.next_length, shortest, std::max(shortest, tolerances_.max_step));
        for (int rejections = 0; !problem_.stop_requested(); ++rejections) {
            end_ = end_after(length);
            const double tried = end_ - elapsed_;
            const bool converged = solve_stages(tried);
            const double error = converged ? error_estimate() : unbounded;
            // Steps this short are smooth for the modes, and what they miss is soon forgotten.
            const bool is_forced = converged && length <= shortest && elapsed_ < 100 * shortest;
            if (error <= 1 || is_forced) {
                plan_next(tried, is_forced ? 0.01 : error, length, rejections > 0);
                return true;
            }
            if (length <= shortest) {
                throw Failure(now(), "the step shrank to nothing without meeting the tolerances");
            }
            if (rejections == 2) {
                noise_.measure(now(), y_.data());
            }
            const double order = elapsed_ == 0 && rejections > 0 ? std::ranges::max(memory_.orders)
                                                                 : static_cast<double>(stages);
            const double shrink = converged ? std::pow(2 * error, -1 / order) : 0.25;
            length = std::max(shortest, std::min(length, tried) * std::min(shrink, 0.8));
        }
        return false;
    }

    void prepare() {
        if (!problem_.rhs(now(), y_.data(), setting_out_.data())) {
            throw Failure(now(), "the equations give a value that is not finite");
        }
        double largest = 0;
        for (const double value : y_) {
            largest = std::max(largest, std::abs(value));
        }
        // A state that is leaving zero is judged by its size a moment later.
        const double moment = 1e-6 * problem_.run_length();
        for (std::size_t i = 0; i < n_; ++i) {
            const double reach = std::abs(setting_out_[i]) * std::pow(moment, memory_.orders[i]);
            setting_out_[i] = elapsed_ < moment ? std::min(reach, 1e-3 * largest) : 0;
        }
        memory_.matrices.update_jacobian(problem_, now(), y_.data());
        noise_.follow(now(), y_.data());
    }

    /// The predictive controller of Gustafsson (1994), which keeps up with geometric growth.
    void plan_next(double taken, double error, double planned, bool was_rejected) {
        error = std::max(error, 1e-6);
        double growth = 0.9 * std::pow(error, -1.0 / stages);
        if (last_length_ > 0) {
            growth *= taken / last_length_ * std::pow(last_error_ / error, 1.0 / stages);
        }
        const bool was_cut_short = taken < 0.8 * planned;
        memory_.next_length =
            was_cut_short ? planned : taken * std::clamp(growth, 0.3, was_rejected ? 1.0 : 4.0);
        last_length_ = taken;
        last_error_ = error;
    }

    bool evaluate_rates(double length) {
        for (std::size_t j = 0; j < stages; ++j) {
            for (std::size_t i = 0; i < n_; ++i) {
                point_[i] = y_[i] + rises_[j * n_ + i];
            }
            const double t = problem_.from() + (elapsed_ + length * FractionalIntegral::node(j));
            if (!problem_.rhs(std::min(t, problem_.to()), point_.data(), &rates_[j * n_])) {
                return false;
            }
        }
        return true;
    }

    /// Simplified Newton iteration. False if it does not converge.
    bool solve_stages(double length) {
        constexpr int most_iterations = 16;
        integral_.begin_step(length);
        if (!memory_.matrices.factor(integral_)) {
            return false;
        }
        std::vector<Complex>& rise = memory_.rise;
        std::ranges::fill(rise, 0);
        std::ranges::fill(rises_, 0);
        double last_change = unbounded;
        for (int iteration = 0; iteration < most_iterations && evaluate_rates(length);
             ++iteration) {
            integral_.integrate(rates_, correction_);
            std::ranges::transform(correction_, rise, correction_.begin(), std::minus());
            memory_.matrices.solve(correction_);
            std::ranges::transform(correction_, rise, rise.begin(), std::plus());
            integral_.at_nodes(rise, rises_);
            integral_.at_nodes(correction_, changes_);
            const double change = largest_change();
            // Below the tolerance, a change that no longer shrinks is rounding.
            if (change < 0.01 || (change < 1 && change > last_change / 2)) {
                return true;
            }
            if (!std::isfinite(change) || (iteration > 2 && change > last_change)) {
                return false;
            }
            last_change = change;
        }
        return false;
    }

    /// In units of the error that each state is allowed, which it brings up to date.
    double largest_change() {
        double largest = 0;
        for (std::size_t i = 0; i < n_; ++i) {
            const double gain = 10 * std::abs(integral_.gain(0, i).real());
            const double size =
                std::max(std::abs(y_[i]), std::abs(y_[i] + rises_[(stages - 1) * n_ + i]));
            allowed_[i] = tolerances_.atol + tolerances_.rtol * (size + setting_out_[i]) + 1e-300 +
                          noise_[i] * gain / (1 + gain * memory_.matrices.damping(i));
            for (std::size_t j = 0; j < stages; ++j) {
                const double change = std::abs(changes_[j * n_ + i]) / allowed_[i];
                largest = std::isnan(change) ? unbounded : std::max(largest, change);
            }
        }
        return largest;
    }

    double error_estimate() {
        integral_.interpolate(rises_, piece_);
        double largest = 0;
        for (std::size_t i = 0; i < n_; ++i) {
            largest = std::max(largest, integral_.tail(piece_, i) / allowed_[i]);
        }
        return largest;
    }

    /// Steps that do not move the clock are handed over with the first that does. False if the
    /// method must return.
    bool emit() {
        const bool is_last = end_ == problem_.to() - problem_.from();
        for (std::size_t i = 0; i < n_; ++i) {
            piece_[i] = emitted_[i];
            piece_[n_ + i] += y_[i] - emitted_[i];
            y_[i] += rises_[(stages - 1) * n_ + i];
        }
        elapsed_ = end_;
        const double to = is_last ? problem_.to() : std::min(now(), problem_.to());
        if (to == emitted_time_) {
            return true;
        }
        memory_.open_from = std::exchange(emitted_time_, to);
        memory_.open_to = to;
        emitted_ = y_;
        return problem_.emit(memory_.open_from, to, Basis::unit_powers, stages, piece_.data()) &&
               to < problem_.to();
    }

    const Problem& problem_;
    Tolerances tolerances_;
    Memory& memory_;
    FractionalIntegral& integral_;
    RateNoise noise_;
    std::size_t n_;
    /// Since the restart: at the step's start, and at its end.
    double elapsed_ = 0, end_ = 0;
    double last_length_ = 0, last_error_ = 0;
    double emitted_time_;
    std::vector<double> y_, emitted_, setting_out_, allowed_, point_;
    /// At the nodes.
    std::vector<double> rises_, rates_, changes_;
    std::vector<double> piece_;
    std::vector<Complex> correction_;
};

} // namespace
} // namespace fractional_radau

EPISOLVE_METHOD({
    .about = {.name = "fractional-radau",
              .summary = "Fractional order with error control, stiff or not, in time linear in the "
                         "span: Radau IIA on a sum of exponentials",
              .licence = "MIT",
              .citation = "Guglielmi and Hairer (2025)"},
    .flags = EPISOLVE_FRACTIONAL | EPISOLVE_ADAPTIVE | EPISOLVE_STIFF,
    .options = episolve::Tolerances::options(),
    .solve =
        [](const episolve::Problem& problem, const episolve::Options& options) {
            fractional_radau::Stretch(problem, options).run();
        },
})
