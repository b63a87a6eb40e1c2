"""GradientLearner and raw rewards, against plain NumPy loops."""

import runpy
import sys
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import brentq

import saddle
from harness import EXAMPLES, SADDLE, match, python, run
from learners import Steady

ETA = 0.05


def onto_plane(point, upper, total):
    """The nearest point of [0, upper]ⁿ whose coordinates add up to `total`."""
    level = brentq(lambda t: (point - t).clip(0, upper).sum() - total, -99, 99, xtol=1e-16)
    return (point - level).clip(0, upper)


SETS = {
    "simplex": ({}, partial(onto_plane, upper=1, total=1)),
    "ball": ({"set": "ball", "radius": 2}, lambda x: x / max(1, np.linalg.norm(x) / 2)),
    "polytope": (
        {"set": "polytope", "a_eq": [[1] * 4], "b_eq": [2], "lower": 0, "upper": 0.8},
        partial(onto_plane, upper=0.8, total=2),
    ),
}


class Optimistic(saddle.GradientLearner):
    def __init__(self, setting, probe=1.0):
        self.project, self.probe = setting.action_set.project, probe
        self.x, self.last, self.points = self.project([1, 0.5, 0, 0]), 0, []

    def propose(self):
        self.points.append(self.x)
        return self.x

    def observe(self, gradient):
        self.x, self.last = self.project(self.x + ETA * (2 * gradient - self.last)), gradient


@pytest.mark.parametrize(("kind", "probe"), [*((kind, 1) for kind in SETS), ("ball", 0.01)])
def test_optimistic_ascent_follows_a_numpy_loop(kind, probe):
    (keys, project), matrix = SETS[kind], np.random.default_rng(1).normal(1, 2, (4, 4))
    rule = partial(Optimistic, probe=probe)
    result = saddle.match(saddle.Game(matrix, keys, keys), rule, rule, steps=1000, rewards="raw")
    x = y = project(np.array([1, 0.5, 0, 0]))
    g = h = 0
    points = []
    for _ in range(1000):
        points.append([*x, *y])
        (g, h), (old_g, old_h) = (matrix @ y, -x @ matrix), (g, h)
        x, y = project(x + ETA * (2 * g - old_g)), project(y + ETA * (2 * h - old_h))
    played = np.hstack([result.row.learner.points, result.column.learner.points])
    assert np.abs(played - points).max() < 1e-9
    assert (result.steps, result.trace["step"].iloc[-1], result.caveat) == (1000, 1000, None)
    assert result.trace["step"][:40].tolist() == list(range(1, 41))
    assert [*result.row.action, *result.column.action] == played[-1].tolist()
    assert (result.path.filter(regex="_") == played[result.path["step"] - 1]).all(axis=None)
    payoffs = np.einsum("ti,ij,tj->t", played[:, :4], matrix, played[:, 4:])
    assert result.mean_payoff == pytest.approx(payoffs.mean(), abs=1e-6)
    if kind == "simplex":
        regret = (matrix @ played[:, 4:].sum(0)).max() - payoffs.sum()
        assert result.row_regret == pytest.approx(regret, abs=1e-3)


REGRET_MATCHING = """
import numpy as np, saddle
class RegretMatching(saddle.GradientLearner):
    def __init__(self, setting):
        self.decisions = setting.action_set.decisions
        self.regrets = np.zeros(setting.action_set.dimension)
    def propose(self):
        self.odds, x = np.ones(len(self.regrets)), np.ones(len(self.regrets))
        for parent, actions in self.decisions:
            positive = self.regrets[actions].clip(0) + 1e-3
            self.odds[actions] = positive / positive.sum()
            x[actions] = x[parent] * self.odds[actions]
        return x
    def observe(self, gradient):
        for parent, actions in reversed(self.decisions):
            value = self.odds[actions] @ gradient[actions]
            self.regrets[actions] += gradient[actions] - value
            gradient[parent] += value
saddle.main(RegretMatching)
"""


def kuhn_by_the_rules(steps):
    """Each information set's last probability of betting or calling, by card."""
    regrets = np.zeros((4, 3, 2))  # At the start, after a check, after a bet, after both.
    for _ in range(steps):
        odds = regrets.clip(0) + 1e-3
        opens, bluffs, calls, answers = odds = odds / odds.sum(2, keepdims=True)
        values = np.zeros_like(regrets)
        for mine, theirs in np.argwhere(1 - np.eye(3)):
            wins = np.sign(mine - theirs)
            raised = np.array([-1, 2 * wins])
            checked, bet = np.array([wins, answers[mine] @ raised]), np.array([1, 2 * wins])
            values[0, mine] += np.array([bluffs[theirs] @ checked, calls[theirs] @ bet]) / 6
            values[1, theirs] -= opens[mine, 0] * checked / 6
            values[2, theirs] -= opens[mine, 1] * bet / 6
            values[3, mine] += bluffs[theirs, 1] * raised / 6
        regrets += values - (odds * values).sum(2, keepdims=True)
    return odds[:, :, 1]


def test_regret_matching_on_kuhn_poker_follows_a_numpy_loop(python_client):
    Path("rule.py").write_text(REGRET_MATCHING)
    seats = [
        word for seat in ("row", "column") for word in (f"--{seat}-command", python("rule.py"))
    ]
    result = match("out", EXAMPLES / "kuhn.efg", *seats, "--steps", 1000, "--rewards", "raw")
    expected = kuhn_by_the_rules(1000)
    for seat, sets in (("row", [0, 3]), ("column", [1, 2])):
        odds = [each["probabilities"][1] for each in result[seat]["behavior"]]
        assert sorted(odds) == pytest.approx(sorted(expected[sets].ravel()), abs=1e-9)


