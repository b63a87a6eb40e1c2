"""The process in which a packed learner plays, or a packed payoff function serves.

Its file is a series of pickles. The first is a `Label`. The others share one memo: the slots, what
makes the learner, and the pair of the definitions and the generators that came by value. Format 1
has only the label's first two fields, what makes the learner, and the definitions.
"""

import _io
import atexit
import faulthandler
import functools
import gc
import io
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from saddle._errors import NoReplicasError, PlayError
from saddle._journey import _own_code, _settings

# Each role imports only its own client, so that it starts sooner.
# ruff: noqa: PLC0415

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
#: Names a folder for what the caller wants to know: see Guest.
OUTBOX = "SADDLE_OUTBOX"
#: Set if that includes the learner.
KEEP = "SADDLE_KEEP_LEARNER"


class Label(NamedTuple):
    """What the learner's process needs before it can read the rest."""

    folder: str
    path: list[str]
    python: str | None = None
    sources: dict[str, _own_code.Source] = {}  # noqa: RUF012
    settings: dict[str, object] = {}  # noqa: RUF012
    arguments: Sequence[str] = ()


def _settle_in(label: Label, name: str) -> None:
    if label.python not in (None, PYTHON):
        raise PlayError(f"{name} was pickled by Python {label.python}, and this is {PYTHON}")
    if Path(label.folder).is_dir():  # The sweep may have moved to another machine.
        os.chdir(label.folder)
    # There the first machine's libraries must not hide this one's.
    foreign = [f for f in label.path if f not in sys.path and _own_code.INSTALLATION.search(f)]
    sys.path[:] = dict.fromkeys([*(f for f in label.path if f not in foreign), *sys.path, *foreign])
    sys.argv[:] = label.arguments or sys.argv


def _unpack(file: io.BytesIO, label: Label) -> tuple[Any, list[object], list[tuple[str, object]]]:
    """What makes the learner, the definitions, and what may hold generators."""
    load = pickle.Unpickler(file).load
    if label.python is None:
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


def _send_back(value: object, definitions: Sequence[object], path: Path) -> None:
    """Definitions go back by number, or cloudpickle would overwrite the caller's with copies."""
    import cloudpickle  # Most matches of a sweep send nothing.

    numbers = {id(definition): number for number, definition in enumerate(definitions)}

    class Sender(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> int | None:
            return numbers.get(id(value))

    try:
        Sender(file := io.BytesIO()).dump(value)
    except Exception:
        return
    path.write_bytes(file.getvalue())


def _note(outbox: Path | None, text: str, digest: str) -> None:
    if outbox is None:
        print(f"note: {text}", file=sys.stderr)
        return
    with outbox.with_suffix(".notes").open("a", encoding="utf-8") as notes:
        notes.write(f"{digest} {text}\n")


def _describe(error: BaseException) -> str:
    """The traceback, from the first frame that is the learner's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(_own_code.SADDLE):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))


def _protect_open_files() -> None:
    """At exit, a file may be held only by a cycle, such as that of the learner's class.

    The garbage collector would close its layers in any order, and lose what they have buffered.
    So they are flushed, and the innermost are kept until Python clears `sys`.
    """
    files = [each for each in gc.get_objects() if issubclass(type(each), _io._IOBase)]
    for file in files:
        with suppress(Exception):
            file.flush()
    inner = (io.FileIO, io.BufferedWriter, io.BufferedRandom)
    vars(sys)["_saddle_open_files"] = [file for file in files if isinstance(file, inner)]


class _Guest:
    """One run of a script. `name` is that of its learner or its function."""

    def __init__(self, script: str, name: str) -> None:
        self._path, self._name = Path(script).resolve(), name
        self._outbox = Path(os.environ[OUTBOX], self._path.stem) if OUTBOX in os.environ else None
        self._definitions: list[object] = []
        self._is_reported = False

    @contextmanager
    def _unpacked(self, on_import: Callable[[Any], None]) -> Iterator[tuple[Any, Any]]:
        """Yields what was packed, and what may hold generators."""
        file = io.BytesIO(self._path.with_suffix(".pickle").read_bytes())
        _settle_in(label := Label(*pickle.load(file)), self._name)
        _own_code.Watchlist(self._path.with_suffix(".watched"), label.sources).keep()
        with _own_code.importing(label.sources, on_import):
            packed, self._definitions, brought = _unpack(file, label)
            _settings.write(label.settings)  # Over whatever the user's modules set on import.
            yield packed, brought

    def play(self) -> None:
        from saddle._client import Player
        from saddle._journey._randomness import Seeding

        seeding = Seeding(functools.partial(_note, self._outbox))
        with self._unpacked(seeding.adopt_module) as (make_learner, brought):
            make = functools.partial(seeding.make, brought)
            player = Player(make_learner, self._name, os.environ, make)
            player.play()
        if self._outbox and KEEP in os.environ:
            _send_back(player.learner, self._definitions, self._outbox.with_suffix(".learner"))

    def serve(self) -> None:
        from saddle import _payoff

        with self._unpacked(lambda _: None) as (payoff, _):
            _payoff.run(payoff, os.environ, self.report)

    def report(self, error: BaseException) -> None:
        """Prints the first error, and leaves it for the caller."""
        if self._is_reported:
            return
        self._is_reported = True
        print(text := _describe(error), end="", file=sys.stderr)
        if self._outbox:
            _send_back(error, self._definitions, own := self._outbox.with_suffix(f".{os.getpid()}"))
            own.with_suffix(f"{own.suffix}.traceback").write_text(text, "utf-8", "replace")


def run(script: str, name: str, role: str) -> None:
    guest = _Guest(script, name)
    atexit.register(_protect_open_files)  # It runs after any of the learner's own.
    # A process that hangs is ended with this signal, and its log then says where it was.
    faulthandler.register(signal.SIGTERM, all_threads=False, chain=True)
    try:
        (guest.play if role == "learner" else guest.serve)()
    except NoReplicasError:  # The sweep plays its matches one by one.
        sys.exit(1)
    except BaseException as error:
        guest.report(error)
        sys.exit(1)
