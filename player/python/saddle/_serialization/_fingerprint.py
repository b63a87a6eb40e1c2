"""A digest of a learner's code and values, by which a sweep notices that it has changed."""

import functools
import hashlib
import pickle
import types
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, TypeVar

import cloudpickle
import numpy as np

from saddle._learners import _seeding
from saddle._serialization._pickler import CACHED, LOCKS, ModuleReference, Modules, is_dispatcher

# What a class holds that says nothing of how it behaves, or differs from run to run.
_INCIDENTAL = {
    "__annotate_func__",
    "__annotations__",
    "__annotations_cache__",
    "__dict__",
    "__doc__",
    "__firstlineno__",
    "__module__",
    "__slotnames__",
    "__static_attributes__",
    "__weakref__",
    "_abc_impl",
}
_CODE = (
    "argcount",
    "code",
    "consts",
    "exceptiontable",
    "flags",
    "freevars",
    "kwonlyargcount",
    "names",
    "varnames",
)
_PLAIN = (type(None), bool, int, float, complex, str)


def _compiled_parts(value: Any) -> list[object] | None:
    """For Numba's and JAX's objects, all that they pickle but for ids and caches."""
    library = type(value).__module__.partition(".")[0]
    if library == "numba" and hasattr(value, "_reduce_states"):
        return [{name: part for name, part in value._reduce_states().items() if name != "uuid"}]
    if library == "numba" and hasattr(value, "dump"):  # A type, or a signature.
        return [str(value)]
    if library == "jaxlib" and hasattr(value, "_jit_info"):
        options = value._jit_info._asdict().items()
        return [value.__wrapped__, repr([each for each in options if each[0][:4] != "fun_"])]
    return None


class _Digest:
    def __init__(
        self, modules: Modules, is_seeded: bool, seen: dict[int, tuple[int, object]]
    ) -> None:
        self._modules, self._is_seeded, self._seen = modules, is_seeded, seen
        self.hash = hashlib.sha256()

    def add(self, value: Any) -> "_Digest":
        kind = type(value)
        self.hash.update(f"<{kind.__qualname__}".encode())
        if kind in _PLAIN or isinstance(value, np.dtype):
            self.hash.update(ascii(value).encode())
        elif kind in (bytes, bytearray, pickle.PickleBuffer):
            self.hash.update(
                hashlib.sha256(value.raw() if hasattr(value, "raw") else value).digest()
            )
        elif id(value) in self._seen:
            self.add(self._seen[id(value)][0])
        else:
            # Whether equal constants are one object is up to the interpreter.
            if not isinstance(value, tuple | frozenset | types.CodeType | np.generic | range):
                self._seen[id(value)] = len(self._seen), value
            for part in self._parts(value):
                self.add(part)
        self.hash.update(b">")
        return self

    def _parts(self, value: Any) -> Any:
        kind = type(value)
        if kind in (list, tuple):
            return value
        if kind in (dict, types.MappingProxyType):
            return value.items()
        if isinstance(value, set | frozenset):
            return sorted(
                _Digest(self._modules, self._is_seeded, dict(self._seen)).add(v).hash.digest()
                for v in value
            )
        if _seeding.is_generator(value) and (
            self._is_seeded or value in _seeding.global_generators()
        ):  # Its state is replaced.
            return [type(_seeding.core_of(value))]
        if kind in LOCKS:
            return []
        if kind is types.CodeType:
            return [getattr(value, f"co_{name}", None) for name in _CODE]
        if kind is ModuleReference:
            return [value.name]
        if isinstance(value, types.ModuleType | TypeVar):
            return [value.__name__]
        if isinstance(value, type):
            return self._class_parts(value)
        if kind in (types.FunctionType, CACHED):
            return self._function_parts(value)
        if kind is types.CellType:
            with suppress(ValueError):
                return [value.cell_contents]
            return []
        if kind is functools.cached_property:
            return [value.func]
        if (compiled := _compiled_parts(value)) is not None:
            return compiled
        reduce = cloudpickle.Pickler.dispatch_table.get(kind)
        parts = reduce(value) if reduce else value.__reduce_ex__(5)
        return [list(part) if isinstance(part, Iterator) else part for part in parts]

    def _class_parts(self, kind: type) -> list[object]:
        if self._modules.importable_from(kind) or kind.__module__ == "builtins":
            return [kind.__module__, kind.__qualname__]
        attributes = {name: value for name, value in vars(kind).items() if name not in _INCIDENTAL}
        return [kind.__qualname__, kind.__bases__, type(kind), attributes]

    def _function_parts(self, function: Any) -> list[object]:
        if (module := self._modules.importable_from(function)) and not self._modules.is_own(module):
            return [module.__name__, function.__qualname__]
        if type(function) is CACHED:
            return [function.__wrapped__, function.cache_parameters()]
        if is_dispatcher(function):
            return [function.registry]
        return [
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            function.__closure__,
            vars(function),
            self._modules.used_globals(function),
        ]


def fingerprint(value: object, modules: Modules, is_seeded: bool) -> str:
    """A learner `is_seeded` by its seat. A payoff function keeps the states of its generators."""
    return _Digest(modules, is_seeded, {}).add(value).hash.hexdigest()
