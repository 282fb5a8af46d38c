"""A compiled model, for the loop of an optimiser or a sampler."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._errors import InputError, RunError, warn
from ._host import new_host
from ._opaque import Array
from ._pipeline import run_step
from ._progress import display_for
from ._values import Converter, snapshot


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


class Simulator:
    """What `Model.simulator` returns. Several threads may call one at once.

    `names`, `times` and `columns` label the axes of its argument and its result.
    """

    __module__ = "episolve"

    def __init__(
        self,
        keys: Mapping[str, Any],
        times: ArrayLike,
        names: Sequence[str],
        columns: Sequence[str],
        threads: int | None,
        progress: bool | None,
    ) -> None:
        self.names = _listed(names)
        if not self.names or len(set(self.names)) < len(self.names) or not _listed(columns):
            raise InputError(
                "a simulator needs at least one column, and one or more distinct names"
            )
        time = keys.get("time", {})
        if not isinstance(time, Mapping) or not set(time) <= {"from", "origin"}:
            raise InputError("a simulator's `time` is a dict with only 'from' and 'origin'")
        self._keys: Any = snapshot({**keys, "time": {**time, "at": np.asarray(times)}}, "simulator")
        self._recipe = (snapshot(keys), np.array(times), names, columns, threads, progress)
        self._progress = progress

        sweep = {**self._keys, "over": dict.fromkeys(self.names, 1), "bands": _listed(columns)}
        converter = Converter()
        pipeline = converter.tree({"steps": [{"sweep": sweep}]})
        host = new_host(threads)
        converter.introduce(host)
        self._simulation = _core.Simulation(host, pipeline)
        for text in self._simulation.warnings():
            warn(text)
        self.times: Array = self._simulation.times()
        self.columns: list[str] = self._simulation.columns()
        self._one = (len(self.names),)
        self._shape = (len(self.times), len(self.columns))
        self._solve = self._simulation.solve

    def __call__(self, values: ArrayLike) -> Array:
        """Solves for a value of each name, or for a row of them for each of many members.

        The result is (times, columns), or (members, times, columns). One that fails raises
        RunError; among many it is NaN, with a warning.
        """
        try:
            given = np.ascontiguousarray(values, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"a simulator takes numbers: {error}") from None
        if given.shape == self._one:
            out = np.empty(self._shape)
            troubles = self._solve(given, out, None)
        elif given.shape[1:] == self._one:
            out = np.empty((len(given), *self._shape))
            troubles = self._solve(given, out, display_for(self._progress))
        else:
            raise InputError(
                f"expected a value of each of {', '.join(self.names)}, or a row of them for each "
                f"member, but the shape is {given.shape}"
            )
        if troubles is not None:
            self._announce(given, *troubles)
        return out

    def _announce(
        self,
        given: Array,
        warned: _core.Troubled,
        unreliable: _core.Troubled,
        failed: _core.Troubled,
        cause: BaseException | None,
    ) -> None:
        if given.ndim == 1 and failed[0] > 0:
            self._fail(given, failed[2], cause)
        kinds = {
            "gave a warning": warned,
            "are unreliable": unreliable,
            "failed and are NaN": failed,
        }
        for what, (count, first, why) in kinds.items():
            if count > 0 and given.ndim == 1:
                warn(why)
            elif count > 0:
                warn(f"{count} of {len(given)} members {what}; the first is row {first}: {why}")

    def _fail(self, values: Array, why: str, cause: BaseException | None) -> None:
        """Solves again as a step, so that the error holds the rows that were reached."""
        settings = dict(zip(self.names, values.tolist(), strict=True))
        results = None
        try:
            results = run_step(("solve", self._keys), "simulate", 1, False, settings)
        except RunError as error:
            results = error.results
        except InputError:
            pass  # A value is not finite, or out of its range.
        raise RunError(f"with {settings} the run failed: {why}", results) from cause

    def __reduce__(self) -> tuple[Any, ...]:
        return Simulator, self._recipe

    def __repr__(self) -> str:
        return f"<episolve.Simulator of {', '.join(self.names)}: shape {self._shape}>"
