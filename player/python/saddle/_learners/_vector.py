"""A learner that plays many matches at once, with the replica as the first axis of its arrays."""

from __future__ import annotations

import abc
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike, NDArray

from saddle._action_sets._kind import Array
from saddle._errors import PlanError, UnsupportedSetError
from saddle._learners._learner import Base, Learner, Plan, Setting, Tally, correct_weights


class VectorPlan:
    """What a `VectorLearner` plays in the next round. Make one with `draw` or `hold`."""

    __slots__ = ("drawn", "rows")

    def __init__(self, rows: ArrayLike, drawn: bool) -> None:
        self.rows, self.drawn = rows, drawn

    @classmethod
    def draw(cls, strategies: ArrayLike) -> VectorPlan:
        """On a simplex, each replica plays a pure action that is drawn from its row."""
        return cls(strategies, True)

    @classmethod
    def hold(cls, points: ArrayLike) -> VectorPlan:
        """On any set, each replica plays the point in its row."""
        return cls(points, False)


class VectorLearner(Base):
    """The base class of a learner that plays many independent matches (replicas) at once.

    A subclass takes a `Setting` in its constructor, and each of its arrays has `setting.replicas`
    rows. Saddle calls `propose` and `observe` in turn, once for each round of all the replicas.

    Examples:
        >>> class Uniform(saddle.VectorLearner):
        ...     def __init__(self, setting):
        ...         self.strategies = np.full((setting.replicas, 2), 0.5)
        ...
        ...     def propose(self):
        ...         return saddle.VectorPlan.draw(self.strategies)
        ...
        ...     def observe(self, rewards, choices):
        ...         pass
        >>> sweep = saddle.sweep([[1, -1], [-1, 1]], Uniform, seeds=3, rounds=100)
        >>> sweep.summary["mean_gap"].tolist()  # This is the equilibrium of matching pennies.
        [0.0, 0.0, 0.0]
    """

    @abc.abstractmethod
    def propose(self) -> VectorPlan:
        """Returns what each replica plays in the next round."""

    @abc.abstractmethod
    def observe(self, rewards: NDArray[np.float64], choices: NDArray[np.int64] | None) -> None:
        """Receives the outcome of the round. The learner may keep both arrays.

        Args:
            rewards: Each replica's reward.
            choices: After `VectorPlan.draw`, the index of each replica's pure action. Else None.
        """


def _misfit(rows: ArrayLike, replicas: int, dimension: int) -> PlanError:
    given = list(np.atleast_1d(np.asarray(rows, object)) if np.isscalar(rows) else rows)  # type: ignore[arg-type]
    fault = f"replica {min(len(given), replicas - 1)}: there are {len(given)} rows"
    for replica, row in enumerate(given[:replicas]):
        cells = np.asarray(row, object)
        if cells.shape != (dimension,):
            fault = f"replica {replica}: its row has the shape {cells.shape}"
            break
        if any(isinstance(cell, str | complex | None) for cell in cells):
            fault = f"replica {replica}: its row holds something other than real numbers"
            break
    return PlanError(
        f"{fault}; a plan needs a row per replica, in the shape {(replicas, dimension)}"
    )


def read_plan(plan: VectorPlan, setting: Setting) -> Array:
    """The rows of what `propose` returned, if they have the right shape."""
    if not isinstance(plan, VectorPlan):
        raise TypeError(
            f"propose() returned {type(plan).__name__}, but should return a saddle.VectorPlan, "
            "such as VectorPlan.draw(strategies)"
        )
    own = setting.action_set
    if plan.drawn and own.kind != "simplex":
        raise UnsupportedSetError(f"VectorPlan.draw is for a simplex, and this set is a {own.kind}")
    try:
        rows = np.ascontiguousarray(plan.rows, np.float64)
    except (TypeError, ValueError):
        rows = None
    if rows is None or rows.shape != (setting.replicas, own.dimension):
        raise _misfit(plan.rows, setting.replicas, own.dimension)
    return rows


def correct_strategies(strategies: Array) -> Array:
    """Corrects rounding errors. A row that is really no distribution is left to the referee."""
    if strategies.min() >= 0 and np.abs(strategies.sum(1) - 1).max() <= 1e-9:
        return strategies
    corrected = strategies.copy()
    for replica, row in enumerate(strategies):
        with suppress(PlanError):
            corrected[replica] = correct_weights(row)
    return corrected


class OneReplica(Learner):
    """Plays a VectorLearner in an ordinary match, whatever its referee and its opponent."""

    def __init__(self, learner: VectorLearner, setting: Setting) -> None:
        self._learner, self._setting = learner, setting
        self._vertices: Array | None = None
        self._drawn = False

    def propose(self) -> Plan:
        rows = read_plan(plan := self._learner.propose(), self._setting)
        self._drawn = plan.drawn
        if not plan.drawn:
            return Plan.hold(rows[0])
        if self._vertices is None:
            self._vertices = np.eye(rows.shape[1])
        try:
            return Plan(self._vertices, 1, rows[0])
        except PlanError as error:
            raise PlanError(f"replica 0: {error}") from None

    def observe(self, tally: Tally) -> None:
        choices = tally.counts.nonzero()[0]
        self._learner.observe(tally.reward_sums[choices], choices if self._drawn else None)
