"""Games whose payoffs a program computes, from the command line."""

import os
import queue
import re
import shutil
import signal
import sys
import time
from pathlib import Path

import grpc
import numpy as np
import pandas as pd
import pytest

from harness import (
    EXAMPLES,
    PENALTY,
    PYTHON_CLIENTS,
    SADDLE,
    brackets,
    describe,
    has_played,
    match,
    python,
    result,
    run,
    wait_for,
)
from saddle.v1 import payoff_pb2 as pb
from wire import channel

PAYOFFS = EXAMPLES / "payoffs"
JAMMING, COURNOT = PAYOFFS / "jamming.toml", PAYOFFS / "cournot.toml"
BATCHED = ("--row", "batched", "--column", "batched", "--tally-from", 0, "--seed", 1)


def program(game):
    return "--payoff-command", python(game.with_suffix(".py"))


def test_the_zero_sum_example_reaches_its_saddle_point_on_either_transport(python_client):
    for transport in ("auto", "grpc"):
        options = (*BATCHED, "--rounds", 1e11, "--transport", transport)
        outcome = match(transport, JAMMING, *program(JAMMING), *options)
    assert Path("auto/trace.csv").read_bytes() == Path("grpc/trace.csv").read_bytes()
    assert outcome["row"]["action"] == pytest.approx([0.4, 0.4, 0.2, 0], abs=1e-3)
    assert outcome["column"]["action"] == pytest.approx([0.6, 0.4, 0, 0], abs=1e-3)
    assert brackets(outcome, 2 * np.log(11 / 7) + np.log(11 / 9))
    assert outcome["row_regret"] is outcome["column_mean_payoff"] is None


def test_the_general_sum_example_reaches_its_equilibrium_and_its_command_repeats_it():
    outcome = match("out", COURNOT, *program(COURNOT), *BATCHED, "--rounds", 1e11)
    actions = outcome["row"]["action"] + outcome["column"]["action"]
    assert actions == pytest.approx([0.4, 0.1], abs=1e-3)
    profits = [outcome["mean_payoff"], outcome["column_mean_payoff"]]
    assert profits == pytest.approx([0.16, 0.01], abs=1e-3)
    trace = pd.read_csv("out/trace.csv")
    assert trace[["value_lower", "value_upper", "row_regret"]].isna().all(axis=None)
    run("sh", "-c", f"{SADDLE.parent}/{outcome['command']} --out again")
    assert Path("again/trace.csv").read_bytes() == Path("out/trace.csv").read_bytes()


def test_the_summary_names_the_default_learner_and_the_target():
    shown = run(SADDLE, "match", COURNOT, *program(COURNOT), "--out", "out").stdout
    assert re.search(r"chose turns for both seats.*\n.*default target.*was reached", shown)
    assert f"{result('out')['evaluations']} evaluations" in shown
    assert "--row turns --column turns" in result("out")["command"]


def test_a_player_elsewhere_that_is_given_no_learner_takes_the_default(referee):
    served = referee(*program(COURNOT), game=COURNOT)
    for seat in ("row", "column"):
        served.seat(seat, SADDLE_LEARNER="")
    outcome = served.finish()
    assert outcome["row"]["player"] == outcome["column"]["player"] == "turns"
    assert outcome["row"]["action"] + outcome["column"]["action"] == pytest.approx([0.4, 0.1])


def test_describing_a_function_game_needs_no_program():
    assert "function" in describe(JAMMING)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([JAMMING], "no program was given to compute it. Use --payoff-command"),
        ([PENALTY, *program(JAMMING)], 'this game has no payoff = "function"'),
    ],
)
def test_a_missing_or_needless_program_is_refused(arguments, words):
    assert words in run(SADDLE, "match", *arguments, "--out", "out", status=2).stderr
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("command", "words"),
    [("echo no such licence; exit 7", "7 before it had joined"), ("sleep 60", "did not join")],
)
def test_a_program_that_never_joins_blames_no_player(command, words):
    outcome = match("out", JAMMING, "--payoff-command", command, "--timeout", 2, status=1)
    assert (outcome["ending"], outcome["forfeited_by"]) == ("payoff-failed", None)
    assert words in outcome["reason"]
    assert "echo" not in command or Path("out/payoff.log").read_text() == "no such licence\n"


def test_an_interrupt_keeps_the_scores_so_far(spawn):
    seats = ("--row", "exp3", "--column", "exp3")
    playing = spawn(SADDLE, "match", JAMMING, *program(JAMMING), *seats, "--out", "out")
    wait_for(lambda: has_played("out"))
    playing.send_signal(signal.SIGINT)
    assert playing.wait(30) == 130
    assert result("out")["rounds"] >= 1000
    assert result("out")["mean_gap"] > 0


