"""A result's table, as NumPy arrays."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

_ROWS_SHOWN = 10
_COLUMNS_SHOWN = 12


def not_found(kind: str, name: object, known: Iterable[str]) -> KeyError:
    import difflib

    names = list(known)
    near = difflib.get_close_matches(str(name), names, n=1)
    hint = f"did you mean '{near[0]}'?" if near else f"there are {', '.join(names[:30])}"
    return KeyError(f"there is no {kind} {name!r}; {hint}")


def _number_text(x: float) -> str:
    return f"{x:,.0f}" if 1e4 <= abs(x) < 1e10 else f"{x:.6g}"


class Table(Mapping[str, NDArray[Any]]):
    """Columns by name. Numbers are read-only views of the results, with NaN where missing."""

    __module__ = "episolve"

    def __init__(self, name: str, columns: dict[str, NDArray[Any]]) -> None:
        self.name = name
        self._columns = columns

    @property
    def rows(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            raise not_found("column", name, self._columns)
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Table)
            and list(self) == list(other)
            and all(
                np.array_equal(column, other[name], equal_nan=column.dtype.kind == "f")
                for name, column in self.items()
            )
        )

    def to_pandas(self) -> pandas.DataFrame:
        """A copy, as a data frame. It needs pandas."""
        import pandas

        return pandas.DataFrame(self._columns)

    def _cells(self) -> list[list[str]]:
        """The heading, and the first and the last rows."""
        half = _ROWS_SHOWN // 2
        names = list(self)[:_COLUMNS_SHOWN]

        def row(k: int) -> list[str]:
            values = (self[name][k] for name in names)
            return [x if isinstance(x, str) else _number_text(x) for x in values]

        if self.rows <= _ROWS_SHOWN:
            return [names, *map(row, range(self.rows))]
        return [names, *map(row, range(half)), ["..."] * len(names), *map(row, range(-half, 0))]

    def _heading(self) -> str:
        return f"{self.name}: {self.rows} rows, {len(self)} columns"

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join(
            [self._heading(), *("  ".join(map(str.rjust, row, widths)) for row in cells)]
        )

    def _repr_html_(self) -> str:
        def line(row: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(x)}</{tag}>" for x in row) + "</tr>"

        names, *rows = self._cells()
        return (
            f"<table><caption>{html.escape(self._heading())}</caption>{line(names, 'th')}"
            f"{''.join(line(row, 'td') for row in rows)}</table>"
        )
