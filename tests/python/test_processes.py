"""saddle.match in threads, workers and odd surroundings."""

import os
import signal
import sys
from pathlib import Path

import pytest

import saddle
from harness import has_played, run, wait_for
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
def test_python_may_exit_while_a_debug_seat_plays_in_a_daemon_thread(learner):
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
