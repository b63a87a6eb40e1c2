"""`saddle sweep`, on this machine and on Slurm."""

import os
import shlex
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest

from harness import (
    BIN,
    EXAMPLES,
    PENALTY,
    PLAYER,
    ROOT,
    SADDLE,
    marked_processes,
    peak_megabytes,
    release_only,
    result,
    run,
    wait_for,
)

PLAN = f"""
games = ["{PENALTY}", "{EXAMPLES / "kuhn.efg"}"]
learners = ["oftrl", {{learner = "turns", rounds = 5000}}]
pairs = [["oftrl", {{command = "{PLAYER} --learner fixed", name = "still", files = []}}]]
seeds = 2
seed = 0
rounds = 1e10
tally_from = 1e4
"""


def sweep(*options, plan="plan.toml", out="out", status=0):
    return run(SADDLE, "sweep", plan, "--out", out, *options, status=status)


def traces(folder):
    return {path.parent.name: path.read_bytes() for path in Path(folder).glob("*/trace.csv")}


def written(folder="out"):
    return {
        path.parent.name: path.stat().st_mtime_ns for path in Path(folder).glob("*/result.json")
    }


@pytest.fixture
def undisturbed():
    Path("plan.toml").write_text(PLAN)
    sweep("--jobs", 1, out="undisturbed")
    assert len(traces("undisturbed")) == 12
    return traces("undisturbed")


def test_the_summary_has_a_typed_row_per_match(undisturbed):
    summary = pd.read_csv("undisturbed/summary.csv")
    assert set(summary["folder"]) == set(undisturbed)
    assert summary["seed"].nunique() == 12
    assert set(summary["status"]) == {"finished"}
    assert summary.groupby(["row", "column"])["rounds"].max().to_dict() == {
        ("oftrl", "oftrl"): 10**10,
        ("oftrl", "still"): 10**10,
        ("turns", "turns"): 5000,
    }
    for row in summary.itertuples():
        assert row.gap == pd.read_csv(f"undisturbed/{row.folder}/trace.csv")["gap"].iloc[-1]


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_sweep_that_is_stopped_halfway_goes_on_to_the_same_traces(spawn, mark, undisturbed, stop):
    process = spawn(SADDLE, "sweep", "plan.toml", "--out", "out", "--jobs", 2)
    early = wait_for(lambda: len(found := written()) >= 4 and found)
    process.send_signal(stop)
    printed = process.communicate(timeout=60)[1]
    wait_for(lambda: not marked_processes(mark), 10)
    assert traces("out") != undisturbed
    for name in list(early):  # A program's match is kept only once all its inputs are recorded.
        record = Path("out", name, "inputs.txt").read_text()
        if "named]" in record and "[closed]" not in record:
            del early[name]
    if stop == signal.SIGINT:
        assert process.returncode == 130
        command = shlex.split(printed.split("to go on, run: ")[1])
        run(BIN / command[0], *command[1:])
    else:
        sweep()
    assert traces("out") == undisturbed
    assert early.items() <= written().items()


def test_shards_share_the_work_and_the_last_one_gathers(undisturbed):
    for shard in (2, 0, 1):
        assert not Path("out/summary.csv").exists()
        assert "4 matches to play" in sweep("--shard", f"{shard}/3").stdout
    assert traces("out") == undisturbed
    assert len(pd.read_csv("out/summary.csv")) == 12


@release_only
def test_shards_on_slurm_play_in_groups_and_give_the_same_traces(monkeypatch):
    jamming = EXAMPLES / "payoffs" / "jamming"
    function = f"{{file = '{jamming}.toml', command = '{sys.executable} {jamming}.py'}}"
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}', {function}]\nlearners = ['oftrl', 'exp3']\nseeds = 6\nrounds = 1000"
    )
    sweep("--replicas", 1, out="undisturbed")
    monkeypatch.setenv("SADDLE", str(SADDLE))
    monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    cluster = [
        "unshare",
        *as_root,
        "--net",
        "--uts",
        sys.executable,
        ROOT / "tests/support/slurm_cluster.py",
    ]
    run(
        *cluster,
        ROOT / "scripts/slurm-sweep",
        "plan.toml",
        "my out;",
        3,
        "--time",
        5,
        "--array=0-2%2",
        "--quiet",
        "--wait",
    )
    assert traces("my out;") == traces("undisturbed")
    sizes = [result(path.parent)["replicas"] for path in Path("my out;").glob("*/result.json")]
    assert sorted(sizes) == [1] * 12 + [6] * 12
    logs = [
        path.read_text() for path in sorted(Path("my out;/logs").iterdir(), key=os.path.getmtime)
    ]
    assert len(logs) == 4
    assert logs[-1].startswith("24 of 24 matches finished")


