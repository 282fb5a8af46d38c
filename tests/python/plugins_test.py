"""Methods and models written in Python."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import episolve

STEP = {"step": episolve.Option("The length of a step.", minimum=1e-12)}


def advance(problem, step):
    """Heun's method"""
    y = problem.initial
    for t, end in problem.steps(step):
        h = end - t
        k1 = problem.rhs(t, y)
        k2 = problem.rhs(end, y + h * k1)
        problem.emit(t, end, [y, h * k1, h * (k2 - k1) / 2], "unit_powers")
        y = y + h * (k1 + k2) / 2


heun = episolve.method("heun", options=STEP, order=2)(advance)


def test_a_method_passes_the_checks_and_a_false_claim_does_not():
    checks = episolve.check(heun)
    assert checks, checks
    assert ("order", "ok") in [line[:2] for line in checks.lines]

    episolve.method("boastful", options=STEP, order=3)(lambda problem, step: advance(problem, step))
    assert list(episolve.check("boastful").failures) == ["order"]


def test_it_is_compared_swept_and_restarted_like_any_other(logistic):
    results = episolve.run(
        {
            "model": logistic,
            "steps": [
                {"solve": {"method": heun, "vary": {"step": [0.1, 0.05]}}},
                {"compare": {"exact": {"y": "1/(1 + 9*exp(-t/2))"}}},
            ],
        }
    )
    assert_allclose(results["compare.convergence"]["order"][-1], 2, atol=0.05)
    assert {"name": "heun", "kind": "method", "version": "0.1.0", "origin": "process"} in (
        results.provenance["plugins"]
    )
    stop = [{"when": "y > 0.5", "set": {"r": 0}}]
    swept = logistic.sweep(method="heun", events=stop, over={"r": np.linspace(1, 2, 9)}, threads=2)
    assert_allclose(swept.table["final(y)"], 0.5, rtol=1e-9)


def test_options_series_jacobians_and_tables_reach_it(logistic):
    seen = {}
    options = {
        "degree": episolve.Option("Of the series.", 3, minimum=1),
        "loud": episolve.Option("Whether to warn.", False),
        "style": episolve.Option("A word.", "plain", choices=["plain", "fancy"]),
    }

    @episolve.method(options=options, needs_graph=True, one_polynomial=True)
    def series(problem, degree, loud, style):
        seen.update(degree=degree, loud=loud, style=style, problem=problem)
        problem.add_row("slopes", state=problem.states[0], slope=problem.jacobian(0, [0.1])[0, 0])
        problem.emit(problem.start, problem.end, problem.taylor(0, problem.initial, degree))

    run = logistic.solve(method=series, options={"degree": 12, "style": "fancy"}, time={"to": 1})
    assert_allclose(run.table["y"][-1], 1 / (1 + 9 * math.exp(-0.5)), rtol=1e-8)
    assert_allclose(run["series.slopes"]["slope"], [0.4])
    assert (seen["degree"], seen["loud"], seen["style"]) == (12, False, "fancy")
    with pytest.raises(RuntimeError, match="until its method returns"):
        seen["problem"].rhs(0, [0.1])
    with pytest.raises(episolve.InputError, match="must be a whole number"):
        logistic.solve(method=series, options={"degree": 0})


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda p: 1 / 0, "ZeroDivisionError"),
        (lambda p: p.emit(0, 1, [[1, 2]]), "rows of 1 states"),
        (lambda p: p.emit(3, 4, [[1]]), "piece"),
        (lambda p: p.fail(2.5, "it gave up"), "t = 2.5.*it gave up|it gave up.*t = 2.5"),
        (lambda p: None, "returned"),
    ],
)
def test_a_faulty_method_fails_its_run(logistic, body, message):
    with pytest.raises(episolve.RunError, match=message):
        logistic.solve(method=episolve.method("faulty")(body))


def test_a_bad_declaration_is_refused():
    with pytest.raises(episolve.InputError, match="cannot name a plugin"):
        episolve.method()(lambda problem: None)
    with pytest.raises(episolve.InputError, match="default outside its range"):
        episolve.method(options={"n": episolve.Option("A count.", 0, minimum=1)})(advance)


def spring(t, y, p):
    return [y[1], -(p[0] ** 2) * y[0]]


def test_a_function_is_an_opaque_model():
    model = episolve.Model(spring, initial={"x": 1, "v": 0}, parameters={"w": 1})
    table = model.solve(method="dop853", parameters={"w": 2}, time={"to": 3}).table
    assert_allclose(table["x"], np.cos(2 * table["t"]), atol=1e-7)
    paths = model.simulator([1], ["w"], ["x"], method="bdf")([[1], [3]])
    assert_allclose(paths.ravel(), np.cos([1, 3]), atol=1e-5)
    with pytest.raises(episolve.InputError, match="cannot gain a state"):
        episolve.Model(model, initial={"z": 0})


def test_a_functions_faults_are_told_apart():
    def solve(function):
        episolve.Model(function, initial={"y": 1}).solve(method="dopri5", time={"to": 2})

    with pytest.raises(episolve.RunError) as raised:
        solve(lambda t, y, p: [math.sqrt(1 - t)])
    assert isinstance(raised.value.__cause__, ValueError)
    with pytest.raises(IndexError):
        solve(lambda t, y, p: [p[3]])
    with pytest.raises(TypeError, match="must return 1 numbers"):
        solve(lambda t, y, p: [1, 2])
