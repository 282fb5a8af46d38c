#include "numerics/random.hpp"
#include "study/sweep/prcc.hpp"
#include "support/catch.hpp"

#include <cmath>
#include <numbers>

using namespace episolve;

namespace {

std::vector<double> normal_sample(RandomStream& random, std::size_t count) {
    std::vector<double> values(count);
    for (double& value : values) {
        const double radius = std::sqrt(-2 * std::log(random.uniform()));
        value = radius * std::cos(2 * std::numbers::pi * random.uniform());
    }
    return values;
}

/// The rank correlation of two normal variables whose own correlation is r (Pearson, 1907).
double rank_correlation(double r) { return 6 / std::numbers::pi * std::asin(r / 2); }

} // namespace

TEST_CASE("partial rank correlations of correlated normal factors are covered at the stated rate") {
    // b = 0.6 a + 0.8 e and y = exp(a - 2 b + e'), in which the exponent has variance 3.6.
    const double ab = rank_correlation(0.6);
    const double ay = rank_correlation(-0.2 / std::sqrt(3.6));
    const double by = rank_correlation(-1.4 / std::sqrt(3.6));
    const std::vector<double> exact{(ay - ab * by) / std::sqrt((1 - ab * ab) * (1 - by * by)),
                                    (by - ab * ay) / std::sqrt((1 - ab * ab) * (1 - ay * ay))};
    constexpr int trials = 400;
    RandomStream random(1);
    std::vector<double> covered(2);
    for (int trial = 0; trial < trials; ++trial) {
        std::vector factors{normal_sample(random, 150), normal_sample(random, 150)};
        std::vector<double> y = normal_sample(random, 150);
        for (std::size_t i = 0; i < y.size(); ++i) {
            factors[1][i] = 0.6 * factors[0][i] + 0.8 * factors[1][i];
            y[i] = std::exp(factors[0][i] - 2 * factors[1][i] + y[i]);
        }
        const std::vector<IndexEstimate> found = RankCorrelations(factors).with(y);
        for (std::size_t f = 0; f < 2; ++f) {
            covered[f] += found[f].lower < exact[f] && exact[f] < found[f].upper ? 1 : 0;
        }
    }
    CHECK_THAT(covered[0] / trials, WithinAbs(0.95, 0.035));
    CHECK_THAT(covered[1] / trials, WithinAbs(0.95, 0.035));
}

TEST_CASE("ties share a rank, and members without a measure are left out") {
    // The ranks are 1.5 1.5 3 4 5 and 1 3 2 5 4, whose correlation is 7 / sqrt(9.5 * 10).
    const std::vector<std::vector<double>> factors{{1, 1, 0, 2, 3, 4}, {7, 7, 8, 7, 7, 7}};
    const auto found = RankCorrelations(factors).with({{10, 30, NAN, 20, 50, 40}});
    CHECK_THAT(found[0].value, WithinRel(7 / std::sqrt(95), 1e-12));
    CHECK(std::isnan(found[1].value));
}

TEST_CASE("a measure that follows one factor owes nothing to the others") {
    RandomStream random(2);
    const std::vector factors{normal_sample(random, 500), normal_sample(random, 500)};
    const auto found = RankCorrelations(factors).with(factors[1]);
    CHECK_THAT(found[0].value, WithinAbs(0, 1e-6));
    CHECK_THAT(found[1].value, WithinAbs(1, 1e-9));
}

TEST_CASE("factors in step with each other, or too few members, give no correlations") {
    const std::vector<std::vector<double>> in_step{{1, 2, 3, 4, 5, 6}, {9, 8, 7, 6, 5, 4}};
    CHECK(std::isnan(RankCorrelations(in_step).with({{1, 3, 2, 5, 4, 6}})[0].value));
    const std::vector<std::vector<double>> few{{1, 2, 3}};
    CHECK(std::isnan(RankCorrelations(few).with({{1, 3, 2}})[0].value));
}