class Listener(saddle.GradientLearner):
    def __init__(self, setting, probe=1.0, point=(0.5, 0.5)):
        self.probe, self.point, self.heard = probe, point, []

    def propose(self):
        return self.point

    def observe(self, gradient):
        self.heard.append(gradient)


@pytest.mark.parametrize("weight", [1, 0.25])
def test_noise_gives_the_gradient_the_stated_mean_and_variance(weight):
    steps, sigma, rule = 4000, 0.3, partial(Listener, probe=weight)
    options = {"steps": steps, "noise": sigma, "rewards": "raw", "seed": 1}
    result = saddle.match([[3, -1], [-2, 1]], rule, rule, **options)
    errors = np.array(result.row.learner.heard) - [1, -0.5]
    covariance = sigma**2 * (np.eye(2) + (1 - weight) ** 2) / weight**2
    assert np.abs(errors.mean(0)).max() < 5 * np.sqrt(covariance.max() / steps)
    assert np.abs(np.cov(errors.T) - covariance).max() < 5 * covariance.max() * np.sqrt(2 / steps)


@pytest.mark.parametrize("opponent", ["fixed", partial(Steady, rounds=10**9)])
def test_an_opponent_that_holds_still_gives_exact_gradients(opponent):
    result = saddle.match([[3, -1], [-2, 1]], opponent, Listener, steps=3, tally_from=0)
    # The payoffs are 0.5 and 0, less the shift of 0.5, over the scale of 2.5.
    assert result.column.learner.heard == [pytest.approx([0, 0.2])] * 3


@pytest.mark.parametrize(
    ("rule", "options", "kind", "saying"),
    [
        (partial(Listener, point=[1, 1]), {}, saddle.PlayError, "at step 1: action 0 lies outside"),
        (
            partial(Listener, point=[1]),
            {},
            ValueError,
            r"at step 1: the point has the shape \(1,\)",
        ),
        (partial(Listener, point=None), {}, TypeError, "returned NoneType"),
        (partial(Listener, probe=0), {}, ValueError, "probe is 0"),
        (Listener, {"rounds": 5}, ValueError, "steps and rounds both"),
        (Listener, {"tally_from": "never"}, ValueError, "tally_from never"),
        (Listener, {"rewards": "raw", "feedback": "bernoulli"}, ValueError, "a size of 2"),
    ],
)
def test_a_slip_is_an_error(rule, options, kind, saying):
    with pytest.raises(kind, match=saying):
        saddle.match(2 * np.eye(2), rule, "fixed", steps=2, **options)


def test_raw_rewards_are_the_payoffs_to_the_bit_and_summaries_say_when_they_are_not(warned):
    game, seats = [[0.1, 7], [1000.3, -2]], (partial(Steady, action=[1, 0], rounds=1),) * 2
    raw, scaled = (saddle.match(game, *seats, rounds=1, rewards=kind) for kind in ("raw", "scaled"))
    assert (raw.row.learner.means, raw.column.learner.means) == ([0.1], [-0.1])
    assert (raw.payoff_shift, raw.payoff_scale, raw.mean_payoff) == (0, 1, 0.1)
    assert [raw.gap, scaled.gap] == pytest.approx([1000.2] * 2)
    assert "rewards" not in repr(raw)
    assert "(payoff - 499.15) / 501.15" in repr(scaled)
    assert not warned()
    for kind in ("raw", "scaled"):
        sweep = saddle.sweep(game, ["exp3", "fixed"], rounds=9, rewards=kind, out=kind)
        said = run(SADDLE, "sweep", f"{kind}/inputs/plan.toml", "--out", kind).stdout
        assert {"shifted or scaled" in text for text in (repr(sweep), said)} == {kind == "scaled"}
    assert warned().count("assumes rewards in [-1, 1]") == 1
    assert "(payoff - " in run(SADDLE, "match", EXAMPLES / "penalty.csv", "--rounds", 1).stdout


@pytest.mark.parametrize(("shift", "size"), [(1e4, 1), (0, 1e-6)])
def test_raw_rewards_loosen_no_score(shift, size):
    game, rule = shift + size * np.array([[1, -1], [-1, 1]]), partial(Listener, probe=1e-8)
    result = saddle.match(game, rule, rule, steps=1, rewards="raw")
    assert result.payoff_spread == size
    assert 0.99e-8 * size < result.gap < 2.6e-7 * size


def test_raw_coins_have_the_payoff_as_their_mean():
    options = {"rounds": 10**6, "rewards": "raw", "feedback": "bernoulli"}
    result = saddle.match([[0.25]], partial(Steady, rounds=10**6), "fixed", **options)
    assert result.row.learner.means == [pytest.approx(0.25, abs=5e-3)]


def test_the_example_draws_one_rule_circling_and_the_other_converging(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["optimism.py", "optimism.svg"])
    names = runpy.run_path(str(EXAMPLES / "optimism.py"), run_name="__main__")
    plain, optimistic = (line.get_ydata() for line in names["axes"].lines)
    assert plain[-50:].max() > 10 * plain[0]
    assert abs(optimistic[-1]) < 1e-12
    assert "<svg" in Path("optimism.svg").read_text()
    assert len(plt.get_fignums()) == 1
