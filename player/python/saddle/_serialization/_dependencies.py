"""Finds all that a learner may use of the user's own modules."""

import inspect
import io
import os
import pickle
import sys
import types
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from saddle import _own_files
from saddle._serialization import _bytecode, _rebuild, _user_code
from saddle._serialization._game_guard import GameGuard
from saddle._serialization._pickler import Call, Findings, LearnerPickler, Modules

#: A module or a class, the name of one of its attributes, and that attribute's value. With no
#: holder, the value is unpickled only for its effect.
Attribute = tuple[Any, str, object]


class HoldsTheGameError(Exception):
    pass


def _possible_modules(module: str, taken: Iterable[str]) -> list[str]:
    """`from a import b` imports `a`, and perhaps a submodule `a.b`."""
    return [module, *(f"{module}.{name}" for name in taken)]


class Dependencies:
    """Follows the names in the learner's code, and in the code that those lead to.

    Where a module is used as a whole, as in `getattr(config, name)`, all its values are taken.
    """

    def __init__(self, make_learner: Callable[..., object], guard: GameGuard) -> None:
        self.modules = Modules()
        #: The source of each module that the learner's process may import.
        self.sources: dict[str, _user_code.Source] = {}
        #: The files of the user's functions.
        self.files: set[str] = set()
        self._guard = guard
        self._attributes: dict[tuple[str, str], Attribute] = {}
        self._enqueued: dict[int, object] = {}
        self._tried: set[tuple[int, str]] = set()
        self._unloaded: set[str] = set()
        self._queue: list[Callable[[], None]] = []
        self._generators: dict[int, object] = {}
        self._arrays: dict[int, object] = {}
        # The names and the strings in the code and the values so far.
        self._words: set[str] = set()
        # Attributes that hold the game or cannot be pickled. They matter only if they are named.
        self._needed_only_if_named: list[tuple[Any, str]] = []

        self._take(self._trial_pickle(make_learner, after_attributes=True))
        while self._queue or self._follow_words():
            self._queue.pop(0)()
        self.attributes = [self._attributes[key] for key in sorted(self._attributes)]
        self.reads_arguments = bool(self._words & {"argv", "parse_args", "parse_known_args"})
        #: Those of the environment that its code or its values name.
        self.variables = (
            sorted(self._words & os.environ.keys()) if self._words & {"environ", "getenv"} else []
        )
        self.generators = list(self._generators.values())
        self.arrays = list(self._arrays.values())

    def _trial_pickle(self, value: object, after_attributes: bool = False) -> Findings:
        pickler = LearnerPickler(file := io.BytesIO(), self.modules, self._guard)
        pickler.after_attributes = after_attributes
        pickler.dump(value)
        # Checks that it unpickles, unless that would overwrite the caller's own classes.
        if not (after_attributes or pickler.found.definitions):
            pickle.loads(file.getbuffer())
        return pickler.found

    def _take(self, found: Findings) -> None:
        if found.holds_game:
            raise HoldsTheGameError
        self._words |= found.strings
        self._generators |= {id(each): each for each in found.generators}
        self._arrays |= {id(each): each for each in found.arrays}
        self._enqueue([*found.definitions.values(), *found.references])

    def _enqueue(self, things: Iterable[object]) -> None:
        for thing in things:
            if id(thing) not in self._enqueued:
                self._enqueued[id(thing)] = thing
                self._queue.append(partial(self._visit, thing))

    def _visit(self, thing: Any) -> None:
        if isinstance(thing, types.ModuleType):
            self._take_source(thing.__name__)
            for name in [name for name in vars(thing) if name[:2] != "__"]:
                self._add_attribute(thing, name, is_named=False)
                inner = vars(thing)[name]
                if type(inner) is types.ModuleType and self.modules.is_own(inner):
                    self._enqueue([inner])
        elif isinstance(thing, type):
            self._visit_class(thing)
        else:
            if module := self.modules.importable_from(thing):
                self._add_attribute(module, thing.__qualname__)
            with suppress(ValueError):
                self._enqueue([inspect.unwrap(thing)])
            if isinstance(thing, types.FunctionType):
                self._visit_function(thing)

    def _visit_class(self, kind: type) -> None:
        if self.modules.is_own(self.modules.importable_from(kind)):
            self._take_source(kind.__module__)
            self._enqueue([*kind.__bases__, type(kind)])
            names = [n for n, v in vars(kind).items() if not _rebuild.is_machinery(kind, n, v)]
            restored = Call(_rebuild.restore_class, (kind, kind.__bases__, sorted(names)))
            self._attributes[f"{kind.__module__}.{kind.__qualname__}", ""] = (None, "", restored)
            for name in names:
                self._add_attribute(kind, name)

    def _visit_function(self, function: types.FunctionType) -> None:
        names, code = function.__globals__, function.__code__
        module_reference = self.modules.reference(names)
        module = sys.modules[module_reference.name] if module_reference.importable else None
        if module and not self.modules.is_own(module):
            return
        if (file := names.get("__file__")) and _own_files.is_own(os.path.abspath(file)):  # noqa: PTH100
            self.files.add(file)
        self._words |= _bytecode.strings(code).union(*(c.co_names for c in _bytecode.nested(code)))
        for first, *rest in _bytecode.global_paths(code):
            if module:
                self._follow(module, [first, *rest] if first not in ("globals", "eval") else [])
            elif first in names:
                self._follow(names[first], rest)
        self._follow_imports(code, names.get("__package__"))

    def _follow(self, value: Any, path: list[str]) -> None:
        """Takes each value along a dotted path, for as long as that stays in the user's modules."""
        if type(value) is not types.ModuleType or not self.modules.is_own(value):
            return
        if not path:
            self._enqueue([value])
        elif path[0] in vars(value) and path[0][:2] != "__":
            self._add_attribute(value, path[0])
            self._follow(vars(value)[path[0]], path[1:])
        elif path[0] == "__dict__" or "__getattr__" in vars(value):
            self._enqueue([value])

    def _follow_imports(self, code: types.CodeType, package: str | None) -> None:
        for name, taken in _bytecode.imports(code, package):
            for each in _possible_modules(name, taken):
                self._take_source(each)
                if each in self.sources and each not in sys.modules and each not in self._unloaded:
                    self._unloaded.add(each)
                    self._follow_imports(*self._compile(each))
            for path in [[part] for part in taken if part != "*"] or [[]]:
                self._follow(sys.modules.get(name), path)

    def _follow_words(self) -> bool:
        """What only the whole of the code can tell. True if that has found more to visit."""
        if self._words & {"import_module", "__import__"}:
            words = {word.rpartition(".")[2] for word in self._words}
            for name in sorted(sys.modules):
                if name.rpartition(".")[2] in words and name != "__main__":
                    self._follow(sys.modules[name], [])
        for holder, name in self._needed_only_if_named:
            if name in self._words:
                self._queue.append(partial(self._add_attribute, holder, name))
        self._needed_only_if_named = [
            (holder, name) for holder, name in self._needed_only_if_named if name not in self._words
        ]
        return bool(self._queue)

    def _add_attribute(self, holder: Any, name: str, is_named: bool = True) -> None:
        if (id(holder), name) in self._tried or name not in vars(holder):
            return
        is_class = isinstance(holder, type)
        place = f"{holder.__module__}.{holder.__qualname__}" if is_class else holder.__name__
        value = self.modules.refer(vars(holder)[name])
        try:
            found, fault = self._trial_pickle(value), ""
        except Exception as error:
            found, fault = None, f"something that cannot travel ({error})"
        if not is_named and (not found or found.holds_game):
            self._needed_only_if_named.append((holder, name))
            return
        self._tried.add((id(holder), name))
        self._take_source(holder.__module__ if is_class else holder.__name__)
        if found:
            self._attributes[place, name] = (self.modules.refer(holder), name, value)
            self._take(found)
            return
        # Only of a file or a library's function can it be checked that importing gives its like.
        is_function = callable(value) and not self.modules.is_own(inspect.getmodule(type(value)))
        if not (is_function or isinstance(value, io.IOBase)):
            raise pickle.PicklingError(f"it uses {place}.{name}, which holds {fault}")
        if is_function:  # Its code may use anything.
            self._follow(sys.modules.get(holder.__module__) if is_class else holder, [])
        owner = self.modules.refer(holder)
        own = Call(_rebuild.imported, (owner, name, _rebuild.describe(value)))
        self._attributes[place, name] = (owner, name, own)

    def _take_source(self, name: str) -> None:
        """Takes the source of a module of the user's, and of all that it imports."""
        if name in self.sources or name == "__main__":
            return
        loaded = sys.modules.get(name)
        if loaded and not (
            self.modules.is_own(loaded) and self.modules.reference(vars(loaded)).importable
        ):
            return
        spec = _user_code.find(name)
        if not (spec and self.modules.is_own(spec) and (source := _user_code.read(spec))):
            return
        self.sources[name] = source
        if "." in name:
            self._take_source(name.rpartition(".")[0])
        for imported, taken in _bytecode.imports(*self._compile(name)):
            for each in _possible_modules(imported, taken):
                self._take_source(each)

    def _compile(self, name: str) -> tuple[types.CodeType, str]:
        """A module's code, and its package."""
        _, text, folders = self.sources[name]
        package = name if folders is not None else name.rpartition(".")[0]
        with suppress(SyntaxError, ValueError):
            return compile(text, name, "exec", dont_inherit=True), package
        return compile("", name, "exec"), package
