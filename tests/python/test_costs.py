"""Convex-concave games, judged by pygambit, cvxpy, OpenSpiel and closed forms."""

from functools import partial
from pathlib import Path

import cvxpy as cp
import numpy as np
import pandas as pd
import pygambit
import pyspiel
import pytest
from open_spiel.python.algorithms import mmd_dilated

import saddle
from harness import EXAMPLES, describe
from learners import Steady

RANDOM = np.random.default_rng(3)
A, B, ROOT = RANDOM.normal(size=(4, 4)), RANDOM.normal(size=4), RANDOM.normal(size=(2, 4))
SHARES = np.array([0.1, 0.2, 0.3, 0.4])
EXACT = {"solver": "CLARABEL", "tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}
# A seat's keys; and its cost and its constraints, for cvxpy.
SEATS = {
    "entropy": (
        {"cost": {"entropy": 0.3, "reference": SHARES, "linear": B}},
        lambda x: (0.3 * cp.sum(cp.rel_entr(x, SHARES)) + B @ x, [cp.sum(x) == 1]),
    ),
    "singular on a ball": (
        {"set": "ball", "radius": 2, "cost": {"quadratic": ROOT.T @ ROOT, "linear": B}},
        lambda x: (cp.sum_squares(ROOT @ x) / 2 + B @ x, [cp.norm(x) <= 2]),
    ),
    "diagonal on a budget": (
        {"set": "budget", "total": 2, "cost": {"quadratic": [1, 2, 3, 4]}},
        lambda x: (np.arange(1, 5) @ x**2 / 2, [x >= 0, x <= 1, cp.sum(x) == 2]),
    ),
    "round on a polytope": (
        {"set": "polytope", "a_ub": [B], "b_ub": [0.1], "lower": -1, "upper": 1}
        | {"cost": {"quadratic": 2}},
        lambda x: (cp.sum_squares(x), [cp.abs(x) <= 1, B @ x <= 0.1]),
    ),
    "linear on a box": (
        {"set": "box", "lower": 0, "upper": 3, "cost": {"linear": B}},
        lambda x: (B @ x, [x >= 0, x <= 3]),
    ),
}


def best(seat, offer):
    cost, constraints = SEATS[seat][1](x := cp.Variable(4))
    return cp.Problem(cp.Maximize(offer @ x - cost), constraints).solve(**EXACT), x.value


def cost_of(seat, action):
    return float(SEATS[seat][1](cp.Constant(action))[0].value)


def solve(game, rounds=1e16):
    return saddle.match(game, "batched", "batched", rounds=rounds, tally_from=0, seed=1)


def logit_equilibrium(matrix, temperature):
    game = pygambit.StrategicGame.from_arrays(matrix, -matrix)
    (point,) = pygambit.qre.logit_solve_lambda(game, 1 / temperature)
    return [float(share) for strategy in point.profile for _, share in strategy]


def actions(result):
    return [*result.row.action, *result.column.action]


def test_batched_finds_the_logit_equilibrium():
    keys = {"cost": {"entropy": 0.2}}
    result = solve(saddle.Game(A[:3], keys, keys))
    assert actions(result) == pytest.approx(logit_equilibrium(A[:3], 0.2), abs=1e-3)
    assert result.mean_gap < 1e-5


def strongly_monotone():
    """Both gradients vanish inside the balls: Ay − b − 2x = 0 and −Aᵀx − 2y = 0."""
    matrix, keys = A[:2, :2], {"set": "ball", "cost": {"quadratic": 2}}
    game = saddle.Game(matrix, keys | {"cost": {"quadratic": 2, "linear": B[:2]}}, keys)
    system = np.block([[2 * np.eye(2), -matrix], [matrix.T, 2 * np.eye(2)]])
    return game, np.linalg.solve(system, [*-B[:2], 0, 0])


def test_batched_and_barrier_find_a_quadratic_games_equilibrium():
    game, expected = strongly_monotone()
    assert actions(solve(game)) == pytest.approx(expected, abs=1e-3)
    # The error falls as the fourth root of the rounds.
    result = saddle.match(game, "barrier", "barrier", rounds=50_000, seed=1)
    assert actions(result) == pytest.approx(expected, abs=50_000**-0.25)


def test_batched_finds_an_equilibrium_on_constrained_sets():
    row, column = "diagonal on a budget", "round on a polytope"
    result = solve(saddle.Game(A, SEATS[row][0], SEATS[column][0]), 1e14)
    x, y = result.row.action, result.column.action
    assert [*x, *y] == pytest.approx([*best(row, A @ y)[1], *best(column, -x @ A)[1]], abs=1e-3)


@pytest.mark.long
def test_batched_finds_the_quantal_response_equilibrium_of_kuhn_poker():
    poker, keys = pyspiel.load_game("kuhn_poker"), {"cost": {"entropy": 0.1}}
    judge = mmd_dilated.MMDDilatedEnt(poker, alpha=0.1)
    for _ in range(2000):
        judge.update_sequences()
    result, expected = solve(saddle.Game(poker, keys, keys)), judge.get_policies()
    for policy in (result.policy(), saddle.load(result.folder).policy()):
        for state in expected.states:
            odds = expected.action_probabilities(state)
            assert policy.action_probabilities(state) == pytest.approx(odds, abs=1e-3)


def test_another_tree_under_openspiels_name_gives_no_policy():
    game = saddle.Game(EXAMPLES / "kuhn.efg", {"cost": {"entropy": 0.1}}, name="kuhn_poker")
    with pytest.raises(ValueError, match="is not the game that this match was played on"):
        saddle.match(game, rounds=9).policy()


def test_a_series_in_another_order_than_its_frame_is_refused():
    frame, cost = pd.DataFrame(np.eye(2), ["a", "b"]), pd.Series({"b": 1, "a": 0})
    with pytest.raises(ValueError, match=r"row\.cost\.linear has the matrix's labels in another"):
        saddle.Game(frame, {"cost": {"linear": cost}})
    game = saddle.Game(frame, {"cost": {"linear": cost[frame.index]}})
    assert saddle.match(game, "fixed:corner=2", "fixed:corner=1", rounds=1).mean_payoff == -1


def test_smoothed_response_tends_to_the_logit_equilibrium_of_its_temperature():
    matrix, rule = np.array([[0.9, -0.3], [-0.6, 0.3]]), "smoothed-response:tau=0.3"
    sweep = saddle.sweep(matrix, rule, rounds=3e4, seeds=16, rewards="raw")
    ends = [actions(saddle.load(sweep.folder / name)) for name in sweep.summary["folder"]]
    assert np.mean(ends, axis=0) == pytest.approx(logit_equilibrium(matrix, 0.3), abs=0.02)


class Wanderer(saddle.Learner):
    """Plays a point at random in each round."""

    def __init__(self, setting):
        self.setting, self.points, self.rewards = setting, [], []

    def propose(self):
        own, random = self.setting.action_set, self.setting.random
        corners = [own.maximize(random.normal(size=own.dimension)) for _ in range(9)]
        self.points.append(random.dirichlet(np.ones(9)) @ corners)
        return saddle.Plan.hold(self.points[-1])

    def observe(self, tally):
        self.rewards.append(tally.means[0])


@pytest.mark.parametrize("row", SEATS)
def test_every_score_equals_one_from_independent_best_responses(row):
    column = list(SEATS)[list(SEATS).index(row) - 1]
    game = saddle.Game(A, SEATS[row][0], SEATS[column][0])
    raw = {"rewards": "raw"} if "ball" in row else {}
    result = saddle.match(game, Wanderer, Wanderer, rounds=5, seed=1, **raw)
    xs, ys = np.array(result.row.learner.points), np.array(result.column.learner.points)
    f, g = (np.array([cost_of(seat, p) for p in own]) for seat, own in ((row, xs), (column, ys)))
    payoffs = np.einsum("ti,ij,tj->t", xs, A, ys) - f + g
    close = partial(pytest.approx, abs=1e-8 * result.payoff_scale)
    paid = result.payoff_shift + result.payoff_scale * np.array(result.row.learner.rewards)
    assert [*paid, result.mean_payoff] == close([*payoffs, payoffs.mean()])
    upper = np.array([best(row, A @ y)[0] for y in ys]) + g
    lower = -np.array([best(column, -x @ A)[0] for x in xs]) - f
    scores = result.trace[["gap", "mean_gap", "value_lower", "value_upper"]].to_numpy()
    assert scores == close(np.c_[upper - lower, upper - lower, lower, upper])
    most, least = best(row, A @ ys.mean(0))[0], -best(column, -xs.mean(0) @ A)[0]
    average = most + cost_of(column, ys.mean(0)) - least + cost_of(row, xs.mean(0))
    regrets = [(most + g - payoffs).sum(), (payoffs - least + f).sum()]
    assert [result.average_gap, result.row_regret, result.column_regret] == close(
        [average, *regrets]
    )


def test_replicas_pay_and_score_each_games_own_costs():
    games = {t: saddle.Game(np.eye(2), {"cost": {"entropy": t}}) for t in (1, 2)}
    sweeps = [saddle.sweep(games, "one-point", rounds=50, seeds=2, replicas=n) for n in (1, 4)]
    assert saddle.load(sweeps[1].folder / sweeps[1].summary["folder"][0]).replicas > 1
    assert sweeps[0].traces.equals(sweeps[1].traces)


@pytest.mark.parametrize(
    ("name", "value", "strategy"),
    [("preferences.toml", 0.5, [0.5, 0.25, 0.25]), ("robust_portfolio.toml", 1.25, [0.5, 0.5])],
)
def test_the_examples_have_their_values_and_show_their_costs(name, value, strategy):
    result = solve(EXAMPLES / name)
    assert value - 1e-4 < result.value_lower <= value <= result.value_upper < value + 1e-4
    assert actions(result) == pytest.approx(strategy * 2, abs=1e-3)
    page = (result.folder / "report.html").read_text()
    assert all(result.row.cost in text for text in (describe(EXAMPLES / name), repr(result), page))


@pytest.mark.parametrize(
    ("keys", "saying"),
    [
        ({"cost": {"quadratic": [[1, 2], [2, 1]]}}, "quadratic: the cost is not convex.* -1"),
        ({"cost": {"quadratic": [1, -1]}}, "quadratic: the cost is not convex"),
        ({"cost": {"quadratic": [[1, 1], [0, 1]]}}, "quadratic: .* symmetric"),
        ({"cost": {"quadratic": np.eye(3)}}, "quadratic: the list has 3 rows"),
        ({"cost": {"linear": [1, 2, 3]}}, "linear: the list has 3 entries"),
        ({"cost": {"linear": [1, np.nan]}}, "linear"),
        ({"cost": {"entropy": -1}}, "entropy: .* concave"),
        ({"set": "ball", "cost": {"entropy": 1}}, "entropy: .* this set is a ball"),
        ({"cost": {"entropy": 1, "quadratic": 1}}, "entropy: with a quadratic"),
        ({"cost": {"entropy": 1, "reference": [0.5, 0.6]}}, "reference: .* adds up to 1.1"),
        ({"cost": {"entropy": 1, "reference": [1, 0]}}, "reference: .* above 0"),
        ({"cost": {"reference": [0.5, 0.5]}}, "reference: this belongs to an entropy"),
    ],
)
def test_a_bad_cost_is_refused_by_its_key(keys, saying):
    with pytest.raises(ValueError, match=rf"^column\.cost\.{saying}"):
        saddle.match(saddle.Game(np.eye(2), column=keys), out="out")
    assert not Path("out").exists()


def test_a_gambit_file_brings_its_own_sets():
    with pytest.raises(ValueError, match='unknown key "set"'):
        saddle.match(saddle.Game(EXAMPLES / "kuhn.efg", {"set": "ball"}))
    game = saddle.Game(EXAMPLES / "kuhn.efg", {"cost": {"linear": [3] + [0] * 12}})
    result = saddle.sweep(game, "turns", until_gap=1e-5).summary
    assert result["value_lower"][0] == pytest.approx(-3 - 1 / 18, abs=1e-5)


@pytest.mark.parametrize("weight", [1, 1e-7])
def test_a_gradient_rule_that_chooses_its_probe_gets_the_secant_of_that_length(weight):
    class Listener(saddle.GradientLearner):
        probe = weight

        def __init__(self, setting): ...

        def propose(self):
            return [0.25, 0.75]

        def observe(self, gradient):
            self.slope = gradient[0] - gradient[1]

    game = saddle.Game(np.eye(2), {"cost": {"entropy": 1}})
    result = saddle.match(game, Listener, partial(Steady, rounds=10**9), steps=1, rewards="raw")
    # Toward either vertex, the whole secant of the entropy is the same.
    assert result.row.learner.slope == pytest.approx(np.log(3) * (weight < 1), abs=1e-5)


def test_on_a_ball_the_constant_that_costs_add_is_no_part_of_the_gradient():
    class Listener(saddle.GradientLearner):
        def __init__(self, setting): ...

        def propose(self):
            return [0.25, 0.5]

        def observe(self, gradient):
            self.gradient = gradient

    keys = {"set": "ball", "center": [0.1, 0.2], "cost": {"linear": [1, 2]}}
    result = saddle.match(
        saddle.Game(np.eye(2), keys, keys), Listener, Listener, steps=1, rewards="raw"
    )
    assert result.row.learner.gradient == pytest.approx([0.25 - 1, 0.5 - 2], abs=1e-8)
