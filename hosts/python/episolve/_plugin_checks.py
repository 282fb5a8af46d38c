"""The conformance suite, for a method written in Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ._errors import InputError
from ._host import methods, new_host
from ._methods import name_of_method


class Checks(NamedTuple):
    """What `check` found. It is true if no check failed, and prints as `episolve plugin check` does."""

    #: Each check's name, "ok", "skip" or "FAIL", and what it saw.
    lines: list[tuple[str, str, str]]

    @property
    def failures(self) -> dict[str, str]:
        return {name: seen for name, mark, seen in self.lines if mark == "FAIL"}

    def __bool__(self) -> bool:
        return not self.failures

    def __repr__(self) -> str:
        return "\n".join(f"{mark:4}  {name:12} {seen}" for name, mark, seen in self.lines)


def check(method: str | Callable[..., object]) -> Checks:
    """Runs the checks that every method plugin must pass, on one registered by `episolve.method`."""
    name = method if isinstance(method, str) else name_of_method(method)
    if name is None or name not in methods:
        raise InputError(
            f"{method!r} is not registered by episolve.method; 'episolve plugin check' takes files"
        )
    return Checks(new_host().check(name))
