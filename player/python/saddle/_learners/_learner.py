"""The base class `Learner`, and the objects that it receives and returns."""

from __future__ import annotations

import abc
import types
from dataclasses import dataclass, field
from typing import Any, Literal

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
    """All that a learner is told before it plays. Saddle passes one to the learner's constructor.

    Attributes:
        action_set: The learner's own action set.
        seat: "row" or "column". In either seat, a learner maximises its own reward.
        random: A generator that follows from the match's seed. It is independent of the opponent's.
        replicas: The number of matches that a vector learner plays at once. It is 1 for any other.
        rounds: The length of the match, if it was given in rounds, and otherwise None.
        steps: The same, if it was given in steps.
    """

    action_set: ActionSet
    seat: Literal["row", "column"]
    random: np.random.Generator
    replicas: int = 1
    rounds: int | None = None
    steps: int | None = None
    _records: Records = field(default_factory=Records, init=False, repr=False, compare=False)

    def record(self, /, **figures: ArrayLike) -> None:
        """Stores numbers of the learner's own in the results, as in `record(entropy=0.3)`.

        They belong to the round or step that is being proposed or observed. A `VectorLearner` gives
        one for each replica.
        """
        self._records.add(figures)


class Base(abc.ABC):
    """What all five kinds of learner share: a constructor that keeps the setting."""

    #: What the learner was told. A subclass with its own constructor need not set it.
    setting: Setting

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        # Another base of the user's class, such as torch.nn.Module, may have its own constructor.
        if isinstance(super().__init__, types.MethodType):
            super().__init__(*arguments, **keywords)
        elif len(arguments) > 1 or keywords.keys() - {"setting"}:
            raise TypeError(f"{type(self).__name__} has no constructor that takes parameters")
        elif arguments or keywords:
            (self.setting,) = (*arguments, *keywords.values())


def _is_distribution(weights: Array) -> bool:
    if len(weights) > 64:
        return bool(weights.min() >= 0 and abs(weights.sum() - 1) <= 1e-9)
    values: list[float] = weights.tolist()  # Quicker than NumPy on a few numbers.
    return min(values) >= 0 and abs(sum(values) - 1) <= 1e-9


def correct_weights(weights: Array) -> Array:
    """Corrects rounding errors, so that the weights are a distribution."""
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
    """What a `Learner` plays next: a few actions, and how to play them over some rounds.

    Make one with `hold`, `draw`, `in_order` or `probe`.

    Attributes:
        actions: A matrix with one action in each row.
        rounds: The number of rounds that the plan lasts.

    Examples:
        >>> plan = saddle.Plan.draw([[1, 0], [0, 1]], weights=[0.3, 0.7], rounds=1000)
        >>> plan.actions.shape, plan.rounds
        ((2, 2), 1000)
    """

    actions: NDArray[np.float64]
    rounds: int
    weights: NDArray[np.float64] | None = None
    order: NDArray[np.int64] | None = None
    #: How many blends toward the set's corners follow the listed actions, and their weight.
    corners: int = 0
    corner_weight: float = 0.0
    #: Rounds of the first action that come before the plan's own, and are not tallied.
    wait: int = 0

    @classmethod
    def hold(cls, action: ArrayLike, rounds: int = 1) -> Plan:
        """Plays one action for a number of rounds."""
        return cls.draw(np.asarray(action)[np.newaxis], (1.0,), rounds)

    @classmethod
    def draw(cls, actions: ArrayLike, weights: ArrayLike, rounds: int = 1) -> Plan:
        """Plays an independent draw from the actions in each round, with these probabilities."""
        return cls(np.array(actions, np.float64), rounds, np.array(weights, np.float64))

    @classmethod
    def in_order(cls, actions: ArrayLike, order: ArrayLike) -> Plan:
        """Plays the actions in a given order, which has one index for each round."""
        indexes = np.asarray(order).astype(np.int64, casting="same_kind")
        return cls(np.array(actions, np.float64), indexes.size, order=indexes)

    @classmethod
    def probe(cls, action_set: ActionSet, x: ArrayLike, weight: float, wait: int = 0) -> Plan:
        """Measures the gradient at x, on a simplex or a tree, by probing toward the set's corners.

        The corners are the vertices of a simplex, or a basis of a tree's pure strategies. The plan
        first holds x for `wait` rounds, which take almost no time and are not tallied. It then
        plays x once, and (1 - weight)·x + weight·c once for each corner c. `ActionSet.gradient`
        computes the gradient from the tally's means.

        The corners are never stored, so time and memory grow only with the size of the game. On a
        large tree, a weight of 1e-8 is much faster, as the referee then need not score each probe.
        """
        corners = count_corners(action_set.description)
        if not 0 < weight <= 1 or wait < 0:
            raise ValueError("a probe needs a weight above 0 and at most 1, and no negative wait")
        actions, order = np.array([x], np.float64), np.arange(1 + corners)
        return cls(actions, len(order), None, order, corners, float(weight), wait)

    def __post_init__(self) -> None:
        if type(self.rounds) is not int or type(self.wait) is not int:
            for name in ("rounds", "wait"):  # Either may be a float, or infinite.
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
    """What a plan earned. Each array has an entry for each action of the plan.

    Attributes:
        counts: How often each action was played.
        reward_sums: The sum of each action's rewards.
    """

    counts: NDArray[np.int64]
    reward_sums: NDArray[np.float64]

    @property
    def means(self) -> NDArray[np.float64]:
        """The mean reward of each action; zero for one that was not played."""
        return self.reward_sums / np.maximum(self.counts, 1)


class Learner(Base):
    """The base class of a learner that plays one match under bandit feedback.

    A subclass takes a `Setting` in its constructor, which by default keeps it as `self.setting`.
    Saddle then calls `propose` and `observe` in turn, until the match ends. If the match ends in
    the middle of a plan, that plan is not observed. A learner maximises its own rewards, which lie
    in [-1, 1] unless they are noisy or raw.

    Examples:
        >>> class FirstAction(saddle.Learner):
        ...     def __init__(self, setting):
        ...         self.total = 0.0
        ...
        ...     def propose(self):
        ...         return saddle.Plan.hold([1, 0], rounds=10)
        ...
        ...     def observe(self, tally):
        ...         self.total += float(tally.reward_sums[0])
        >>> game = [[3, -1], [-2, 1]]
        >>> result = saddle.match(game, FirstAction, FirstAction, rounds=20, rewards="raw")
        >>> round(result.row.learner.total), round(result.column.learner.total)
        (60, -60)
    """

    @abc.abstractmethod
    def propose(self) -> Plan:
        """Returns what to play next."""

    @abc.abstractmethod
    def observe(self, tally: Tally) -> None:
        """Receives what the last plan earned."""
