"""What a learner is, and what passes between it and the client."""

import abc
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from saddle._action_sets._action_set import ActionSet
from saddle._action_sets._corners import count_corners
from saddle._action_sets._kind import ROUNDING, Array
from saddle._errors import PlanError, PlayError
from saddle._learners._records import Records

_ENDLESS = 2**64


@dataclass(frozen=True)
class Setting:
    """All that a learner is told before play."""

    action_set: ActionSet
    seat: Literal["row", "column"]
    #: Independent of the opponent's, even if both players were given the same seed.
    random: np.random.Generator
    #: The matches that a `VectorLearner` plays at once.
    replicas: int = 1
    _records: Records = field(default_factory=Records, repr=False, compare=False)

    def record(self, /, **figures: ArrayLike) -> None:
        """Notes numbers of the learner's own for the results, as in `record(entropy=0.3)`.

        They belong to the round or step that is being proposed or observed. A `VectorLearner` gives
        one for each replica.
        """
        self._records.add(figures)


def _is_distribution(weights: Array) -> bool:
    if len(weights) > 64:
        return bool(weights.min() >= 0 and abs(weights.sum() - 1) <= 1e-9)
    values: list[float] = weights.tolist()  # Quicker than NumPy on a few numbers.
    return min(values) >= 0 and abs(sum(values) - 1) <= 1e-9


def correct_weights(weights: Array) -> Array:
    """The distribution that these weights are, but for rounding."""
    if _is_distribution(weights):
        return weights
    positive: Array = weights.clip(0)
    if not (positive - weights).sum() <= ROUNDING:
        fault = f"one is {weights.min():.6g}"
    elif not abs(weights.sum() - 1) <= ROUNDING:
        fault = f"they add up to {weights.sum():.9g}, which misses by {abs(weights.sum() - 1):.3g}"
    else:
        return positive / float(positive.sum())
    raise PlanError(
        f"a plan needs weights that are not negative and add up to 1, but {fault}; "
        "divide weights.clip(0) by its sum"
    )


@dataclass(frozen=True)
class Plan:
    """A few actions, one per row, and how to play them over the next rounds.

    Make one with `hold`, `draw`, `in_order` or `probe`.
    """

    actions: Array
    rounds: int
    weights: Array | None = None
    order: NDArray[np.int64] | None = None
    #: How many blends toward the set's corners follow the listed actions, and their weight.
    corners: int = 0
    corner_weight: float = 0.0
    #: Rounds of the first action that come before the plan's own, and are not tallied.
    wait: int = 0

    @classmethod
    def hold(cls, action: ArrayLike, rounds: int = 1) -> "Plan":
        """One action, for a number of rounds."""
        return cls.draw(np.asarray(action)[np.newaxis], (1.0,), rounds)

    @classmethod
    def draw(cls, actions: ArrayLike, weights: ArrayLike, rounds: int = 1) -> "Plan":
        """In each round, an independent draw from the actions with these probabilities."""
        return cls(np.array(actions, np.float64), int(rounds), np.array(weights, np.float64))

    @classmethod
    def in_order(cls, actions: ArrayLike, order: ArrayLike) -> "Plan":
        """One index into the actions per round."""
        indexes = np.asarray(order).astype(np.int64, casting="same_kind")
        return cls(np.array(actions, np.float64), indexes.size, order=indexes)

    @classmethod
    def probe(cls, action_set: ActionSet, x: ArrayLike, weight: float, wait: int = 0) -> "Plan":
        """On a simplex or a tree, x and then (1 - weight)·x + weight·c for each corner c.

        Each is played once, after `wait` rounds of x that take next to no time. The corners are
        never written out, so time and memory grow only with the game's size. On a large tree a
        weight of 1e-8 spares the referee scoring each probe. `action_set.gradient` reads the tally.
        """
        corners = count_corners(action_set.description)
        if not 0 < weight <= 1 or wait < 0:
            raise ValueError("a probe needs a weight above 0 and at most 1, and no negative wait")
        actions, order = np.array([x], np.float64), np.arange(1 + corners)
        return cls(actions, len(order), None, order, corners, float(weight), int(wait))

    def __post_init__(self) -> None:
        if type(self.rounds) is not int or type(self.wait) is not int:
            for name in ("rounds", "wait"):  # As `dataclasses.replace` may give them.
                count = getattr(self, name)
                object.__setattr__(self, name, _ENDLESS if count == np.inf else int(count))
        if self.actions.ndim != 2 or self.actions.size == 0 or self.rounds < 1:
            raise PlanError("a plan needs at least one round, and a matrix with a row per action")
        count, weights, order = len(self.actions) + self.corners, self.weights, self.order
        if self.wait < 0 or (self.wait and not self.corners) or (self.corners and order is None):
            raise ValueError("only Plan.probe makes a plan with corners or a wait")
        if order is not None:
            if (
                order.dtype.kind not in "iu"
                or order.shape != (self.rounds,)
                or order.min() < 0
                or order.max() >= count
            ):
                raise PlanError(f"a plan's order needs one index per round, below {count}")
        elif weights is None or weights.shape != (count,):
            raise PlanError(f"a plan needs {count} weights, one for each action")
        elif not _is_distribution(weights):
            object.__setattr__(self, "weights", correct_weights(weights.astype(np.float64)))


def check_plan(plan: Plan, dimension: int) -> None:
    """Whether what `propose` returned can be played."""
    try:
        coordinates = plan.actions.shape[1]
    except AttributeError:
        raise TypeError(
            f"propose() returned {type(plan).__name__}, but should return a saddle.Plan, "
            "such as Plan.hold(action)"
        ) from None
    if coordinates != dimension:
        raise PlayError(
            f"the learner's actions have {coordinates} coordinates, but its set has {dimension}"
        )


@dataclass(frozen=True)
class Tally:
    """How often each action of a plan was played, and the sum of its rewards."""

    counts: NDArray[np.int64]
    reward_sums: Array

    @property
    def means(self) -> Array:
        """The mean reward of each action; zero for one that was not played."""
        return self.reward_sums / np.maximum(self.counts, 1)


class Learner(abc.ABC):
    """A learning rule. It maximises its own rewards, which lie in [-1, 1] unless noisy or raw.

    The two calls alternate until the match ends; a plan that the end cuts short is not observed.
    """

    @abc.abstractmethod
    def propose(self) -> Plan:
        """What to play next."""

    @abc.abstractmethod
    def observe(self, tally: Tally) -> None:
        """What the last plan earned."""
