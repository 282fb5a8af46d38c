// The sums of an explicit Runge-Kutta step, for one problem or for lanes of them.
#pragma once

#include "../tableau.hpp"
#include "tile.hpp"

#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

namespace episolve::detail {

/// Each function works on one tile of values, from `i` on. A step's length `h` is a number, or
/// the first of a length for each value of the tile.
///
/// A large system's stages do not fit the cache. So each pass over them takes a tile through all
/// of its sums, and leaves out the stages whose weight is zero.
class RungeKuttaStages {
    /// An odd number of cache lines, so that a value's stages do not evict each other.
    std::size_t stride_;
    std::vector<double> storage_;

public:
    /// A stage that counts in a sum.
    struct Term {
        double weight;
        const double* stage;
    };
    struct Row {
        std::vector<Term> terms;
        /// The sum of the weights, which places a stage within the step.
        double share = 0;
    };

    RungeKuttaStages(const Tableau& tableau, std::size_t values)
        : stride_((values + 7) / 8 * 8 | 8U),
          storage_(8 + stride_ * (4 + tableau.b.size() + 1 + tableau.dense_stages.size())),
          count(values), degree(tableau.degree()), end_stage(tableau.b.size()),
          y(aligned(storage_)), next(y + stride_), work(next + stride_), rise(work + stride_),
          k(rise + stride_), a(rows_of(tableau.a)), dense_stages(rows_of(tableau.dense_stages)),
          dense(rows_of(tableau.dense)), b(row_of(tableau.b)), error(row_of(tableau.error)),
          rough_error(row_of(tableau.rough_error)) {}
    RungeKuttaStages(const RungeKuttaStages&) = delete;
    RungeKuttaStages& operator=(const RungeKuttaStages&) = delete;

    std::size_t count, degree, end_stage;
    double *y, *next, *work, *rise, *k;
    std::vector<Row> a, dense_stages, dense;
    Row b, error, rough_error;

    [[nodiscard]] double* stage(std::size_t j) const { return k + j * stride_; }

    /// Writes the state at which the row's stage is taken to `work`.
    template <class Sum, class Step>
    void prepare(const Row& row, Step h, Sum& zeros, std::size_t i) const {
        add_stages(row, i, zeros);
        zeros.multiply_add(h, y + i);
        zeros.store(work + i);
    }

    template <class Sum, class Step> void advance(Step h, Sum& zeros, std::size_t i) const {
        add_stages(b, i, zeros);
        zeros.multiply(h);
        zeros.store(rise + i);
        zeros.add(y + i);
        zeros.store(next + i);
    }

    template <class Sum> void allow(double rtol, double atol, Sum& zeros, std::size_t i) const {
        Sum after(next + i);
        zeros.add(y + i);
        zeros.make_absolute();
        after.make_absolute();
        zeros.raise_to(after);
        zeros.multiply_add(rtol, atol);
    }

    /// Raises `most` to the row's estimate of the error, in units of what is allowed.
    template <class Sum, class Step>
    void measure(const Row& row, Step h, const Sum& allowed, std::size_t i, double* most) const {
        Sum ratio;
        add_stages(row, i, ratio);
        ratio.multiply(h);
        ratio.make_absolute();
        ratio.divide(allowed);
        // No error where none is allowed gives NaN, which is passed over.
        Sum largest(most);
        largest.raise_to(ratio);
        largest.store(most);
    }

    /// Writes the step's polynomial in unit powers. `noise` may be null.
    ///
    /// The nested form y + x (d_1 + (1 - x) (d_2 + x (d_3 + ...))) is multiplied out from the
    /// inside. The terms from level j inwards begin at the power (j + 1) / 2.
    template <class Sum, class Step>
    void form_piece(Step h, const double* noise, Sum& zeros, std::size_t i, double* piece) const {
        const auto power = [&](std::size_t j) { return piece + j * count + i; };
        std::size_t end = (degree + 1) / 2 + 1;
        for (std::size_t level = degree; level > 0; --level) {
            const std::size_t lowest = (level + 1) / 2;
            Sum term = zeros;
            add_dense_term(level, h, i, term);
            if (level > 3 && noise != nullptr) {
                // The higher terms' weights run to hundreds, and magnify a rate's noise as much.
                Sum magnified(noise + i);
                magnified.multiply(h);
                magnified.multiply(300.0);
                term.drop_below(magnified);
            }
            if (level < degree && level % 2 == 1) {
                // Times 1 - x, and the new term joins the lowest power.
                zeros.store(power(end++));
                for (std::size_t j = end - 1; j > lowest; --j) {
                    Sum difference(power(j));
                    difference.add_product(-1.0, power(j - 1));
                    difference.store(power(j));
                }
                term.add(power(lowest));
            }
            term.store(power(lowest));
        }
        Sum(y + i).store(power(0));
    }

private:
    static double* aligned(std::vector<double>& storage) {
        void* start = storage.data();
        std::size_t room = storage.size() * sizeof(double);
        return static_cast<double*>(std::align(64, sizeof(double), start, room));
    }

    [[nodiscard]] Row row_of(const Tableau::Row& weights) const {
        Row row{{}, std::accumulate(weights.begin(), weights.end(), 0.0)};
        row.terms.reserve(weights.size());
        for (std::size_t j = 0; j < weights.size(); ++j) {
            if (weights[j] != 0) {
                row.terms.push_back({weights[j], stage(j)});
            }
        }
        return row;
    }
    [[nodiscard]] std::vector<Row> rows_of(const std::vector<Tableau::Row>& all) const {
        std::vector<Row> rows;
        rows.reserve(all.size());
        for (const Tableau::Row& weights : all) {
            rows.push_back(row_of(weights));
        }
        return rows;
    }

    template <class Sum> static void add_stages(const Row& row, std::size_t i, Sum& sum) {
        for (const Term& term : row.terms) {
            sum.add_product(term.weight, term.stage + i);
        }
    }

    /// The rise is not next - y, whose rounding would swamp the slope of a state that hardly moves.
    template <class Sum, class Step>
    void add_dense_term(std::size_t level, Step h, std::size_t i, Sum& term) const {
        if (level > 3) {
            add_stages(dense[level - 4], i, term);
            term.multiply(h);
            return;
        }
        if (level > 1) {
            term.add_product(h, k + i);
        }
        if (level == 3) {
            term.add_product(h, stage(end_stage) + i);
            term.multiply(-1.0);
        }
        term.add_product(level == 1 ? 1.0 : level == 2 ? -1.0 : 2.0, rise + i);
    }
};

/// With two embedded methods of low order, from the estimates of both; see `Tableau`.
inline double blended_error(double fine, double rough) {
    return fine == 0 ? fine : fine / std::hypot(1.0, rough / 10 / fine);
}

} // namespace episolve::detail
