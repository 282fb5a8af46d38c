#include "study/sweep/lane_math.hpp"

#include "study/sweep/lane_vector.hpp"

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

    /// How often the Bernstein coefficients of d[0] + d[1] u + ... change sign, which is at least
    /// the number of its roots in (0, 1). `last` becomes its value at 1.
    [[gnu::always_inline]] static Mask sign_changes(const double* d, std::size_t degree, double* b,
                                                    Real& last) {
        double factor = 1; // 1 / binomial(degree, k)
        for (std::size_t k = 0; k <= degree; ++k) {
            V::store(b + k * Width, V::load(d + k * Width) * factor);
            factor *= k < degree ? static_cast<double>(k + 1) / static_cast<double>(degree - k) : 0;
        }
        Mask changes{};
        last = V::load(b);
        for (std::size_t left = degree; left > 0; --left) {
            Real current = V::load(b);
            for (std::size_t k = 0; k < left; ++k) {
                const Real next = V::load(b + (k + 1) * Width);
                V::store(b + k * Width, current + next);
                current = next;
            }
            changes -= V::negative(last) ^ V::negative(V::load(b));
            last = V::load(b);
        }
        return changes;
    }

    [[gnu::always_inline]] static LaneMaxima refine(const LaneStep& step, const LaneBest& out,
                                                    double* scratch) {
        constexpr int newton_steps = 5;
        LaneMaxima maxima;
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
            Real last{};
            const Mask changes =
                sign_changes(scratch, step.degree - 1, scratch + step.degree * Width, last);
            const Mask several = (1 - changes) >> 63;
            const Mask one_maximum = ~several & ~V::negative(first) & V::negative(last);

            Real u = first / (first - last);
            Real correction{};
            for (int iteration = 0; iteration < newton_steps; ++iteration) {
                Real slope{};
                Real curvature{};
                for (std::size_t k = step.degree; k-- > 0;) {
                    curvature = curvature * u + slope;
                    slope = slope * u + V::load(scratch + k * Width);
                }
                correction = slope / curvature;
                u -= correction;
            }
            // Through abs, a NaN counts as large.
            const Mask settled = ((reinterpret_cast<Mask>(V::abs(correction)) -
                                   reinterpret_cast<Mask>(Real{} + 1e-8)) >>
                                  63) &
                                 ~V::negative(u) & ~V::negative(1.0 - u);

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

    [[gnu::always_inline]] static void sample(const LaneStep& step, std::size_t lane,
                                              const double* times, std::size_t count,
                                              double* values) {
        for (std::size_t j = 0; j < count; j += Width) {
            const Real offset = V::load(times + j) - step.from[lane];
            Real value{};
            for (std::size_t k = step.degree + 1; k-- > 0;) {
                value = value * offset + step.coefficients[k * step.stride + lane];
            }
            for (std::size_t i = 0; i < Width && j + i < count; ++i) {
                values[j + i] = value[i];
            }
        }
    }
};

// Defines `name`, the functions above for vectors of `width`, compiled with `attributes`.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EPISOLVE_LANE_MATH(name, width, attributes)                                                \
    struct name##_functions {                                                                      \
        using Of = LaneMathOf<width>;                                                              \
        attributes static std::uint32_t screen(const LaneStep& step, std::uint32_t active,         \
                                               const LaneBest& best) {                             \
            return Of::screen(step, active, best);                                                 \
        }                                                                                          \
        attributes static LaneMaxima refine(const LaneStep& step, const LaneBest& out,             \
                                            double* scratch) {                                     \
            return Of::refine(step, out, scratch);                                                 \
        }                                                                                          \
        attributes static void integrate(const LaneStep& step, std::uint32_t active,               \
                                         const double* weights, double* totals) {                  \
            Of::integrate(step, active, weights, totals);                                          \
        }                                                                                          \
        attributes static void differentiate(const LaneStep& step, double* out) {                  \
            Of::differentiate(step, out);                                                          \
        }                                                                                          \
        attributes static void sample(const LaneStep& step, std::size_t lane, const double* times, \
                                      std::size_t count, double* values) {                         \
            Of::sample(step, lane, times, count, values);                                          \
        }                                                                                          \
    };                                                                                             \
    constexpr LaneMath name {                                                                      \
        width, name##_functions::screen, name##_functions::refine, name##_functions::integrate,    \
            name##_functions::differentiate, name##_functions::sample                              \
    }
// NOLINTEND(bugprone-macro-parentheses)

EPISOLVE_LANE_MATH(portable_lanes, 2, );
#ifdef __x86_64__
EPISOLVE_LANE_MATH(avx2_lanes, 4, [[gnu::target("avx2,fma")]]);
EPISOLVE_LANE_MATH(avx512_lanes, 8, [[gnu::target("avx512f,avx512dq,fma")]]);
#endif

} // namespace

const LaneMath& lane_math([[maybe_unused]] KernelKind kind) {
#ifdef __x86_64__
    if (kind != KernelKind::portable) {
        return kind == KernelKind::avx512 ? avx512_lanes : avx2_lanes;
    }
#endif
    return portable_lanes;
}

} // namespace episolve
