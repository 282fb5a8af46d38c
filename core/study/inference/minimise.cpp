#include "study/inference/minimise.hpp"

#include "numerics/norms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

struct GaussNewtonStep {
    /// For every unknown.
    std::vector<double> change;
    /// In the sum of squares, were the model linear.
    double decrease = 0;
};

/// The optimiser knows no bounds. So each round holds the unknowns that press against one, clamps
/// the rest, and hands those over; and convergence is judged here, by the gradient.
class BoundedSearch {
public:
    BoundedSearch(const Objective& objective, std::span<const Unknown> unknowns, TrialPoint start,
                  std::size_t& budget)
        : objective_(objective), unknowns_(unknowns), best_(std::move(start)), budget_(budget) {}

    Minimum run(bool may_have_corners) {
        for (bool first = true; budget_ > 0; first = false) {
            const double before = best_.sum_of_squares;
            descend(movable(), first);
            drop_to_zero();
            polish();
            if (is_stationary(movable())) {
                return {best_, true};
            }
            if (first || has_improved_on(before)) {
                continue;
            }
            for (const std::size_t j : may_have_corners ? movable() : std::vector<std::size_t>()) {
                if (rests_on_corner(j)) {
                    return {best_, true, j};
                }
            }
            if (!has_improved_on(before)) {
                break;
            }
        }
        return {best_, false, std::nullopt, complaint()};
    }

private:
    std::optional<TrialPoint> evaluate(std::span<const double> values) {
        if (budget_ == 0 || !are_finite(values)) {
            return std::nullopt;
        }
        --budget_;
        return objective_(values);
    }

    [[nodiscard]] bool has_improved_on(double before) const {
        return best_.sum_of_squares < before * (1 - 1e-9);
    }

    [[nodiscard]] double clamped(std::size_t j, double value) const {
        return std::clamp(value, unknowns_[j].lower, unknowns_[j].upper);
    }

    /// The Gauss-Newton step in one unknown alone.
    [[nodiscard]] double lone_step(std::size_t j) const {
        const double curvature = best_.jacobian.col(j).squaredNorm();
        return curvature > 0 ? -best_.jacobian.col(j).dot(as_vector(best_.residuals)) / curvature
                             : 0;
    }

    [[nodiscard]] std::vector<std::size_t> movable() const {
        std::vector<std::size_t> free;
        for (std::size_t j = 0; j < unknowns_.size(); ++j) {
            const double value = best_.values[j];
            const double step = lone_step(j);
            if ((value > unknowns_[j].lower || step > 0) &&
                (value < unknowns_[j].upper || step < 0)) {
                free.push_back(j);
            }
        }
        return free;
    }

    static GaussNewtonStep full_step(const TrialPoint& point, std::span<const std::size_t> free) {
        const Matrix jacobian = columns_of(point.jacobian, free);
        const Vector solution =
            Factorisation(jacobian, collinear).solve(as_vector(point.residuals));
        GaussNewtonStep step{std::vector<double>(point.values.size()),
                             (jacobian * solution).squaredNorm()};
        for (std::size_t k = 0; k < free.size(); ++k) {
            step.change[free[k]] = -solution[k];
        }
        return step;
    }

    /// What is left is nothing beside the standard errors or, for exact data, beside the values.
    [[nodiscard]] bool is_stationary(std::span<const std::size_t> free) const {
        const GaussNewtonStep step = full_step(best_, free);
        return step.decrease <= 1e-8 * best_.sum_of_squares ||
               std::ranges::all_of(free, [&](std::size_t j) {
                   return std::abs(step.change[j]) <= 1e-8 * std::abs(best_.values[j]);
               });
    }

    /// The change that counts as one on a linear scale, or 0 for a log scale.
    [[nodiscard]] double unit_of(std::size_t j, bool first_round) const {
        const double value = best_.values[j];
        const double step = lone_step(j);
        // On a log scale, a value that has sunk to nothing no longer feels the pull back.
        if (unknowns_[j].is_positive(value) && (first_round || step < 1e3 * value)) {
            return 0;
        }
        const double unit = first_round && value != 0 ? value : step;
        return unit != 0 ? std::abs(unit) : 1;
    }

