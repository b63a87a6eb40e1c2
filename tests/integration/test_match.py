"""`saddle match` and `saddle referee`, from the command line to the result."""

import os
import shlex
import socket
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harness import (
    BIN,
    EXAMPLES,
    PENALTY,
    PLAYER,
    PRESET,
    SADDLE,
    SHARED,
    brackets,
    match,
    needs_shared,
    release_only,
    result,
    run,
    trace,
)

QUICK = ("--rounds", "1e9", "--tally-from", "1e4")


def test_result_holds_what_numpy_computes_from_the_actions():
    outcome = match("out", PENALTY, *QUICK, "--seed", 5)
    matrix = np.array([[0.6, 1, 1], [1, 0, 1], [1, 1, 1 / 3]])
    assert outcome["value_lower"] == pytest.approx((outcome["row"]["action"] @ matrix).min())
    assert outcome["value_upper"] == pytest.approx((matrix @ outcome["column"]["action"]).max())
    assert outcome["mean_gap"] == pytest.approx(outcome["value_upper"] - outcome["value_lower"])
    assert outcome["gap"] == trace("out")[-1]["gap"] >= outcome["mean_gap"]
    expected = {
        "format": 1,
        "status": "finished",
        "seed": 5,
        "rounds": 10**9,
        "rounds_paid_singly": 10**4,
        "payoff_shift": 0.5,
        "payoff_scale": 0.5,
    }
    assert {key: outcome[key] for key in expected} == expected
    assert brackets(outcome, 0.8)


def test_summary_shows_the_labels_and_a_new_folder_is_made_each_time():
    for _ in range(2):
        shown = run(SADDLE, "match", PENALTY, *QUICK).stdout
    assert all(word in shown for word in ("shoot centre", "dive right", "value", "gap", "-1/4"))
    assert len({result(folder)["seed"] for folder in Path("results").iterdir()}) == 2


def test_trace_and_path_load_in_pandas():
    outcome = match("out", PENALTY, *QUICK)
    table = pd.read_csv("out/trace.csv")
    assert list(table.columns[:3]) == ["round", "gap", "mean_gap"]
    assert (table["round"].dtype, table["gap"].dtype) == (np.int64, np.float64)
    last = pd.read_csv("out/path.csv").iloc[-1]
    assert last["row_2"] == pytest.approx(outcome["row"]["action"][2], rel=1e-5)


@needs_shared
@release_only
def test_oneill_converges_at_the_papers_rate():
    outcome = match("out", SHARED / "oneill.nfg", "--seed", 1)
    assert (outcome["rounds"], outcome["rounds_paid_singly"]) == (10**16, 10**8)
    assert brackets(outcome, -0.2)
    assert 0.0005 < outcome["gap"] < 0.002
    assert outcome["slope"] == pytest.approx(-0.25, abs=0.03)


@needs_shared
@release_only
def test_soccer_agrees_with_an_independent_numpy_prototype():
    scale = match("out", SHARED / "soccer.txt", "--seed", 1)["payoff_scale"]
    for rounds, expected in {1e8: 0.40, 1e12: 0.037, 1e16: 0.0066}.items():
        worst = max(row["gap"] for row in trace("out") if rounds / 2 <= row["round"] <= rounds)
        assert expected / 2 < worst / scale < expected * 2


@release_only
def test_a_ball_against_a_flat_hull_converges():
    outcome = match("out", EXAMPLES / "lookout.toml", "--tally-from", 0, "--seed", 1)
    assert brackets(outcome, 2.6)
    assert outcome["slope"] == pytest.approx(-0.25, abs=0.03)


def test_a_seed_gives_one_trace_under_match_under_referee_and_by_the_recorded_command(referee):
    game = EXAMPLES / "blotto.toml"
    outcome = match("first", game, *QUICK)
    command = shlex.split(outcome["command"])
    run(BIN / command[0], *command[1:], "--out", "again")
    served = referee(*QUICK, "--seed", outcome["seed"], game=game)
    players = [served.seat(seat) for seat in ("column", "row")]
    served.finish()
    assert [player.wait(30) for player in players] == [0, 0]
    match("other", game, *QUICK, "--seed", outcome["seed"] + 1)
    first, *same, other = (
        (Path(f) / "trace.csv").read_bytes() for f in ("first", "again", served.out, "other")
    )
    assert same == [first, first]
    assert other != first


@pytest.mark.skipif(PRESET == "asan", reason="too long, and the thread sanitizer's business")
def test_the_trace_does_not_depend_on_the_number_of_threads():
    # The learners' estimates count from phase 109, near round 5e8. Only then do the sums,
    # which the threads add up, steer the play.
    np.save("m.npy", np.random.default_rng(1).normal(size=(200, 200)))
    options = ("m.npy", "--rounds", "1e9", "--tally-from", "0", "--seed", 1)
    assert np.ptp(match("all", *options)["row"]["action"]) > 1e-4
    run("taskset", "-c", min(os.sched_getaffinity(0)), SADDLE, "match", *options, "--out", "one")
    assert Path("one/trace.csv").read_bytes() == Path("all/trace.csv").read_bytes()


