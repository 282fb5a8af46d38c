// Explicit Runge-Kutta steps for a sweep's members, one a lane, each with its own steps. A member
// that meets any trouble is given back, and the host solves it on its own.
#pragma once

#include "../abilities.h"
#include "../tolerances.hpp"
#include "runge_kutta_stages.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

namespace episolve::detail {

inline constexpr std::size_t rate_lanes = EPISOLVE_RATE_LANES;
using LaneRow = std::array<double, rate_lanes>;

template <class Action> void for_lanes(std::uint32_t lanes, Action action) {
    for (; lanes != 0; lanes &= lanes - 1) {
        action(static_cast<std::size_t>(std::countr_zero(lanes)));
    }
}

/// A tile is one state in every lane. `Control` chooses the steps, and judges them.
template <class Vector> class RungeKuttaLanes {
public:
    using Sum = Tile<Vector, rate_lanes>;

    RungeKuttaLanes(const Tableau& tableau, const episolve_members& members,
                    const episolve_rate_lanes& host)
        : lanes(host), stages(tableau, members.dimension * rate_lanes), members_(members) {
        stages.next = lanes.state;
    }

    const episolve_rate_lanes& lanes;
    RungeKuttaStages stages;
    /// Of the present attempt.
    alignas(64) LaneRow h{};
    std::uint32_t busy = 0;
    /// The control adds those that it gives up on.
    std::uint32_t hopeless = 0;

    template <class Control> void run(Control& control) {
        std::uint32_t free = (1U << rate_lanes) - 1;
        for (std::uint32_t restarted = 0;;) {
            const std::uint32_t filled = free == 0 ? 0 : members_.load(members_.host, free);
            busy = (busy & ~free) | filled;
            if (busy == 0) {
                return;
            }
            begin_step((filled | restarted) != 0);
            for_lanes(filled | restarted, [&](std::size_t lane) {
                control.restart(*this, lane, (filled >> lane & 1U) != 0);
            });
            control.choose(*this);
            attempt();
            const std::uint32_t news = hand_over(control.judge(*this));
            restarted = news >> EPISOLVE_RESTART_SHIFT & ~hopeless;
            free = (news & busy) | std::exchange(hopeless, 0);
        }
    }

    template <class Action> void each_state(Action action) {
        for_whole_tiles<Vector, rate_lanes>(0, stages.count, action);
    }

    /// Whether the attempt's end state and its rates are.
    [[nodiscard]] bool is_finite(std::size_t lane) const {
        double zero = 0;
        for (std::size_t i = lane; i < stages.count; i += rate_lanes) {
            zero += 0 * stages.next[i] + 0 * stages.stage(stages.end_stage)[i];
        }
        return zero == 0;
    }

private:
    /// Rates taken anew are the same to the bit in the lanes that have not changed.
    void begin_step(bool has_changed) {
        Sum(lanes.time).store(lanes.from);
        const double* last = stages.stage(stages.end_stage);
        each_state([&](Sum&, std::size_t i) {
            Sum(lanes.state + i).store(stages.y + i);
            Sum(last + i).store(stages.k + i);
        });
        if (has_changed) {
            lanes.rates(lanes.host, lanes.from, stages.y, stages.k);
        }
    }

    void attempt() {
        Sum lengths(lanes.time);
        lengths.add_product(-1.0, lanes.from);
        lengths.store(h.data());
        run_stages(stages.a, 1);
        each_state([&](Sum& zeros, std::size_t i) { stages.advance(h.data(), zeros, i); });
        lanes.rates(lanes.host, lanes.time, stages.next, stages.stage(stages.end_stage));
    }

    void run_stages(const std::vector<RungeKuttaStages::Row>& rows, std::size_t j) {
        for (const RungeKuttaStages::Row& row : rows) {
            each_state([&](Sum& zeros, std::size_t i) { stages.prepare(row, h.data(), zeros, i); });
            Sum times(h.data());
            times.multiply_add(row.share, lanes.from);
            times.lower_to(lanes.time);
            times.store(times_.data());
            lanes.rates(lanes.host, times_.data(), stages.work, stages.stage(j++));
        }
    }

    std::uint32_t hand_over(std::uint32_t good) {
        const Sum times(lanes.time);
        const std::uint32_t ended = good & ~times.below(lanes.end);
        for_lanes(ended, [&](std::size_t lane) { hopeless |= is_finite(lane) ? 0 : 1U << lane; });
        if (const std::uint32_t read = good & ~times.below(lanes.next_read); read != 0) {
            form_pieces(read);
        }
        good &= ~hopeless;
        for_lanes(busy & ~good, [&](std::size_t lane) {
            lanes.time[lane] = lanes.from[lane];
            for (std::size_t i = lane; i < stages.count; i += rate_lanes) {
                lanes.state[i] = stages.y[i];
                stages.stage(stages.end_stage)[i] = stages.k[i];
            }
        });
        const std::uint32_t news = members_.review(members_.host, good, ended & good);
        if (hopeless != 0) {
            members_.give_back(members_.host, hopeless);
        }
        return news;
    }

    void form_pieces(std::uint32_t read) {
        run_stages(stages.dense_stages, stages.end_stage + 1);
        Sum inverse;
        inverse.add(1.0);
        inverse.divide(h.data());
        Sum check;
        each_state([&](Sum& zeros, std::size_t i) {
            stages.form_piece(h.data(), nullptr, zeros, i, lanes.coefficients);
            Sum factor = inverse;
            for (std::size_t k = 1; k <= stages.degree; ++k) {
                double* place = lanes.coefficients + k * stages.count + i;
                Sum term(place);
                term.multiply(factor);
                term.store(place);
                check.add_product(0.0, term);
                factor.multiply(inverse);
            }
        });
        hopeless |= read & ~check.below(1.0);
    }

    const episolve_members& members_;
    alignas(64) LaneRow times_{};
};

/// The steps of `solve_with_fixed_steps`.
class FixedLaneSteps {
public:
    /// With more, the host's limit on a run's steps is in sight.
    static constexpr double most_steps = 400'000;

