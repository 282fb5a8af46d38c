// Random numbers for a method, from the generator that the host keeps for each path.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace episolve {

/// Advances xoshiro256+ (Blackman and Vigna, 2021). The result is from 0 up to, but not
/// including, 1.
inline double next_uniform(std::uint64_t& a, std::uint64_t& b, std::uint64_t& c, std::uint64_t& d) {
    const std::uint64_t bits = a + d;
    const std::uint64_t shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = (d << 45U) | (d >> 19U);
    return std::bit_cast<double>((bits >> 12U) | std::bit_cast<std::uint64_t>(1.0)) - 1;
}

/// -log(1 - uniform), to a few roundings. Unlike std::log it has no branch, so a loop over lanes
/// runs on vectors, and it is the same on every system.
inline double exponential_of(double uniform) {
    // 1 - uniform is m 2^e, with m within a factor of sqrt 2 of 1. The exponent is read off as the
    // last bits of 2^52.
    constexpr auto least = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
    constexpr std::uint64_t fraction = (std::uint64_t{1} << 52U) - 1;
    const std::uint64_t bits =
        std::bit_cast<std::uint64_t>(1 - uniform) + (std::bit_cast<std::uint64_t>(1.0) - least);
    const auto m = std::bit_cast<double>((bits & fraction) + least);
    const double minus_e =
        (0x1p52 + 1023) -
        std::bit_cast<double>((bits >> 52U) | std::bit_cast<std::uint64_t>(0x1p52));
    // log m is twice the series of artanh s.
    const double s = (m - 1) / (m + 1);
    const double z = s * s;
    const double zz = z * z;
    const double low = (2 + z * (2.0 / 3)) + zz * (2.0 / 5 + z * (2.0 / 7));
    const double high =
        (2.0 / 9 + z * (2.0 / 11)) + zz * (2.0 / 13 + z * (2.0 / 15) + zz * (2.0 / 17));
    return minus_e * std::numbers::ln2 - s * (low + zz * zz * high);
}

/// A view of a generator's four words. Unlike those of <random>, its draws do not depend on the
/// standard library.
class Generator {
public:
    explicit Generator(std::uint64_t* words) : words_(words) {}

    /// From 0 up to, but not including, 1.
    double uniform() { return next_uniform(words_[0], words_[1], words_[2], words_[3]); }
    /// With mean 1.
    double exponential() { return exponential_of(uniform()); }

    /// With mean 0 and variance 1, by the polar method (Marsaglia and Bray, 1964).
    double normal() {
        if (has_spare_) {
            has_spare_ = false;
            return spare_;
        }
        for (;;) {
            const double x = 2 * uniform() - 1;
            const double y = 2 * uniform() - 1;
            if (const double square = x * x + y * y; square < 1 && square > 0) {
                const double scale = std::sqrt(-2 * std::log(square) / square);
                spare_ = y * scale;
                has_spare_ = true;
                return x * scale;
            }
        }
    }

    /// `mean` is finite. The result is 0 unless it is positive.
    double poisson(double mean) {
        return !(mean > 0) ? 0
               : mean < 10 ? poisson_by_inversion(mean)
                           : poisson_by_rejection(mean);
    }

private:
    double poisson_by_inversion(double mean) {
        double left = uniform();
        if (left < 1 - mean) {
            return 0;
        }
        double count = 0;
        for (double chance = std::exp(-mean); left >= chance && chance > 0;) {
            left -= chance;
            chance *= mean / ++count;
        }
        return count;
    }

    /// Transformed rejection with a squeeze (Hörmann, 1993).
    double poisson_by_rejection(double mean) {
        const double b = 0.931 + 2.53 * std::sqrt(mean);
        const double a = -0.059 + 0.02483 * b;
        for (;;) {
            const double u = uniform() - 0.5;
            const double v = uniform();
            const double edge = 0.5 - std::abs(u);
            const double count = std::floor((2 * a / edge + b) * u + mean + 0.43);
            if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) {
                return count;
            }
            if (count >= 0 && (edge >= 0.013 || v <= edge) &&
                std::log(v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)) <=
                    log_poisson_chance(count, mean)) {
                return count;
            }
        }
    }

    /// By Stirling's series, in a form that does not cancel for a large mean. std::lgamma is not
    /// safe across threads.
    static double log_poisson_chance(double count, double mean) {
        if (count < 16) {
            return count * std::log(mean) - mean - std::log(std::tgamma(count + 1));
        }
        const double square = count * count;
        return count - mean - count * std::log1p((count - mean) / mean) -
               std::log(2 * std::numbers::pi * count) / 2 -
               (1.0 / 12 - (1.0 / 360 - 1 / (1260 * square)) / square) / count;
    }

    std::uint64_t* words_;
    double spare_ = 0;
    bool has_spare_ = false;
};

} // namespace episolve
