"""Exact stochastic paths beside rebop's, by the time for each event."""

import json
import math
import subprocess
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import rebop
from contest import best_seconds
from problems import CONTACTS, GROUPS

PEOPLE, INFECTED, BETA, GAMMA, END = 10_000, 10, 0.3, 0.1, 400
GROUP_BETA = 0.04


def our_nanoseconds(
    program: Path, folder: Path, model: Mapping[str, Any], replicates: int, events: str, end: float
) -> float:
    """Of a whole process on one thread. `events` counts a path's events from its last state."""
    sweep = {"id": "w", "method": "gillespie", "replicates": replicates, "members": False}
    steps = [{"sweep": {**sweep, "measure": {"events": f"final({events})"}}}]
    file = folder / "jumps.yaml"
    file.write_text(json.dumps({"model": model, "time": {"to": end}, "steps": steps}))
    least = math.inf
    for _ in range(3):
        start = time.perf_counter()
        printed = subprocess.check_output([program, "run", file, "--threads", "1", "--json"])
        least = min(least, time.perf_counter() - start)
    mean = json.loads(printed)["tables"]["w.summary"]["mean"][0]
    return least / (float(mean) * replicates) * 1e9


def rebop_nanoseconds(
    system: Any, start: Mapping[str, int], events: Callable[[Any], float], paths: int
) -> float:
    """The better of its two layouts. The same calls with no time to run are Python's share."""

    def nanoseconds(sparse: bool) -> float:
        def run(end: float) -> list[Any]:
            return [system.run(start, end, 1, rng=seed, sparse=sparse) for seed in range(paths)]

        net = best_seconds(lambda: run(END), 1) - best_seconds(lambda: run(1e-9), 1)
        return net / sum(events(path.isel(time=-1)) for path in run(END)) * 1e9

    return min(nanoseconds(False), nanoseconds(True))


def sir(program: Path, folder: Path, replicates: int) -> tuple[float, float]:
    start = {"S": PEOPLE - INFECTED, "I": INFECTED, "R": 0}
    flows = {"S -> I": f"{BETA / PEOPLE}*S*I", "I -> R": f"{GAMMA}*I"}
    model = {"initial": start, "flows": flows, "infected": ["I"]}
    system = rebop.Gillespie()
    system.add_reaction(BETA / PEOPLE, ["S", "I"], ["I", "I"])
    system.add_reaction(GAMMA, ["I"], ["R"])
    return (
        our_nanoseconds(program, folder, model, replicates, f"{start['S']} - S + R", END),
        rebop_nanoseconds(system, start, lambda last: float(start["S"] - last.S + last.R), 100),
    )


def age_groups(program: Path, folder: Path, replicates: int) -> tuple[float, float]:
    size = PEOPLE // GROUPS
    beta, susceptible = GROUP_BETA / size, GROUPS * (size - 1)
    model = {
        "groups": GROUPS,
        "parameters": {"C": CONTACTS},
        "initial": {"S": size - 1, "I": 1, "R": 0},
        "flows": {"S -> I": f"{beta}*S*(C @ I)", "I -> R": f"{GAMMA}*I"},
        "infected": ["I"],
    }
    start = {f"{x}{i}": n for i in range(GROUPS) for x, n in (("S", size - 1), ("I", 1), ("R", 0))}

    def events(last: Any) -> float:
        return susceptible + sum(float(last[f"R{i}"] - last[f"S{i}"]) for i in range(GROUPS))

    by_pairs, by_sums = rebop.Gillespie(), rebop.Gillespie()
    for i, row in enumerate(CONTACTS):
        for j, contacts in enumerate(row):
            by_pairs.add_reaction(beta * contacts, [f"S{i}", f"I{j}"], [f"I{i}", f"I{j}"])
        force = " + ".join(f"{beta * contacts:.20f}*I{j}" for j, contacts in enumerate(row))
        by_sums.add_reaction(f"S{i}*({force})", [f"S{i}"], [f"I{i}"])
        for system in (by_pairs, by_sums):
            system.add_reaction(GAMMA, [f"I{i}"], [f"R{i}"])
    counted = f"{susceptible} - sum(S) + sum(R)"
    return (
        our_nanoseconds(program, folder, model, replicates // 10, counted, END),
        min(rebop_nanoseconds(system, start, events, 10) for system in (by_pairs, by_sums)),
    )


def lattice(program: Path, folder: Path, side: int) -> float:
    """SIS on a torus, with infection from the four neighbours. Some ten million events."""
    steps = ((0, 1), (1, 0), (0, -1), (-1, 0))
    pairs = (
        f"{x * side + y + 1},{(x + dx) % side * side + (y + dy) % side + 1},1\n"
        for x in range(side)
        for y in range(side)
        for dx, dy in steps
    )
    (folder / "lattice.csv").write_text("here,there,weight\n" + "".join(pairs))
    columns = {"rows": "here", "columns": "there", "values": "weight"}
    model = {
        "groups": {"patch": side * side},
        "parameters": {"M": {"file": "lattice.csv", **columns}},
        "initial": {"S": 50, "I": 50},
        "flows": [
            {"S -> I": {"rate": "S*(I + 0.25*(M @ I))/100", "count": "cases"}},
            {"I -> S": "I"},
        ],
    }
    counted = f"2*sum(cases) + {50 * side * side} - sum(I)"
    return our_nanoseconds(program, folder, model, 1, counted, 100_000 / side**2)


def contest(program: Path, folder: Path, replicates: int) -> tuple[list[str], list[list[str]]]:
    times = {
        "SIR, beside rebop": sir(program, folder, replicates),
        "16 age groups, beside rebop": age_groups(program, folder, replicates),
        "100 patches, beside 10,000": (lattice(program, folder, 10), lattice(program, folder, 100)),
    }
    rows = [[name, f"{a:.3g}", f"{b:.3g}", f"{b / a:.3g}"] for name, (a, b) in times.items()]
    return ["model", "ns an event", "the other's", "ratio"], rows
