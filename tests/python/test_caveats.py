"""A result says when its figures may mislead, and how much; otherwise it says nothing."""

import re
from functools import partial

import numpy as np
import pytest

import saddle
from harness import EXAMPLES


class Listener(saddle.GradientLearner):
    def __init__(self, setting, x=None, probe=1):
        own = setting.action_set
        self.x = own.project(np.zeros(own.dimension)) if x is None else np.array(x)
        self.probe, self.gradients = probe, []

    def propose(self):
        return self.x

    def observe(self, gradient):
        self.gradients.append(gradient)


def listen(keys, x=None, probe=1, steps=2, **options):
    """The gradients that the row player measures in x·y, and the caveat."""
    seat = partial(Listener, x=x, probe=probe)
    game = saddle.Game(np.eye(2), keys, keys)
    result = saddle.match(game, seat, seat, steps=steps, rewards="raw", seed=1, **options)
    return np.array(result.row.learner.gradients), result.caveat


def size_in(caveat, words):
    return float(re.search(rf"{words} ([\d.e+-]*\d)", caveat)[1])


def box(width, **keys):
    return {"set": "box", "lower": -width, "upper": width, **keys}


@pytest.mark.parametrize(
    ("keys", "probe"), [({"cost": {"entropy": 0.1}}, 1e-8), (box(200), 1), (box(1e-3), 0.5)]
)
def test_noise_that_the_probes_magnify_or_shrink_is_reported_with_its_size(keys, probe):
    gradients, caveat = listen(keys, probe=probe, steps=400, noise=0.1)
    assert size_in(caveat, "deviation of") == pytest.approx(gradients.std(axis=0).mean(), rel=0.35)


@pytest.mark.parametrize("keys", [{}, {"set": "ball"}, box(1), {"set": "budget", "total": 1}])
def test_noise_that_reaches_the_gradient_as_it_is_needs_no_caveat(keys):
    assert listen(keys, noise=0.1)[1] is None


def test_a_caveat_is_a_warning_at_the_line_of_the_call():
    seat = partial(Listener, probe=0.01)
    for play in (saddle.match, saddle.sweep):
        with pytest.warns(saddle.SaddleWarning, match="gradients have noise") as caught:
            play([[1, 0], [0, 1]], seat, steps=2, noise=0.1)
        assert [each.filename for each in caught] == [__file__]


def test_a_small_probe_on_a_tree_needs_no_caveat():
    class Uniform(Listener):
        def __init__(self, setting):
            tree = setting.action_set
            odds = [np.full(len(each.actions), 0.5) for each in tree.decisions]
            super().__init__(setting, tree.from_behavior(odds), 1e-8)

    game = saddle.Game(EXAMPLES / "kuhn.efg", {"cost": {"entropy": 0.1}})
    assert saddle.match(game, Uniform, Uniform, steps=2).caveat is None


def test_a_sum_of_many_equal_terms_has_no_outliers():
    matrix = (np.fliplr(np.eye(100)) - np.fliplr(np.eye(100, k=1))) / 4
    game = saddle.Game(matrix, box(200), box(200))
    seat = partial(Listener, x=np.linspace(-200, 200, 100))
    assert saddle.match(game, seat, seat, steps=300).caveat is None


def test_a_slightly_perturbed_game_has_no_outliers():
    cycle = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]])
    matrix = cycle + 1e-6 * np.random.default_rng(0).normal(size=(3, 3))
    assert saddle.match(matrix, "exp3", "exp3", rounds=1000, seed=1).caveat is None


def test_raw_payoffs_too_small_to_move_a_learner_are_reported():
    tiny = np.array([[3, -1], [-2, 1]]) * 1e-9
    seats = ["batched-sampled"] * 2
    result = saddle.match(tiny, *seats, rounds=1e12, tally_from=0, rewards="raw")
    assert "vary by only 5e-09" in result.caveat
    assert saddle.match(tiny, *seats, rounds=1e12, tally_from=0).caveat is None


def test_raw_rewards_that_are_large_and_barely_vary_are_warned_of_for_both_reasons():
    game = 100 + np.array([[3, -1], [-2, 1]]) / 1000
    with pytest.warns(saddle.SaddleWarning) as caught:
        saddle.match(game, "exp3", "exp3", rewards="raw", rounds=100, seed=1)
    said = " ".join(str(each.message) for each in caught)
    assert "may reach a size of 100" in said
    assert "may barely move" in said
