"""A match is finished only when it is stored, and a sweep keeps no result that may be stale."""

import os
import shutil
import signal
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import ROOT, SADDLE, run, wait_for
from learners import Steady
from saddle_games._running import _command

MATRIX = [[3, -1], [-2, 1]]
STORED = ROOT / "tests" / "python"


class Recording(saddle.VectorLearner):
    """`last` is called in its last observation, after which its records are due."""

    def __init__(self, setting, last=None):
        self.setting, self.last, self.round = setting, last, 0

    def propose(self):
        self.setting.record(twice=2 * (self.round + 1))
        return saddle.VectorPlan.draw(np.full((self.setting.replicas, 2), 0.5))

    def observe(self, rewards, choices):
        self.round += 1
        if self.round == 20 and self.setting.seat == "row" and self.last:
            self.last()


def sweep_recording(last=None):
    learners = {"mine": partial(Recording, last=last)}
    return saddle.sweep(MATRIX, learners, seeds=3, rounds=20, out="out")


def has_all_records(sweep):
    return sweep.records["twice"].tolist() == list(range(2, 42, 2)) * 6


def test_a_player_that_dies_with_its_records_has_not_finished():
    def die_once():
        if not Path("died").exists():
            Path("died").touch()
            os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(saddle.PlayError, match=r"row player was killed .* sent its records"):
        sweep_recording(die_once)
    assert set(saddle.load("out").summary["status"]) == {"forfeit"}
    assert has_all_records(sweep_recording(die_once))


def test_an_interrupt_before_the_records_have_come_leaves_the_match_unfinished():
    def stall_once():
        if not Path("stalled").exists():
            Path("stalled").touch()
            threading.Event().wait(600)

    def interrupt():
        wait_for(Path("stalled").exists)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    assert set(sweep_recording(stall_once).summary["status"]) == {"interrupted"}
    assert has_all_records(sweep_recording(stall_once))


@pytest.mark.parametrize("name", ["row_records.csv", "path.csv"])
@pytest.mark.parametrize("lost_bytes", [2, 100])
def test_a_table_that_is_cut_short_is_refused_and_played_again(name, lost_bytes, capsys):
    folder = Path("out", sweep_recording().summary["folder"][1])
    whole = (folder / name).read_text()
    (folder / name).write_text(whole[:-lost_bytes])
    with pytest.raises(ValueError, match=f"{name}: the file has only"):
        saddle.load(folder)
    assert has_all_records(sweep_recording())
    assert f"{name} is cut short, so 1 finished match is played again" in capsys.readouterr().err
    (folder / name).write_text((folder / name).read_text(), newline="\r\n")
    sweep_recording()
    assert "again" not in capsys.readouterr().err


def test_a_sweep_holds_its_lock_from_its_inputs_to_its_summary(monkeypatch):
    refusals = []

    def intrude():
        done = run(SADDLE, "sweep", "out/inputs/plan.toml", "--out", "out", status=None)
        refusals.append("another sweep is running" in done.stderr)

    def run_late(arguments, *more, start=_command.run):
        if arguments[0] == "sweep":
            intrude()
        return start(arguments, *more)

    def open_late(self, folder, start=saddle.Sweep.__init__):
        intrude()
        start(self, folder)

    monkeypatch.setattr(_command, "run", run_late)
    monkeypatch.setattr(saddle.Sweep, "__init__", open_late)
    saddle.sweep(MATRIX, "fixed", rounds=1, out="out")
    intrude()
    assert refusals == [True, True, False]


SCRIPT = """
import os, sys, numpy as np, saddle
{}
class Mine(saddle.GradientLearner):
    def __init__(self, setting): setting.record(value=float(f(0.1)))
    def propose(self): return [0.5, 0.5]
    def observe(self, gradient): pass
print(saddle.sweep([[3], [1]], pairs=[(Mine, "fixed")], steps=1, out="out").records.value[0])
"""


def play(definition):
    """What f(0.1) is in the results, and why any match was played again."""
    Path("script.py").write_text(SCRIPT.format(definition))
    done = run(sys.executable, "script.py")
    return float(done.stdout), "".join(line for line in done.stderr.splitlines() if "again" in line)


