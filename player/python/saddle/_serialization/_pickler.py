"""Pickles the user's code and values, so that they behave elsewhere as they do here.

The user's functions are pickled by value, and keep their module's globals. A module that can be
imported is imported in the worker, and its classes are pickled by name. Each attribute of such a
module or class that the learner may use is pickled too, and is set again in the worker. The classes
of the user's script are pickled by value.
"""

import _thread
import functools
import importlib.machinery
import marshal
import sys
import threading
import types
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, Any

import cloudpickle
import numpy as np

from saddle import _own_files
from saddle._learners import _seeding
from saddle._learners._making import AnyLearner
from saddle._serialization import _bytecode, _rebuild, _user_code
from saddle._serialization._game_guard import GameGuard

CACHED = type(functools.cache(print))
LOCKS = (type(threading.Lock()), type(threading.RLock()))
# The globals that every module gets when it is run.
_SET_BY_PYTHON = {
    *vars(types.ModuleType("")),
    *("__annotations__", "__builtins__", "__cached__", "__file__", "__path__"),
}
_FUNCTION_ATTRIBUTES = (
    "__name__",
    "__qualname__",
    "__module__",
    "__doc__",
    "__defaults__",
    "__kwdefaults__",
    "__dict__",
)


@dataclass(eq=False)
class ModuleReference:
    """Stands for a module, without taking all its values along."""

    name: str
    importable: bool
    file: str | None

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild.module, (self.name, self.importable, self.file)


@dataclass(eq=False)
class Call:
    """Stands for the result of a call that unpickling makes."""

    function: Any
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class Modules:
    """Which modules are the user's own, and which of those a fresh process could import."""

    def __init__(self) -> None:
        self._references: dict[int, ModuleReference] = {}
        # A package that defines a learner is the user's own, even if it is installed.
        self._adopted: set[str] = set()

    def adopt(self, kind: type) -> None:
        for base in kind.__mro__:
            if issubclass(base, AnyLearner) and (top := base.__module__.split(".")[0]) != "saddle":
                self._adopted.add(top)

    def is_own(self, what: types.ModuleType | importlib.machinery.ModuleSpec | None) -> bool:
        name: Any
        if isinstance(what, importlib.machinery.ModuleSpec):
            name, file, folders = what.name, what.origin, what.submodule_search_locations
        elif isinstance(what, types.ModuleType):
            name, file, folders = (
                vars(what).get(key) for key in ("__name__", "__file__", "__path__")
            )
            if name == "__main__" or sys.modules.get(name) is not what:
                return not file or _own_files.is_own(file) or name == "__main__"
        else:
            return False
        places = [file] if file else folders or ()
        return name.split(".")[0] in self._adopted or any(map(_own_files.is_own, places))

    def reference(self, names: dict[str, Any]) -> ModuleReference:
        """Of the module that has these globals."""
        if id(names) not in self._references:
            name, file = str(names.get("__name__")), names.get("__file__")
            module = sys.modules.get(name)
            importable = name != "__main__" and getattr(module, "__dict__", None) is names
            if importable and (self.is_own(module) or not (file or names.get("__spec__"))):
                importable = (spec := _user_code.find(name)) is not None and spec.origin == file
            self._references[id(names)] = ModuleReference(name, importable, file)
        return self._references[id(names)]

    def importable_from(self, value: Any) -> types.ModuleType | None:
        """The module in which a fresh process would find this class or function."""
        found = module = sys.modules.get(getattr(value, "__module__", None) or "")
        for name in getattr(value, "__qualname__", "<").split("."):
            found = getattr(found, name, None)
        return (
            module
            if module and found is value and self.reference(vars(module)).importable
            else None
        )

    def refer(self, value: object) -> object:
        """For a variable that may hold a module."""
        is_own = type(value) is types.ModuleType and self.is_own(value)
        return self.reference(vars(value)) if is_own else value

    def used_globals(self, function: types.FunctionType) -> dict[str, Any]:
        """Those that go with the function itself, as its module cannot be imported."""
        names = function.__globals__
        if self.reference(names).importable:
            return {}
        used = (path[0] for path in _bytecode.global_paths(function.__code__))
        return {
            name: self.refer(names[name])
            for name in used
            if name in names and name not in _SET_BY_PYTHON
        }


@dataclass
class Findings:
    """What one value turned out to hold."""

    #: The classes and functions that go by value.
    definitions: dict[int, Any] = field(default_factory=dict)
    #: The user's classes and functions that go by name, and its modules.
    references: list[Any] = field(default_factory=list)
    generators: list[object] = field(default_factory=list)
    arrays: list[Any] = field(default_factory=list)
    strings: set[str] = field(default_factory=set)
    holds_game: bool = False


