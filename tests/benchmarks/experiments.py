"""Whole experiments, through Saddle or as one NumPy loop over the same learner classes.

The loop checks and stores nothing. It scores only on polytopes, at Saddle's checkpoints.

    experiments.py saddle|numpy EXPERIMENT [KEY=PYTHON...]
"""

import ast
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import saddle
from saddle.v1 import action_set_pb2

sys.path.append(str(Path(__file__).parents[2] / "examples" / "python-player"))
import many_seeds
import rules


@dataclass
class Experiment:
    title: str
    rule: type
    size: int
    seeds: int
    keys: dict = field(default_factory=lambda: {"set": "simplex"})
    noise: float = 0
    games: int = 1
    #: From the matrix to the payoff function, if the game has one.
    function: Callable | None = None

    def matrices(self):
        shape = self.games, self.size, self.size
        return np.random.default_rng(self.size).uniform(-1, 1, shape)

    def takes_steps(self):
        return issubclass(self.rule, saddle.VectorGradientLearner)


def curved(matrix):
    """A cheap function, so that the time is that of everything around it."""
    return lambda x, y: (x @ matrix * y + 0.1 * (y * y - x * x)).sum(axis=1)


def general_sum(matrix):
    def payoffs(x, y):
        shared = (x @ matrix * y).sum(axis=1)
        return shared - 0.1 * (x * x).sum(axis=1), -0.5 * shared - 0.1 * (y * y).sum(axis=1)

    return payoffs


def polytope(size):
    """The cube, cut by twice as many planes as it has dimensions, each at distance 1."""
    normals = np.random.default_rng(0).standard_normal((2 * size, size))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return {"set": "polytope", "a_ub": normals, "b_ub": np.ones(2 * size), "lower": -1, "upper": 1}


def box_with_cost(size):
    root = np.random.default_rng(0).standard_normal((size, size))
    return {"set": "box", "lower": -1, "upper": 1, "cost": {"quadratic": root @ root.T / size}}


EXPERIMENTS = {
    "exp3": Experiment("EXP3, 10 x 10", many_seeds.Exp3, 10, 100),
    "balls": Experiment("one-point, balls of 10", rules.OnePointOnBall, 10, 100, {"set": "ball"}),
    "polytopes": Experiment("one-point, polytopes of 20", rules.OnePoint, 20, 30, polytope(20)),
    "noise": Experiment("OMWU with noise, 10 x 10", rules.OptimisticWeights, 10, 100, noise=0.1),
    "games": Experiment(
        "the same, a game a seed", rules.OptimisticWeights, 10, 1, noise=0.1, games=100
    ),
    "quadratic": Experiment(
        "OGDA, quadratic, boxes of 100", rules.OptimisticAscentOnBox, 100, 10, box_with_cost(100)
    ),
    "function": Experiment(
        "one-point, a function on balls of 10",
        rules.OnePointOnBall,
        10,
        100,
        {"set": "ball"},
        function=curved,
    ),
    "general-sum": Experiment(
        "the same, general-sum, 256 seeds",
        rules.OnePointOnBall,
        10,
        256,
        {"set": "ball"},
        function=general_sum,
    ),
    "few": Experiment(
        "the same, 8 seeds", rules.OnePointOnBall, 10, 8, {"set": "ball"}, function=general_sum
    ),
    "gradients": Experiment(
        "OGDA, balls of 50", rules.OptimisticAscentOnBall, 50, 10, {"set": "ball"}
    ),
    "large": Experiment("EXP3, 300 x 300", many_seeds.Exp3, 300, 100),
    "entropy": Experiment(
        "OMWU, entropy, 10 x 10",
        rules.OptimisticAscentWithEntropy,
        10,
        100,
        {"set": "simplex", "cost": {"entropy": 0.1}},
    ),
    "diamonds": Experiment(
        "OGDA, 1-norm balls of 30", rules.OptimisticAscent, 30, 100, {"set": "ball", "norm": 1}
    ),
}