def test_players_get_seeds_and_tokens_of_their_own_and_nothing_of_the_game():
    spy = lambda seat: f"env > {seat}.env; cat $SADDLE_TOKEN_FILE > {seat}.token; exec {PLAYER}"  # noqa: E731
    outcome = match(
        "out",
        PENALTY,
        "--rounds",
        10,
        "--seed",
        5,
        "--row-command",
        spy("row"),
        "--column-command",
        spy("column"),
    )
    seen = {}
    for seat in ("row", "column"):
        text = Path(f"{seat}.env").read_text()
        seen[seat] = dict(line.split("=", 1) for line in text.splitlines() if "=" in line)
        assert "penalty" not in text
        assert seen[seat]["SADDLE_TOKEN"] == Path(f"{seat}.token").read_text()
        assert seen[seat]["SADDLE_TOKEN"] not in str(outcome)
    assert len({"5", seen["row"]["SADDLE_SEED"], seen["column"]["SADDLE_SEED"]}) == 3
    assert seen["row"]["SADDLE_TOKEN"] != seen["column"]["SADDLE_TOKEN"]


def test_stops_at_a_gap_or_at_a_time():
    outcome = match("gap", PENALTY, "--until-gap", 0.05, "--tally-from", 0)
    assert outcome["ending"] == "gap"
    assert outcome["gap"] <= 0.05 < trace("gap")[-2]["gap"]
    outcome = match("time", PENALTY, "--time-limit", 0.5, "--tally-from", "never")
    assert (outcome["status"], outcome["ending"]) == ("finished", "time")
    assert outcome["rounds"] == outcome["rounds_paid_singly"]


def test_a_players_own_children_do_not_outlive_the_match():
    command = f"sleep 600 & setsid sleep 600 & exec {PLAYER}"
    assert match("out", PENALTY, "--rounds", 10, "--row-command", command)["rounds"] == 10


def test_a_proxy_setting_is_ignored(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{mute.getsockname()[1]}")
        assert match("out", PENALTY, "--rounds", 10)["status"] == "finished"


def assert_refused(*command, saying):
    done = run(SADDLE, *command, status=2)
    assert len(done.stderr.splitlines()) == 1
    assert saying in done.stderr
    assert not list(Path().glob("results/*"))


@pytest.mark.parametrize(
    ("arguments", "saying"),
    [
        (["missing.csv"], "missing.csv: cannot read: No such file"),
        (["ragged.csv"], "ragged.csv:2: this row has 1 cells"),
        (["nan.csv"], 'nan.csv:1: cell 2: "NaN" is not a finite number'),
        (
            [PENALTY, "--row", "oftlr", "--column", "oftlr"],
            'unknown learner "oftlr"; the learners are oftrl',
        ),
        ([PENALTY, "--column", "oftrl:eta=-1"], "--column: oftrl: eta"),
        ([PENALTY, "--row", "oftrl:beta=1"], 'no parameter "beta"'),
        ([PENALTY, "--rounds", "2e18"], "--rounds"),
        ([PENALTY, "--rounds", "1.5"], "whole number"),
        ([PENALTY, "--noise", "nan"], "--noise"),
        ([PENALTY, "--row", "oftrl", "--row-command", "true"], "excludes"),
        ([PENALTY, "--ronuds", "5"], "--ronuds"),
    ],
)
def test_a_wrong_call_gets_one_message_and_leaves_nothing(arguments, saying):
    Path("ragged.csv").write_text("1,2\n3\n")
    Path("nan.csv").write_text("1,NaN\n3,4\n")
    assert_refused("match", *arguments, saying=saying)


def test_a_port_in_use_is_refused_and_the_first_referees_tokens_stay(referee):
    first = referee()
    token = first.token("row")
    assert_refused(
        "referee",
        PENALTY,
        "--listen",
        first.address,
        "--token-dir",
        first.secrets,
        saying="Address already in use",
    )
    assert first.token("row") == token


def test_a_host_whose_name_starts_with_unix_is_no_socket():
    listen = ("referee", PENALTY, "--token-dir", "secrets", "--payoff-command", "true", "--listen")
    assert_refused(*listen, "unix:50051", saying="should be HOST:PORT")
    # The address is read first, and then the game is found to need no payoff program.
    assert_refused(*listen, "unix01:50051", "--plaintext", saying="a payoff program was given")


def test_earlier_results_are_never_overwritten():
    match("out", PENALTY, "--rounds", 10)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    assert_refused("match", PENALTY, "--out", "out", saying="never overwritten")
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_false_payoff_bound_ends_the_match():
    Path("g.toml").write_text("matrix = [[4, 0], [0, 4]]\npayoff_bound = 1")
    outcome = match("out", "g.toml", status=2)
    assert (outcome["status"], outcome["ending"]) == ("interrupted", "payoff-bound")
