"""A Python function as a model's right-hand side."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Rhs = Callable[[float, Array, Array], ArrayLike]


class OpaqueFunction(NamedTuple):
    function: Rhs
    states: int
    parameters: int

    def __call__(self, t: float, y: Array, parameters: Array) -> Array:
        returned = self.function(t, y, parameters)
        # A ValueError would mean that the function has no value at this point.
        try:
            rates = np.ascontiguousarray(returned, dtype=np.float64)
        except ValueError:
            rates = None
        if returned is None or rates is None or rates.shape != (self.states,):
            raise TypeError(f"the model's function must return {self.states} numbers: {returned!r}")
        return rates
