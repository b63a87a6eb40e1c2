"""The linear oracle of each kind of set in action_set.proto."""

import graphlib
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from saddle._errors import UnsupportedSetError
from saddle.v1 import action_set_pb2 as pb

Array = NDArray[np.float64]
Oracle = Callable[[Array], Array]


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
        self.kind: str = description.WhichOneof("kind") or "unknown"
        if self.kind not in _ORACLES:
            raise UnsupportedSetError("the action set is of a kind that this client does not know")
        self._oracle = _ORACLES[self.kind](getattr(description, self.kind))

    def maximize(self, direction: ArrayLike) -> Array:
        """A point x of the set that maximises direction @ x. Ties are broken in any way."""
        vector = np.asarray(direction, dtype=np.float64)
        if vector.shape != (self.dimension,) or not np.isfinite(vector).all():
            raise ValueError(f"a direction should be {self.dimension} finite numbers: {vector}")
        # Oracles may count on a largest entry of size one, unless all are zero.
        return self._oracle(vector / (np.abs(vector).max() or 1))


def _matrix(rows: Iterable[pb.Vector]) -> Array:
    return np.array([list(row.values) for row in rows], dtype=np.float64)


def _axis(size: int, index: int) -> Array:
    vector = np.zeros(size)
    vector[index] = 1
    return vector


def _simplex(_: pb.Simplex) -> Oracle:
    return lambda direction: _axis(len(direction), int(direction.argmax()))


def _box(box: pb.Box) -> Oracle:
    lower, upper = np.array(box.lower), np.array(box.upper)
    return lambda direction: np.where(direction >= 0, upper, lower)


def _ball(ball: pb.Ball) -> Oracle:
    center = np.array(ball.center, dtype=np.float64)

    def maximize(direction: Array) -> Array:
        """The case of equality in Hölder's inequality."""
        if ball.norm == 1:
            sizes = _axis(len(direction), int(np.abs(direction).argmax()))
        else:
            sizes = np.abs(direction) ** (1 / (ball.norm - 1))
        offset: Array = np.sign(direction) * sizes
        return center + ball.radius * offset / float(np.linalg.norm(offset, ball.norm) or 1)

    return maximize


def _hull(hull: pb.Hull) -> Oracle:
    vertices = _matrix(hull.vertices)
    return lambda direction: np.array(vertices[(vertices @ direction).argmax()])


def _ellipsoid(ellipsoid: pb.Ellipsoid) -> Oracle:
    center, shape = np.array(ellipsoid.center), _matrix(ellipsoid.shape)
    values, vectors = np.linalg.eigh((shape + shape.T) / 2)
    axes = vectors / np.sqrt(values)
    return lambda direction: center + axes @ ((u := direction @ axes) / (np.linalg.norm(u) or 1))


def _budget(budget: pb.Budget) -> Oracle:
    upper = np.minimum(np.array(budget.upper), budget.total)

    def maximize(direction: Array) -> Array:
        order = np.argsort(-direction, kind="stable")
        point = np.empty(len(direction))
        point[order] = np.diff(np.minimum(upper[order].cumsum(), budget.total), prepend=0)
        return point

    return maximize


def _polytope(polytope: pb.Polytope) -> Oracle:
    from saddle._polytope import Polytope  # noqa: PLC0415 - SciPy is slow to load

    return Polytope(polytope).maximize


def _flow(flow: pb.Flow) -> Oracle:
    arrivals: dict[int, list[int]] = defaultdict(list)
    for edge, head in enumerate(flow.heads):
        arrivals[head].append(edge)
    tails = list(flow.tails)
    before = {node: [tails[edge] for edge in edges] for node, edges in arrivals.items()}
    nodes = list(graphlib.TopologicalSorter(before).static_order())

    def maximize(direction: Array) -> Array:
        """The longest path. Each node that the source reaches keeps (length, last edge)."""
        best = {flow.source: (0.0, -1)}
        for node in nodes:
            ways = [
                (best[tails[e]][0] + direction[e], e) for e in arrivals[node] if tails[e] in best
            ]
            if ways:
                best[node] = max(ways)
        path, node = np.zeros(len(direction)), flow.sink
        while node != flow.source:
            path[best[node][1]] = 1
            node = tails[best[node][1]]
        return path

    return maximize


def _product(product: pb.Product) -> Oracle:
    factors = [ActionSet(factor) for factor in product.factors]
    cuts = np.cumsum([factor.dimension for factor in factors])[:-1]
    return lambda direction: np.concatenate(
        [f.maximize(part) for f, part in zip(factors, np.split(direction, cuts), strict=True)]
    )


def _tree(tree: pb.Tree) -> Oracle:
    ends = np.cumsum([1, *tree.action_counts]).tolist()
    decisions = list(zip(tree.parents, ends, ends[1:], strict=False))

    def maximize(direction: Array) -> Array:
        """Backward induction, and then the best action at each decision that is reached."""
        values = direction.copy()
        for parent, first, end in reversed(decisions):
            values[parent] += values[first:end].max()
        plan = _axis(len(direction), 0)
        for parent, first, end in decisions:
            plan[first + values[first:end].argmax()] = plan[parent]
        return plan

    return maximize


_ORACLES: dict[str, Callable[[Any], Oracle]] = {
    "simplex": _simplex,
    "box": _box,
    "ball": _ball,
    "hull": _hull,
    "ellipsoid": _ellipsoid,
    "budget": _budget,
    "polytope": _polytope,
    "flow": _flow,
    "product": _product,
    "tree": _tree,
}
