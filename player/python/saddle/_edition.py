"""Tells whether this is the full package, which has the C++ code, or the pure Python client."""

import importlib.util

IS_FULL = importlib.util.find_spec("saddle._native") is not None


def needs_full(what: str) -> str:
    return (
        f"{what} needs the full package, and this is the pure client; "
        "run `pip install .` at the top of Saddle's repository"
    )