    FixedLaneSteps(const episolve_members& members, double step)
        : from_(members.from), step_(step) {}

    template <class Lanes> void restart(Lanes& batch, std::size_t lane, bool /*is_new*/) {
        const double t = batch.lanes.time[lane];
        const double end = batch.lanes.end[lane];
        indices_[lane] = std::floor((t + slack(t) - from_) / step_);
        lasts_[lane] = end - slack(end);
    }

    template <class Lanes> void choose(Lanes& batch) {
        typename Lanes::Sum next(indices_.data());
        next.add(1.0);
        next.store(indices_.data());
        next.multiply_add(step_, from_);
        next.store(batch.lanes.time);
        for_lanes(~next.below(lasts_.data()) & ((1U << rate_lanes) - 1),
                  [&](std::size_t lane) { batch.lanes.time[lane] = batch.lanes.end[lane]; });
    }

    template <class Lanes> std::uint32_t judge(Lanes& batch) {
        batch.hopeless |=
            batch.busy & ~typename Lanes::Sum(batch.lanes.from).below(batch.lanes.time);
        return batch.busy;
    }

private:
    [[nodiscard]] double slack(double t) const { return 1e-9 * step_ + 1e-15 * std::abs(t); }

    double from_, step_;
    LaneRow indices_{}, lasts_{};
};

/// The steps of `solve_with_adaptive_steps`. A member that needs `RateNoise` runs out of attempts.
class AdaptiveLaneSteps {
public:
    AdaptiveLaneSteps(const Tableau& tableau, const episolve_members& members,
                      const Tolerances& tolerances)
        : tolerances_(tolerances), order_(tableau.order), run_length_(members.to - members.from),
          least_error_(std::pow(0.08, order_)), most_error_(std::pow(5.0, order_)) {}

    template <class Lanes> void restart(Lanes& batch, std::size_t lane, bool is_new) {
        double size = 0;
        double rate = 0;
        for (std::size_t i = lane; i < batch.stages.count; i += rate_lanes) {
            size = std::max(size, std::abs(batch.stages.y[i]));
            rate = std::max(rate, std::abs(batch.stages.k[i]));
        }
        const double h = std::min(size / rate > 0 ? size / rate : unbounded, run_length_) / 100;
        steps_[lane] = std::max(h, 100 * least_step(batch.lanes.time[lane]));
        most_growth_[lane] = 10;
        deadlines_[lane] = is_new ? round_ + most_attempts : deadlines_[lane] + 1;
    }

    template <class Lanes> void choose(Lanes& batch) {
        typename Lanes::Sum h(steps_.data());
        h.lower_to(tolerances_.max_step);
        auto generous = h;
        generous.multiply_add(1.01, batch.lanes.from);
        h.add(batch.lanes.from);
        h.store(batch.lanes.time);
        for_lanes(~generous.below(batch.lanes.end) & ((1U << rate_lanes) - 1),
                  [&](std::size_t lane) { batch.lanes.time[lane] = batch.lanes.end[lane]; });
    }

