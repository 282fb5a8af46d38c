"""Sweeps over beta as users run them: with interventions, tables, groups and bands."""

import json
import math
import os
import subprocess
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import pairwise
from typing import Any

import heyoka
import numpy as np
from contest import TOLERANCES, Score, Variant, race, relative_error
from heyoka_peer import ORDER_TOLERANCES, NetTimer, equations
from peers import Program
from problems import CONTACTS, GROUPED, GROUPS, SEIRS, Problem
from product import Product

BETA, P, Q = heyoka.par[0], heyoka.par[1], heyoka.par[2]
WEEKS = [*range(0, 400, 7), 400]
DAYS = list(range(401))
Stage = tuple[float, tuple[float, ...]]
"""A time, and heyoka's parameters P and Q until then."""


def contact(day: int) -> float:
    """A made-up series of contacts: slow waves, and some jitter."""
    return round(1 + 0.2 * math.sin(day / 29) + 0.05 * math.sin(day * day), 4)


def seirs_times(factor: Any) -> Any:
    return equations(SEIRS, BETA * factor, SEIRS.member[1])


def seirs_model(factor: str = "1", **parameters: Any) -> dict[str, Any]:
    rate = "beta*S*I" if factor == "1" else f"beta*{factor}*S*I"
    return {
        "parameters": {"beta": 1 / 3, "gamma": 1 / 8, "mu": 1 / 12, "eta": 1 / 60, **parameters},
        "initial": dict(zip("SEIR", SEIRS.start, strict=True)),
        "flows": {"S -> E": rate, "E -> I": "mu*E", "I -> R": "gamma*I", "R -> S": "eta*R"},
        "time": {"to": SEIRS.end, "step": 1},
    }


def table(times: Sequence[int], interpolate: str) -> dict[str, Any]:
    return {"times": times, "values": [contact(t) for t in times], "interpolate": interpolate}


def seasonal_groups() -> tuple[dict[str, Any], Any]:
    """The 16 groups, with half of each contact following the seasons."""
    half = (np.array(CONTACTS) / 2).tolist()
    other = np.transpose(half).tolist()
    model = {
        "groups": [f"g{i}" for i in range(GROUPS)],
        "parameters": {"beta": 0.06, "gamma": 0.2, "sigma": 0.25, "A": half, "B": other},
        "let": {"w": "1 + 0.2*cos(2*pi*t/365)"},
        "initial": {"S": 0.999, "E": 0, "I": 0.001, "R": 0},
        "flows": {"S -> E": "beta*S*((A + w*B) @ I)", "E -> I": "sigma*E", "I -> R": "gamma*I"},
        "time": {"to": GROUPED.end},
    }
    y = heyoka.make_vars(*(f"y{i}" for i in range(4 * GROUPS)))
    s, e, i = y[:GROUPS], y[GROUPS : 2 * GROUPS], y[2 * GROUPS : 3 * GROUPS]

    def met(row: Sequence[float]) -> Any:
        return heyoka.sum([c * x for c, x in zip(row, i, strict=True)])

    new = [BETA * s[g] * (met(half[g]) + season() * met(other[g])) for g in range(GROUPS)]
    rates = [-x for x in new] + [x - 0.25 * z for x, z in zip(new, e, strict=True)]
    rates += [0.25 * x - 0.2 * z for x, z in zip(e, i, strict=True)] + [0.2 * x for x in i]
    return model, list(zip(y, rates, strict=True))


def season() -> Any:
    return 1 + 0.2 * heyoka.cos(2 * math.pi / 365 * heyoka.time)


def thresholds() -> list[Any]:
    infected = heyoka.make_vars("y2")

    def setting(value: float, level: float, direction: Any) -> Any:
        def callback(solver: Any, _sign: int, lane: int) -> bool:
            solver.pars[1, lane] = value
            return True

        return heyoka.t_event_batch(infected - level, callback=callback, direction=direction)

    directions = heyoka.event_direction
    return [setting(0.3, 0.05, directions.positive), setting(1, 0.02, directions.negative)]


