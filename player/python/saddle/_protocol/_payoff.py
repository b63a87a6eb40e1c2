"""A Python function as a payoff program: the client's end of payoff.proto."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from saddle import _edition
from saddle._action_sets._kind import Array
from saddle._errors import PlayError
from saddle._protocol import _lane
from saddle._protocol._environment import Environment
from saddle._protocol._stream import Stream, StreamError
from saddle.v1 import payoff_pb2 as pb

if TYPE_CHECKING or _edition.IS_FULL:
    from saddle._native import Lane
else:
    from saddle._protocol._lane import Lane

#: Takes each seat's actions, with a row per pair. Returns the row player's payoff for each pair, or
#: a tuple of both players' payoffs.
PayoffFunction = Callable[[Array, Array], Any]

# Seconds to wait for a referee that has yet to start.
_PATIENCE = 30.0
# How long a program whose function has failed stays, so that the referee can read why.
_LINGER = 2.0
_DOUBLE = np.dtype("<f8")


def serve(payoff: Callable[[NDArray[np.float64], NDArray[np.float64]], Any]) -> None:
    """Computes a game's payoffs for the referee that the environment names, until the match ends.

    A script that calls this is a payoff program, as `--payoff-command` and a plan take one.

    Args:
        payoff: A function of two arrays `x` and `y`, which have a row for each pair of actions. It
            returns the row player's payoff for each pair, or for a general-sum game a tuple of the
            row player's and the column player's. Each payoff must depend on its own pair alone.

    Raises:
        PlayError: The referee cannot be reached, or has refused this program.
        Exception: Whatever `payoff` raised, once the referee has been told of it.
    """
    if not callable(payoff):
        raise TypeError(f"payoff should be a function of x and y, not {type(payoff).__name__}")
    run(payoff, os.environ)


def run(
    payoff: PayoffFunction,
    variables: Mapping[str, str],
    on_error: Callable[[BaseException], None] = lambda _: None,
) -> None:
    """`on_error` hears of the function's exception before the referee does."""
    environment = Environment(variables)
    join = pb.PayoffJoin(token=_await_token(environment), wants_lane=_lane.SUPPORTED)
    with closing(Stream(environment, "Payoff/Serve", _PATIENCE)) as stream:
        stream.send(pb.ServeRequest(join=join).SerializeToString())
        _answer_all(stream, payoff, on_error)


def _await_token(environment: Environment) -> str:
    """The referee writes its file only once it listens."""
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            return environment.read_token()
        except PlayError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _answer_all(
    stream: Stream, payoff: PayoffFunction, on_error: Callable[[BaseException], None]
) -> None:
    """On the stream, or in a lane once the referee has offered one."""
    send: Callable[[bytes], None] = stream.send

    def answer(count: int, row: bytearray, column: bytearray) -> tuple[bytes, bytes]:
        try:
            return _evaluate(payoff, count, row, column)
        except BaseException as error:
            on_error(error)
            _report(error, send, stream)
            raise

    try:
        for message in stream:
            response = pb.ServeResponse.FromString(message)
            if response.HasField("pairs"):
                send(_lane.reply_to(response.pairs, answer))
            elif response.HasField("lane"):
                offer = response.lane
                lane = Lane.open(offer.path, offer.link, stream.is_over)
                send(pb.ServeRequest(entered_lane=lane is not None).SerializeToString())
                if lane:
                    send = lane.send
                    lane.serve(answer)
    except StreamError as error:
        raise PlayError(f"lost the referee: {error}") from None


def _report(error: BaseException, send: Callable[[bytes], None], stream: Stream) -> None:
    text = f"{type(error).__name__}: {error}".removesuffix(": ")[:2000]
    send(pb.ServeRequest(error=text.encode(errors="replace").decode()).SerializeToString())
    deadline = time.monotonic() + _LINGER
    while not stream.is_over() and time.monotonic() < deadline:
        time.sleep(0.002)


def _evaluate(
    payoff: PayoffFunction, count: int, row: bytearray, column: bytearray
) -> tuple[bytes, bytes]:
    x = np.frombuffer(row, _DOUBLE).reshape(count, -1)
    y = np.frombuffer(column, _DOUBLE).reshape(count, -1)
    try:
        returned = payoff(x, y)
    except (ValueError, TypeError, IndexError) as error:
        _add_advice(error, x, y)
        raise
    if isinstance(returned, tuple) and len(returned) == 2 and (count == 1 or np.ndim(returned[0])):
        return (
            _pack(returned[0], count, "the row player's payoffs"),
            _pack(returned[1], count, "the column player's payoffs"),
        )
    return _pack(returned, count, "the payoffs"), b""


def _add_advice(error: Exception, x: Array, y: Array) -> None:
    """A function that was written for one pair fails in any of these ways."""
    note = (
        f"The payoff function is given many pairs at once: x and y have a row for each pair, here "
        f"with the shapes {x.shape} and {y.shape}. If it takes one pair, pass "
        f'numpy.vectorize(function, signature="(n),(m)->()") in its place.'
    )
    error.__notes__ = [*getattr(error, "__notes__", []), note]  # Python 3.10 has no add_note.


def _pack(payoffs: Any, count: int, title: str) -> bytes:
    numbers = np.asarray(payoffs)
    if payoffs is None or numbers.size != count or numbers.shape[:1] not in ((count,), ()):
        found = "None" if payoffs is None else f"an array of shape {numbers.shape}"
        raise ValueError(
            f"{title} should have the shape {(count,)}, with a number for each row of x and y, but "
            f"the function returned {found}. Each row is one pair of actions, so sum with axis=1. "
            f"For a general-sum game, return a tuple of two arrays"
        )
    if numbers.dtype.kind not in "biuf":
        raise TypeError(f"{title} should be real numbers, but their type is {numbers.dtype}")
    numbers = numbers.astype(_DOUBLE, copy=False)
    if type(payoffs) is not np.ndarray and np.ma.is_masked(payoffs):
        numbers = np.where(payoffs.mask, np.nan, numbers)
    return numbers.tobytes()
