"""Player programs as seats, and the cross-play table."""

import shlex
import time
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import PLAYER
from learners import Raises
from tournament import FAULTS, MATRIX, STRATEGIES, play_round_robin, write_player


def test_the_table_counts_no_unfinished_match_and_the_report_leads_with_it(browse, warned):
    sweep = play_round_robin()
    assert "20 of 36 matches were forfeited" in warned()
    table, strategies = sweep.cross_play(), np.array(list(STRATEGIES.values()))
    assert list(table.index) == list(table.columns) == [*STRATEGIES, *FAULTS]
    expected = np.full((6, 6), np.nan)
    expected[:4, :4] = strategies @ MATRIX @ strategies.T
    assert table.to_numpy() == pytest.approx(expected, nan_ok=True)
    summary = sweep.summary.set_index(["row", "column"])
    assert summary.loc[("crashes", "rock"), "mean_payoff"] == 1  # It was winning.
    for fault in FAULTS:
        assert summary.loc[(fault, "rock"), "forfeited_by"] == "row"
        assert summary.loc[("rock", fault), "forfeited_by"] == "column"
    assert set(summary["replicas"]) == {1}

    page = browse(sweep.folder / "report.html")
    assert "cross-play" in page.locator("table, figure").first.get_attribute("class")
    cells = page.locator(".cross-play td button")
    shown = np.array(cells.all_inner_texts()).reshape(6, 6)
    assert np.char.replace(shown[:4, :4], "−", "-").astype(float) == pytest.approx(expected[:4, :4])
    assert all("row forfeited" in cell for cell in shown[4:, :4].flat)
    assert all("column forfeited" in cell for cell in shown[:4, 4:].flat)

    def curves():
        keys = page.locator("figure").first.locator(".key").all()
        return [key.get_attribute("aria-label") for key in keys]

    assert len(curves()) == 4
    page.locator(".cross-play th[scope=row] button", has_text="mixed").click()
    cells.nth(3 * 6 + 0).click()
    assert curves() == [
        "mixed",
        *(f"mixed against {name}" for name in ("paper", "scissors", *FAULTS)),
    ]


def test_a_program_is_a_seat_of_a_match():
    paper = write_player("paper", [0, 1, 0])
    result = saddle.match(MATRIX, paper | {"name": "Mine"}, "fixed:corner=1", rounds=20)
    assert (result.row.player, result.mean_payoff) == ("Mine", 1)
    with pytest.raises(
        saddle.PlayError, match=r"(?s)column player exited with status 5.*no licence"
    ):
        saddle.match(MATRIX, paper, {"command": "echo no licence; exit 5"}, rounds=20)
    with pytest.raises(TypeError, match="a line for the shell"):
        saddle.match(MATRIX, {"command": ["python", "mine.py"]})
    with pytest.raises(ValueError, match="comand"):
        saddle.match(MATRIX, {"comand": "python mine.py"})


def test_a_changed_program_plays_again(capsys):
    payoffs = []
    for strategy in ([0, 1, 0], [0, 1, 0], [0, 0, 1]):
        pair = write_player("my player", strategy), "fixed:corner=1"
        payoffs.append(
            saddle.sweep(MATRIX, pairs=[pair], rounds=20, out="out").cross_play().iloc[0, 0]
        )
    assert payoffs == [1, 1, -1]
    assert capsys.readouterr().err.count("played again") == 1
    assert len(list(Path("out/superseded").iterdir())) == 1


def test_a_program_that_changes_its_folder_is_played_again_once_it_is_edited():
    for action in ([0, 1, 0], [0, 1, 0], [1, 0, 0]):
        write_player("bot", action)
        program = {"command": "cd players && python3 -B bot.py"}
        sweep = saddle.sweep(MATRIX, program, rounds=20, out="out")
        assert saddle.load(sweep.folder / sweep.summary["folder"][0]).row.action.tolist() == action
    assert len(list(Path("out/superseded").iterdir())) == 1


def test_a_program_that_forfeits_does_not_hide_a_learners_exception():
    with pytest.raises(KeyError, match="learner's own"):
        saddle.sweep(MATRIX, [{"command": "exit 1"}, Raises], rounds=20)


class SetsUpSlowly(saddle.Learner):
    def __init__(self, setting):
        time.sleep(2)

    def propose(self):
        return saddle.Plan.hold([1, 0, 0], 10)

    def observe(self, tally):
        pass


@pytest.mark.parametrize(
    "slow", [{"command": f"sleep 2; exec {shlex.quote(str(PLAYER))}"}, SetsUpSlowly]
)
def test_a_slow_start_has_its_own_allowance(slow):
    with pytest.raises(saddle.PlayError, match="row player"):
        saddle.match(MATRIX, slow, "fixed", rounds=20, timeout=1)
    assert saddle.match(MATRIX, slow, "fixed", rounds=20, timeout=1, join_grace=60).rounds == 20


def test_the_table_is_of_one_game_or_of_all():
    games = {"small": MATRIX, "large": 3 * np.array(MATRIX)}
    sweep = saddle.sweep(games, pairs=[("fixed:corner=2", "fixed:corner=1")], rounds=5)
    assert [sweep.cross_play(game).iloc[0, 0] for game in (*games, None)] == [1, 3, 2]
    with pytest.raises(ValueError, match="there is no game 'medium'"):
        sweep.cross_play("medium")
