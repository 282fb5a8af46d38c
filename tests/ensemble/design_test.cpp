#include "numerics/random.hpp"
#include "study/sweep/design.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <cmath>
#include <set>

using namespace episolve;

namespace {

Distribution named_distribution(const std::string& name, const std::vector<double>& arguments) {
    return std::ranges::find(distribution_families(), name, &DistributionFamily::name)
        ->with(arguments, {});
}

std::vector<double> design_values(const Design& design, std::size_t factor, std::size_t first,
                                  std::size_t count) {
    std::vector<double> values(count);
    design.fill(factor, first, values);
    return values;
}

} // namespace

TEST_CASE("random bits are SplitMix64's, so that a seed keeps its meaning") {
    CHECK(random_bits(0, 0) == 0xe220a8397b1dcdafU);
    CHECK(random_bits(0, 1) == 0x6e789e6aa1b965f4U);
    CHECK(unit_fraction(0) > 0);
    CHECK(unit_fraction(~std::uint64_t{0}) < 1);
}

TEST_CASE("a grid runs its last factor fastest, from any member on") {
    const auto grid = grid_design({{.from = 0.2, .to = 0.6, .points = 5}, {.listed = {7, 8}}});
    CHECK(grid->size() == 10);
    CHECK(design_values(*grid, 0, 1, 4) == std::vector{0.2, 0.3, 0.3, 0.4});
    CHECK(design_values(*grid, 1, 1, 4) == std::vector{8.0, 7.0, 8.0, 7.0});
    CHECK(design_values(*grid, 0, 9, 1) == std::vector{0.6});
    CHECK_THAT((GridAxis{.from = 1e-4, .to = 1, .points = 5, .log = true}[1]),
               WithinRel(1e-3, 1e-15));
}

TEST_CASE("each distribution has its known quantile") {
    const auto at = [](const std::string& name, const std::vector<double>& arguments, double p) {
        named_distribution(name, arguments)({&p, 1});
        return p;
    };
    CHECK_THAT(at("uniform", {2, 6}, 0.25), WithinRel(3, 1e-14));
    CHECK_THAT(at("loguniform", {1, 1e4}, 0.25), WithinRel(10, 1e-14));
    CHECK_THAT(at("normal", {1, 2}, 0.975), WithinRel(1 + 2 * 1.959963984540054, 1e-14));
    CHECK_THAT(at("lognormal", {0, 1}, 0.025), WithinRel(std::exp(-1.959963984540054), 1e-14));
    CHECK_THAT(at("triangular", {0, 1, 2}, 0.125), WithinRel(0.5, 1e-14));
    CHECK_THAT(at("gamma", {2, 3}, 1 - 2 / std::exp(1.0)), WithinRel(3, 1e-13));
    CHECK_THAT(at("beta", {2, 1}, 0.25), WithinRel(0.5, 1e-14));
    CHECK_THROWS_WITH(named_distribution("normal", {0, -1}), Says("sd > 0"));
    CHECK_THROWS_WITH(named_distribution("uniform", {1}), Says("[low, high]"));
}

TEST_CASE("a sampled member depends on the seed and its own number alone") {
    const Sampling sampling = GENERATE(Sampling::random, Sampling::sobol);
    const std::vector<Distribution> factors(2, named_distribution("uniform", {0, 1}));
    const std::vector<double> whole =
        design_values(*sampled_design(factors, 100, sampling, 5), 1, 0, 100);
    CHECK(design_values(*sampled_design(factors, 9000, sampling, 5), 1, 37, 63) ==
          std::vector(whole.begin() + 37, whole.end()));
    CHECK(design_values(*sampled_design(factors, 100, sampling, 6), 1, 0, 100) != whole);
}

TEST_CASE("256 Sobol points put one in each cell of a 16 by 16 grid, and of each axis's 256") {
    const auto design =
        sampled_design({3, named_distribution("uniform", {0, 1})}, 256, Sampling::sobol, 9);
    const std::vector<double> x = design_values(*design, 0, 0, 256);
    const std::vector<double> y = design_values(*design, 1, 0, 256);
    std::set<double> cells;
    for (std::size_t i = 0; i < 256; ++i) {
        cells.insert(16 * std::floor(16 * x[i]) + std::floor(16 * y[i]));
    }
    CHECK(cells.size() == 256);
    for (std::size_t factor = 0; factor < 6; ++factor) {
        cells.clear();
        for (const double value : design_values(*design, factor, 0, 256)) {
            cells.insert(std::floor(256 * value));
        }
        CHECK(cells.size() == 256);
    }
}

TEST_CASE("a Latin hypercube fills each interval of each factor once, in unrelated orders") {
    const std::size_t count = GENERATE(1, 2, 7, 64, 65, 5000);
    const auto size = static_cast<double>(count);
    const Distribution uniform = named_distribution("uniform", {0, size});
    const auto design = sampled_design({uniform, uniform}, count, Sampling::latin_hypercube, 3);
    const std::vector<double> a = design_values(*design, 0, 0, count);
    const std::vector<double> b = design_values(*design, 1, 0, count);
    std::set<double> intervals_of_a;
    std::set<double> intervals_of_b;
    double correlation = 0;
    for (std::size_t i = 0; i < count; ++i) {
        intervals_of_a.insert(std::floor(a[i]));
        intervals_of_b.insert(std::floor(b[i]));
        correlation += 12 * (a[i] / size - 0.5) * (b[i] / size - 0.5) / size;
    }
    CHECK(intervals_of_a.size() == count);
    CHECK(intervals_of_a == intervals_of_b);
    CHECK(*intervals_of_a.rbegin() == size - 1);
    CHECK(std::abs(correlation) < 4 / std::sqrt(size));
    CHECK(design_values(*design, 1, count - 1, 1)[0] == b.back());
}

TEST_CASE("draws follow a design's own factors, stay in their rows, and begin again") {
    const auto design =
        design_with_draws(grid_design({{.listed = {1, 2, 3, 4, 5}}}), 1, {{10, 20, 30}, {7, 8, 9}});
    CHECK(design_values(*design, 0, 1, 4) == std::vector{2.0, 3.0, 4.0, 5.0});
    CHECK(design_values(*design, 1, 1, 4) == std::vector{20.0, 30.0, 10.0, 20.0});
    CHECK(design_values(*design, 2, 1, 4) == std::vector{8.0, 9.0, 7.0, 8.0});
}
