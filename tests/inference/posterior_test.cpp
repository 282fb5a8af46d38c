#include "inference/fits.hpp"
#include "registry/registry.hpp"
#include "study/inference/infer.hpp"
#include "support/plugins.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <random>

namespace episolve::test {
namespace {

/// The mean is within four of its Monte Carlo errors.
void check_marginal(const Ran& ran, const std::string& name, double mean, double sd) {
    INFO(name << "\n" << all_warnings(ran));
    CHECK_THAT(cell_of(ran, name, "mean"),
               WithinAbs(mean, 4 * sd / std::sqrt(cell_of(ran, name, "ess"))));
    CHECK_THAT(cell_of(ran, name, "sd"), WithinRel(sd, 0.1));
    CHECK(cell_of(ran, name, "rhat") < 1.01);
    CHECK(cell_of(ran, name, "ess") > 400);
}

constexpr const char* few_counts = "t,n\n1,2\n2,0\n3,1\n";
constexpr const char* conjugate_keys = "observe: {n: increase(y)}, loss: poisson, estimate: {b: "
                                       "{prior: {gamma: [2, 1]}}}";

TEST_CASE("Poisson counts under a gamma prior have a gamma posterior, which later steps use") {
    const Ran ran =
        estimated("infer", steady_model, few_counts, std::string(conjugate_keys) + ", forecast: 5",
                  "  - solve: {id: s, use: f, time: {to: 1}}\n");
    check_marginal(ran, "b", 5.0 / 4, std::sqrt(5.0) / 4);
    CHECK(ran.warnings.empty());
    CHECK(ran.numbers("f.draws", "b").size() == 4000);
    CHECK(ran.numbers("f.draws", "chain").back() == 4);
    CHECK_THAT(ran.numbers("s", "y").back(), WithinRel(cell_of(ran, "b", "q50"), 1e-10));
    // The 97.5% point of chi-square with 10 degrees is 20.483. A new count is negative binomial,
    // and at most 3 with the chance 0.944, and at most 4 with 0.980.
    CHECK(ran.numbers("f.curve", "t").back() == 5);
    CHECK_THAT(ran.numbers("f.curve", "upper").back(), WithinRel(20.483 / 8, 0.1));
    CHECK_THAT(ran.numbers("f.curve", "predicted_upper").back(), WithinAbs(4.5, 0.5));
}

TEST_CASE("A posterior may press against its bounds") {
    check_marginal(estimated("infer", steady_model, "t,n\n1,0\n2,0\n",
                             "observe: {n: increase(y)}, loss: poisson, estimate: [b]"),
                   "b", 0.5, 0.5);
    // Beta(12, 1).
    check_marginal(estimated("infer", steady_model, "t,n\n1,10\n",
                             "observe: {n: {value: b, loss: binomial, trials: 10}}, estimate: {b: "
                             "{prior: {beta: [2, 1]}}}"),
                   "b", 12.0 / 13, std::sqrt(12.0 / 14) / 13);
}

TEST_CASE("With an unknown standard deviation, a mean's posterior is Student's t") {
    std::string csv = "t,x\n";
    for (int k = 1; k <= 12; ++k) {
        csv += fmt::format("{},{}\n", k, k % 2 == 0 ? 1 : -3);
    }
    const Ran ran = estimated("infer", steady_model, csv, "observe: {x: b}, estimate: {b: -1}");
    check_marginal(ran, "b", -1, std::sqrt(48.0 / 12 / 9));
    // The sum of squares, 48, over the variance is chi-square with 11 degrees: its median
    // is 10.341.
    CHECK_THAT(cell_of(ran, "sd", "q50"), WithinRel(std::sqrt(48 / 10.341), 0.03));
}

TEST_CASE("A seed gives the same bits on any number of threads") {
    const auto on = [](const std::string& seed, const char* threads) {
        return estimated("infer", steady_model, few_counts,
                         conjugate_keys + (", samples: 200, seed: " + seed), "", "", threads);
    };
    const Ran one = on("3", "--threads 1");
    const Ran three = on("3", "--threads 3");
    CHECK(one.numbers("f.draws", "b") == three.numbers("f.draws", "b"));
    CHECK(one.numbers("f.curve", "upper") == three.numbers("f.curve", "upper"));
    CHECK(one.numbers("f.draws", "b") != on("4", "--threads 1").numbers("f.draws", "b"));
}

TEST_CASE("Along a ridge that the data cannot see, the posterior is the prior's") {
    const char* model = "{parameters: {b: 1, c: 1}, initial: {y: 0}, equations: {y: b*c}}";
    const std::string keys = "observe: {x: increase(y)}, loss: log-normal, sd: 0.001, estimate: ";
    const std::string csv = "t,x\n1,1\n2,1\n";
    const Ran ran = estimated("infer", model, csv,
                              keys + "{b: {prior: {lognormal: [0, 0.4]}}, c: {prior: {lognormal: "
                                     "[0, 0.4]}}}");
    // log b = -log c, which has half of the prior's variance.
    check_marginal(ran, "b", std::exp(0.04), std::sqrt(std::expm1(0.08) * std::exp(0.08)));

    const Ran improper = estimated("infer", model, csv, keys + "[b, c]");
    CHECK(improper.status == 1);
    CHECK_THAT(all_warnings(improper), Says("no posterior, as nothing limits b, c"));
}

TEST_CASE("Thirty values of a table beyond the data follow their random walk") {
    std::string times;
    std::string ones;
    for (int k = 0; k < 30; ++k) {
        times += fmt::format("{}, ", k);
        ones += "1, ";
    }
    const Ran ran = estimated(
        "infer",
        fmt::format("{{parameters: {{b: {{times: [{}], values: [{}], interpolate: step}}}}, "
                    "initial: {{y: 0}}, equations: {{y: b}}}}",
                    times, ones),
        "t,x\n0.5,0.5\n",
        "observe: {x: y}, loss: log-normal, sd: 0.01, estimate: {b: {smooth: 0.05}}, samples: 500");
    const double variance = 0.01 * 0.01 + 29 * 0.05 * 0.05;
    check_marginal(ran, "b_30", std::exp(variance / 2),
                   std::sqrt(std::expm1(variance) * std::exp(variance)));
}

TEST_CASE("Chains at different modes, and too few draws, are unreliable") {
    const Ran modes = estimated("infer", steady_model, "t,x\n1,9\n2,9\n",
                                "observe: {x: b^2}, sd: 0.1, estimate: {b: {bounds: [-5, 5]}}");
    CHECK_THAT(all_warnings(modes),
               Says("unreliable: the chains have not mixed") && Says("narrow"));
    CHECK(named_value(modes, "f.summary", "reliable") == 0);
    const Ran few =
        estimated("infer", steady_model, few_counts, std::string(conjugate_keys) + ", samples: 10");
    CHECK_THAT(all_warnings(few), Says("unreliable") && Says("raise `samples`"));
}

Prior lognormal_prior(double median, double sd) {
    return {*std::ranges::find(distribution_families(), "lognormal", &DistributionFamily::name),
            std::array{std::log(median), sd},
            {}};
}

// Talts, Betancourt, Simpson, Vehtari and Gelman (2018): where the truth is drawn from the prior,
// its rank among the posterior's draws is uniform.
TEST_CASE("The posterior is calibrated on simulated outbreaks") {
    constexpr int replicates = 200;
    constexpr std::size_t bins = 8;
    constexpr std::size_t thinning = 4;
    constexpr std::size_t kept = 4 * bins - 1;
    // Logistic growth, which has a closed form to simulate from.
    ModelSpec spec;
    spec.parameters = {{{"r"}, Written{"0.5"}}, {{"K"}, Written{"200"}}};
    spec.initial = {{{"C"}, Written{"5"}}};
    spec.equations = {{{"C"}, {"r*C*(1 - C/K)"}}};
    const Registry registry(bundled_plugins());
    InferRequest request{{.id = "p",
                          .scenario = std::make_shared<Scenario>(Scenario{.spec = spec}),
                          .method = MethodChoice(registry.method({"taylor"})),
                          .wanted = {{.name = {"r"}, .prior = lognormal_prior(0.5, 0.3)},
                                     {.name = {"K"}, .prior = lognormal_prior(200, 0.5)}},
                          .columns = {{.name = "cases",
                                       .value = {"increase(C)"},
                                       .loss = LossKind::negative_binomial,
                                       .spread_prior = lognormal_prior(8, 0.7)}}},
                         1,
                         {.warmup = 200, .samples = kept * thinning}};

    std::mt19937_64 engine(1);
    const std::array<std::string, 3> names{"r", "K", "dispersion"};
    std::array<std::array<double, bins>, 3> ranks{};
    for (int replicate = 0; replicate < replicates; ++replicate) {
        const std::array truth{std::lognormal_distribution(std::log(0.5), 0.3)(engine),
                               std::lognormal_distribution(std::log(200.0), 0.5)(engine),
                               std::lognormal_distribution(std::log(8.0), 0.7)(engine)};
        const auto total = [&](double t) {
            return truth[1] / (1 + (truth[1] / 5 - 1) * std::exp(-truth[0] * t));
        };
        std::vector<DataRow> rows;
        for (int day = 1; day <= 10; ++day) {
            const double t = day;
            const double mean =
                (total(t) - total(t - 1)) * std::gamma_distribution(truth[2], 1 / truth[2])(engine);
            const double count = std::poisson_distribution(mean)(engine);
            rows.push_back(
                {{t - 1, t}, count < 3 ? Observation{3, Censoring::below} : Observation{count}});
        }
        request.series = {{.columns = {rows}}};
        request.search.seed = static_cast<std::uint64_t>(replicate);
        Study study({registry});
        study.ask(request);
        REQUIRE(study.failures.empty());
        for (std::size_t j = 0; j < names.size(); ++j) {
            const Column& draws = study.results.find("p.draws")->at(names[j]);
            std::size_t rank = 0;
            for (std::size_t k = 0; k < draws.size(); k += thinning) {
                rank += draws.number(k) < truth[j] ? 1 : 0;
            }
            ++ranks[j][rank * bins / (kept + 1)];
        }
    }
    for (std::size_t j = 0; j < names.size(); ++j) {
        const double expected = static_cast<double>(replicates) / bins;
        double chi_square = 0;
        for (const double count : ranks[j]) {
            chi_square += std::pow(count - expected, 2) / expected;
        }
        INFO(names[j]);
        // The 99.9% point with 7 degrees of freedom.
        CHECK(chi_square < 24.32);
    }
}

} // namespace
} // namespace episolve::test
