"""The reported slope is the rate at which the play converges."""

from functools import partial

import numpy as np
import pytest

import saddle

DISCS = saddle.Game(np.eye(2), {"set": "ball"}, {"set": "ball"})


class Shrinking(saddle.VectorLearner):
    def __init__(self, setting, rate):
        self.setting, self.rate, self.round = setting, rate, 0

    def propose(self):
        self.round += 1
        noise = self.setting.random.normal(size=(self.setting.replicas, 2))
        # The trace's later rows all fall on even rounds.
        size = 0.1 if self.round % 2 else 0.02
        return saddle.VectorPlan.hold(size * self.round**-self.rate * noise)

    def observe(self, rewards, choices):
        pass


def test_random_play_has_the_slope_at_which_it_shrinks():
    rates = [0, 0.25, 0.5]
    sweep = saddle.sweep(DISCS, [partial(Shrinking, rate=a) for a in rates], seeds=10, rounds=1e4)
    slopes = sweep.summary.groupby("rate")["slope"].median()
    assert slopes.tolist() == pytest.approx([-rate for rate in rates], abs=0.02)


def test_a_result_and_a_sweep_fit_the_same_slope_to_unevenly_spaced_rows():
    sweep = saddle.sweep(DISCS, [partial(Shrinking, rate=0.5)], rounds=300)
    assert sweep.summary["slope"][0] == pytest.approx(sweep.slopes()["slope"][0], abs=1e-6)


def test_draws_about_an_exact_mean_have_the_slope_of_their_radius():
    class Jitter(saddle.Learner):
        def __init__(self, setting):
            self.round = 1

        def propose(self):
            actions = self.round**-0.25 * np.array([[1, 0], [-0.25, 0]])
            return saddle.Plan.draw(actions, [0.2, 0.8], 10)

        def observe(self, tally):
            self.round += 10

    result = saddle.match(DISCS, Jitter, Jitter, rounds=1e4, seed=1)
    # The gap of a pair is |x| + |y|. The last row covers 23 plans of each player.
    starts = np.arange(9771, 10_000, 10)
    expected = np.exp(np.log([2, 1.25, 0.5]) @ [0.04, 0.32, 0.64] + np.log(starts**-0.25).mean())
    assert result.typical_gap == pytest.approx(expected, rel=0.15)  # Five standard errors.
    assert result.mean_gap == pytest.approx(0, abs=1e-15)
    assert result.slope == pytest.approx(-0.25, abs=0.03)
