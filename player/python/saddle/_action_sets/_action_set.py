"""A player's action set, and its tools."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from saddle import _edition
from saddle._action_sets._corners import TreeCorners, count_corners
from saddle._action_sets._kind import Array, Kind
from saddle._action_sets._kinds import list_decisions, make_kind, name_kind
from saddle.v1 import action_set_pb2 as pb

if TYPE_CHECKING or _edition.IS_FULL:
    from saddle._native import Set


class Decision(NamedTuple):
    """One information set of a tree, as coordinates of an action."""

    #: The sequence of the player's own moves that leads here.
    parent: int
    #: The sequences that go on from here, one for each move.
    actions: range


class ActionSet:
    """A player's own compact convex set of actions.

    Attributes:
        dimension: The number of coordinates in an action.
        kind: "simplex", "box" and so on, as in game files; "tree" for a sequence form.
        description: The `saddle.v1.ActionSet` message, for a learner that needs the numbers.
    """

    def __init__(self, description: pb.ActionSet) -> None:
        self.description = description
        self.dimension: int = description.dimension
        self.kind = name_kind(description)
        self._compiled = Set(description) if _edition.IS_FULL else None

    def __reduce__(self) -> tuple[type[ActionSet], tuple[pb.ActionSet]]:
        return type(self), (self.description,)

    def __repr__(self) -> str:
        return f"<ActionSet: {self.kind} of dimension {self.dimension}>"

    def maximize(self, direction: ArrayLike) -> NDArray[np.float64]:
        """Returns a point x of the set that maximises `direction @ x`. Ties are broken in any way.

        Given a matrix, it answers for each row. A row that is not finite gives a row of NaN, so
        that one replica's divergence does not stop the others.
        """
        given = self._rows(direction, "direction")
        # Oracles may count on a largest entry of size one, unless all are zero.
        sizes = np.abs(given).max(-1, keepdims=True)
        with np.errstate(invalid="ignore"):
            scaled = given / np.where(sizes == 0, 1, sizes)
        points = np.full(given.shape, np.nan)
        if self._compiled is not None:
            self._compiled.maximize(scaled, points)
            return points
        for row, point in zip(np.atleast_2d(scaled), np.atleast_2d(points), strict=True):
            if np.isfinite(row).all():
                point[:] = self._kind.maximize(row)
        return points

    def contains(self, x: ArrayLike) -> Any:
        """Whether the referee would accept this action; for a matrix, an array with each row's."""
        given = self._rows(x, "point", finite=False)
        answers = np.zeros(given.size // self.dimension, bool)
        self._tool("contains").contains(given, answers)
        return answers if given.ndim == 2 else bool(answers[0])

    def project(self, x: ArrayLike) -> NDArray[np.float64]:
        """The point of the set that is nearest in Euclidean distance.

        Given a matrix, it answers for each row, as `maximize` does.
        """
        given = self._rows(x, "point")
        self._tool("project").project(given, points := np.empty(given.shape))
        return points

    def spanner(self) -> NDArray[np.float64]:
        """A barycentric spanner, with a row per point.

        Its n points lie in the set and are a basis of the set's span, in which no point of the set
        has a coefficient beyond ±√(1 + 1/n).
        """
        return self._tool("spanner").spanner().T

    def gradient(self, means: ArrayLike, weight: float) -> NDArray[np.float64]:
        """Computes the gradient g from the mean rewards of a `Plan.probe` with this weight.

        An action x would earn `g @ x`. If the rewards are exact and the opponent kept its action
        fixed during the probes, the error is about 1e-16 / weight.
        """
        rewards, count = np.asarray(means, np.float64), 1 + count_corners(self.description)
        if rewards.ndim > 2 or rewards.shape[-1:] != (count,):
            raise ValueError(f"a probe of this set has {count} mean rewards, not {rewards.size}")
        values: Array = (rewards[..., 1:] - rewards[..., :1]) / weight + rewards[..., :1]
        return self._tree_corners.gradient(values) if self.kind == "tree" else values

    @cached_property
    def _kind(self) -> Kind:
        return make_kind(self.description)

    @cached_property
    def _tree_corners(self) -> TreeCorners:
        return TreeCorners(self.description)

    @cached_property
    def decisions(self) -> list[Decision]:
        """A tree's information sets, each listed after the one that leads to it.

        Each has `parent`, the coordinate of the sequence of moves that leads to it, and `actions`,
        the range of the coordinates of its own moves.
        """
        if self.kind != "tree":
            raise AttributeError(f"only a tree has decisions, and this set is a {self.kind}")
        return [
            Decision(parent, range(first, end))
            for parent, first, end in list_decisions(self.description.tree)
        ]

    def to_behavior(self, x: ArrayLike) -> list[NDArray[np.float64]]:
        """Converts a tree's action x to an array of probabilities for each of `decisions`.

        The probabilities are uniform at a decision that x never reaches.
        """
        decisions = self.decisions
        flat = self._tool("to_behavior").to_behavior(self._vector(x, "point"))
        return [flat[actions.start : actions.stop] for _, actions in decisions]

    def from_behavior(self, b: Iterable[ArrayLike]) -> NDArray[np.float64]:
        """Returns the tree's action that has these probabilities at each of `decisions`."""
        parts = [np.asarray(part, np.float64) for part in b]
        if len(parts) != len(self.decisions):
            raise ValueError(f"there are {len(self.decisions)} decisions, not {len(parts)}")
        for index, (part, (_, actions)) in enumerate(zip(parts, self.decisions, strict=True)):
            if part.shape != (len(actions),):
                raise ValueError(f"decision {index} needs {len(actions)} probabilities: {part}")
        return self._tool("from_behavior").from_behavior(np.concatenate([[1.0], *parts]))

    def _tool(self, name: str) -> Set:
        if self._compiled is None:
            raise NotImplementedError(_edition.needs_full(f"ActionSet.{name}"))
        return self._compiled

    def _rows(self, numbers: ArrayLike, what: str, finite: bool = True) -> Array:
        """One vector, or a matrix of them, in contiguous memory."""
        rows = np.asarray(numbers, np.float64, order="C")
        if rows.ndim != 2:
            return self._vector(rows, what, finite)
        if rows.shape[1] != self.dimension:
            raise ValueError(
                f"each {what} should be a row of {self.dimension} numbers, not of {rows.shape[1]}"
            )
        return rows

    def _vector(self, numbers: ArrayLike, what: str, finite: bool = True) -> Array:
        vector = np.asarray(numbers, dtype=np.float64)
        if vector.shape != (self.dimension,) or (finite and not np.isfinite(vector).all()):
            raise ValueError(f"a {what} should be {self.dimension} finite numbers: {vector}")
        return vector