class Program:
    """A client of payoff.proto, with nothing of Saddle's own in it."""

    def __init__(self, address, token):
        self.channel, self.outbox = channel(address), queue.SimpleQueue()
        self.call = self.channel.stream_stream(
            "/saddle.v1.Payoff/Serve",
            pb.ServeRequest.SerializeToString,
            pb.ServeResponse.FromString,
        )(iter(self.outbox.get, None))
        self.outbox.put(pb.ServeRequest(join=pb.PayoffJoin(token=token)))

    def serve(self, payoff):
        for response in self.call:
            pairs = response.pairs
            x, y = (
                np.frombuffer(actions, "<f8").reshape(pairs.count, -1)
                for actions in (pairs.row_actions, pairs.column_actions)
            )
            self.outbox.put(pb.ServeRequest(payoffs=pb.PairPayoffs(row=payoff(x, y).tobytes())))


def listen(referee):
    served = referee("--payoff-listen", "127.0.0.1:0", "--rounds", 100, game=JAMMING)
    return served, served.process.stdout.readline().split()[-1]


def test_a_program_elsewhere_joins_with_its_own_token_at_its_own_address(referee):
    served, address = listen(referee)
    refusals = [
        (address, served.token("row"), grpc.StatusCode.UNAUTHENTICATED),
        (served.address, served.token("payoff"), grpc.StatusCode.UNIMPLEMENTED),
    ]
    for where, token, code in refusals:
        assert Program(where, token).call.code() == code
    for seat in ("row", "column"):
        served.seat(seat, SADDLE_LEARNER="fixed")
    Program(address, served.token("payoff")).serve(lambda x, y: x @ [1, 0, 0, 0] + 2 * y[:, 3])
    outcome = served.finish()
    # At the two centres, the row player could gain 3/4, and the column player 2/4.
    assert [outcome["mean_payoff"], outcome["gap"]] == pytest.approx([0.75, 1.25])


def test_an_answer_of_the_wrong_length_ends_the_match(referee):
    served, address = listen(referee)
    for seat in ("row", "column"):
        served.seat(seat)
    Program(address, served.token("payoff")).serve(lambda x, y: x[1:, 0])
    outcome = served.finish(1)
    assert (outcome["ending"], outcome["forfeited_by"]) == ("payoff-failed", None)
    given, asked = re.search(r"returned (\d+) payoffs for (\d+) pairs", outcome["reason"]).groups()
    assert int(given) == int(asked) - 1


def test_a_plan_plays_a_function_game_again_only_when_its_program_changes():
    for suffix in (".py", ".toml"):
        shutil.copy(COURNOT.with_suffix(suffix), ".")
    function = f"{{file = 'cournot.toml', command = '{sys.executable} cournot.py'}}"
    Path("plan.toml").write_text(
        f"games = [{function}, '{PENALTY}']\nlearners = ['fixed:corner=1']\nseeds = 2\nrounds = 10"
    )

    def sweep():
        said = run(SADDLE, "sweep", "plan.toml", "--out", "out").stdout
        return said, pd.read_csv("out/summary.csv")

    _, summary = sweep()
    # Both firms make 1, which sells at the price -1.
    assert summary.column_mean_payoff.tolist()[:2] == pytest.approx([-1.4, -1.4])
    assert summary.column_mean_payoff[2:].isna().all()
    assert "0 matches to play" in sweep()[0]
    Path("cournot.py").write_text(Path("cournot.py").read_text().replace("0.4)", "0.2)"))
    said, summary = sweep()
    assert "2 matches to play" in said
    assert summary.column_mean_payoff[0] == pytest.approx(-1.2)


def test_a_signal_to_every_process_is_not_blamed_on_the_payoff_program(spawn):
    jamming = EXAMPLES / "payoffs" / "jamming"
    command = f"echo $$ > pid; exec {python(f'{jamming}.py')}"
    options = ["--payoff-command", command, "--row", "exp3", "--column", "exp3", "--out", "out"]
    referee = spawn(SADDLE, "match", f"{jamming}.toml", *options)
    wait_for(lambda: has_played("out"))
    os.kill(int(Path("pid").read_text()), signal.SIGTERM)
    time.sleep(0.005)
    referee.terminate()
    assert (referee.wait(), result("out")["ending"]) == (130, "signal")


def test_a_program_that_damages_its_lane_between_two_calls_ends_the_match():
    Path("payoff.py").write_text("""
import gc, threading, time, saddle
from saddle._protocol._lane import Lane
def damage():
    lane = next(each for each in gc.get_objects() if isinstance(each, Lane))
    while threading.main_thread().is_alive():  # An answer may restore the count before it is read.
        lane._counters[0] = 2**40
        time.sleep(0.1)
def payoff(x, y, timer=threading.Timer(0.2, damage)):
    if timer.ident is None: timer.start()
    return x[:, 0] * y[:, 0]
saddle.serve(payoff)
""")
    command = f"PYTHONPATH={PYTHON_CLIENTS['pure']} {python('payoff.py')}"
    seats = ("--row", "ix-omd", "--column", "ix-omd", "--rounds", 1e12)
    outcome = match("out", JAMMING, "--payoff-command", command, *seats, status=1)
    assert outcome["ending"] == "payoff-failed"
    assert "sent a bad message" in outcome["reason"]
