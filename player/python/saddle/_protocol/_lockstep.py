"""Builds the blocks of vector learners and gradient rules, one round or one step at a time."""

import abc
from collections.abc import Callable

import numpy as np

from saddle._action_sets._corners import count_corners
from saddle._action_sets._kinds import make_kind
from saddle._errors import unfit_answer
from saddle._learners._gradient import STEP_ROUNDS, AnyGradientLearner, read_step
from saddle._learners._learner import Setting
from saddle._learners._vector import VectorLearner, correct_strategies, read_plan
from saddle._protocol import _blocks
from saddle.v1 import referee_pb2 as pb

_CERTAIN = np.ones(1, "<f8").tobytes()


class _Lockstep(abc.ABC):
    def __init__(self, welcome: pb.Welcome, setting: Setting, block_rounds: int) -> None:
        self.answered_rounds = self.current_round = 0
        self._rounds, self._block_rounds, self._setting = welcome.rounds, block_rounds, setting
        self._kind = make_kind(welcome.action_set)
        self._request = b""  # For the block that is yet to be answered.
        self._sent = False

    def rewind(self, first_round: int) -> None:
        self._sent = bool(self._request) and first_round > self.answered_rounds

    def send_blocks(self, send: Callable[[bytes], None]) -> None:
        if not self._sent and self.answered_rounds < self._rounds:
            self.current_round = self.answered_rounds + 1
            self._request = self._request or _blocks.request(self.answered_rounds, self._propose())
            self._sent = True
            send(self._request)

    def answer(self, response: pb.PlayResponse) -> None:
        end = self.answered_rounds + self._block_rounds
        whole = end <= self._rounds
        if not self._sent or (whole and response.rewards.first_round != self.answered_rounds):
            raise unfit_answer()
        self.answered_rounds = self.current_round = min(end, self._rounds)
        self._request, self._sent = b"", False
        if whole:
            self._observe(response.rewards)

    @abc.abstractmethod
    def _propose(self) -> bytes:
        """The block's fields, but for its first round."""

    @abc.abstractmethod
    def _observe(self, answer: pb.Rewards) -> None: ...


class ReplicaRunner(_Lockstep):
    def __init__(self, welcome: pb.Welcome, setting: Setting, learner: VectorLearner) -> None:
        super().__init__(welcome, setting, 1)
        self._learner, self._drawn = learner, False

    def _propose(self) -> bytes:
        rows = read_plan(plan := self._learner.propose(), self._setting)
        drew, self._drawn = self._drawn, plan.drawn
        if not plan.drawn:
            actions, weights = (
                _blocks.actions(self._kind.correct_rounding(rows).reshape(1, -1)),
                _CERTAIN,
            )
        else:
            actions = _blocks.SAME_ACTIONS if drew else _blocks.actions(np.eye(rows.shape[1]))
            weights = correct_strategies(rows).astype("<f8", copy=False).tobytes()
        return actions + _blocks.mixture(_blocks.DRAWS, weights, 1)

    def _observe(self, answer: pb.Rewards) -> None:
        actions = self._setting.action_set.dimension if self._drawn else 1
        choices = np.frombuffer(answer.choices, "u1" if actions <= 256 else "<u4").astype(np.int64)
        rewards = np.array(answer.rewards)
        if not (len(rewards) == len(choices) == self._setting.replicas and choices.max() < actions):
            raise unfit_answer()
        self._learner.observe(rewards, choices if self._drawn else None)


class StepRunner(_Lockstep):
    def __init__(self, welcome: pb.Welcome, setting: Setting, learner: AnyGradientLearner) -> None:
        super().__init__(welcome, setting, STEP_ROUNDS)
        self._learner, self._weight = learner, 1.0
        self._shape: tuple[int, ...] = ()
        self._corners = count_corners(welcome.action_set)

    def _propose(self) -> bytes:
        point, self._weight = read_step(self._learner, self._setting)
        probes = pb.Block(blends=pb.Blends(weight=self._weight, corners=True), step=pb.Step())
        self._shape = point.shape
        points = self._kind.correct_rounding(np.atleast_2d(point)).reshape(1, -1)
        return _blocks.actions(points) + probes.SerializeToString()

    def _observe(self, answer: pb.Rewards) -> None:
        if len(answer.rewards) != (1 + self._corners) * self._setting.replicas:
            raise unfit_answer()
        rewards = np.reshape(answer.rewards, (*self._shape[:-1], -1))
        self._learner.observe(self._setting.action_set.gradient(rewards, self._weight))
