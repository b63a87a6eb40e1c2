"""Cuts a learner's plans into blocks, and adds the answers up into tallies. No I/O."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from saddle._errors import PlayError
from saddle._learner import Learner, Plan, Setting, Tally
from saddle._sets import ActionSet
from saddle.v1 import referee_pb2 as pb

_SEQUENCE_ROUNDS = 1 << 15
# Upper bounds on the serialized size of a block's parts.
_ENVELOPE_BYTES = 64
_CHOICE_BYTES = 3
_WEIGHT_BYTES = 8


class _Flight(NamedTuple):
    block: pb.Block
    rounds: int
    #: For a sequence, each round's index into the plan's actions.
    choices: NDArray[np.int64] | None = None


class PlanRunner:
    def __init__(
        self, welcome: pb.Welcome, seed: int | None, make_learner: Callable[[Setting], Learner]
    ) -> None:
        # Two players on one stream would explore in the same rounds, which biases their estimates.
        own, draws = np.random.SeedSequence(seed, spawn_key=(welcome.seat,)).spawn(2)
        action_set = ActionSet(welcome.action_set)
        self._learner = make_learner(
            Setting(
                action_set,
                "row" if welcome.seat == pb.SEAT_ROW else "column",
                np.random.default_rng(own),
            )
        )
        self._draws = np.random.default_rng(draws)
        self._welcome = welcome
        self._action_bytes = 8 * action_set.dimension + 10
        self._in_flight: deque[_Flight] = deque()
        self._plan_start = self._plan_end = self._cut_rounds = self.answered_rounds = 0
        self._plan: Plan
        self._tally: Tally

    def blocks_from(self, first_round: int) -> list[pb.Block]:
        """The blocks that a resumed stream must repeat."""
        return [f.block for f in self._in_flight if f.block.first_round >= first_round]

    def new_blocks(self) -> Iterator[pb.Block]:
        """As many as may be sent before the next answer."""
        while (
            self._cut_rounds < self._welcome.rounds
            and len(self._in_flight) < self._welcome.limits.max_blocks_in_flight
        ):
            if self._cut_rounds == self._plan_end:
                if self._in_flight:
                    return
                self._start_plan()
            flight = self._cut(min(self._plan_end, self._welcome.rounds) - self._cut_rounds)
            self._in_flight.append(flight)
            self._cut_rounds += flight.rounds
            yield flight.block

    def answer(self, response: pb.PlayResponse) -> None:
        """Takes the answer to the oldest block in flight."""
        if not self._in_flight or not self._fits(self._in_flight[0], response):
            raise PlayError("the referee's answer does not fit the block that it follows")
        flight = self._in_flight.popleft()
        counts, sums = self._tally.counts, self._tally.reward_sums
        if flight.choices is None:
            counts += np.array(response.tallies.counts, np.int64)
            sums += np.array(response.tallies.reward_sums)
        else:
            # Each action's rewards are summed as differences from one of them. Learners divide
            # differences of means by a tiny number, and a plain sum would lose too many digits.
            rewards, typical = np.array(response.rewards.rewards), np.zeros(len(counts))
            typical[flight.choices] = rewards
            played = np.bincount(flight.choices, minlength=len(counts))
            deviations = np.bincount(flight.choices, rewards - typical[flight.choices], len(counts))
            counts += played
            sums += played * typical + deviations
        self.answered_rounds += flight.rounds
        if self.answered_rounds == self._plan_end:
            self._learner.observe(self._tally)

    def _fits(self, flight: _Flight, response: pb.PlayResponse) -> bool:
        if flight.choices is not None:
            rewards = response.rewards
            return (rewards.first_round, len(rewards.rewards)) == (
                self.answered_rounds,
                flight.rounds,
            )
        tallies, count = response.tallies, len(self._tally.counts)
        sizes = (tallies.first_round, len(tallies.counts), len(tallies.reward_sums))
        return sizes == (self.answered_rounds, count, count)

    def _start_plan(self) -> None:
        self._plan = self._learner.propose()
        count, dimension = self._plan.actions.shape
        if dimension != self._welcome.action_set.dimension:
            raise PlayError(
                f"the learner's actions have {dimension} coordinates, but its set has "
                f"{self._welcome.action_set.dimension}"
            )
        self._plan_start, self._plan_end = self._cut_rounds, self._cut_rounds + self._plan.rounds
        self._tally = Tally(np.zeros(count, np.int64), np.zeros(count))

    def _cut(self, rounds: int) -> _Flight:
        plan, start, limits = self._plan, self._cut_rounds, self._welcome.limits
        room = limits.max_message_bytes - _ENVELOPE_BYTES
        count = len(plan.actions)
        fits = (
            count <= limits.max_mixture_actions
            and count * (self._action_bytes + _WEIGHT_BYTES) <= room
        )
        early = start < self._welcome.tally_from
        # A plan with too many actions for a mixture goes on in sequences, however long that takes.
        if plan.weights is not None and fits and (plan.rounds == 1 or not early):
            mixture = pb.Mixture(weights=plan.weights.tolist(), rounds=rounds)
            return _Flight(
                pb.Block(first_round=start, actions=self._list(np.arange(count)), mixture=mixture),
                rounds,
            )

        if plan.weights is not None and early:
            rounds = min(rounds, self._welcome.tally_from - start)
        # A block lists only the actions that it plays, so a short enough one always fits.
        fitting = min(limits.max_sequence_actions, room // (self._action_bytes + _CHOICE_BYTES))
        most = fitting if count > fitting else (room - count * self._action_bytes) // _CHOICE_BYTES
        rounds = min(rounds, most, limits.max_sequence_rounds, _SEQUENCE_ROUNDS)
        if rounds < 1:
            raise PlayError("not even one action fits in a message")
        if plan.order is not None:
            choices = plan.order[start - self._plan_start :][:rounds]
        else:
            choices = self._draws.choice(count, rounds, p=plan.weights)
        used, renumbered = np.unique(choices, return_inverse=True)
        sequence = pb.Sequence(choices=renumbered.tolist())
        return _Flight(
            pb.Block(first_round=start, actions=self._list(used), sequence=sequence),
            rounds,
            choices,
        )

    def _list(self, indexes: NDArray[np.int64]) -> list[pb.Action]:
        return [pb.Action(coordinates=action) for action in self._plan.actions[indexes].tolist()]
