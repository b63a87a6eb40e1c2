"""In a sweep, has this process report its inputs: see server/sweep/sitecustomize.py."""

import os
import sys


def watch() -> None:
    """Python has usually done this at its start, but not in a fork or with another PYTHONPATH."""
    if (watcher := os.environ.get("SADDLE_WATCHER")) and not hasattr(sys, "_saddle_watcher"):
        with open(watcher, "rb") as source:  # noqa: PTH123 - `pathlib` is slow to import
            code = compile(source.read(), watcher, "exec")
        exec(code, {"__name__": "saddle_watcher", "__file__": watcher})
