"""The full package has the C++ code and the referee. The pure client needs no compiler."""

import importlib.util

IS_FULL = importlib.util.find_spec("saddle._native") is not None


def needs_full(what: str) -> str:
    return (
        f"{what} needs the full package, and this is the pure client; "
        "run `pip install .` at the top of Saddle's repository"
    )
