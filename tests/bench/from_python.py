"""episolve's simulator beside SciPy and heyoka, each called from Python with its overhead counted."""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import heyoka
import numpy as np
from contest import TOLERANCES, Variant, best_seconds, race
from heyoka_peer import ORDER_TOLERANCES, equations
from peers import ATOL_FACTORS
from problems import SEIRS
from scipy import integrate

TIMES = np.linspace(SEIRS.end / 100, SEIRS.end, 100)
FROM_START = np.concatenate([[0.0], TIMES])
BATCH = 10_000
ERRORS = (1e-6, 1e-10)
Solver = Callable[[Any], Any]
"""Of members by (beta, gamma), giving members by times by states; or of one member alone."""


def variant(label: str, make: Callable[[float], Solver], values: Any, budget: float) -> Variant:
    """Its error is judged on some 32 of the members, and its time on them all."""
    solver = cache(make)
    members = len(np.atleast_2d(values))

    def seconds(tolerance: float) -> float:
        return best_seconds(partial(solver(tolerance), values), budget) / members

    return Variant(label, lambda tolerance: solver(tolerance)(sample(values)), seconds)


def sample(values: Any) -> Any:
    return values if values.ndim == 1 else values[:: len(values) // 32][:32]


def odeint(factor: float, rtol: float) -> Solver:
    def rates(y: Any, _: float, beta: float, gamma: float) -> Any:
        return SEIRS.rates(y.tolist(), beta, gamma)

    def solve(values: Any) -> Any:
        options = {"rtol": rtol, "atol": rtol * factor, "mxstep": 100_000}
        return integrate.odeint(rates, SEIRS.start, FROM_START, (*values.tolist(),), **options)[1:]

    return solve


def heyoka_alone(tolerance: float) -> Solver:
    system = equations(SEIRS, heyoka.par[0], heyoka.par[1])
    solver = heyoka.taylor_adaptive(system, SEIRS.start, tol=tolerance, fast_math=True)
    start = np.array(SEIRS.start)

    def solve(values: Any) -> Any:
        solver.time = 0.0
        solver.state[:] = start
        solver.pars[:] = values
        return solver.propagate_grid(FROM_START)[-1][1:]

    return solve


def heyoka_batches(size: int, tolerance: float) -> Solver:
    system = equations(SEIRS, heyoka.par[0], heyoka.par[1])
    start = np.repeat(np.array(SEIRS.start)[:, None], size, axis=1)
    grid = np.repeat(FROM_START[:, None], size, axis=1)
    solver = heyoka.taylor_adaptive_batch(
        system, start, tol=tolerance, fast_math=True, force_avx512=size >= 8
    )

    def solve(values: Any) -> Any:
        # Kept in heyoka's own layout, so that it pays for no transposing.
        rows = np.empty((len(values) // size, len(FROM_START), len(start), size))
        for k, batch in enumerate(values.reshape(-1, size, 2)):
            solver.set_time(0.0)
            solver.state[:] = start
            solver.pars[:] = batch.T
            rows[k] = solver.propagate_grid(grid)[-1]
        return np.moveaxis(rows[:, 1:], 3, 1)

    return solve


def reference(values: Any) -> Any:
    """By heyoka in long double."""
    wide = np.longdouble
    system = equations(SEIRS, heyoka.par[0], heyoka.par[1])
    start = np.array(SEIRS.start, dtype=wide)
    solver = heyoka.taylor_adaptive(system, start, fp_type=wide, compact_mode=True)
    rows = []
    for member in np.atleast_2d(values):
        solver.time = wide(0)
        solver.state[:] = start
        solver.pars[:] = member
        rows.append(solver.propagate_grid(FROM_START.astype(wide))[-1][1:])
    return np.array(rows, dtype=float)


def race_rows(
    work: str, ours: Callable[[float], Solver], values: Any, budget: float, rounds: int
) -> Iterator[list[str]]:
    tolerances = [rtol for rtol in TOLERANCES if rtol >= 1e-15]
    entrants = {"episolve": [replace(variant("", ours, values, budget), tolerances=tolerances)]}
    if values.ndim == 1:
        entrants["SciPy's odeint"] = [
            variant(f"atol {factor:g} rtol", partial(odeint, factor), values, budget)
            for factor in ATOL_FACTORS
        ]
        ways = {"propagate_grid": partial(heyoka_alone)}
    else:
        ways = {f"batch of {size}": partial(heyoka_batches, size) for size in (4, 8, 16)}
    entrants["heyoka"] = [
        replace(variant(label, make, values, budget), tolerances=ORDER_TOLERANCES)
        for label, make in ways.items()
    ]
    truth = reference(sample(values))

    def error_of(rows: Any) -> float:
        return float(np.max(np.abs(np.reshape(rows, truth.shape) / truth - 1)))

    field = race(entrants, error_of, ERRORS, rounds)
    for error in ERRORS:
        for name, scores in field.items():
            if score := scores.get(error):
                ratio = score.seconds / field["episolve"][error].seconds
                figures = [f"{score.error:.1e}", f"{score.seconds * 1e6:.3g}", f"{ratio:.3g}"]
                yield [work, f"{error:g}", f"{name} {score.label}".strip(), *figures]


def import_seconds(package: Path) -> float:
    """What `import episolve` adds to NumPy's, at best."""
    source = "import numpy, time; t = time.perf_counter(); import episolve; print(time.perf_counter() - t)"
    environment = {**os.environ, "PYTHONPATH": str(package)}
    command = [sys.executable, "-c", source]
    return min(float(subprocess.check_output(command, env=environment)) for _ in range(10))


def contest(
    build: Path, folder: Path, budget: float, rounds: int
) -> tuple[list[str], list[list[str]]]:
    sys.path.insert(0, str(build / "python"))
    import episolve

    (folder / "simulated.yaml").write_text(SEIRS.model_file())
    model = episolve.Model(folder / "simulated.yaml")

    def ours(rtol: float) -> Solver:
        return model.simulator(TIMES, ["beta", "gamma"], options={"rtol": rtol}, threads=1)

    many = np.column_stack([np.linspace(0.2, 0.6, BATCH), np.full(BATCH, SEIRS.member[1])])
    # The search for a tolerance begins with some that are too loose.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rows = [
            *race_rows("one call", ours, np.array(SEIRS.member), budget, rounds),
            *race_rows(f"{BATCH} members", ours, many, budget, rounds // 4),
        ]
    rows.append(["import", "", "episolve", "", f"{import_seconds(build / 'python') * 1e6:.0f}", ""])
    return ["work", "error", "solver", "achieved", "µs a member", "over episolve"], rows
