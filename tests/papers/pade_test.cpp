#include "runs.hpp"

using namespace episolve::test;

namespace {

std::string pade_of(const std::string& equation, double start, const std::string& time,
                    const std::string& options) {
    return "model: {initial: {y: " + std::to_string(start) + "}, equations: {y: " + equation +
           "}}\ntime: " + time + "\nsteps:\n  - solve: {id: p, method: pade, options: " + options +
           "}\n";
}

} // namespace

TEST_CASE("Pade's approximant of the exponential is the textbook's, in any unit of time") {
    for (const char* text : {"1", "1e-9", "1e6"}) {
        CAPTURE(text);
        const double k = std::stod(text);
        const Ran ran = run_pipeline(pade_of(std::string("-y*") + text, 1,
                                             std::string("{to: 40/") + text + ", points: 41}",
                                             "{numerator: 2, denominator: 3}"));
        check_close(ran.numbers("p.rational", "numerator"), {1, -0.4 * k, k * k / 20, 0}, 1e-13);
        check_close(ran.numbers("p.rational", "denominator"),
                    {1, 0.6 * k, 0.15 * k * k, k * k * k / 60}, 1e-13);
        Numbers quotient;
        for (const double t : ran.numbers("p", "t")) {
            const double x = k * t;
            quotient.push_back((1 - 0.4 * x + x * x / 20) /
                               (1 + 0.6 * x + 0.15 * x * x + x * x * x / 60));
        }
        check_close(ran.numbers("p", "y"), quotient, 1e-12);
    }
}

TEST_CASE("Pade's approximant for the SIR model is mpmath's") {
    const Ran ran =
        run_pipeline("model: sir\ntime: {to: 10}\nsteps: [solve: {id: p, method: pade}]");
    check_close(select(ran, "p.rational", "denominator", {{"state", "I"}}),
                {1, -0.0095207757814, 0.013537565298, -2.0864834158e-06, 2.0737346439e-05}, 1e-9);
    CHECK_THAT(ran.numbers("p", "I").back(), WithinRel(28.37614412, 1e-9));
}

TEST_CASE("A rational solution comes out in lowest terms, and holds beyond the series' radius") {
    // y = 3/(1 + 0.9 t), and 1/(1 + t^2).
    const Ran first = run_pipeline(pade_of("-0.3*y^2", 3, "{to: 1000}", "{}"));
    check_close(first.numbers("p.rational", "denominator"), {1, 0.9, 0, 0, 0}, 1e-14);
    CHECK_THAT(first.numbers("p", "y").back(), WithinRel(3 / 901.0, 1e-10));
    const Ran even = run_pipeline(pade_of("-2*t*y^2", 1, "{to: 30}", "{numerator: 5}"));
    check_close(even.numbers("p.rational", "denominator"), {1, 0, 1, 0, 0, 0}, 1e-14);
    CHECK(run_text(even, "p", "status") == "ok");
}

TEST_CASE("A pole of an approximant fails the run at its time, and keeps the rows before it") {
    // exp(t) has the [1/1] approximant (2 + t)/(2 - t); 1/(1 - t)^2 has a double pole.
    const Ran simple =
        Scratch().run(pade_of("y", 1, "{to: 3, step: 0.5}", "{numerator: 1, denominator: 1}"));
    CHECK(simple.status == 1);
    CHECK_THAT(run_text(simple, "p", "message"), Says("t = 2,") && Says("of y has a pole"));
    check_close(simple.numbers("p", "y"), {1, 5 / 3.0, 3, 7}, 1e-14);

    const Ran twofold = Scratch().run(pade_of("2*y^1.5", 1, "{to: 3}", "{}"));
    CHECK_THAT(run_text(twofold, "p", "message"), Says("t = 0.9999") && Says("has a pole"));

    const Ran cured =
        run_pipeline(pade_of("y", 1, "{to: 3}", "{numerator: 1, denominator: 1, pieces: 3}"));
    CHECK_THAT(cured.numbers("p", "y").back(), WithinRel(27.0, 1e-14));
}

TEST_CASE("A report writes a quotient as a fraction, or its parts apart if they are long") {
    const Scratch scratch;
    succeeded(scratch.run(pade_of("-y", 1, "{to: 0.1}", "{numerator: 1, denominator: 1}") +
                              "  - solve: {id: q, method: pade, options: {denominator: 9}}\n"
                              "  - report: {formats: [latex]}",
                          "--out out"));
    CHECK_THAT(read_file(scratch.path() / "out/equations/p.quotients.tex"),
               Says("y(t) = \\frac{1 - 0.5\\,t}{1 + 0.5\\,t}"));
    CHECK_THAT(read_file(scratch.path() / "out/equations/q.quotients.tex"),
               Says("\\frac{P_{y}}{Q_{y}}") && Says("t^{9}"));
}
