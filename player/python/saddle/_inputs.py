"""In a sweep, has this process report its inputs: see server/sweep/sitecustomize.py."""

import os
import sys
from importlib.machinery import SourceFileLoader


def watch() -> None:
    """Python has usually done this at its start, but not in a fork or with another PYTHONPATH."""
    if (watcher := os.environ.get("SADDLE_WATCHER")) and not hasattr(sys, "_saddle_watcher"):
        code = SourceFileLoader("sitecustomize", watcher).get_code("sitecustomize")
        exec(code or "", {"__name__": "saddle_watcher", "__file__": watcher})
