"""A model, and the steps that can be asked of it."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._errors import InputError
from ._host import new_host
from ._opaque import OpaqueFunction, Rhs
from ._pipeline import run_step
from ._results import Results
from ._simulator import Simulator
from ._values import Converter, HasTree, snapshot

_STEPS = _core.steps()


def _with_keys(function: Callable[..., Results]) -> None:
    """Lists the step's keys in its docstring, from the reader that checks them."""
    keys = _STEPS[function.__name__][1]
    lines = (
        textwrap.fill(f"{key}: {text}", 96, subsequent_indent="    ")
        for key, text in keys.items()
        if key != "model"
    )
    function.__doc__ = f"{function.__doc__}\n\n" + "\n".join(lines)


class Model(HasTree):
    """A model: a plugin's name, a file, a dict of a model file's keys, or a Python function.

    Further keys extend it, as `extends` does: `Model("sir", parameters={"beta": 0.02})`.

    A function `f(t, y, p)` returns dy/dt, and needs `initial`. `y` and `p` are arrays, in the order
    of `initial` and `parameters`. It is opaque, so it needs a method such as dop853 or bdf.

    Each step takes its keys in a pipeline, with `threads` and `progress` as in `episolve.run`.
    Where a key takes the id of an earlier step, as `use`, `draws` and `runs` do, give its results.
    """

    __module__ = "episolve"
    name: str

    def __init__(
        self,
        source: str | os.PathLike[str] | Mapping[str, Any] | Model | Rhs | None = None,
        /,
        **keys: Any,
    ) -> None:
        base: object = source
        name = "model"
        if isinstance(source, Model):
            name = source.name
        elif isinstance(source, (str, os.PathLike)):
            name = Path(source).stem
            if not isinstance(source, str) or any(mark in source for mark in "./\\"):
                base = os.path.abspath(source)
        elif callable(source):
            if not isinstance(keys.get("initial"), Mapping):
                raise InputError("a model that is a function needs `initial`, a dict of its states")
            name = getattr(source, "__name__", name).strip("<>")
            base = OpaqueFunction(source, len(keys["initial"]), len(keys.get("parameters") or ()))
        if source is None:
            base = keys
        elif keys:
            base = {"name": name, **keys, "extends": base}
        self._tree = snapshot(base, "model")

        converter = Converter()
        pipeline = converter.tree({"model": self, "steps": ["report"]})
        host = new_host()
        converter.introduce(host)
        #: `states` and `outputs` are names without groups. Counts are among the states.
        self.name, self._text, self.states, self.outputs = _core.describe(host, pipeline)

    def step(
        self, kind: str, /, *, threads: int | None = None, progress: bool | None = None, **keys: Any
    ) -> Results:
        """Runs a step of any kind. Raises InputError before solving, and RunError if it fails."""
        if kind in _STEPS and "model" in _STEPS[kind][1]:
            keys = {"model": self, **keys}
        return run_step((kind, keys), self.name, threads, progress, {})

    def solve(self, **keys: Any) -> Results:
        """Solves the model. The main table is its trajectory."""
        return self.step("solve", **keys)

    def compare(self, **keys: Any) -> Results:
        """Measures the errors of `runs`, which are the results of `solve`."""
        return self.step("compare", **keys)

    def sweep(self, **keys: Any) -> Results:
        """Solves for many values. The main table has a row for each member."""
        return self.step("sweep", **keys)

    def analyze(self, **keys: Any) -> Results:
        """Finds R0, equilibria and their stability."""
        return self.step("analyze", **keys)

    def fit(self, **keys: Any) -> Results:
        """Fits to `data`: a file, a DataFrame or a dict of arrays. The main table is the estimates."""
        return self.step("fit", **keys)

    def infer(self, **keys: Any) -> Results:
        """Samples a posterior, given what `fit` takes. The main table is its summary."""
        return self.step("infer", **keys)

    def simulator(
        self,
        times: ArrayLike,
        names: Sequence[str],
        columns: Sequence[str] | None = None,
        *,
        threads: int | None = None,
        progress: bool | None = None,
        **keys: Any,
    ) -> Simulator:
        """Compiles the model once, into a function of the parameters and initial values in `names`.

        `columns` are expressions, by default the states and then the outputs. The keys are those
        that `solve` and `sweep` share, such as `method`, `options`, `parameters` and `events`.
        """
        shared = [key for key in _STEPS["sweep"][1] if key in _STEPS["solve"][1]]
        for key in keys:
            if key not in shared or key in ("id", "model", "use"):
                raise InputError(f"a simulator has no key '{key}'")
        if columns is None:
            columns = [*self.states, *self.outputs, *keys.get("outputs", ())]
        return Simulator({"model": self, **keys}, times, names, columns, threads, progress)

    def __repr__(self) -> str:
        return f"<episolve.Model {self.name}: {', '.join(self.states)}>"

    def __str__(self) -> str:
        return self._text.rstrip()


for _step in (Model.solve, Model.compare, Model.sweep, Model.analyze, Model.fit, Model.infer):
    _with_keys(_step)
