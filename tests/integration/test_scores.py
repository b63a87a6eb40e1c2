"""Regrets, time averages and strategies, and the output that speaks of them."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harness import EXAMPLES, INPUTS, PENALTY, SADDLE, match, python, release_only, result, run

RPS = INPUTS / "biased_rps.csv"
RECORDER = """
import sys, numpy as np, saddle
class Recorder(saddle.Learner):
    def __init__(self, setting): self.random, self.log = setting.random, open(sys.argv[1], "w")
    def propose(self):
        self.actions = self.random.dirichlet([1, 1, 1], 4)
        return saddle.Plan.draw(self.actions, self.random.dirichlet([1] * 4))
    def observe(self, tally): print(*tally.counts @ self.actions, file=self.log, flush=True)
saddle.main(Recorder)
"""


@pytest.mark.parametrize("options", [(), ("--noise", 3), ("--feedback", "bernoulli")])
def test_regrets_equal_those_of_the_play_that_the_players_recorded(options):
    Path("recorder.py").write_text(RECORDER)
    seats = (
        "--row-command",
        python("recorder.py", "x"),
        "--column-command",
        python("recorder.py", "y"),
    )
    outcome = match("out", PENALTY, *seats, "--rounds", 700, *options)
    matrix = np.array([[0.6, 1, 1], [1, 0, 1], [1, 1, 1 / 3]])
    x, y = np.loadtxt("x"), np.loadtxt("y")
    earned = np.einsum("ti,ij,tj->t", x, matrix, y).cumsum()
    row = (y.cumsum(axis=0) @ matrix.T).max(axis=1) - earned
    column = earned - (x.cumsum(axis=0) @ matrix).min(axis=1)
    trace = pd.read_csv("out/trace.csv")
    for name, values in {
        "row_regret": row,
        "column_regret": column,
        "average_gap": (row + column) / np.arange(1, 701),
    }.items():
        assert trace[name].to_numpy() == pytest.approx(values[trace["round"] - 1], abs=1e-10)
        assert outcome[name] == pytest.approx(values[-1], abs=1e-10)


def test_a_player_that_draws_from_the_equilibrium_has_no_gap():
    steady = python(INPUTS / "steady_draws.py")
    seats = ("--row-command", steady, "--column-command", steady)
    outcome = match("out", RPS, *seats, "--rounds", 1005)
    assert pd.read_csv("out/trace.csv")["mean_gap"].max() == 0
    assert outcome["rounds_paid_singly"] == 1005
    # Only the strategies' gap ever falls.
    stopping = (*seats, "--until-gap", 1e-9, "--rounds", 100)
    usual = match("usual", RPS, *stopping)
    assert (usual["ending"], usual["rounds"]) == ("gap", 32)
    assert match("watching", RPS, *stopping, "--watch", "gap")["ending"] == "rounds"


@pytest.mark.parametrize(
    ("options", "slope_of", "papers_rate"),
    [
        ((), "typical_gap", True),
        (("--feedback", "bernoulli"), "typical_gap", False),
        (("--row", "turns", "--column", "turns"), "typical_gap", False),
        (("--row", "exp3", "--column", "exp3"), "mean_gap", False),
        (("--column", "a2l-omwu"), "mean_gap", False),
    ],
)
def test_the_summary_and_the_slope_suit_the_learner(options, slope_of, papers_rate):
    shown = run(SADDLE, "match", RPS, "--rounds", 10_000, "--out", "out", *options).stdout
    assert ("-1/4" in shown, "strategies" in shown) == (papers_rate, slope_of == "mean_gap")
    assert all(words in shown for words in ("last iterate", "time average", "regret"))
    late = pd.read_csv("out/trace.csv").query(f"round >= 100 and {slope_of} > 0")
    x = np.log(late["round"])
    slope = np.polyfit(x, np.log(late[slope_of]), 1, w=np.sqrt(np.gradient(x)))[0]
    assert (result("out")["slope_of"], result("out")["slope"]) == (slope_of, pytest.approx(slope))


@release_only
@pytest.mark.long
def test_the_path_follows_exp3_round_its_cycles():
    match(
        "out",
        EXAMPLES / "biased_rps.csv",
        "--row",
        "exp3",
        "--column",
        "exp3",
        "--rounds",
        "2e5",
        "--seed",
        1,
    )
    path = pd.read_csv("out/path.csv").query("round > 2e4")
    angles = np.unwrap(np.arctan2(path["row_1"] - 0.5, path["row_0"] - 0.25))
    # A cycle takes some hundreds of √t rounds, which is a few rows of the trace's grid.
    assert np.ptp(angles) > 2 * np.pi
    assert np.abs(np.diff(path[["row_0", "row_1"]], axis=0)).max() < 0.15


def test_a_sweep_of_the_first_release_is_gathered_as_it_is_and_never_pooled_with_this_ones():
    shutil.copytree(Path(__file__).parent / "format1_sweep", "old")
    command = SADDLE, "sweep", "old/plan.toml", "--out", "old/out"
    before = sorted(path.read_bytes() for path in Path("old/out").glob("*/*"))
    assert "2 of 2 matches finished" in run(*command, "--gather").stdout
    assert pd.read_csv("old/out/summary.csv")["average_gap"].isna().all()
    assert "version has changed from 0.1.0" in run(*command).stderr
    assert pd.read_csv("old/out/summary.csv")["average_gap"].notna().all()
    assert sorted(path.read_bytes() for path in Path("old/out/superseded").glob("*/*")) == before


def test_a_trace_is_read_by_the_names_of_its_columns():
    match("out", PENALTY, "--rounds", 100)
    trace = pd.read_csv("out/trace.csv", dtype=str).assign(later="1")
    trace[["round", *reversed(trace.columns[1:])]].to_csv("out/trace.csv", index=False)
    run(SADDLE, "report", "out", "--out", "again.html")
    assert Path("again.html").read_text() == Path("out/report.html").read_text()
