"""One outlying payoff stalls no learner, or the result says so."""

import re
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import EXAMPLES, SHARED, needs_shared


@pytest.mark.parametrize(
    ("game", "leaf"),
    [
        (EXAMPLES / "kuhn.efg", 1),
        (EXAMPLES / "kuhn.efg", 19),
        pytest.param(SHARED / "leduc_poker.efg", 777, marks=needs_shared),
    ],
)
def test_turns_solves_poker_with_one_ruinous_leaf(game, leaf):
    lines = game.read_text().splitlines()
    leaves = [number for number, line in enumerate(lines) if re.match(r"\s*t ", line)]
    lines[leaves[leaf]] = 't "" 999999 "" { -10000, 10000 }'
    Path("ruin.efg").write_text("\n".join(lines))
    result = saddle.match("ruin.efg", "turns", "turns", until_gap=1e-3, rounds=1e10, seed=1)
    assert (result.ending, result.payoff_scale > 5000) == ("gap", True)


def test_a_gap_that_has_stalled_beside_an_outlier_gets_a_note():
    rates = np.random.default_rng(0).uniform(30, 70, (9, 9))
    plain = saddle.match(rates, "fixed", "fixed", rounds=1e9, tally_from=0)
    rates[0, 1] *= 100
    stalled = saddle.match(rates, "fixed", "fixed", rounds=1e9, tally_from=0)
    solved = saddle.match(rates, "batched", "batched", rounds=1e18, tally_from=0, seed=1)
    assert "the gap has stalled" in stalled.caveat
    assert plain.caveat is solved.caveat is None


def test_a_few_steps_are_too_short_to_have_stalled():
    matrix = [[1, -1, 0], [-1, 1, 0.5], [0, -0.5, -200]]
    short, long = (saddle.match(matrix, "fixed", "fixed", steps=n).caveat for n in (20, 1e4))
    assert "the gap has stalled" in long
    assert short is None
