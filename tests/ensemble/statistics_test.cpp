#include "numerics/random.hpp"
#include "numerics/statistics.hpp"
#include "study/sweep/sobol_indices.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <cmath>

using namespace episolve;

namespace {

/// 0, 1, ..., count - 1, out of order. The count must not be a multiple of 7919.
std::vector<double> shuffled_counting(std::size_t count) {
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i) {
        values[i] = static_cast<double>(i * 7919 % count);
    }
    return values;
}

} // namespace

TEST_CASE("moments merge to those of the whole, at any offset and scale") {
    const auto [offset, scale] = GENERATE(std::pair(0.0, 1.0), std::pair(1e12, 1.0),
                                          std::pair(0.0, 1e-200), std::pair(0.0, 1e200));
    std::vector<double> values = shuffled_counting(1000);
    for (double& value : values) {
        value = offset + scale * value;
    }
    values.push_back(NAN);
    Moments moments;
    moments.merge(Moments::of(std::span(values).first(300)));
    moments.merge(Moments::of({}));
    moments.merge(Moments::of(std::span(values).subspan(300)));
    CHECK(moments.count == 1000);
    CHECK_THAT(moments.mean, WithinRel(offset + scale * 499.5, 1e-14));
    CHECK_THAT(moments.sd(), WithinRel(scale * std::sqrt(1000.0 * 1001 / 12), 1e-7));
    CHECK(moments.min == offset);
    CHECK(moments.max == offset + scale * 999);
}

TEST_CASE("exact quantiles interpolate between order statistics") {
    const std::size_t count = GENERATE(1, 2, 17, 1000, 100'001);
    std::vector<double> values = shuffled_counting(count);
    values.insert(values.end(), {NAN, INFINITY, -INFINITY});
    const std::vector<double> probabilities{0, 0.05, 0.5, 0.95, 1};
    const std::vector<double> found = exact_quantiles(values, probabilities);
    for (std::size_t j = 0; j < found.size(); ++j) {
        CHECK_THAT(found[j], WithinAbs(probabilities[j] * static_cast<double>(count - 1), 1e-9));
    }
    CHECK(exact_quantiles(std::vector<double>(count, 3.0), {{0.05}})[0] == 3);
    CHECK(std::isnan(exact_quantiles(std::vector<double>(count, NAN), {{0.5}})[0]));
}

TEST_CASE("a sketch keeps ranks in little memory, whatever the order of the values") {
    constexpr std::size_t count = 400'000;
    constexpr std::size_t run = 1000;
    const auto [capacity, rank_error] = GENERATE(std::pair(256U, 0.01), std::pair(4096U, 0.001));
    std::vector<double> values = shuffled_counting(count);
    if (GENERATE(false, true)) {
        std::ranges::sort(values);
    }
    QuantileSketch sketch(capacity);
    for (std::size_t first = 0; first < count; first += run) {
        std::vector<double> part(values.data() + first, values.data() + first + run);
        QuantileSketch::thin(part, 2, random_bits(1, first));
        sketch.add(part, 2);
    }
    for (const double p : {0.05, 0.25, 0.5, 0.75, 0.95}) {
        CHECK_THAT(sketch.quantiles({{p}})[0] / count, WithinAbs(p, rank_error));
    }
    CHECK(sketch.levels().size() <= 13);
    CHECK(std::ranges::max(sketch.levels(), {}, &std::vector<double>::size).size() < capacity);
}

TEST_CASE("Sobol intervals cover the true indices at about their stated rate") {
    // For 1000 + x + 2y, with both uniform, x has a fifth of the variance.
    constexpr std::size_t samples = 500;
    constexpr int trials = 400;
    int first_covered = 0;
    int total_covered = 0;
    for (std::uint64_t seed = 0; seed < trials; ++seed) {
        std::vector<double> values(4 * samples);
        for (std::size_t i = 0; i < samples; ++i) {
            const auto f = [&](std::size_t x, std::size_t y) {
                return 1000 + unit_fraction(random_bits(random_bits(seed, x), i)) +
                       2 * unit_fraction(random_bits(random_bits(seed, y), i));
            };
            values[i] = f(0, 1);
            values[samples + i] = f(2, 3);
            values[2 * samples + i] = f(2, 1);
            values[3 * samples + i] = f(0, 3);
        }
        SobolIndices indices(2);
        indices.add(values);
        first_covered += indices.first(0).lower < 0.2 && 0.2 < indices.first(0).upper ? 1 : 0;
        total_covered += indices.total(1).lower < 0.8 && 0.8 < indices.total(1).upper ? 1 : 0;
    }
    // Three standard deviations of a binomial count about 380.
    CHECK_THAT(first_covered, WithinAbs(380, 13));
    CHECK_THAT(total_covered, WithinAbs(380, 13));
}
