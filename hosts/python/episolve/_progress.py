"""Shows how far long work has come, in a terminal or in a notebook."""

from __future__ import annotations

import html
import math
import sys
from collections.abc import Callable
from typing import Any

# Takes a label, the share done and the seconds left; or nothing, once that work has ended.
Display = Callable[..., None]


def _time_left(seconds: float) -> str:
    if not seconds < 1e7:
        return ""
    return f"{math.ceil(seconds)} s left" if seconds < 100 else f"{seconds / 60:.0f} min left"


def _in_terminal(label: str | None = None, done: float = 0, seconds: float = 0) -> None:
    bar = "#" * int(25 * done)
    line = "" if label is None else f"{label[:24]} [{bar:25}] {done:4.0%} {_time_left(seconds)}"
    print(f"\r{line}\033[K", end="", file=sys.stderr, flush=True)


def _in_notebook() -> Display:
    display = sys.modules["IPython.display"].display
    handle: Any = None

    def show(label: str | None = None, done: float = 0, seconds: float = 0) -> None:
        nonlocal handle
        bar = f'<progress value="{done:.3f}"></progress> {_time_left(seconds)}'
        page = {"text/html": "" if label is None else f"{html.escape(label)} {bar}"}
        if handle is None:
            handle = display(page, raw=True, display_id=True)
        else:
            handle.update(page, raw=True)

    return show


def display_for(progress: bool | None) -> Display | None:
    """With None, progress shows only where somebody is watching."""
    if progress is False:
        return None
    has_ipython = "ipykernel" in sys.modules and "IPython.display" in sys.modules
    if has_ipython and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _in_notebook()
    is_terminal = getattr(sys.stderr, "isatty", bool)()
    return _in_terminal if progress or is_terminal else None
