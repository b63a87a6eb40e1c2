"""Extragradient on finite differences, with backtracking: the rival that sees both payoffs."""

import numpy as np

DIFFERENCE = 1e-5
MOST_EVALUATIONS = 1e6


def count_evaluations(payoff, sets, units, is_close):
    """The pairs that it evaluates until `is_close(point)` first holds.

    It is given each coordinate's unit, and takes each player's unit of payoff from its first
    gradient. A point is the two players' actions, one after the other.
    """
    n, evaluations = sets[0].dimension, 0

    def gradient(point):
        nonlocal evaluations
        points = point + np.r_[[0 * units], DIFFERENCE * np.diag(units)]
        evaluations += len(points)
        paid = payoff(points[:, :n], points[:, n:])
        row, column = paid if isinstance(paid, tuple) else (paid, -paid)
        return np.r_[row[1 : n + 1] - row[0], column[n + 1 :] - column[0]] / DIFFERENCE

    def project(point):
        return np.r_[sets[0].project(point[:n]), sets[1].project(point[n:])]

    def centre(own):
        axes = np.eye(own.dimension)
        return [axis @ (own.maximize(axis) + own.maximize(-axis)) / 2 for axis in axes]

    point = project(np.r_[centre(sets[0]), centre(sets[1])])
    here = gradient(point)
    scales = np.concatenate([np.full(len(g), 1 / np.linalg.norm(g)) for g in (here[:n], here[n:])])
    step = 1.0
    while not is_close(point) and evaluations < MOST_EVALUATIONS:
        ahead = project(point + step * units * scales * here)
        there = gradient(ahead)
        change = step * np.linalg.norm(scales * (there - here))
        if change > 0.9 * np.linalg.norm((ahead - point) / units):
            step /= 2
            continue
        point = project(point + step * units * scales * there)
        here = gradient(point)
        step *= 1.2
    return evaluations
