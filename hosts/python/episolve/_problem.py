"""The problem that a method written in Python is given, and the calls through which it answers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._opaque import Array

_BASES = {"powers": 0, "unit_powers": 1, "chebyshev": 2}


class ReturnNow(BaseException):
    """The host needs no more of this problem: an event has fired, or the work is cancelled."""


class Problem:
    """A smooth initial value problem from `start` to `end`.

    The host calls the method again with a new one after each event and switch, so these may lie
    inside the whole run, which is `run_span`. Any call here may end the method, by an exception
    that it should let pass.
    """

    __module__ = "episolve"

    def __init__(self, lent: _core.Problem) -> None:
        self._lent = lent
        start, end, run_start, run_end = lent.span()
        self.start: float = start
        self.end: float = end
        self.run_span: tuple[float, float] = (run_start, run_end)
        self.initial: Array = lent.initial()
        self._shape = self.initial.shape

    @property
    def states(self) -> list[str]:
        return self._lent.states()

    def steps(self, step: float | None = None) -> Iterator[tuple[float, float]]:
        """Each step's start and end, on a grid that restarts keep to; by default of 1000 steps."""
        length = (self.run_span[1] - self.run_span[0]) / 1000 if step is None else step
        if not length > 0:
            raise ValueError(f"a step must be above 0, not {step}")
        t = self.start
        while t < self.end:
            end = self._lent.next_grid_point(t, length)
            yield t, end
            t = end

    def rhs(self, t: float, y: ArrayLike) -> Array:
        """dy/dt. Where a value is not finite, a shorter step may help."""
        out = np.empty(self._shape)
        _go_on_if(self._lent.rhs(t, self._state(y), out))
        return out

    def jacobian(self, t: float, y: ArrayLike) -> Array:
        """The matrix of d f[i] / d y[j]."""
        out = np.empty(2 * self._shape)
        _go_on_if(self._lent.jacobian(t, self._state(y), out))
        return out

    def taylor(self, t: float, y: ArrayLike, degree: int) -> Array:
        """The Taylor coefficients of the solution through (t, y), a row for each power.

        Declare `needs_graph` to use it.
        """
        if not 0 <= degree <= _core.most_degree:
            raise ValueError(f"a degree is from 0 to {_core.most_degree}, not {degree}")
        out = np.empty((degree + 1, *self._shape))
        _go_on_if(self._lent.taylor(t, self._state(y), out))
        return out

    def emit(
        self,
        start: float,
        end: float,
        coefficients: ArrayLike,
        basis: Literal["powers", "unit_powers", "chebyshev"] = "powers",
    ) -> None:
        """Hands over the solution from `start` to `end`, as a row of coefficients for each degree.

        They are of powers of t - start, of powers of (t - start)/(end - start), or of Chebyshev's
        polynomials over the piece. Each piece begins where the last ended.
        """
        rows = np.ascontiguousarray(coefficients, dtype=np.float64)
        if rows.shape[1:] != self._shape or len(rows) == 0:
            raise ValueError(
                f"a piece needs rows of {self._shape[0]} states, not shape {rows.shape}"
            )
        if basis not in _BASES:
            raise ValueError(f"the bases are {', '.join(_BASES)}, not {basis!r}")
        _go_on_if(self._lent.emit(start, end, _BASES[basis], rows))

    def warn(self, message: str) -> None:
        self._lent.warn(message)

    def fail(self, t: float, message: str) -> NoReturn:
        """Ends the run as failed at a known time. Any exception fails it too."""
        self._lent.fail(t, message)
        raise ReturnNow

    def add_row(self, table: str, /, **cells: float | str) -> None:
        """Adds to the run's table ID.<table>, whose first row settles its columns."""
        row = {name: x if isinstance(x, str) else float(x) for name, x in cells.items()}
        self._lent.add_row(table, row)

    def _state(self, y: ArrayLike) -> Array:
        state = np.ascontiguousarray(y, dtype=np.float64)
        if state.shape != self._shape:
            raise ValueError(f"y needs {self._shape[0]} states, not shape {state.shape}")
        return state


def _go_on_if(wanted: bool) -> None:
    if not wanted:
        raise ReturnNow
