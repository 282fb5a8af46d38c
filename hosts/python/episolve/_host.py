"""The plugins that a call sees."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from . import _core
from ._errors import InputError

if TYPE_CHECKING:
    from ._methods import Declaration

PROGRAM = (Path(__file__).parent / "bin" / "episolve").resolve()

# Those written in Python, by name.
methods: dict[str, Declaration] = {}


class Plugin(NamedTuple):
    """A model or a method that can be named."""

    name: str
    kind: str
    version: str
    summary: str
    origin: str


def new_host(threads: int | None = None) -> _core.Host:
    """Each call gets its own, and so sees what has been installed since the last."""
    if threads is not None and (int(threads) != threads or threads < 1):
        raise InputError(
            f"threads is a whole number from 1 up, or None for all cores, not {threads}"
        )
    host = _core.Host(PROGRAM, int(threads or 0))
    for declaration in list(methods.values()):
        host.add_method(declaration)
    return host


def plugins() -> list[Plugin]:
    """The models and methods in use: bundled, installed, on EPISOLVE_PLUGIN_PATH or in Python."""
    return [Plugin(*fields) for fields in new_host().plugins()]
