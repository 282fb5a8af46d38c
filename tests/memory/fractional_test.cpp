#include "fixtures/fixtures.hpp"
#include "papers/runs.hpp"
#include "solve/solved.hpp"

#include <fmt/core.h>

namespace episolve::test {
namespace {

/// Of D^alpha y = -y from 1. The series suits t up to a few.
double mittag_leffler_decay(double alpha, double t) {
    long double sum = 0;
    for (int k = 0; k < 400; ++k) {
        sum += std::pow(-std::pow(static_cast<long double>(t), alpha), k) /
               std::tgamma(static_cast<long double>(alpha) * k + 1);
    }
    return static_cast<double>(sum);
}

double half_order_decay(double t) { return std::exp(t) * std::erfc(std::sqrt(t)); }

const std::string relaxation =
    "order: alpha, parameters: {alpha: 0.5, k: 1}, initial: {y: 1}, flows: {y ->: k*y}";

Ran with_steps(const std::string& model, const std::string& steps) {
    return Scratch().run("model: {" + model + "}\ntime: {to: 2}\nsteps: [" + steps + "]\n");
}

} // namespace

TEST_CASE("the default method meets its tolerance at any order") {
    for (const double alpha : {0.15, 0.5, 0.8, 0.999, 1.0}) {
        for (const double rtol : {1e-5, 1e-10}) {
            CAPTURE(alpha, rtol);
            const Solved run(
                relaxation, "to: 2, points: 9",
                fmt::format("parameters: {{alpha: {}}}, options: {{rtol: {}}}", alpha, rtol));
            CHECK(run.state() == "ok");
            for (std::size_t row = 0; row < 9; ++row) {
                CHECK_THAT(run.column("y")[row],
                           WithinRel(mittag_leffler_decay(alpha, run.column("t")[row]), 10 * rtol));
            }
        }
    }
}

TEST_CASE("a stiff fractional problem over a long span takes few steps") {
    const Solved run(relaxation, "to: 1e6", "parameters: {k: 1000}");
    // The first term of the asymptotic series; the next is smaller by 1e-12.
    CHECK_THAT(run.last("y"), WithinRel(1 / (1e6 * std::tgamma(0.5)), 1e-6));
    CHECK(run.numbers("runs", "steps")[0] < 1000);
}

TEST_CASE("events and switches keep the memory") {
    for (const Accuracy& method :
         {Accuracy{"", 1e-8}, {"method: fractional-adams, options: {step: 0.003}", 1e-4}}) {
        CAPTURE(method.solve);
        const Solved jump(relaxation + ", events: [{at: 0.7, set: {y: y + 2}}]", "to: 2",
                          method.solve);
        CHECK_THAT(jump.last("y"),
                   WithinRel(half_order_decay(2) + 2 * half_order_decay(1.3), method.error));
        // y rises as 2 sqrt(t/pi) until it passes 1, and z is the integral of order 1/2 from there.
        const Solved turn("order: 0.5, initial: {y: 0, z: 0}, equations: {y: 1, z: y > 1}", "to: 2",
                          method.solve);
        const double pi = std::acos(-1.0);
        CHECK_THAT(turn.last("z"), WithinRel(2 * std::sqrt((2 - pi / 4) / pi), method.error));
    }
}

TEST_CASE("fractional-adams converges with order 1 + alpha") {
    const auto error = [](const std::string& step) {
        const Solved run(relaxation, "to: 2",
                         "method: fractional-adams, options: {step: " + step + "}");
        return std::abs(run.column("y").back() - half_order_decay(2));
    };
    CHECK_THAT(std::log2(error("0.01") / error("0.005")), WithinAbs(1.5, 0.1));
}

TEST_CASE("each state can have its own order, and a flow between two is warned of") {
    const Solved run("order: {x: 0.4, y: 0.9}, initial: {x: 1, y: 1, z: 1}, "
                     "equations: {x: -x, y: -y, z: -z}",
                     "to: 2", "");
    CHECK_THAT(run.last("x"), WithinRel(mittag_leffler_decay(0.4, 2), 1e-9));
    CHECK_THAT(run.last("y"), WithinRel(mittag_leffler_decay(0.9, 2), 1e-9));
    CHECK_THAT(run.last("z"), WithinRel(std::exp(-2), 1e-9));
    CHECK(run.warnings.empty());
    const Solved leaky("order: {S: 0.7, I: 0.9}, initial: {S: 1, I: 0}, flows: {S -> I: S}",
                       "to: 1", "");
    CHECK_THAT(leaky.warning_text(), Says("'S -> I' joins states of unequal orders"));
}

TEST_CASE("a count has the order of its flow") {
    const Solved run("order: {S: 0.7, I: 0.7}, initial: {S: 1, I: 0}, "
                     "flows: {S -> I: {rate: S, count: cases}}",
                     "to: 2", "");
    CHECK_THAT(run.last("cases"), WithinRel(1 - mittag_leffler_decay(0.7, 2), 1e-9));
}

TEST_CASE("the series methods give the terms of the Mittag-Leffler function") {
    for (const std::string method :
         {"dtm, options: {degree: 6}", "tsm, options: {degree: 6}", "vim, options: {iterations: 6}",
          "adm, options: {order: 6}", "ladm, options: {order: 6}", "hpm, options: {order: 6}",
          "ham, options: {order: 6}"}) {
        CAPTURE(method);
        const Solved run(relaxation, "to: 0.1", "parameters: {alpha: 0.7}, method: " + method);
        Numbers terms;
        Numbers exponents;
        for (int k = 0; k <= 6; ++k) {
            terms.push_back(std::pow(-1, k) / std::tgamma(0.7 * k + 1));
            exponents.push_back(0.7 * k);
        }
        check_close(coefficients_of(run, "run", "y"), terms, 1e-13);
        check_close(run.numbers("run.coefficients", "exponent"), exponents, 1e-15);
        CHECK_THAT(run.last("y"), WithinAbs(mittag_leffler_decay(0.7, 0.1), 2e-7));
    }
}

TEST_CASE("a fractional run is judged against the fractional equation") {
    const Solved near(relaxation, "to: 0.5, points: 3", "method: dtm, options: {degree: 3}");
    // The residual of the integral equation is the first term that is left out.
    CHECK_THAT(near.numbers("run.residuals", "y").back(), WithinRel(0.25 / 2, 1e-6));
    CHECK(near.state() == "unreliable");
    const Ran ran = succeeded(with_steps(
        relaxation,
        "solve: {id: a, method: fractional-adams, time: {points: 2}}, compare: {id: c}"));
    CHECK(run_text(ran, "a", "status") == "ok");
    CHECK_THAT(ran.numbers("c", "max_abs").at(0),
               WithinRel(std::abs(ran.numbers("a", "y").back() - half_order_decay(2)), 1e-4));
}

TEST_CASE("the order can be varied, swept and fitted") {
    const Scratch scratch;
    for (const double truth : {0.7, 1.0}) {
        std::string data = "t,y\n";
        for (int k = 1; k <= 6; ++k) {
            data += fmt::format("{},{}\n", k / 3.0, mittag_leffler_decay(truth, k / 3.0));
        }
        scratch.write("simulated.csv", data);
        const Ran ran = succeeded(scratch.run("model: {" + relaxation + R"(}
steps: [fit: {id: f, data: {file: simulated.csv}, observe: {y: y}, estimate: [alpha]}]
)"));
        CHECK_THAT(ran.numbers("f", "estimate").at(0), WithinAbs(truth, 1e-5));
    }
    const Ran ran = succeeded(
        with_steps(relaxation, "solve: {id: v, parameters: {alpha: 1}, vary: {alpha: [0.6, 1]}}, "
                               "sweep: {id: w, over: {alpha: [0.6, 1]}, measure: {y: final(y)}}"));
    const Numbers expected{mittag_leffler_decay(0.6, 2), std::exp(-2)};
    check_close({ran.numbers("v[alpha=0.6]", "y").back(), ran.numbers("v[alpha=1]", "y").back()},
                expected, 1e-9);
    check_close(ran.numbers("w", "y"), expected, 1e-9);
}

TEST_CASE("a fractional model can have a delay") {
    const Solved run("order: 0.6, initial: {y: 1}, equations: {y: -y(t - 1)}", "to: 2.5", "");
    double exact = 1;
    for (int k = 1; k <= 3; ++k) {
        exact += std::pow(-std::pow(3.5 - k, 0.6), k) / std::tgamma(0.6 * k + 1);
    }
    CHECK_THAT(run.last("y"), WithinAbs(exact, 1e-8));
}

TEST_CASE("a plugin declares a delay, a history and orders") {
    const Ran ran = succeeded(Scratch().run("{model: remembering, steps: [solve: {id: run}]}",
                                            with_fixture("remembering")));
    CHECK_THAT(ran.numbers("run", "x").back(), WithinAbs(std::sin(4), 1e-8));
    CHECK_THAT(ran.numbers("run", "y").back(), WithinRel(half_order_decay(4), 1e-8));
}

TEST_CASE("an opaque model can be given an order") {
    const Ran ran = succeeded(Scratch().run(
        "{model: {extends: wrapped-sir, order: 0.5, parameters: {beta: 0, gamma: 1}}, "
        "time: {to: 4}, steps: [solve: {id: run}]}",
        with_fixture("wrapped-sir")));
    CHECK_THAT(ran.numbers("run", "I").back(), WithinRel(half_order_decay(4), 1e-8));
}

TEST_CASE("a method that would leave out the order is refused by name") {
    for (const char* step :
         {"solve: {method: rk4}", "solve: {method: gillespie}",
          "solve: {method: taylor, parameters: {alpha: 1}, vary: {alpha: [1, 0.9]}}",
          "sweep: {method: taylor, parameters: {alpha: 1}, over: {alpha: [1, 0.9]}, measure: "
          "final(y)}"}) {
        CAPTURE(step);
        const Ran ran = with_steps(relaxation, step);
        CHECK(ran.status == 2);
        CHECK_THAT(ran.err, Says("fractional order") && Says("fractional-adams"));
    }
    const Solved whole(relaxation, "to: 2", "method: taylor, parameters: {alpha: 1}");
    CHECK_THAT(whole.last("y"), WithinRel(std::exp(-2), 1e-9));
    CHECK_THAT(with_steps(relaxation, "solve: {parameters: {alpha: 1.2}}").err,
               Says("above 0 and at most 1"));
    CHECK_THAT(with_steps(relaxation, "solve: {events: [{at: 1, set: {alpha: 1}}]}").err,
               Says("an order is constant"));
    CHECK_THAT(
        with_steps("order: 0.5, initial: {y: 1}, flows: {y ->: {rate: y, noise: y}}", "solve: {}")
            .err,
        Says("both an 'order' and 'noise'"));
}

TEST_CASE("describe and reports write Caputo derivatives and delays") {
    const Scratch scratch;
    scratch.write("m.yaml", "order: alpha\nparameters: {alpha: 0.9, tau: 1}\ninitial: {y: 1}\n"
                            "history: {y: cos(t)}\nequations: {y: '-delay(y, tau)'}\n");
    const std::string text = scratch.shell("episolve describe m.yaml").out;
    CHECK_THAT(text, Says("D^alpha y = -delay(y, tau)") && Says("y = cos(t)"));
    succeeded(scratch.run("model: m.yaml\ntime: {to: 0.5}\n"
                          "steps: [solve: {}, report: {formats: [latex]}]\n",
                          "--out out"));
    CHECK_THAT(scratch.shell("cat out/equations/*").out,
               Says(R"(D_t^{\alpha}y)") && Says(R"(y\left(t - \tau\right))"));
}

} // namespace episolve::test
