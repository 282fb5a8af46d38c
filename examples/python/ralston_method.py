"""Ralston's (1962) second-order method, written in Python, checked, compared and reported."""

import episolve


@episolve.method(
    order=2,
    options={"step": episolve.Option("The length of a step.", minimum=1e-12)},
    citation="Ralston (1962)",
)
def ralston(problem: episolve.Problem, step: float | None) -> None:
    """Ralston's method, with a fixed step"""
    y = problem.initial
    for t, end in problem.steps(step):
        h = end - t
        k1 = problem.rhs(t, y)
        k2 = problem.rhs(t + 2 * h / 3, y + 2 * h / 3 * k1)
        # A quadratic in (time - t)/h, whose value at 1 is the method's step.
        piece = [y, h * k1, 3 * h * (k2 - k1) / 4]
        problem.emit(t, end, piece, "unit_powers")
        y = piece[0] + piece[1] + piece[2]


print(episolve.check(ralston))

results = episolve.run(
    {
        "title": "Ralston's method beside the classical one",
        "model": "seirs",
        "steps": [
            {"solve": {"method": ralston, "vary": {"step": [1, 0.5, 0.25]}}},
            {"solve": {"method": "rk4", "vary": {"step": [1, 0.5, 0.25]}}},
            {"compare": {"id": "errors", "states": ["I"]}},
        ],
    }
)
print(results["errors.convergence"])
print("wrote", *results.report("results/ralston"))
