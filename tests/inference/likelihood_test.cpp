#include "study/inference/predictive.hpp"
#include "study/inference/priors.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace episolve::test {
namespace {

struct CountCase {
    ErrorModel errors;
    double mean, trials, variance;
};

const std::vector<CountCase>& count_cases() {
    static const std::vector<CountCase> cases{{{LossKind::poisson}, 6, 1, 6},
                                              {{LossKind::negative_binomial, 2.5}, 6, 1, 20.4},
                                              {{LossKind::binomial}, 0.3, 20, 4.2}};
    return cases;
}

/// Of the counts from `first` to `last`, each weighted by its power.
double moment_of(const CountCase& each, int first, int last, int power = 0) {
    last = each.errors.kind == LossKind::binomial ? std::min(last, 20) : last;
    double sum = 0;
    for (int y = first; y <= last; ++y) {
        const Observation count{static_cast<double>(y), Censoring::none, each.trials};
        sum += std::pow(y, power) * std::exp(each.errors.log_likelihood(count, each.mean));
    }
    return sum;
}

TEST_CASE("Each likelihood of counts is a distribution with the stated moments") {
    for (const CountCase& each : count_cases()) {
        CHECK_THAT(moment_of(each, 0, 400), WithinRel(1, 1e-11));
        CHECK_THAT(moment_of(each, 0, 400, 1), WithinRel(6, 1e-11));
        CHECK_THAT(moment_of(each, 0, 400, 2) - 36, WithinRel(each.variance, 1e-10));
    }
}

TEST_CASE("A censored count is as likely as the counts that it allows") {
    for (const CountCase& each : count_cases()) {
        const auto chance = [&](double bound, Censoring censoring) {
            return std::exp(each.errors.log_likelihood({bound, censoring, each.trials}, each.mean));
        };
        CHECK_THAT(chance(5, Censoring::below), WithinRel(moment_of(each, 0, 4), 1e-11));
        CHECK_THAT(chance(4.5, Censoring::below), WithinRel(moment_of(each, 0, 4), 1e-11));
        CHECK_THAT(chance(5, Censoring::at_most), WithinRel(moment_of(each, 0, 5), 1e-11));
        CHECK_THAT(chance(5, Censoring::above), WithinRel(moment_of(each, 6, 400), 1e-11));
        CHECK_THAT(chance(5, Censoring::at_least), WithinRel(moment_of(each, 5, 400), 1e-11));
    }
    // One standard deviation below the mean, and one above the median's logarithm.
    CHECK_THAT(ErrorModel({LossKind::least_squares, 2}).log_likelihood({1, Censoring::below}, 3),
               WithinRel(std::log(0.158655253931457), 1e-12));
    CHECK_THAT(ErrorModel({LossKind::log_normal, 1})
                   .log_likelihood({3, Censoring::above}, 3 / std::exp(1)),
               WithinRel(std::log(0.158655253931457), 1e-12));
}

TEST_CASE("The slopes of every likelihood match its differences, also far out in a tail") {
    const LossKind kind =
        GENERATE(LossKind::least_squares, LossKind::poisson, LossKind::negative_binomial,
                 LossKind::log_normal, LossKind::binomial);
    const Censoring censoring = GENERATE(Censoring::none, Censoring::below, Censoring::at_least);
    const double expected = GENERATE(1e-60, 2.0, 7.0, 7.0001, 30.0, 4000.0);
    const double trials = kind == LossKind::binomial ? 5000 : 1;
    const Observation observed{7, censoring, trials};
    const double mean = expected / trials;
    const ErrorModel errors{kind, 1.5};
    INFO(static_cast<int>(kind) << " " << static_cast<int>(censoring) << " " << expected);
    const double h = 1e-6 * (kind == LossKind::least_squares ? 1 + mean : mean);
    const Misfit misfit = errors.misfit(observed, mean);
    const double change =
        errors.log_likelihood(observed, mean + h) - errors.log_likelihood(observed, mean - h);
    CHECK_THAT(-misfit.residual * misfit.slope * 2 * h,
               WithinRel(change, 1e-4) || WithinAbs(change, 1e-13));
    if (has_spread(kind)) {
        const double by_spread =
            (ErrorModel{kind, 1.5 * (1 + 1e-5)}.log_likelihood(observed, mean) -
             ErrorModel{kind, 1.5 * (1 - 1e-5)}.log_likelihood(observed, mean)) /
            2e-5;
        CHECK_THAT(errors.spread_score(observed, mean),
                   WithinRel(by_spread, 1e-5) || WithinAbs(by_spread, 1e-8));
    }
}

TEST_CASE("Simulated counts and predicted bands are the distribution's own quantiles") {
    // By tables of the Poisson and binomial distributions.
    const ErrorModel poisson{LossKind::poisson};
    CHECK(NoiseDraw(poisson, 0.025, 0.5).observation(10, 1) == 4);
    CHECK(NoiseDraw(poisson, 0.975, 0.5).observation(10, 1) == 17);
    CHECK(NoiseDraw(poisson, 0.025, 0.5).observation(100, 1) == 81);
    CHECK(NoiseDraw(poisson, 0.975, 0.5).observation(100, 1) == 120);
    CHECK(NoiseDraw({LossKind::binomial}, 0.025, 0.5).observation(0.8, 20) == 12.0 / 20);
    const Band counts = predicted_band(poisson, 1, 10, {10, 10}, 0.95, 1.96);
    CHECK((counts.lower == 4 && counts.upper == 17));
    const Band shares = predicted_band({LossKind::binomial}, 100, 0.5, {0.5, 0.5}, 0.95, 1.96);
    CHECK((shares.lower == 0.4 && shares.upper == 0.6));
    // With k = 1, the chance of more than y is 0.9^(y + 1).
    CHECK(predicted_band({LossKind::negative_binomial, 1}, 1, 9, {9, 9}, 0.95, 1.96).upper == 35);
}

const DistributionFamily& family_named(const std::string& name) {
    return *std::ranges::find(distribution_families(), name, &DistributionFamily::name);
}

TEST_CASE("Each family's density is the slope of its distribution, and gives a prior's residual") {
    const std::multimap<std::string, std::vector<double>> cases{
        {"uniform", {1, 4}},       {"loguniform", {0.1, 9}},  {"normal", {-2, 3}},
        {"lognormal", {0.5, 1.2}}, {"triangular", {1, 2, 5}}, {"triangular", {1, 5, 5}},
        {"gamma", {3, 2}},         {"gamma", {0.5, 2}},       {"beta", {2, 5}},
        {"beta", {0.5, 1}}};
    for (const auto& [name, arguments] : cases) {
        const Prior prior(family_named(name), arguments, {});
        const Density& density = prior.density();
        for (const double p : {0.02, 0.4, 0.93}) {
            INFO(name << " " << p);
            const double x = prior.quantile(p);
            const double below = prior.quantile(p - 1e-6);
            const double above = prior.quantile(p + 1e-6);
            CHECK_THAT(std::exp(density.log(x)), WithinRel(2e-6 / (above - below), 1e-6));
            const double slope = (density.log(above) - density.log(below)) / (above - below);
            CHECK_THAT(density.slope(x), WithinRel(slope, 1e-6));
            CHECK_THAT(-prior.misfit(x).residual * prior.misfit(x).slope, WithinRel(slope, 1e-6));
        }
        if (density.mode) {
            CHECK_THAT(density.slope(*density.mode), WithinAbs(0, 1e-12));
            CHECK(prior.misfit(*density.mode).slope > 0);
        }
    }
}

TEST_CASE("Gamma and beta distributions with huge shapes tend to their limits") {
    const auto upper = [](const char* name, const std::vector<double>& arguments) {
        return Prior(family_named(name), arguments, {}).quantile(0.975);
    };
    constexpr double z = 1.959963984540054;
    CHECK_THAT(upper("gamma", {1e16, 1e-16}) - 1, WithinRel(z * 1e-8, 1e-6));
    CHECK_THAT(upper("gamma", {1e300, 1e-300}), WithinRel(1, 1e-14));
    CHECK_THAT(upper("beta", {1e16, 1e16}) - 0.5, WithinRel(z * std::sqrt(1 / 8e16), 1e-6));
    CHECK_THAT(upper("beta", {1, 1e20}), WithinRel(-std::log(0.025) / 1e20, 1e-9));
    // No step where the limits take over.
    CHECK_THAT(upper("gamma", {1e7 + 1e-3, 1}), WithinRel(upper("gamma", {1e7, 1}), 1e-9));
    CHECK_THAT(upper("beta", {1e7 + 1e-3, 3e7}), WithinRel(upper("beta", {1e7, 3e7}), 1e-9));
}

} // namespace
} // namespace episolve::test
