"""SBML beside libRoadRunner: the time from a file to its result, and our own models read by it."""

import json
import re
import resource
import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import roadrunner

Table = tuple[list[str], list[list[str]]]
DEFAULT_TIMES = [10.0 * k for k in range(11)]


def run_episolve(program: Path, folder: Path, pipeline: dict[str, Any]) -> tuple[Any, float]:
    """The tables, or None if the run was not sound; and the whole process's processor time."""
    path = folder / "sbml.yaml"
    path.write_text(json.dumps(pipeline | {"steps": [{"solve": {"id": "s"}}]}))
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command: list[str | Path] = [program, "run", path, "--json", "--threads", "1"]
    done = subprocess.run(command, capture_output=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return json.loads(done.stdout)["tables"] if done.returncode == 0 else None, seconds


def load_afresh(model: Path) -> Any:
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    # Otherwise a second reading of a file finds its compiled code in a cache.
    roadrunner.Config.setValue(roadrunner.Config.LOADSBMLOPTIONS_RECOMPILE, True)
    return roadrunner.RoadRunner(str(model))


def roadrunner_seconds(model: Path, times: Sequence[float]) -> float | None:
    """At its default tolerances, which are looser than ours."""
    start = time.process_time()
    try:
        load_afresh(model).simulate(times=times)
    except RuntimeError:
        return None
    return time.process_time() - start


@dataclass
class Timing:
    is_stiff: bool
    ours: float
    theirs: float


def timing(program: Path, folder: Path, model: Path, rounds: int) -> Timing | None:
    """A reference.json beside the model may give the `times`. None if either program fails."""
    beside = model.with_name("reference.json")
    times = json.loads(beside.read_text())["times"] if beside.exists() else DEFAULT_TIMES
    pipeline = {"model": str(model), "time": {"from": 0, "at": times}}
    best = Timing(False, np.inf, np.inf)
    for _ in range(rounds):
        tables, ours = run_episolve(program, folder, pipeline)
        theirs = roadrunner_seconds(model, times)
        if tables is None or theirs is None:
            return None
        is_stiff = tables["runs"]["method"] != ["taylor"]
        best = Timing(is_stiff, min(best.ours, ours), min(best.theirs, theirs))
    return best


def contest(program: Path, folder: Path, models: Sequence[Path], rounds: int) -> Table:
    timings = [each for model in models if (each := timing(program, folder, model, rounds))]
    rows = []
    stiff = [each for each in timings if each.is_stiff]
    for name, group in ((f"all that both solve, of {len(models)}", timings), ("stiff", stiff)):
        if group:
            ours = statistics.median(each.ours for each in group) * 1e3
            theirs = statistics.median(each.theirs for each in group) * 1e3
            losses = sum(each.ours > each.theirs for each in group)
            figures = [f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.2f}", str(losses)]
            rows.append([name, str(len(group)), *figures])
    return ["models", "count", "episolve, ms", "libRoadRunner, ms", "speed-up", "slower on"], rows


def converted_models(program: Path, folder: Path) -> list[Path]:
    """Each bundled model that SBML can hold."""
    listing = json.loads(subprocess.check_output([program, "list", "models", "--json"]))
    files = [folder / f"{m['name']}.xml" for m in listing["models"] if m["origin"] == "bundled"]
    for file in files:
        subprocess.run([program, "convert", file.stem, file], capture_output=True, check=False)
    return [file for file in files if file.exists()]


def agreement(program: Path, folder: Path, files: Sequence[Path]) -> Table:
    """The largest difference from our own run of the model, as a share of the state's largest."""
    rows = []
    for file in files:
        ours = run_episolve(program, folder, {"model": file.stem, "time": {"points": 50}})[0]["s"]
        again = run_episolve(program, folder, {"model": str(file), "time": {"points": 50}})[0]["s"]
        runner = load_afresh(file)
        runner.integrator.relative_tolerance = 1e-11
        runner.integrator.absolute_tolerance = 1e-14
        runner.integrator.maximum_num_steps = 1_000_000
        ids = ["_".join(filter(None, re.split(r"\W+", name))) for name in ours]
        columns = {id: ours[name] for id, name in zip(ids, ours) if id in again and id != "t"}
        theirs = runner.simulate(times=ours["t"], selections=list(columns))
        expected = np.array(list(columns.values())).T
        scale = np.maximum(np.abs(expected).max(axis=0), 1e-300)
        results = (np.array(theirs), np.array([again[id] for id in columns]).T)
        gaps = [f"{(np.abs(result - expected) / scale).max():.0e}" for result in results]
        rows.append([file.stem, str(len(columns)), *gaps])
    return ["model", "columns", "libRoadRunner", "episolve, read back"], rows
