// Further bases, Gauss-Seidel iteration, and the choice of hbar.
#include "runs.hpp"

using namespace episolve::test;

namespace {

const std::string logistic = "model: {initial: {y: 0.1}, equations: {y: y*(1 - y)}}\n"
                             "time: {to: 3}\nsteps:\n";

} // namespace

TEST_CASE("Legendre's and Bernstein's coefficients are those of the solution on its interval") {
    // y = u^3, with u = (t - 1)/2.
    const Ran ran = run_pipeline(R"(
model: {initial: {y: 0}, equations: {y: 3/8*(t - 1)^2}}
time: {from: 1, to: 3}
steps: [solve: {method: legendre}, solve: {method: bernstein}])");
    check_close(ran.numbers("legendre.basis", "value"), {0.25, 0.45, 0.25, 0.05, 0, 0}, 0, 1e-13);
    check_close(ran.numbers("bernstein.basis", "value"), {0, 0, 0, 0.1, 0.4, 1}, 0, 1e-13);
}

TEST_CASE("Gauss-Seidel iteration uses each new iterate at once") {
    const Ran ran = run_pipeline(R"(
model: {initial: {u: 0, v: 1}, equations: {u: v, v: -u}}
time: {to: 0.1}
steps: [solve: {method: vim, options: {iterations: 2}, vary: {update: [jacobi, seidel]}}])");
    check_close(coefficients_of(ran, "vim[update=jacobi]", "v"), {1, 0, -0.5}, 1e-15);
    check_close(coefficients_of(ran, "vim[update=seidel]", "u"), {0, 1, 0, -1 / 6.0, 0}, 1e-15);
    check_close(coefficients_of(ran, "vim[update=seidel]", "v"), {1, 0, -0.5, 0, 1 / 24.0}, 1e-15);
}

TEST_CASE("The optimal hbar leaves the least squared residual") {
    // From the deformation equations, by NumPy's polynomials and SciPy's bounded search.
    const Ran ran = run_pipeline(logistic + R"(
  - solve: {id: best, method: ham, options: {order: 4, optimise: true}}
  - solve: {id: given, method: ham, options: {order: 4, hbar: -1.34834122}})");
    check_close(ran.numbers("best.hbar", "hbar"), {-1.34834122}, 1e-7);
    check_close(ran.numbers("best.hbar", "squared_residual"), {3.715756821e-4}, 1e-9);
    check_close(ran.numbers("best", "y"), ran.numbers("given", "y"), 1e-6);

    const Ran both =
        Scratch().run(logistic + "  - solve: {method: ham, options: {hbar: -0.5, optimise: true}}");
    CHECK(both.status == 2);
    CHECK_THAT(both.err, Says("not both"));
}

TEST_CASE("A range of hbar gives a run for each value, and the hbar-curve") {
    const Scratch scratch;
    const Ran ran = succeeded(scratch.run(logistic + R"(
  - solve: {id: h, method: ham, options: {order: 1}, vary: {hbar: {from: -2, to: 0, points: 21}}}
  - report: {formats: [latex]})",
                                          "--out out"));
    REQUIRE(ran.texts("runs", "run").size() == 21);
    // The first order is y(0) - hbar f(y(0)) t.
    CHECK_THAT(ran.numbers("h[hbar=-0.7]", "y").back(), WithinRel(0.1 + 0.7 * 0.09 * 3, 1e-14));
    CHECK_THAT(read_file(scratch.path() / "out/figures/h.by-hbar.y.tex"),
               Says("\\hbar") && Says("at t = 3"));
    CHECK_THAT(read_file(scratch.path() / "out/report.tex"), Says("figures/h.by-hbar.tex"));

    for (const auto& [range, fault] : {std::pair("{from: -2, to: 0}", "'points'"),
                                       {"{from: -2, to: 11, points: 2}", "hbar"},
                                       {"{from: -2, to: 0, points: 10001}", "runs"},
                                       {"{uniform: [0, 1]}", "or a range"}}) {
        const Ran refused =
            Scratch().run(logistic + "  - solve: {method: ham, vary: {hbar: " + range + "}}");
        CHECK(refused.status == 2);
        CHECK_THAT(refused.err, Says(fault));
    }
}
