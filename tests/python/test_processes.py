"""saddle.match in threads, workers and odd surroundings."""

import os
import signal
import sys
from pathlib import Path

import pytest

import saddle
from harness import has_played, marked_processes, run, wait_for
from learners import Steady


def test_all_that_a_learner_prints_is_shown(capsys):
    def make(setting):
        print(*range(30_000), sep="\n")
        return Steady(setting)

    saddle.match([[1]], make, rounds=1)
    lines = [
        line.split()[-1] for line in capsys.readouterr().err.splitlines() if "row    |" in line
    ]
    assert lines == [str(number) for number in range(30_000)]


THREAD = """
import sys, threading, time, saddle, harness, learners
class Busy(learners.Steady):
    def observe(self, tally):
        while len(self.means) > 200 and sys.argv[2] == "stuck": pass
        super().observe(tally)
def play():
    options = dict(rounds=1e15, out="out", debug=eval(sys.argv[1]))
    print(saddle.match([[1, 0], [0, 1]], Busy, **options).status)
thread = threading.Thread(target=play, daemon=sys.argv[2] != "waits")
thread.start()
try:
    harness.wait_for(lambda: harness.has_played("out"))
    time.sleep(600 if sys.argv[2] == "waits" else 0.2)
except KeyboardInterrupt:
    thread.join()
"""


@pytest.mark.parametrize("debug", [None, "row"])
def test_ctrl_c_stops_a_match_in_a_thread(spawn, debug):
    script = spawn(sys.executable, "-c", THREAD, repr(debug), "waits")
    wait_for(lambda: has_played("out"))
    script.send_signal(signal.SIGINT)
    assert script.communicate(timeout=60)[0] == "interrupted\n"


@pytest.mark.parametrize("learner", ["playing", "stuck"])
def test_python_may_exit_while_a_debug_seat_plays_in_a_daemon_thread(learner, monkeypatch):
    monkeypatch.delenv("SADDLE_LEAK_WARNINGS")  # That thread still holds its learner.
    assert "Traceback" not in run(sys.executable, "-c", THREAD, "'row'", learner).stderr


def test_a_caller_may_ignore_sigchld():
    script = """
import signal, pytest, saddle, learners
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
assert saddle.match([[1]], learners.Steady, rounds=10, timeout=600).status == "finished"
pytest.raises(ValueError, saddle.match, [[1]], "nobody", timeout=600)
pytest.raises(ValueError, saddle.sweep, [[1]], "nobody", timeout=600)
"""
    run(sys.executable, "-c", script, timeout=120)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_the_results_of_a_pools_workers_last_as_long_as_its_owner(method):
    Path("script.py").write_text(f"""
import multiprocessing, saddle
def play(seed): return saddle.match([[1]], rounds=1, seed=seed)
if __name__ == "__main__":
    with multiprocessing.get_context({method!r}).Pool(2) as pool:
        results = pool.map(play, range(3))
    assert all((result.folder / "report.html").exists() for result in results)
""")
    Path("tmp").mkdir()
    run(sys.executable, "script.py", env=os.environ | {"TMPDIR": str(Path("tmp").absolute())})
    assert not list(Path("tmp").iterdir())


LOGGERS = """
import gc, sys, weakref, saddle
from functools import partial
class Logger(saddle.Learner):
    def __init__(self, setting, name):
        global SHARED
        self.setting, self.log, SHARED = setting, open(name, "w"), open(name + "-global", "w")
    def propose(self): return saddle.Plan.hold([0.5, 0.5])
    def observe(self, *rewards): self.log.write("line\\n"), SHARED.write("line\\n")
class Vector(Logger, saddle.VectorLearner):
    def propose(self): return saddle.VectorPlan.hold([[0.5, 0.5]] * self.setting.replicas)
class Gradient(Logger, saddle.GradientLearner):
    def propose(self): return [0.5, 0.5]
A = [[3, -1], [-2, 1]]
saddle.match(A, partial(Logger, name="log-match"), "fixed", rounds=10)
saddle.match(A, partial(Gradient, name="log-steps"), "fixed", steps=10)
saddle.sweep(A, pairs=[(partial(Logger, name="log-sweep"), "fixed")], rounds=10)
saddle.sweep(A, pairs=[(partial(Vector, name="log-group"), "exp3")], rounds=10, seeds=3)
result = saddle.match(A, partial(Logger, name="debug"), "fixed", rounds=10, debug="row")
learner = weakref.ref(result.row.learner)
del result
gc.collect()
assert learner() is None
"""


def test_a_learners_open_files_are_flushed_as_in_plain_python():
    run(sys.executable, "-c", LOGGERS)
    sizes = {path.name: path.stat().st_size for path in Path().glob("log-*")}
    assert (len(sizes), sizes) == (8, dict.fromkeys(sizes, 50))


STUCK = """
import os, pathlib, time, saddle, learners
class Stuck(learners.Steady):
    def observe(self, tally):
        pathlib.Path(self.setting.seat).touch()
        time.sleep(600)
saddle.sweep([[1]], Stuck, rounds=100, timeout=600)
"""


@pytest.mark.parametrize(
    ("victim", "number"),
    [
        ("caller", signal.SIGINT),
        ("caller", signal.SIGKILL),
        ("match", signal.SIGKILL),
        ("sweep", signal.SIGKILL),
    ],
)
def test_no_stuck_learner_outlives_its_sweep(spawn, mark, victim, number):
    script = spawn(sys.executable, "-c", STUCK)
    wait_for(lambda: Path("row").exists() and Path("column").exists())
    commands = {
        Path(f"/proc/{pid}/cmdline").read_text().split("\0")[1]: pid
        for pid in marked_processes(mark)
    }
    os.kill(commands.get(victim, script.pid), number)
    wait_for(lambda: not marked_processes(mark), 20)


@pytest.mark.parametrize("safe_path", ["", "1"])
def test_learners_import_what_the_caller_does_with_or_without_a_safe_path(safe_path, monkeypatch):
    monkeypatch.setenv("PYTHONSAFEPATH", safe_path)
    Path("numpy.py").write_text("raise ImportError('a file in the working directory')")
    assert saddle.match([[1]], Steady, Steady, rounds=10).status == "finished"
    assert saddle.sweep([[1]], Steady, rounds=10).summary["status"].tolist() == ["finished"]
