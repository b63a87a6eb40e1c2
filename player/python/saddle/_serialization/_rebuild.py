"""The functions that unpickling a learner calls. Stored pickles refer to them by name."""

import builtins
import functools
import importlib
import random
import types
from collections.abc import Callable
from typing import Any

import numpy as np


def module(name: str, importable: bool, file: str | None) -> types.ModuleType:
    """One that cannot be imported, such as the user's script, starts empty."""
    if importable:
        return importlib.import_module(name)
    blank = types.ModuleType(name)
    vars(blank).update({"__file__": file} if file else {}, __package__=name.rpartition(".")[0])
    return blank


def same(value: object) -> object:
    return value


def function(
    code: types.CodeType,
    module_reference: types.ModuleType,
    closure: tuple[types.CellType, ...] | None,
) -> types.FunctionType:
    vars(module_reference).setdefault("__builtins__", builtins)
    return types.FunctionType(code, vars(module_reference), closure=closure)


def fill_function(made: types.FunctionType, state: tuple[dict[str, Any], ...]) -> None:
    attributes, used_globals, _submodules = state
    made.__globals__.update(used_globals)
    for name, value in attributes.items():
        setattr(made, name, value)


def cell() -> types.CellType:
    return types.CellType()


def fill_cell(made: types.CellType, contents: tuple[object]) -> None:
    (made.cell_contents,) = contents


def cached(wrapped: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(wrapped)


def dispatcher(default: Callable[..., object]) -> object:
    return functools.singledispatch(default)


def fill_dispatcher(made: Any, registry: dict[type, Callable[..., object]]) -> None:
    for kind, implementation in registry.items():
        made.register(kind, implementation)


def global_generators() -> tuple[np.random.RandomState, random.Random]:
    """Those behind `np.random.beta`, `scipy.stats` and `random.random`."""
    return np.random.beta.__self__, random.random.__self__  # type: ignore[attr-defined]


def global_generator(index: int) -> object:
    return global_generators()[index]
