"""Which libraries a process may import before it forks the learners that use them."""

import gc
import importlib
import os
import random
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from saddle._serialization import _user_code

#: Names the libraries that the caller has imported.
VARIABLE = "SADDLE_LIBRARIES"

# Known to be safe to fork, and their generators are seeded for each match.
_TRUSTED = {"cloudpickle", "numba", "pandas", "scipy", "torch"}
_MODULE = re.compile(rb"(?<![\w./])[A-Za-z]\w{1,40}(?:\.[a-z]+\b)?")


def list_imported() -> str:
    """The value of VARIABLE."""
    return " ".join(
        name
        for name, module in list(sys.modules.items())
        if "." not in name
        and name not in sys.stdlib_module_names
        and _user_code.INSTALLATION.search(str(getattr(module, "__dict__", {}).get("__file__")))
    )


def find_named(code: bytes) -> tuple[list[str], list[str]]:
    """The modules that a pickled learner names: the trusted ones, and the caller's others."""
    others = set(os.environ.get(VARIABLE, "").split()) - _TRUSTED - set(sys.modules)
    named = sorted({name.decode() for name in _MODULE.findall(code)})
    return (
        [name for name in named if name.partition(".")[0] in _TRUSTED],
        [name for name in named if name.partition(".")[0] in others],
    )


def import_all(names: Iterable[str]) -> None:
    for name in names:
        with suppress(Exception):
            importlib.import_module(name)


def _count_unforkable() -> tuple[int, int]:
    """A fork loses all threads but one, and would give every match the same generators."""
    generators = {random.Random, np.random.Generator, np.random.RandomState}
    names = [name.read_text() for name in Path("/proc/self/task").glob("*/comm")]
    threads = sum(not name.startswith("jemalloc") for name in names)  # It prepares for a fork.
    return threads, sum(type(each) in generators for each in gc.get_objects())


def keep_forkable(names: list[str]) -> list[str]:
    """Those of the libraries that start no thread and make no generator, as a child finds out."""
    safe = []
    for library in dict.fromkeys(name.partition(".")[0] for name in names):
        own = [name for name in names if name.partition(".")[0] == library]
        if (child := os.fork()) == 0:
            try:
                for output in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), output)
                before = _count_unforkable()
                import_all(own)
                os._exit(_count_unforkable() != before)
            finally:
                os._exit(1)
        if os.waitpid(child, 0)[1] == 0:
            safe += own
    return safe
