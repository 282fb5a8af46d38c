// Narrow smooth features, each with its integral in closed form.
#include "solve/solved.hpp"

#include <cmath>
#include <numbers>

namespace episolve::test {
namespace {

struct NarrowFeature {
    std::string rate;
    /// Over t from 0 to 3650.
    double integral = 0;
};

std::vector<NarrowFeature> narrow_features() {
    const double pi = std::numbers::pi;
    const double mean_of_cosine_power =
        std::exp(std::lgamma(2000.5) - std::lgamma(2001)) / std::sqrt(pi);
    return {{"exp(-((t - 2000)/3)^2)", 3 * std::sqrt(pi)},
            {"exp(-(t^2 - 4000*t + 4e6)/9)", 3 * std::sqrt(pi)},
            {"1e100*exp(-100*log(10) - ((t - 2000)/3)^2)", 3 * std::sqrt(pi)},
            {"exp(-((t - 1234)/2)^10)", 4 * std::tgamma(1.1)},
            {"1/(1 + ((t - 1234)/2)^20)", 4 * (pi / 20) / std::sin(pi / 20)},
            {"(tanh(5*(t - 2000)) - tanh(5*(t - 2010)))/2", 10},
            {"1/(1 + exp(-8*(t - 700)))/(1 + exp(8*(t - 706)))", 6},
            {"1 - tanh(t - 3000)^2", 2},
            {"sin(pi*t/365)^4000", 3650 * mean_of_cosine_power},
            {"exp(-((clock - 2000)/3)^2)", 3 * std::sqrt(pi)},
            {"exp(-((t - 2000)/0.1)^2) > exp(-1)", 0.2}};
}

TEST_CASE("No adaptive method steps over a narrow feature") {
    const std::string method = GENERATE("taylor", "dop853", "dopri5", "bdf");
    for (const NarrowFeature& feature : narrow_features()) {
        INFO(method << " on " << feature.rate);
        const Solved run("initial: {X: 1, clock: 0}, equations: {clock: 1, X: '" + feature.rate +
                             "'}",
                         "to: 3650", "method: " + method);
        CHECK_THAT(run.last("X"), WithinRel(1 + feature.integral, 1e-6));
    }
}

TEST_CASE("A sweep sees a narrow feature in a rate and in a measure, in lanes and alone") {
    const std::string method = GENERATE("taylor", "dop853");
    for (const NarrowFeature& feature : narrow_features()) {
        for (const bool in_rate : {true, false}) {
            INFO(method << " on " << feature.rate << (in_rate ? " as a rate" : " as a measure"));
            const std::string rate = "a*(" + feature.rate + ")";
            const Ran ran =
                Scratch().run("model: {parameters: {a: 1}, initial: {X: 0, clock: 0}, equations: "
                              "{clock: 1, X: '" +
                              (in_rate ? rate : "a") +
                              "'}}\ntime: {to: 3650}\nsteps: [sweep: {id: w, method: " + method +
                              ", over: {a: [1, 2]}, measure: {m: '" +
                              (in_rate ? "final(X)" : "integral(" + rate + ")") + "'}}]");
            CHECK_THAT(ran.numbers("w", "m").at(1), WithinRel(2 * feature.integral, 1e-6));
        }
    }
}

TEST_CASE("A short max_step does not make the right answer unreliable") {
    const Solved run("initial: {S: 1000, V: 0}, flows: {S -> V: "
                     "(0.3/3650 + 0.5/(3*sqrt(pi))*exp(-((t - 2000)/3)^2))*S}",
                     "to: 3650", "options: {max_step: 3}");
    CHECK_THAT(run.last("V"), WithinRel(-1000 * std::expm1(-0.8), 1e-9));
}

TEST_CASE("A slow season takes no more steps than its accuracy needs") {
    const Solved run("initial: {y: 1}, equations: {y: 1e-3*cos(2*pi*t/365)*y}", "to: 365");
    CHECK_THAT(run.last("y"), WithinRel(1, 1e-10));
    CHECK(run.numbers("runs", "steps").at(0) < 12);
}

TEST_CASE("A measure is not chased into underflow") {
    const Ran ran = Scratch().run(R"(
model: {parameters: {k: 1}, initial: {y: 1}, equations: {y: -k*y}}
time: {to: 5000}
steps: [sweep: {id: w, method: dop853, over: {k: [0.5]}, measure: {m: integral(y^2)}}])");
    CHECK_THAT(ran.numbers("w", "m").at(0), WithinRel(1, 1e-8));
}

TEST_CASE("An event located within rounding of a row's time belongs to that row") {
    const std::string method = GENERATE("taylor", "dop853");
    const std::string period = GENERATE("7", "0.1", "1/3");
    const Solved run(
        "initial: {X: 0, clock: 0}, equations: {X: 0, clock: 1}, events: [{when: clock >= " +
            period + ", set: {X: X + 1, clock: 0}}]",
        "to: 300*" + period + ", step: " + period, "method: " + method);
    REQUIRE(run.column("X").size() == 301);
    for (std::size_t row = 0; row <= 300; ++row) {
        REQUIRE(run.column("X")[row] == static_cast<double>(row));
    }
}

TEST_CASE("Many thresholds on one state are each met, on the way up and on the way down") {
    std::string events;
    for (int k = 1; k < 50; ++k) {
        const std::string threshold = std::to_string(k) + "/50";
        events += "{when: x > " + threshold + ", set: {up: up + 1}}, {when: x <= " + threshold +
                  " and t > 1, set: {down: down + 1}}, ";
    }
    const Solved run(
        "initial: {x: 0, up: 0, down: 0}, equations: {x: cos(t), up: 0, down: 0}, events: [" +
            events + "]",
        "to: 2*pi");
    CHECK(run.last("up") == 49);
    // Those above sin(1) hold already as t passes 1, and so fire twice.
    CHECK(run.last("down") == 49 + 7);
    CHECK_THAT(run.event_times().front(), WithinRel(std::asin(0.02), 1e-9));
    CHECK_THAT(run.event_times().back(), WithinRel(std::numbers::pi - std::asin(0.02), 1e-9));
}

} // namespace
} // namespace episolve::test
