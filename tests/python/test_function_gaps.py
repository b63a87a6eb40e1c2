"""The gap of a function is checked against real deviations, and its evaluations are counted."""

import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import saddle
from function_games import box
from learners import Ascent, Steady

TASTES = np.random.default_rng(1).uniform(size=1000)


def hold(game, x, y):
    seats = (partial(Steady, action=np.array(action, float)) for action in (x, y))
    return saddle.match(game, *seats, rounds=100)


# Each has the maximum 0 at 0.75 in every coordinate, and hides its slope from a short difference.
BLIND = {
    "single precision": lambda x: (1e4 - ((x - 0.75) ** 2).sum(axis=1)).astype(np.float32) - 1e4,
    "rounded actions": lambda x: -((np.round(x, 2) - 0.75) ** 2).sum(axis=1),
    "rounded term": lambda x: -np.round(((x - 0.75) ** 2).sum(axis=1), 3),
    "far origin": lambda x: -((x + 1e13 - 1e13 - 0.75) ** 2).sum(axis=1),
}


@pytest.mark.parametrize("dimension", [1, 6])
@pytest.mark.parametrize("name", BLIND)
def test_a_slope_that_differences_miss_is_found(name, dimension):
    own = BLIND[name]
    game = saddle.Game(
        lambda x, y: own(x) + (y[:, 0] - 0.5) ** 2,
        box([0] * dimension, [1] * dimension),
        box([0], [1]),
    )
    x = np.linspace(0.21, 0.9, dimension)
    trace = hold(game, x, [0.5]).trace
    gain = -own(x[None])[0]
    assert (trace[["gap", "mean_gap", "average_gap"]] > 0.95 * gain).all(axis=None)
    assert not (trace.value_upper < -0.05 * gain).any()


def test_an_interval_far_from_the_origin_keeps_its_first_order_gap():
    start = 1.7e9
    game = saddle.Game(
        lambda x, y: (y**2 - (x - start - 0.75) ** 2)[:, 0],
        box([start], [start + 1]),
        box([-1], [1]),
    )
    result = hold(game, [start + 0.5], [0])
    assert result.mean_gap == pytest.approx(0.25, rel=0.01)
    assert result.value_lower <= 0 <= result.value_upper


def test_a_simulation_does_not_end_at_a_false_equilibrium():
    def profits(x, y):
        share = (0.5 + (y - x) / 0.6 > TASTES).mean(axis=1)
        return x[:, 0] * share, y[:, 0] * (1 - share)

    prices = box([0], [1])
    result = saddle.match(saddle.Game(profits, prices, prices), until_gap=1e-4, rounds=2e4)
    grid = np.linspace(0, 1, 1001)[:, None]
    x, y = result.row.action + 0 * grid, result.column.action + 0 * grid
    gain = profits(grid, y)[0].max() + profits(x, grid)[1].max() - np.sum(profits(x[:1], y[:1]))
    assert result.mean_gap >= 0.95 * gain


def test_a_distant_peak_replaces_the_gap_and_voids_the_bounds(browse):
    def payoff(x, y):
        return (np.exp(-((x - 0.8) ** 2) / 0.002) - x**2 / 2 + y**2)[:, 0]

    line = box([-1], [1])
    result = saddle.match(saddle.Game(payoff, line, line), until_gap=1e-6, rounds=1e4)
    grid = np.linspace(-1, 1, 20_001)[:, None]
    assert result.mean_gap == pytest.approx(payoff(grid, 0 * grid).max(), rel=0.01)
    assert (result.ending, result.value_lower, result.value_upper) == ("rounds", None, None)
    assert result.trace[["value_lower", "value_upper"]].isna().all(axis=None)
    assert "row player's payoff is not concave" in result.caveat
    assert "not known" in browse(result.folder / "report.html").inner_text("main")


def test_a_search_that_the_time_limit_cuts_short_is_no_proof():
    log = Path("calls").absolute()

    def payoff(x, y):
        with log.open("a") as file:
            print(len(x), file=file)
        time.sleep(0.04 * len(x))
        return ((y - 0.5) ** 2 - (x - 0.5) ** 2 + np.exp(-(((x - 0.9) / 0.03) ** 2)))[:, 0]

    line = box([0], [1])
    result = saddle.match(saddle.Game(payoff, line, line), time_limit=0.5)
    assert np.loadtxt(log).max() < 60
    assert result.mean_gap is None or result.mean_gap > 0.5 or "searched" in result.caveat


class Wanders(saddle.VectorLearner):
    def __init__(self, setting):
        self.setting = setting

    def propose(self):
        return saddle.VectorPlan.hold(self.setting.random.dirichlet([1] * 3, self.setting.replicas))

    def observe(self, rewards, choices):
        pass


def logged_game():
    log = Path("calls").absolute()

    def payoff(x, y):
        with log.open("a") as file:
            print(len(x), file=file)
        return (x * y - x**2 + y**2).sum(axis=1)

    return saddle.Game(payoff, {"dimension": 3}, {"dimension": 3})


@pytest.mark.parametrize(
    ("learner", "length"),
    [("turns", {}), ("batched", {"rounds": 1e5}), (Ascent, {"steps": 20})],
)
def test_evaluations_are_the_pairs_that_the_function_was_asked_about(learner, length):
    result = saddle.match(logged_game(), learner, learner, **length)
    assert result.evaluations == np.loadtxt("calls").sum()
    assert result.options["checkpoints"] == 10


def test_replicas_are_scored_in_shared_calls():
    games = [logged_game(), np.eye(3)]
    summary = saddle.sweep(games, [Wanders], seeds=32, rounds=100).summary
    calls = np.loadtxt("calls")
    assert len(calls) < 2 * 100
    # Each replica counts the survey as its own: the first call, and its one repeated pair.
    assert summary.evaluations[:32].sum() == calls.sum() + 31 * (calls[0] + 1)
    assert summary.evaluations[32:].isna().all()
