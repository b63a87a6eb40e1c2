"""The kinds of set in action_set.proto, as far as the pure client needs them."""

import graphlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from saddle._action_sets._kind import Array, Kind, unit_vector
from saddle._errors import UnsupportedSetError
from saddle.v1 import action_set_pb2 as pb


def _matrix(rows: Iterable[pb.Vector]) -> Array:
    return np.array([list(row.values) for row in rows], dtype=np.float64)


def _share(weights: Array, totals: Array | float) -> Array:
    """Each row's total, shared in proportion to its weights, or evenly if it has none."""
    weights = np.maximum(weights, 0) + 1e-300
    shares: Array = weights / weights.sum(1, keepdims=True) * totals
    return shares


class _Simplex(Kind):
    def maximize(self, direction: Array) -> Array:
        return unit_vector(len(direction), int(direction.argmax()))

    def move_inside(self, points: Array) -> Array:
        legal = points.min() >= 0 and np.abs(points.sum(1) - 1).max() <= 1e-10
        return points if legal else _share(points, 1)


class _Box(Kind):
    def __init__(self, box: pb.Box) -> None:
        self._lower, self._upper = np.array(box.lower), np.array(box.upper)
        self.sizes = np.maximum(-self._lower, self._upper)

    def maximize(self, direction: Array) -> Array:
        return np.where(direction >= 0, self._upper, self._lower)

    def move_inside(self, points: Array) -> Array:
        return points.clip(self._lower, self._upper)


class _Ball(Kind):
    def __init__(self, ball: pb.Ball) -> None:
        self._center: Array = np.array(ball.center)
        self._radius, self._p = ball.radius, ball.norm
        self.sizes = np.abs(self._center) + ball.radius

    def maximize(self, direction: Array) -> Array:
        """The case of equality in Hölder's inequality."""
        if self._p == 1:
            sizes = unit_vector(len(direction), int(np.abs(direction).argmax()))
        else:
            sizes = np.abs(direction) ** (1 / (self._p - 1))
        offset: Array = np.sign(direction) * sizes
        return self._center + self._radius * offset / float(np.linalg.norm(offset, self._p) or 1)

    def move_inside(self, points: Array) -> Array:
        offsets = ((points - self._center) / (self._radius or 1)).clip(-1, 1)
        lengths: Array = np.linalg.norm(offsets, self._p, axis=1, keepdims=True)
        inside: Array = offsets / lengths.clip(1)
        return self._center + self._radius * inside


class _Hull(Kind):
    def __init__(self, hull: pb.Hull) -> None:
        self._vertices = _matrix(hull.vertices)
        self.sizes = np.abs(self._vertices).max(0)

    def maximize(self, direction: Array) -> Array:
        return np.array(self._vertices[(self._vertices @ direction).argmax()])

    def move_inside(self, points: Array) -> Array:
        """This is costly, so it is done only for points in single precision."""
        points, units = points.copy(), np.where(self.sizes, self.sizes, 1)
        for point in points:
            single = (np.frexp(point)[0] * 2**24 % 1 == 0).all()
            if single and not (self._vertices == point).all(1).any():
                from scipy.optimize import nnls  # noqa: PLC0415 - SciPy is slow to load

                lifted = np.c_[self._vertices / units, np.ones(len(self._vertices))]
                weights = nnls(lifted.T, np.r_[point / units, 1], maxiter=100 * len(lifted))[0]
                point[:] = _share(weights[np.newaxis], 1) @ self._vertices
        return points


class _Ellipsoid(Kind):
    def __init__(self, ellipsoid: pb.Ellipsoid) -> None:
        self._center: Array = np.array(ellipsoid.center)
        shape = _matrix(ellipsoid.shape)
        units = np.sqrt(shape.diagonal())[:, np.newaxis]  # Each coordinate may have its own.
        values, vectors = np.linalg.eigh((shape + shape.T) / 2 / units / units.T)
        self._axes: Array = vectors / np.sqrt(values) / units
        self._to_ball: Array = vectors * np.sqrt(values) * units
        self.sizes = np.abs(self._center) + np.linalg.norm(self._axes, axis=1)

    def maximize(self, direction: Array) -> Array:
        turned = direction @ self._axes
        return self._center + self._axes @ (turned / float(np.linalg.norm(turned) or 1))

    def move_inside(self, points: Array) -> Array:
        offsets = points - self._center
        lengths: Array = np.linalg.norm(offsets @ self._to_ball, axis=1, keepdims=True)
        inside: Array = offsets / lengths.clip(1)
        return self._center + inside


class _Budget(Kind):
    def __init__(self, budget: pb.Budget) -> None:
        self._total = budget.total
        self.sizes = self._upper = np.minimum(np.array(budget.upper), budget.total)

    def maximize(self, direction: Array) -> Array:
        order = np.argsort(-direction, kind="stable")
        point = np.empty(len(direction))
        point[order] = np.diff(np.minimum(self._upper[order].cumsum(), self._total), prepend=0)
        return point

    def move_inside(self, points: Array) -> Array:
        points = points.clip(0, self._upper)
        short: Array = self._total - points.sum(1, keepdims=True)
        return points + _share(np.where(short > 0, self._upper - points, points), short)


def _polytope(polytope: pb.Polytope) -> Kind:
    from saddle._action_sets._polytope import Polytope  # noqa: PLC0415 - SciPy is slow to load

    return Polytope(polytope)


