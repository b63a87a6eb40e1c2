"""The source of the user's own modules, and how a learner's process imports it."""

import ast
import hashlib
import importlib.abc
import importlib.machinery
import importlib.util
import sys
import types
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

#: A module's file, its text, and for a package its folders. A namespace package has only those.
Source = tuple[str | None, bytes, list[str] | None]


def find(name: str) -> importlib.machinery.ModuleSpec | None:
    """What a fresh process would import, found without importing anything."""
    parent, folders = name.rpartition(".")[0], None
    if parent:
        if not ((spec := find(parent)) and spec.submodule_search_locations):
            return None
        folders = getattr(sys.modules.get(parent), "__path__", spec.submodule_search_locations)
    for finder in sys.meta_path:
        with suppress(Exception):
            if spec := finder.find_spec(name, folders):
                return spec
    return None


class _Imported(NamedTuple):
    spec: object
    text: bytes


_imported: weakref.WeakKeyDictionary[types.ModuleType, _Imported] = weakref.WeakKeyDictionary()


def read(spec: importlib.machinery.ModuleSpec) -> Source | None:
    """For a loaded module, the text that its file had when this first met it; a reload renews that.

    None for a module that has no source.
    """
    folders = spec.submodule_search_locations
    folders = None if folders is None else list(folders)
    if spec.origin is None:
        return None, b"", folders
    if not (spec.origin.endswith(".py") and Path(spec.origin).is_file()):
        return None
    text = Path(spec.origin).read_bytes()
    if module := sys.modules.get(spec.name):
        if module not in _imported or _imported[module].spec is not module.__spec__:
            _imported[module] = _Imported(module.__spec__, text)
        text = _imported[module].text
    return spec.origin, text, folders


def digest_of_source(text: bytes) -> str:
    """Comments and layout are no part of it."""
    with suppress(SyntaxError, ValueError, RecursionError):
        text = ast.dump(ast.parse(text)).encode()
    return hashlib.sha256(text).hexdigest()


class _Loader(importlib.machinery.SourceFileLoader):
    def __init__(self, name: str, source: Source) -> None:
        super().__init__(name, source[0] or name)
        self._text = source[1]

    def get_code(self, fullname: str) -> types.CodeType:
        return compile(self._text, self.path, "exec", dont_inherit=True)

    def get_source(self, fullname: str) -> str:
        return importlib.util.decode_source(self._text)

    def exec_module(self, module: types.ModuleType) -> None:
        """By this frame a sweep's watcher knows that the module's file is no input."""
        super().exec_module(module)


class _Finder(importlib.abc.MetaPathFinder):
    def __init__(self, sources: Mapping[str, Source]) -> None:
        self._sources = sources

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> importlib.machinery.ModuleSpec | None:
        if (source := self._sources.get(name)) is None:
            return None
        file, _, folders = source
        loader = _Loader(name, source) if file else None
        spec = importlib.machinery.ModuleSpec(name, loader, origin=file)
        spec.has_location, spec.submodule_search_locations = bool(file), folders
        return spec


@contextmanager
def importing(sources: Mapping[str, Source]) -> Iterator[None]:
    """These modules come from these texts, whatever their files hold."""
    sys.meta_path.insert(0, finder := _Finder(sources))
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
