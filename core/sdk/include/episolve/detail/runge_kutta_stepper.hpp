// One explicit Runge-Kutta step, with its error estimate and its dense output.
#pragma once

#include "../tableau.hpp"
#include "../tolerances.hpp"
#include "tile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

namespace episolve::detail {

/// Takes steps one at a time: `attempt`, perhaps `error`, then `complete` and `emit`.
///
/// A large system's stages do not fit the cache. So each pass over them takes a tile of states
/// through all of its sums, and leaves out the stages whose weight is zero.
class RungeKuttaStepper {
public:
    RungeKuttaStepper(const Tableau& tableau, const Problem& problem)
        : tableau_(tableau), problem_(problem), n_(problem.dimension()), t_(problem.from()),
          end_stage_(tableau.b.size()), stride_((n_ + 7) / 8 * 8 | 8U),
          storage_(8 + stride_ * (4 + end_stage_ + 1 + tableau.dense_stages.size()) +
                   n_ * (tableau.degree() + 1)),
          y_(aligned(storage_)), next_(y_ + stride_), work_(next_ + stride_),
          rise_(work_ + stride_), k_(rise_ + stride_),
          piece_(stage(end_stage_ + 1 + tableau.dense_stages.size())) {
        std::ranges::copy(problem.initial(), y_);
        if (!problem.rhs(t_, y_, k_)) {
            throw Failure(t_, "the equations give a value that is not finite");
        }
    }
    RungeKuttaStepper(const RungeKuttaStepper&) = delete;
    RungeKuttaStepper& operator=(const RungeKuttaStepper&) = delete;

    [[nodiscard]] double time() const { return t_; }
    [[nodiscard]] std::span<const double> state() const { return {y_, n_}; }
    [[nodiscard]] std::span<const double> rate() const { return {k_, n_}; }

    /// False if a stage is not finite.
    bool attempt(double to) {
        to_ = to;
        h_ = to - t_;
        if (!run_stages(tableau_.a, 1)) {
            return false;
        }
        for_tiles(n_, [&](auto& rise, std::size_t i) {
            add_stages(tableau_.b, i, rise);
            rise.multiply(h_);
            rise.store(rise_ + i);
            rise.add(y_ + i);
            rise.store(next_ + i);
        });
        return problem_.rhs(to, next_, stage(end_stage_));
    }

    /// The attempt's largest error in any state, in units of that state's tolerance.
    double error(const Tolerances& tolerances, const RateNoise& noise) {
        const std::array rows{&tableau_.error, &tableau_.rough_error};
        std::array<std::array<double, longest_tile>, 2> most{};
        for_tiles(n_, [&]<class Sum>(Sum&, std::size_t i) {
            Sum allowed(y_ + i);
            Sum after(next_ + i);
            allowed.make_absolute();
            after.make_absolute();
            allowed.raise_to(after);
            allowed.multiply_add(tolerances.rtol, tolerances.atol);
            allowed.add_product(h_, noise.data() + i);
            for (std::size_t j = 0; j < rows.size() && !rows[j]->empty(); ++j) {
                Sum ratio;
                add_stages(*rows[j], i, ratio);
                ratio.multiply(h_);
                ratio.make_absolute();
                ratio.divide(allowed);
                // No error where none is allowed gives NaN, which is passed over.
                Sum largest(most[j].data());
                largest.raise_to(ratio);
                largest.store(most[j].data());
            }
        });
        const auto largest = [&](std::size_t j) {
            return std::ranges::max(std::span(most[j]).first(std::min(n_, most[j].size())));
        };
        const double fine = largest(0);
        return tableau_.rough_error.empty() || fine == 0
                   ? fine
                   : fine / std::hypot(1.0, largest(1) / 10 / fine);
    }

    /// Forms the dense output. False if a stage is not finite.
    bool complete(const RateNoise* noise = nullptr) {
        if (!run_stages(tableau_.dense_stages, end_stage_ + 1)) {
            return false;
        }
        for_tiles(n_, [&](auto& zeros, std::size_t i) { form_piece(zeros, i, noise); });
        return true;
    }

