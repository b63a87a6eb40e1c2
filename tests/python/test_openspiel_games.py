"""Each two-player constant-sum game that OpenSpiel can make small, judged by its algorithms."""

import numpy as np
import pyspiel
import pytest
from open_spiel.python import games  # noqa: F401 - it registers those written in Python
from open_spiel.python.algorithms import expected_game_score, exploitability

import saddle
from learners import Arbitrary

SMALL = [
    "battleship(board_width=2,board_height=2,ship_sizes=[1],ship_values=[1],num_shots=2)",
    "blotto(coins=4,fields=3)",
    "breakthrough(rows=3,columns=2)",
    "capture_the_flag(grid=a.b,horizon=2)",
    "checkers(rows=4,columns=2)",
    "chinese_checkers(max_moves=2)",
    "clobber(rows=2,columns=3)",
    "connect_four(rows=2,columns=3,x_in_row=2)",
    "coordinated_mp",
    "dark_hex(num_rows=2,num_cols=2)",
    "dots_and_boxes(num_rows=1,num_cols=1)",
    "go(board_size=2,max_game_length=4,komi=0.5)",
    "go_fish(ranks=2,suits=2,initial_cards=1)",
    "gomoku(size=2,connect=2)",
    "goofspiel(num_cards=3)",
    "goofspiel(num_cards=3,returns_type=point_difference,imp_info=True)",
    "goofspiel(num_cards=4,points_order=descending)",
    "havannah(board_size=2)",
    "hex(num_rows=2,num_cols=2,swap=True)",
    "kuhn_poker",
    "leduc_poker(suit_isomorphism=True)",
    "liars_dice(dice_sides=2)",
    "liars_dice_ir(dice_sides=2)",
    "lines_of_action(max_game_length=2)",
    "markov_soccer(grid=AO.B,horizon=3)",
    "matrix_brps",
    "matrix_mp",
    "matrix_rps",
    "matrix_rpsw",
    "misere(game=kuhn_poker())",
    "mnk(m=2,n=3,k=2)",
    "nim(pile_sizes=1;2;2)",
    "oshi_zumo(coins=3,size=1,horizon=3)",
    "oshi_zumo(coins=4,size=1,min_bid=1,alesia=True)",
    "oware(num_houses_per_player=2,num_seeds_per_house=1)",
    "pig(winscore=3,horizon=4,diceoutcomes=2)",
    "python_kuhn_poker",
    "python_liars_poker(hand_length=1,num_digits=2)",
    "repeated_game(stage_game=matrix_brps(),num_repetitions=2)",
    "repeated_game(stage_game=matrix_mp(),num_repetitions=3,recall=2)",
    "repeated_leduc_poker(num_hands=1,suit_isomorphism=True)",
    "start_at(game=tic_tac_toe(),history=4;0;8;2)",
    "turn_based_simultaneous_game(game=oshi_zumo(coins=2,size=1,horizon=2))",
    "universal_poker(numRanks=3,numSuits=1,stack=300 300)",
    "y(board_size=3)",
    "zerosum(game=turn_based_simultaneous_game(game=matrix_pd()))",
    "zerosum(game=tiny_hanabi())",
]


def best_response(state, player, policy):
    """Where a history is all that a player knows, or needs to."""
    if state.is_terminal():
        return state.returns()[player]
    if state.is_chance_node():
        return sum(
            p * best_response(state.child(a), player, policy) for a, p in state.chance_outcomes()
        )
    if state.current_player() == player:
        return max(best_response(state.child(a), player, policy) for a in state.legal_actions())
    odds = policy.action_probabilities(state, 1 - player).items()
    if not state.is_simultaneous_node():
        return sum(p * best_response(state.child(a), player, policy) for a, p in odds)

    def after(own, other):
        child = state.clone()
        child.apply_actions([other, own] if player else [own, other])
        return best_response(child, player, policy)

    return max(sum(p * after(own, a) for a, p in odds) for own in state.legal_actions(player))


def has_strings(game):
    try:
        game.new_initial_state().information_state_string(0)
    except pyspiel.SpielError:
        return game.get_type().provides_information_state_string
    return True


