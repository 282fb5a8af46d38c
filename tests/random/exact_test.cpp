// Paths of jumps, against the master equation and distributions in closed form.
#include "samples.hpp"

#include <functional>

using namespace episolve::test;

namespace {

constexpr std::size_t people = 16;

/// The chance of each number of susceptibles at t = 6 in SIR, from 14 susceptible and 2 infected,
/// by the midpoint rule on the master equation. Infection goes at beta(t, S, I) S I.
std::vector<double> master_equation(const std::function<double(double, double, double)>& beta) {
    constexpr std::size_t side = people + 1;
    const auto advanced = [&](std::vector<double> p, const std::vector<double>& at, double t,
                              double h) {
        for (std::size_t s = 0; s < side; ++s) {
            for (std::size_t i = 1; s + i < side; ++i) {
                const auto S = static_cast<double>(s);
                const auto I = static_cast<double>(i);
                const double infection = h * beta(t, S, I) * S * I * at[s * side + i];
                const double recovery = h * 0.5 * I * at[s * side + i];
                p[s * side + i] -= infection + recovery;
                p[s * side + i - 1] += recovery;
                p[s == 0 ? 0 : (s - 1) * side + i + 1] += infection;
            }
        }
        return p;
    };
    std::vector<double> p(side * side);
    p[14 * side + 2] = 1;
    constexpr double h = 0.002;
    for (int k = 0; k < 3000; ++k) {
        const double middle = (k + 0.5) * h;
        p = advanced(p, advanced(p, p, middle, h / 2), middle, h);
    }
    std::vector<double> chances(side);
    for (std::size_t k = 0; k < p.size(); ++k) {
        chances[k / side] += p[k];
    }
    return chances;
}

std::vector<double> susceptibles(const std::string& method, const std::string& beta,
                                 const std::string& events = "[]") {
    return run_well("model:\n  parameters: {b: 0.1, w: {times: [0, 2, 6], values: [0, 0.2, 0]}}\n"
                    "  initial: {S: 14, I: 2, R: 0}\n  flows: {S -> I: '" +
                    beta + "*S*I', I -> R: I/2}\n  events: " + events +
                    "\ntime: {to: 6}\nsteps: [sweep: {id: w, method: " + method +
                    ", replicates: 20000, measure: {s: final(S)}}]")
        .numbers("w", "s");
}

} // namespace

TEST_CASE("Paths follow the master equation") {
    const std::string method =
        GENERATE("gillespie", "tau-leap", "tau-leap, options: {step: 0.03125}");
    CAPTURE(method);
    check_distribution(susceptibles(method, "b"),
                       master_equation([](double, double, double) { return 0.1; }));
    check_distribution(
        susceptibles(method, "b*(1 - cos(2*t))"),
        master_equation([](double t, double, double) { return 0.1 * (1 - std::cos(2 * t)); }));
}

TEST_CASE("gillespie is exact with tables, events and conditions") {
    check_distribution(
        susceptibles("gillespie", "w"),
        master_equation([](double t, double, double) { return t < 2 ? 0.1 * t : 0.05 * (6 - t); }));
    check_distribution(
        susceptibles("gillespie", "b", "[{at: 1, set: {b: 0.02}}]"),
        master_equation([](double t, double, double) { return t < 1 ? 0.1 : 0.02; }));
    check_distribution(
        susceptibles("gillespie", "if(I >= 4, 0.02, b)"),
        master_equation([](double, double, double I) { return I >= 4 ? 0.02 : 0.1; }));
    check_distribution(
        susceptibles("gillespie", "b", "[{when: S < 11, set: {b: 0.02}}]"),
        master_equation([](double, double S, double) { return S < 11 ? 0.02 : 0.1; }));
    check_distribution(
        susceptibles("gillespie", "if(I > t, 0.02, b)"),
        master_equation([](double t, double, double I) { return I > t ? 0.02 : 0.1; }));
}

TEST_CASE("A narrow pulse of arrivals is not missed") {
    const std::string method = GENERATE("gillespie", "tau-leap");
    const Ran ran = run_well("model: {initial: {X: 0}, flows: {-> X: 100*exp(-(t - 2000)^2)}}\n"
                             "time: {to: 3650, points: 2}\nsteps: [sweep: {id: w, method: " +
                             method + ", replicates: 500, measure: {x: final(X)}}]");
    check_mean(ran.numbers("w", "x"), 100 * std::sqrt(M_PI));
}

