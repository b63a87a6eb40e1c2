"""The functions that unpickling a learner calls. Stored pickles refer to them by name."""

import builtins
import enum
import functools
import importlib
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from saddle._learners._seeding import global_generators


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


def global_generator(index: int) -> object:
    return global_generators()[index]


def view(memory: Any, offset: int, shape: Any, strides: Any, dtype: Any) -> Any:
    return np.ndarray(shape, dtype, memory, offset, strides)


def describe(value: object) -> str:
    """Of a value that cannot be pickled: its type, and which file or function it is."""
    names = (getattr(value, key, None) for key in ("name", "__name__"))
    return " ".join([type(value).__name__, *(name for name in names if isinstance(name, str))])


def imported(holder: Any, name: str, description: str) -> object:
    """A value that cannot be pickled, as importing its module gives it."""
    if describe(value := vars(holder).get(name)) != description:
        raise TypeError(
            f"{holder.__name__}.{name} cannot be pickled for a process of its own, and importing "
            f"gives {describe(value)} in place of {description}. Make it in the learner's __init__"
        )
    return value


def restore_class(kind: type, bases: tuple[type, ...], names: list[str]) -> None:
    """Takes from an imported class what the caller's does not have, as its file may be newer."""
    if kind.__bases__ != bases:
        kind.__bases__ = bases
    for name, value in list(vars(kind).items()):
        if name not in names and not is_machinery(kind, name, value):
            delattr(kind, name)


def is_machinery(kind: type, name: str, value: object) -> bool:
    """Whether Python made this attribute of a class for its own use."""
    if isinstance(value, types.FunctionType | classmethod | staticmethod | property):
        return name.startswith("__annotate")
    return name == "_abc_impl" or name[:2] == name[-2:] == "__" or issubclass(kind, enum.Enum)
