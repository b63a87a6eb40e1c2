"""One run of the program `saddle`, which does not outlive the call that started it."""

import collections
import fcntl
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from saddle_games import _programs

FINISHED, WRONG_INPUT = 0, 2

#: For tqdm: a bar that appears only for long work, and then goes away.
BAR: dict[str, Any] = {
    "delay": 1,
    "leave": False,
    "miniters": 0,
    "mininterval": 0.5,
    "smoothing": 0,
}

# After an interrupt, how long the players get to finish before they are ended.
_GRACE_SECONDS = 2.0
# An interrupt this soon after another is meant for the caller's loop too.
_REPEAT_SECONDS = 3.0


class Command:
    _last_interrupt = -_REPEAT_SECONDS

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.interrupted = False
        self._process = process
        self._lines: collections.deque[str] = collections.deque(maxlen=10_000)
        # An interrupt during Thread.join would mark the thread as ended.
        self._all_read = threading.Event()
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def status(self) -> int | None:
        return self._process.poll()

    def interrupt(self) -> None:
        """Ends the play, and keeps its results. Raises KeyboardInterrupt if that was just done."""
        self._process.terminate()
        self.interrupted = True
        before, Command._last_interrupt = Command._last_interrupt, time.monotonic()
        if Command._last_interrupt - before < _REPEAT_SECONDS:
            raise KeyboardInterrupt
        print("saddle: interrupted; the results so far are returned", file=sys.stderr)

    def follow(self, take: Callable[[list[str]], None]) -> int:
        """Passes on what it prints, several times a second, until it exits with this status."""
        while True:
            try:
                over = self._all_read.wait(0.1)
                take([self._lines.popleft() for _ in range(len(self._lines))])
                if over:
                    return self._process.wait()
                if self.interrupted and time.monotonic() > Command._last_interrupt + _GRACE_SECONDS:
                    self._process.terminate()
            except KeyboardInterrupt:
                self.interrupt()

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for line in output:
                self._lines.append(line.rstrip("\n"))
        self._all_read.set()


def _stop(process: "subprocess.Popen[str]") -> None:
    """The first signal ends the play, and the second any player that lingers."""
    for end, patience in ((process.terminate, 1), (process.terminate, 10), (process.kill, None)):
        end()
        with suppress(subprocess.TimeoutExpired):
            process.wait(patience)


@contextmanager
def run(arguments: Sequence[str], variables: Mapping[str, str]) -> Iterator[Command]:
    lifeline, held = os.pipe()
    with os.fdopen(lifeline, "rb"), os.fdopen(held, "wb"):
        # In a session of its own, it hears of Ctrl-C only from here.
        process = subprocess.Popen(
            [_programs.FOLDER / "saddle", *arguments],
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            pass_fds=[lifeline],
            start_new_session=True,
        )
        try:
            # If this process is killed, its end of the pipe closes, and the kernel signals.
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, process.pid)
            fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGTERM)
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
            yield Command(process)
        finally:
            _stop(process)
