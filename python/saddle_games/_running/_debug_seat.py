"""Plays a learner in the caller's own process, for the argument `debug` of `saddle.match`."""

import os
import shlex
import time
import weakref
from contextlib import suppress
from pathlib import Path

from saddle._learners._making import AnyLearner, Maker
from saddle._learners._seeding import Seeding
from saddle._protocol._player import Player
from saddle._serialization._dependencies import Dependencies
from saddle._serialization._game_guard import GameGuard
from saddle_games._running import _command


class DebugSeat:
    """A seat in this process. The referee starts a proxy, which passes its variables on."""

    _VARIABLES = ("SADDLE_REFEREE", "SADDLE_TOKEN", "SADDLE_SEED")

    def __init__(self, make_learner: Maker, folder: Path) -> None:
        self.learner: AnyLearner | None = None
        self.error: Exception | None = None
        self._make_learner = make_learner
        self._given, pipe = folder / "variables", folder / "status"
        os.mkfifo(pipe)
        self._status = os.open(pipe, os.O_RDWR)
        weakref.finalize(self, os.close, self._status)
        values = " ".join(f"${name}" for name in self._VARIABLES)
        given, status = (shlex.quote(str(path)) for path in (self._given, pipe))
        # The proxy opens the pipe without waiting, but stays no writer of it. So it reads the
        # pipe's end, and exits, if this process is killed.
        listen = f"exec 4<>{status} 3<{status} 4>&-"
        self.command = f'{listen}; echo "{values}" >{given}; read code <&3 && exit $code'

    def play(self, command: _command.Command) -> None:
        try:
            while not (self._given.exists() and self._given.read_text().endswith("\n")):
                if command.is_over:
                    return
                time.sleep(0.002)
            variables = dict(zip(self._VARIABLES, self._given.read_text().split(), strict=True))
            self._play(variables)
        except KeyboardInterrupt:
            command.interrupt()
            time.sleep(0.1)  # So that the referee hears of it before the proxy exits.
        except Exception as error:
            self.error = error
        os.write(self._status, b"0\n" if self.error is None else b"1\n")

    def _play(self, variables: dict[str, str]) -> None:
        """With the seeds that it would have in a process of its own."""
        carried: list[object] = [self._make_learner]
        with suppress(Exception):  # Here it need not be picklable.
            carried = Dependencies(self._make_learner, GameGuard([])).generators
        with Seeding(carried) as seeding:
            player = Player(self._make_learner, "", variables, seeding.make)
            try:
                player.play()
            finally:
                self.learner = player.learner
