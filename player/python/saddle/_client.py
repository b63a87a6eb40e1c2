"""The connection to the referee, resumed whenever it breaks."""

import os
import queue
import sys
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NoReturn

import grpc
import numpy as np

from saddle import _edition, _lane
from saddle._environment import Environment
from saddle._errors import PlayError, UnsupportedSetError
from saddle._learner import Learner, Setting
from saddle._sets import ActionSet
from saddle.v1 import referee_pb2 as pb

if TYPE_CHECKING or _edition.IS_FULL:
    from saddle._native import Lane, PlanRunner
else:
    from saddle._lane import Lane
    from saddle._runner import PlanRunner

# Seconds to wait for a referee that has yet to start, and for one whose port has closed.
_FIRST_PATIENCE = 30.0
_REFUSED_PATIENCE = 5.0
# These come from the network. Any other status is the referee's verdict.
_BROKEN = {
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.CANCELLED,
    grpc.StatusCode.INTERNAL,
    grpc.StatusCode.UNKNOWN,
}


class Player:
    def __init__(
        self, make_learner: Callable[[Setting], Learner], name: str, variables: Mapping[str, str]
    ) -> None:
        self.learner: Learner | None = None
        self._environment = Environment(variables)
        self._make_learner = make_learner
        self._name = name
        self._runner: PlanRunner | None = None
        self._tried = self._ended = False
        self._last_heard = time.monotonic()
        self._patience = _FIRST_PATIENCE

    def play(self) -> None:
        while True:
            breakage = self._try_stream()
            if self._ended:
                return
            away = time.monotonic() - self._last_heard
            refused = self._runner is not None and "Connection refused" in breakage
            if away > self._patience or (refused and away > _REFUSED_PATIENCE):
                verb = "lost" if self._runner else "cannot reach"
                raise PlayError(f"{verb} the referee at {self._environment.address}: {breakage}")
            time.sleep(min(max(away / 2, 0.001), 0.25))

    def _try_stream(self) -> str:
        """Plays for as long as one stream lasts, and returns why it broke."""
        try:
            token = self._environment.read_token()
        except PlayError as error:  # The referee writes the file only once it listens.
            return str(error)
        try:
            self._play_stream(token)
        except grpc.RpcError as error:
            code, details = error.code(), error.details() or ""
            # A token file may have been left by an earlier match.
            stale = (
                code == grpc.StatusCode.UNAUTHENTICATED and self._environment.read_token() != token
            )
            if self._ended or stale or code in _BROKEN or "RST_STREAM" in details:
                return details
            raise PlayError(f"the referee closed the stream: {code.name}: {details}") from None
        return "the stream closed without an End"

    def _play_stream(self, token: str) -> None:
        join = pb.Join(token=token, name=self._name, wants_lane=_edition.IS_FULL or _lane.SUPPORTED)
        if self._tried:  # Even a first Join may have been accepted, with only its Welcome lost.
            join.resume.answered_rounds = self._runner.answered_rounds if self._runner else 0
        self._tried = True
        outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        outbox.put(pb.PlayRequest(join=join).SerializeToString())
        with self._environment.open_channel() as channel:
            method: grpc.StreamStreamMultiCallable[bytes, bytes] = channel.stream_stream(
                "/saddle.v1.Referee/Play"
            )
            call = method(iter(outbox.get, None))
            heard = False
            try:
                for message in call:
                    heard = True
                    self._take(pb.PlayResponse.FromString(message), outbox.put, call.is_active)
            finally:
                outbox.put(None)
                if heard:
                    self._last_heard = time.monotonic()

    def _take(
        self, response: pb.PlayResponse, send: Callable[[bytes], None], is_open: Callable[[], bool]
    ) -> None:
        kind = response.WhichOneof("kind")
        if self._runner and kind in ("rewards", "tallies"):
            self._runner.answer(response)
            self._runner.send_blocks(send)
        elif kind == "end":
            self._ended = True
        elif kind == "welcome":
            welcome, offer = response.welcome, response.welcome.lane
            self._patience = welcome.limits.timeout_seconds if welcome.extensions.resume else -1
            lane = Lane.open(offer.path, offer.link, lambda: not is_open()) if offer.path else None
            if lane:
                send(pb.PlayRequest(enter_lane=pb.EnterLane()).SerializeToString())
            runner = self._runner = self._runner or self._start(welcome)
            runner.rewind(welcome.next_round)
            if lane:
                self._ended = lane.play(runner)
            else:
                runner.send_blocks(send)

    def _start(self, welcome: pb.Welcome) -> PlanRunner:
        # Two players on one stream would explore in the same rounds, which biases their estimates.
        seed = self._environment.read_seed()
        own, draws = np.random.SeedSequence(seed, spawn_key=(welcome.seat,)).spawn(2)
        self.learner = self._make_learner(
            Setting(
                ActionSet(welcome.action_set),
                "row" if welcome.seat == pb.SEAT_ROW else "column",
                np.random.default_rng(own),
            )
        )
        return PlanRunner(welcome, int(draws.generate_state(1, np.uint64)[0]), self.learner)


def play(make_learner: Callable[[Setting], Learner], name: str | None = None) -> None:
    """Joins the referee that the environment names, and plays until the match ends.

    Args:
        make_learner: Called once; usually a `Learner` class whose constructor takes the setting.
        name: What the results call this player; by default the name of `make_learner`.

    Raises:
        PlayError: The referee is gone or has refused this player.
    """
    name = name or str(getattr(make_learner, "__name__", "python"))
    Player(make_learner, name, os.environ).play()


def main(make_learner: Callable[[Setting], Learner], name: str | None = None) -> NoReturn:
    """`play` as a whole program: prints any error, and exits with the right status."""
    try:
        play(make_learner, name)
    except PlayError as error:
        print(f"{sys.argv[0]}: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UnsupportedSetError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
    sys.exit(0)
