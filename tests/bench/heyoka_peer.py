"""heyoka, in scalar and batch mode.

Python's share is taken out by subtracting the same calls with nothing to integrate. Those still
expand one series, so the subtraction errs in heyoka's favour.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import heyoka
import numpy as np
from contest import Variant, best_seconds
from problems import CONTACTS, GROUPED, GROUPS, Member, Problem, grouped

# Its tolerance acts only through its order, ceil(1 - ln(tol)/2), so one for each order will do.
ORDER_TOLERANCES = tuple(1.01 * math.exp(-2 * (order - 1)) for order in range(4, 23))

heyoka.llvm_state.set_diskcache_enabled(False)


def equations(problem: Problem, beta: Any, gamma: Any) -> list[tuple[Any, Any]]:
    y = heyoka.make_vars(*(f"y{i}" for i in range(len(problem.start))))
    if problem is not GROUPED:
        return list(zip(y, problem.rates(y, beta, gamma), strict=True))
    infected = y[2 * GROUPS : 3 * GROUPS]
    met = [heyoka.sum([c * i for c, i in zip(row, infected, strict=True)]) for row in CONTACTS]
    rates = grouped(np.array(y, dtype=object), beta, gamma, np.array(met, dtype=object))
    return list(zip(y, rates, strict=True))


def scalar_integrator(problem: Problem, tolerance: float, **options: Any) -> Any:
    """With every parameter a constant in its code, which is its fastest way."""
    system = equations(problem, *problem.member)
    return heyoka.taylor_adaptive(system, problem.start, tol=tolerance, **options)


def scalar_finals(integrator: Any, start: Any, end: float) -> Any:
    integrator.time = 0.0
    integrator.state[:] = start
    integrator.propagate_until(end)
    return integrator.state


def grid_finals(integrator: Any, start: Any, times: Any, end: float) -> Any:
    integrator.time = 0.0
    integrator.state[:] = start
    return integrator.propagate_grid(times if end else times[:1])[-1][-1]


class NetTimer:
    """Times `work(end)` less `work(0)`. Each keeps its own least time over all calls, as the least
    of their differences would reward a slow moment in the second."""

    def __init__(self, work: Callable[[float], object], end: float, budget: float) -> None:
        self.work, self.end, self.budget = work, end, budget
        self.whole = self.empty = math.inf

    def __call__(self) -> float:
        self.whole = min(self.whole, best_seconds(lambda: self.work(self.end), self.budget))
        self.empty = min(self.empty, best_seconds(lambda: self.work(0.0), self.budget))
        return self.whole - self.empty


def scalar_variant(problem: Problem, budget: float, rows: int = 0, **options: Any) -> Variant:
    start, times = np.array(problem.start), np.linspace(0, problem.end, rows)

    def work(integrator: Any) -> Callable[[float], Any]:
        if rows:
            return partial(grid_finals, integrator, start, times)
        return partial(scalar_finals, integrator, start)

    @cache
    def finals(tolerance: float) -> Any:
        # The search for a tolerance uses code that compiles quickly and takes the same steps.
        integrator = scalar_integrator(problem, tolerance, compact_mode=True, opt_level=0)
        return work(integrator)(problem.end).copy()

    @cache
    def timer(tolerance: float) -> NetTimer:
        integrator = scalar_integrator(problem, tolerance, **options)
        return NetTimer(work(integrator), problem.end, budget)

    def seconds(tolerance: float) -> float:
        return timer(tolerance)()

    label = ", ".join(options) or "default"
    return Variant(label, finals, seconds, ORDER_TOLERANCES, keeps_least=True)


def scalar_variants(problem: Problem, budget: float, rows: int = 0) -> list[Variant]:
    settings: list[dict[str, bool]] = [{"fast_math": True}]
    if problem is GROUPED:
        settings.append({"fast_math": True, "compact_mode": True})
    else:
        settings += [{}, {"fast_math": True, "slp_vectorize": True}]
    return [scalar_variant(problem, budget, rows, **options) for options in settings]


def batch_variant(problem: Problem, members: Sequence[Member], size: int, budget: float) -> Variant:
    batches = [np.array(members[i : i + size]).T.copy() for i in range(0, len(members), size)]
    start = np.repeat(np.array(problem.start)[:, None], size, axis=1)

    @cache
    def integrator(tolerance: float) -> Any:
        system = equations(problem, heyoka.par[0], heyoka.par[1])
        return heyoka.taylor_adaptive_batch(
            system, start, tol=tolerance, fast_math=True, force_avx512=size >= 8
        )

    def work(solver: Any, end: float) -> list[Any]:
        finals = []
        for parameters in batches:
            solver.set_time(0.0)
            solver.state[:] = start
            solver.pars[:] = parameters
            solver.propagate_until(end)
            finals.append(solver.state.T.copy())
        return finals

    @cache
    def timer(tolerance: float) -> NetTimer:
        return NetTimer(partial(work, integrator(tolerance)), problem.end, budget)

    def seconds(tolerance: float) -> float:
        return timer(tolerance)() / len(members)

    return Variant(
        f"batch of {size}, fast_math",
        lambda tolerance: np.concatenate(work(integrator(tolerance), problem.end)),
        seconds,
        ORDER_TOLERANCES,
        keeps_least=True,
    )


def seconds_to_first_result(problem: Problem, tolerance: float, budget: float) -> float:
    """From nothing cached, with whichever way of compiling gets there first."""

    def work(compact: bool, level: int) -> None:
        heyoka.llvm_state.clear_memcache()
        integrator = scalar_integrator(problem, tolerance, compact_mode=compact, opt_level=level)
        integrator.propagate_until(problem.end)

    def timed(compact: bool, level: int) -> float:
        return best_seconds(lambda: work(compact, level), budget)

    ways = [(True, 0), (True, 1)] + ([] if problem is GROUPED else [(False, 0), (False, 1)])
    return min(timed(compact, level) for compact, level in ways)
