"""The worker: the process in which a pickled learner plays, or a pickled payoff function serves."""

import _io
import atexit
import faulthandler
import gc
import io
import os
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from saddle import _inputs, _own_files
from saddle._errors import NoReplicasError, PlayError
from saddle._serialization import _settings, _user_code
from saddle._serialization._file_format import PYTHON, Header, read_body, read_header, write_reply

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
    foreign = [f for f in header.path if f not in sys.path and _own_files.INSTALLATION.search(f)]
    sys.path[:] = dict.fromkeys(
        [*(f for f in header.path if f not in foreign), *sys.path, *foreign]
    )
    sys.argv[:] = header.arguments or sys.argv


def _adopt_script(definitions: list[Any]) -> None:
    """Lets pickle and multiprocessing find the definitions of the user's script by their names."""
    main = vars(sys.modules["__main__"])
    main.pop("__file__", None)  # A process that is spawned would run it.
    for each in definitions:
        if each.__module__ == "__main__" and each.__qualname__.isidentifier():
            main[each.__qualname__] = each
            if file := getattr(each, "__globals__", {}).get("__file__"):
                main["__file__"] = file


def _describe(error: BaseException) -> str:
    """The traceback, from the first frame that is the learner's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(_own_files.SADDLE):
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
        self._report_prefix = (
            Path(os.environ[REPORT_FOLDER], self._path.stem)
            if REPORT_FOLDER in os.environ
            else None
        )
        self._definitions: list[Any] = []
        self._is_reported = False

    @contextmanager
    def _unpickled(self) -> Iterator[tuple[Any, Any]]:
        """Yields what was pickled, and what may hold generators."""
        file = io.BytesIO(self._path.with_suffix(".pickle").read_bytes())
        _restore_context(header := read_header(file), self._name)
        _inputs.watch()
        with _user_code.importing(header.sources):
            # JAX rounds an array to its current precision as it unpickles it.
            _settings.write(_settings.unusual_precisions(header.settings))
            pickled, self._definitions, holders = read_body(file, header)
            _settings.write(header.settings)  # Over whatever the user's modules set on import.
            _adopt_script(self._definitions)
            modules = [sys.modules[name] for name in header.sources if name in sys.modules]
            functions = [each for each in self._definitions if hasattr(each, "__globals__")]
            yield pickled, [*holders, *modules, *functions]

    def play(self) -> None:
        from saddle._learners._seeding import Seeding
        from saddle._protocol._player import Player

        with self._unpickled() as (make_learner, holders):
            player = Player(make_learner, self._name, os.environ, Seeding(holders).make)
            player.play()
        if self._report_prefix and KEEP in os.environ:
            write_reply(
                player.learner, self._report_prefix.with_suffix(".learner"), self._definitions
            )

    def serve(self) -> None:
        from saddle._protocol import _payoff

        with self._unpickled() as (payoff, _):
            _payoff.run(payoff, os.environ, self.report)

    def report(self, error: BaseException) -> None:
        """Prints the first error, and leaves it for the caller."""
        if self._is_reported:
            return
        self._is_reported = True
        print(text := _describe(error), end="", file=sys.stderr)
        if self._report_prefix:
            own = self._report_prefix.with_suffix(f".{os.getpid()}")
            write_reply(error, own, self._definitions)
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
