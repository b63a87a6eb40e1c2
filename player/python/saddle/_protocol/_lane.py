"""A client's end of a lane of shared memory. docs/protocol.md gives the layout."""

import ctypes
import mmap
import os
import platform
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from saddle import _edition
from saddle._errors import PlayError
from saddle.v1 import payoff_pb2
from saddle.v1 import referee_pb2 as pb

if TYPE_CHECKING:
    from saddle._protocol._runner import Runner

#: The full package has a lane of its own. Python has no memory barriers, and only this processor
#: keeps its stores in order without.
SUPPORTED = _edition.IS_FULL or (platform.system(), platform.machine()) == ("Linux", "x86_64")

_RING = 1 << 20
_REQUESTS, _RESPONSES, _SIZE = 65536, 65536 + _RING, 65536 + 2 * _RING
# Counters as indexes of 8 bytes, and flags as indexes of 4: the player's, then the referee's.
_WRITTEN, _READ, _ITS_WRITTEN, _ITS_READ = 0, 1, 16, 17
_ASLEEP, _ITS_ASLEEP, _CLOSED = 4, 36, 37
_FUTEX, _WAIT, _WAKE = 202, 0, 1
# In seconds, as in common/system/processors.cc, which gives the reasons.
_LONGEST_SPIN, _LONG_YIELD, _TOLERABLE_LOSS, _REST = 400e-6, 1e-3, 10e-3, 0.2
_NAP = (ctypes.c_long * 2)(0, 100_000_000)

#: From a number of pairs and each seat's packed actions, to each seat's packed payoffs.
Answer = Callable[[int, bytearray, bytearray], tuple[bytes, bytes]]


def reply_to(pairs: payoff_pb2.Pairs, answer: Answer) -> bytes:
    reply = payoff_pb2.ServeRequest()
    actions = bytearray(pairs.row_actions), bytearray(pairs.column_actions)
    reply.payoffs.row, reply.payoffs.column = answer(pairs.count, *actions)
    return reply.SerializeToString()


class Lane:
    """It is over when the referee closes it, or when `stream_is_over` says so."""

    def __init__(self, memory: mmap.mmap, stream_is_over: Callable[[], bool]) -> None:
        self._memory = memory
        self._stream_is_over = stream_is_over
        self._counters = memoryview(memory).cast("Q")
        self._flags = memoryview(memory).cast("I")
        self._address = ctypes.addressof(ctypes.c_char.from_buffer(memory))
        self._syscall = ctypes.CDLL(None).syscall
        self._barrier = threading.Lock()
        self._written = self._read = 0
        self._outgoing = bytearray()
        self._incoming = b""
        self._brief = True
        self._lost = self._counted = self._resting_until = 0.0

    @classmethod
    def open(cls, path: str, link: str, stream_is_over: Callable[[], bool]) -> "Lane | None":
        """None if the lane is not on this machine."""
        try:
            if link.startswith("/memfd:saddle-lane-") and str(Path(path).readlink()) == link:
                with Path(path).open("r+b") as file:
                    return cls(mmap.mmap(file.fileno(), _SIZE), stream_is_over)
        except (OSError, ValueError):
            pass
        return None

    def play(self, runner: "Runner") -> bool:
        """Until the lane is over. True if the match has ended."""
        runner.send_blocks(self.send)
        while (message := self.receive()) is not None:
            response = pb.PlayResponse.FromString(message)
            kind = response.WhichOneof("kind")
            if kind == "end":
                return True
            if kind in ("rewards", "tallies"):
                runner.answer(response)
                runner.send_blocks(self.send)
        return False

    def serve(self, answer: Answer) -> None:
        """Answers each list of pairs, until the lane is over."""
        while (message := self.receive()) is not None:
            self.send(reply_to(payoff_pb2.ServeResponse.FromString(message).pairs, answer))

    def send(self, message: bytes) -> None:
        """Never waits. What does not fit goes while `receive` waits."""
        self._outgoing += len(message).to_bytes(4, "little") + message
        self._flush()

    def receive(self) -> bytes | None:
        """The next message; None when the lane is over, and all that it held has been read."""
        counters, over = self._counters, False
        while True:
            incoming = self._incoming
            end = 4 + int.from_bytes(incoming[:4], "little")
            if len(incoming) >= end:
                self._incoming = incoming[end:]
                return incoming[4:end]
            if self._outgoing:
                self._flush()
            if waiting := counters[_ITS_WRITTEN] - self._read:
                self._take(waiting)
            elif over:
                return None
            else:
                over = self._wait()

    def _flush(self) -> None:
        while outgoing := self._outgoing:
            start = self._written % _RING
            room = min(_RING - start, _RING - self._written + self._counters[_ITS_READ])
            if room <= 0:
                return
            piece = outgoing[:room]
            self._memory[_REQUESTS + start : _REQUESTS + start + len(piece)] = piece
            del outgoing[:room]
            self._counters[_WRITTEN] = self._written = self._written + len(piece)
            if self._flags[_ITS_ASLEEP]:
                self._wake()

    def _take(self, waiting: int) -> None:
        if not 0 < waiting <= _RING:
            raise PlayError("the lane is damaged")
        start = _RESPONSES + self._read % _RING
        piece = self._memory[start : start + waiting]  # The file ends where this ring does.
        self._incoming += piece
        self._counters[_READ] = self._read = self._read + len(piece)
        if waiting > _RING // 8 and self._flags[_ITS_ASLEEP]:  # It may be short of room.
            self._wake()

    def _ready(self) -> bool:
        counters = self._counters
        return counters[_ITS_WRITTEN] != self._read or (
            bool(self._outgoing) and self._written - counters[_ITS_READ] < _RING
        )

    def _wait(self) -> bool:
        """Until there is something to do. True if the lane is over."""
        now = start = time.monotonic()
        while self._brief and now >= self._resting_until and now - start < _LONGEST_SPIN:
            os.sched_yield()
            before, now = now, time.monotonic()
            if now - before > _LONG_YIELD:
                self._lost = max(self._lost - (now - self._counted) / 2, 0) + now - before
                self._counted = now
                if self._lost > _TOLERABLE_LOSS:
                    self._resting_until = now + _REST
            if self._ready():
                return False
        while not (over := bool(self._flags[_CLOSED]) or self._stream_is_over()):
            self._flags[_ASLEEP] = 1
            with self._barrier:  # The loads below must not pass this store, or earlier ones.
                pass
            if self._flags[_ITS_ASLEEP]:  # It may have missed the last message.
                self._wake()
            if not self._ready():
                self._futex(_ASLEEP, _WAIT, _NAP)
            self._flags[_ASLEEP] = 0
            if self._ready():
                break
        self._brief = time.monotonic() - start < 2 * _LONGEST_SPIN
        return over

    def _wake(self) -> None:
        self._flags[_ITS_ASLEEP] = 0
        self._futex(_ITS_ASLEEP, _WAKE, None)

    def _futex(self, flag: int, operation: int, patience: object) -> None:
        self._syscall(_FUTEX, ctypes.c_void_p(self._address + 4 * flag), operation, 1, patience)
