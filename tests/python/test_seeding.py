"""Every source of randomness in a learner's process follows from its seat's seed."""

import random
import sys
from functools import partial
from pathlib import Path
from random import seed as seed_python

import numpy as np
import pytest
import scipy.stats

import saddle
from learners import Steady

# ruff: noqa: NPY002, PLC0415

PENNIES = [[1, -1], [-1, 1]]
RNG, TWISTER, OLD = np.random.default_rng(0), random.Random(0), np.random.RandomState(0)
UNIFORM, PLAIN = np.random.uniform, random.random
SEQUENCE = np.random.SeedSequence(5)


class Draws(Steady):
    """Plays whatever each source of randomness gives."""

    def __init__(self, setting, given):
        super().__init__(setting)
        np.random.seed(0)
        self.given, self.typed = given, np.random.default_rng(1)
        self.fresh = np.random.default_rng()
        self.drawn = [[self.fresh.random(), random.Random().random()]]

    def propose(self):
        self.drawn.append(
            [
                *(np.random.rand(), UNIFORM(), random.random(), PLAIN()),
                *(scipy.stats.uniform.rvs(), RNG.random(), TWISTER.random(), OLD.rand()),
                *(self.given.random(), self.typed.random(), self.fresh.random()),
                *(np.random.default_rng().random(), RNG.spawn(1)[0].random()),
            ]
        )
        return saddle.Plan.hold([self.drawn[-1][0], 1 - self.drawn[-1][0]])


def test_one_seed_repeats_every_source_of_randomness_and_the_seats_share_none():
    def draws(seed, debug=None):
        learner = partial(Draws, given=np.random.default_rng())
        result = saddle.match(PENNIES, learner, learner, rounds=200, seed=seed, debug=debug)
        return [np.concatenate(seat.learner.drawn) for seat in (result.row, result.column)]

    first = draws(1)
    RNG.random()
    before = RNG.bit_generator.state, random.getstate(), np.random.default_rng(1).random()
    assert np.array_equal(draws(1), first)
    assert np.array_equal(draws(1, "row"), first)
    assert (RNG.bit_generator.state, random.getstate(), np.random.default_rng(1).random()) == before
    everything = np.concatenate([*first, *draws(2)])
    assert len(set(everything)) == len(everything)
    assert abs(np.corrcoef(first)[0, 1]) < 5 / np.sqrt(len(first[0]))


class Asks(Steady):
    """Calls each function twice in its first round."""

    def __init__(self, setting, functions):
        super().__init__(setting, rounds=1)
        self.functions = functions

    def observe(self, tally):
        self.answers = np.array([[float(each()) for each in self.functions] for _ in range(2)])


def answers(functions, seed):
    learner = partial(Asks, functions=functions)
    result = saddle.match(PENNIES, learner, learner, rounds=1, seed=seed)
    return np.array([result.row.learner.answers, result.column.learner.answers])


def from_jax():
    import jax

    return jax.random.uniform(jax.random.key(0)) + jax.random.uniform(jax.random.PRNGKey(1))


def from_gymnasium():
    import gymnasium

    return gymnasium.spaces.Box(0, 1, (), seed=0).sample()


FIXED = [
    lambda: np.random.default_rng(0).random(),
    lambda: np.random.default_rng([1, 2]).random(),
    lambda: np.random.Generator(np.random.Philox(np.int64(3))).random(),
    lambda: np.random.default_rng(np.random.SeedSequence(4).spawn(2)[1]).random(),
    lambda: np.random.default_rng(SEQUENCE).random(),
    lambda: np.random.RandomState(0).rand(),
    lambda: np.random.RandomState([1, 2]).rand(),
    lambda: np.random.seed(1) or np.random.rand(),
    lambda: scipy.stats.norm.rvs(random_state=0),
    lambda: random.Random("word").random(),
    lambda: random.seed(0) or random.random(),
    lambda: seed_python(1) or random.random(),
    from_gymnasium,
    from_jax,
]


def test_a_fixed_seed_gives_one_stream_in_a_seat_and_another_in_each_other():
    first, again, other = (answers(FIXED, seed) for seed in (1, 1, 2))
    assert np.array_equal(first[:, 0], first[:, 1])
    assert np.array_equal(first, again)
    for drawn in np.concatenate([first[:, 0], other[:, 0]]).T:
        assert len(set(drawn)) == 4


