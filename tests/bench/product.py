"""Runs the episolve programs as a user would."""

import json
import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from peers import Program
from problems import BETA_RANGE, GAMMA_POINTS, GAMMA_RANGE, PROBLEMS, Member


@dataclass(frozen=True, order=True)
class Usage:
    seconds: float
    megabytes: float


class Product:
    def __init__(self, build: Path, folder: Path, repeats: int) -> None:
        self.build = build
        self.folder = folder
        self.repeats = repeats
        self.program = build / "bin/episolve"
        for problem in PROBLEMS:
            (folder / f"{problem.name}.yaml").write_text(problem.model_file())

    def solver(self, kernel: str) -> Program:
        command = [self.build / "bench/bench_episolve", self.build / "lib/episolve/plugins"]
        return Program([*command, self.folder], {**os.environ, "EPISOLVE_KERNEL": kernel})

    def pipeline(self, step: dict[str, Any], model: Any = "seirs.yaml") -> Path:
        path = self.folder / "pipeline.yaml"
        path.write_text(json.dumps({"model": model, "steps": [step]}))
        return path

    def usage(self, command: Sequence[object], kernel: str, repeats: int = 0) -> Usage:
        """Of the whole process, at its fastest."""
        env = {
            **os.environ,
            "EPISOLVE_KERNEL": kernel,
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        }
        # A child of Python would inherit its peak of memory, so GNU time does the starting.
        peak = self.folder / "peak.txt"
        words = ["time", "--format=%M", f"--output={peak}", *map(str, command)]
        runs = []
        for _ in range(repeats or self.repeats):
            start = time.perf_counter()
            done = subprocess.run(words, capture_output=True, cwd=self.folder, env=env, check=False)
            if done.returncode != 0:
                raise RuntimeError(done.stderr.decode())
            runs.append(Usage(time.perf_counter() - start, int(peak.read_text()) * 1024 / 1e6))
        return min(runs)

    def run(self, pipeline: Path, kernel: str, threads: int = 1, repeats: int = 0) -> Usage:
        options = ["--threads", threads, "--out", self.folder / "results"]
        return self.usage([self.program, "run", pipeline, *options], kernel, repeats)

    def grid(self, count: int, rtol: float, **keys: Any) -> Path:
        """A pipeline that sweeps SEIRS, with a summary of final(I) unless `keys` say otherwise."""
        over = {
            "beta": {"from": BETA_RANGE[0], "to": BETA_RANGE[1], "points": count // GAMMA_POINTS},
            "gamma": {"from": GAMMA_RANGE[0], "to": GAMMA_RANGE[1], "points": GAMMA_POINTS},
        }
        step = {"over": over, "options": {"rtol": rtol}, "measure": "final(I)", "members": False}
        return self.pipeline({"sweep": step | keys})

    def groups(self, count: int) -> Path:
        """A pipeline that solves 300 days of SEIR, with made-up contacts between all groups."""
        contacts = np.random.default_rng(1).uniform(0.5, 1.5, (count, count)) * 10 / count
        np.savetxt(self.folder / "contacts.csv", contacts + 3 * np.eye(count), "%.6g", ",")
        model = {
            "groups": [f"g{i}" for i in range(count)],
            "parameters": {"q": 0.04, "C": {"file": "contacts.csv"}},
            "initial": {"S": 999, "E": 0, "I": 1, "R": 0},
            "let": {"N": "S + E + I + R"},
            "flows": {"S -> E": "q*S*(C @ (I/N))", "E -> I": "E/4", "I -> R": "I/5"},
            "time": {"to": 300, "step": 1},
        }
        (self.folder / "groups.yaml").write_text(json.dumps(model))
        return self.pipeline({"solve": {}}, "groups.yaml")

    def sweep_finals(self, members: Sequence[Member], kernel: str, rtol: float) -> Any:
        rows = "".join(f"{beta!r},{gamma!r}\n" for beta, gamma in members)
        (self.folder / "members.csv").write_text("beta,gamma\n" + rows)
        step = {"file": "members.csv", "options": {"rtol": rtol}}
        output = subprocess.check_output(
            [self.program, "run", self.pipeline({"sweep": step}), "--json"],
            env={**os.environ, "EPISOLVE_KERNEL": kernel},
        )
        table = json.loads(output)["tables"]["sweep"]
        return np.array([table[f"final({state})"] for state in "SEIR"], dtype=float).T
