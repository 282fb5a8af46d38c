#include "analysis/outcomes.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>

namespace episolve::test {
namespace {

Ran fitted(const std::string& model, const std::string& csv, const std::string& keys,
           const std::string& later_steps = "") {
    const Scratch scratch;
    scratch.write("data.csv", csv);
    return scratch.run("model: " + model + "\nsteps:\n  - fit: {id: f, data: {file: data.csv}, " +
                       keys + "}\n" + later_steps);
}

double of_estimate(const Ran& ran, const std::string& name, const char* column = "estimate") {
    return looked_up(ran, "f", "parameter", name, column);
}

std::string csv_of(const std::string& header, int rows,
                   const std::function<double(double)>& curve) {
    std::string csv = header + "\n";
    for (int t = 1; t <= rows; ++t) {
        csv += fmt::format("{},{}\n", t, curve(t));
    }
    return csv;
}

/// I and the cumulative cases of an SIR epidemic on each day from 0, by a plain Runge-Kutta loop.
std::vector<std::array<double, 2>> simulated_sir(double beta, double gamma, double n, double first,
                                                 int days) {
    using Pair = std::array<double, 2>;
    const auto rates = [&](const Pair& y, const Pair& slope, double h) {
        const double i = y[0] + h * slope[0];
        const double incidence = beta * (n - first - y[1] - h * slope[1]) * i;
        return Pair{incidence - gamma * i, incidence};
    };
    std::vector<Pair> path{{first, 0}};
    constexpr double h = 0.005;
    for (int day = 0; day < days; ++day) {
        Pair y = path.back();
        for (int step = 0; step < 200; ++step) {
            const Pair a = rates(y, {}, 0);
            const Pair b = rates(y, a, h / 2);
            const Pair c = rates(y, b, h / 2);
            const Pair d = rates(y, c, h);
            for (const std::size_t k : {0U, 1U}) {
                y[k] += h / 6 * (a[k] + 2 * b[k] + 2 * c[k] + d[k]);
            }
        }
        path.push_back(y);
    }
    return path;
}

constexpr const char* line_model = "{parameters: {b: 1}, initial: {y: 1}, equations: {y: b}}";
constexpr const char* line_data = "t,y\n1,3.1\n2,4.9\n3,7.2\n4,8.8\n5,11.0\n";

TEST_CASE("Least squares on a straight line gives the textbook regression") {
    const Ran ran = fitted(line_model, line_data,
                           "observe: {y: y}, estimate: {b: {lower: -9}, y: {bounds: [-9, 9]}}");
    // Sxx = 10, Sxy = 19.7 and Syy = 38.9; Student's t for 3 degrees of freedom is 3.18244630528.
    const double squares = 38.9 - 19.7 * 19.7 / 10;
    const double error = std::sqrt(squares / 3 / 10);
    CHECK_THAT(of_estimate(ran, "b"), WithinRel(1.97, 1e-9));
    CHECK_THAT(of_estimate(ran, "y"), WithinRel(7 - 3 * 1.97, 1e-9));
    CHECK_THAT(of_estimate(ran, "b", "std_error"), WithinRel(error, 1e-9));
    CHECK_THAT(of_estimate(ran, "b", "upper"), WithinRel(1.97 + 3.18244630528 * error, 1e-9));
    CHECK_THAT(ran.numbers("f.correlations", "correlation")[0],
               WithinRel(-3 / std::sqrt(11), 1e-9));
    CHECK_THAT(named_value(ran, "f.summary", "loss"), WithinRel(squares, 1e-9));
    CHECK_THAT(named_value(ran, "f.summary", "aic"),
               WithinRel(5 * std::log(2 * std::numbers::pi * squares / 5) + 5 + 6, 1e-9));
    CHECK_THAT(ran.numbers("f.curve", "upper").back(),
               WithinRel(10.94 + 3.18244630528 * std::sqrt(squares / 3 * (0.2 + 0.4)), 1e-9));
    CHECK(ran.warnings.empty());
}

TEST_CASE("A constant rate of counts is their mean, and a missing row still ends an interval") {
    const std::string data = "t,n\n1,2\n2,NA\n3,19\n4,0\n5,7\n";
    const std::string keys = "observe: {n: increase(y)}, estimate: [b], loss: ";
    const Ran poisson = fitted(line_model, data, keys + "poisson");
    CHECK_THAT(of_estimate(poisson, "b"), WithinRel(7, 1e-8));
    CHECK_THAT(of_estimate(poisson, "b", "std_error"), WithinRel(std::sqrt(7.0 / 4), 1e-8));
    CHECK_THAT(named_value(poisson, "f.summary", "loss"),
               WithinRel(28 - 28 * std::log(7) + std::log(2 * 121645100408832000.0 * 5040), 1e-10));
    CHECK_THAT(all_warnings(poisson), Says("negative-binomial"));

    // With k = 1 the counts are geometric.
    const Ran geometric = fitted(line_model, data, keys + "negative-binomial, dispersion: 1");
    CHECK_THAT(of_estimate(geometric, "b", "std_error"), WithinRel(std::sqrt(56.0 / 4), 1e-8));
    CHECK_THAT(named_value(geometric, "f.summary", "loss"),
               WithinRel(4 * std::log(8) + 28 * std::log(8.0 / 7), 1e-10));

    // The likelihood equation of k: the sum of 1/(k + j) over j below each count is n log(1 + 7/k).
    const double k =
        of_estimate(fitted(line_model, data, keys + "negative-binomial"), "dispersion");
    double score = 0;
    for (const int count : {2, 19, 0, 7}) {
        for (int j = 0; j < count; ++j) {
            score += 1 / (k + j);
        }
    }
    CHECK_THAT(score, WithinRel(4 * std::log1p(7 / k), 1e-6));
}

TEST_CASE("Rates of very different size, an initial value and two columns need no care") {
    const auto path = simulated_sir(1e-8, 0.2, 5e7, 40, 80);
    std::string csv = "day,ill,new\n";
    for (std::size_t day = 1; day < path.size(); ++day) {
        csv += fmt::format("{},{},{}\n", day, day % 3 == 0 ? "" : fmt::format("{}", path[day][0]),
                           path[day][1] - path[day - 1][1]);
    }
    const Ran ran =
        fitted(R"({parameters: {beta: 2e-8, gamma: 0.5}, initial: {S: 5e7 - I, I: 5},
        flows: {S -> I: beta*S*I, I ->: gamma*I}, infected: [I]})",
               csv, "observe: {ill: I, new: -increase(S)}, estimate: [beta, gamma, I]",
               "  - analyze: {use: f}\n  - solve: {use: f, time: {to: 80, step: 80}}\n");
    CHECK_THAT(of_estimate(ran, "beta"), WithinRel(1e-8, 1e-7));
    CHECK_THAT(of_estimate(ran, "gamma"), WithinRel(0.2, 1e-7));
    CHECK_THAT(of_estimate(ran, "I"), WithinRel(40, 1e-6));
    CHECK_THAT(named_value(ran, "analyze", "R0"), WithinRel(2.5, 1e-7));
    CHECK_THAT(ran.numbers("taylor", "I").back(), WithinRel(path.back()[0], 1e-6));
}

