// Intervals are halved until each curve's Chebyshev interpolant shows that it keeps its sign or is
// monotone there. Then the samples tell every sign change, which is refined on the curve itself.
#include "solve/roots.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <episolve/detail/chebyshev_transform.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>

namespace episolve {
namespace {

template <class Function> class OneCurve final : public Curves {
public:
    explicit OneCurve(Function function) : function_(function) {}
    void evaluate(double t, double* values) override { values[0] = function_(t); }

private:
    Function function_;
};

} // namespace

class RootFinder::Search {
public:
    std::optional<double> first_crossing(Curves& curves, std::span<const double> signs, double a,
                                         double b, std::size_t degree) {
        crossers_.clear();
        std::optional<double> first;
        cover(curves, signs.size(), a, b, degree, [&] {
            for (std::size_t j = 0; j < count_; ++j) {
                const std::optional<double> t = crossing_among_samples(j, signs[j], first);
                if (t && (!first || *t < *first)) {
                    first = t;
                    crossers_.clear();
                }
                if (t && t == first) {
                    crossers_.push_back(j);
                }
            }
            return first.has_value();
        });
        return first;
    }

    void all_roots(Curves& curve, double a, double b, std::size_t degree,
                   std::vector<double>& roots) {
        double last_nonzero = 0;
        cover(curve, 1, a, b, degree, [&] {
            for (std::size_t k = 0; k < times_.size(); ++k) {
                const double value = samples_[k];
                if (value == 0 || std::isnan(value)) {
                    continue;
                }
                if (last_nonzero != 0 && (value < 0) != (last_nonzero < 0) && k > 0) {
                    roots.push_back(refine(0, k - 1));
                }
                last_nonzero = value;
            }
            return false;
        });
    }

    [[nodiscard]] std::span<const std::size_t> crossers() const { return crossers_; }

private:
    static constexpr std::size_t least_order = 6;
    static constexpr int deepest = 50;
    /// Bounds the work on a curve that is all noise. Past it, the samples alone decide.
    static constexpr std::size_t most_splits = 2000;
    static constexpr double round_off = 2e-15;
    /// A pulse that only an end's sample sees leaves a tail of about 1/order of that sample, and
    /// the feature guard lets it rise this many times higher within the interval.
    static constexpr double hidden_height = 16;

    /// Calls `visit` on the samples of one resolved interval after another, until it returns true.
    template <class Visit>
    void cover(Curves& curves, std::size_t count, double a, double b, std::size_t degree,
               Visit visit) {
        curves_ = &curves;
        count_ = count;
        scales_.assign(count, 0);
        point_.resize(count);
        pending_.assign(1, {a, b, std::max(degree + 2, least_order), 0});
        for (std::size_t splits = 0; !pending_.empty();) {
            const Interval part = pending_.back();
            pending_.pop_back();
            sample(part);
            const double middle = part.a + (part.b - part.a) / 2;
            const bool divisible =
                part.depth < deepest && splits < most_splits && part.a < middle && middle < part.b;
            if (const std::size_t order = divisible ? order_for_halves(part) : 0; order > 0) {
                ++splits;
                pending_.push_back({middle, part.b, order, part.depth + 1});
                pending_.push_back({part.a, middle, order, part.depth + 1});
            } else if (visit()) {
                return;
            }
        }
    }

    struct Interval {
        double a, b;
        std::size_t order;
        int depth;
    };

    const detail::ChebyshevTransform& transform_of(std::size_t degree) {
        return transforms_.try_emplace(degree, degree).first->second;
    }

    void sample(const Interval& part) {
        const detail::ChebyshevTransform& chebyshev = transform_of(part.order);
        times_.resize(part.order + 1);
        samples_.resize(times_.size() * count_);
        for (std::size_t k = 0; k <= part.order; ++k) {
            const double t = part.a + (part.b - part.a) * (1 + chebyshev.point(k)) / 2;
            times_[k] = k == part.order ? part.b : std::min(t, part.b);
            curves_->evaluate(times_[k], &samples_[k * count_]);
        }
    }

    /// The sizes of a curve's Chebyshev coefficients, from the samples.
    void transform(std::size_t curve, std::size_t n) {
        const detail::ChebyshevTransform& chebyshev = transform_of(n);
        sizes_.resize(n + 1);
        for (std::size_t m = 0; m <= n; ++m) {
            sizes_[m] = std::abs(chebyshev.coefficient(m, &samples_[curve], count_));
        }
    }

