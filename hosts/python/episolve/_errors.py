"""What episolve raises, and how it warns."""

from __future__ import annotations

import os
import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Results


class InputError(ValueError):
    """Bad input, refused before anything is solved. The message names the place and the cause."""

    __module__ = "episolve"


class RunError(RuntimeError):
    """A step failed. `results` holds all that was found, the rows of a failed run among them."""

    __module__ = "episolve"

    def __init__(self, message: str, results: Results | None = None) -> None:
        super().__init__(message)
        self.results = results


class RunWarning(UserWarning):
    """Something that bears on whether a result can be trusted."""

    __module__ = "episolve"


def warn(message: str) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    package = os.path.dirname(__file__)
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RunWarning, stacklevel=level)