@pytest.mark.parametrize(
    "options", [["-M", "a,b", "--array=0-9%2"], ["--clusters=a,b", "-a", "0-9%2"]]
)
def test_the_gathering_is_one_job_on_the_cluster_that_took_the_array(options, monkeypatch):
    Path("plan.toml").write_text(PLAN)
    Path("sbatch").write_text('#!/bin/sh\ncat >/dev/null; echo "$@" >>calls; echo "7;b"')
    Path("sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    monkeypatch.setenv("SADDLE", str(SADDLE))
    run(ROOT / "scripts/slurm-sweep", "plan.toml", "out", 10, *options, "--time", 5)
    array, gather = Path("calls").read_text().splitlines()
    assert array.endswith(" ".join([*options, "--time 5"]))
    assert gather.endswith("saddle-gather --time 5 --clusters b --dependency afterany:7")


@pytest.mark.parametrize("variable", ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"])
def test_a_shard_plays_no_more_matches_at_once_than_slurm_gave_it_processors(variable, monkeypatch):
    monkeypatch.setenv(variable, "1")
    alone = f"mkdir busy && sleep 0.3 && rmdir busy && exec {PLAYER}"
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}']\npairs = [[{{command = '{alone}'}}, 'oftrl']]\n"
        "rounds = 1\nseeds = 4"
    )
    assert "4 of 4 matches finished" in sweep().stdout


def test_a_rerun_redoes_just_what_changed_and_keeps_the_old_results():
    Path("in").mkdir()
    for name, text in {
        "a.csv": "1,0\n0,2",
        "m.csv": "1,0\n0,3",
        "b.toml": "matrix_file = 'm.csv'",
        "player.sh": f"exec {PLAYER}",
        "plan.toml": "games = ['a.csv', 'b.toml']\n"
        "learners = ['oftrl', {command = 'sh player.sh', files = []}]\nrounds = 100\n",
    }.items():
        Path("in", name).write_text(text)

    def replayed(name="a.csv", addition=""):
        before = written()
        Path("in", name).write_text(Path("in", name).read_text() + addition)
        sweep(plan="in/plan.toml")
        return len(written().items() - before.items())

    assert [replayed(), replayed()] == [4, 0]
    assert replayed("m.csv", "0") == 2
    assert replayed("player.sh", " --learner fixed") == 2
    assert replayed("plan.toml", "seeds = 2\n") == 4
    assert replayed("plan.toml", "noise = 0.1\n") == 8
    assert len(traces("out/superseded")) == 12
    next(Path("out").glob("*/result.json")).unlink()
    assert replayed() == 1


@pytest.mark.parametrize("name", ["player.sh", "my player.sh", "player(2).sh", "player.any"])
def test_a_rerun_notices_a_script_whose_path_is_between_quotes(name):
    Path("g.csv").write_text("1\n2")
    Path("plan.toml").write_text(
        f"games = ['g.csv']\nrounds = 1\npairs = [[{{command = \"sh '{name}'\"}}, 'fixed']]"
    )
    for corner in (1, 2):
        Path(name).write_text(f"exec {PLAYER} --learner fixed:corner={corner}")
        said = sweep().stderr
        assert pd.read_csv("out/summary.csv")["mean_payoff"].tolist() == [corner]
    assert f"{name} has changed" in said


def test_failed_matches_do_not_stop_the_rest():
    Path("plan.toml").write_text(
        f"games = ['missing.csv', '{PENALTY}']\n"
        "learners = ['typo', {command = 'exit 1'}, 'oftrl']\nrounds = 10"
    )
    assert "missing.csv: cannot read" in sweep("--jobs", 1, status=2).stderr
    summary = pd.read_csv("out/summary.csv")
    assert list(summary["status"]) == ["failed"] * 4 + ["forfeit", "finished"]
    assert "unknown learner" in summary["reason"][3]


@pytest.mark.parametrize(
    ("lines", "options", "saying"),
    [
        ("learners = ['oftrl']\nseads = 2", [], 'plan.toml:3: unknown key "seads"'),
        ("learners = ['oftrl']\nrounds = 0.5", [], "plan.toml:3: rounds:"),
        (
            "learners = ['oftrl']\nseeds = 1000000000000",
            [],
            "plan.toml:3: seeds: the plan is past the limit",
        ),
        (
            "learners = ['oftrl', 'oftrl']",
            [],
            "plan.toml:2: learners: these players are in the plan twice",
        ),
        ("pairs = [['oftrl']]", [], "a pair is [row, column]"),
        ("", [], "needs learners or pairs"),
        ("learners = ['oftrl']", ["--shard", "2/2"], "--shard"),
    ],
)
def test_a_bad_plan_is_refused_before_anything_is_made(lines, options, saying):
    Path("plan.toml").write_text(f"games = ['{PENALTY}']\n{lines}")
    assert saying in sweep(*options, status=2).stderr
    assert not Path("out").exists()


@release_only
@pytest.mark.long
def test_a_thousand_matches_take_flat_memory_and_make_a_small_report(spawn):
    peaks = []
    for seeds in (50, 500):
        Path("plan.toml").write_text(
            f"games = ['{PENALTY}']\nlearners = ['oftrl', 'fixed']\nrounds = 1000\nseeds = {seeds}"
        )
        process = spawn(SADDLE, "sweep", "plan.toml", "--out", f"out{seeds}", "--jobs", 4)
        peaks.append(peak_megabytes(process))
        assert process.returncode == 0
    assert (pd.read_csv("out500/summary.csv")["status"] == "finished").sum() == 1000
    assert peaks[1] < peaks[0] + 5
    assert Path("out500/report.html").stat().st_size < 5e6
