#include "numerics/distribution.hpp"
#include "numerics/mixing.hpp"
#include "numerics/nuts.hpp"
#include "numerics/statistics.hpp"
#include "support/catch.hpp"

#include <cmath>

namespace episolve::test {
namespace {

constexpr std::size_t chain_length = 4000;

/// Four stationary chains, each draw of which is `memory` times the last, plus noise.
std::vector<double> autoregressive(double memory) {
    RandomStream random(7);
    std::vector<double> draws{normal_quantile(random.uniform())};
    while (draws.size() < 4 * chain_length) {
        draws.push_back(memory * draws.back() +
                        std::sqrt(1 - memory * memory) * normal_quantile(random.uniform()));
    }
    return draws;
}

TEST_CASE("The effective size of autoregressive chains is n (1 - r)/(1 + r), on any scale") {
    const double memory = GENERATE(-0.3, 0.0, 0.7);
    std::vector<double> draws = autoregressive(memory);
    const Mixing mixing = mixing_of(draws, 4);
    CHECK_THAT(mixing.ess, WithinRel(4 * chain_length * (1 - memory) / (1 + memory), 0.12));
    CHECK(mixing.rhat < 1.005);
    for (double& draw : draws) {
        draw = std::exp(9 * draw);
    }
    CHECK(mixing_of(draws, 4).ess == mixing.ess);
}

TEST_CASE("R-hat sees a chain that lies apart, one that is narrower, and a common trend") {
    const auto rhat_after = [](auto change) {
        std::vector<double> draws = autoregressive(0);
        for (std::size_t k = 0; k < draws.size(); ++k) {
            draws[k] = change(draws[k], k / chain_length, k % chain_length);
        }
        return mixing_of(draws, 4).rhat;
    };
    CHECK(rhat_after([](double x, auto chain, auto) { return chain == 0 ? x + 1 : x; }) > 1.05);
    CHECK(rhat_after([](double x, auto chain, auto) { return chain == 0 ? x / 3 : x; }) > 1.05);
    CHECK(rhat_after([](double x, auto, auto k) { return k < chain_length / 2 ? x : x + 1; }) >
          1.05);
    CHECK(std::isnan(rhat_after([](double, auto, auto) { return 1.0; })));
}

Moments moments_of(const Vector& values) { return Moments::of(as_span(values)); }

TEST_CASE("From a poor metric, the sampler learns thirty scales and their ridges") {
    // A random walk whose steps range from 0.001 to 1.
    constexpr int dimension = 30;
    const auto sd_of = [](int j) { return std::pow(10, -(j % 4)); };
    const LogDensity density = [&](const Vector& x, Vector& gradient) {
        double sum = 0;
        for (int j = 0; j < dimension; ++j) {
            const double z = (x[j] - (j > 0 ? x[j - 1] : 0)) / sd_of(j);
            sum -= z * z / 2;
            gradient[j] = -z / sd_of(j);
            if (j > 0) {
                gradient[j - 1] += z / sd_of(j);
            }
        }
        return sum;
    };
    RandomStream random(1);
    const Chain chain = sample_chain(density, Vector::Zero(dimension),
                                     Matrix::Identity(dimension, dimension) / 30, {}, random);
    CHECK(chain.divergences == 0);
    for (int j = 1; j < dimension; ++j) {
        const Vector steps = chain.draws.row(j) - chain.draws.row(j - 1);
        CHECK_THAT(moments_of(steps).sd(), WithinRel(sd_of(j), 0.15));
        CHECK(mixing_of(as_span(Vector(chain.draws.row(j))), 1).ess > 500);
    }
}

TEST_CASE("The sampler follows a curved ridge") {
    // x is standard normal, and y is x^2 give or take 0.5: its mean is 1 and its variance 2.25.
    const LogDensity density = [](const Vector& p, Vector& gradient) {
        const double z = (p[1] - p[0] * p[0]) / 0.5;
        gradient << -p[0] + 4 * z * p[0], -2 * z;
        return -(p[0] * p[0] + z * z) / 2;
    };
    RandomStream random(1);
    const Chain chain =
        sample_chain(density, Vector::Zero(2), Matrix::Identity(2, 2), {.samples = 10'000}, random);
    CHECK_THAT(moments_of(chain.draws.row(0)).sd(), WithinRel(1, 0.06));
    CHECK_THAT(moments_of(chain.draws.row(1)).mean, WithinRel(1, 0.12));
}

} // namespace
} // namespace episolve::test
