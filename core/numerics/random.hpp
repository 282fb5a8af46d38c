// Random bits that are a function of a counter, so that no order of work can change them.
#pragma once

#include <cmath>
#include <cstdint>

namespace episolve {

/// Number `index` of the SplitMix64 sequence (Steele, Lea and Flood, 2014) that starts at `seed`.
constexpr std::uint64_t random_bits(std::uint64_t seed, std::uint64_t index) {
    std::uint64_t z = seed + (index + 1) * 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
}

/// Strictly between 0 and 1.
constexpr double unit_fraction(std::uint64_t bits) {
    return (static_cast<double>(static_cast<std::int64_t>(bits >> 12U)) + 0.5) * 0x1p-52;
}

/// The same sequence, one number after another.
class RandomStream {
public:
    explicit RandomStream(std::uint64_t seed) : seed_(seed) {}

    double uniform(double low = 0, double high = 1) {
        return low + (high - low) * unit_fraction(random_bits(seed_, drawn_++));
    }
    double log_uniform(double low, double high) {
        return std::exp(uniform(std::log(low), std::log(high)));
    }

private:
    std::uint64_t seed_;
    std::uint64_t drawn_ = 0;
};

} // namespace episolve
