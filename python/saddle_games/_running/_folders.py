"""Folders of results: temporary ones, and their locks."""

import atexit
import fcntl
import filecmp
import functools
import hashlib
import itertools
import multiprocessing
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Removes a folder once a process has exited.
_CLEANUP_SCRIPT = 'while [ -e "/proc/$1/exe" ]; do sleep 0.2; done; rm -rf -- "$2"'


@functools.cache
def _root(process: int) -> Path:
    # A worker runs no exit handlers, and hands its results to its parent, which may outlive it.
    if parent := multiprocessing.parent_process():
        return _workers_root(parent.pid or process)
    root = tempfile.mkdtemp(prefix="saddle-private-")  # No player program can read it.

    @atexit.register
    def remove() -> None:
        if os.getpid() == process:  # And not a fork of it.
            shutil.rmtree(root, ignore_errors=True)

    return Path(root)


def _workers_root(parent: int) -> Path:
    """One for all the workers of a process, which is removed after that process."""
    # They share its secret key, so no other user can guess the name.
    authority = hashlib.sha256(bytes(multiprocessing.current_process().authkey)).hexdigest()
    root = Path(tempfile.gettempdir(), f"saddle-private-{parent}-{authority[:16]}")
    try:
        root.mkdir(mode=0o700)
    except FileExistsError:
        return root
    script = f"({_CLEANUP_SCRIPT}) &"
    command = ["/bin/sh", "-c", script, "sh", str(parent), str(root)]
    subprocess.run(command, stdin=subprocess.DEVNULL, start_new_session=True, check=False)
    return root


def temporary_root() -> Path:
    """The folder that holds all the temporary ones of this process."""
    return _root(os.getpid())


def temporary() -> Path:
    """A new folder, for this user alone, that lasts until Python exits."""
    root = temporary_root()
    root.mkdir(mode=0o700, exist_ok=True)  # A kernel may outlive what /tmp keeps.
    return Path(tempfile.mkdtemp(dir=root))


@contextmanager
def scratch() -> Iterator[Path]:
    folder = temporary()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def locked(path: Path, holder: str) -> Iterator[int]:
    """Locks a folder or a file in one, as `saddle sweep` does, and yields the descriptor."""
    lock = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR | os.O_CREAT, 0o666)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:  # A file system that has no locks is no error.
            if isinstance(error, BlockingIOError):
                folder = path if path.is_dir() else path.parent
                raise ValueError(f"{folder}: another {holder} is running in this folder") from None
        yield lock
    finally:
        with suppress(OSError):  # A fork of this process may still have the descriptor.
            fcntl.flock(lock, fcntl.LOCK_UN)
        os.close(lock)


def replace_inputs(sweep: Path, new: Path) -> Path:
    """Moves the files of `new` into a sweep's inputs/, and returns the folder of those replaced.

    A pickle differs from run to run, so its script says whether it has changed.
    """
    inputs = sweep / "inputs"
    names = [path.relative_to(new) for path in new.rglob("*") if path.is_file()]
    changed = {
        name
        for name in names
        if name.suffix != ".pickle"
        and (inputs / name).exists()
        and not filecmp.cmp(new / name, inputs / name, shallow=False)
    }
    changed |= {name.with_suffix(".pickle") for name in changed if name.suffix == ".py"}
    shelves = (inputs / "superseded" / str(copy) for copy in itertools.count(1))
    shelf = next(each for each in shelves if not each.exists())
    for name in changed:
        with suppress(FileNotFoundError):
            os.renames(inputs / name, shelf / name)
    for name in names:
        (inputs / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(new / name, inputs / name)
    return shelf


def slug(name: str) -> str:
    """For a file's name."""
    return re.sub(r"\W+", "-", name, flags=re.ASCII)[:40]


def file_stem(name: str, key: str) -> str:
    """For a script that is written for `name`. With its hyphen, it cannot be taken for a module."""
    return f"{slug(name)}-{hashlib.sha256(key.encode()).hexdigest()[:8]}"
