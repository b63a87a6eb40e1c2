"""The suite's published games, and its families of random ones.

A random game is made from its name, by hashing and correctly rounded arithmetic alone. So it is the
same on every machine and with every version of NumPy. Any change to a game needs a new version.
"""

import hashlib
import math
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import linprog

from saddle._action_sets._kind import Array
from saddle_games._games._game import Game


class SuiteGame(Game):
    """A game with its `source`, and its `value` to the row player, or None if it is general-sum."""

    version = 1  # Of the whole suite.

    def __init__(self, source: str, value: float | None, *given: Any, **keys: Any) -> None:
        super().__init__(*given, **keys)
        self.source, self.value = source, value


def _matrix_game(source: str, payoffs: Any) -> SuiteGame:
    # Once every payoff is at least 1, the least Σx with x ≥ 0 and xA ≥ 1 is the value's inverse.
    lifted = np.subtract(payoffs, lift := np.min(payoffs) - 1)
    least: Any = linprog(np.ones(len(lifted)), -lifted.T, -np.ones(lifted.shape[1])).fun
    return SuiteGame(source, float(1 / least + lift), payoffs)


def published_matrices() -> dict[str, SuiteGame]:
    """The first was published as the losses [[1/2 + δ, 1/2], [0, 1]], and has δ = 0.01."""
    abe, cai = "Abe et al., arXiv 2208.09855", "Cai et al., arXiv "
    top = [[0, 1, -1, 0, 0], [-1, 0, 1, 0, 0], [1, -1, 0, 0, 0]]
    games = {
        "hard for optimistic FTRL": (cai + "2406.10631", [[-0.51, -0.5], [0, -1]]),
        "hard for regret matching": (cai + "2311.00676", [[3, 0, -3], [0, 3, -4], [0, 0, 1]]),
        "biased RPS": (abe, [[0, -1, 3], [1, 0, -1], [-3, 1, 0]]),
        "more biased RPS": ("OpenSpiel's matrix_brps", [[0, -25, 50], [25, 0, -5], [-50, 5, 0]]),
        "many equilibria": (abe, [*top, [1, -1, 0, -2, 1], [1, -1, 0, 1, -2]]),
    }
    return {name: _matrix_game(*given) for name, given in games.items()}


def _flat(x: Array, y: Array) -> Any:
    return y[:, 0] ** 4 + x[:, 0] * y[:, 0] - x[:, 0] ** 4


def published_functions() -> dict[str, SuiteGame]:
    """The equilibrium is x₁ = y₁ = 0."""
    keys, source = {"dimension": 2}, "Wei et al., arXiv 2006.09517"
    return {"flat near its equilibrium": SuiteGame(source, 0, _flat, keys, keys, payoff_bound=1.5)}


def _draw(name: str, *shape: int) -> Array:
    """Uniform on [−1, 1), in multiples of 2⁻¹⁵, so that their sums and products are exact."""
    digest = hashlib.shake_128(name.encode()).digest(2 * math.prod(shape))
    return np.frombuffer(digest, "<i2").astype(np.float64).reshape(shape) / 2**15


def uniform(name: str, size: int) -> SuiteGame:
    return _matrix_game("random: uniform entries", _draw(name, size, size))


def symmetric(name: str, size: int, **keys: object) -> SuiteGame:
    """With a skew-symmetric matrix and the same set for both players, the value is 0."""
    upper = np.triu(_draw(name, size, size), 1)
    return SuiteGame("random: a symmetric game", 0, upper - upper.T, keys, keys)


def polytopes(name: str, size: int) -> SuiteGame:
    """The cube [1, 3]ⁿ, cut by n planes that each leave its centre inside."""
    normals = _draw(f"{name}/normals", size, size)
    levels = 2 * normals.sum(axis=1) + np.abs(normals).sum(axis=1) / 4
    return symmetric(name, size, set="polytope", lower=1, upper=3, a_ub=normals, b_ub=levels)


def flows(name: str, size: int) -> SuiteGame:
    """Each of the `size` nodes has an edge to every later one."""
    edges = [[tail, head] for head in range(size) for tail in range(head)]
    return symmetric(name, len(edges), set="flow", edges=edges, source=0, sink=size - 1)


def balls(name: str, size: int) -> SuiteGame:
    """The payoff is a·(x × y), so the equilibria lie on the line along a, which crosses the set."""
    keys = {"set": "ball", "center": np.ones(size)}
    matrix = np.cross(np.eye(size), 1 + _draw(name, size) / 2)
    return SuiteGame("random: a rotation about an axis", 0, matrix, keys, keys)


def ball_and_simplex(name: str, size: int) -> SuiteGame:
    """The column player minimises |diag(a)·y|, and the least is 1 / |1/a|."""
    diagonal = 1.5 + _draw(name, size)
    value = 1 / math.hypot(*1 / diagonal)
    return SuiteGame("random: a diagonal matrix", value, np.diag(diagonal), {"set": "ball"})


def _quadratic(matrix: Array, saddle: Array, curvature: float, x: Array, y: Array) -> Any:
    x, y = x - saddle[0], y - saddle[1]
    return (x @ matrix * y + curvature * (y * y - x * x)).sum(axis=1)


def quadratic(name: str, size: int, kind: str, curvature: float) -> SuiteGame:
    """u·Av + curvature·(|v|² − |u|²), where u and v are the offsets from an inner saddle point."""
    matrix, saddle = _draw(name, size, size), _draw(f"{name}/saddle", 2, size) / size
    keys = {"set": kind, "dimension": size} | ({"lower": -1, "upper": 1} if kind == "box" else {})
    # No offset is longer than `reach`, and A stretches none by more than `norm`.
    reach = math.sqrt(size if kind == "box" else 1) + math.sqrt(1 / size)
    norm = math.sqrt(np.abs(matrix).sum(axis=0).max() * np.abs(matrix).sum(axis=1).max())
    payoff, bound = (
        partial(_quadratic, matrix, saddle, curvature),
        (norm + curvature) * reach * reach,
    )
    return SuiteGame("random: a quadratic", 0, payoff, keys, keys, payoff_bound=bound)


def cournot(worth: Array, x: Array, y: Array) -> Any:
    """Two firms with different costs, in markets whose prices fall linearly."""
    return (x * (worth[0] - x - y)).sum(axis=1), (y * (worth[1] - x - y)).sum(axis=1)


def kelly(worth: Array, x: Array, y: Array) -> Any:
    """Two bidders, who get shares of each resource in proportion to their bids."""
    prices = 0.25 + x + y
    return (x * (worth[0] / prices - 1)).sum(axis=1), (y * (worth[1] / prices - 1)).sum(axis=1)


def market(name: str, size: int, profits: Any) -> SuiteGame:
    payoff = partial(profits, 1.25 + _draw(name, 2, size) / 4)
    keys = {"set": "box", "dimension": size, "lower": 0, "upper": 1}
    return SuiteGame(f"random: {profits.__name__}", None, payoff, keys, keys, payoff_bound=size)
