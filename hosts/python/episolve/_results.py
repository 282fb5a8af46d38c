"""All that a pipeline or a step found."""

from __future__ import annotations

import html
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import RunError, warn
from ._host import new_host
from ._table import Table, not_found
from ._values import Converter

# A step's kind, and its keys.
Step = tuple[str, dict[str, Any]]

_WARNINGS_SHOWN = 40


class Results(Mapping[str, Table]):
    """Tables by name, as in `results.json`. In a notebook it shows its verdict and figures."""

    __module__ = "episolve"
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(self, found: _core.Findings, step: Step | None = None) -> None:
        self._found = found
        self._step = step
        self._ids = found.ids()
        self._listed = {
            name: (k, step, names) for k, (name, step, names) in enumerate(found.tables())
        }
        self._tables: dict[str, Table] = {}
        #: Every warning and failure, in order.
        self.warnings: list[str] = found.warnings()
        #: Why each step or run that failed did so.
        self.failures: list[str] = found.failures()
        #: What the pipeline's reports wrote.
        self.files: list[Path] = found.files()

    def __getitem__(self, name: str) -> Table:
        if name not in self._listed:
            raise not_found("table", name, self._listed)
        if name not in self._tables:
            index, _, names = self._listed[name]
            columns = {column: self._column(index, k) for k, column in enumerate(names)}
            self._tables[name] = Table(name, columns)
        return self._tables[name]

    def _column(self, table: int, index: int) -> NDArray[Any]:
        column = self._found.column(table, index)
        return np.array(column, dtype=object) if isinstance(column, list) else column

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    def _main_name(self) -> str | None:
        steps = self._ids or [step for _, step, _ in self._listed.values() if step]
        for step in reversed(steps):
            own = [name for name, (_, made_by, _) in self._listed.items() if made_by == step]
            if own:
                return step if step in own else own[0]
        return None

    @property
    def table(self) -> Table:
        """The main table of the last step that made any: a run's trajectory, a fit's estimates."""
        name = self._main_name()
        if name is None:
            raise LookupError("no step made a table")
        return self[name]

    @property
    def figures(self) -> dict[str, str]:
        """The report's figures as SVG, by name."""
        return {name: svg for name, _, _, svg in self._found.illustrated()[1]}

    @property
    def provenance(self) -> dict[str, Any]:
        """Versions, plugins, and the pipeline with every default filled in."""
        import json

        return dict(json.loads(self._found.provenance()))

    def report(self, folder: str | os.PathLike[str], **keys: Any) -> list[Path]:
        """Writes a report into `folder`, and returns what it wrote.

        The keys are those of the `report` step, such as `formats=["html", "latex"]` and `plots`.
        """
        tree = Converter().tree(keys, "report")
        written = Results(_core.report(new_host(), self._found, tree, Path(folder)))
        written.warnings = written.warnings[len(self.warnings) :]
        return written._announce(None).files

    def _announce(self, cause: BaseException | None) -> Results:
        failures = set(self.failures)
        warnings = [text for text in self.warnings if text not in failures]
        for text in warnings[:_WARNINGS_SHOWN]:
            warn(text)
        if len(warnings) > _WARNINGS_SHOWN:
            warn(f"{len(warnings) - _WARNINGS_SHOWN} more warnings are in the results' `warnings`")
        if failures:
            raise RunError("\n".join(self.failures[:_WARNINGS_SHOWN]), self) from cause
        return self

    def __repr__(self) -> str:
        return self._found.summary().rstrip()

    def _repr_html_(self) -> str:
        import base64

        verdict, figures = self._found.illustrated()
        parts = [
            f"<p><b>{html.escape(topic)}</b> {html.escape(text)}</p>" for topic, text in verdict
        ]
        for name, caption, is_minor, svg in figures:
            if not is_minor:
                source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
                parts.append(
                    f'<figure style="display:inline-block;margin:0.3em;max-width:500px">'
                    f'<img alt="{html.escape(name)}" src="{source}" style="max-width:100%">'
                    f"<figcaption>{html.escape(caption)}</figcaption></figure>"
                )
        if (main := self._main_name()) is not None:
            parts.append(self[main]._repr_html_())
        return f"<div>{''.join(parts)}<p>Tables: {html.escape(', '.join(self))}</p></div>"

    def __getstate__(self) -> dict[str, Any]:
        # JSON holds no infinity, so the tables that have one go as they are.
        def is_unbounded(table: Table) -> bool:
            return any(x.dtype.kind == "f" and np.isinf(x).any() for x in table.values())

        kept = {name: table for name, table in self.items() if is_unbounded(table)}
        return {**self.__dict__, "_found": self._found.json(), "_tables": kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _found=_core.Findings.from_json(state["_found"]))


def load(file: str | os.PathLike[str]) -> Results:
    """Reads the `results.json` of a report."""
    return Results(_core.Findings.from_file(Path(file)))
