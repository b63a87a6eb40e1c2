"""The user's own modules: which they are, their source, and whether it has changed."""

import ast
import functools
import hashlib
import importlib.abc
import importlib.machinery
import importlib.util
import json
import os
import re
import secrets
import sys
import sysconfig
import types
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

_STANDARD = (sysconfig.get_path("stdlib") + os.sep, sysconfig.get_path("platstdlib") + os.sep)
SADDLE = tuple(
    str(Path(__file__).parents[2] / name) + os.sep for name in ("saddle", "saddle_games")
)
#: Matches a folder that belongs to some installation of Python.
INSTALLATION = re.compile(r"/(site|dist)-packages(/|$)|/lib(64)?/python3[\d.]*t?(zip)?(/|$)")

# Files that hold none of the user's data: the system's, caches, and compiled code.
_NO_DATA = re.compile(
    r"^/(dev(?!/shm/)|etc|proc|run(?!/media/)|sys|usr/(local/)?(s?bin|include|lib\w*|share))/"
    r"|/(__pycache__|\.cache|\.config)/|\.pyc$|\.(dist|egg)-info/"
)

#: A module's file, its text, and for a package its folders. A namespace package has only those.
Source = tuple[str | None, bytes, list[str] | None]


@functools.cache
def _installed_in(folder: str) -> tuple[str, ...]:
    """What `pip install --target` has put there."""
    names = {
        re.split("[/,]", line)[0]
        for record in Path(folder).glob("*.dist-info/RECORD")
        for line in record.read_text("utf-8", "replace").splitlines()
    }
    return tuple(str(Path(folder, name)) + ("" if "." in name else os.sep) for name in names - {""})


def is_own(path: str) -> bool:
    """Whether a file or a folder is no part of Python, of Saddle or of an installed library."""
    path = os.fspath(path) + os.sep
    return not (
        not path.startswith(os.sep)
        or path.startswith(_STANDARD + SADDLE)
        or INSTALLATION.search(path)
        or any(path.startswith(_installed_in(f)) for f in sys.path if f and path.startswith(f))
    )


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


def _digest_of_source(text: bytes) -> str:
    """Comments and layout are no part of it."""
    with suppress(SyntaxError, ValueError, RecursionError):
        text = ast.dump(ast.parse(text)).encode()
    return hashlib.sha256(text).hexdigest()


class _Loader(importlib.machinery.SourceFileLoader):
    def __init__(self, name: str, source: Source, after: Callable[[Any], None]) -> None:
        super().__init__(name, source[0] or name)
        self._text, self._after = source[1], after

    def get_code(self, fullname: str) -> types.CodeType:
        return compile(self._text, self.path, "exec", dont_inherit=True)

    def get_source(self, fullname: str) -> str:
        return importlib.util.decode_source(self._text)

    def exec_module(self, module: types.ModuleType) -> None:
        super().exec_module(module)
        self._after(module)


class _Finder(importlib.abc.MetaPathFinder):
    def __init__(self, sources: Mapping[str, Source], after: Callable[[Any], None]) -> None:
        self._sources, self._after = sources, after

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> importlib.machinery.ModuleSpec | None:
        if (source := self._sources.get(name)) is None:
            return None
        file, _, folders = source
        loader = _Loader(name, source, self._after) if file else None
        spec = importlib.machinery.ModuleSpec(name, loader, origin=file)
        spec.has_location, spec.submodule_search_locations = bool(file), folders
        return spec


@contextmanager
def importing(
    sources: Mapping[str, Source], after: Callable[[types.ModuleType], None]
) -> Iterator[None]:
    """These modules come from these texts, whatever their files hold. `after` sees each."""
    sys.meta_path.insert(0, finder := _Finder(sources, after))
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


def _within(path: str, project: Path) -> str:
    """Leaves out the project's own folder, which may lie in a cache or among the system's."""
    is_inside = project != project.parent and path.startswith(f"{project}/")
    return "." + path.removeprefix(str(project)) if is_inside else path


def _is_for_display() -> bool:
    """In an audit hook: whether a source file is opened only to show a line of it in a warning."""
    hook = sys._getframe(1)
    return hook.f_back is not None and hook.f_back.f_globals.get("__name__") == "tokenize"


class Watchlist:
    """The user's files that a learner has run or read, in any match of a sweep.

    The first line of its file is a revision. Each other is JSON: a path, the same from the list's
    folder in case the two have moved together, and a digest.
    """

    def __init__(self, path: Path, sources: Mapping[str, Source]) -> None:
        self._path = path
        self._texts = {file: text for file, text, _ in sources.values() if file}

    def revision(self) -> tuple[str, str | None]:
        """For the caller. It is a new one if any of the files has changed, and then names that."""
        changed = None
        with suppress(OSError, ValueError):
            revision, *lines = self._path.read_text("utf-8").splitlines()
            entries = map(json.loads, dict.fromkeys(lines))
            changed = next((entry[0] for entry in entries if not self._is_unchanged(*entry)), None)
            if changed is None:
                return revision, None
        self._path.write_text((revision := secrets.token_hex(8)) + "\n")
        return revision, changed

    def start_recording(self) -> None:
        """For the learner's process: from now on, adds each file as it is run or read."""
        if not self._path.exists():
            return
        seen = {os.fspath(self._path)}
        project = Path.cwd()

        def hear(event: str, arguments: tuple[Any, ...]) -> None:
            if event == "exec":
                file = getattr(arguments[0], "co_filename", None)
            elif event == "import":  # It names a file only if that is a compiled extension.
                file = arguments[1]
            elif event == "open":
                file = arguments[0]
            else:
                return
            if not isinstance(file, str | os.PathLike):
                return
            if (path := os.path.abspath(file)) in seen:  # noqa: PTH100 - links stay as they are
                return
            if event == "open" and (_NO_DATA.search(_within(path, project)) or _is_for_display()):
                return
            seen.add(path)
            # A file that it first opens to write is its output.
            if event != "open" or arguments[2] & os.O_ACCMODE == os.O_RDONLY:
                with suppress(OSError):
                    self._add(path)

        sys.addaudithook(hear)

    def _add(self, file: str) -> None:
        is_watched = file in self._texts or (is_own(file) and Path(file).is_file())
        if is_watched and f"[{json.dumps(file)}," not in self._path.read_text("utf-8"):
            entry = [file, os.path.relpath(file, self._path.parent), self._digest(file)]
            with self._path.open("a", encoding="utf-8") as lines:
                lines.write(json.dumps(entry) + "\n")

    def _is_unchanged(self, file: str, relative: str, known: str) -> bool:
        moved = os.path.normpath(self._path.parent / relative)
        with suppress(OSError):
            return self._digest(moved if Path(moved).exists() else file) == known
        return False

    def _digest(self, file: str) -> str:
        if file.endswith(".py"):
            return _digest_of_source(
                self._texts[file] if file in self._texts else Path(file).read_bytes()
            )
        hashed = hashlib.sha256()
        with Path(file).open("rb") as data:
            while chunk := data.read(1 << 20):
                hashed.update(chunk)
        return hashed.hexdigest()