    template <class Lanes> std::uint32_t judge(Lanes& batch) {
        using Sum = typename Lanes::Sum;
        const RungeKuttaStages& stages = batch.stages;
        const bool has_rough = !stages.rough_error.terms.empty();
        LaneRow errors{}, rough{};
        Sum check;
        batch.each_state([&](Sum& allowed, std::size_t i) {
            stages.allow(tolerances_.rtol, tolerances_.atol, allowed, i);
            stages.measure(stages.error, batch.h.data(), allowed, i, errors.data());
            if (has_rough) {
                stages.measure(stages.rough_error, batch.h.data(), allowed, i, rough.data());
            }
            check.add_product(0.0, stages.next + i);
            check.add_product(0.0, stages.stage(stages.end_stage) + i);
        });
        for_lanes(has_rough ? batch.busy : 0, [&](std::size_t lane) {
            errors[lane] = blended_error(errors[lane], rough[lane]);
        });
        check.add(errors.data());
        const std::uint32_t good =
            batch.busy & check.below(1 + std::numeric_limits<double>::epsilon());
        for_lanes(batch.busy & ~check.below(unbounded),
                  [&](std::size_t lane) { errors[lane] = unbounded; });

        Sum growth = inverse_root<Sum>(errors);
        growth.multiply(0.9);
        growth.raise_to(0.2);
        growth.lower_to(most_growth_.data());
        growth.multiply(batch.h.data());
        growth.store(steps_.data());
        most_growth_.fill(10);
        for_lanes(batch.busy & ~good, [&](std::size_t lane) {
            most_growth_[lane] = 1;
            batch.hopeless |= steps_[lane] < least_step(batch.lanes.from[lane]) ? 1U << lane : 0;
        });
        ++round_;
        for_lanes(batch.busy & Sum(deadlines_.data()).below(round_),
                  [&](std::size_t lane) { batch.hopeless |= 1U << lane; });
        return good;
    }

private:
    /// A member that needs more is likely stiff, which the host can tell and say.
    static constexpr double most_attempts = 20'000;

    [[nodiscard]] double least_step(double t) const {
        return 8 * std::numeric_limits<double>::epsilon() *
               std::max(std::abs(t), 1e-100 * run_length_);
    }

    /// x^(-1/order) where that matters, by Newton's method. A double's bits, read as an integer,
    /// are nearly its logarithm, which gives the start.
    template <class Sum> Sum inverse_root(LaneRow& values) const {
        Sum x(values.data());
        x.raise_to(least_error_);
        x.lower_to(most_error_);
        x.store(values.data());
        const std::uint64_t factor = 0xFFFFFFFFU / order_;
        const auto one = std::bit_cast<std::uint64_t>(0.97);
        for (double& value : values) {
            value = std::bit_cast<double>(
                one + ((one >> 32U) - (std::bit_cast<std::uint64_t>(value) >> 32U)) * factor);
        }
        Sum root(values.data());
        x.multiply(-1.0 / order_);
        for (int iteration = 0; iteration < 4; ++iteration) {
            Sum product = x;
            Sum power = root;
            for (std::uint32_t n = order_; n != 0; n >>= 1U) {
                if ((n & 1U) != 0) {
                    product.multiply(power);
                }
                power.multiply(power);
            }
            product.add(1 + 1.0 / order_);
            root.multiply(product);
        }
        return root;
    }

    Tolerances tolerances_;
    std::uint32_t order_;
    double run_length_, least_error_, most_error_;
    double round_ = 0;
    LaneRow steps_{}, most_growth_{}, deadlines_{};
};

/// Does nothing under a host that has no such lanes, which then solves the members one by one.
template <class Control>
void run_in_lanes(const Tableau& tableau, const episolve_members& members, Control control) {
    if (members.size < sizeof(episolve_members)) {
        return;
    }
    const episolve_rate_lanes* lanes =
        members.rate_lanes(members.host, static_cast<std::uint32_t>(tableau.degree()));
    if (lanes == nullptr) {
        return;
    }
    auto work = [&]<class Vector>(VectorTag<Vector>) {
        RungeKuttaLanes<Vector>(tableau, members, *lanes).run(control);
    };
    has_wide_vectors() ? on_wide_vectors(work) : on_narrow_vectors(work);
}

} // namespace episolve::detail
