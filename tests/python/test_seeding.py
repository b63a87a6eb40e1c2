"""Every source of randomness in a learner's process follows from its seat's seed."""

import random
from functools import partial

import numpy as np
import pytest
import scipy.stats

import saddle
from learners import Steady

PENNIES = [[1, -1], [-1, 1]]
RNG, TWISTER, OLD = np.random.default_rng(0), random.Random(0), np.random.RandomState(0)
UNIFORM, PLAIN = np.random.uniform, random.random


class Draws(Steady):
    """Plays whatever each source of randomness gives."""

    def __init__(self, setting, given):
        super().__init__(setting)
        np.random.seed(0)  # noqa: NPY002
        self.given, self.typed, self.fresh = (
            given,
            np.random.default_rng(1),
            np.random.default_rng(),
        )
        self.drawn = [[self.fresh.random(), random.Random().random()]]

    def propose(self):
        self.drawn.append(
            [
                *(np.random.rand(), UNIFORM(), random.random(), PLAIN()),  # noqa: NPY002
                *(scipy.stats.uniform.rvs(), RNG.random(), TWISTER.random(), OLD.rand()),
                *(self.given.random(), self.typed.random(), self.fresh.random()),
                *(np.random.default_rng().random(), RNG.spawn(1)[0].random()),
            ]
        )
        return saddle.Plan.hold([self.drawn[-1][0], 1 - self.drawn[-1][0]])


def test_one_seed_repeats_every_source_of_randomness_and_the_seats_share_none(capsys):
    def draws(seed, debug=None):
        learner = partial(Draws, given=np.random.default_rng(2))
        result = saddle.match(PENNIES, learner, learner, rounds=200, seed=seed, debug=debug)
        return [np.concatenate(seat.learner.drawn) for seat in (result.row, result.column)]

    first = draws(1)
    said = capsys.readouterr().err
    assert all(f"generator {name} " in said for name in ("RNG", "TWISTER", "OLD", "self.typed"))
    assert "self.fresh" not in said
    RNG.random()
    before = RNG.bit_generator.state, random.getstate()
    assert np.array_equal(draws(1), first)
    assert np.array_equal(draws(1, "row"), first)
    assert (RNG.bit_generator.state, random.getstate()) == before
    everything = np.concatenate([*first, *draws(2)])
    assert len(set(everything)) == len(everything)
    assert abs(np.corrcoef(first)[0, 1]) < 5 / np.sqrt(len(first[0]))


def test_a_generator_that_is_made_first_and_given_a_fixed_seed_later_is_seeded_too(capsys):
    class Late(Steady):
        def __init__(self, setting):
            super().__init__(setting)
            self.twister = random.Random()
            self.twister.seed(0)

        def propose(self):
            return saddle.Plan.hold([share := self.twister.random(), 1 - share])

    result = saddle.match(PENNIES, Late, Late, rounds=1)
    assert result.row.action[0] != result.column.action[0]
    assert "generator self.twister was given a seed" in capsys.readouterr().err


class Starts(saddle.GradientLearner):
    """Draws its start from a generator that it makes, and then never moves."""

    def __init__(self, setting, make):
        setting.random.random()
        self.random = make(setting)
        self.x = (self.random or np.random).dirichlet([1, 1])

    def propose(self):
        return self.x

    def observe(self, gradient):
        pass


@pytest.mark.parametrize(
    ("make", "fixed"),
    [
        (lambda setting: np.random.default_rng(0), "self.random"),
        (lambda setting: np.random.default_rng(20240101), "self.random"),
        (lambda setting: np.random.RandomState(0), "self.random"),
        (lambda setting: np.random.seed(0), "np.random"),  # noqa: NPY002
        (lambda setting: np.random.default_rng(setting.random.integers(10**5)), None),
        (lambda setting: np.random.RandomState(setting.random.integers(2**32)), None),
        (lambda setting: np.random.default_rng(), None),
    ],
)
def test_a_fixed_seed_gets_true_notes_and_any_other_gets_none(make, fixed, capsys):
    sweep = saddle.sweep(PENNIES, {"mine": partial(Starts, make=make)}, seeds=3, steps=2)
    said = capsys.readouterr().err
    assert sweep.summary["mean_gap"].nunique() == (1 if fixed else 3)
    if fixed:
        assert "all 3 repeats of mine on matrix are the same match" in said
        assert f"generator {fixed} was given a seed in __init__" in said
    else:
        assert "note" not in said
