"""The file of a pickled learner, as its process reads it.

The file is a series of pickles. The first is a `Header`. The other three share one memo:

1. the attributes to set on the user's modules and classes;
2. the class or function that makes the learner;
3. the definitions that were pickled by value, together with the random generators.

Format 1 has only the header's first two fields, then what makes the learner, and the definitions.
"""

import io
import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from saddle._serialization import _user_code

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


class Header(NamedTuple):
    """What the learner's process needs before it can read the rest."""

    folder: str
    path: list[str]
    python: str | None = None
    sources: dict[str, _user_code.Source] = {}  # noqa: RUF012
    settings: dict[str, object] = {}  # noqa: RUF012
    arguments: Sequence[str] = ()


def read_body(
    file: io.BytesIO, header: Header
) -> tuple[Any, list[object], list[tuple[str, object]]]:
    """What makes the learner, the definitions, and what may hold generators."""
    load = pickle.Unpickler(file).load
    if header.python is None:
        make_learner, definitions = load(), load()
        return (
            make_learner,
            definitions,
            [("that it holds", v) for v in (make_learner, *definitions)],
        )
    for holder, name, value in load():
        with suppress(AttributeError, TypeError):  # The caller could not have set it either.
            setattr(holder, name, value)
    return load(), *load()
