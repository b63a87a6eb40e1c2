"""A gradient rule gets the probe, the opponent and the length that suit it, or is refused."""

import sys
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import SADDLE, run

MATRIX = [[3, -1], [-2, 1]]
INTERVAL = {"set": "box", "lower": 0, "upper": 1, "dimension": 1}


class Optimistic(saddle.GradientLearner):
    def __init__(self, setting):
        self.set, self.last = setting.action_set, 0
        self.x = self.set.project(np.zeros(self.set.dimension))

    def propose(self):
        return self.x

    def observe(self, gradient):
        self.x = self.set.project(self.x + 0.1 * (2 * gradient - self.last))
        self.last = gradient


def shaped(x, y):
    u, v = x[:, 0] - 0.3, y[:, 0] - 0.6
    return v**2 - u**2 + u * v


def test_the_default_probe_finds_the_equilibrium_of_a_function_and_of_a_cost():
    result = saddle.match(saddle.Game(shaped, INTERVAL, INTERVAL), Optimistic, steps=300)
    assert [*result.row.action, *result.column.action] == pytest.approx([0.3, 0.6], abs=1e-6)
    seat = {"cost": {"quadratic": 4}}
    result = saddle.match(saddle.Game(MATRIX, seat, seat), Optimistic, steps=900)
    # With x = (p, 1 - p) and y = (q, 1 - q), both derivatives vanish at:
    right = np.linalg.solve([[-8, 7], [7, 8]], [-2, 7])
    assert [result.row.action[0], result.column.action[0]] == pytest.approx(right, abs=1e-5)


def test_noise_on_a_curved_game_needs_a_chosen_probe():
    class Chosen(Optimistic):
        probe = 1.0

    game = saddle.Game(shaped, INTERVAL, INTERVAL)
    with pytest.raises(ValueError, match="Optimistic needs a probe of your choice"):
        saddle.match(game, Optimistic, steps=3, noise=0.1)
    assert saddle.match(game, Chosen, steps=3, noise=0.1).steps == 3


def test_a_function_with_too_few_digits_for_the_probe_is_refused():
    class Long(Optimistic):
        probe = 1e-3

    game = saddle.Game(lambda x, y: shaped(x, y).astype(np.float32), INTERVAL, INTERVAL)
    with pytest.raises(ValueError, match=r"too few digits .* larger probe"):
        saddle.match(game, Optimistic, steps=300)
    assert saddle.match(game, Long, steps=300).row.action == pytest.approx([0.3], abs=2e-3)


@pytest.mark.parametrize("seat", ["row", "column"])
def test_a_rule_that_is_given_no_opponent_plays_itself(seat):
    result = saddle.match(MATRIX, **{seat: Optimistic}, until_gap=1e-4)
    assert result.row.player == result.column.player == "Optimistic"
    assert result.row.action == pytest.approx([3 / 7, 4 / 7], abs=1e-4)


def test_so_does_a_program_on_the_command_line():
    Path("rule.py").write_text(
        "import saddle\n"
        "class Rule(saddle.GradientLearner):\n"
        "    def propose(self): return [0.25, 0.75]\n"
        "    def observe(self, gradient): pass\n"
        "saddle.main(Rule)"
    )
    np.save("game.npy", MATRIX)
    command = f"{sys.executable} rule.py"
    run(SADDLE, "match", "game.npy", "--row-command", command, "--steps", 2, "--out", "m")
    assert saddle.load("m").column.action.tolist() == [0.25, 0.75]


class Switches(saddle.Learner):
    def propose(self):
        self.share = getattr(self, "share", 1) / 2
        return saddle.Plan.hold([self.share, 1 - self.share], 100)

    def observe(self, tally):
        pass


@pytest.mark.parametrize(
    ("row", "column", "length", "said"),
    [
        (Optimistic, Optimistic, {"rounds": 1000}, "Give steps in place of rounds"),
        ("exp3", "exp3", {"steps": 1000}, "Give rounds in place of steps"),
        (Optimistic, "oftrl", {"steps": 5}, "column player changes its action within a step"),
        ("exp3", Optimistic, {}, "row player changes its action within a step"),
        (Optimistic, Switches, {"steps": 5}, "column player changes its action within a step"),
    ],
)
def test_a_length_or_an_opponent_that_does_not_fit_is_refused(row, column, length, said):
    with pytest.raises(ValueError, match=said):
        saddle.match(MATRIX, row, column, **length)
    with pytest.raises(ValueError, match=said):
        saddle.sweep(MATRIX, pairs=[(row, column)], seeds=2, **length)
