#include "inference/fits.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace episolve::test {
namespace {

constexpr double student_t_3 = 3.18244630528;

TEST_CASE("A binomial share is the pooled one, with the textbook's error") {
    const Ran ran = estimated("fit", steady_model, "t,yes,n\n1,3,10\n2,,\n3,12,40\n4,9,50\n5,0,0\n",
                              "observe: {yes: {value: b, loss: binomial, trials: n}}, estimate: "
                              "{b: 0.5}");
    CHECK_THAT(cell_of(ran, "b"), WithinRel(0.24, 1e-8));
    CHECK_THAT(cell_of(ran, "b", "std_error"), WithinRel(std::sqrt(0.24 * 0.76 / 100), 1e-7));
    CHECK(ran.numbers("f.residuals", "observed") == std::vector{0.3, 0.3, 0.18});
    CHECK(ran.warnings.empty());
}

TEST_CASE("Log-normal errors give the geometric mean, and Student's intervals of the logarithms") {
    const Ran ran = estimated("fit", steady_model, "t,x\n1,1\n2,2\n3,4\n4,8\n",
                              "observe: {x: b}, estimate: [b], loss: log-normal");
    const double sd = std::log(2) * std::sqrt(5.0 / 3);
    CHECK_THAT(cell_of(ran, "b"), WithinRel(std::sqrt(8), 1e-8));
    CHECK_THAT(cell_of(ran, "sd"), WithinRel(sd, 1e-8));
    CHECK_THAT(cell_of(ran, "b", "upper"),
               WithinRel(std::sqrt(8) * std::exp(student_t_3 * sd / 2), 1e-7));
    CHECK_THAT(ran.numbers("f.curve", "predicted_upper").back(),
               WithinRel(std::sqrt(8) * std::exp(student_t_3 * sd * std::sqrt(1.25)), 1e-7));
}

TEST_CASE("Columns with a loss of their own have their own spread, and the others share one") {
    const std::string csv = "t,fine,rough\n1,4.9,3\n2,5.1,13\n3,4.9,13\n4,5.1,3\n";
    const Ran shared =
        estimated("fit", steady_model, csv, "observe: {fine: b, rough: b}, estimate: [b]");
    CHECK_THAT(cell_of(shared, "b"), WithinRel(6.5, 1e-8));

    const Ran own = estimated("fit", steady_model, csv,
                              "observe: {fine: {value: b, loss: least-squares}, rough: {value: b, "
                              "loss: least-squares}}, estimate: {b: 5}");
    // The likelihood equation, with each variance at its maximum.
    const double b = cell_of(own, "b");
    CHECK_THAT((b - 5) / (0.01 + std::pow(b - 5, 2)),
               WithinRel((8 - b) / (25 + std::pow(b - 8, 2)), 1e-4));
    CHECK(cell_of(own, "sd[rough]") > 50 * cell_of(own, "sd[fine]"));
}

TEST_CASE("Censored cells enter the likelihood as such") {
    // A zero, and a count above zero: the likelihood is p (1 - p), where p = exp(-b).
    const Ran counts = estimated("fit", steady_model, "t,n\n1,<1\n2,>0\n",
                                 "observe: {n: increase(y)}, estimate: [b], loss: poisson");
    CHECK_THAT(cell_of(counts, "b"), WithinRel(std::log(2), 1e-6));
    CHECK_THAT(cell_of(counts, "b", "std_error"), WithinRel(std::sqrt(0.5), 1e-5));
    // By symmetry.
    const Ran values = estimated("fit", steady_model, "t,x\n1,<1\n2,>7\n3,3\n4,5\n",
                                 "observe: {x: b}, estimate: [b]");
    CHECK_THAT(cell_of(values, "b"), WithinRel(4, 1e-6));
}

TEST_CASE("With priors, a fit finds the posterior's mode") {
    const auto mode_under = [](const std::string& prior) {
        return estimated(
            "fit", steady_model, "t,n\n1,2\n2,5\n3,3\n",
            "observe: {n: increase(y)}, loss: poisson, estimate: {b: {prior: " + prior + "}}");
    };
    // Gamma priors are conjugate, and the log-uniform is their limit at shape 0.
    CHECK_THAT(cell_of(mode_under("{gamma: [4, 0.5]}"), "b"), WithinRel(13.0 / 5, 1e-6));
    CHECK_THAT(cell_of(mode_under("{gamma: [0.5, 2]}"), "b"), WithinRel(9.5 / 3.5, 1e-6));
    CHECK_THAT(cell_of(mode_under("{loguniform: [0.01, 100]}"), "b"), WithinRel(3, 1e-6));
    CHECK(cell_of(mode_under("{uniform: [5, 9]}"), "b") == 5);
    CHECK_THAT(cell_of(mode_under("{triangular: [2.9, 3, 3.1]}"), "b"), WithinRel(3, 1e-4));
    CHECK_THAT(all_warnings(mode_under("{normal: [0, 3]}")), Says("half of its prior"));

    const Ran normal =
        estimated("fit", steady_model, "t,x\n1,4\n2,6\n",
                  "observe: {x: b}, sd: 2, estimate: {b: {prior: {normal: [2, 1]}}}");
    CHECK_THAT(cell_of(normal, "b"), WithinRel(3, 1e-8));
    CHECK_THAT(cell_of(normal, "b", "std_error"), WithinRel(std::sqrt(1 / 1.5), 1e-8));
}

constexpr const char* two_regions = "region,t,n\nnorth,1,4\nsouth,1,30\nnorth,2,6\nsouth,2,34\n"
                                    "south,3,26\n";

TEST_CASE("A joint fit shares some estimates, and has others for each series") {
    const char* model = "{parameters: {b: 1, N: 1}, initial: {y: 0}, equations: {y: b*N}}";
    const std::string keys = "by: region, observe: {n: increase(y)}, loss: poisson, ";
    const Ran each = estimated("fit", model, two_regions, keys + "estimate: {b: {each: true}}",
                               "  - solve: {id: s, use: f.south, time: {to: 2}}\n");
    CHECK_THAT(cell_of(each, "b[north]"), WithinRel(5, 1e-8));
    CHECK_THAT(cell_of(each, "b[south]", "std_error"), WithinRel(std::sqrt(10), 1e-7));
    CHECK_THAT(each.numbers("s", "y").back(), WithinRel(60, 1e-8));
    CHECK(each.texts("f.curve", "series").back() == "south");

    const Ran given = estimated("fit", model, two_regions,
                                keys + "estimate: [b], given: {N: {north: 10, south: 60}}",
                                "  - solve: {id: s, use: f.north, time: {to: 1}}\n");
    CHECK_THAT(cell_of(given, "b"), WithinRel(0.5, 1e-8));
    CHECK_THAT(given.numbers("s", "y").back(), WithinRel(5, 1e-8));

    const Ran vague = estimated("fit", model, two_regions, keys + "estimate: {b: {each: true}}",
                                "  - solve: {use: f, time: {to: 2}}\n");
    CHECK_THAT(vague.err, Says("name one, as in f.north"));
}

TEST_CASE("A table's values are estimated, and a smoothness prior draws them together") {
    const char* model =
        "{parameters: {b: {times: [0, 1, 2], values: [1, 1, 1], interpolate: step}},"
        " initial: {y: 0}, equations: {y: b}}";
    const Ran ran =
        estimated("fit", model, "t,x\n1,2\n2,8\n",
                  "observe: {x: increase(y)}, sd: 1, estimate: {b: {smooth: 1, lower: -9}}",
                  "  - solve: {id: s, use: f, time: {to: 1}}\n");
    // The least of (a - 2)^2 + (b - 8)^2 + (b - a)^2 + (c - b)^2.
    CHECK_THAT(ran.numbers("f.tables", "estimate").at(1), WithinRel(6, 1e-7));
    CHECK_THAT(cell_of(ran, "b_3"), WithinRel(6, 1e-7));
    CHECK_THAT(cell_of(ran, "b_3", "std_error"), WithinRel(std::sqrt(2.0 / 3 + 1), 1e-7));
    CHECK_THAT(ran.numbers("s", "y").back(), WithinRel(4, 1e-7));
}

TEST_CASE("A forecast goes on past the data, with the textbook's prediction interval") {
    const Ran ran =
        estimated("fit", steady_model, "t,x\n2,9\n4,11\n6,13\n8,7\n9,500\n",
                  "observe: {x: increase(y)}, estimate: [b], time: {to: 8}, forecast: 13");
    CHECK(ran.numbers("f.curve", "t") == std::vector<double>{2, 4, 6, 8, 10, 12});
    CHECK_THAT(ran.numbers("f.curve", "predicted_lower").back(),
               WithinRel(10 - student_t_3 * std::sqrt(20.0 / 3 * 1.25), 1e-8));
}

TEST_CASE("A sweep draws from a fit's joint distribution, if it has one") {
    const std::string line = "t,x\n1,3.1\n2,4.9\n3,7.2\n4,8.8\n5,11.0\n";
    const std::string sweep =
        "  - sweep: {id: w, draws: f, samples: 10000, time: {to: 3}, measure: "
        "{x: final(y)}}\n";
    const Ran ran =
        estimated("fit", steady_model, line,
                  "observe: {x: y}, sd: 0.5, estimate: {b: {lower: -9}, y: {lower: -9}}", sweep);
    // At the mean time, the errors of the slope and the intercept cancel to that of a mean.
    CHECK_THAT(ran.numbers("w.summary", "mean").front(), WithinAbs(7, 0.01));
    CHECK_THAT(ran.numbers("w.summary", "sd").front(), WithinRel(0.5 / std::sqrt(5), 0.03));

    const Ran ridge =
        estimated("fit", "{parameters: {b: 1, c: 1}, initial: {y: 0}, equations: {y: b*c}}", line,
                  "observe: {x: y}, estimate: [b, c]", sweep);
    CHECK(ridge.status == 1);
    CHECK_THAT(all_warnings(ridge), Says("the data do not determine b, c"));
}

TEST_CASE("Each increase is taken over its own period") {
    const std::string keys = "observe: {n: increase(y)}, estimate: [b], loss: poisson";
    const Ran gaps =
        estimated("fit", steady_model, "t,n\n1,3\n2,5\n5,4\n", keys, "", ", period: 1");
    CHECK_THAT(cell_of(gaps, "b"), WithinRel(4, 1e-8));
    const Ran totals = estimated("fit", steady_model, "t,n\n3,100\n4,\n5,109\n8,120\n", keys, "",
                                 ", cumulative: [n]");
    CHECK_THAT(cell_of(totals, "b"), WithinRel(4, 1e-8));
}

TEST_CASE("Starts give the same tables on any number of threads") {
    const auto on = [](const char* threads) {
        return estimated("fit", "{parameters: {w: 2.5}, initial: {y: 0}, equations: {y: cos(w*t)}}",
                         "t,y\n1,0.9\n2,1.4\n3,1.2\n4,0.5\n",
                         "observe: {y: y}, estimate: {w: {bounds: [0.3, 3]}}, starts: 9", "", "",
                         threads)
            .numbers("f.starts", "to");
    };
    CHECK(on("--threads 1") == on("--threads 3"));
}

TEST_CASE("A fit says when the solution at its estimates is unreliable") {
    const auto warnings_with = [](const std::string& step) {
        return all_warnings(estimated(
            "fit", "{parameters: {k: 1}, initial: {y: 1}, equations: {y: -k*y}}",
            "t,y\n1,0.37\n2,0.13\n3,0.05\n",
            "observe: {y: y}, estimate: [k], method: euler, options: {step: " + step + "}"));
    };
    CHECK_THAT(warnings_with("0.25"), Says("at the estimates: unreliable from"));
    CHECK_THAT(warnings_with("0.001"), !Says("unreliable"));
}

TEST_CASE("An estimated start of time is refused, and the event that is advised finds it") {
    const char* model = "{parameters: {t0: 0.5}, initial: {y: 0}, equations: {y: y}}";
    const std::string csv = fmt::format("t,y\n3,{}\n4,{}\n", std::exp(1.7), std::exp(2.7));
    const std::string keys = "observe: {y: y}, estimate: [t0], ";
    const Ran refused = estimated("fit", model, csv, keys + "time: {from: t0 + 1}");
    CHECK(refused.status == 2);
    CHECK_THAT(refused.err, Says("cannot depend on t0"));
    const Ran seeded = estimated("fit", model, csv, keys + "events: [{at: t0, set: {y: 1}}]");
    CHECK_THAT(cell_of(seeded, "t0"), WithinRel(1.3, 1e-7));
}

TEST_CASE("Bad losses, priors and series are refused before a fit runs") {
    const std::string step = GENERATE("fit", "infer");
    const std::vector<std::array<std::string, 2>> cases{
        {"observe: {n: {value: b, loss: binomial}}, estimate: [b]", "`trials`"},
        {"observe: {n: {value: b, loss: binomial, trials: 2}}, estimate: [b]", "only 2 trials"},
        {"observe: {n: b}, estimate: [b], loss: log-normal", "data.csv:3"},
        {"observe: {n: b}, estimate: [b], dispersion: 3", "goes with"},
        {"observe: {n: {value: b, loss: poisson, sd: 1}}, estimate: [b]", "goes with"},
        {"observe: {n: b}, estimate: {b: {prior: {gama: [1, 1]}}}", "did you mean 'gamma'"},
        {"observe: {n: b}, estimate: {b: {prior: {normal: [1, 0]}}}", "sd > 0"},
        {"observe: {n: b}, estimate: {b: {lower: 3, prior: {beta: [2, 2]}}}", "range of its prior"},
        {"observe: {n: b}, estimate: {b: {each: true}}", "add `by`"},
        {"observe: {n: b}, estimate: {b: {smooth: 1}}", "is for a table"},
        {"observe: {n: b}, estimate: [b], given: {y: {north: 1}}", "goes with `by`"},
        {"observe: {n: b}, estimate: [b], forecast: 1", "ends before the data"},
        {"observe: {n: increase(y)}, estimate: [b], forecast: 1e9", "rows in the forecast"}};
    for (const auto& [keys, message] : cases) {
        const Ran ran = estimated(step, steady_model, "t,n\n1,3\n2,0\n3,1\n", keys);
        INFO(keys);
        CHECK(ran.status == 2);
        CHECK_THAT(ran.err, Says(message));
    }
}

} // namespace
} // namespace episolve::test
