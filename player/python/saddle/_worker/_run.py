"""The worker: the process in which a pickled learner plays, or a pickled payoff function serves."""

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
from typing import Any

from saddle._errors import NoReplicasError, PlayError
from saddle._serialization import _settings, _user_code
from saddle._serialization._file_format import PYTHON, Header, read_body

# Each role imports only its own client, so that it starts sooner.
# ruff: noqa: PLC0415

#: Names a folder for what the caller wants to know: see WorkerScript.
REPORT_FOLDER = "SADDLE_REPORT_FOLDER"
#: Set if that includes the learner.
KEEP = "SADDLE_KEEP_LEARNER"


def _restore_context(header: Header, name: str) -> None:
    if header.python not in (None, PYTHON):
        raise PlayError(f"{name} was pickled by Python {header.python}, and this is {PYTHON}")
    if Path(header.folder).is_dir():  # The sweep may have moved to another machine.
        os.chdir(header.folder)
    # There the first machine's libraries must not hide this one's.
    foreign = [f for f in header.path if f not in sys.path and _user_code.INSTALLATION.search(f)]
    sys.path[:] = dict.fromkeys(
        [*(f for f in header.path if f not in foreign), *sys.path, *foreign]
    )
    sys.argv[:] = header.arguments or sys.argv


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


def _note(report_folder: Path | None, text: str, digest: str) -> None:
    if report_folder is None:
        print(f"note: {text}", file=sys.stderr)
        return
    with report_folder.with_suffix(".notes").open("a", encoding="utf-8") as notes:
        notes.write(f"{digest} {text}\n")


def _describe(error: BaseException) -> str:
    """The traceback, from the first frame that is the learner's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(_user_code.SADDLE):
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


class _Worker:
    """One run of a script. `name` is that of its learner or its function."""

    def __init__(self, script: str, name: str) -> None:
        self._path, self._name = Path(script).resolve(), name
        self._report_folder = (
            Path(os.environ[REPORT_FOLDER], self._path.stem)
            if REPORT_FOLDER in os.environ
            else None
        )
        self._definitions: list[object] = []
        self._is_reported = False

    @contextmanager
    def _unpickled(self, on_import: Callable[[Any], None]) -> Iterator[tuple[Any, Any]]:
        """Yields what was pickled, and what may hold generators."""
        file = io.BytesIO(self._path.with_suffix(".pickle").read_bytes())
        _restore_context(header := Header(*pickle.load(file)), self._name)
        _user_code.Watchlist(self._path.with_suffix(".watched"), header.sources).keep()
        with _user_code.importing(header.sources, on_import):
            # JAX rounds an array to its current precision as it unpickles it.
            _settings.write(_settings.unusual_precisions(header.settings))
            pickled, self._definitions, brought = read_body(file, header)
            _settings.write(header.settings)  # Over whatever the user's modules set on import.
            yield pickled, brought

    def play(self) -> None:
        from saddle._protocol._player import Player
        from saddle._serialization._seeding import Seeding

        seeding = Seeding(functools.partial(_note, self._report_folder))
        with self._unpickled(seeding.adopt_module) as (make_learner, brought):
            make = functools.partial(seeding.make, brought)
            player = Player(make_learner, self._name, os.environ, make)
            player.play()
        if self._report_folder and KEEP in os.environ:
            _send_back(
                player.learner, self._definitions, self._report_folder.with_suffix(".learner")
            )

    def serve(self) -> None:
        from saddle._protocol import _payoff

        with self._unpickled(lambda _: None) as (payoff, _):
            _payoff.run(payoff, os.environ, self.report)

    def report(self, error: BaseException) -> None:
        """Prints the first error, and leaves it for the caller."""
        if self._is_reported:
            return
        self._is_reported = True
        print(text := _describe(error), end="", file=sys.stderr)
        if self._report_folder:
            _send_back(
                error, self._definitions, own := self._report_folder.with_suffix(f".{os.getpid()}")
            )
            own.with_suffix(f"{own.suffix}.traceback").write_text(text, "utf-8", "replace")


def run(script: str, name: str, role: str) -> None:
    worker = _Worker(script, name)
    atexit.register(_protect_open_files)  # It runs after any of the learner's own.
    # A process that hangs is ended with this signal, and its log then says where it was.
    faulthandler.register(signal.SIGTERM, all_threads=False, chain=True)
    try:
        (worker.play if role == "learner" else worker.serve)()
    except NoReplicasError:  # The sweep plays its matches one by one.
        sys.exit(1)
    except BaseException as error:
        worker.report(error)
        sys.exit(1)