TEST_CASE("The day of an intervention is found, also where it makes a corner") {
    const char* model = R"({parameters: {r: 0.2, day: 4}, initial: {y: 1}, equations: {y: r*y},
        events: [{at: day, set: {r: -r}}]})";
    const std::string keys = "observe: {y: y}, estimate: [r, day]";
    const auto tent = [](double t, double day) {
        return std::exp(0.3 * (day - std::abs(t - day)));
    };
    const Ran exact =
        fitted(model, csv_of("t,y", 12, [&](double t) { return tent(t, 6.4); }), keys);
    CHECK_THAT(of_estimate(exact, "day"), WithinRel(6.4, 1e-7));

    const Ran corner = fitted(
        model, csv_of("t,y", 12, [&](double t) { return tent(t, 6) + (t == 6 ? 1 : 0); }), keys);
    CHECK_THAT(of_estimate(corner, "day"), WithinRel(6, 1e-6));
    CHECK_THAT(all_warnings(corner), Says("corner in day"));
}

TEST_CASE("An estimate may rest on a bound, and leave one") {
    const Ran capped =
        fitted(line_model, line_data, "observe: {y: y}, estimate: {b: {upper: 1.5}, y: 1}");
    CHECK(of_estimate(capped, "b") == 1.5);
    CHECK(std::isnan(of_estimate(capped, "b", "std_error")));
    CHECK_THAT(of_estimate(capped, "y"), WithinRel(7 - 3 * 1.5, 1e-8));
    CHECK_THAT(all_warnings(capped), Says("b rests on its upper bound"));

    const Ran falling =
        fitted(line_model, "t,y\n1,5\n2,4\n3,3.3\n", "observe: {y: y}, estimate: [b, y]");
    CHECK(of_estimate(falling, "b") == 0);
    CHECK_THAT(of_estimate(falling, "y"), WithinRel(4.1, 1e-8));
    CHECK_THAT(all_warnings(falling), Says("b rests on its lower bound"));

    const Ran from_zero = fitted(line_model, line_data, "observe: {y: y}, estimate: {b: 0, y: 0}");
    CHECK_THAT(of_estimate(from_zero, "b"), WithinRel(1.97, 1e-8));
}

