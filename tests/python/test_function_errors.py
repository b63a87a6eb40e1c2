"""Payoff functions that fail. No player is blamed, and the trace so far is kept."""

import os
import time
from functools import partial

import numpy as np
import pytest

import saddle
from harness import result, trace

LINE = {"set": "box", "dimension": 1, "lower": 0, "upper": 1}


class Climbs(saddle.Learner):
    """Plays t / 100 in round t."""

    def __init__(self, setting):
        self.round = 0

    def propose(self):
        self.round += 1
        return saddle.Plan.hold([self.round / 100], 1)

    def observe(self, tally):
        pass


def raises(x):
    raise ZeroDivisionError("in the simulator")


FAULTS = {
    "raises": (raises, ZeroDivisionError, "in the simulator"),
    "hangs": (lambda x: time.sleep(600), saddle.PlayError, r"(?s)no answer.*x = .*in <lambda>"),
    "dies": (lambda x: os.kill(os.getpid(), 9), saddle.PlayError, r"x = \(0\.07\)"),
    "nan": (lambda x: x[:, 0] * np.nan, saddle.PlayError, r"NaN at x = \(0\.07\), y = \(1\)"),
    "infinite": (lambda x: x[:, 0] * np.inf, saddle.PlayError, r"inf at x = \(0\.07\)"),
    "shape": (lambda x: x.sum(), ValueError, r"should have the shape"),
    "none": (lambda x: None, ValueError, "returned None"),
    "complex": (lambda x: x[:, 0] * 1j, TypeError, "real numbers"),
    "two players": (lambda x: (x[:, 0], x[:, 0]), saddle.PlayError, "for each player in one call"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_ends_the_match_with_its_cause(name):
    fault, kind, words = FAULTS[name]

    def payoff(x, y):
        return fault(x) if x[0, 0] == 0.07 else x[:, 0] - y[:, 0]

    with pytest.raises(kind, match=words) as caught:
        saddle.match(
            saddle.Game(payoff, LINE, LINE),
            Climbs,
            "fixed:corner=1",
            rounds=50,
            checkpoints=100,
            timeout=3,
            out="out",
        )
    stored = result("out")
    assert (stored["status"], stored["ending"]) == ("interrupted", "payoff-failed")
    assert stored["forfeited_by"] is None
    assert [row["mean_payoff"] for row in trace("out")] == pytest.approx(
        [(t + 1) / 200 - 1 for t in range(1, 7)]
    )
    if name == "raises":
        assert "in raises" in str(caught.value.__cause__)


@pytest.mark.parametrize(
    "payoff",
    [
        lambda x, y: x[:, 0] + np.random.default_rng().normal(0, 1e-4, len(x)),
        lambda x, y: x[:, 0] - x[:, 0].mean(),
    ],
    ids=["random", "across rows"],
)
def test_two_answers_for_one_pair_are_refused(payoff):
    with pytest.raises(saddle.PlayError, match=r"two answers, .* for x = .*the option noise"):
        saddle.match(saddle.Game(payoff, LINE, LINE), "batched", "batched", rounds=1e6)


def test_single_precision_is_not_taken_for_two_answers():
    matrix = np.random.default_rng(0).normal(size=(9, 7)).astype(np.float32)

    def payoff(x, y):
        return ((x.astype(np.float32) @ matrix) * y.astype(np.float32)).sum(axis=1)

    game = saddle.Game(payoff, {"dimension": 9}, {"dimension": 7}, payoff_bound=4)
    done = saddle.match(game, "batched", "batched", rounds=1e6, seed=1)
    true_gap = (matrix @ done.column.action).max() - (done.row.action @ matrix).min()
    assert true_gap <= done.mean_gap <= true_gap + 0.01


@pytest.mark.parametrize(
    "spoil",
    [
        *(partial(np.round, decimals=decimals) for decimals in (2, 4, 5, 8)),
        np.float16,
        lambda payoffs: [float(f"{each:.3g}") for each in payoffs],
        lambda payoffs: payoffs + 1e10,
        lambda payoffs: payoffs + 1e12 - 1e12,
    ],
)
def test_a_payoff_with_few_correct_digits_never_gets_too_low_a_gap(spoil):
    def payoff(x, y):
        return spoil((x @ [[1, -1 / 3], [-2 / 3, 1 / 3]] * y).sum(axis=1))

    game = saddle.Game(payoff, {"dimension": 2}, {"dimension": 2})
    done = saddle.match(game, "fixed", "fixed", rounds=10)
    centre, corners = np.full((2, 2), 0.5), np.eye(2)
    gain = np.max(payoff(corners, centre)) - np.min(payoff(centre, corners))
    assert done.gap >= float(gain) - 1e-9
    assert done.gap <= 1.01 / 3 or "few correct digits" in done.caveat


@pytest.mark.parametrize("payoff", [lambda x, y: x @ np.eye(3) @ y, lambda x, y: float(x @ y.T)])
def test_a_function_of_one_pair_is_told_of_the_rows(payoff):
    game = saddle.Game(payoff, {"dimension": 3}, {"dimension": 3})
    with pytest.raises((ValueError, TypeError)) as caught:
        saddle.match(game, rounds=10)
    assert "a row for each pair" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    "payoff",
    [
        lambda x, y: ((y - 0.5) ** 2 - (x - 0.25) ** 2).squeeze(),
        lambda x, y: (-((x - 0.25) ** 2).squeeze(), -((y - 0.5) ** 2).squeeze()),
        np.vectorize(lambda x, y: (y[0] - 0.5) ** 2 - (x[0] - 0.25) ** 2, signature="(n),(m)->()"),
    ],
)
def test_a_call_with_one_pair_may_be_answered_with_one_number(payoff):
    done = saddle.match(saddle.Game(payoff, LINE, LINE))
    assert [*done.row.action, *done.column.action] == pytest.approx([0.25, 0.5], abs=1e-6)


def test_a_replica_whose_payoff_is_nan_ends_alone():
    class Spread(saddle.VectorLearner):
        def __init__(self, setting):
            self.points = np.linspace(0, 1, setting.replicas)[:, None]

        def propose(self):
            return saddle.VectorPlan.hold(self.points)

        def observe(self, rewards, choices):
            pass

    game = saddle.Game(lambda x, y: np.where(x[:, 0] == 1, np.nan, x[:, 0]), LINE, LINE)
    with pytest.raises(saddle.PlayError, match=r"NaN at x = \(1\)"):
        saddle.sweep(game, pairs=[(Spread, "fixed")], seeds=3, rounds=20, out="out")
    assert saddle.load("out").summary.ending.tolist() == ["rounds", "rounds", "payoff-failed"]


def test_a_payoff_past_the_stated_bound_ends_the_match():
    game = saddle.Game(lambda x, y: (0 * x[:, 0], 10 * x[:, 0]), LINE, LINE, payoff_bound=1.05)
    with pytest.raises((ValueError, saddle.PlayError), match="payoff_bound"):
        saddle.match(game, Climbs, "fixed:corner=1", rounds=50, out="out")
    assert (result("out")["ending"], result("out")["rounds"]) == ("payoff-bound", 10)


@pytest.mark.parametrize(
    ("row", "words"),
    [({}, "needs the dimension"), ({"dimension": 2, "cost": {"entropy": 1}}, "cost")],
)
def test_a_set_that_a_function_game_cannot_have_is_refused(row, words):
    with pytest.raises(ValueError, match=words):
        saddle.match(saddle.Game(lambda x, y: x[:, 0], row, LINE), rounds=1)
