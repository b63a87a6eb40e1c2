"""With no option, a match takes the learner that suits it, and ends at the equilibrium."""

from functools import partial

import numpy as np
import pytest

import saddle
from function_games import FITTED, HELD_OUT, Solved, box, cournot, jamming, kelly, quartic
from learners import Steady

MATRIX = np.array([[3, -1], [-2, 1]])
EQUILIBRIUM = [3 / 7, 4 / 7, 2 / 7, 5 / 7]
LINE = box([0], [1])


def actions(result):
    return np.r_[result.row.action, result.column.action]


def duopoly(x, y):
    price = 1 - x - y
    return (x * (price - 0.1))[:, 0], (y * (price - 0.4))[:, 0]


@pytest.mark.parametrize("family", FITTED + HELD_OUT)
def test_the_default_call_finds_the_equilibrium(family):
    solved = Solved(family, seed=7)
    result = saddle.match(solved.game)
    assert solved.error(result) < 1e-3
    assert (result.evaluations or 0) < 50_000


@pytest.mark.long
@pytest.mark.parametrize("family", FITTED + HELD_OUT)
def test_so_it_does_with_noise(family):
    solved = Solved(family, seed=7)
    result = saddle.match(solved.game, noise=solved.variation() / 10, tally_from=0, seed=1)
    assert solved.error(result) < 5e-3


@pytest.mark.parametrize("family", [jamming, quartic])
def test_a_long_match_stays_converged(family):
    game, *_ = family(7)
    trace = saddle.match(game, rounds=1e12, checkpoints=100).trace
    assert trace[trace["round"] > 1e6].mean_gap.max() < 1e-5 * trace.mean_gap[0]


@pytest.mark.parametrize("learner", ["turns", "batched"])
@pytest.mark.parametrize("family", [jamming, cournot, kelly, quartic])
def test_a_players_unit_of_payoff_does_not_change_the_play(learner, family):
    game, *_ = family(3)
    function, sets = game._given, [game._keys[seat] for seat in ("row", "column")]

    def play(units):
        def payoffs(x, y):
            paid = function(x, y)
            return tuple(units[:, None] * (paid if isinstance(paid, tuple) else (paid, -paid)))

        scaled = saddle.Game(payoffs, *sets)
        return saddle.match(scaled, learner, learner, rounds=1e6, seed=1).path

    powers = np.random.default_rng(len(family.__name__)).integers(10, 60, 2)
    usual = play(np.ones(2))
    assert usual.equals(play(2.0 ** np.array([powers[0], 0])))
    assert usual.equals(play(2.0 ** np.array([0, -powers[1]])))


@pytest.mark.parametrize("learner", ["turns", "batched"])
@pytest.mark.parametrize(
    ("game", "rewards"),
    [
        (MATRIX * 1e-9, "raw"),
        (MATRIX * 1e8, "raw"),
        (MATRIX + 1e6, "raw"),
        (saddle.Game(MATRIX, payoff_bound=1e6), "scaled"),
    ],
)
def test_a_matrix_may_have_any_unit_offset_or_bound(learner, game, rewards):
    result = saddle.match(game, learner, learner, rewards=rewards, tally_from=0, seed=1)
    assert actions(result) == pytest.approx(EQUILIBRIUM, abs=1e-5)


