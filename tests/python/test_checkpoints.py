"""Scoring only some rounds changes neither the play nor the scores of those rounds."""

import json
import re
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import saddle
from learners import Ascent

MATRIX = np.random.default_rng(4).normal(size=(4, 3))
BALL = {"set": "ball", "cost": {"quadratic": 0.5}}
# These do not depend on the rounds between two rows.
EXACT = ["mean_gap", "average_gap", "row_regret", "column_regret"]
SLOW_ASCENT = partial(Ascent, start=1.0, step=0.01)


@pytest.mark.parametrize(
    ("learner", "keys", "length"),
    [
        ("exp3", {}, {"rounds": 3333, "noise": 0.1}),
        ("one-point", BALL, {"rounds": 3333}),
        ("oftrl", {}, {"rounds": 10**6 + 1}),
        ("oftrl", {}, {"rounds": 1e12, "tally_from": 0}),
        (SLOW_ASCENT, BALL, {"steps": 777}),
    ],
)
def test_scores_at_checkpoints_equal_those_of_full_scoring(learner, keys, length):
    game = saddle.Game(MATRIX, keys, keys)
    full, sparse = (
        saddle.match(game, learner, learner, seed=1, checkpoints=n, **length) for n in (None, 10)
    )
    rows, all_rows = (result.trace.set_index("round") for result in (sparse, full))
    assert len(rows) < len(all_rows) / 4
    assert rows.index[-1] == all_rows.index[-1]
    for name in [*EXACT, "mean_payoff"]:
        assert rows[name].tolist() == pytest.approx(
            all_rows.loc[rows.index, name].tolist(), rel=1e-9, abs=1e-12
        ), name
    assert sparse.row.action.tolist() == full.row.action.tolist()
    assert (rows["gap"] <= all_rows.loc[rows.index, "gap"] + 1e-12).all()


def test_the_gap_is_that_of_the_pair_played_at_the_checkpoint():
    result = saddle.match(MATRIX, SLOW_ASCENT, SLOW_ASCENT, steps=1000, checkpoints=2)
    assert result.trace["step"].tolist() == [1, 3, 10, 31, 100, 316, 1000]
    x, y = (result.path.filter(like=seat).to_numpy() for seat in ("row_", "column_"))
    gaps = (y @ MATRIX.T).max(axis=1) - (x @ MATRIX).min(axis=1)
    assert result.trace["gap"].tolist() == pytest.approx(gaps.tolist(), abs=1e-12)


def test_one_lucky_pair_at_a_checkpoint_does_not_meet_until_gap():
    """The strategies are still far from the pure equilibrium, which they often draw."""
    options = {"seeds": 20, "rounds": 10**4, "until_gap": 0.01, "checkpoints": 10}
    sweep = saddle.sweep([[0, 1], [-1, 0]], "exp3:eta=0.01", **options)
    assert sweep.summary["rounds"].tolist() == [10**4] * 20


def test_a_sweeps_report_has_no_points_between_checkpoints():
    saddle.sweep(MATRIX, "exp3", seeds=3, rounds=1000, checkpoints=1, out="out")
    page = Path("out/report.html").read_text()
    assert json.loads(re.search(r'"round":(\[.*?\])', page)[1]) == [1, 10, 100, 1000]


@pytest.mark.parametrize("count", [0, 3, 200, 2.5])
def test_the_count_must_divide_100(count):
    with pytest.raises(ValueError, match=r"^checkpoints: .* should be one of 1, 2, 4, 5, 10"):
        saddle.match(MATRIX, rounds=9, checkpoints=count)


MOSTLY_SCORES = """
import sys, numpy as np, saddle

class ListsManyActions(saddle.Learner):
    # Each message costs 100 linear programs, which outweigh the rest on any machine.
    def __init__(self, setting):
        self.random = setting.random

    def propose(self):
        print("proposes", file=sys.stderr, flush=True)
        return saddle.Plan.in_order(self.random.uniform(-0.01, 0.01, (100, 20)), range(100))

    def observe(self, tally):
        pass

cuts = np.random.default_rng(0).normal(size=(80, 20))
keys = {"set": "polytope", "a_ub": cuts, "b_ub": np.ones(80), "lower": -1, "upper": 1}
game = saddle.Game(np.eye(20), keys, keys)
saddle.match(game, ListsManyActions, ListsManyActions, time_limit=120, progress=False)
"""


def test_a_match_that_mostly_scores_names_the_option_once(spawn):
    """The match goes on until the note comes, so the machine's speed does not matter."""
    script = spawn(sys.executable, "-c", MOSTLY_SCORES)
    assert any("the option checkpoints" in line for line in script.stderr)
    later = [script.stderr.readline() for _ in range(6)]
    assert all(later)
    assert "checkpoints" not in "".join(later)