def in_saddle(experiment, length=10**5, opponent=None, payoff_bound=None, **options):
    keys = experiment.keys
    games = [
        saddle.Game(matrix, keys, keys, payoff_bound=payoff_bound)
        for matrix in experiment.matrices()
    ]
    if experiment.function:
        sets = [keys | {"dimension": experiment.size}] * 2
        payoff = experiment.function(experiment.matrices()[0])
        games = saddle.Game(payoff, *sets, payoff_bound=experiment.size)
    options = {"seeds": experiment.seeds, "checkpoints": 10, "noise": experiment.noise} | options
    if experiment.takes_steps():
        options |= {"steps": length, "rewards": "raw"}
    else:
        options |= {"rounds": length}
    saddle.sweep(games, pairs=[(experiment.rule, opponent or experiment.rule)], **options)


def describe(size, keys):
    description = action_set_pb2.ActionSet(dimension=size)
    own = getattr(description, keys["set"])
    own.SetInParent()
    if keys["set"] == "ball":
        own.radius, own.norm, own.center[:] = 1, keys.get("norm", 2), [0] * size
    if "lower" in keys:
        own.lower[:], own.upper[:] = [-1] * size, [1] * size
    for normal in keys.get("a_ub", ()):
        own.a_ub.add(values=normal)
        own.b_ub.append(1)
    return saddle.ActionSet(description)


def score_with_scipy(keys, offers):
    from scipy.optimize import linprog  # noqa: PLC0415 - the other experiments should not pay

    return [linprog(-offer, keys["a_ub"], keys["b_ub"], bounds=(-1, 1)).fun for offer in offers]


def loop_of_rounds(experiment, row, column, random, length):
    (matrix,) = experiment.matrices()
    checkpoints = {int(10 ** (i / 10) + 0.001) for i in range(200)}

    def draw(plan):
        below = plan.rows.cumsum(axis=1)
        return (below > (random.random(len(below)) * below[:, -1])[:, None]).argmax(axis=1)

    scaled = matrix / experiment.size
    function = experiment.function and experiment.function(matrix)
    for t in range(1, length + 1):
        x, y = row.propose(), column.propose()
        i = j = None
        if x.drawn:
            i, j = draw(x), draw(y)
            rewards = matrix[i, j]
        elif not function:
            rewards = np.einsum("ri,ri->r", x.rows @ scaled, y.rows)
        elif isinstance(payoffs := function(x.rows, y.rows), tuple):
            rewards = payoffs[0] / experiment.size, payoffs[1] / experiment.size
        else:
            rewards = payoffs / experiment.size
        own, other = rewards if isinstance(rewards, tuple) else (rewards, -rewards)
        row.observe(own, i)
        column.observe(other, j)
        if "a_ub" in experiment.keys and t in checkpoints:
            score_with_scipy(experiment.keys, [*(y.rows @ matrix.T), *(-x.rows @ matrix)])


def loop_of_steps(experiment, row, column, random, length):
    matrices, cost = experiment.matrices(), experiment.keys.get("cost", {})
    matrix, losses = matrices[0].T.copy(), -matrices[0]
    for _ in range(length):
        x, y = row.propose(), column.propose()
        if len(matrices) == 1:
            gradients = y @ matrix, x @ losses
        else:
            gradients = (matrices @ y[:, :, None])[:, :, 0], -(x[:, None] @ matrices)[:, 0]
        for learner, point, gradient in zip((row, column), (x, y), gradients, strict=True):
            if "quadratic" in cost:
                np.subtract(gradient, point @ cost["quadratic"], gradient)
            if "entropy" in cost:
                np.subtract(gradient, cost["entropy"] * (1 + np.log(point)), gradient)
            if experiment.noise:
                np.add(gradient, random.normal(0, experiment.noise, gradient.shape), gradient)
            learner.observe(gradient)


def in_numpy(experiment, length=10**5, seeds=None):
    random = np.random.default_rng(1)
    replicas = (seeds or experiment.seeds) * experiment.games
    row, column = (
        experiment.rule(
            saddle.Setting(describe(experiment.size, experiment.keys), seat, random, replicas)
        )
        for seat in ("row", "column")
    )
    loop = loop_of_steps if experiment.takes_steps() else loop_of_rounds
    loop(experiment, row, column, random, length)


if __name__ == "__main__":
    side, name, *assignments = sys.argv[1:]
    given = {key: ast.literal_eval(text) for key, text in (each.split("=") for each in assignments)}
    {"saddle": in_saddle, "numpy": in_numpy}[side](EXPERIMENTS[name], **given)
