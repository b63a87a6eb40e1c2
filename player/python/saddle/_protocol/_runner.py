"""Cuts a learner's plans into blocks, and adds the answers up into tallies. No I/O."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from saddle._action_sets._kind import Array
from saddle._action_sets._kinds import make_kind
from saddle._errors import PlayError, unfit_answer
from saddle._learners._learner import Learner, Plan, Tally, check_plan
from saddle._protocol import _blocks
from saddle.v1 import referee_pb2 as pb

_SEQUENCE_ROUNDS = 1 << 15
# Upper bounds on the serialized size of a block's parts.
_ENVELOPE_BYTES = 64
_CHOICE_BYTES = 3
_WEIGHT_BYTES = 8
# As kLongWait in player/client/plan_runner.cc.
_LONG_WAIT = 256


class Runner(Protocol):
    """Makes a seat's blocks, and takes their answers."""

    @property
    def answered_rounds(self) -> int: ...
    @property
    def current_round(self) -> int:
        """The first round of the plan that is being proposed, or the last of one observed."""

    def rewind(self, first_round: int, /) -> None: ...
    def send_blocks(self, send: Callable[[bytes], None], /) -> None: ...
    def answer(self, response: pb.PlayResponse, /) -> None: ...


@dataclass(slots=True)
class _Flight:
    request: bytes
    first_round: int
    rounds: int
    tallied: bool = False
    #: For a sequence, each round's index into the plan's actions.
    choices: NDArray[np.int64] | None = None


