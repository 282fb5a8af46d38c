// Arithmetic on several lanes at once, for code that is compiled once for each vector unit.
//
// Everything is inlined into a function that names its target. Masks come from sign bits or from
// intrinsics, as GCC fixes the form of a vector comparison before inlining and would then take it
// lane by lane.
#pragma once

#include "kernel/kernel.hpp"

#include <cstddef>
#include <cstdint>
#include <limits>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace episolve {

template <std::size_t Width> struct LaneTypes {
    // An alias declaration would drop a size that depends on a template parameter.
    typedef double Real __attribute__((vector_size(8 * Width)));
    typedef std::int64_t Mask __attribute__((vector_size(8 * Width)));
};

/// What has an instruction of its own. Vectors pass by reference, as the way in which one is passed
/// by value depends on the instruction set.
template <std::size_t Width> struct LaneInstructions {
    using Real = typename LaneTypes<Width>::Real;
    using Mask = typename LaneTypes<Width>::Mask;

    static std::uint32_t signs(const Mask& mask) {
        std::uint32_t bits = 0;
        for (std::size_t lane = 0; lane < Width; ++lane) {
            bits |= mask[lane] < 0 ? 1U << lane : 0;
        }
        return bits;
    }
    static std::uint32_t below(const Real& a, const Real& b) {
        return signs(reinterpret_cast<Mask>(a < b));
    }
    static std::uint32_t at_most(const Real& a, const Real& b) {
        return signs(reinterpret_cast<Mask>(a <= b));
    }
    static void lower(Real& a, const Real& b) { a = a < b ? a : b; }
    static void raise(Real& a, const Real& b) { a = a > b ? a : b; }
};

#ifdef __x86_64__
// NOLINTBEGIN(portability-simd-intrinsics)
template <> struct LaneInstructions<4> {
    using Real = LaneTypes<4>::Real;

    [[gnu::target("avx2")]] static std::uint32_t signs(const LaneTypes<4>::Mask& mask) {
        return static_cast<std::uint32_t>(_mm256_movemask_pd(reinterpret_cast<Real>(mask)));
    }
    [[gnu::target("avx2")]] static std::uint32_t below(const Real& a, const Real& b) {
        return static_cast<std::uint32_t>(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ)));
    }
    [[gnu::target("avx2")]] static std::uint32_t at_most(const Real& a, const Real& b) {
        return static_cast<std::uint32_t>(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ)));
    }
    [[gnu::target("avx2")]] static void lower(Real& a, const Real& b) { a = _mm256_min_pd(a, b); }
    [[gnu::target("avx2")]] static void raise(Real& a, const Real& b) { a = _mm256_max_pd(a, b); }
};

template <> struct LaneInstructions<8> {
    using Real = LaneTypes<8>::Real;

    [[gnu::target("avx512dq")]] static std::uint32_t signs(const LaneTypes<8>::Mask& mask) {
        return _mm512_movepi64_mask(reinterpret_cast<__m512i>(mask));
    }
    [[gnu::target("avx512dq")]] static std::uint32_t below(const Real& a, const Real& b) {
        return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
    }
    [[gnu::target("avx512dq")]] static std::uint32_t at_most(const Real& a, const Real& b) {
        return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
    }
    // The forms without a mask make GCC 12 warn of its own header.
    [[gnu::target("avx512dq")]] static void lower(Real& a, const Real& b) {
        a = _mm512_maskz_min_pd(0xFF, a, b);
    }
    [[gnu::target("avx512dq")]] static void raise(Real& a, const Real& b) {
        a = _mm512_maskz_max_pd(0xFF, a, b);
    }
};
// NOLINTEND(portability-simd-intrinsics)
#endif

template <std::size_t Width> struct LaneVector {
    static constexpr std::uint32_t all = (1U << Width) - 1;
    using Instructions = LaneInstructions<Width>;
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
    /// From the sign bits.
    [[gnu::always_inline]] static std::uint32_t bits_of(Mask mask) {
        return Instructions::signs(mask);
    }
    /// Neither holds for a NaN.
    [[gnu::always_inline]] static std::uint32_t below(Real a, Real b) {
        return Instructions::below(a, b);
    }
    [[gnu::always_inline]] static std::uint32_t at_most(Real a, Real b) {
        return Instructions::at_most(a, b);
    }
    /// Both give b if either is NaN.
    [[gnu::always_inline]] static Real min(Real a, Real b) {
        Instructions::lower(a, b);
        return a;
    }
    [[gnu::always_inline]] static Real max(Real a, Real b) {
        Instructions::raise(a, b);
        return a;
    }

private:
    [[gnu::always_inline]] static Mask lane_bits() {
        static constexpr std::int64_t bits[] = {1, 2, 4, 8, 16, 32, 64, 128};
        Mask mask;
        __builtin_memcpy(&mask, bits, sizeof mask);
        return mask;
    }
};

/// Each of these compiles a function, which is always inlined, for one vector unit.
template <auto Function> struct ForAnyUnit;
template <class Result, class... Arguments, Result (*Function)(Arguments...)>
struct ForAnyUnit<Function> {
    static Result call(Arguments... arguments) { return Function(arguments...); }
};
#ifdef __x86_64__
template <auto Function> struct ForAvx2;
template <class Result, class... Arguments, Result (*Function)(Arguments...)>
struct ForAvx2<Function> {
    [[gnu::flatten, gnu::target("avx2,fma")]] static Result call(Arguments... arguments) {
        return Function(arguments...);
    }
};
template <auto Function> struct ForAvx512;
template <class Result, class... Arguments, Result (*Function)(Arguments...)>
struct ForAvx512<Function> {
    [[gnu::flatten, gnu::target("avx512f,avx512dq,fma")]] static Result
    call(Arguments... arguments) {
        return Function(arguments...);
    }
};
#endif

/// `Tables<For, Width, Widest>::table` is for lanes in vectors of `Width`, on a unit whose vectors
/// hold `Widest`.
template <template <template <auto> class, std::size_t, std::size_t> class Tables>
const auto& table_for([[maybe_unused]] KernelKind kind, std::size_t lanes) {
#ifdef __x86_64__
    if (kind == KernelKind::avx512) {
        return lanes == 1 ? Tables<ForAvx512, 1, 8>::table : Tables<ForAvx512, 8, 8>::table;
    }
    if (kind == KernelKind::avx2) {
        return lanes == 1 ? Tables<ForAvx2, 1, 4>::table : Tables<ForAvx2, 4, 4>::table;
    }
#endif
    return lanes == 1 ? Tables<ForAnyUnit, 1, 2>::table : Tables<ForAnyUnit, 2, 2>::table;
}

} // namespace episolve