def is_dispatcher(function: types.FunctionType) -> bool:
    return function.__code__ is functools.singledispatch(print).__code__  # type: ignore[attr-defined]


def _submodules(function: types.FunctionType) -> Iterator[types.ModuleType]:
    """Those that it uses, such as scipy.stats. They are pickled so that unpickling imports them."""
    names = {name for code in _bytecode.nested(function.__code__) for name in code.co_names}
    values = [function.__globals__.get(name) for name in sorted(names)]
    for cell in function.__closure__ or ():
        with suppress(ValueError):
            values.append(cell.cell_contents)
    for value in values:
        if isinstance(value, types.ModuleType):
            for name in sorted(names):
                if inner := sys.modules.get(f"{value.__name__}.{name}"):
                    values.append(inner)
                    yield inner


class LearnerPickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: IO[bytes], modules: Modules, guard: GameGuard) -> None:
        super().__init__(file)
        self.found = Findings()
        #: Whether the attributes have been pickled already, so that a function can go by name.
        self.after_attributes = False
        #: By their ids, how to rebuild the arrays that share memory.
        self.views: dict[int, tuple[Any, ...]] = {}
        self._modules, self._guard = modules, guard
        self._registered: list[types.ModuleType] = []

    def dump(self, value: object) -> None:
        try:
            super().dump(value)
        finally:
            while self._registered:
                cloudpickle.unregister_pickle_by_value(self._registered.pop())

    def persistent_id(self, value: object) -> None:
        if type(value) is str:
            self.found.strings.add(value[:100])
        elif type(value) not in (float, int):
            self.found.holds_game |= self._guard.is_game(value) or self._guard.resembles_game(value)

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind in (types.FunctionType, CACHED):
            return self._reduce_function(value)
        if issubclass(kind, type):
            self._note_class(value)
        elif kind is types.ModuleType and self._modules.is_own(value):
            self.found.references.append(value)
            return _rebuild.same, (self._modules.refer(value),)
        elif kind is types.CellType:  # Functions that share a variable still do.
            with suppress(ValueError):
                return _rebuild.cell, (), (value.cell_contents,), None, None, _rebuild.fill_cell
            return _rebuild.cell, ()
        elif kind is types.CodeType:  # With its file's name, for tracebacks.
            return marshal.loads, (marshal.dumps(value),)
        elif kind is functools.cached_property:
            return kind, (value.func,), {"attrname": value.attrname}
        elif issubclass(kind, np.ndarray):
            self.found.arrays.append(value)
            if id(value) in self.views:
                return _rebuild.view, self.views[id(value)]
        elif kind in LOCKS:
            return (threading.RLock if kind is LOCKS[1] else _thread.allocate_lock), ()
        elif _seeding.is_generator(value):
            for index, shared in enumerate(_seeding.global_generators()):
                if value is shared:
                    return _rebuild.global_generator, (index,)
            self.found.generators.append(value)
        return super().reducer_override(value)

    def _note_class(self, kind: type) -> None:
        self._modules.adopt(kind)
        module = sys.modules.get(kind.__module__)
        if self._modules.importable_from(kind):
            if self._modules.is_own(module):
                self.found.references.append(kind)
        elif self._modules.is_own(module) or "<" in kind.__qualname__ or module is None:
            self.found.definitions[id(kind)] = kind
            registered = cloudpickle.list_registry_pickle_by_value()
            if (
                module
                and not self._modules.reference(vars(module)).importable
                and module.__name__ not in registered
            ):
                cloudpickle.register_pickle_by_value(module)
                self._registered.append(module)

    def _reduce_function(self, function: Any) -> Any:
        if module := self._modules.importable_from(function):
            if not self._modules.is_own(module):
                return NotImplemented
            if self.after_attributes and "." not in function.__qualname__:
                self.found.references.append(function)
                return NotImplemented
        self.found.definitions[id(function)] = function
        if type(function) is CACHED:
            return _rebuild.cached, (function.__wrapped__, function.cache_parameters())
        if is_dispatcher(function):
            arguments, registry = (function.__wrapped__,), dict(function.registry)
            return _rebuild.dispatcher, arguments, registry, None, None, _rebuild.fill_dispatcher
        attributes = {name: getattr(function, name) for name in _FUNCTION_ATTRIBUTES}
        with suppress(NameError):
            attributes["__annotations__"] = function.__annotations__
        submodules = {each.__name__: self._modules.refer(each) for each in _submodules(function)}
        state = attributes, self._modules.used_globals(function), submodules
        parts = (
            function.__code__,
            self._modules.reference(function.__globals__),
            function.__closure__,
        )
        return _rebuild.function, parts, state, None, None, _rebuild.fill_function
