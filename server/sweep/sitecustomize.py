"""Reports what a Python program of a sweep runs, reads, looks for, lists and writes.

`saddle sweep` puts this module on its programs' PYTHONPATH, so that it starts before their own
code. Where that fails, Saddle's package runs it. input_records.h describes the reports.
"""

from __future__ import annotations

import os
import sys
from types import MethodType

TYPE_CHECKING = False  # `typing` is slow to import.
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

# Paths stay text here, as `pathlib` and `re` are slow to import too.
# ruff: noqa: PTH100, PTH109, PTH120

_STANDARD = os.path.dirname(os.__file__) + os.sep
# Folders that hold none of the user's data: the system's, caches, and compiled code.
_SYSTEM: tuple[str, ...] = ("/dev/", "/etc/", "/proc/", "/run/", "/sys/")
_SYSTEM += tuple(
    top + name
    for top in ("/usr/", "/usr/local/")
    for name in ("bin/", "sbin/", "include/", "lib", "share/")
)
_CACHES = ("/__pycache__/", "/.cache/", "/.config/", ".pyc/", ".dist-info/", ".egg-info/")
# These open source files only to show them, or search the path for libraries.
_BYSTANDERS = ("linecache", "inspect", "importlib.metadata", "importlib_metadata", "pkg_resources")
_IMPORTERS = ("importlib", "_frozen_importlib", "pkgutil", "zipimport")
# For each audit event that changes a file: which arguments name one, and which give its `dir_fd`.
_CHANGES = {
    "os.mkdir": {0: 2},
    "os.remove": {0: 1},
    "os.rename": {0: 2, 1: 3},
    "os.symlink": {1: 2},
}
_stat = os.stat
_ROLE, _INPUTS, _WRITTEN = (
    os.environ.get(f"SADDLE_{name}", "") for name in ("ROLE", "INPUTS", "WRITTEN")
)


def _append(path: str, *fields: str) -> None:
    file = os.open(path, os.O_WRONLY | os.O_APPEND)
    try:
        os.write(file, os.fsencode("\t".join(fields) + "\0"))
    finally:
        os.close(file)


def _exists(path: str) -> bool:
    try:
        return bool(_stat(path))
    except (OSError, ValueError):
        return False


def _find_library(path: str) -> str | None:
    """The path of the top-level module that holds it; "" for a folder of libraries itself."""
    site, name, rest = (path + "/").rpartition("-packages/")
    if not site.endswith(("/site", "/dist")):
        return _find_library(site) if site else None
    return rest and site + name + rest.partition("/")[0]


def _holds_no_data(path: str) -> bool:
    path += "/"
    is_systems = path.startswith(_SYSTEM) and not path.startswith(("/dev/shm/", "/run/media/"))
    return is_systems or any(name in path for name in (*_CACHES, "/saddle-private-"))


def _is_saddles(path: str) -> bool:
    packages = (
        getattr(sys.modules.get(name), "__path__", []) for name in ("saddle", "saddle_games")
    )
    path += os.sep
    return any(path.startswith(folder + os.sep) for folders in packages for folder in folders)


def _is_incidental(kind: str) -> bool:
    """Whether Python's or Saddle's own machinery is at work, and not the program."""
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals is globals():
        frame = frame.f_back
    while frame:
        module, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
        if _is_saddles(file):  # It runs a learner's modules from their pickled text.
            return kind != "code" or frame.f_code.co_name == "exec_module"
        if kind != "code" and module.startswith(_BYSTANDERS + _IMPORTERS * (kind == "list")):
            return True
        if not file.startswith((_STANDARD, "<frozen")) or _find_library(file) is not None:
            return False
        frame = frame.f_back
    return False


