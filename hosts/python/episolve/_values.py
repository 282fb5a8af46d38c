"""Python's values as the plain tree that the pipeline's reader takes."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _core
from ._data import data_text, is_frame, scalar_text
from ._errors import InputError
from ._methods import name_of_method
from ._opaque import OpaqueFunction

# A dict, a list, a text, None, or a data file's description and text.
Tree = dict[str, "Tree"] | list["Tree"] | str | tuple[str, str] | None


class HasTree:
    """Something that stands for a part of a pipeline, as a Model does."""

    _tree: Any


class Converter:
    """Converts one call's values, and gathers the Python functions among them."""

    def __init__(self) -> None:
        self.functions: dict[str, OpaqueFunction] = {}
        self._count = 0

    def introduce(self, host: _core.Host) -> None:
        for name, function in self.functions.items():
            host.add_function(name, function, function.states, function.parameters)

    def tree(self, value: Any, path: str = "", depth: int = 0) -> Tree:
        self._count += 1
        if self._count > _core.most_values or depth > _core.most_nesting:
            raise InputError(
                f"<{path[:60]}>: error: a pipeline holds at most {_core.most_values} values, "
                f"nested {_core.most_nesting} deep; give a large array as {{'file': array}}"
            )
        if value is None or isinstance(value, _Data):
            return value
        if (text := scalar_text(value)) is not None:
            return _checked(text, path)
        if isinstance(value, os.PathLike):
            return _checked(os.path.join(os.curdir, os.fsdecode(value)), path)
        if isinstance(value, HasTree):
            return self.tree(value._tree, path, depth)
        if isinstance(value, OpaqueFunction):
            return self._name_of(value)
        if is_frame(value):
            file: dict[str, Tree] = {"file": _Data(data_text(value, path))}
            # Whole numbers may be the labels of groups.
            if value.ndim == 1 and value.index.dtype.kind in "fM":
                file["time"] = str(value.index.name or "index")
            return file
        if isinstance(value, Mapping):
            return self._map(value, path, depth)
        if isinstance(value, np.ndarray) and value.ndim == 0:
            return self.tree(value[()], path, depth + 1)
        if isinstance(value, Sequence) and not isinstance(value, (bytes, bytearray)):
            return [self.tree(item, f"{path}[{k}]", depth + 1) for k, item in enumerate(value)]
        if hasattr(value, "__array__"):
            return self.tree(list(np.asarray(value)), path, depth)
        if (name := name_of_method(value)) is not None:
            return name
        if hasattr(value, "__float__") and not isinstance(value, complex):
            return repr(float(value))
        hint = "; see episolve.method and episolve.Model" if callable(value) else ""
        raise InputError(f"<{path}>: error: a {type(value).__name__} cannot stand here{hint}")

    def _name_of(self, function: OpaqueFunction) -> str:
        for name, known in self.functions.items():
            if known is function:
                return name
        name = f"python-function-{len(self.functions) + 1}"
        self.functions[name] = function
        return name

    def _map(self, value: Mapping[Any, Any], path: str, depth: int) -> Tree:
        tree: dict[str, Tree] = {}
        for name, item in value.items():
            key = scalar_text(name)
            if key is None or key in tree:
                raise InputError(f"<{path}>: error: {name!r} cannot be a key here")
            within = f"{path}.{key}" if path else key
            if key == "data" and _is_fit(path) and not _names_file(item):
                item = {"file": item}
            elif key == "file" and _holds_data(item):
                item = _Data(data_text(item, within))
            tree[_checked(key, path)] = self.tree(item, within, depth + 1)
        return tree


class _Snapshot(Converter):
    def _name_of(self, function: OpaqueFunction) -> Any:
        return function


def snapshot(value: object, path: str = "") -> Any:
    """A tree that still holds its functions. Later changes to the value do not reach it."""
    return _Snapshot().tree(value, path)


class _Data(tuple[str, str]):
    """Unlike a user's tuple, it is no list."""


def _is_fit(path: str) -> bool:
    return path.rpartition(".")[2] in ("fit", "infer")


def _names_file(data: object) -> bool:
    return isinstance(data, Mapping) and "file" in data


def _holds_data(file: object) -> bool:
    return is_frame(file) or isinstance(file, (Mapping, np.ndarray, list))


def _checked(text: str, path: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"<{path}>: error: {text!r} is not valid Unicode") from None
    return text
