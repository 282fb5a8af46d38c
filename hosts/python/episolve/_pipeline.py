"""Runs a pipeline, or one step with those that it builds on."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _core
from ._errors import InputError
from ._host import new_host
from ._progress import display_for
from ._results import Results, Step
from ._values import Converter, snapshot


def run(
    pipeline: str | os.PathLike[str] | Mapping[str, Any],
    *,
    set: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Results:
    """Runs a pipeline: a YAML file, or a dict of the same keys.

    `set` gives parameters, initial values and options, as `--set` does. Reports go into `out`, by
    default `results/NAME`. All cores work unless `threads` says otherwise, and progress shows in a
    terminal or a notebook unless `progress` is False.

    Raises InputError before anything is solved, and RunError if a step fails.
    """
    converter = Converter()
    source: object
    if isinstance(pipeline, Mapping):
        name, source = "pipeline", converter.tree(pipeline)
    else:
        source = Path(pipeline)
        name = source.stem if source.stem.strip(".-") else "pipeline"
    settings = converter.tree({} if set is None else set, "set")
    host = new_host(threads)
    converter.introduce(host)
    folder = Path("results", name) if out is None else Path(out)
    title = os.fsencode(name).decode(errors="replace")
    found, cause = _core.run(host, source, settings, title, folder, {}, display_for(progress))
    return Results(found)._announce(cause)


class _Chain:
    """A step, after the steps whose results stand among its keys."""

    def __init__(self) -> None:
        self.steps: list[dict[str, Any]] = []
        self.ids: dict[Results, str] = {}

    def add(self, step: Step, wanted_id: str | None) -> str | None:
        kind, keys = step
        keys = {key: self._with_ids(value) for key, value in keys.items()}
        taken = list(self.ids.values())
        unused, number = wanted_id, 1
        while unused in taken:
            number += 1
            unused = f"{wanted_id}-{number}"
        self.steps.append({kind: keys if unused == wanted_id else {**keys, "id": unused}})
        return unused

    def _with_ids(self, value: Any) -> Any:
        if not _holds_results(value):
            return value
        if not isinstance(value, Results):
            return [self._with_ids(item) for item in value]
        if value._step is None:
            raise InputError("only the results of a model's step can stand for an id")
        if value not in self.ids:
            self.ids[value] = str(self.add(value._step, value._ids[-1]))
        return self.ids[value]


def _as_they_are_now(kind: str, keys: dict[str, Any]) -> dict[str, Any]:
    """A later step may run this one again, and must then find the same values."""
    earlier = {key: value for key, value in keys.items() if _holds_results(value)}
    plain = {key: value for key, value in keys.items() if key not in earlier}
    return {**snapshot(plain, kind), **earlier}


def _holds_results(value: object) -> bool:
    items = value if isinstance(value, (list, tuple)) else [value]
    return any(isinstance(item, Results) for item in items)


def run_step(
    step: Step, title: str, threads: int | None, progress: bool | None, settings: Mapping[str, Any]
) -> Results:
    """Earlier fits are not made again; earlier solves are."""
    kind, given_keys = step
    keys = _as_they_are_now(kind, given_keys)
    step = (kind, keys)
    chain = _Chain()
    chain.add(step, str(keys.get("id", kind)))
    converter = Converter()
    tree = converter.tree({"steps": chain.steps})
    host = new_host(threads)
    converter.introduce(host)
    earlier = {name: results._found for results, name in chain.ids.items()}
    folder = Path("results", "pipeline")
    given = converter.tree(settings, "set")
    found, cause = _core.run(host, tree, given, title, folder, earlier, display_for(progress))
    return Results(found, step)._announce(cause)
