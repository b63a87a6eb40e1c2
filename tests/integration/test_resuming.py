"""Whatever happens between the runs of a sweep, its results are current and whole."""

import csv
import random
import shutil
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from harness import PLAYER, SADDLE, marked_processes, release_only, run, wait_for

pytestmark = release_only
# A vector learner whose seeds share one generator, and of which some diverge.
BOT = """
import numpy as np, saddle
class Bot(saddle.VectorLearner):
    def __init__(self, setting):
        self.is_bad = setting.random.random(setting.replicas) < 0.3
        self.x, self.round = np.tile(np.loadtxt("weights.txt"), (setting.replicas, 1)), 0
    def propose(self):
        self.round += 1
        self.x[self.is_bad & (self.round > 5)] = np.nan
        return saddle.VectorPlan.hold(self.x)
    def observe(self, rewards, choices): pass
saddle.main(Bot)
"""


class Study:
    def __init__(self):
        self.payoff, self.weight, self.corner, self.seeds = 1, 0.25, 1, 3
        Path("bot.py").write_text(BOT)
        self.write()

    def write(self):
        Path("game.csv").write_text(f"{self.payoff}\n-1\n")
        Path("weights.txt").write_text(f"{self.weight} {1 - self.weight}")
        Path("corner").write_text(str(self.corner))
        other = f"{PLAYER} --learner fixed:corner=$(cat corner)"
        Path("plan.toml").write_text(
            f"games = ['game.csv']\nseeds = {self.seeds}\nseed = 0\nrounds = 20\n"
            "pairs = [['fixed', 'exp3'],"
            f"[{{command = '{sys.executable} bot.py', name = 'bot'}}, 'fixed'],"
            f"[{{command = '{other}', name = 'other', files = []}}, 'fixed']]"
        )

    def edit(self, chance):
        name = chance.choice(["payoff", "weight", "corner", "seeds"])
        new = {"payoff": self.payoff + 1, "weight": self.weight / 2, "corner": 3 - self.corner}
        setattr(self, name, new.get(name, self.seeds + 1))
        self.write()

    def mean_payoff(self, row):
        weight = {"fixed": 0.5, "bot": self.weight, "other": 2 - self.corner}[row]
        return weight * self.payoff - (1 - weight)


def command(out="out"):
    return SADDLE, "sweep", "plan.toml", "--out", out, "--replicas", 2


def summary(out="out"):
    with Path(out, "summary.csv").open() as file:
        return [row | {"seconds": ""} for row in csv.DictReader(file)]


def traces():
    return sorted(path.read_bytes() for path in Path("out").rglob("trace.csv"))


def tables(out):
    paths = (path for path in Path(out).glob("*/*.csv"))
    return {path.relative_to(out): path.read_bytes() for path in paths}


@pytest.mark.parametrize("seed", range(6))
def test_random_edits_interruptions_and_shards(seed, spawn, mark):
    chance, study, has_edits = random.Random(seed), Study(), seed % 2 == 0
    for _ in range(5):
        before = traces()
        if has_edits and chance.random() < 0.7:
            study.edit(chance)
        count = chance.randint(1, 3)
        process = spawn(*command(), "--shard", f"{chance.randrange(count)}/{count}")
        stop = chance.choice([None, signal.SIGTERM, signal.SIGKILL])
        if stop:
            time.sleep(chance.uniform(0, 0.6))
            process.send_signal(stop)
        process.communicate(timeout=120)
        wait_for(lambda: not marked_processes(mark), 10)
        remaining = traces()
        for trace in before:
            remaining.remove(trace)
        run(*command(), "--gather", status=None)
        for row in summary():
            if row["status"] == "finished":
                assert float(row["mean_payoff"]) == pytest.approx(study.mean_payoff(row["row"]))
    run(*command(), status=None)
    assert all(row["status"] == "finished" or row["diverged"] == "True" for row in summary())
    if not has_edits:
        run(*command("clean"), status=None)
        assert summary() == summary("clean")
        assert tables("out") == tables("clean")


def test_a_shard_whose_player_fails_to_start_says_so():
    Study()
    Path("bot.py").write_text("raise SystemExit(1)")
    done = run(*command(), "--shard", "1/2", status=None)
    assert done.returncode != 0
    assert "plays no match of these" in done.stderr


def test_a_talkative_player_does_not_hide_why_its_match_failed():
    Study()
    Path("bot.py").write_text(
        "import atexit; atexit.register(print, 'a line of its log\\n' * 2000)\n"
        + BOT.replace("< 0.3", "< 1")
    )
    assert "sent a bad block" in run(*command(), status=3).stderr


@pytest.mark.parametrize(("rows", "length", "size"), [(2100, "steps", 32), (3000, "rounds", 1)])
def test_no_group_needs_a_message_that_is_too_large(rows, length, size):
    np.save("game.npy", np.ones((rows, 2)))
    Path("bot.py").write_text(
        "import numpy as np, saddle\n"
        f"class Bot(saddle.Vector{'Gradient' * (length == 'steps')}Learner):\n"
        "    def __init__(self, setting):\n"
        "        n = setting.action_set.dimension\n"
        "        self.x = np.full((setting.replicas, n), 1 / n)\n"
        f"    def propose(self): return {'saddle.VectorPlan.draw' * (length == 'rounds')}(self.x)\n"
        "    def observe(self, *answers): pass\n"
        "saddle.main(Bot)"
    )
    Path("plan.toml").write_text(
        f"games = ['game.npy']\nlearners = [{{command = '{sys.executable} bot.py'}}]\n"
        f"{length} = 1\ncheckpoints = 1\nseeds = {256 if size > 1 else 2}"
    )
    run(SADDLE, "sweep", "plan.toml", "--out", "out")
    assert {row["replicas"] for row in summary()} == {str(size)}


MOCK = r"""
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
extern "C" int close(int file) {
  char link[64], path[4096] = {0};
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  const bool fails = readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/.summary.csv");
  const int status = syscall(SYS_close, file);
  if (fails) errno = EDQUOT;
  return fails ? -1 : status;
}
"""


def test_an_error_that_comes_only_at_the_close_is_seen(monkeypatch):
    Study()
    run(*command(), status=None)
    before = Path("out/summary.csv").read_bytes()
    Path("mock.cc").write_text(MOCK)
    run(shutil.which("c++"), "-shared", "-fPIC", "-o", "mock.so", "mock.cc")
    monkeypatch.setenv("LD_PRELOAD", str(Path("mock.so").absolute()))
    assert "cannot write: Disk quota" in run(*command(), "--gather", status=1).stderr
    assert Path("out/summary.csv").read_bytes() == before
