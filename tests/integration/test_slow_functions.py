"""Signals, suspension and the time limit work while a payoff function is scored or surveyed."""

import signal
import time
from pathlib import Path

import pytest

import saddle
from harness import SADDLE, match, python, release_only, result, run, wait_for

pytestmark = release_only
PROGRAM = """
import pathlib, sys, time, saddle
start_up, seconds = map(float, sys.argv[1:])
time.sleep(start_up)
def payoff(x, y):
    with open("calls", "a") as file:
        file.write(".")
    time.sleep(seconds)
    return (x * y).sum(axis=1)
saddle.serve(payoff)
"""


def slow_game(dimension, seconds, start_up=0, learner="fixed"):
    Path("payoff.py").write_text(PROGRAM)
    Path("calls").touch()
    ball = f'set = "ball"\ndimension = {dimension}\n'
    Path("game.toml").write_text(
        f'payoff = "function"\npayoff_bound = 1\n[row]\n{ball}[column]\n{ball}'
    )
    program = python("payoff.py", start_up, seconds)
    return "game.toml", "--payoff-command", program, "--row", learner, "--column", learner


def calls():
    return Path("calls").stat().st_size


def test_a_signal_ends_a_row_that_takes_hundreds_of_calls(spawn):
    playing = spawn(SADDLE, "match", *slow_game(1000, 0.2), "--rounds", 100, "--out", "out")
    wait_for(lambda: calls() > 8)
    playing.send_signal(signal.SIGINT)
    assert playing.wait(60) == 130
    assert result("out")["ending"] == "signal"
    assert calls() < 40


def test_so_does_the_time_limit_and_the_rounds_are_kept():
    outcome = match("out", *slow_game(1000, 0.2), "--time-limit", 2)
    assert (outcome["status"], outcome["ending"]) == ("finished", "time")
    assert outcome["rounds"] > 0
    assert outcome["mean_gap"] is None
    assert calls() < 40
    run(SADDLE, "report", "out", "out", "--out", "page.html")
    assert "before any gap" in saddle.load("out")._repr_html_()


def test_neither_the_programs_start_nor_the_survey_uses_up_the_time_limit():
    outcome = match("out", *slow_game(2, 0.1, start_up=3), "--time-limit", 2)
    assert outcome["rounds"] > 1
    assert outcome["mean_gap"] is not None


@pytest.mark.long
def test_a_suspended_match_goes_on(spawn):
    arguments = slow_game(2, 0.005, learner="one-point")
    playing = spawn(SADDLE, "match", *arguments, "--rounds", 300, "--out", "out")
    wait_for(lambda: calls() > 20)
    playing.send_signal(signal.SIGSTOP)
    time.sleep(20)
    playing.send_signal(signal.SIGCONT)
    assert playing.wait(60) == 0
    assert result("out")["rounds"] == 300