TEST_CASE("What the data cannot determine is named, and the rest keeps its errors") {
    const Ran ran =
        fitted("{parameters: {b: 1, c: 1, idle: 0}, initial: {y: 1}, equations: {y: b*c}}",
               line_data, "observe: {y: y}, estimate: [b, c, idle, y]");
    CHECK_THAT(all_warnings(ran), Says("b, c cannot be told apart") && Says("idle has no effect"));
    CHECK(std::isnan(of_estimate(ran, "b", "std_error")));
    CHECK_THAT(of_estimate(ran, "b") * of_estimate(ran, "c"), WithinRel(1.97, 1e-8));
    CHECK_THAT(of_estimate(ran, "y", "std_error"), WithinRel(std::sqrt(0.091 / 3 * 1.1), 1e-7));
}

TEST_CASE("A trial point past a pole is a rejected step, and a start past it a failure") {
    const char* model = "{parameters: {k: 0.05}, initial: {y: 1}, equations: {y: k*y^2}}";
    const std::string csv = csv_of("t,y", 10, [](double t) { return 1 / (1 - 0.098 * t); });
    CHECK_THAT(of_estimate(fitted(model, csv, "observe: {y: y}, estimate: [k]"), "k"),
               WithinRel(0.098, 1e-8));

    const Ran bad = fitted(model, csv, "observe: {y: y}, estimate: {k: 0.2}",
                           "  - solve: {use: f, time: {to: 1}}\n");
    CHECK(bad.status == 1);
    CHECK_THAT(all_warnings(bad), Says("starting values") && Says("which failed"));
    CHECK(bad.tables.count("f") == 0);
}

TEST_CASE("Not converging is a failure") {
    const Ran ran =
        fitted(line_model, line_data, "observe: {y: y}, estimate: {b: 900}, max_evaluations: 2");
    CHECK(ran.status == 1);
    CHECK_THAT(all_warnings(ran), Says("did not converge"));
    const Ran impossible = fitted(line_model, "t,n\n1,1\n2,3\n3,5\n",
                                  "observe: {n: y*(t > 1)}, estimate: [b], loss: poisson");
    CHECK(impossible.status == 1);
    CHECK_THAT(all_warnings(impossible), Says("cannot give the count 1"));
    const Ran empty =
        fitted("{parameters: {b: 1}, initial: {y: 0}, equations: {y: b}}", "t,n\n1,0\n2,0\n3,0\n",
               "observe: {n: y}, estimate: [b], loss: poisson");
    CHECK(empty.status == 1);
    CHECK_THAT(all_warnings(empty), Says("every count is 0"));
}