class _Watcher:
    def __init__(self) -> None:
        self._seen: set[tuple[str, str, bool]] = set()
        self._project = os.getcwd().rstrip(os.sep)

    def report(self, kind: str, path: str, is_relative: bool = False) -> None:
        if (kind, path, is_relative) in self._seen:
            return
        self._seen.add((kind, path, is_relative))
        if kind == "written":
            _append(_WRITTEN, path)
        else:
            _append(_INPUTS, _ROLE, kind, "r" * is_relative, path)

    def see(self, kind: str, given: object) -> None:
        """`kind` is "code", "file", "list", "written", or "writable" if it may be written."""
        if not isinstance(given, (str, bytes, os.PathLike)) or os.fsdecode(given).startswith("<"):
            return
        path, is_relative = os.path.abspath(os.fsdecode(given)), os.fsdecode(given)[:1] != os.sep
        if (kind, path, is_relative) in self._seen or _is_saddles(path):
            return
        if (library := _find_library(path)) is not None:
            if kind == "code" and library:
                self.report("library", library)
            return
        # The project's own folder may lie in a cache, or among the system's.
        is_inside = self._project and (path + os.sep).startswith(self._project + os.sep)
        within = "." + path[len(self._project) :] if is_inside else path
        if path.startswith(_STANDARD) or (kind != "code" and _holds_no_data(within)):
            return
        if path != __file__ and not _is_incidental(kind):
            is_file = kind in ("code", "file")
            self.report(
                ("file" if _exists(path) else "absent") if is_file else kind, path, is_relative
            )

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            if arguments[0] not in (_INPUTS, _WRITTEN):
                mode = arguments[2] & (os.O_ACCMODE | os.O_APPEND | os.O_CREAT | os.O_TRUNC)
                kinds = {os.O_RDONLY: "file", os.O_RDWR: "writable"}
                self.see(kinds.get(mode, "written"), arguments[0])
        elif event == "exec":
            self.see("code", getattr(arguments[0], "co_filename", None))
        elif event == "import":  # It names a file only if that is a compiled extension.
            self.see("code", arguments[1])
        elif event in ("os.listdir", "os.scandir"):
            self.see("list", "." if arguments[0] is None else arguments[0])
        elif event == "ctypes.dlopen":
            self.see("file", arguments[0])
        elif event == "sqlite3.connect":
            self.see("writable", arguments[0])
        elif event == "os.mkdir" and _exists(arguments[0]):
            # This changes nothing. Nor is the check that follows, in `makedirs`, one of an input.
            path = os.path.abspath(os.fsdecode(arguments[0]))
            self._seen |= {("file", path, False), ("file", path, True)}
        elif event in _CHANGES:
            for name, folder in _CHANGES[event].items():
                if arguments[folder] in (-1, None):  # Or else the name is not relative to here.
                    self.see("written", arguments[name])
        elif event == "saddle.join":
            self.report("joined", os.path.dirname(sys.executable))

    def _look(self, look: Callable[..., Any], path: Any, *arguments: Any, **options: Any) -> Any:
        if options.get("dir_fd") is None:
            self.see("file", path)
        return look(path, *arguments, **options)

    def wrap(self, look: Callable[..., Any]) -> Callable[..., Any]:
        """Looking for a file raises no audit event."""
        # As with a built-in function, a class that holds this does not make a method of it.
        watched = MethodType(self._look, look)
        for features in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
            if look in features:
                features.add(watched)
        return watched


def _watch() -> None:
    vars(sys)["_saddle_watcher"] = watcher = _Watcher()
    files = (getattr(each, "__dict__", {}).get("__file__") for each in list(sys.modules.values()))
    for path in {_find_library(file) or file for file in files if isinstance(file, str)}:
        watcher.see("code", path)
    sys.addaudithook(watcher.hear)
    os.stat, os.access = watcher.wrap(os.stat), watcher.wrap(os.access)


def _run_the_one_that_this_hides() -> None:
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    this = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ModuleNotFoundError:
        sys.modules[__name__] = this


if __name__ == "sitecustomize":
    _run_the_one_that_this_hides()
if _ROLE and _INPUTS:
    _watch()