TEST_CASE("Stages, counts and dimensions move whole people") {
    const Ran ran = run_well(R"yaml(
model:
  groups: {age: [young, old]}
  shapes: {B: []}
  initial: {A: [20, 10], B: 0}
  flows: [A -> B: {rate: A/5, stages: 3, count: left}]
time: {to: 6}
steps: [sweep: {id: w, method: gillespie, replicates: 20000, measure: {b: final(B), old: "final(left[old])"}}]
)yaml");
    const double passed = 1 - std::exp(-3.6) * (1 + 3.6 + 3.6 * 3.6 / 2);
    check_distribution(ran.numbers("w", "b"), binomial_chances(30, passed));
    check_distribution(ran.numbers("w", "old"), binomial_chances(10, passed));
}

TEST_CASE("A quantity that hundreds of rates read is followed exactly") {
    // X is a Yule process, whatever groups its members are in.
    const Ran ran = run_well(R"yaml(
model:
  groups: {patch: 500}
  initial: {X: 0, "X[1]": 1}
  flows: {-> X: sum(X)/500}
time: {to: 2}
steps: [sweep: {id: w, method: gillespie, replicates: 3000, measure: {x: final(sum(X))}}]
)yaml");
    std::vector<double> geometric{0, std::exp(-2.0)};
    while (geometric.size() < 60) {
        geometric.push_back(geometric.back() * (1 - std::exp(-2.0)));
    }
    check_distribution(ran.numbers("w", "x"), geometric);
}

TEST_CASE("Leaps give a large population its mean and its spread") {
    const Ran ran = run_well(R"yaml(
model: {initial: {A: 1e6, B: 0}, flows: {A -> B: A/5}}
time: {to: 6}
steps: [sweep: {id: w, method: tau-leap, replicates: 2000, measure: {b: final(B)}}]
)yaml");
    const double p = 1 - std::exp(-1.2);
    CHECK_THAT(mean_of(ran.numbers("w", "b")), WithinRel(1e6 * p, 5e-4));
    CHECK_THAT(variance_of(ran.numbers("w", "b")), WithinRel(1e6 * p * (1 - p), 0.15));
}

TEST_CASE("Leaps that are far too long keep counts whole and not negative, and are warned of") {
    const Ran ran = run_well(R"yaml(
model: {initial: {A: 9, B: 0}, flows: {A -> B: 5*A, B -> A: B}}
time: {to: 10}
steps: [sweep: {id: w, method: tau-leap, options: {step: 1}, replicates: 200, measure: {a: min(A), all: final(A + B)}}]
)yaml");
    CHECK(std::ranges::min(ran.numbers("w", "a")) == 0);
    CHECK(ran.numbers("w", "all") == std::vector<double>(200, 9));
    CHECK_THAT(ran.err, Says("more than half the time"));
}

TEST_CASE("Measures along a path, and extinction, have their known means") {
    const Ran ran = run_well(R"yaml(
model: {initial: {I: 3}, flows: {I ->: 2*I}, infected: [I]}
time: {to: 30, step: 0.5}
steps:
  - sweep: {id: w, method: gillespie, replicates: 20000, bands: [I], measure: {days: integral(I), timed: integral(t*I)}}
)yaml");
    check_mean(ran.numbers("w", "days"), 1.5);
    check_mean(ran.numbers("w", "timed"), 0.75);
    CHECK(ran.texts("w.outbreak", "quantity")[1] == "mean time of extinction");
    CHECK_THAT(ran.numbers("w.outbreak", "value")[1], WithinRel(11.0 / 12, 0.02));
    CHECK_THAT(ran.numbers("w.outbreak", "value")[2],
               WithinRel(-std::log(1 - std::cbrt(0.5)) / 2, 0.02));
    CHECK_THAT(ran.numbers("w.deterministic", "value")[1], WithinRel(3 * std::exp(-1.0), 1e-8));
}

TEST_CASE("One imported case starts an outbreak with the chance of a branching process") {
    const Ran ran = Scratch().run_file(source_dir() / "examples/imported-case.yaml");
    REQUIRE(ran.status == 0);
    const std::vector<double>& r0 = ran.numbers("chance.means", "R0");
    for (std::size_t row = 0; row < r0.size(); ++row) {
        CHECK_THAT(ran.numbers("chance.means", "mean")[row], WithinAbs(1 - 1 / r0[row], 0.04));
    }
    CHECK(r0.size() >= 10);
}
