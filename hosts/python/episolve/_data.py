"""Data frames, arrays and dicts of columns as the text of a data file."""

from __future__ import annotations

import csv
import datetime
import io
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._errors import InputError


def is_frame(value: object) -> bool:
    """A pandas DataFrame or Series. Whoever has one has imported pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, (pandas.DataFrame, pandas.Series))


def scalar_text(value: object) -> str | None:
    """As a file would spell it, with every digit. None if it is no scalar."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (float, np.floating)):
        return repr(float(value))
    if isinstance(value, np.timedelta64):
        return repr(float(value / np.timedelta64(1, "D")))
    if isinstance(value, (int, np.integer)):
        return str(int(value))
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds() / 86400)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[s]").item()
    if isinstance(value, datetime.datetime):
        return value.strftime("%Y-%m-%dT%H:%M:%S").removesuffix("T00:00:00")
    if isinstance(value, datetime.date):
        return value.isoformat()
    return None


def _cell(value: object) -> str:
    missing = value is None or value is np.ma.masked or type(value).__name__ == "NAType"
    # NaN and NaT differ from themselves.
    if missing or value != value:  # noqa: PLR0124
        return ""
    return scalar_text(value) or str(value)


def _frame_columns(frame: Any) -> list[tuple[object, Iterable[object]]]:
    if frame.ndim == 1:
        frame = frame.to_frame("value" if frame.name is None else frame.name)
        numbers_rows = False
    else:
        numbers_rows = frame.index.names == [None] and frame.index.dtype.kind == "i"
    levels = range(0 if numbers_rows else frame.index.nlevels)
    index = [frame.index.get_level_values(k) for k in levels]
    return [
        *((level.name or "index", level) for level in index if level.name not in frame.columns),
        *frame.items(),
    ]


def _mapping_columns(
    columns: Mapping[Any, Any], path: str
) -> list[tuple[object, Iterable[object]]]:
    lengths = set()
    for name, column in columns.items():
        if np.ndim(column) != 1:
            raise InputError(
                f"<{path}>: error: the column '{name}' is not a list of values; keys such as 'time' "
                "go beside the data, as in {'file': columns, 'time': 'day'}"
            )
        lengths.add(len(column))
    if len(lengths) > 1:
        sizes = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise InputError(f"<{path}>: error: the columns differ in length: {sizes}")
    return list(columns.items())


def data_text(value: Any, path: str) -> tuple[str, str]:
    """A description and comma-separated text. A plain array has no header."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {name: value[name] for name in value.dtype.names}
    rows: list[list[str]]
    if is_frame(value) or isinstance(value, Mapping):
        columns = _frame_columns(value) if is_frame(value) else _mapping_columns(value, path)
        cells = [[_cell(name), *map(_cell, column)] for name, column in columns]
        rows = [list(row) for row in zip(*cells, strict=True)]
        count = max(len(rows) - 1, 0)
    elif np.ndim(value) in (1, 2):
        rows = [[_cell(x) for x in np.atleast_1d(row)] for row in value]
        count = len(rows)
    else:
        raise InputError(f"<{path}>: error: an array for a file has one or two dimensions")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return f"({count} rows from Python)", text.getvalue()
