"""A model of fractional order beside pycaputo, and one with two delays beside JiTCDDE."""

import contextlib
import math
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cache, partial
from typing import Any

import jitcdde
import numpy as np
from contest import Variant, best_seconds
from peers import ATOL_FACTORS
from problems import Problem
from pycaputo.controller import make_fixed_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode.caputo import PECE
from pycaputo.stepping import evolve

ALPHA = 0.8
INCUBATION, IMMUNITY = 1, 10

FRACTIONAL_SIR = Problem(
    "fractional-sir",
    (0.5, 0.2),
    (0.99, 0.01),
    100.0,
    lambda y, beta, gamma: np.array([-beta * y[0] * y[1], (beta * y[0] - gamma) * y[1]]),
    f"""order: {ALPHA}
parameters: {{BETA_GAMMA}}
initial: {{S: 0.99, I: 0.01}}
flows: {{S -> I: beta*S*I, I ->: gamma*I}}
""",
)


def two_delays(y: Any, beta: Any, gamma: Any) -> list[Any]:
    """After the state, `y` holds I as it was one incubation and one immunity ago."""
    s, i, _, infectious, returning = y
    infection = beta * s * infectious
    return [gamma * returning - infection, infection - gamma * i, gamma * (i - returning)]


TWO_DELAYS = Problem(
    "two-delays",
    (1, 1),
    (5.0, 0.1, 1.0),
    40.0,
    two_delays,
    f"""parameters: {{BETA_GAMMA}}
initial: {{S: 5, I: 0.1, R: 1}}
flows:
  - S -> I: beta*S*I(t - {INCUBATION})
  - I -> R: gamma*I
  - R -> S: gamma*I(t - {IMMUNITY})
""",
)


def graded_trapezoids(steps: int) -> Any:
    """The fractional SIR's final state by the product trapezoidal rule, which is of order 2."""
    problem = FRACTIONAL_SIR
    t = problem.end * np.linspace(0, 1, steps + 1, dtype=np.longdouble) ** 2
    start = y = np.array(problem.start)
    rates = np.zeros((steps + 1, len(start)))
    rates[0] = problem.rates(start, *problem.member)
    for n in range(1, steps + 1):
        age = t[n] - t[: n + 1]
        means = np.diff(age ** (ALPHA + 1)) / np.diff(age) / (ALPHA + 1)
        weights = -np.diff(np.concatenate([age[:1] ** ALPHA, means, [0]])) / math.gamma(ALPHA + 1)
        known = start + weights[:-1] @ rates[:n]
        for _ in range(12):
            rates[n] = problem.rates(y, *problem.member)
            y = known + weights[-1] * rates[n]
    return y.astype(float)


def fractional_reference() -> Any:
    return (4 * graded_trapezoids(4000) - graded_trapezoids(2000)) / 3


def delayed_reference() -> Any:
    """By the method of steps, with Taylor series in 28 digits. Both rates are 1."""
    parts, degree = 16, 30
    s, i, r = (Decimal(str(value)) for value in TWO_DELAYS.start)
    past = [[i] + [Decimal(0)] * degree] * (IMMUNITY * parts)
    for _ in range(int(TWO_DELAYS.end) * parts):
        infectious, returning = past[-INCUBATION * parts], past[-IMMUNITY * parts]
        ss, ii, rr = [s], [i], [r]
        for k in range(degree):
            infection = sum((ss[j] * infectious[k - j] for j in range(k + 1)), Decimal(0))
            scale = (k + 1) * parts
            ss.append((returning[k] - infection) / scale)
            ii.append((infection - ii[k]) / scale)
            rr.append((ii[k] - returning[k]) / scale)
        past.append(ii)
        s, i, r = (sum(series, Decimal(0)) for series in (ss, ii, rr))
    return np.array([s, i, r], dtype=float)


def pycaputo_variant() -> Variant:
    """Its tolerance is the step. A solve takes so long that each is timed only once."""
    problem = FRACTIONAL_SIR

    @cache
    def solved(step: float) -> tuple[Any, float]:
        steps = round(problem.end / step)
        began = time.process_time()
        method = PECE(
            ds=(CaputoDerivative(ALPHA),) * len(problem.start),
            control=make_fixed_controller(problem.end / steps, nsteps=steps),
            source=lambda _, y: problem.rates(y, *problem.member),
            y0=(np.array(problem.start),),
            corrector_iterations=1,
        )
        events = evolve(method, dtinit=problem.end / steps)
        *_, last = (event for event in events if isinstance(event, StepCompleted))
        if not math.isclose(last.t, problem.end, rel_tol=1e-9):
            raise RuntimeError(f"pycaputo ended at {last.t}")
        return last.y, time.process_time() - began

    ladder = [0.04 * 2 ** (-k / 4) for k in range(24)]
    return Variant("PECE", lambda step: solved(step)[0], lambda step: solved(step)[1], ladder)


def jitcdde_variants(budget: float) -> Iterator[Variant]:
    """With each of its ways past the kink at the start. Its compiling is not timed."""
    problem, y, t = TWO_DELAYS, jitcdde.y, jitcdde.t
    read = [y(0), y(1), y(2), y(1, t - INCUBATION), y(1, t - IMMUNITY)]
    solver = jitcdde.jitcdde(
        problem.rates(read, *problem.member),
        delays=[INCUBATION, IMMUNITY],
        max_delay=IMMUNITY,
        verbose=False,
    )
    # It builds with setuptools, which would read the working folder's pyproject.toml.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        solver.compile_C()

    def finals(begin: Callable[[], object], factor: float, rtol: float) -> Any:
        solver.purge_past()
        solver.constant_past(problem.start)
        solver.set_integration_parameters(rtol=rtol, atol=rtol * factor, min_step=1e-16)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                begin()
                return solver.integrate(problem.end)
            except jitcdde.UnsuccessfulIntegration:
                return np.full(len(problem.start), math.inf)

    def variant(name: str, begin: Callable[[], object], factor: float) -> Variant:
        solve = partial(finals, begin, factor)
        label = name if factor == 1 else f"{name}, atol {factor:g} rtol"
        return Variant(label, solve, lambda rtol: best_seconds(partial(solve, rtol), budget))

    beginnings: dict[str, Callable[[], object]] = {
        "adjust_diff": partial(solver.adjust_diff, 1e-12),
        "step_on_discontinuities": solver.step_on_discontinuities,
    }
    return (variant(*each, factor) for each in beginnings.items() for factor in ATOL_FACTORS)