class _Flow(Kind):
    def __init__(self, flow: pb.Flow) -> None:
        self._source, self._sink = flow.source, flow.sink
        self._tails, self._heads = list(flow.tails), list(flow.heads)
        self._arrivals: dict[int, list[int]] = defaultdict(list)
        for edge, head in enumerate(self._heads):
            self._arrivals[head].append(edge)
        before = {node: [self._tails[e] for e in edges] for node, edges in self._arrivals.items()}
        self._nodes = list(graphlib.TopologicalSorter(before).static_order())
        # The edges by which each node's flow can go on to the sink.
        self._exits: dict[int, list[int]] = defaultdict(list)
        for node in reversed(self._nodes):
            if node == self._sink or node in self._exits:
                for edge in self._arrivals[node]:
                    self._exits[self._tails[edge]].append(edge)

    def maximize(self, direction: Array) -> Array:
        """The longest path. Each node that the source reaches keeps (length, last edge)."""
        best, tails = {self._source: (0.0, -1)}, self._tails
        for node in self._nodes:
            edges = [edge for edge in self._arrivals[node] if tails[edge] in best]
            if edges:
                best[node] = max((best[tails[edge]][0] + direction[edge], edge) for edge in edges)
        path, node = np.zeros(len(direction)), self._sink
        while node != self._source:
            path[best[node][1]] = 1
            node = tails[best[node][1]]
        return path

    def move_inside(self, points: Array) -> Array:
        corrected = np.zeros(points.shape)
        for node in self._nodes:
            if exits := self._exits.get(node):
                inflow = corrected[:, self._arrivals[node]].sum(1, keepdims=True)
                corrected[:, exits] = _share(points[:, exits], inflow + (node == self._source))
        return corrected


class _Product(Kind):
    def __init__(self, product: pb.Product) -> None:
        ends = np.cumsum([factor.dimension for factor in product.factors]).tolist()
        self._factors = [
            (make_kind(factor), slice(end - factor.dimension, end))
            for factor, end in zip(product.factors, ends, strict=True)
        ]
        self.sizes = np.concatenate(
            [np.broadcast_to(kind.sizes, part.stop - part.start) for kind, part in self._factors]
        )

    def maximize(self, direction: Array) -> Array:
        parts = [(kind, direction[part]) for kind, part in self._factors]
        return np.concatenate([kind.maximize(d / (np.abs(d).max() or 1)) for kind, d in parts])

    def move_inside(self, points: Array) -> Array:
        return np.hstack([kind.move_inside(points[:, part]) for kind, part in self._factors])


def list_decisions(tree: pb.Tree) -> list[tuple[int, int, int]]:
    """Each one's parent sequence, its first sequence, and the one past its last."""
    ends = np.cumsum([1, *tree.action_counts]).tolist()
    return list(zip(tree.parents, ends, ends[1:], strict=False))


class _Tree(Kind):
    def __init__(self, tree: pb.Tree) -> None:
        self._decisions = list_decisions(tree)
        self._parents = np.array([0, *tree.parents])
        self._firsts = np.array([0, *(first for _, first, _ in self._decisions)])

    def maximize(self, direction: Array) -> Array:
        """Backward induction, and then the best action at each decision that is reached."""
        values = direction.copy()
        for parent, first, end in reversed(self._decisions):
            values[parent] += values[first:end].max()
        plan = unit_vector(len(direction), 0)
        for parent, first, end in self._decisions:
            plan[first + values[first:end].argmax()] = plan[parent]
        return plan

    def move_inside(self, points: Array) -> Array:
        surplus = np.add.reduceat(points, self._firsts, axis=1) - points[:, self._parents]
        if max(np.abs(surplus).max(), np.abs(points[:, 0] - 1).max(), -points.min()) <= 1e-10:
            return points
        corrected = np.ones(points.shape)
        for parent, first, end in self._decisions:
            corrected[:, first:end] = _share(points[:, first:end], corrected[:, [parent]])
        return corrected


class _Spectraplex(Kind):
    @staticmethod
    def _decompose(points: Array) -> tuple[Array, Array]:
        order = math.isqrt(points.shape[1])
        matrices = points.reshape(-1, order, order)
        values, vectors = np.linalg.eigh((matrices + matrices.swapaxes(1, 2)) / 2)
        return values, vectors

    def maximize(self, direction: Array) -> Array:
        top = self._decompose(direction[np.newaxis])[1][0, :, -1]
        return np.outer(top, top).ravel()

    def move_inside(self, points: Array) -> Array:
        values, vectors = self._decompose(points)
        corrected: Array = vectors * _share(values, 1)[:, np.newaxis] @ vectors.swapaxes(1, 2)
        return corrected.reshape(points.shape)


_KINDS: dict[str, Callable[[Any], Kind]] = {
    "simplex": lambda _: _Simplex(),
    "box": _Box,
    "ball": _Ball,
    "hull": _Hull,
    "ellipsoid": _Ellipsoid,
    "budget": _Budget,
    "polytope": _polytope,
    "flow": _Flow,
    "product": _Product,
    "tree": _Tree,
    "spectraplex": lambda _: _Spectraplex(),
}


def name_kind(description: pb.ActionSet) -> str:
    name: str | None = description.WhichOneof("kind")
    if name is None:
        raise UnsupportedSetError("the action set is of a kind that this client does not know")
    return name


def make_kind(description: pb.ActionSet) -> Kind:
    name = name_kind(description)
    return _KINDS[name](getattr(description, name))
