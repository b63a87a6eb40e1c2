"""VectorGradientLearner against plain NumPy loops, and a set's tools for a matrix of points."""

from functools import partial

import cvxpy as cp
import numpy as np
import pytest

import saddle
from harness import EXAMPLES

SIZE, SEEDS, STEPS = 5, 3, 200
RANDOM = np.random.default_rng(3)
ROOT, CUTS = RANDOM.normal(size=(SIZE, SIZE)), RANDOM.normal(size=(7, SIZE))
MATRICES = RANDOM.normal(size=(2, SIZE, SIZE))
STARTS = RANDOM.normal(size=(len(MATRICES) * SEEDS, SIZE))
SETS = {
    "simplex": {},
    "ball": {"set": "ball", "radius": 2, "center": [1, 0, 0, 0, 3]},
    "1-norm": {"set": "ball", "norm": 1},
    "box": {"set": "box", "lower": -1, "upper": 2},
    "budget": {"set": "budget", "total": 2},
    "polytope": {"set": "polytope", "a_ub": CUTS, "b_ub": [1] * 7, "lower": -1, "upper": 1},
}


class Ascent(saddle.VectorGradientLearner):
    def __init__(self, setting, probe=1.0, starts=STARTS):
        self.set, self.probe = setting.action_set, probe
        self.x = self.set.project(starts[: setting.replicas])

    def propose(self):
        return self.x

    def observe(self, gradients):
        self.x = self.set.project(self.x + 0.05 * gradients)


def tools(game):
    learner = saddle.match(game, Probe, Probe, steps=1, debug="row").row.learner
    return learner.set


class Probe(Ascent):
    def __init__(self, setting):
        super().__init__(setting, starts=np.zeros((1, setting.action_set.dimension)))


def last_actions(sweep):
    results = [saddle.load(sweep.folder / name) for name in sweep.summary["folder"]]
    assert {result.replicas for result in results} == {len(results)}
    return np.array([[*result.row.action, *result.column.action] for result in results])