TEST_CASE("Seeded starts get out of a local minimum, and repeat") {
    const char* model = "{parameters: {w: 2.5}, initial: {y: 0}, equations: {y: w*cos(w*t)}}";
    const std::string csv = csv_of("t,y", 12, [](double t) { return std::sin(0.7 * t); });
    const std::string keys = "observe: {y: y}, estimate: {w: {lower: 0.3, upper: 3}}";
    CHECK(of_estimate(fitted(model, csv, keys), "w") > 2);
    const Ran many = fitted(model, csv, keys + ", starts: 20, seed: 5");
    CHECK_THAT(of_estimate(many, "w"), WithinRel(0.7, 1e-8));
    CHECK(fitted(model, csv, keys + ", starts: 20, seed: 5").numbers("f.starts", "from") ==
          many.numbers("f.starts", "from"));
}

TEST_CASE("A first increase with no known beginning is left out") {
    const Ran ran =
        fitted(line_model, "t,n\n30,4\n31,4\n32,4\n", "observe: {n: increase(y)}, estimate: [b]");
    CHECK_THAT(of_estimate(ran, "b"), WithinRel(4, 1e-8));
    CHECK_THAT(all_warnings(ran), Says("n at t = 30 is left out"));
}

TEST_CASE("Bad input to a fit is refused before it runs") {
    const char* model =
        "{parameters: {beta: 1, wave: sin(t)}, initial: {y: 1}, equations: {y: beta}}";
    const std::vector<std::array<std::string, 3>> cases{
        {line_data, "observe: {y: y}, estimate: [betta]", "did you mean 'beta'"},
        {line_data, "observe: {y: y}, estimate: [beta, beta]", "twice"},
        {line_data, "observe: {y: y}, estimate: [wave]", "varies with time"},
        {line_data, "observe: {y: increase(y)*z}, estimate: [beta]", "'z'"},
        {line_data, "observe: {cases: y}, estimate: [beta]", "cases"},
        {line_data, "observe: {y: y}, estimate: {beta: {start: 3, upper: 2}}",
         "outside its bounds"},
        {"t,y\n1,2\n", "observe: {y: y}, estimate: [beta, y]", "too few"},
        {"t,y\n-1,2\n1,3\n", "observe: {y: y}, estimate: [beta]", "before the model starts"},
        {"t,y\n1,2\n2,-3\n", "observe: {y: y}, estimate: [beta], loss: poisson", "data.csv:3"}};
    for (const auto& each : cases) {
        const Ran ran = fitted(model, each[0], each[1]);
        CHECK(ran.status == 2);
        CHECK_THAT(ran.err, Says(each[2]));
    }
}

