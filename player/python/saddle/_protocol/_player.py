"""A player's connection to the referee, which is resumed whenever it breaks."""

from __future__ import annotations

import functools
import math
import os
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any, NoReturn

import grpc
import numpy as np

from saddle import _edition
from saddle._action_sets._action_set import ActionSet
from saddle._errors import NoReplicasError, PlanError, PlayError, UnsupportedSetError
from saddle._learners._env_learner import EnvLearner
from saddle._learners._gradient import (
    STEP_ROUNDS,
    AnyGradientLearner,
    VectorGradientLearner,
    choose_probe,
)
from saddle._learners._learner import Learner, Setting
from saddle._learners._making import AnyLearner, Maker, class_of, make_checked
from saddle._learners._records import Records
from saddle._learners._seeding import Seeding, own_modules
from saddle._learners._vector import OneReplica, VectorLearner
from saddle._protocol import _lane
from saddle._protocol._environment import Environment
from saddle._protocol._stream import Stream, StreamError
from saddle.v1 import referee_pb2 as pb

if TYPE_CHECKING or _edition.IS_FULL:
    from saddle._native import Lane, PlanRunner, ReplicaRunner, StepRunner
else:
    from saddle._protocol._lane import Lane
    from saddle._protocol._lockstep import ReplicaRunner, StepRunner
    from saddle._protocol._runner import PlanRunner

if TYPE_CHECKING:
    from saddle._protocol._runner import Runner

_VECTOR = (VectorLearner, VectorGradientLearner)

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


def _may_make(make_learner: Maker, kind: Any) -> bool:
    return (own := class_of(make_learner)) is None or issubclass(own, kind)


class Player:
    """One seat of one match. `call` makes its learner, given `make_learner` and the setting."""

    def __init__(
        self,
        make_learner: Maker,
        name: str,
        variables: Mapping[str, str],
        call: Callable[[Maker, Setting], AnyLearner] = make_checked,
    ) -> None:
        self.learner: AnyLearner | None = None
        self._environment = Environment(variables)
        self._make_learner = functools.partial(call, make_learner)
        self._takes_replicas = _may_make(make_learner, VectorLearner)
        self._takes_replica_steps = _may_make(make_learner, VectorGradientLearner)
        self._wants_model = _may_make(make_learner, AnyGradientLearner)
        self._name = name
        self._runner: Runner | None = None
        self._records = Records()
        self._stop_learner: Callable[[], None] = lambda: None
        self._tried = self._ended = False
        self._last_heard = time.monotonic()
        self._patience = _FIRST_PATIENCE

    def play(self) -> None:
        try:
            self._play_streams()
        finally:
            self._stop_learner()
            # The runner refers to the learner, and the garbage collector cannot see into C++.
            self._records.stop_clock()
            self._runner = None

    def _play_streams(self) -> None:
        while (breakage := self._try_stream()) is not None:
            away = time.monotonic() - self._last_heard
            if away > self._patience_after(breakage):
                if self._ended:
                    return
                verb = "lost" if self._runner else "cannot reach"
                raise PlayError(f"{verb} the referee at {self._environment.address}: {breakage}")
            time.sleep(min(max(away / 2, 0.001), 0.25))

    def _patience_after(self, breakage: str) -> float:
        if "Connection refused" in breakage:
            if self._ended:
                return -1
            return min(self._patience, _REFUSED_PATIENCE) if self._runner else self._patience
        return math.inf if self._environment.supervised else self._patience

    def _try_stream(self) -> str | None:
        """Plays for as long as one stream lasts, and returns why it broke; None if all is done."""
        try:
            token = self._environment.read_token()
        except PlayError as error:  # The referee writes the file only once it listens.
            return str(error)
        try:
            self._play_stream(token)
        except PlanError as error:
            rounds = self._runner.answered_rounds if self._runner else 0
            steps = isinstance(self.learner, AnyGradientLearner)
            place = f"step {rounds // STEP_ROUNDS + 1}" if steps else f"round {rounds}"
            error.args = (f"at {place}: {error}",)
            raise
        except NoReplicasError as error:  # The next Join tells the referee.
            self._takes_replicas = self._takes_replica_steps = False
            return str(error)
        except StreamError as error:
            code, details = error.code, error.details
            # A token file may have been left by an earlier match.
            stale = (
                code == grpc.StatusCode.UNAUTHENTICATED and self._environment.read_token() != token
            )
            broken = stale or code in _BROKEN or "RST_STREAM" in details
            if self._ended and not (broken and self._records.are_awaited):
                return None
            if broken:
                return details
            kind = NoReplicasError if code == grpc.StatusCode.FAILED_PRECONDITION else PlayError
            raise kind(f"the referee closed the stream: {error}") from None
        return None if self._ended else "the stream closed without an End"

    def _play_stream(self, token: str) -> None:
        join = pb.Join(token=token, name=self._name, wants_lane=_lane.SUPPORTED)
        join.takes_replicas, join.sends_records = self._takes_replicas, True
        join.takes_replica_steps, join.wants_model = self._takes_replica_steps, self._wants_model
        if self._tried:  # Even a first Join may have been accepted, with only its Welcome lost.
            join.resume.answered_rounds = self._runner.answered_rounds if self._runner else 0
        self._tried = True
        with closing(Stream(self._environment, "Referee/Play")) as stream:
            stream.send(pb.PlayRequest(join=join).SerializeToString())
            heard = False
            try:
                for message in stream:
                    heard = True
                    if self._take(pb.PlayResponse.FromString(message), stream):
                        self._ended = True
                        self._stop_learner()
                        for request in self._records.requests():
                            stream.send(request)
            finally:
                if heard:
                    self._last_heard = time.monotonic()

    def _take(self, response: pb.PlayResponse, stream: Stream) -> bool:
        """True if the match has ended."""
        send = stream.send
        kind: str | None = response.WhichOneof("kind")
        if self._runner and kind in ("rewards", "tallies"):
            self._runner.answer(response)
            self._runner.send_blocks(send)
        elif kind == "welcome":
            welcome, offer = response.welcome, response.welcome.lane
            self._patience = welcome.limits.timeout_seconds
            lane = Lane.open(offer.path, offer.link, stream.is_over) if offer.path else None
            runner = self._runner = self._runner or self._start(welcome, send)
            if lane:
                send(pb.PlayRequest(enter_lane=pb.EnterLane()).SerializeToString())
            runner.rewind(welcome.next_round)
            if lane:
                return lane.play(runner)
            if not self._ended:
                runner.send_blocks(send)
        return kind == "end"

    def _start(self, welcome: pb.Welcome, send: Callable[[bytes], None]) -> Runner:
        seeds = np.array(welcome.replica_seeds, "<u8")
        seed = (
            int.from_bytes(seeds.tobytes(), "little")
            if len(seeds)
            else self._environment.read_seed()
        )
        # Two players on one stream would explore in the same rounds, which biases their estimates.
        own, draws = np.random.SeedSequence(seed, spawn_key=(welcome.seat,)).spawn(2)
        replicas = max(len(seeds), 1)
        self._records = Records(welcome.trace_rounds, replicas)
        setting = Setting(
            ActionSet(welcome.action_set),
            "row" if welcome.seat == pb.SEAT_ROW else "column",
            np.random.default_rng(own),
            replicas,
            rounds=welcome.rounds if welcome.length_unit == pb.UNIT_ROUNDS else None,
            steps=welcome.rounds // STEP_ROUNDS if welcome.length_unit == pb.UNIT_STEPS else None,
        )
        object.__setattr__(setting, "_records", self._records)
        learner = self.learner = self._make_learner(setting)
        if isinstance(learner, EnvLearner):
            from saddle._learners._gymnasium import EnvAdapter  # noqa: PLC0415 - Gymnasium is optional

            learner = EnvAdapter(learner, setting)
            self._stop_learner = learner.close
        runner = _make_runner(welcome, setting, learner, draws)
        if replicas == 1 and isinstance(self.learner, _VECTOR):
            send(pb.PlayRequest(setting_up=pb.SettingUp(prefers_replicas=True)).SerializeToString())
        self._records.clock = lambda: runner.current_round
        return runner