def follow(project, gradients):
    """Each replica by itself, one point at a time."""
    ends = []
    for replica, start in enumerate(STARTS):
        x = y = project(start)
        for _ in range(STEPS - 1):
            g, h = gradients(MATRICES[replica // SEEDS], x, y)
            x, y = project(x + 0.05 * g), project(y + 0.05 * h)
        ends.append([*x, *y])
    return np.array(ends)


@pytest.mark.parametrize("kind", SETS)
def test_each_replica_follows_a_loop_in_its_own_game(kind):
    games = [saddle.Game(matrix, SETS[kind], SETS[kind]) for matrix in MATRICES]
    transport = "grpc" if kind == "box" else "auto"
    sweep = saddle.sweep(
        games, Ascent, seeds=SEEDS, steps=STEPS, rewards="raw", transport=transport
    )
    expected = follow(tools(games[0]).project, lambda a, x, y: (a @ y, -x @ a))
    assert last_actions(sweep) == pytest.approx(expected, abs=1e-9)


def test_probes_of_a_quadratic_cost_are_paid_exactly():
    """On a simplex, the probe toward vertex s measures the slope less w·(s − x)·P(s − x) / 2."""
    cost, weight = ROOT @ ROOT.T, 0.25
    keys = {"cost": {"quadratic": cost}}
    games = [saddle.Game(matrix, keys, keys) for matrix in MATRICES]
    sweep = saddle.sweep(
        games, partial(Ascent, probe=weight), seeds=SEEDS, steps=STEPS, rewards="raw"
    )

    def slope(x):
        moves = np.eye(SIZE) - x
        return cost @ x + weight / 2 * ((moves @ cost) * moves).sum(axis=1)

    expected = follow(
        tools(np.eye(SIZE)).project, lambda a, x, y: (a @ y - slope(x), -x @ a - slope(y))
    )
    assert last_actions(sweep) == pytest.approx(expected, abs=1e-9)


def test_on_a_tree_each_replica_follows_the_rule_played_alone():
    starts = np.random.default_rng(0).uniform(size=(2, 13))

    class Alone(saddle.GradientLearner):
        def __init__(self, setting):
            self.set = setting.action_set
            self.x = self.set.project(starts[1])

        propose, observe = Ascent.propose, Ascent.observe

    kuhn = EXAMPLES / "kuhn.efg"
    sweep = saddle.sweep(kuhn, partial(Ascent, starts=starts), seeds=2, steps=STEPS)
    alone = saddle.match(kuhn, Alone, Alone, steps=STEPS)
    assert last_actions(sweep)[1] == pytest.approx(
        [*alone.row.action, *alone.column.action], abs=1e-9
    )


def test_it_keeps_its_group_against_a_fixed_opponent():
    sweep = saddle.sweep(
        MATRICES[0], pairs=[(Ascent, "fixed:corner=2")], seeds=3, steps=2000, rewards="raw"
    )
    best = np.eye(SIZE)[MATRICES[0][:, 1].argmax()]
    assert last_actions(sweep)[:, :SIZE] == pytest.approx(np.tile(best, (3, 1)), abs=1e-12)


def test_points_of_the_wrong_shape_are_refused():
    with pytest.raises(saddle.PlanError, match=r"at step 1: .* a row per replica: \(3, 5\)"):
        saddle.sweep(MATRICES[0], partial(Ascent, starts=STARTS[:2]), seeds=3, steps=9)


@pytest.mark.parametrize("kind", SETS)
def test_a_sets_tools_answer_for_each_row(kind):
    own = tools(saddle.Game(MATRICES[0], SETS[kind]))
    rows = np.asfortranarray([*STARTS, np.zeros(SIZE)])
    for tool in (own.project, own.maximize):
        answers = tool([*rows, np.full(SIZE, np.inf)])
        assert answers[:-2] == pytest.approx(np.array([tool(row) for row in rows[:-1]]), abs=1e-9)
        assert np.isnan(answers[-1]).all()
        assert own.contains(answers).tolist() == [True] * len(rows) + [False]
    assert own.contains(rows).tolist() == [own.contains(row) for row in rows]
    with pytest.raises(ValueError, match="a row of 5 numbers, not of 4"):
        own.project(rows[:, :4])


@pytest.mark.parametrize("equalities", [0, 2])
def test_a_polytopes_nearest_points_are_those_of_a_convex_solver(equalities):
    random = np.random.default_rng(equalities)
    cuts, planes = random.normal(size=(30, 12)), random.normal(size=(equalities, 12))
    cuts[1] = cuts[0]  # A repeated constraint is degenerate.
    keys = {"set": "polytope", "a_ub": cuts, "b_ub": [1] * 30, "lower": -0.5, "upper": 1}
    keys |= {"a_eq": planes, "b_eq": [0.1] * equalities} if equalities else {}
    targets = random.normal(size=(12, 12)) * np.logspace(-1, 2, 12)[:, None]
    nearest = tools(saddle.Game(np.eye(12), keys)).project(targets)
    for target, ours in zip(targets, nearest, strict=True):
        x = cp.Variable(12)
        inside = [cuts @ x <= 1, x >= -0.5, x <= 1, *(plane @ x == 0.1 for plane in planes)]
        cp.Problem(cp.Minimize(cp.sum_squares(x) / 2 - target @ x), inside).solve(
            "CLARABEL", tol_gap_abs=1e-12, tol_gap_rel=1e-12
        )
        assert ours == pytest.approx(x.value, abs=1e-6)


def test_a_polytope_projects_a_point_that_is_very_far_away():
    keys = {"set": "polytope", "a_ub": [[1, 1]], "b_ub": [1.5], "lower": -1, "upper": 1}
    nearest = tools(saddle.Game(np.eye(2), keys)).project([[1e17, -1e17], [1e4, 0.25]])
    assert nearest == pytest.approx(np.array([[1, -1], [1, 0.25]]), abs=1e-9)
