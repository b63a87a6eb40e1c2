"""Tells the user's own files from those of Python, of Saddle and of installed libraries."""

import functools
import os
import re
import sys
import sysconfig
from pathlib import Path

_STANDARD = (sysconfig.get_path("stdlib") + os.sep, sysconfig.get_path("platstdlib") + os.sep)
SADDLE = tuple(
    str(Path(__file__).parents[1] / name) + os.sep for name in ("saddle", "saddle_games")
)
#: Matches a folder that belongs to some installation of Python.
INSTALLATION = re.compile(r"/(site|dist)-packages(/|$)|/lib(64)?/python3[\d.]*t?(zip)?(/|$)")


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
    path, folders = os.fspath(path) + os.sep, map(str, sys.path)
    return not (
        not path.startswith(os.sep)
        or path.startswith(_STANDARD + SADDLE)
        or INSTALLATION.search(path)
        or any(path.startswith(_installed_in(f)) for f in folders if f and path.startswith(f))
    )
