"""Runs the program `saddle` as a child process, and reads its progress and its errors."""

import collections
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

from saddle._worker._liveness import signal_on_close
from saddle_games._running import _programs, _threads

FINISHED, _FAILED, WRONG_INPUT = 0, 1, 2

# After an interrupt, how long the players get to finish before they are ended.
_GRACE_SECONDS = 2.0
# An interrupt this soon after another is meant for the caller's loop too.
_REPEAT_SECONDS = 3.0


#: `kind`, `text`, its place and counts: see server/text/events.h. A line that a player printed
#: has the kind "line".
Event = dict[str, Any]


class _Interrupts(threading.local):
    last = -_REPEAT_SECONDS


_interrupts = _Interrupts()


class Command:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.interrupted = False
        self._error: Event | None = None
        self._process = process
        self._status: int | None = None
        self._events: collections.deque[Event] = collections.deque()
        # An interrupt during Thread.join would mark a thread as ended.
        self._all_read = [threading.Event(), threading.Event()]
        for pipe, over in zip((process.stdout, process.stderr), self._all_read, strict=True):
            threading.Thread(target=self._read, args=(pipe, over), daemon=True).start()

    @property
    def is_over(self) -> bool:
        return self._process.poll() is not None

    def failure(self, status: int) -> Event:
        """The last error that it reported, given that it has exited with this status."""
        return self._error or {"kind": "error", "text": f"the referee ended with status {status}"}

    def interrupt(self) -> None:
        """Ends the play, and keeps its results. Raises KeyboardInterrupt if that was just done."""
        self._process.terminate()
        self.interrupted = True
        before, _interrupts.last = _interrupts.last, time.monotonic()
        if _interrupts.last - before < _REPEAT_SECONDS:
            raise KeyboardInterrupt
        print("saddle: interrupted; the results so far are returned", file=sys.stderr)

    def follow(self, take: Callable[[list[Event]], None]) -> int:
        """Passes on what it says, several times a second, until it exits with this status."""
        while True:
            try:
                over = all(read.wait(0.1) for read in self._all_read)
                take([self._events.popleft() for _ in range(len(self._events))])
                if over:
                    # Where SIGCHLD is ignored, every child seems to exit with 0.
                    status = self._process.wait()
                    return (status or _FAILED) if self._status is None else self._status
                if self.interrupted and time.monotonic() > _interrupts.last + _GRACE_SECONDS:
                    self._process.terminate()
            except KeyboardInterrupt:
                self.interrupt()

    def _read(self, pipe: IO[str], over: threading.Event) -> None:
        with pipe:
            for line in pipe:
                if pipe is self._process.stderr:
                    self._events.append({"kind": "line", "text": line.removesuffix("\n")})
                elif line.startswith("\x1e") and line.endswith("\n"):
                    self._events.append(event := json.loads(line[1:]))
                    self._status = event.get("status", self._status)
                    if event["kind"] == "error":
                        self._error = event
        over.set()


def _stop(process: "subprocess.Popen[str]") -> None:
    """The first signal ends the play, and the second any player that lingers."""
    for end, patience in ((process.terminate, 1), (process.terminate, 10), (process.kill, None)):
        end()
        with suppress(subprocess.TimeoutExpired):
            process.wait(patience)


@contextmanager
def run(
    arguments: Sequence[str],
    variables: Mapping[str, str],
    before: Sequence[str] = (),
    kept: Sequence[int] = (),
) -> Iterator[Command]:
    """`before` is a command that replaces itself with the program, which inherits `kept`."""
    liveness_pipe, held = os.pipe()
    with _threads.as_in_the_main_thread(), os.fdopen(liveness_pipe, "rb"), os.fdopen(held, "wb"):
        # In a session of its own, it hears of Ctrl-C only from here.
        process = subprocess.Popen(
            [*before, _programs.FOLDER / "saddle", *arguments],
            env={**os.environ, **variables, "SADDLE_EVENTS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            pass_fds=[liveness_pipe, *kept],
            start_new_session=True,
        )
        try:
            # If this process is killed, its end of the pipe closes, and the kernel signals.
            signal_on_close(liveness_pipe, process.pid, signal.SIGTERM)
            yield Command(process)
        finally:
            _stop(process)