def _make_runner(
    welcome: pb.Welcome,
    setting: Setting,
    learner: Learner | VectorLearner | AnyGradientLearner,
    draws: np.random.SeedSequence,
) -> Runner:
    needed = VectorGradientLearner if welcome.replica_steps else VectorLearner
    if setting.replicas > 1 and not isinstance(learner, needed):
        raise NoReplicasError(f"the learner is no {needed.__name__}")
    if isinstance(learner, VectorLearner):
        if setting.replicas > 1:
            return ReplicaRunner(welcome, setting, learner)
        learner = OneReplica(learner, setting)
    if not isinstance(learner, AnyGradientLearner):
        return PlanRunner(welcome, int(draws.generate_state(1, np.uint64)[0]), learner)
    if not welcome.extensions.steps:
        raise PlayError("a gradient rule takes steps, which tally_from never turns off")
    choose_probe(learner, welcome.bilinear, welcome.noisy)
    return StepRunner(welcome, setting, learner)


def play(make_learner: Callable[[Setting], Any], name: str | None = None) -> None:
    """Joins the referee that the environment names, and plays until the match ends.

    Args:
        make_learner: Called once; usually a learner's class, whose constructor takes the setting.
        name: What the results call this player; by default the name of `make_learner`.

    Raises:
        PlayError: The referee is gone or has refused this player.
    """
    Player(make_learner, _name(make_learner, name), os.environ).play()


def _name(make_learner: Maker, name: str | None) -> str:
    return name or str(getattr(make_learner, "__name__", "python"))


def main(make_learner: Callable[[Setting], Any], name: str | None = None) -> NoReturn:
    """Runs a learner as a player program. Call it at the end of the learner's script.

    It does what `play` does, with every seed in the process mixed with the seat's. It then prints
    any error, and exits. The exit status is 0 after a match, 2 if the learner declined its set, and
    1 after any other error.
    """
    try:
        seeding = Seeding([make_learner, *own_modules(list(sys.modules.values()))])
        Player(make_learner, _name(make_learner, name), os.environ, seeding.make).play()
    except PlayError as error:
        print(f"{sys.argv[0]}: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UnsupportedSetError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
    sys.exit(0)
