"""Where results go when the caller names no folder."""

import atexit
import functools
import os
import shutil
import tempfile
from pathlib import Path


@functools.cache
def _root(process: int) -> Path:
    root = tempfile.mkdtemp(prefix="saddle-")

    @atexit.register
    def remove() -> None:
        if os.getpid() == process:  # And not a fork of it.
            shutil.rmtree(root, ignore_errors=True)

    return Path(root)


def temporary() -> Path:
    """A new folder, for this user alone, that lasts until Python exits."""
    root = _root(os.getpid())
    root.mkdir(mode=0o700, exist_ok=True)  # A kernel may outlive what /tmp keeps.
    return Path(tempfile.mkdtemp(dir=root))
