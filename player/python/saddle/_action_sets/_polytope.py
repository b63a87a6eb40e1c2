"""The linear oracle of a polytope, in whatever units it is written.

HiGHS has absolute tolerances and drops small coefficients, so it is given the set in units in
which each coordinate has size one. They are found as in common/sets/polytope.cc, which says why.
"""

import contextlib

import numpy as np
from scipy.optimize import linprog

from saddle._action_sets._kind import ROUNDING, Array, Kind
from saddle._errors import PlayError
from saddle.v1 import action_set_pb2 as pb

# Normals of this length put what HiGHS drops, and what it tolerates, well below 1e-9.
_NORMAL_LENGTH = 1e3
_OUT_OF_REACH = 1e8


class _UnboundedError(PlayError):
    pass


class Polytope(Kind):
    sizes: Array

    def __init__(self, polytope: pb.Polytope) -> None:
        self._bounds = np.array([polytope.lower, polytope.upper]).T
        rows = [list(row.values) for row in (*polytope.a_ub, *polytope.a_eq)]
        self._normals = np.array(rows).reshape(len(rows), len(self._bounds))
        self._levels = np.array([*polytope.b_ub, *polytope.b_eq])
        self._is_equality = np.arange(len(rows)) >= len(polytope.a_ub)
        for quantile in (0, 0.5, 1):
            with contextlib.suppress(PlayError):
                self._fit_units(self._guess_sizes(np.zeros(len(self._bounds)), quantile))
                return
        raise PlayError("the polytope is empty or unbounded, or its linear programs failed")

    def maximize(self, direction: Array) -> Array:
        weighted = direction * self.sizes * self._moves
        return self._solve(weighted / (np.abs(weighted).max() or 1)) * self.sizes * self._moves

    def move_inside(self, points: Array) -> Array:
        """By the least move, as a part up and a part down, in units of ROUNDING."""
        points, rows = points.copy(), self._is_near | self._is_equality
        normals = self._scaled_normals[rows] / _NORMAL_LENGTH
        equal, both = self._is_equality[rows], np.c_[normals, -normals]
        for point in points:
            scaled = point / self.sizes
            room = (self._scaled_levels[rows] / _NORMAL_LENGTH - normals @ scaled) / ROUNDING
            reach = (self._scaled_bounds - scaled[:, np.newaxis]) / ROUNDING
            miss = np.r_[-room, room[equal], reach[:, 0], -reach[:, 1]].max()
            if miss * ROUNDING <= 1e-10:
                continue
            bounds = [(low, high) for low, high in np.r_[reach, -reach[:, ::-1]].clip(0)]
            move = linprog(
                np.ones(len(bounds)), both[~equal], room[~equal], both[equal], room[equal], bounds
            )
            if move.success:
                point += np.subtract(*np.split(np.array(move.x), 2)) * ROUNDING * self.sizes
        return points

    def _fit_units(self, sizes: Array) -> None:
        for _ in range(8):
            self._use_units(sizes)
            reach = self._measure()
            self._moves = reach > 1e-9
            measured = self._guess_sizes(sizes * reach * self._moves, 0)
            if np.abs(np.log(measured / sizes)).max() < 0.1:
                return
            sizes = measured
        raise PlayError("the polytope's size cannot be found")

    def _measure(self) -> Array:
        """Each coordinate's largest magnitude as a multiple of its size, or a guess at that."""
        reach = np.zeros(len(self.sizes))
        for i, size in enumerate(self.sizes):
            try:
                for sign in (1, -1):
                    if reach[i] < sign * self._scaled_bounds[i, int(sign > 0)]:
                        point = self._solve(sign * np.eye(1, len(reach), i)[0])
                        reach[i] = max(reach[i], abs(point[i]))
            except _UnboundedError:
                options = self._candidates(self._largest_terms(self.sizes), i) / size
                if not (options > 1e4).any():
                    raise
                reach[i] = options[options > 1e4][0]
        return reach

    def _largest_terms(self, sizes: Array) -> Array:
        largest: Array = np.abs(np.c_[self._levels, self._normals * sizes]).max(axis=1)
        return largest

    def _candidates(self, largest_terms: Array, i: int) -> Array:
        """The sizes at which a coordinate matters to each of its limits, in rising order."""
        rows = self._normals[:, i] != 0
        sizes = np.abs(np.r_[self._bounds[i], largest_terms[rows] / self._normals[rows, i]])
        return np.sort(sizes[np.isfinite(sizes) & (sizes > 0)])

    def _guess_sizes(self, sizes: Array, quantile: float) -> Array:
        """Fills in each size that is zero."""
        while (unknown := np.flatnonzero(sizes == 0)).size:
            largest_terms = self._largest_terms(sizes)
            for i in unknown.tolist():
                if (options := self._candidates(largest_terms, i)).size:
                    sizes[i] = options[int(quantile * (options.size - 1))]
            if not sizes[unknown].any():
                sizes[unknown[0]] = 1
        return sizes

    def _use_units(self, sizes: Array) -> None:
        self.sizes = sizes
        normals = self._normals * sizes
        lengths = np.linalg.norm(normals, axis=1)
        lengths = np.where(lengths > 0, lengths, np.abs(self._levels) + (self._levels == 0))
        self._scaled_normals = _NORMAL_LENGTH * normals / lengths[:, np.newaxis]
        self._scaled_levels = _NORMAL_LENGTH * self._levels / lengths
        self._is_near = ~self._is_equality & (self._levels / lengths < _OUT_OF_REACH)
        bounds, outward = self._bounds / sizes[:, np.newaxis], np.array([-1, 1])
        self._scaled_bounds = np.where(bounds * outward > _OUT_OF_REACH, outward * np.inf, bounds)

    def _solve(self, direction: Array) -> Array:
        normals, levels = self._scaled_normals, self._scaled_levels
        solution = linprog(
            -direction,
            A_ub=normals[self._is_near],
            b_ub=levels[self._is_near],
            A_eq=normals[self._is_equality],
            b_eq=levels[self._is_equality],
            bounds=[(low, high) for low, high in self._scaled_bounds],
            method="highs-ds",
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        if not solution.success:
            error = _UnboundedError if solution.status == 3 else PlayError
            raise error(f"the polytope's linear program failed: {solution.message}")
        return np.array(solution.x, dtype=np.float64)