class PlanRunner:
    def __init__(self, welcome: pb.Welcome, seed: int, learner: Learner) -> None:
        self._learner = learner
        self._draws = np.random.default_rng(seed)
        self._kind = make_kind(welcome.action_set)
        # Protobuf's fields are slow to read, and these are read in every round.
        limits = self._limits = welcome.limits
        self._rounds, self._tally_from = welcome.rounds, welcome.tally_from
        self._max_in_flight = limits.max_blocks_in_flight
        self._max_rounds = min(limits.max_sequence_rounds, _SEQUENCE_ROUNDS)
        self._may_wait = welcome.extensions.wait
        self._dimension = welcome.action_set.dimension
        self._action_bytes = 8 * self._dimension + 10
        self._room = limits.max_message_bytes - _ENVELOPE_BYTES
        weighted = self._room // (self._action_bytes + _WEIGHT_BYTES)
        self._most_mixed = min(limits.max_mixture_actions, weighted)
        self._most_drawn = min(limits.max_sequence_actions, weighted)

        self._in_flight: deque[_Flight] = deque()
        self._plan_start = self._plan_end = self._cut_rounds = self.answered_rounds = 0
        self.current_round = 0
        self._last_actions = b""  # The numbers of the last block's actions, if it was drawn.
        self._again: list[bytes] = []
        self._proposed_actions = b""
        self._plan: Plan
        self._actions: Array  # The plan's, made legal if they missed by rounding.
        self._tally: Tally

    def rewind(self, first_round: int) -> None:
        """For a resumed stream, which must repeat the blocks from this round on."""
        self._again = [each.request for each in self._in_flight if each.first_round >= first_round]

    def send_blocks(self, send: Callable[[bytes], None]) -> None:
        """As many as may be sent before the next answer."""
        while self._again:
            send(self._again.pop(0))
        while self._cut_rounds < self._rounds and len(self._in_flight) < self._max_in_flight:
            if self._cut_rounds == self._plan_end:
                if self._in_flight:
                    return
                self._start_plan()
            if self._cut_rounds < self._plan_start:
                flight = self._cut_wait(min(self._plan_start, self._rounds) - self._cut_rounds)
            else:
                flight = self._cut(min(self._plan_end, self._rounds) - self._cut_rounds)
            send(flight.request)
            self._in_flight.append(flight)
            self._cut_rounds += flight.rounds
            if flight.first_round == self._plan_start:  # While the block is on its way.
                count = len(self._plan.actions) + self._plan.corners
                self._tally = Tally(np.zeros(count, np.int64), np.zeros(count))

    def answer(self, response: pb.PlayResponse) -> None:
        """Takes the answer to the oldest block in flight."""
        if not self._in_flight:
            raise unfit_answer()
        flight = self._in_flight.popleft()
        if flight.first_round < self._plan_start:
            pass  # A wait's rewards, if it gets any, are dropped.
        elif flight.tallied:
            self._add_tallies(flight, response.tallies)
        else:
            self._add_rewards(flight, response.rewards)
        self.answered_rounds += flight.rounds
        if self.answered_rounds == self._plan_end:
            self.current_round = self.answered_rounds
            self._learner.observe(self._tally)

    def _add_tallies(self, flight: _Flight, answer: pb.Tallies) -> None:
        counts, sums = self._tally.counts, self._tally.reward_sums
        sizes = {len(answer.counts), len(answer.reward_sums), len(counts)}
        if answer.first_round != flight.first_round or len(sizes) > 1:
            raise unfit_answer()
        counts += np.array(answer.counts, np.int64)
        sums += np.array(answer.reward_sums)

    def _add_rewards(self, flight: _Flight, answer: pb.Rewards) -> None:
        counts, sums, paid = self._tally.counts, self._tally.reward_sums, answer.rewards
        if answer.first_round != flight.first_round or len(paid) != flight.rounds:
            raise unfit_answer()
        choices = flight.choices
        if choices is None:
            packed, width = answer.choices, 1 if len(counts) <= 256 else 4
            if len(packed) != width * flight.rounds:
                raise unfit_answer()
            if flight.rounds == 1 and (choice := int.from_bytes(packed, "little")) < len(counts):
                counts[choice] += 1
                sums[choice] += paid[0]
                return
            choices = np.frombuffer(packed, f"<u{width}").astype(np.int64)
            if choices.max() >= len(counts):
                raise unfit_answer()
        # Each action's rewards are summed as differences from one of them. Learners divide
        # differences of means by a tiny number, and a plain sum would lose too many digits.
        rewards, typical = np.array(paid), np.zeros(len(counts))
        typical[choices] = rewards
        played = np.bincount(choices, minlength=len(counts))
        counts += played
        sums += played * typical + np.bincount(choices, rewards - typical[choices], len(counts))

    def _start_plan(self) -> None:
        self.current_round = self._cut_rounds + 1
        plan = self._plan = self._learner.propose()
        check_plan(plan, self._dimension)
        if (numbers := plan.actions.tobytes()) != self._proposed_actions:
            self._proposed_actions, self._actions = (
                numbers,
                self._kind.correct_rounding(plan.actions),
            )
        self._plan_start = self._cut_rounds + plan.wait
        self._plan_end = self._plan_start + plan.rounds

    def _cut_wait(self, rounds: int) -> _Flight:
        if self._may_wait and rounds >= _LONG_WAIT:
            schedule = pb.Block(wait=rounds).SerializeToString()
        else:
            rounds = min(rounds, self._max_rounds, self._room_for_choices())
            schedule = _blocks.sequence(np.zeros(rounds, np.int64))
        return _Flight(self._probe_request(schedule), self._cut_rounds, rounds)

    def _cut_probes(self, order: NDArray[np.int64], rounds: int) -> _Flight:
        rounds = min(rounds, self._max_rounds, self._room_for_choices())
        choices = order[self._cut_rounds - self._plan_start :][:rounds]
        request = self._probe_request(_blocks.sequence(choices))
        return _Flight(request, self._cut_rounds, rounds, choices=choices)

    def _room_for_choices(self) -> int:
        return max((self._room - self._actions.nbytes) // (_CHOICE_BYTES + 1), 1)

    def _probe_request(self, schedule: bytes) -> bytes:
        """Any block in flight is of the same plan, and has listed its actions."""
        self._last_actions = b""
        if self._in_flight:
            return _blocks.request(self._cut_rounds, _blocks.SAME_ACTIONS + schedule)
        blends = pb.Block(blends=pb.Blends(weight=self._plan.corner_weight, corners=True))
        listed = _blocks.actions(self._actions) + blends.SerializeToString()
        return _blocks.request(self._cut_rounds, listed + schedule)

    def _cut(self, rounds: int) -> _Flight:
        plan, start = self._plan, self._cut_rounds
        if plan.corners and plan.order is not None:
            return self._cut_probes(plan.order, rounds)
        if plan.weights is None:
            return self._cut_sequence(rounds)
        count, early = len(plan.actions), start < self._tally_from
        # A single round is answered more briefly as draws.
        if count <= self._most_mixed and plan.rounds > 1 and not early:
            return self._cut_drawn(_blocks.MIXTURE, plan.weights, rounds)
        # A plan with too many actions for a mixture goes on round by round, however slowly.
        if early:
            rounds = min(rounds, self._tally_from - start)
        # Left to the referee, the draws are scored by their weights, and not by how they fall.
        if count <= self._most_drawn:
            return self._cut_drawn(_blocks.DRAWS, plan.weights, min(rounds, self._max_rounds))
        return self._cut_sequence(rounds)

    def _cut_drawn(self, tag: bytes, weights: Array, rounds: int) -> _Flight:
        actions, start = self._actions, self._cut_rounds
        last, self._last_actions = self._last_actions, actions.tobytes()
        same = last == self._last_actions
        fields = _blocks.SAME_ACTIONS if same else _blocks.actions(actions)
        fields += _blocks.mixture(tag, np.asarray(weights, "<f8").tobytes(), rounds)
        return _Flight(_blocks.request(start, fields), start, rounds, tag == _blocks.MIXTURE)

    def _cut_sequence(self, rounds: int) -> _Flight:
        plan, start, count = self._plan, self._cut_rounds, len(self._plan.actions)
        # A block lists only the actions that it plays, so a short enough one always fits.
        fitting = min(
            self._limits.max_sequence_actions, self._room // (self._action_bytes + _CHOICE_BYTES)
        )
        spare = (self._room - count * self._action_bytes) // _CHOICE_BYTES
        rounds = min(rounds, fitting if count > fitting else spare, self._max_rounds)
        if rounds < 1:
            raise PlayError("not even one action fits in a message")
        if plan.order is not None:
            choices = plan.order[start - self._plan_start :][:rounds]
        else:
            choices = self._draws.choice(count, rounds, p=plan.weights)
        used, renumbered = np.unique(choices, return_inverse=True)
        self._last_actions = b""
        fields = _blocks.actions(self._actions[used]) + _blocks.sequence(renumbered)
        return _Flight(_blocks.request(start, fields), start, rounds, choices=choices)
