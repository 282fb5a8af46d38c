#include "papers/runs.hpp"
#include "solve/solved.hpp"

#include <fmt/core.h>

#include <boost/math/special_functions/lambert_w.hpp>
#include <numbers>

namespace episolve::test {
namespace {

/// Of x' = -x(t - tau) with a history of 1, by the method of steps.
double delayed_decay(double t, double tau) {
    long double sum = 1;
    for (int k = 1; k <= 150 && t > (k - 1) * tau; ++k) {
        sum += std::pow(static_cast<long double>((k - 1) * tau - t), k) / std::tgamma(k + 1.0L);
    }
    return static_cast<double>(sum);
}

std::string refusal(const std::string& model, const std::string& step = "solve: {}") {
    const Ran ran = Scratch().run("model: {" + model + "}\ntime: {to: 1}\nsteps: [" + step + "]\n");
    CHECK(ran.status == 2);
    return ran.err;
}

const std::string decay = "parameters: {tau: 1}, initial: {x: 1}, flows: {x ->: x(t - tau)}";

} // namespace

TEST_CASE("every kind of method follows a delay") {
    std::vector<Accuracy> methods = methods_for_switches;
    methods.insert(methods.end(), {{"method: euler, options: {step: 0.001}", 1e-2},
                                   {"method: dtm, options: {degree: 8}", 1e-12},
                                   {"method: vim", 1e-12},
                                   {"method: chebyshev", 1e-9}});
    for (const Accuracy& method : methods) {
        CAPTURE(method.solve);
        const Solved run("initial: {x: 1}, equations: {x: -x(t - 1)}", "to: 5.5", method.solve);
        CHECK_THAT(run.last("x"), WithinAbs(delayed_decay(5.5, 1), method.error));
    }
}

TEST_CASE("a fixed step keeps its order across the echoes of a kink") {
    const auto error = [](const std::string& step) {
        const Solved run("initial: {x: 1}, equations: {x: -x(t - 0.37)}", "to: 4",
                         "method: rk4, options: {step: " + step + "}");
        return std::abs(run.last("x") - delayed_decay(4, 0.37));
    };
    CHECK(std::log2(error("0.1") / error("0.025")) / 2 > 3.5);
}

TEST_CASE("a history is read before the start, and may differ from the initial value") {
    const Solved wave("initial: {x: sin(3)}, history: {x: sin(t)}, equations: {x: -x(t - pi/2)}",
                      "from: 3, to: 30");
    CHECK_THAT(wave.last("x"), WithinAbs(std::sin(30), 1e-8));
    // With nothing before it, x stays at 1 for one delay longer.
    const Solved late(decay + ", history: {x: 0}", "to: 4.5");
    CHECK_THAT(late.last("x"), WithinAbs(delayed_decay(3.5, 1), 1e-10));
    const Solved step(decay + ", history: {x: 'if(t < -0.25, 0, 1)'}", "to: 1");
    CHECK_THAT(step.last("x"), WithinAbs(0.75, 1e-12));
}

TEST_CASE("a delay far shorter than a step takes few steps") {
    for (const double tau : {1e-2, 1e-4, 1e-7}) {
        const double rate = boost::math::lambert_w0(-tau) / tau;
        for (const Accuracy& method : {Accuracy{"method: taylor", 1e-8},
                                       {"method: dop853", 1e-8},
                                       {"method: rk4, options: {step: 0.1}", 1e-4},
                                       {"method: dtm, options: {degree: 6}", 1e-8}}) {
            CAPTURE(tau, method.solve);
            const Solved run(fmt::format("initial: {{x: 1}}, history: {{x: exp({}*t)}}, "
                                         "equations: {{x: -x(t - {})}}",
                                         rate, tau),
                             "to: 10", method.solve);
            CHECK_THAT(run.last("x"), WithinRel(std::exp(10 * rate), method.error));
            CHECK(run.numbers("runs", "steps")[0] < 1500);
        }
    }
}

TEST_CASE("a series method follows delays whose echoes never meet") {
    // The solution is exp(-t/10), as each term gives a quarter of its slope.
    std::string rate = "0";
    for (const char* tau : {"0.13", "1", "sqrt(2)", "pi"}) {
        rate += fmt::format(" - exp(-{0}/10)*x(t - {0})/40", tau);
    }
    const Solved run("initial: {x: 1}, history: {x: exp(-t/10)}, equations: {x: " + rate + "}",
                     "to: 20", "method: dtm, options: {degree: 6}");
    CHECK_THAT(run.last("x"), WithinRel(std::exp(-2), 1e-9));
    CHECK(run.numbers("runs", "steps")[0] < 5000);
}

TEST_CASE("a delay reads what events, tables and switches were") {
    const Solved run("parameters: {k: 1, w: {times: [0, 2, 9], values: [0, 2, 2]}}, "
                     "initial: {x: 0, a: 0, b: 0, c: 0, d: 0}, let: {twice: 2*x}, "
                     "events: [{at: 1, set: {x: 5, k: 3}}], "
                     "equations: {x: 0, a: twice(t - 1.5), b: k(t - 0.5), c: w(t - 1), "
                     "d: 'delay(delay(x, 1) > 2, 0.25)'}, outputs: {old: 'delay(a, 1)'}",
                     "to: 4");
    CHECK_THAT(run.last("a"), WithinAbs(10 * 1.5, 1e-10));
    CHECK_THAT(run.last("b"), WithinAbs(1.5 + 3 * 2.5, 1e-10));
    CHECK_THAT(run.last("c"), WithinAbs(2 + 2, 1e-10));
    CHECK_THAT(run.last("d"), WithinAbs(4 - 2.25, 1e-10));
    CHECK_THAT(run.last("old"), WithinAbs(10 * 0.5, 1e-10));
}

TEST_CASE("an event that sets another state reaches a short delay") {
    // x integrates u, which is 1 from t = 3 on, and y integrates the past of x.
    for (const char* trigger : {"at: 3", "when: z > 3"}) {
        for (const char* method :
             {"method: taylor", "method: rk4, options: {step: 0.7}", "method: dtm"}) {
            CAPTURE(trigger, method);
            const Solved run(fmt::format("initial: {{u: 0, x: 0, y: 0, z: 0}}, "
                                         "equations: {{u: 0, x: u, y: x(t - 1e-4), z: 1}}, "
                                         "events: [{{{}, set: {{u: 1}}}}]",
                                         trigger),
                             "to: 10", method);
            CHECK_THAT(run.last("y"), WithinRel(std::pow(7 - 1e-4, 2) / 2, 1e-10));
        }
    }
}

TEST_CASE("an event fires on a delayed condition") {
    const Solved run("initial: {x: 1}, equations: {x: x}, "
                     "events: [{when: x(t - 0.7) > 5, stop: true}]",
                     "to: 10");
    CHECK_THAT(run.event_times().at(0), WithinAbs(std::log(5) + 0.7, 1e-9));
}

TEST_CASE("each group can have its own delay") {
    const Solved run("groups: [a, b], parameters: {tau: [0.6, 1]}, initial: {x: 1}, "
                     "equations: {x: -x(t - tau)}",
                     "to: 5");
    CHECK_THAT(run.last("x[a]"), WithinAbs(delayed_decay(5, 0.6), 1e-9));
    CHECK_THAT(run.last("x[b]"), WithinAbs(delayed_decay(5, 1), 1e-9));
}

TEST_CASE("a sweep runs over the delay, from zero on") {
    const Ran ran = run_pipeline("model: {" + decay + R"(}
time: {to: 3}
steps: [sweep: {id: w, over: {tau: [0, 0.05, 0.5, 4]}, measure: {x: final(x), low: 'at(delay(x, 1), 3)'}}]
)");
    const auto at = [](double t) {
        return Numbers{std::exp(-t), delayed_decay(t, 0.05), delayed_decay(t, 0.5), 1 - t};
    };
    check_close(ran.numbers("w", "x"), at(3), 0, 1e-8);
    check_close(ran.numbers("w", "low"), at(2), 0, 1e-8);
}

TEST_CASE("a fit finds the delay") {
    const Scratch scratch;
    std::string data = "t,x\n";
    for (int k = 1; k <= 12; ++k) {
        data += fmt::format("{},{}\n", k / 2.0, delayed_decay(k / 2.0, 1.3));
    }
    scratch.write("simulated.csv", data);
    const Ran ran = succeeded(scratch.run("model: {" + decay + R"(}
steps: [fit: {id: f, data: {file: simulated.csv}, observe: {x: x}, estimate: [tau]}]
)"));
    CHECK_THAT(ran.numbers("f", "estimate").at(0), WithinAbs(1.3, 1e-6));
}

TEST_CASE("Rt counts infections that come after a delay") {
    const Solved run("initial: {S: 0.9, I: 0.1}, infected: [I], outputs: {Rt: Rt}, "
                     "flows: {S -> I: 0.6*S*I(t - 2), I ->: 0.2*I}",
                     "to: 10");
    CHECK_THAT(run.last("Rt"), WithinRel(3 * run.last("S"), 1e-12));
}

TEST_CASE("what a delay cannot be is refused by name") {
    const std::string x = "parameters: {k: 1}, initial: {x: 1}, ";
    CHECK_THAT(refusal(x + "equations: {x: x(t + 1)}"), Says("future"));
    CHECK_THAT(refusal(x + "equations: {x: x(t - x)}"), Says("a delay is constant"));
    CHECK_THAT(refusal(x + "equations: {x: x(t/2)}"), Says("x(t - tau)"));
    CHECK_THAT(refusal(x + "equations: {x: k(t - 1)}"), Says("a product needs"));
    CHECK_THAT(refusal(decay + ", history: {x: x}"), Says("no state"));
    CHECK_THAT(refusal(decay, "solve: {method: gillespie}"), Says("follow a delay"));
    CHECK_THAT(refusal(x + "flows: {x ->: {rate: x(t - 1), noise: x}}"),
               Says("both delays and 'noise'"));
}

TEST_CASE("a parameter may be called delay") {
    const Solved run("parameters: {delay: 1}, initial: {x: 1}, equations: {x: '-delay(x, delay)'}",
                     "to: 3");
    CHECK_THAT(run.last("x"), WithinAbs(delayed_decay(3, 1), 1e-10));
}

} // namespace episolve::test