    void descend(const std::vector<std::size_t>& free, bool first_round) {
        const TrialPoint anchor = best_;
        std::vector<double> units(free.size());
        std::ranges::transform(free, units.begin(),
                               [&](std::size_t j) { return unit_of(j, first_round); });
        const auto function = [&](const Vector& x, Vector& residuals, Matrix& jacobian) {
            std::vector<double> values = anchor.values;
            std::vector<double> chain_rule(free.size());
            for (std::size_t k = 0; k < free.size(); ++k) {
                double& value = values[free[k]];
                const double wanted =
                    units[k] == 0 ? value * std::exp(x[k]) : value + units[k] * x[k];
                value = clamped(free[k], wanted);
                chain_rule[k] = value != wanted ? 0 : units[k] == 0 ? value : units[k];
            }
            const std::optional<TrialPoint> point =
                values == anchor.values ? anchor : evaluate(values);
            if (!point) {
                return false;
            }
            residuals = as_vector(point->residuals);
            jacobian = columns_of(point->jacobian, free);
            for (std::size_t k = 0; k < free.size(); ++k) {
                jacobian.col(k) *= chain_rule[k];
            }
            if (point->sum_of_squares < best_.sum_of_squares) {
                best_ = *point;
            }
            return true;
        };
        if (!free.empty()) {
            levenberg_marquardt(function, free.size(), anchor.residuals.size(),
                                std::min<std::size_t>(budget_, 200) + 1);
        }
    }

    /// A log scale only ever approaches zero.
    void drop_to_zero() {
        for (std::size_t j = 0; j < unknowns_.size(); ++j) {
            if (unknowns_[j].lower == 0 && best_.values[j] > 0 && lone_step(j) < -best_.values[j]) {
                std::vector<double> values = best_.values;
                values[j] = 0;
                const std::optional<TrialPoint> point = evaluate(values);
                if (point && point->sum_of_squares <= best_.sum_of_squares * (1 + 1e-9)) {
                    best_ = *point;
                }
            }
        }
    }

    /// Near the minimum the solver's error hides any fall in the loss, but the gradient still
    /// shows the way, and gives the last digits.
    void polish() {
        const std::vector<std::size_t> free = movable();
        GaussNewtonStep step = full_step(best_, free);
        while (step.decrease < 1e-4 * best_.sum_of_squares &&
               step.decrease > 1e-19 * best_.sum_of_squares) {
            std::vector<double> values = best_.values;
            for (const std::size_t j : free) {
                values[j] = clamped(j, values[j] + step.change[j]);
            }
            const std::optional<TrialPoint> point = evaluate(values);
            if (!point || point->sum_of_squares > best_.sum_of_squares * (1 + 1e-7)) {
                return;
            }
            const GaussNewtonStep next = full_step(*point, free);
            if (!(next.decrease < 0.8 * step.decrease)) {
                return;
            }
            best_ = *point;
            step = next;
        }
    }

    /// The loss has a corner where the time of a switch or an event passes a row of the data.
    bool rests_on_corner(std::size_t j) {
        std::vector<std::size_t> others = movable();
        std::erase(others, j);
        descend(others, true);
        std::vector<std::size_t> left = movable();
        std::erase(left, j);
        if (!is_stationary(left)) {
            return false;
        }
        for (const double factor : {1 - 1e-5, 1 + 1e-5}) {
            std::vector<double> values = best_.values;
            values[j] = clamped(j, values[j] * factor);
            const std::optional<TrialPoint> point = evaluate(values);
            if (!point || point->sum_of_squares <= best_.sum_of_squares) {
                best_ = point && point->sum_of_squares < best_.sum_of_squares ? *point : best_;
                return false;
            }
        }
        return true;
    }

    [[nodiscard]] std::string complaint() const {
        if (budget_ == 0) {
            return "it used up `max_evaluations`; raise that, or start nearer";
        }
        const GaussNewtonStep step = full_step(best_, movable());
        std::size_t worst = 0;
        for (std::size_t j = 1; j < unknowns_.size(); ++j) {
            if (std::abs(step.change[j] * best_.values[worst]) >
                std::abs(step.change[worst] * best_.values[j])) {
                worst = j;
            }
        }
        return fmt::format("the data still pull {} {} from {:.6g}, but no step lowers the loss; "
                           "give it a bound or another start, or try `starts: 20`",
                           unknowns_[worst].name, step.change[worst] > 0 ? "up" : "down",
                           best_.values[worst]);
    }

    const Objective& objective_;
    std::span<const Unknown> unknowns_;
    TrialPoint best_;
    std::size_t& budget_;
};

} // namespace

Minimum minimise(const Objective& objective, std::span<const Unknown> unknowns, TrialPoint start,
                 std::size_t& budget, bool may_have_corners) {
    return BoundedSearch(objective, unknowns, std::move(start), budget).run(may_have_corners);
}

} // namespace episolve
