"""The clients correct the rounding errors of single precision, and nothing more."""

import re
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import EXAMPLES, match, python, release_only
from sample_sets import SETS

pytestmark = release_only
MIXED_UNITS = (
    "set = 'polytope'\nlower = 0\na_eq = [[3e7, 7e-9, 1.1]]\nb_eq = 1",
    "set = 'hull'\nvertices = [[1e-9, 0, 0.3], [0, 3e9, 0.1], [1e-9, 1e9, 0.7]]",
)
# Corners and their means, in single precision: most are just outside a flat or curved set.
SINGLE = """
import numpy as np, saddle
class Single(saddle.Learner):
    def __init__(self, setting): self.set, self.random = setting.action_set, setting.random
    def propose(self):
        directions = self.random.normal(size=(4, self.set.dimension))
        corners = np.array([self.set.maximize(d) for d in directions])
        exact = np.r_[corners, self.random.dirichlet(np.ones(4), 4) @ corners]
        weights = self.random.dirichlet(np.ones(8))
        np.save("mean", weights @ exact)
        np.save("sizes", np.abs(exact).max(0))
        return saddle.Plan.draw(exact.astype(np.float32), weights.astype(np.float32), 3)
    def observe(self, tally): pass
saddle.main(Single)
"""


def game_of(lines):
    Path("g.toml").write_text(f"matrix = [[1, 0], [0, 1], [1, 1]]\n[row]\n{lines}")
    return "g.toml"


@pytest.mark.parametrize("lines", [*SETS, *MIXED_UNITS, None])
def test_single_precision_is_made_legal_and_barely_moved(python_client, lines):
    Path("learner.py").write_text(SINGLE)
    game = EXAMPLES / "kuhn.efg" if lines is None else game_of(lines)
    outcome = match("out", game, "--row-command", python("learner.py"), "--rounds", 60, "--seed", 1)
    moved = np.abs(outcome["row"]["action"] - np.load("mean.npy"))
    assert (moved <= 1e-5 * np.where(sizes := np.load("sizes.npy"), sizes, 1)).all()


@pytest.mark.parametrize(
    ("lines", "action", "said"),
    [
        ("", [0.5, 0.5, 1e-4], "sum(x) is 1.0001, above 1 by 0.0001"),
        ("", [1.25, -0.25, 0], "x[1] is -0.25, below 0 by 0.25"),
        (SETS[1], [0, 0, 3.001], "x[2] is 3.001, above 3 by 0.001"),
        (SETS[4], [1, 0.75, -2], "the norm of x - center is 0.75, above 0.5 by 0.25"),
        (SETS[10], [1, 1, 0.5], "a_eq[0]·x is 2.5, above 2 by 0.5"),
        (MIXED_UNITS[0], [-1e-10, 0, 1 / 1.1], "x[0] is -1e-10, below 0 by 1e-10"),
    ],
)
def test_a_real_miss_is_refused_with_its_constraint_and_its_size(
    python_client, lines, action, said
):
    Path("learner.py").write_text(f"""
import saddle
class Off(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return saddle.Plan.hold({action})
    def observe(self, tally): pass
saddle.main(Off)
""")
    outcome = match("out", game_of(lines), "--row-command", python("learner.py"), status=3)
    assert outcome["ending"] == "bad-block"
    assert said in outcome["reason"]
    assert "project(x)" in outcome["reason"]


def test_weights_are_mended_or_refused_where_the_plan_is_made():
    rounded = np.full(3, 1 / 3, np.float32)
    assert saddle.Plan.draw(np.eye(3), rounded).weights == pytest.approx([1 / 3] * 3, abs=1e-16)
    assert saddle.Plan.draw(np.eye(2), [1, -1e-8]).weights.tolist() == [1, 0]
    for weights, said in (([0.5, 0.501], "misses by 0.001"), ([1.5, -0.5], "one is -0.5")):
        with pytest.raises(ValueError, match=re.escape(said)):
            saddle.Plan.draw(np.eye(2), weights)
