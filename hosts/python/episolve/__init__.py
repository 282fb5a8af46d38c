"""Solves epidemic models, and systems of differential equations generally.

    >>> import episolve
    >>> run = episolve.Model("sir").solve(time={"to": 10})
    >>> run.table["I"].shape
    (101,)

`run` takes a whole pipeline, and `Model` one step at a time. Both take the keys of a pipeline file.
"""

from ._core import version as __version__
from ._errors import InputError, RunError, RunWarning
from ._host import Plugin, plugins
from ._methods import Option, method
from ._model import Model
from ._pipeline import run
from ._plugin_checks import Checks, check
from ._problem import Problem
from ._results import Results, load
from ._simulator import Simulator
from ._table import Table

__all__ = [
    "Checks",
    "InputError",
    "Model",
    "Option",
    "Plugin",
    "Problem",
    "Results",
    "RunError",
    "RunWarning",
    "Simulator",
    "Table",
    "__version__",
    "check",
    "load",
    "method",
    "plugins",
    "run",
]