    /// Hands over the step and moves on. False means that the method must return.
    [[nodiscard]] bool emit() {
        const double from = t_;
        t_ = to_;
        std::swap(y_, next_);
        std::copy_n(stage(end_stage_), n_, k_);
        return problem_.emit(from, t_, Basis::unit_powers, tableau_.degree(), piece_);
    }

private:
    static double* aligned(std::vector<double>& storage) {
        void* start = storage.data();
        std::size_t room = storage.size() * sizeof(double);
        return static_cast<double*>(std::align(64, sizeof(double), start, room));
    }

    [[nodiscard]] double* stage(std::size_t j) const { return k_ + j * stride_; }

    template <class Sum> void add_stages(const Tableau::Row& row, std::size_t i, Sum& sum) const {
        const double* k = k_ + i;
        for (const double weight : row) {
            if (weight != 0) {
                sum.add_product(weight, k);
            }
            k += stride_;
        }
    }

    bool run_stages(const std::vector<Tableau::Row>& rows, std::size_t j) {
        for (const Tableau::Row& row : rows) {
            for_tiles(n_, [&](auto& sum, std::size_t i) {
                add_stages(row, i, sum);
                sum.multiply_add(h_, y_ + i);
                sum.store(work_ + i);
            });
            const double t = std::min(t_ + h_ * std::accumulate(row.begin(), row.end(), 0.0), to_);
            if (!problem_.rhs(t, work_, stage(j++))) {
                return false;
            }
        }
        return true;
    }

    /// The nested form y + x (d_1 + (1 - x) (d_2 + x (d_3 + ...))) is multiplied out from the
    /// inside. The terms from level j inwards begin at the power (j + 1) / 2.
    template <class Sum> void form_piece(Sum& zeros, std::size_t i, const RateNoise* noise) const {
        const std::size_t degree = tableau_.degree();
        const auto power = [&](std::size_t k) { return piece_ + k * n_ + i; };
        std::size_t end = (degree + 1) / 2 + 1;
        for (std::size_t level = degree; level > 0; --level) {
            const std::size_t lowest = (level + 1) / 2;
            Sum term = zeros;
            add_dense_term(level, i, term);
            if (level > 3 && noise != nullptr) {
                // The higher terms' weights run to hundreds, and magnify a rate's noise as much.
                Sum magnified(noise->data() + i);
                magnified.multiply(300 * h_);
                term.drop_below(magnified);
            }
            if (level < degree && level % 2 == 1) {
                // Times 1 - x, and the new term joins the lowest power.
                zeros.store(power(end++));
                for (std::size_t k = end - 1; k > lowest; --k) {
                    Sum difference(power(k));
                    difference.add_product(-1.0, power(k - 1));
                    difference.store(power(k));
                }
                term.add(power(lowest));
            }
            term.store(power(lowest));
        }
        Sum(y_ + i).store(power(0));
    }

    /// The rise is not next - y, whose rounding would swamp the slope of a state that hardly moves.
    template <class Sum> void add_dense_term(std::size_t level, std::size_t i, Sum& term) const {
        if (level > 3) {
            add_stages(tableau_.dense[level - 4], i, term);
            term.multiply(h_);
            return;
        }
        if (level > 1) {
            term.add_product(level == 2 ? h_ : -h_, k_ + i);
        }
        if (level == 3) {
            term.add_product(-h_, stage(end_stage_) + i);
        }
        term.add_product(level == 1 ? 1.0 : level == 2 ? -1.0 : 2.0, rise_ + i);
    }

    const Tableau& tableau_;
    const Problem& problem_;
    std::size_t n_;
    double t_;
    double to_ = 0;
    double h_ = 0;
    std::size_t end_stage_;
    /// An odd number of cache lines, so that a state's stages do not evict each other.
    std::size_t stride_;
    std::vector<double> storage_;
    double *y_, *next_, *work_, *rise_, *k_, *piece_;
};

} // namespace episolve::detail
