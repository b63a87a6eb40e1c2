"""A learner, packed for a process of its own, and what comes back from there."""

import dis
import hashlib
import importlib.machinery
import io
import os
import pickle
import site
import sys
import sysconfig
import types
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import cloudpickle
import numpy as np

_LIBRARIES = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
# What a class holds that says nothing of how it behaves, or differs from run to run.
_INCIDENTAL = {"__dict__", "__firstlineno__", "__slotnames__", "__weakref__", "_abc_impl"}


class _HoldsTheGameError(Exception):
    pass


def _own_source(module: object) -> Path | None:
    """The file of one of the user's own modules."""
    file = getattr(module, "__file__", None)
    return None if not file or file.startswith(_LIBRARIES) else Path(file)


def _is_importable(name: str) -> bool:
    """Whether a fresh process would find this module, which a test runner's need not be."""
    if name == "__main__" or name not in sys.modules:
        return False
    if not _own_source(sys.modules[name]) or name.partition(".")[0] == "saddle":
        return True
    folders = None
    for part in name.split("."):
        if (spec := importlib.machinery.PathFinder.find_spec(part, folders)) is None:
            return False
        folders = [*(spec.submodule_search_locations or ())]
    return True


def _travels_whole(value: object) -> bool:
    """Whether it is a class or a function that a fresh process could not import."""
    if not isinstance(value, type | types.FunctionType):
        return False
    return "<" in value.__qualname__ or not _is_importable(value.__module__)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: IO[bytes], secrets: Sequence[object]) -> None:
        super().__init__(file)
        self.definitions: dict[int, object] = {}
        self.registered: list[types.ModuleType] = []
        self._secrets = secrets
        self._arrays = [secret for secret in secrets if isinstance(secret, np.ndarray)]

    def persistent_id(self, value: object) -> None:
        if any(value is secret for secret in self._secrets) or (
            isinstance(value, np.ndarray)
            and any(np.may_share_memory(value, array) for array in self._arrays)
        ):
            raise _HoldsTheGameError
        if _travels_whole(value):
            self.definitions[id(value)] = value
            name = value.__module__
            if (
                name != "__main__"
                and name in sys.modules
                and not _is_importable(name)
                and name not in cloudpickle.list_registry_pickle_by_value()
            ):
                cloudpickle.register_pickle_by_value(sys.modules[name])
                self.registered.append(sys.modules[name])


def _global_names(code: types.CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield instruction.argval
        elif isinstance(instruction.argval, types.CodeType):
            yield from _global_names(instruction.argval)


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes the same bytes for the same code and values, in any process and any notebook cell."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file)
        self.fast = True  # No memo, which would depend on which equal objects are one.
        self._seen: set[int] = set()

    def persistent_id(self, value: Any) -> object:
        if isinstance(value, set | frozenset):
            return ["set", sorted(value, key=repr)]
        if isinstance(value, types.CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if _travels_whole(value):
            if id(value) in self._seen:
                return [value.__qualname__]
            self._seen.add(id(value))
            if isinstance(value, type):
                return [
                    value.__bases__,
                    {k: v for k, v in vars(value).items() if k not in _INCIDENTAL},
                ]
            used = [value.__globals__.get(name) for name in _global_names(value.__code__)]
            return [
                value.__code__,
                value.__defaults__,
                value.__kwdefaults__,
                value.__closure__,
                used,
            ]
        if isinstance(value, type | types.FunctionType | types.ModuleType):
            name = value.__name__ if isinstance(value, types.ModuleType) else value.__module__
            if name.partition(".")[0] != "saddle" and (
                source := _own_source(sys.modules.get(name))
            ):
                return [name, value.__name__, source.read_bytes()]
        return None


class _Receiver(pickle.Unpickler):
    def __init__(self, file: IO[bytes], definitions: Sequence[object]) -> None:
        super().__init__(file)
        self._definitions = definitions

    def persistent_load(self, index: int) -> object:
        return self._definitions[index]


class Parcel:
    """`title` names the learner in errors, and `secrets` are what it may not take along."""

    def __init__(
        self, make_learner: Callable[..., object], title: str, secrets: Sequence[object]
    ) -> None:
        self._make_learner = make_learner
        packer = _Packer(file := io.BytesIO(), secrets)
        try:
            pickle.dump((os.getcwd(), [os.path.abspath(folder) for folder in sys.path]), file)  # noqa: PTH100, PTH109
            packer.dump(make_learner)
            self._definitions = list(packer.definitions.values())
            packer.dump(self._definitions)
        except _HoldsTheGameError:
            raise ValueError(
                f"{title} refers to the game's matrix, which no player may know; its own dimension "
                "is setting.action_set.dimension"
            ) from None
        except Exception as error:
            raise TypeError(
                f"{title} cannot be pickled for a process of its own: {error}. "
                "Make such things in its __init__"
            ) from None
        finally:
            for module in packer.registered:
                cloudpickle.unregister_pickle_by_value(module)
        self.data = file.getvalue()

    def fingerprint(self) -> str:
        """It changes with the learner's code and the values that it uses, and nothing else."""
        try:
            _Describer(file := io.BytesIO()).dump(self._make_learner)
        except Exception:  # Such as a cycle. These bytes differ more often, which costs only time.
            file = io.BytesIO(self.data)
        return hashlib.sha256(file.getvalue()).hexdigest()

    def receive(self, path: Path) -> Any:
        """What `send_back` wrote; None if it wrote nothing that can be read here."""
        try:
            return _Receiver(io.BytesIO(path.read_bytes()), self._definitions).load()
        except Exception:
            return None


def unpack(path: Path) -> tuple[Any, list[object]]:
    """In the learner's process: what makes the learner, and the definitions that came with it."""
    with path.open("rb") as file:
        folder, sys.path[:] = pickle.load(file)
        if Path(folder).is_dir():  # The sweep may have moved to another machine.
            os.chdir(folder)
        unpickler = pickle.Unpickler(file)
        return unpickler.load(), unpickler.load()


def send_back(value: object, definitions: Sequence[object], path: Path) -> None:
    """Definitions go back by number, or cloudpickle would overwrite the caller's with copies."""
    numbers = {id(definition): number for number, definition in enumerate(definitions)}

    class Sender(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> int | None:
            return numbers.get(id(value))

    try:
        Sender(file := io.BytesIO()).dump(value)
    except Exception:
        return
    path.write_bytes(file.getvalue())
