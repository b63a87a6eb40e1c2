"""Probes toward corners, long waits and long set-ups."""

from pathlib import Path

import numpy as np
import pytest

from harness import (
    EXAMPLES,
    INPUTS,
    SADDLE,
    TURNS,
    brackets,
    match,
    python,
    release_only,
    result,
    run,
)
from wire import STREAMS, pb, sequence

# Against a still opponent, a gradient must foretell what any other action earns.
PROBER = """
import sys, numpy as np, saddle
class Prober(saddle.Learner):
    def __init__(self, setting):
        self.set, self.random, self.gradient = setting.action_set, setting.random, None
    def point(self):
        directions = self.random.normal(size=(3, self.set.dimension))
        return np.mean([self.set.maximize(d) for d in directions], axis=0)
    def propose(self):
        self.x = self.point()
        if self.gradient is not None:
            return saddle.Plan.hold(self.x)
        return saddle.Plan.probe(self.set, self.x, 1e-6, wait=int(float(sys.argv[1])))
    def observe(self, tally):
        assert (tally.counts == 1).all()
        if self.gradient is None:
            self.gradient = self.set.gradient(tally.means, 1e-6)
        else:
            print(abs(self.gradient @ self.x - tally.means[0]))
            self.gradient = None
saddle.main(Prober)
"""


@pytest.mark.parametrize(
    ("game", "wait", "tally_from"),
    [("kuhn.efg", 0, 0), ("kuhn.efg", 1e15, 0), ("kuhn.efg", 4e4, "never"), ("penalty.csv", 9, 0)],
)
def test_a_learner_s_probes_give_its_gradient(python_client, game, wait, tally_from):
    Path("prober.py").write_text(PROBER)
    seats = ("--row-command", python("prober.py", wait), "--column", "fixed")
    match(
        "out", EXAMPLES / game, *seats, "--rounds", int(5 * wait) + 100, "--tally-from", tally_from
    )
    errors = np.loadtxt("out/row.log")
    assert len(errors) >= 5
    assert errors.max() < 1e-8


def test_probes_on_a_set_without_corners_decline_it(python_client):
    Path("prober.py").write_text(PROBER)
    Path("g.toml").write_text("matrix = [[1, 0], [0, 1]]\nrow = {set = 'ball'}")
    done = run(SADDLE, "match", "g.toml", "--row-command", python("prober.py", 0), status=3)
    assert "only a simplex and a tree have corners; this set is a ball" in done.stderr


def test_a_banned_row_does_not_hold_turns_up():
    outcome = match("out", INPUTS / "one_big_penalty.csv", *TURNS, "--rounds", "1e5")
    assert outcome["gap"] < 0.01
    assert brackets(outcome, 2.5)


@release_only
def test_turns_plays_a_tall_matrix_that_oftrl_refuses():
    matrix = np.random.default_rng(1).uniform(-1, 1, (10_000, 100))
    np.save("tall.npy", matrix)
    outcome = match("out", "tall.npy", *TURNS, "--until-gap", 0.01)
    row, column = outcome["row"]["action"], outcome["column"]["action"]
    assert (matrix @ column).max() - (row @ matrix).min() - 1e-12 <= outcome["gap"] <= 0.01
    assert "turns plays one of any size" in run(SADDLE, "match", "tall.npy", status=2).stderr


@release_only
def test_a_long_set_up_shows_its_progress_and_does_not_forfeit():
    np.save("tall.npy", np.ones((2800, 2)))
    Path("g.toml").write_text(
        "matrix_file = 'tall.npy'\nrow = {set = 'budget', total = 9, upper = 1}"
    )
    done = run(SADDLE, "match", "g.toml", "--timeout", 2, "--time-limit", 4, "--out", "out")
    assert result("out")["ending"] == "time"
    assert "waiting for the row player: finding a basis, " in done.stderr


@pytest.mark.parametrize("transport", STREAMS)
def test_setting_up_cannot_hold_off_the_timeout_once_play_has_begun(referee, transport):
    served = referee()
    served.seat("row")
    stream = STREAMS[transport](served.address, served.token("column"))
    stream.read()
    setting_up = pb.PlayRequest(setting_up=pb.SettingUp(progress="soon")).SerializeToString()
    stream.write(setting_up)
    stream.send(sequence(0, [[1, 0, 0]], [0]))
    assert len(stream.read().rewards.rewards) == 1
    stream.write(setting_up)
    assert "SettingUp must come before the first block" in served.finish(status=3)["reason"]