    /// The order at which to sample the interval's halves, or 0 if every curve is resolved.
    std::size_t order_for_halves(const Interval& part) {
        const std::size_t n = part.order;
        bool resolved = true;
        std::size_t needed = least_order;
        for (std::size_t j = 0; j < count_; ++j) {
            transform(j, n);
            const double tail = sizes_[n] + sizes_[n - 1];
            double spread = sizes_[1] + 4 * tail;
            double bending = static_cast<double>(n * n) * tail;
            for (std::size_t m = 2; m <= n; ++m) {
                spread += sizes_[m];
                bending += static_cast<double>(m * m) * sizes_[m];
                needed =
                    sizes_[m] > round_off * (sizes_[0] + spread) ? std::max(needed, m + 2) : needed;
            }
            scales_[j] = std::max(scales_[j], sizes_[0] + spread);
            const bool noise = spread < round_off * scales_[j] && tail > 1e-3 * spread;
            const double unseen = hidden_height * static_cast<double>(n) * tail;
            resolved = resolved && (!(spread + unseen > sizes_[0]) || bending < sizes_[1] || noise);
        }
        return resolved ? 0 : std::min(needed, n);
    }

    /// Skips the refinement, and gives nothing, if the crossing comes after `rival`.
    std::optional<double> crossing_among_samples(std::size_t curve, double sign,
                                                 std::optional<double> rival) {
        const auto at = [&](std::size_t k) { return sign * samples_[k * count_ + curve]; };
        std::size_t wrong = 1;
        while (wrong < times_.size() && !(at(wrong) < 0)) {
            ++wrong;
        }
        if (wrong == times_.size()) {
            return std::nullopt;
        }
        while (wrong > 0 && !(at(wrong - 1) > 0)) {
            --wrong;
        }
        if (wrong == 0) {
            return times_[0];
        }
        if (rival && times_[wrong - 1] > *rival) {
            return std::nullopt;
        }
        return refine(curve, wrong - 1);
    }

    /// The first time after sample k at which the curve has lost the sign that it has there.
    double refine(std::size_t curve, std::size_t k) {
        const double first = samples_[k * count_ + curve];
        const double last = samples_[(k + 1) * count_ + curve];
        if (first == 0 || !(times_[k] < times_[k + 1])) {
            return times_[k];
        }
        if (last == 0 || !std::isfinite(first) || !std::isfinite(last)) {
            return times_[k + 1];
        }
        // Scaled, since the solver multiplies values together, and they may be near 1e-300.
        const double scale = std::max(std::abs(first), std::abs(last));
        const auto scaled = [&](double t) {
            curves_->evaluate(t, point_.data());
            return (std::isfinite(point_[curve]) ? point_[curve] : last) / scale;
        };
        const auto adjacent = [](double a, double b) { return std::nextafter(a, b) >= b; };
        std::uintmax_t iterations = 200;
        return boost::math::tools::toms748_solve(scaled, times_[k], times_[k + 1], first / scale,
                                                 last / scale, adjacent, iterations)
            .second;
    }

    Curves* curves_ = nullptr;
    std::size_t count_ = 0;
    std::vector<Interval> pending_;
    std::map<std::size_t, detail::ChebyshevTransform> transforms_;
    std::vector<double> times_, samples_, sizes_, scales_, point_;
    std::vector<std::size_t> crossers_;
};

RootFinder::RootFinder() : search_(std::make_unique<Search>()) {}
RootFinder::~RootFinder() = default;

std::optional<double> RootFinder::first_crossing(Curves& curves, std::span<const double> signs,
                                                 double a, double b, std::size_t degree) {
    return search_->first_crossing(curves, signs, a, b, degree);
}

std::span<const std::size_t> RootFinder::crossers() const { return search_->crossers(); }

std::span<const double> RootFinder::roots(Curves& curve, double a, double b, std::size_t degree) {
    roots_.clear();
    search_->all_roots(curve, a, b, degree, roots_);
    return roots_;
}

std::span<const double> RootFinder::roots(const Piece& piece, std::size_t state, double level) {
    const ValueRange range = piece.bounds(state);
    if (level < range.low || level > range.high) {
        return {};
    }
    OneCurve curve([&](double t) { return piece.value(state, t) - level; });
    return roots(curve, piece.from(), piece.to(), piece.degree());
}

std::span<const double> RootFinder::extrema(const Piece& piece, std::size_t state) {
    if (piece.surely_monotone(state)) {
        return {};
    }
    OneCurve slope([&](double t) { return piece.derivative(state, t); });
    return roots(slope, piece.from(), piece.to(), piece.degree() - 1);
}

} // namespace episolve