@dataclass(frozen=True)
class Study:
    name: str
    model: Any
    system: Any
    """heyoka's equations."""
    share: float = 1
    """Of the benchmark's number of members."""
    keys: dict[str, Any] = field(default_factory=dict)
    stages: Sequence[Stage] = ((SEIRS.end, ()),)
    events: Callable[[], list[Any]] = list
    is_net: bool = True
    """Whether heyoka's calls are taken out. They cannot be where each takes a single step."""
    problem: Problem = SEIRS
    betas: tuple[float, float] = (0.25, 0.5)
    error: float = 1e-10

    def sample(self) -> Any:
        """Runs of 32 neighbours from all over the range, as a batch solver would meet them."""
        starts = np.linspace(*self.betas, 4)
        return np.concatenate([start + 1e-7 * np.arange(32) for start in starts])


def studies() -> Iterator[Study]:
    plain = equations(SEIRS, BETA, SEIRS.member[1])
    yield Study("smooth", seirs_model(), plain)
    halved: list[Stage] = [(30, (1,)), (400, (0.5,))]
    event = {"events": [{"at": 30, "set": {"beta": "beta/2"}}]}
    yield Study("halved by an event", seirs_model() | event, seirs_times(P), stages=halved)
    yield Study("halved by `if`", seirs_model("if(t < 30, 1, 0.5)"), seirs_times(P), stages=halved)
    weeks = [(float(b), (contact(a),)) for a, b in pairwise(WEEKS)]
    model = seirs_model("c", c=table(WEEKS, "step"))
    yield Study("weekly step table", model, seirs_times(P), 0.25, stages=weeks)
    slopes = [contact(t + 1) - contact(t) for t in DAYS]
    days = [(t + 1.0, (contact(t) - t * slopes[t], slopes[t])) for t in DAYS[:-1]]
    model, system = seirs_model("c", c=table(DAYS, "linear")), seirs_times(P + Q * heyoka.time)
    yield Study("daily linear table", model, system, 0.1, stages=days, is_net=False)
    switching = [{"when": "I > 0.05", "set": {"c": 0.3}}, {"when": "I < 0.02", "set": {"c": 1}}]
    model = seirs_model("c", c=1) | {"events": switching}
    yield Study(
        "on and off at thresholds",
        model,
        seirs_times(P),
        0.2,
        stages=[(400, (0.3,))],
        events=thresholds,
    )
    yield Study("seasonal", seirs_model("(1 + 0.2*cos(2*pi*t/365))"), seirs_times(season()))
    yield Study("daily bands of I", seirs_model(), plain, 0.25, {"bands": "I"})
    grouped = partial(Study, share=0.03, stages=[(200, ())], problem=GROUPED, betas=(0.04, 0.08))
    yield grouped("16 groups", "seir-16.yaml", equations(GROUPED, BETA, GROUPED.member[1]))
    yield grouped("16 groups, `A + w(t)*B`", *seasonal_groups())
    yield Study("`rk4`, step 1", seirs_model(), plain, 0.1, {"method": "rk4"}, error=1e-6)
    yield Study("`dopri5`", seirs_model(), plain, 0.2, {"method": "dopri5"}, error=1e-6)


