#include "study/sweep/lanes/math.hpp"

#include "study/sweep/lanes/sampling.hpp"

namespace episolve {
namespace {

template <std::size_t Width> struct LaneMathOf {
    using V = LaneVector<Width>;
    using Real = typename V::Real;
    using Mask = typename V::Mask;

    [[gnu::always_inline]] static Real term(const LaneStep& step, std::size_t k, std::size_t lane) {
        return V::load(step.coefficients + k * step.stride + lane);
    }

    // Split p into p(0), its positive terms and its negative terms N. The positive terms only rise,
    // so p stays below p(h) - N(h); and p' stays above max(p'(0), 0) + N'(h).
    [[gnu::always_inline]] static std::uint32_t screen(const LaneStep& step, std::uint32_t active,
                                                       const LaneBest& best) {
        std::uint32_t candidates = 0;
        for (std::size_t lane = 0; lane < step.lanes; lane += Width) {
            const Real from = V::load(step.from + lane);
            const Real to = V::load(step.to + lane);
            const Real h = to - from;
            Real c{};
            Real twice_n{}; // 2 N(h) / h
            Real slope{};   // its derivative
            for (std::size_t k = step.degree; k >= 1; --k) {
                c = term(step, k, lane);
                slope = slope * h + twice_n;
                twice_n = twice_n * h + (c * best.sign - V::abs(c));
            }
            const Real least_slope = (c * best.sign + V::abs(c)) + (slope * h + twice_n);

            const Mask read = V::mask_of(active >> lane);
            const Real first = term(step, 0, lane) * best.sign;
            const Real last = V::load(step.end_value + lane) * best.sign;
            const Mask rose = V::negative(first - last);
            const Real higher = V::select(rose, last, first);
            const Real before = V::load(best.value + lane);
            const Mask better = read & V::negative(before - higher);
            const Real now = V::select(better, higher, before);
            V::store(best.value + lane, now);
            V::store(best.time + lane,
                     V::select(better, V::select(rose, to, from), V::load(best.time + lane)));

            const Real ceiling = last - twice_n * (h * 0.5);
            candidates |= V::bits_of(read & V::negative(least_slope) & V::negative(now - ceiling))
                          << lane;
        }
        return candidates;
    }

    /// What the Bernstein coefficients of a polynomial on (0, 1) tell of its roots.
    struct Polygon {
        /// How often they change sign, which is at least the number of roots.
        Mask changes{};
        /// The value at 1.
        Real last{};
        /// The first negative one, if any is; the one before it, and where that stands; and the sum
        /// of all before it.
        Real after{}, before{}, place{}, height{};
        double spacing = 0;

        [[gnu::always_inline]] Mask has_several() const { return (1 - changes) >> 63; }
        [[gnu::always_inline]] Real first_zero() const {
            return (place + before / (before - after)) * spacing;
        }
    };

    /// Of d[0] + d[1] u + ..., with room for as many values in `b`.
    [[gnu::always_inline]] static Polygon control_polygon(const double* d, std::size_t degree,
                                                          double* b) {
        double factor = 1; // 1 / binomial(degree, k)
        for (std::size_t k = 0; 2 * k <= degree; ++k) {
            V::store(b + k * Width, V::load(d + k * Width) * factor);
            V::store(b + (degree - k) * Width, V::load(d + (degree - k) * Width) * factor);
            factor *= static_cast<int>(k + 1) / static_cast<double>(static_cast<int>(degree - k));
        }
        Polygon polygon{.last = V::load(b), .spacing = 1 / static_cast<double>(degree)};
        for (std::size_t left = degree; left > 0; --left) {
            Real current = V::load(b + Width);
            const Real next = polygon.last + current;
            std::size_t k = 1;
            for (; k + 1 < left; k += 2) {
                const Real second = V::load(b + (k + 1) * Width);
                V::store(b + k * Width, current + second);
                current = V::load(b + (k + 2) * Width);
                V::store(b + (k + 1) * Width, second + current);
            }
            if (k < left) {
                V::store(b + k * Width, current + V::load(b + left * Width));
            }
            const Mask passed = V::negative(polygon.after);
            polygon.changes -= V::negative(polygon.last) ^ V::negative(next);
            polygon.before = V::select(passed, polygon.before, polygon.last);
            polygon.place =
                V::select(passed, polygon.place, Real{} + static_cast<double>(degree - left));
            polygon.height += V::select(passed, Real{}, polygon.last);
            polygon.after = V::select(passed, polygon.after, next);
            polygon.last = next;
        }
        return polygon;
    }

    struct ValueAndSlope {
        Real value{}, slope{};
    };
    [[gnu::always_inline]] static ValueAndSlope value_and_slope(const double* d, std::size_t degree,
                                                                const Real& u) {
        ValueAndSlope at;
        for (std::size_t k = degree + 1; k-- > 0;) {
            at.slope = at.slope * u + at.value;
            at.value = at.value * u + V::load(d + k * Width);
        }
        return at;
    }

    [[gnu::always_inline]] static LaneRoots refine(const LaneStep& step, const LaneBest& out,
                                                   double* scratch) {
        constexpr int newton_steps = 4;
        LaneRoots maxima;
        for (std::size_t lane = 0; lane < step.lanes; lane += Width) {
            const Real from = V::load(step.from + lane);
            const Real h = V::load(step.to + lane) - from;
            // The slope of sign * p, in powers of u = (t - from) / h.
            Real power = Real{} + out.sign;
            for (std::size_t k = 1; k <= step.degree; ++k) {
                V::store(scratch + (k - 1) * Width,
                         term(step, k, lane) * (power * static_cast<double>(k)));
                power *= h;
            }
            const Real first = V::load(scratch);
            const Polygon polygon =
                control_polygon(scratch, step.degree - 1, scratch + step.degree * Width);
            const Mask several = polygon.has_several();
            const Mask one_maximum = ~several & ~V::negative(first) & V::negative(polygon.last);

            Real u = polygon.first_zero();
            Real correction{};
            for (int iteration = 0; iteration < newton_steps; ++iteration) {
                const auto [slope, curvature] = value_and_slope(scratch, step.degree - 1, u);
                correction = slope / curvature;
                u -= correction;
            }
            const Mask settled = V::is_small(correction) & ~V::negative(u) & ~V::negative(1.0 - u);

            const Real offset = u * h;
            Real value{};
            for (std::size_t k = step.degree + 1; k-- > 0;) {
                value = value * offset + term(step, k, lane);
            }
            V::store(out.value + lane, value * out.sign);
            V::store(out.time + lane, from + offset);
            maxima.found |= V::bits_of(one_maximum & settled) << lane;
            maxima.unsettled |= V::bits_of(several | (one_maximum & ~settled)) << lane;
        }
        return maxima;
    }

    [[gnu::always_inline]] static void integrate(const LaneStep& step, std::uint32_t active,
                                                 const double* weights, double* totals) {
        for (std::size_t lane = 0; lane < step.lanes; lane += Width) {
            const Real h = V::load(step.to + lane) - V::load(step.from + lane);
            Real mean{};
            for (std::size_t k = step.degree + 1; k-- > 0;) {
                mean = mean * h + term(step, k, lane) * weights[k];
            }
            const Real before = V::load(totals + lane);
            V::store(totals + lane,
                     V::select(V::mask_of(active >> lane), before + mean * h, before));
        }
    }

    [[gnu::always_inline]] static void differentiate(const LaneStep& step, double* out) {
        for (std::size_t lane = 0; lane < step.lanes; lane += Width) {
            const Real h = V::load(step.to + lane) - V::load(step.from + lane);
            Real value{};
            for (std::size_t k = step.degree; k >= 1; --k) {
                const Real c = term(step, k, lane) * static_cast<double>(k);
                V::store(out + (k - 1) * step.lanes + lane, c);
                value = value * h + c;
            }
            V::store(out + step.degree * step.lanes + lane, value);
        }
    }

    [[gnu::always_inline]] static void evaluate(const LaneStep& step, std::uint32_t active,
                                                double* values) {
        for (std::size_t lane = 0; lane < step.lanes; lane += Width) {
            const Real h = V::load(step.to + lane) - V::load(step.from + lane);
            Real value{};
            for (std::size_t k = step.degree + 1; k-- > 0;) {
                value = value * h + term(step, k, lane);
            }
            V::store(values + lane,
                     V::select(V::mask_of(active >> lane), value, V::load(values + lane)));
        }
    }

    [[gnu::always_inline]] static void combine(const LaneStep& first,
                                               std::span<const std::size_t> states,
                                               const double* terms, double* out) {
        const std::size_t lanes = first.lanes;
        for (std::size_t lane = 0; lane < lanes; lane += Width) {
            for (std::size_t k = 0; k <= first.degree + 1; ++k) {
                const bool is_end = k > first.degree;
                const double* row =
                    (is_end ? first.end_value : first.coefficients + k * first.stride) + lane;
                Real sum = k == 0 || is_end ? V::load(terms + lane) : Real{};
                for (std::size_t j = 0; j < states.size(); ++j) {
                    sum +=
                        V::load(terms + (j + 1) * lanes + lane) * V::load(row + states[j] * lanes);
                }
                V::store(out + k * lanes + lane, sum);
            }
        }
    }

    // With u from 0 to 1, p is its chord plus the sum of a_k (u^k - u), in which u - u^k lies
    // between 0 and sags[k].
    [[gnu::always_inline]] static void bound(const LaneStep& step, double* low, double* high) {
        static constexpr double sags[] = {0, 0, 0.25, 0.385, 0.473, 0.535, 0.583, 0.62};
        for (std::size_t lane = 0; lane < step.lanes; lane += Width) {
            const Real h = V::load(step.to + lane) - V::load(step.from + lane);
            Real sum{};
            Real sizes{};
            for (std::size_t k = step.degree; k >= 2; --k) {
                const Real c = term(step, k, lane) * (k < std::size(sags) ? sags[k] : 1);
                sum = sum * h + c;
                sizes = sizes * h + V::abs(c);
            }
            const Real first = term(step, 0, lane);
            const Real last = V::load(step.end_value + lane);
            const Mask rose = V::negative(first - last);
            const Real factor = h * h * 0.5;
            V::store(low + lane, V::select(rose, first, last) - (sizes + sum) * factor);
            V::store(high + lane, V::select(rose, last, first) + (sizes - sum) * factor);
        }
    }

    [[gnu::always_inline]] static LaneRoots find_exit(const LaneStep& step, std::uint32_t active,
                                                      const LaneLevel& level, double* times,
                                                      double* scratch) {
        constexpr int newton_steps = 8;
        LaneRoots roots;
        for (std::size_t lane = 0; lane < step.lanes; lane += Width) {
            const std::uint32_t wanted = active >> lane & ((1U << Width) - 1);
            if (wanted == 0) {
                continue;
            }
            const Real from = V::load(step.from + lane);
            const Real to = V::load(step.to + lane);
            const Real value = V::load(level.value + lane);
            // The distance from the level, in powers of u = (t - from) / (to - from).
            Real power = V::load(level.side + lane);
            V::store(scratch, V::positive_part((term(step, 0, lane) - value) * power) +
                                  V::abs(value) * level_rounding);
            for (std::size_t k = 1; k <= step.degree; ++k) {
                power *= to - from;
                V::store(scratch + k * Width, term(step, k, lane) * power);
            }
            const Polygon polygon =
                control_polygon(scratch, step.degree, scratch + (step.degree + 1) * Width);
            const Mask at_once = V::negative(polygon.after) & V::is_zero(polygon.height);
            const Mask one = ~at_once & V::negative(polygon.last) & ~polygon.has_several();

            // A lane that has settled stays as it is, so that its neighbours cannot affect it.
            Real u = polygon.first_zero();
            Mask settled{};
            for (int iteration = 0;
                 iteration < newton_steps && (V::bits_of(one & ~settled) & wanted) != 0;
                 ++iteration) {
                const auto [distance, slope] = value_and_slope(scratch, step.degree, u);
                const Real correction = distance / slope;
                u = V::select(settled, u, u - correction);
                settled |= V::is_small(correction) & V::negative(slope);
            }
            settled &= one & ~V::negative(u) & ~V::negative(1.0 - u);
            const Real time = from + u * (to - from);
            V::store(times + lane,
                     V::select(at_once, from, V::select(V::negative(to - time), to, time)));
            roots.found |= (V::bits_of(at_once | settled) & wanted) << lane;
            roots.unsettled |=
                (V::bits_of(V::negative(polygon.after) & ~at_once & ~settled) & wanted) << lane;
        }
        return roots;
    }
};

template <template <auto> class For, std::size_t Width, std::size_t Widest> struct MathFor {
    using Math = LaneMathOf<Width>;
    static constexpr LaneMath table{Width,
                                    For<&Math::screen>::call,
                                    For<&Math::refine>::call,
                                    For<&Math::integrate>::call,
                                    For<&Math::differentiate>::call,
                                    For<&LaneSamplingOf<Widest>::sample>::call,
                                    For<&Math::evaluate>::call,
                                    For<&Math::combine>::call,
                                    For<&Math::bound>::call,
                                    For<&Math::find_exit>::call};
};

} // namespace

const LaneMath& lane_math(KernelKind kind, std::size_t lanes) {
    return table_for<MathFor>(kind, lanes);
}

} // namespace episolve
