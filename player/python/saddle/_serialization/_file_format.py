"""The file of a pickled learner, and the reply in which its process sends a value back.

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
from pathlib import Path
from typing import IO, Any, NamedTuple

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


def read_header(file: IO[bytes]) -> Header:
    """It is plain data, so reading it runs none of the user's code."""
    return Header(*pickle.load(file))


def read_body(file: io.BytesIO, header: Header) -> tuple[Any, list[Any], list[object]]:
    """What makes the learner, the definitions, and what may hold generators."""
    load = pickle.Unpickler(file).load
    if header.python is None:
        make_learner, definitions = load(), load()
        return make_learner, definitions, [make_learner, *definitions]
    for holder, name, value in load():
        with suppress(AttributeError, TypeError):  # The caller could not have set it either.
            setattr(holder, name, value)
    return load(), *load()


def write_reply(value: object, path: Path, definitions: Sequence[object]) -> None:
    """Definitions go back by number, or cloudpickle would overwrite the caller's with copies."""
    import cloudpickle  # noqa: PLC0415 - most matches of a sweep send nothing

    numbers = {id(definition): number for number, definition in enumerate(definitions)}

    class Sender(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> int | None:
            return numbers.get(id(value))

    try:
        Sender(file := io.BytesIO()).dump(value)
    except Exception:
        return
    path.write_bytes(file.getvalue())


def read_reply(path: Path, definitions: Sequence[object]) -> Any:
    class Receiver(pickle.Unpickler):
        def persistent_load(self, number: int) -> object:
            return definitions[number]

    try:
        return Receiver(io.BytesIO(path.read_bytes())).load()
    except Exception:
        return None
