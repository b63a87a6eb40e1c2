"""Games from OpenSpiel, judged by OpenSpiel."""

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import exploitability

import saddle
from harness import EXAMPLES
from learners import Arbitrary

GOOFSPIEL = "goofspiel(num_cards=4,imp_info=True,points_order=descending)"


@pytest.mark.parametrize(
    "name",
    [
        "kuhn_poker",
        "leduc_poker",
        GOOFSPIEL,
        f"turn_based_simultaneous_game(game={GOOFSPIEL})",
        "goofspiel(num_cards=3)",
        "matrix_brps",
        "nim(pile_sizes=1;2;2)",
    ],
)
def test_openspiels_nashconv_of_the_policy_is_the_mean_gap(name):
    game = pyspiel.load_game(name)
    result = saddle.match(game, Arbitrary, Arbitrary, rounds=10, seed=1, out="out")
    assert result.mean_gap > 0.01
    assert exploitability.nash_conv(game, result.policy()) == pytest.approx(
        result.mean_gap, abs=1e-9
    )
    if game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS:
        game = pyspiel.convert_to_turn_based(game)
    stored = saddle.load("out").policy()
    assert pyspiel.nash_conv(game, stored) == pytest.approx(result.mean_gap, abs=1e-9)


@pytest.mark.parametrize("name", ["leduc_poker", "liars_dice(dice_sides=4)", GOOFSPIEL])
def test_turns_solves_a_tree_as_openspiel_judges_it(name):
    game = pyspiel.load_game(name)
    result = saddle.match(game, "turns", "turns", until_gap=1e-3, rounds=1e9)
    assert exploitability.nash_conv(game, result.policy()) <= result.gap <= 1e-3


def test_kuhn_poker_has_its_value_and_its_labels():
    result = saddle.match(pyspiel.load_game("kuhn_poker"), "turns", "turns")
    assert result.value_lower == pytest.approx(-1 / 18, abs=1e-5)
    assert {"0: Pass", "2pb: Bet"} < set(result.row.labels)
    # Kuhn (1950): the second player calls a bet with the middle card one time in three.
    assert result.policy().to_tabular().policy_for_key("1b")[1] == pytest.approx(1 / 3, abs=1e-4)


def test_a_game_whose_payoffs_add_up_to_another_constant():
    wins = np.array([[0.2, 0.9], [0.8, 0.4]])
    game = pyspiel.create_matrix_game(wins, 1 - wins)
    result = saddle.match(game, "turns", "turns")
    assert result.value_lower == pytest.approx((0.08 - 0.72) / (0.6 - 1.7), abs=1e-5)
    assert result.policy()(game.new_initial_state(), 0)[0] == pytest.approx(4 / 11, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("chess", "too large"),
        ("goofspiel", "too large"),
        ("connect_four", "too large"),
        ("kuhn_poker(players=3)", "3 players"),
        ("matrix_pd", "not constant-sum"),
        ("liars_dice_ir", "imperfect recall"),
        ("negotiation", "only samples its chance moves"),
    ],
)
def test_a_game_that_cannot_be_played_is_refused_with_the_cause(name, said):
    with pytest.raises(ValueError, match=said):
        saddle.match(pyspiel.load_game(name))


def test_a_game_from_elsewhere_has_no_policy():
    with pytest.raises(ValueError, match="OpenSpiel"):
        saddle.match(EXAMPLES / "kuhn.efg", rounds=10).policy()
