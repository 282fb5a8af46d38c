// The fractional Adams-Bashforth-Moulton method (Diethelm, Ford and Freed, 2002). It predicts with
// the rates held constant over each step so far, and corrects with them linear. Every step sums
// over all the earlier ones.
#include <episolve/method.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

namespace {

using namespace episolve;

/// What the rates at the start and at the end of one step add to the integral at a later time.
struct Weights {
    double start = 0, end = 0;

    /// `age` runs from the step's start to that time. This form keeps its digits at a great age.
    static Weights of(double order, double age, double length) {
        const double nearer = std::log1p(-std::min(length / age, 1.0));
        const double scale = -std::pow(age, order) / std::tgamma(order);
        const double whole = scale * std::expm1(order * nearer) / order;
        const double moment = scale * std::expm1((order + 1) * nearer) / (order + 1);
        const double end = (whole - moment) * age / length;
        return {whole - end, end};
    }
};

/// Of one state, at the two ends of a step.
struct Rates {
    double start = 0, end = 0;
};

struct Step {
    double from = 0, to = 0;
    /// A restart between two grid points leaves steps that are not whole.
    bool is_whole = false;
};

/// All the steps so far. Their weights are tabulated by age, for as long as they keep to the grid.
class Memory {
public:
    Memory(const Problem& problem, double step)
        : orders_(problem.orders()), origin_(problem.run_from()), step_(step),
          base_(problem.initial().begin(), problem.initial().end()), latest_(base_),
          rates_(orders_.size()) {}

    [[nodiscard]] bool is_empty() const { return steps_.empty(); }

    /// Forgets what lies after t, and takes any difference in the state as a jump.
    void restart(double t, std::span<const double> y) {
        if (!steps_.empty() && t < steps_.back().to - slack(t)) {
            Step& last = steps_.back();
            const double kept = (t - last.from) / (last.to - last.from);
            last = {last.from, t, false};
            for (std::size_t i = 0; i < y.size(); ++i) {
                Rates& rates = rates_[i].back();
                rates.end = std::lerp(rates.start, rates.end, kept);
                latest_[i] = sums_at(i, t).linear;
            }
        }
        for (std::size_t i = 0; i < y.size(); ++i) {
            base_[i] += y[i] - latest_[i];
        }
    }

    /// Takes a step, given the rates at its start, and leaves those at its end. False if they are
    /// not finite.
    bool advance(const Problem& problem, double from, double to, std::vector<double>& rates) {
        const bool is_whole = is_on_grid(from) && is_on_grid(to);
        steps_.push_back({from, to, is_whole});
        std::vector<double> corrected(rates.size());
        for (std::size_t i = 0; i < rates.size(); ++i) {
            rates_[i].push_back({rates[i], 0});
            const Sums sums = sums_at(i, to);
            latest_[i] = sums.constant;
            corrected[i] = sums.linear;
        }
        if (!problem.rhs(to, latest_.data(), rates.data())) {
            return false;
        }
        for (std::size_t i = 0; i < rates.size(); ++i) {
            latest_[i] =
                corrected[i] + Weights::of(orders_[i], to - from, to - from).end * rates[i];
        }
        const bool finite = problem.rhs(to, latest_.data(), rates.data());
        for (std::size_t i = 0; i < rates.size(); ++i) {
            rates_[i].back().end = rates[i];
        }
        return finite;
    }

    [[nodiscard]] const std::vector<double>& state() const { return latest_; }

private:
    /// A state, with the rates taken as constant and as linear over each step.
    struct Sums {
        double constant = 0, linear = 0;
    };

    [[nodiscard]] double slack(double t) const { return 1e-9 * step_ + 1e-15 * std::abs(t); }
    [[nodiscard]] bool is_on_grid(double t) const {
        return std::abs(std::remainder(t - origin_, step_)) <= slack(t);
    }

    Sums sums_at(std::size_t state, double t) {
        const double order = orders_[state];
        const bool on_grid = is_on_grid(t);
        std::vector<Weights>& table = tables_[order];
        while (static_cast<double>(table.size()) < (t - origin_) / step_ + 1) {
            table.push_back(
                Weights::of(order, static_cast<double>(table.size() + 1) * step_, step_));
        }
        Sums sums;
        const double per_step = 1 / step_;
        for (std::size_t j = 0; j < steps_.size(); ++j) {
            const Step& past = steps_[j];
            if (past.to > past.from) {
                const Weights weights =
                    on_grid && past.is_whole
                        ? table[static_cast<std::size_t>((t - past.from) * per_step - 0.5)]
                        : Weights::of(order, t - past.from, past.to - past.from);
                const Rates& rates = rates_[state][j];
                sums.constant += (weights.start + weights.end) * rates.start;
                sums.linear += weights.start * rates.start + weights.end * rates.end;
            }
        }
        return {base_[state] + sums.constant, base_[state] + sums.linear};
    }

    std::vector<double> orders_;
    double origin_, step_;
    /// The initial state with all jumps, and the state at the last step's end.
    std::vector<double> base_, latest_;
    std::vector<Step> steps_;
    /// For each state and step.
    std::vector<std::vector<Rates>> rates_;
    /// For each order: those of a whole step that began 1, 2, ... steps ago.
    std::map<double, std::vector<Weights>> tables_;
};

void solve(const Problem& problem, const Options& options) {
    const double step = options.has("step") ? options.real("step") : problem.run_length() / 1000;
    if (problem.run_length() / step > 1.000001e6) {
        throw Failure(problem.from(), "fractional-adams takes at most a million steps, as its work "
                                      "grows with their square; use a longer step, or the default "
                                      "method");
    }
    const std::size_t n = problem.dimension();
    auto& memory = problem.memory<Memory>(problem, step);
    memory.restart(problem.from(), problem.initial());
    std::vector<double> piece(problem.initial().begin(), problem.initial().end());
    piece.resize(2 * n);
    std::vector<double> rates(n);
    if (!problem.rhs(problem.from(), piece.data(), rates.data())) {
        throw Failure(problem.from(), "the equations give a value that is not finite");
    }
    const std::vector<double> orders = problem.orders();
    for (double t = problem.from(); t < problem.to();) {
        const double to = problem.next_grid_point(t, step);
        if (!(to > t)) {
            throw Failure(t, "the step is too short to advance the time");
        }
        // The solution sets out as t^alpha, which a straight line would miss.
        const bool is_curved =
            memory.is_empty() && std::ranges::min(orders) == std::ranges::max(orders);
        const double exponent = is_curved ? orders[0] : 1;
        if (!memory.advance(problem, t, to, rates)) {
            throw Failure(t, "the step gives a value that is not finite; use a shorter step");
        }
        for (std::size_t i = 0; i < n; ++i) {
            piece[n + i] = (memory.state()[i] - piece[i]) / std::pow(to - t, exponent);
        }
        if (!problem.emit_powers(std::exchange(t, to), to, exponent, 1, piece.data())) {
            return;
        }
        std::ranges::copy(memory.state(), piece.begin());
    }
}

} // namespace

EPISOLVE_METHOD({
    .about = {.name = "fractional-adams",
              .summary =
                  "The Adams predictor and corrector for fractional order, with a fixed step",
              .licence = "MIT",
              .citation = "Diethelm, Ford and Freed (2002)"},
    .flags = EPISOLVE_FRACTIONAL,
    .order = 1,
    .options = {real_option("step", unset, 1e-300, unbounded,
                            "length of a step; by default 1/1000 of the span")},
    .solve = solve,
})