def test_generators_that_are_alike_in_the_caller_stay_alike():
    twins = [np.random.default_rng(7).random, np.random.default_rng(7).random]
    drawn = answers([*twins, np.random.default_rng(8).random], 1)
    assert np.array_equal(drawn[..., 0], drawn[..., 1])
    assert len(set(drawn[..., 1:].flat)) == 8


def test_what_the_caller_or_an_import_draws_stays_and_a_state_keeps_its_stream(monkeypatch):
    Path("late.py").write_text(
        "import numpy as np\nnp.random.seed(0)\nRNG = np.random.default_rng(0)\nX = RNG.random()"
    )
    monkeypatch.syspath_prepend(".")
    state = np.random.default_rng(0).bit_generator.state

    def kept():
        generator = np.random.default_rng()
        generator.bit_generator.state = state
        return generator.random()

    def late(name):
        import late

        return {"drawn": late.X, "own": late.RNG.random(), "global": np.random.rand()}[name]

    drawn = answers([kept, *(partial(late, name) for name in ("drawn", "own", "global"))], 1)
    assert set(drawn[..., :2].flat) == {np.random.default_rng(0).random()}
    assert len(set(drawn[..., 2:].flat)) == 8


TORCH = """
import random

class Generator:
    def __init__(self): self.seed = 0
    def manual_seed(self, seed): self.seed = seed; return self
    def get_state(self): return self.seed
    def set_state(self, seed): self.seed = seed

default_generator = Generator()

def manual_seed(seed): return default_generator.manual_seed(seed)
"""


def test_pytorch_is_seeded_even_if_the_learner_is_the_first_to_import_it(monkeypatch):
    Path("lib/site-packages").mkdir(parents=True)
    Path("lib/site-packages/torch.py").write_text(TORCH)
    monkeypatch.syspath_prepend("lib/site-packages")

    def seed_of(way):
        import torch

        assert isinstance(torch.default_generator, torch.Generator)
        return way(torch).seed

    ways = [
        lambda torch: torch.default_generator,
        lambda torch: torch.manual_seed(0),
        lambda torch: torch.Generator(),
        lambda torch: torch.Generator().manual_seed(1),
    ]
    first, again = (answers([partial(seed_of, way) for way in ways], 1)[:, 0] for _ in range(2))
    assert np.array_equal(first, again)
    assert len(set(first.flat)) == 8


COIN = """
import numpy as np, saddle

RNG = np.random.default_rng(0)

class Coin(saddle.EnvLearner):
    def run(self, env):
        env.reset(seed=0)
        while True:
            env.step((env.np_random.integers(2) + RNG.integers(2)) % 2)

saddle.main(Coin)
"""


@pytest.mark.usefixtures("python_client")
@pytest.mark.parametrize("is_installed", [False, True])
def test_two_programs_with_fixed_seeds_toss_independent_coins(is_installed):
    Path("coin.py").write_text(COIN)
    if is_installed:
        Path("site-packages").mkdir()
        library = COIN.replace("saddle.main(Coin)", "").replace("env.np_random.integers(2)", "0")
        Path("site-packages/coins.py").write_text(library)
        start = "import os, sys, saddle; sys.path.append(os.path.abspath('site-packages'))"
        Path("coin.py").write_text(f"{start}\nimport coins\nsaddle.main(coins.Coin)")
    coin = {"command": f"{sys.executable} coin.py"}
    assert abs(saddle.match(PENNIES, coin, coin, rounds=900, seed=1).mean_payoff) < 5 / 30


def test_a_key_of_jax_in_a_module_is_mixed_too(monkeypatch):
    Path("keyed.py").write_text("import jax\nKEY = jax.random.key(0)\nOLD = jax.random.PRNGKey(0)")
    monkeypatch.syspath_prepend(".")

    def draw(name):
        import jax
        import keyed

        return jax.random.uniform(getattr(keyed, name))

    row, column = answers([partial(draw, "KEY"), partial(draw, "OLD")], 1)
    assert len(set(row.flat)) == len(set(column.flat)) == 1
    assert row[0, 0] != column[0, 0]