@pytest.mark.parametrize(
    ("game", "options", "learner", "has_papers_rate"),
    [
        (MATRIX, {}, "oftrl", True),
        (saddle.Game(MATRIX, {"cost": {"linear": [1, 0]}}), {}, "oftrl", True),
        (saddle.Game(MATRIX, {"set": "ball", "cost": {"linear": [1, 0]}}), {}, "turns", False),
        (saddle.Game(MATRIX, {}, {"cost": {"entropy": 1}}), {}, "turns", False),
        (saddle.Game(duopoly, LINE, LINE), {}, "turns", False),
        (MATRIX, {"rewards": "raw"}, "turns", False),
        (MATRIX, {"noise": 0.1}, "batched", False),
        (MATRIX, {"feedback": "bernoulli"}, "batched", False),
    ],
)
def test_each_seat_that_is_not_given_gets_the_learner_that_suits(
    game, options, learner, has_papers_rate
):
    both = saddle.match(game, rounds=100, **options)
    assert (both.row.player, both.column.player) == (learner, learner)
    assert f"Saddle chose {learner} for both seats" in repr(both)
    assert both.papers_rate_applies == has_papers_rate
    one = saddle.match(game, "fixed", rounds=100, **options)
    assert (one.row.player, one.column.player) == ("fixed", learner)
    assert f"Saddle chose {learner} for the column seat" in repr(one)


def test_the_papers_rate_is_only_for_the_papers_learner_and_games():
    class oftrl(Steady):  # noqa: N801
        pass

    costly = saddle.Game(MATRIX, {"cost": {"entropy": 1}})
    assert not saddle.match(MATRIX, oftrl, oftrl, rounds=10).papers_rate_applies
    assert not saddle.match(costly, "oftrl", "oftrl", rounds=10).papers_rate_applies


def test_the_summary_says_whether_the_default_target_was_reached():
    slow = saddle.match(MATRIX, tally_from=0)
    assert "not reached; the learner turns" in repr(slow)
    assert slow.caveat is None
    assert "was reached" in repr(saddle.match(MATRIX, "turns", "turns"))
    assert saddle.match(MATRIX, "turns", "turns", until_gap=1e-3).defaults == []


def test_a_choice_of_saddles_that_fails_gets_a_caveat():
    # Far from a pure equilibrium for ever, as there is none.
    game = saddle.Game(lambda x, y: ((x - y) ** 2)[:, 0], LINE, LINE)
    assert "far from the default target" in saddle.match(game).caveat


def test_neither_a_huge_payoff_nor_a_loose_bound_loosens_the_default_target():
    huge = np.r_[MATRIX, [[-1e6, 5]]]
    sets = {"dimension": 3}, {"dimension": 2}
    for game in (
        huge,
        saddle.Game(MATRIX, payoff_bound=1e6),
        saddle.Game(lambda x, y: (x @ huge * y).sum(axis=1), *sets),
        saddle.Game(duopoly, LINE, LINE, payoff_bound=1e9),
    ):
        assert saddle.match(game, "fixed", "fixed", tally_from=0).options["until_gap"] < 1e-5


def test_a_wide_box_does_not_end_the_match_early():
    wide = box([0], [1e4])
    result = saddle.match(saddle.Game(duopoly, wide, wide))
    assert actions(result) == pytest.approx([0.4, 0.1], abs=1e-2)


@pytest.mark.parametrize("upper", [40, 100])
def test_nor_does_a_steep_payoff_whose_gap_stays_true(upper):
    line = box([-10], [upper])
    game = saddle.Game(lambda x, y: (x - np.exp(x) + np.exp(y) - 2 * y)[:, 0], line, line)
    result = saddle.match(game)
    assert actions(result) == pytest.approx([0, np.log(2)], abs=1e-3)
    assert result.mean_gap < 0.01


@pytest.mark.parametrize("learner", ["oftrl", "one-point"])
def test_a_learner_that_needs_unit_rewards_is_stopped_at_the_first_payoff_beyond(learner):
    game = saddle.Game(lambda x, y: (x[:, 0] / 2, 100 * y[:, 0] + 2), LINE, LINE)
    play = partial(saddle.match, game, rounds=1000, seed=1)
    with pytest.raises(ValueError, match=rf"column player, {learner}, needs .* payoff_bound"):
        play("turns", learner)
    assert "assumes rewards in [-1, 1]" in play("turns", learner, rewards="raw").caveat
    # The row player's own payoffs stay in the range, and noise does not count.
    assert play(learner, "turns", noise=5).status == "finished"