@pytest.mark.parametrize("name", SMALL)
def test_openspiel_finds_the_same_payoff_and_the_same_gap(name):
    game = pyspiel.load_game(name)
    result = saddle.match(game, Arbitrary, Arbitrary, rounds=10, seed=1)
    payoff = pytest.approx(
        result.payoff_shift + result.payoff_scale * result.row.learner.mean, abs=1e-9
    )
    gap = pytest.approx(result.mean_gap, abs=1e-9)
    policy, seats = result.policy(), [result.policy("row"), result.policy("column")]
    start = game.new_initial_state()
    simultaneous = game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS
    assert expected_game_score.policy_value(start, policy if simultaneous else seats)[0] == payoff
    if not has_strings(game):  # OpenSpiel's own best responses need them.
        total = sum(best_response(start, player, policy) for player in (0, 1))
        assert total - (game.utility_sum() or 0) == gap
        return
    turn_based = pyspiel.convert_to_turn_based(game) if simultaneous else game
    assert exploitability.nash_conv(game, policy) == gap
    assert exploitability.nash_conv(turn_based, policy) == gap
    if "descending" in name:  # Its strings forget the order of a player's own cards.
        with pytest.raises(pyspiel.SpielError, match="not found"):
            pyspiel.expected_returns(start, seats, -1, True)
        return
    assert pyspiel.nash_conv(turn_based, policy) == gap
    assert pyspiel.expected_returns(start, seats, -1, True)[0] == payoff
    assert pyspiel.expected_returns(start, seats, -1, False)[0] == payoff


def test_players_with_the_same_strings_never_get_each_others_strategy(warned):
    matrix = np.array([[3.0, -1, 0], [-2, 1, 4], [0, 2, -3]])
    stage = pyspiel.create_matrix_game(matrix, -matrix)
    game = pyspiel.create_repeated_game(stage, {"num_repetitions": 2, "enable_infostate": True})

    class Always(Arbitrary):
        def __init__(self, setting):
            tree, action = setting.action_set, int(setting.seat == "column")
            self.action = tree.from_behavior([np.eye(3)[action] for _ in tree.decisions])

    result, start = saddle.match(game, Always, Always, rounds=1), game.new_initial_state()
    policy = result.policy()
    assert expected_game_score.policy_value(start, policy)[0] == -2
    assert 'result.policy("row")' in warned()
    with pytest.raises(pyspiel.SpielError, match="not found"):
        pyspiel.expected_returns(start, policy, -1, True)
    with pytest.raises(ValueError, match="play differently"):
        policy.to_tabular()
    seats = [result.policy("row"), result.policy("column")]
    assert pyspiel.expected_returns(start, seats, -1, True)[0] == -2


@pytest.mark.parametrize("learner", ["exp3", "batched-sampled"])
def test_a_matrix_game_keeps_its_coordinates_and_is_played_as_a_simplex_is(learner):
    game = pyspiel.load_matrix_game("matrix_brps")
    tree, simplex = (
        saddle.match(each, learner, learner, rounds=1000, seed=1)
        for each in (game, game.row_utilities())
    )
    assert tree.row.action == pytest.approx([1, *simplex.row.action])
    assert tree.value_lower <= 0 <= tree.value_upper


def test_a_game_of_perfect_information_goes_by_histories_only_if_it_must():
    four = saddle.match(
        pyspiel.load_game("goofspiel(num_cards=4)"), "turns", "turns", until_gap=1e-3
    )
    assert -1e-3 <= four.value_lower <= 0 <= four.value_upper <= 1e-3  # It is symmetric.
    three = saddle.match(pyspiel.load_game("goofspiel(num_cards=3)"), "turns", "turns", rounds=1)
    assert "hand" in three.row.behavior[0]["label"]


def test_payoffs_in_single_precision_have_a_constant_sum(warned):
    wins = (np.array([[4, 1, 6], [2, 5, 0], [3, 2, 2]]) / 7).astype(np.float32)
    game = pyspiel.create_matrix_game(wins.tolist(), (1 - wins).tolist())
    result = saddle.match(game, "turns", "turns", until_gap=1e-5)
    assert result.value_lower == pytest.approx(3 / 7, abs=1e-5)
    assert "single precision" in warned()
    game = pyspiel.create_matrix_game([[0.5, 0.5]], [[0.5, 0.50001]])
    with pytest.raises(ValueError, match=r"to 1 in one outcome, and to 1\.00001 in another"):
        saddle.match(game)


def test_a_game_in_python_may_return_numpy_numbers(monkeypatch):
    state = type(pyspiel.load_game("python_kuhn_poker").new_initial_state())
    returns = state.returns
    monkeypatch.setattr(state, "returns", lambda self: list(np.array(returns(self), np.float32)))
    result = saddle.match(pyspiel.load_game("python_kuhn_poker"), "turns", "turns")
    assert result.value_lower == pytest.approx(-1 / 18, abs=1e-5)
