// One explicit Runge-Kutta step, with its error estimate and its dense output.
#pragma once

#include "../tolerances.hpp"
#include "runge_kutta_stages.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

namespace episolve::detail {

/// Takes steps one at a time: `attempt`, perhaps `error`, then `complete` and `emit`.
class RungeKuttaStepper {
public:
    RungeKuttaStepper(const Tableau& tableau, const Problem& problem)
        : problem_(problem), n_(problem.dimension()), t_(problem.from()), stages_(tableau, n_),
          piece_(n_ * (tableau.degree() + 1)) {
        std::ranges::copy(problem.initial(), stages_.y);
        if (!problem.rhs(t_, stages_.y, stages_.k)) {
            throw Failure(t_, "the equations give a value that is not finite");
        }
    }

    [[nodiscard]] double time() const { return t_; }
    [[nodiscard]] std::span<const double> state() const { return {stages_.y, n_}; }
    [[nodiscard]] std::span<const double> rate() const { return {stages_.k, n_}; }

    /// False if a stage is not finite.
    bool attempt(double to) {
        to_ = to;
        h_ = to - t_;
        if (!run_stages(stages_.a, 1)) {
            return false;
        }
        for_tiles(n_, [&](auto& zeros, std::size_t i) { stages_.advance(h_, zeros, i); });
        return problem_.rhs(to, stages_.next, stages_.stage(stages_.end_stage));
    }

    /// The attempt's largest error in any state, in units of that state's tolerance.
    double error(const Tolerances& tolerances, const RateNoise& noise) {
        const bool has_rough = !stages_.rough_error.terms.empty();
        std::array<double, longest_tile> fine{}, rough{};
        for_tiles(n_, [&](auto& allowed, std::size_t i) {
            stages_.allow(tolerances.rtol, tolerances.atol, allowed, i);
            allowed.add_product(h_, noise.data() + i);
            stages_.measure(stages_.error, h_, allowed, i, fine.data());
            if (has_rough) {
                stages_.measure(stages_.rough_error, h_, allowed, i, rough.data());
            }
        });
        const auto largest = [&](std::span<const double> most) {
            return std::ranges::max(most.first(std::min(n_, most.size())));
        };
        return has_rough ? blended_error(largest(fine), largest(rough)) : largest(fine);
    }

    /// Forms the dense output. False if a stage is not finite.
    bool complete(const RateNoise* noise = nullptr) {
        if (!run_stages(stages_.dense_stages, stages_.end_stage + 1)) {
            return false;
        }
        for_tiles(n_, [&](auto& zeros, std::size_t i) {
            stages_.form_piece(h_, noise == nullptr ? nullptr : noise->data(), zeros, i,
                               piece_.data());
        });
        return true;
    }

    /// Hands over the step and moves on. False means that the method must return.
    [[nodiscard]] bool emit() {
        const double from = t_;
        t_ = to_;
        std::swap(stages_.y, stages_.next);
        std::copy_n(stages_.stage(stages_.end_stage), n_, stages_.k);
        return problem_.emit(from, t_, Basis::unit_powers, stages_.degree, piece_.data());
    }

private:
    bool run_stages(const std::vector<RungeKuttaStages::Row>& rows, std::size_t j) {
        for (const RungeKuttaStages::Row& row : rows) {
            for_tiles(n_, [&](auto& zeros, std::size_t i) { stages_.prepare(row, h_, zeros, i); });
            if (!problem_.rhs(std::min(t_ + h_ * row.share, to_), stages_.work,
                              stages_.stage(j++))) {
                return false;
            }
        }
        return true;
    }

    const Problem& problem_;
    std::size_t n_;
    double t_;
    double to_ = 0;
    double h_ = 0;
    RungeKuttaStages stages_;
    std::vector<double> piece_;
};

} // namespace episolve::detail