@pytest.mark.long
def test_a_new_signature_for_numba_is_a_change():
    define = "import numba; f = numba.njit('{}')(lambda x: x)".format
    assert play(define("f4(f4)")) == play(define("f4(f4)")) == (float(np.float32(0.1)), "")
    value, why = play(define("f8(f8)"))
    assert (value, "the code of Mine, or a value that it uses, has changed" in why) == (0.1, True)


@pytest.mark.long
def test_a_function_that_jax_compiles_changes_only_with_its_code():
    define = "import jax; f = jax.jit(jax.grad(lambda x: {} * x))".format
    assert play(define(2)) == play(define(2)) == (2, "")
    assert not Path("out/superseded").exists()
    assert play(define(3))[0] == 3


def test_a_data_file_that_a_learner_reads_is_watched_and_its_own_log_is_not():
    define = "def f(x): open('log', 'a').write('x'); open('log').read(); return np.load('v.npy')"
    np.save("v.npy", 1)
    assert play(define) == play(define) == (1, "")
    np.save("v.npy", 2)
    value, why = play(define)
    assert (value, "v.npy, which Mine uses, has changed" in why) == (2, True)


def test_a_variable_of_the_environment_that_a_learner_reads_is_watched(monkeypatch):
    for value in (1, 2):
        monkeypatch.setenv("STEP_SIZE", str(value))
        assert play("def f(x): return os.environ['STEP_SIZE']")[0] == value


def test_a_sweep_says_that_its_options_or_its_game_have_changed(capsys):
    saddle.sweep({"mine": MATRIX}, "exp3", rounds=1, seeds=2, out="out")
    saddle.sweep({"mine": MATRIX}, "exp3", rounds=2, seeds=2, out="out")
    assert "the options have changed, so 2 finished matches are played" in capsys.readouterr().err
    saddle.sweep({"mine": np.eye(2)}, "exp3", rounds=2, seeds=2, out="out")
    assert "the game mine has changed, so 2 finished" in capsys.readouterr().err


def test_names_come_back_as_they_were_typed():
    game = "Камень-ножницы-бумага со штрафом за повторение хода"
    names = ["'=q", "=q", "''-1", "'q", "a;'@b"]
    summary = saddle.sweep({game: MATRIX}, dict.fromkeys(names, "fixed"), rounds=1).summary
    assert (summary["learner"].tolist(), set(summary["game"])) == (names, {game})


def test_a_group_too_large_for_memory_is_refused_before_it_starts():
    script = """
import resource, numpy as np, saddle
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
saddle.sweep(np.eye(1000), "exp3", seeds=256, replicas=256, jobs=1, rounds=10, out="out")
"""
    assert "ValueError: replicas=256: " in run(sys.executable, "-c", script, status=1).stderr
    assert not list(Path("out").glob("*/trace.csv"))


def test_a_plan_that_cannot_be_played_raises_saddles_own_error():
    class Diverged(Steady):
        def propose(self):
            return saddle.Plan.draw(np.eye(2), [np.nan, 1])

    with pytest.raises(saddle.PlanError):
        saddle.match(MATRIX, Diverged)


def test_a_stored_sweep_of_the_third_release_opens_with_its_records():
    sweep = saddle.load(STORED / "format2_sweep")
    assert sweep.summary["value_lower"].tolist() == [0.75, 0.75]
    assert sweep.records["twice"].tolist() == [2, 4, 6] * 2
    assert len(sweep.plot("twice").lines) == 1
    result = saddle.load(sweep.folder / sweep.summary["folder"][0])
    assert (result.row.records["twice"].tolist(), result.typical_gap) == ([2, 4, 6], None)


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_learner_plays_whatever_machine_made_it(version):
    """Each release pickled the same learner with each version of Python."""
    shutil.copytree(STORED / f"format{version}_sweep" / "inputs", "inputs")
    (pickled,) = Path("inputs/learners").glob("*.pickle")
    if sys.version_info[:2] != (3, 11):
        name = f"format{version}-python3.{sys.version_info.minor}.pickle"
        shutil.copy(STORED / "stored_learners" / name, pickled)
    variables = os.environ | {"SADDLE_PYTHON": sys.executable}
    run(SADDLE, "sweep", "inputs/plan.toml", "--out", "out", env=variables)
    assert set(saddle.load("out").summary["value_lower"]) == {0.75}
