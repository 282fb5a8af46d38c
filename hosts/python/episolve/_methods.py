"""Methods written in Python."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from . import _core
from ._errors import InputError
from ._host import PROGRAM, methods
from ._problem import Problem, ReturnNow

Solve = TypeVar("Solve", bound=Callable[..., object])

# As in abi.h.
_REAL, _INTEGER, _BOOLEAN, _CHOICE = range(4)
_NEEDS_GRAPH, _STIFF, _ADAPTIVE, _ONE_POLYNOMIAL = 1, 2, 4, 8


@dataclass(frozen=True)
class Option:
    """An option of a method. Its type is that of `default`: float, int, bool, or one of `choices`.

    With no default it is a float, and the method gets None unless it is set.
    """

    __module__ = "episolve"

    help: str
    default: float | str | None = None
    minimum: float = -math.inf
    maximum: float = math.inf
    choices: Sequence[str] = ()

    def _type(self) -> int:
        if self.choices or isinstance(self.default, str):
            return _CHOICE
        if isinstance(self.default, bool):
            return _BOOLEAN
        return _INTEGER if isinstance(self.default, int) else _REAL

    def _row(self, name: str) -> tuple[int, str, str, float, float, float, str]:
        number = math.nan
        if self._type() == _CHOICE:
            if self.default not in self.choices or any("|" in word for word in self.choices):
                raise InputError(
                    f"the default of '{name}' must be among its choices, all without '|'"
                )
            number = list(self.choices).index(str(self.default))
        elif self.default is not None:
            number = float(self.default)
        return (
            self._type(),
            name,
            self.help,
            number,
            self.minimum,
            self.maximum,
            "|".join(self.choices),
        )

    def _value(self, number: float) -> float | str | None:
        if math.isnan(number):
            return None
        if self._type() == _CHOICE:
            return self.choices[int(number)]
        if self._type() == _REAL:
            return number
        return int(number) if self._type() == _INTEGER else bool(number)


@dataclass(frozen=True)
class Declaration:
    """What the host reads of a method."""

    function: Callable[..., object]
    options: Mapping[str, Option]
    name: str
    version: str
    summary: str
    licence: str
    citation: str
    flags: int
    order: int

    @property
    def option_rows(self) -> list[tuple[Any, ...]]:
        return [option._row(name) for name, option in self.options.items()]

    def solve(self, lent: _core.Problem, numbers: list[float]) -> None:
        pairs = zip(self.options.items(), numbers, strict=True)
        try:
            self.function(Problem(lent), **{name: option._value(x) for (name, option), x in pairs})
        except ReturnNow:
            pass


def method(
    name: str | None = None,
    *,
    options: Mapping[str, Option] | None = None,
    order: int = 0,
    adaptive: bool = False,
    stiff: bool = False,
    needs_graph: bool = False,
    one_polynomial: bool = False,
    version: str = "0.1.0",
    licence: str = "",
    citation: str = "",
) -> Callable[[Solve], Solve]:
    """Registers a function as a method for this process, under `name` or else its own.

    The function takes a `Problem`, and each of `options` by name. It emits pieces from the
    problem's start to its end. The first line of its docstring is its summary.

    `order` is that of convergence in the option `step`. An `adaptive` method holds its error near
    its option `rtol`. `episolve.check` tests these claims.
    """
    if callable(name):
        raise TypeError("write @episolve.method(), with brackets")
    claims = {
        _NEEDS_GRAPH: needs_graph,
        _STIFF: stiff,
        _ADAPTIVE: adaptive,
        _ONE_POLYNOMIAL: one_polynomial,
    }

    def register(function: Solve) -> Solve:
        declaration = Declaration(
            function=function,
            options=dict(options or {}),
            name=name or function.__name__,
            version=version,
            summary=(function.__doc__ or "A method in Python").strip().partition("\n")[0],
            licence=licence,
            citation=citation,
            flags=sum(flag for flag, claimed in claims.items() if claimed),
            order=order,
        )
        _core.Host(PROGRAM, 1).add_method(declaration)  # Refuses what it would of a plugin.
        methods[declaration.name] = declaration
        return function

    return register


def name_of_method(function: object) -> str | None:
    """None unless it is registered."""
    return next((name for name, known in methods.items() if known.function is function), None)
