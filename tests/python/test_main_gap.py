"""One gap speaks for a match: in stopping, in summaries, in figures and in the slope."""

import itertools
import shlex
from functools import partial

import numpy as np
import pytest

import saddle
from harness import BIN, run

MATRIX = [[3, -1], [-2, 1]]
DISCS = saddle.Game(np.eye(2), {"set": "ball"}, {"set": "ball"})


class Optimistic(saddle.GradientLearner):
    def __init__(self, setting):
        self.set, self.x, self.last = setting.action_set, np.full(2, 0.5), 0

    def propose(self):
        return self.x

    def observe(self, gradient):
        self.x = self.set.project(self.x + 0.2 * (2 * gradient - self.last))
        self.last = gradient.copy()


@pytest.mark.parametrize(
    ("learner", "matrix", "options", "stops"),
    [
        ("exp3", [[1, 2], [0, 3]], {"until_gap": 1e-6, "rounds": 5000}, False),
        ("batched-sampled", MATRIX, {"until_gap": 1e-3, "tally_from": 0}, True),
        (Optimistic, MATRIX, {"until_gap": 1e-3, "time_limit": 30}, True),
    ],
)
def test_a_match_stops_if_and_only_if_its_strategies_meet_the_target(
    learner, matrix, options, stops
):
    result = saddle.match(matrix, learner, learner, seed=1, **options)
    assert (result.ending == "gap") == (result.mean_gap <= options["until_gap"]) == stops
    assert result.options["watch"] == result.slope_of == "mean_gap"
    assert repr(result).index("  mean_gap") < repr(result).index("  gap")


def test_the_default_figure_shows_the_true_rate():
    class Shrinking(saddle.VectorLearner):
        def __init__(self, setting):
            self.setting, self.round = setting, 0

        def propose(self):
            self.round += 1
            noise = self.setting.random.normal(size=(self.setting.replicas, 2))
            return saddle.VectorPlan.hold(0.1 * noise * self.round**-0.25)

        def observe(self, rewards, choices):
            pass

    x, y = saddle.sweep(DISCS, [Shrinking], seeds=10, rounds=1e4).plot().lines[0].get_data()
    assert np.polyfit(np.log(x[x >= 100]), np.log(y[x >= 100]), 1)[0] == pytest.approx(
        -0.25, abs=0.03
    )


@pytest.mark.parametrize(
    ("length", "tally_from"), [(1, "never"), (10, "never"), (10**5, "never"), (10**5, 0)]
)
def test_typical_gap_does_not_depend_on_the_length_of_a_plan(length, tally_from):
    class Jitter(saddle.Learner):
        def __init__(self, setting, rounds):
            self.rounds = rounds

        def propose(self):
            return saddle.Plan.draw([[1, 0], [-0.25, 0]], [0.2, 0.8], self.rounds)

        def observe(self, tally):
            pass

    seat = partial(Jitter, rounds=length)
    trace = saddle.match(DISCS, seat, seat, rounds=2e4, tally_from=tally_from, seed=1).trace
    # The gap is |x| + |y|.
    expected = np.exp(np.log([2, 1.25, 0.5]) @ [0.04, 0.32, 0.64])
    assert trace["typical_gap"].tail(30).mean() == pytest.approx(expected, rel=0.03)


def test_the_stored_command_repeats_a_match_that_the_clock_ended():
    first = saddle.match(MATRIX, "exp3", "exp3", time_limit=0.5, out="first")
    program, *arguments = shlex.split(first.command)
    run(BIN / program, *arguments, "--out", "second")
    assert saddle.load("second").trace.equals(first.trace)


def test_a_notebook_shows_a_tournament_as_its_table():
    players = {f"player {i}": f"fixed:corner={i % 2 + 1}" for i in range(5)}
    sweep = saddle.sweep(MATRIX, players, pairs=itertools.product(players, repeat=2), rounds=1)
    assert "<table" in sweep._repr_html_()
    assert "<img" not in sweep._repr_html_()
