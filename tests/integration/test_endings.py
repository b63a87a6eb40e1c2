"""What happens to the players, and to what they print, as a match ends."""

import os
import shutil
import signal
import sys
import time
from pathlib import Path

import pytest

from harness import (
    EXAMPLES,
    PENALTY,
    PLAYER,
    SADDLE,
    has_played,
    marked_processes,
    match,
    peak_megabytes,
    python,
    release_only,
    result,
    run,
    trace,
    wait_for,
)
from wire import Stream

SAVER = """
import pathlib, sys, time, saddle
class Still(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return saddle.Plan.hold([1, 0, 0], 100)
    def observe(self, tally): pass
saddle.play(Still)
time.sleep(float(sys.argv[1]))
pathlib.Path("saved").touch()
"""


def saver(seconds):
    Path("saver.py").write_text(SAVER)
    return (PENALTY, "--rounds", 100, "--out", "out", "--row-command", python("saver.py", seconds))


@release_only
def test_a_player_that_is_still_writing_hears_the_end_and_exits_by_itself():
    """The match ends in the first of eight large blocks. A player that is ended leaves no mark."""
    shutil.copy(SADDLE, "saddle")
    Path("saddle-player").write_text(f'#!/bin/sh\n{PLAYER} "$@" && echo >>exited')
    Path("saddle-player").chmod(0o755)
    for _ in range(4):
        run("./saddle", "match", PENALTY, "--row", "fixed", "--column", "fixed", "--until-gap", 10)
    # On a crowded machine one may be too slow to exit in time.
    assert len(Path("exited").read_text()) >= 7


def test_a_remote_player_that_is_still_writing_hears_the_end(referee):
    for _ in range(5):
        served = referee("--until-gap", 10)
        players = [served.seat(seat, PLAYER, "--learner", "fixed") for seat in ("row", "column")]
        served.finish()
        assert [player.wait(30) for player in players] == [0, 0]


@release_only
def test_a_player_may_finish_its_own_work():
    assert "waiting up to 30 s for the row player" in run(SADDLE, "match", *saver(6.5)).stderr
    assert Path("saved").exists()


@pytest.mark.long
def test_a_player_that_outstays_the_timeout_is_ended_aloud():
    done = run(SADDLE, "match", *saver(600), "--timeout", 8)
    for words in (done.stderr, Path("out/row.log").read_text()):
        assert "the row player was still running" in words


def test_ctrl_c_ends_the_wait_for_a_player(spawn):
    process = spawn(SADDLE, "match", *saver(600), "--timeout", 600)
    wait_for(lambda: "waiting up to" in process.stderr.readline())
    process.send_signal(signal.SIGINT)
    assert "was ended" in process.communicate(timeout=60)[1]
    assert result("out")["status"] == "finished"


def test_the_time_limit_covers_a_players_set_up(referee):
    served = referee("--timeout", 20, "--time-limit", 0.5)
    served.seat("column")
    setting_up = Stream(served.address, served.token("row"))
    assert setting_up.status().name == "OK"
    assert (served.finish()["ending"], result(served.out)["rounds"]) == ("time", 0)


def test_each_seats_lines_are_labelled_and_logged_without_its_token():
    seats = [
        word
        for seat in ("row", "column")
        for word in (
            f"--{seat}-command",
            f"echo I am {seat} $SADDLE_TOKEN; printf bye >&2; exec {PLAYER}",
        )
    ]
    lines = run(
        SADDLE, "match", PENALTY, *seats, "--rounds", 10, "--out", "out"
    ).stderr.splitlines()
    for seat in ("row", "column"):
        assert f"{seat:6} | I am {seat} [token]" in lines
        assert f"{seat:6} | bye" in lines
        assert Path(f"out/{seat}.log").read_text() == f"I am {seat} [token]\nbye"


def test_a_sweep_keeps_the_start_and_the_end_of_a_talkative_player():
    command = f"seq 3000000; exec {PLAYER}"
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}']\npairs = [[{{command = '{command}'}}, 'oftrl']]\nrounds = 10"
    )
    run(SADDLE, "sweep", "plan.toml", "--out", "out")
    (log,) = (path.read_text() for path in Path("out").glob("*/*.log"))
    assert log.startswith("1\n2\n")
    assert log.endswith("\n2999999\n3000000\n")
    assert "bytes left out" in log
    assert len(log) < 600_000


@release_only
def test_check_player_does_not_hoard_what_a_player_prints(spawn):
    # The player looks at the size of whatever its own output goes to.
    script = "import os; os.write(1, bytes(10**8)); print('\\nheld', os.fstat(1).st_size); exit(9)"
    check = spawn(
        SADDLE,
        "check-player",
        "--",
        "sh",
        "-c",
        f'[ -e once ] && exit 9; touch once; {sys.executable} -c "{script}"',
    )
    assert peak_megabytes(check) < 60
    assert "| held 0" in check.stdout.read()


def test_when_neither_player_joins_neither_alone_is_blamed():
    idle = ("--row-command", "sleep 600", "--column-command", "sleep 600")
    outcome = match("out", PENALTY, *idle, "--timeout", 0.3, status=3)
    assert (outcome["status"], outcome["ending"]) == ("forfeit", "never-joined")
    assert (outcome["forfeited_by"], outcome["reason"]) == (
        None,
        "neither player joined within 0.3 s",
    )


@release_only
@pytest.mark.parametrize(
    ("everyone", "seconds"),
    # After 15 s, the players' pings have failed too.
    [(False, 4), (True, 4), pytest.param(False, 25, marks=pytest.mark.long)],
)
def test_a_suspended_match_goes_on(spawn, mark, everyone, seconds):
    seats = ("--row", "exp3", "--column-command", python(EXAMPLES / "python-player" / "exp3.py"))
    limits = ("--timeout", 3, "--time-limit", 3, "--rounds", "1e12")
    referee = spawn(SADDLE, "match", PENALTY, *seats, *limits, "--out", "out")
    wait_for(lambda: has_played("out", 100))
    stopped = marked_processes(mark) if everyone else [referee.pid]
    for pid in stopped:
        os.kill(pid, signal.SIGSTOP)
    time.sleep(seconds)
    played = trace("out")[-1]["round"]
    for pid in sorted(stopped):
        os.kill(pid, signal.SIGCONT)
        time.sleep(0.05)
    continued = time.monotonic()
    assert referee.wait(60) == 0, referee.stderr.read()
    # The time limit is of play, and not of the suspension.
    assert time.monotonic() - continued > 1
    assert result("out")["rounds"] > played