def heyoka_variant(study: Study, size: int, budget: float) -> Variant:
    """Its finals are the infected, of the first group if there are several."""
    betas = study.sample()
    start = np.repeat(np.array(study.problem.start)[:, None], size, axis=1)
    stages = [(until, np.array(values)[:, None]) for until, values in study.stages]
    grid = np.repeat(np.array(DAYS, dtype=float)[:, None], size, axis=1)

    def integrator(tolerance: float, **options: Any) -> Any:
        return heyoka.taylor_adaptive_batch(
            study.system, start, tol=tolerance, t_events=study.events(), **options
        )

    def work(solver: Any, share: float) -> Any:
        finals = []
        for first in range(0, len(betas), size):
            solver.set_time(0.0)
            solver.state[:] = start
            solver.pars[0] = betas[first : first + size]
            if solver.with_events:
                solver.reset_cooldowns()
            for until, values in stages:
                solver.pars[1:] = values
                if "bands" in study.keys:
                    solver.propagate_grid(grid if share else grid[:1])
                else:
                    solver.propagate_until(until * share)
            finals.append(solver.state[len(start) // 2].copy())
        return np.concatenate(finals)

    @cache
    def finals(tolerance: float) -> Any:
        # The search for a tolerance uses code that compiles quickly and takes the same steps.
        return work(integrator(tolerance, compact_mode=True, opt_level=0), 1)

    @cache
    def timer(tolerance: float) -> NetTimer:
        solver = integrator(tolerance, fast_math=True, force_avx512=size >= 8)
        return NetTimer(partial(work, solver), 1, budget)

    def seconds(tolerance: float) -> float:
        net = timer(tolerance)()
        return (net if study.is_net else timer(tolerance).whole) / len(betas)

    note = ", Python callbacks" if study.events() else "" if study.is_net else ", with its calls"
    return Variant(f"heyoka, batch of {size}{note}", finals, seconds, ORDER_TOLERANCES, True)


def our_variant(study: Study, product: Product, kernel: str, members: int) -> Variant:
    measure = "final(I[g0])" if study.problem is GROUPED else "final(I)"
    is_fixed = study.keys.get("method") == "rk4"

    def pipeline(tolerance: float, **keys: Any) -> Any:
        options = {"step": 1} if is_fixed else {"rtol": tolerance}
        step = {"measure": {"ill": measure}, "options": options} | study.keys | keys
        return product.pipeline({"sweep": step}, study.model)

    def finals(tolerance: float) -> Any:
        path = pipeline(tolerance, over={"beta": study.sample().tolist()})
        output = subprocess.check_output(
            [product.program, "run", path, "--json"],
            stderr=subprocess.DEVNULL,
            env={**os.environ, "EPISOLVE_KERNEL": kernel},
        )
        return np.array(json.loads(output)["tables"]["sweep"]["ill"], dtype=float)

    def seconds(tolerance: float) -> float:
        over = {"beta": {"from": study.betas[0], "to": study.betas[1], "points": members}}
        return product.run(pipeline(tolerance, over=over, members=False), kernel).seconds / members

    return Variant(kernel, finals, seconds, [rtol for rtol in TOLERANCES if 1e-15 <= rtol <= 1e-4])


def peer_variants(study: Study, odeint: Program, budget: float) -> list[Variant]:
    if "method" not in study.keys:
        sizes = (4, 8) if study.problem is GROUPED else (8, 16, 32)
        return [heyoka_variant(study, size, budget) for size in sizes]
    members = [(float(beta), SEIRS.member[1]) for beta in study.sample()]

    def infected(variant: Variant) -> Variant:
        label = f"Odeint's {variant.label}"
        return replace(variant, label=label, finals=lambda rtol: variant.finals(rtol)[:, 2])

    return [infected(v) for v in odeint.variants(SEIRS, members, [study.keys["method"]], budget)]


def contest(
    product: Product, odeint: Program, kernels: Sequence[str], members: int, rounds: int
) -> Iterator[tuple[str, Score, list[Score]]]:
    """For each study the peer's best score, and ours on each kernel."""
    for study in studies():
        reference = heyoka_variant(study, 4, 0).finals(1e-18)
        count = round(members * study.share)
        entrants = {kernel: [our_variant(study, product, kernel, count)] for kernel in kernels}
        entrants["peer"] = peer_variants(study, odeint, 0.02)
        error_of = partial(relative_error, reference=reference)
        results = race(entrants, error_of, [study.error], rounds)
        yield study.name, results["peer"][study.error], [results[k][study.error] for k in kernels]