TEST_CASE("On simulated data, 95% intervals cover the true values about 95% of the time") {
    // Overdispersed incidence leaves beta and gamma on a ridge.
    const auto scenario = GENERATE(table<std::string, bool>({{"negative-binomial", true},
                                                             {"negative-binomial", false},
                                                             {"least-squares", false},
                                                             {"poisson", false}}));
    const std::string loss = std::get<0>(scenario);
    const bool of_prevalence = std::get<1>(scenario);
    constexpr int replicates = 300;
    const auto path = simulated_sir(1e-4, 0.25, 1e4, 10, 25);
    std::mt19937_64 engine(1);
    const auto draw = [&](double mean) -> double {
        if (loss == "least-squares") {
            return std::normal_distribution(mean, 20.0)(engine);
        }
        mean *= loss == "poisson" ? 1 : std::gamma_distribution(10.0, 0.1)(engine);
        return std::poisson_distribution(mean)(engine);
    };
    const Scratch scratch;
    std::string pipeline = R"(model:
  parameters: {beta: 1.5e-4, gamma: 0.4}
  initial: {S: 9990, I: 10}
  flows: {S -> I: beta*S*I, I ->: gamma*I}
steps:
)";
    for (int r = 0; r < replicates; ++r) {
        scratch.write(fmt::format("{}.csv", r), csv_of("day,cases", 25, [&](double t) {
                          const auto day = static_cast<std::size_t>(t);
                          return draw(of_prevalence ? path[day][0]
                                                    : path[day][1] - path[day - 1][1]);
                      }));
        pipeline += fmt::format("  - fit: {{id: f{0}, data: {{file: {0}.csv}}, loss: {1}, observe: "
                                "{{cases: {2}}}, estimate: [beta, gamma]}}\n",
                                r, loss, of_prevalence ? "I" : "-increase(S)");
    }
    const Ran ran = scratch.run(pipeline);
    INFO(loss << "\n" << all_warnings(ran));
    REQUIRE(ran.status == 0);
    const std::array truth{1e-4, 0.25};
    for (std::size_t j = 0; j < truth.size(); ++j) {
        double covered = 0;
        for (int r = 0; r < replicates; ++r) {
            const std::string id = fmt::format("f{}", r);
            covered +=
                ran.numbers(id, "lower")[j] < truth[j] && truth[j] < ran.numbers(id, "upper")[j];
        }
        // Three standard deviations of a binomial share.
        CHECK_THAT(covered / replicates, WithinAbs(0.95, 3 * std::sqrt(0.95 * 0.05 / replicates)));
    }
}

TEST_CASE("On a ridge, an interval ends where the profile of the loss has risen enough") {
    const auto observed = [](double t) {
        return 50 * std::exp(-0.2 * t) + (std::fmod(t, 2) == 0 ? 0.9 : -0.9);
    };
    std::string csv = "day,seen\n";
    for (int t = 8; t <= 13; ++t) {
        csv += fmt::format("{},{}\n", t, observed(t));
    }
    const Ran ran = fitted("{parameters: {k: 0.3}, initial: {x: 40}, equations: {x: -k*x}}", csv,
                           "observe: {seen: x}, estimate: [k, x]");
    REQUIRE_THAT(all_warnings(ran), Says("k and x can hardly be told apart"));
    // The solution is linear in its initial value, so the profile in k has a closed form.
    const auto least_loss = [&](double k) {
        double yy = 0, ye = 0, ee = 0;
        for (int t = 8; t <= 13; ++t) {
            yy += observed(t) * observed(t);
            ye += observed(t) * std::exp(-k * t);
            ee += std::exp(-2 * k * t);
        }
        return yy - ye * ye / ee;
    };
    const double minimum = least_loss(of_estimate(ran, "k"));
    const double student_t_with_4_degrees = 2.776445;
    for (const char* end : {"lower", "upper"}) {
        const double rise = least_loss(of_estimate(ran, "k", end)) - minimum;
        CHECK_THAT(std::sqrt(rise / (minimum / 4)), WithinRel(student_t_with_4_degrees, 2e-4));
    }
}

TEST_CASE("The outbreak example goes from simulated counts to a report") {
    const Scratch scratch;
    const Ran ran = scratch.run_file(source_dir() / "examples/outbreak/outbreak.yaml", "--out out");
    REQUIRE(ran.status == 0);
    const auto posterior = [&](const char* name, const char* column) {
        return looked_up(ran, "outbreak", "parameter", name, column);
    };
    CHECK(ran.warnings.empty());
    CHECK(posterior("beta", "q05") < 0.55);
    CHECK(posterior("beta", "q95") > 0.55);
    CHECK_THAT(named_value(ran, "threshold", "R0"),
               WithinRel(posterior("beta", "q50") / posterior("gamma", "q50"), 1e-10));
    CHECK(looked_up(ran, "forecast.differences", "measure", "ill", "q95") < 0);
    CHECK_THAT(read_file(scratch.path() / "out/report.html"),
               Says("The fit to total_cases") && Says("The posterior of beta"));
}

} // namespace
} // namespace episolve::test
