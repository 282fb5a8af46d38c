// Arithmetic on several lanes at once, for code that is compiled once for each vector unit.
//
// Everything is inlined into a function that names its target. Masks come from sign bits, as GCC
// fixes the form of a vector comparison before inlining and would then take it lane by lane.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

namespace episolve {

template <std::size_t Width> struct LaneTypes {
    // An alias declaration would drop a size that depends on a template parameter.
    typedef double Real __attribute__((vector_size(8 * Width)));
    typedef std::int64_t Mask __attribute__((vector_size(8 * Width)));
};

template <std::size_t Width> struct LaneVector {
    using Real = typename LaneTypes<Width>::Real;
    using Mask = typename LaneTypes<Width>::Mask;

    [[gnu::always_inline]] static Real load(const double* from) {
        Real x;
        __builtin_memcpy(&x, from, sizeof x);
        return x;
    }
    [[gnu::always_inline]] static void store(double* to, Real x) {
        __builtin_memcpy(to, &x, sizeof x);
    }
    [[gnu::always_inline]] static Real abs(Real x) {
        return reinterpret_cast<Real>(reinterpret_cast<Mask>(x) &
                                      std::numeric_limits<std::int64_t>::max());
    }
    /// All ones where the sign bit is set.
    [[gnu::always_inline]] static Mask negative(Real x) { return reinterpret_cast<Mask>(x) >> 63; }
    [[gnu::always_inline]] static Mask bits(Real x) { return reinterpret_cast<Mask>(x); }
    /// For an x whose sign bit is clear.
    [[gnu::always_inline]] static Mask is_zero(Real x) { return (bits(x) - 1) >> 63; }
    /// Whether one more step of Newton's method would change nothing. A NaN counts as large.
    [[gnu::always_inline]] static Mask is_small(Real correction) {
        return (bits(abs(correction)) - bits(Real{} + 1e-8)) >> 63;
    }
    [[gnu::always_inline]] static Real positive_part(Real x) {
        return reinterpret_cast<Real>(bits(x) & ~negative(x));
    }
    [[gnu::always_inline]] static Real select(Mask mask, Real if_set, Real otherwise) {
        return reinterpret_cast<Real>((reinterpret_cast<Mask>(if_set) & mask) |
                                      (reinterpret_cast<Mask>(otherwise) & ~mask));
    }
    [[gnu::always_inline]] static Mask mask_of(std::uint32_t bits) {
        return -(lane_bits() & std::int64_t{bits}) >> 63;
    }
    [[gnu::always_inline]] static std::uint32_t bits_of(Mask mask) {
        const Mask set = mask & lane_bits();
        std::int64_t bits = 0;
        for (std::size_t lane = 0; lane < Width; ++lane) {
            bits |= set[lane];
        }
        return static_cast<std::uint32_t>(bits);
    }

private:
    [[gnu::always_inline]] static Mask lane_bits() {
        static constexpr std::int64_t bits[] = {1, 2, 4, 8, 16, 32, 64, 128};
        Mask mask;
        __builtin_memcpy(&mask, bits, sizeof mask);
        return mask;
    }
};

} // namespace episolve
