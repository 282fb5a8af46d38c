"""A ring of SIR patches, each of which meets its two neighbours. problems.hpp states it too."""

import csv
import json
from pathlib import Path
from typing import Any

BETA, GAMMA, COUPLING, SEED = 0.3, 0.1, 0.05, 0.001
END = 300
RTOL, ATOL = 1e-8, 1e-12
PARAMETERS = {"beta": BETA, "gamma": GAMMA, "c": COUPLING}


def with_dimensions(patches: int, folder: Path) -> dict[str, Any]:
    with (folder / "neighbours.csv").open("w", newline="") as file:
        pairs = ((i + 1, (i + side) % patches + 1, 1) for i in range(patches) for side in (-1, 1))
        csv.writer(file).writerows([("home", "away", "weight"), *pairs])
    matrix = {"file": "neighbours.csv", "rows": "home", "columns": "away", "values": "weight"}
    return {
        "groups": {"patch": patches},
        "parameters": PARAMETERS | {"M": matrix},
        "initial": {"S": 1, "I": 0, "R": 0, "S[1]": 1 - SEED, "I[1]": SEED},
        "flows": {"S -> I": "beta*S*(I + c*(M @ I))", "I -> R": "gamma*I"},
    }


def as_scalars(patches: int) -> dict[str, Any]:
    initial: dict[str, float] = {}
    flows = {}
    for i in range(patches):
        initial |= {f"S{i}": 1, f"I{i}": 0, f"R{i}": 0}
        neighbours = f"I{(i - 1) % patches} + I{(i + 1) % patches}"
        flows[f"S{i} -> I{i}"] = f"beta*S{i}*(I{i} + c*({neighbours}))"
        flows[f"I{i} -> R{i}"] = f"gamma*I{i}"
    return {
        "parameters": PARAMETERS,
        "initial": initial | {"S0": 1 - SEED, "I0": SEED},
        "flows": flows,
    }


def pipeline(model: dict[str, Any], method: str, folder: Path) -> Path:
    step = {"solve": {"method": method, "options": {"rtol": RTOL, "atol": ATOL}}}
    path = folder / "ring.yaml"
    path.write_text(json.dumps({"model": model, "time": {"to": END, "points": 2}, "steps": [step]}))
    return path
