"""saddle.match, saddle.Game and saddle.load."""

import json
import os
import pickle
import re
import signal
import subprocess
import sys
import traceback
from functools import partial
from pathlib import Path

import grpc
import numpy as np
import pandas as pd
import pytest

import harness
import saddle
from harness import EXAMPLES, PENALTY, ROOT, SADDLE, has_played, marked_processes, run, wait_for
from learners import Crashes, Exits, Hangs, Raises, ReturnsAnArray, Steady
from saddle_games._running import _options

# Its value is 1/7, with (3/7, 4/7) against (2/7, 5/7).
MATRIX = [[3, -1], [-2, 1]]


def test_a_match_is_the_one_that_the_command_plays():
    result = saddle.match(PENALTY, "turns", "turns", rounds=1e4, seed=1, out="python")
    stored = harness.match("shell", PENALTY, *harness.TURNS, "--rounds", "1e4", "--seed", 1)
    assert Path("python/trace.csv").read_bytes() == Path("shell/trace.csv").read_bytes()
    for key in stored.keys() - {"row", "column", "seconds"}:
        assert getattr(result, key) == stored[key] or key == "command"
    assert result.row.action.tolist() == stored["row"]["action"]
    assert result.trace.to_dict("records") == harness.trace("shell")
    assert pickle.loads(pickle.dumps(result)).trace.equals(saddle.load("shell").trace)


@pytest.mark.parametrize(
    "make", [list, np.array, np.asfortranarray, np.float32, pd.DataFrame, saddle.Game]
)
def test_any_matrix_is_a_game(make):
    result = saddle.match(make(MATRIX), "turns", "turns")
    assert result.value_lower == pytest.approx(1 / 7, abs=1e-5)
    assert result.row.action == pytest.approx([3 / 7, 4 / 7], abs=1e-5)
    assert not list(Path().iterdir())


def test_a_game_takes_labels_from_a_frame_and_sets_from_keys():
    frame = pd.DataFrame(np.eye(2), index=['a "b"', "=c"], columns=["é", 7])
    ball = {"set": "ball", "radius": np.float32(2), "center": np.zeros(2)}
    result = saddle.match(saddle.Game(frame, row=ball, name="<mine>"), "turns", "turns")
    assert result.value_lower == pytest.approx(np.sqrt(2), abs=1e-5)
    assert (result.row.labels, result.column.labels) == (['a "b"', "=c"], ["é", "7"])
    assert "&lt;mine&gt;" in result._repr_html_()


def test_a_learner_comes_back_from_a_process_of_its_own():
    result = saddle.match(MATRIX, partial(Steady, action=[1, 0]), Steady, rounds=30)
    # The rewards are (payoff - 0.5) / 2.5, and the column player mixes evenly.
    assert result.row.learner.means == pytest.approx([0.2] * 3)
    assert len({result.row.learner.process, result.column.learner.process, os.getpid()}) == 3
    assert result.column.learner.setting.action_set.contains([0.5, 0.5])
    assert (result.row.player, result.column.player) == ("Steady(action=…)", "Steady")


def test_a_scripts_learner_needs_no_guard_and_never_holds_the_matrix():
    Path("script.py").write_text("""
import gc, sys, threading, numpy as np, saddle
print("run")
A, SHARE = np.array([[3.25, -1], [-2, 1]]), 0.25
class Mine(saddle.Learner):
    def __init__(self, setting):
        self.names = set(globals()) | set(vars(sys.modules["__main__"]))
        self.modules = set(sys.modules)
    def propose(self): return saddle.Plan.hold([SHARE, 1 - SHARE])
    def observe(self, tally): pass
class Locked(Mine):
    def observe(self, tally): self.lock = threading.Lock()
result = saddle.match(A, Mine, Locked, rounds=5)
assert type(result.row.learner) is Mine and result.column.learner is None
assert "A" not in result.row.learner.names
assert "saddle_games._games._game" not in result.row.learner.modules
SHARE = 0.5
print(saddle.match(A, Mine, rounds=5).row.action)
""")
    assert run(sys.executable, "script.py").stdout == "run\n[0.5 0.5]\n"


def test_a_learner_that_refers_to_the_matrix_is_refused():
    matrix = np.array(MATRIX)
    for known in (matrix, matrix.T[0]):
        with pytest.raises(ValueError, match="refers to the game's matrix"):
            saddle.match(matrix, partial(Steady, action=known))


@pytest.mark.parametrize(
    ("learner", "kind", "said"),
    [
        (Raises, KeyError, 'in observe\n    raise KeyError("of the learner\'s own")'),
        (ReturnsAnArray, TypeError, "returned ndarray, but should return a saddle.Plan"),
        (Hangs, saddle.PlayError, "in observe"),
        (Exits, saddle.PlayError, "stopped: SystemExit"),
        (Crashes, saddle.PlayError, "killed by signal 9"),
        (partial(Steady, action=[1, 1]), saddle.PlayError, "sum(x) is 2, above 1 by 1"),
        (partial(Steady, action=(i for i in [1])), TypeError, "cannot pickle 'generator'"),
        (lambda: None, TypeError, "takes 0 positional arguments"),
        (lambda setting: 7, TypeError, "returned 7, but should return a learner"),
        (lambda eta=0.1: None, TypeError, "first argument, which is now eta"),
        (7, TypeError, "is an instance of int"),
        ("nobody", ValueError, 'row: unknown learner "nobody"'),
    ],
)
def test_a_failing_learner_gives_one_exception_and_leaves_no_process(learner, kind, said, mark):
    with pytest.raises(kind) as caught:
        saddle.match(MATRIX, learner, Steady, rounds=100, timeout=8 if learner is Hangs else 60)
    assert said in "".join(traceback.format_exception(caught.value))
    assert not marked_processes(mark)


@pytest.mark.parametrize(
    ("game", "options", "kind", "said"),
    [
        (MATRIX, {"round": 5}, TypeError, "Did you mean rounds?"),
        (MATRIX, {"rounds": 0.5}, ValueError, 'rounds: "0.5" should be a whole number'),
        (MATRIX, {"until_gap": -1}, ValueError, 'until_gap: "-1" should be a number'),
        (MATRIX, {"noise": [1]}, TypeError, "noise should be a number"),
        (MATRIX, {"debug": "row"}, ValueError, "a seat that has a Python learner"),
        ([[1, np.nan]], {}, ValueError, "matrix[0, 1] is nan"),
        ([[1, "a"]], {}, ValueError, "matrix[0, 1] is 'a'"),
        ([[1, 2j]], {}, ValueError, "matrix[0, 1] is 2j"),
        ([[1, 2], [3]], {}, ValueError, "rows differ in length"),
        ([1, 2], {}, ValueError, "its shape is (2,)"),
        (None, {}, TypeError, "not NoneType"),
        ("absent.csv", {}, ValueError, "absent.csv"),
        (saddle.Game(MATRIX, {"set": "ball", "radios": 1}), {}, ValueError, "radios"),
    ],
)
def test_a_bad_option_or_game_is_one_exception_and_leaves_no_folder(game, options, kind, said):
    with pytest.raises(kind, match=re.escape(said)) as caught:
        saddle.match(game, out="out", **options)
    assert "inputs" not in str(caught.value)
    assert not Path("out").exists()


class Unavailable(grpc.RpcError):
    def code(self):
        return grpc.StatusCode.UNAVAILABLE

    def details(self):
        return "the learner's own service is down"


class CallsAService(Steady):
    def observe(self, tally):
        raise Unavailable


@pytest.mark.parametrize("transport", ["auto", "grpc"])
def test_a_learners_own_grpc_error_is_not_taken_for_a_broken_stream(transport):
    with pytest.raises(grpc.RpcError, check=lambda error: "own service" in error.details()):
        saddle.match(MATRIX, CallsAService, "fixed", rounds=100, transport=transport)


def test_python_knows_every_option_of_the_command():
    shown = run(SADDLE, "match", "--help").stdout.split("Match options")[1].split("Many seeds")[0]
    flags = re.findall(r"^ {2}--([\w-]+) ", shown, re.MULTILINE)
    assert {flag.replace("-", "_") for flag in flags} == {*_options.NAMES, "out"}


def test_results_are_never_overwritten_and_their_command_plays_them_again():
    result = saddle.match(MATRIX, Steady, rounds=100, out="out")
    with pytest.raises(ValueError, match="never overwritten"):
        saddle.match(np.eye(2), out="out")
    path = f"{SADDLE.parent}:{Path(sys.executable).parent}:{os.environ['PATH']}"
    run("sh", "-c", f"{result.command} --out again", env=os.environ | {"PATH": path})
    assert saddle.load("again").trace.equals(result.trace)


def test_a_seat_in_this_process_plays_the_same_match_and_stops_at_a_breakpoint(monkeypatch):
    class Stops(Steady):
        def observe(self, tally):
            breakpoint()
            self.action = self.setting.random.dirichlet([1, 1])

    stops = []
    monkeypatch.setattr(sys, "breakpointhook", lambda: stops.append(1))
    monkeypatch.setenv("PYTHONBREAKPOINT", "0")
    apart, here = (
        saddle.match(MATRIX, column=Stops, rounds=50, seed=1, debug=debug)
        for debug in (None, "column")
    )
    assert here.trace.equals(apart.trace)
    assert (len(stops), here.column.learner.process, here.options["timeout"]) == (
        5,
        os.getpid(),
        1e9,
    )
    with pytest.raises(KeyError) as caught:
        saddle.match(MATRIX, Raises, Steady, debug="row")
    assert caught.traceback[-1].name == "observe"


LONG = """
import sys, saddle, learners
options = dict(rounds=1e15, out="out", debug=eval(sys.argv[1]))
result = saddle.match([[1, 0], [0, 1]], learners.Steady, "ix-omd", **options)
print(result.status, result.rounds >= 1000, len(result.row.learner.means) > 0)
"""


@pytest.mark.parametrize("debug", [None, "row"])
def test_an_interrupt_returns_the_results_so_far(spawn, debug):
    script = spawn(sys.executable, "-c", LONG, repr(debug), start_new_session=True)
    wait_for(lambda: has_played("out"))
    if not debug:
        assert "rounds" in script.stderr.read(80)  # The progress bar.
    os.killpg(script.pid, signal.SIGINT)
    assert script.communicate(timeout=60)[0] == "interrupted True True\n"


@pytest.mark.parametrize("debug", [None, "row"])
def test_a_caller_that_is_killed_takes_its_match_along(spawn, mark, debug):
    script = spawn(sys.executable, "-c", LONG, repr(debug), stdout=subprocess.DEVNULL)
    wait_for(lambda: has_played("out"))
    script.kill()
    wait_for(lambda: not marked_processes(mark), 20)
    assert saddle.load("out").status == "interrupted"


def test_what_a_learner_prints_is_shown(capsys):
    saddle.match(MATRIX, lambda setting: print("hello") or Steady(setting), rounds=10)
    assert "row    | hello\n" in capsys.readouterr().err


def test_results_of_the_first_release_load_and_plot():
    stored = ROOT / "tests" / "integration"
    folder = next(stored.glob("format1/**/result.json")).parent
    result = saddle.load(folder)
    assert result.gap == json.loads((folder / "result.json").read_text())["gap"]
    assert result.average_gap is None
    assert result.plot().lines[0].get_ydata()[-1] == result.gap
    sweep = saddle.load(next(stored.glob("format1_sweep/**/summary.csv")).parent)
    last = sweep.traces.groupby("folder")["gap"].last()
    assert last.to_dict() == sweep.summary.set_index("folder")["gap"].to_dict()
    assert "<img" in sweep._repr_html_()
    with pytest.raises(ValueError, match=r"no result\.json"):
        saddle.load(EXAMPLES)


def test_labels_may_be_lists_and_a_plan_may_last_for_ever():
    game = saddle.Game(np.eye(2), {"labels": np.array([[0, 2], [1, 1]])})
    result = saddle.match(game, partial(Steady, action=[1, 0], rounds=np.inf), rounds=50)
    assert (result.rounds, result.row.labels) == (50, ["[0, 2]", "[1, 1]"])


@pytest.mark.parametrize(
    ("base", "proposal", "length"),
    [
        (saddle.Learner, saddle.Plan.hold([1.0], 10**18), {"time_limit": 9, "tally_from": 0}),
        (saddle.VectorLearner, saddle.VectorPlan.hold([[1.0]]), {"rounds": 7}),
        (saddle.GradientLearner, [1.0], {"steps": 3}),
        (saddle.VectorGradientLearner, [[1.0]], {"steps": 2}),
    ],
)
def test_a_learner_needs_no_constructor_and_is_told_the_length(base, proposal, length):
    class Mine(base):
        def propose(self):
            return proposal

        def observe(self, *outcome):
            pass

    setting = saddle.match([[1]], Mine, Mine, **length).row.learner.setting
    assert (setting.rounds, setting.steps) == (length.get("rounds"), length.get("steps"))


def test_the_constructor_of_another_base_is_still_called():
    class Keeps:
        def __init__(self, setting):
            self.kept = setting

    class Mine(saddle.EnvLearner, Keeps):
        def run(self, env):
            pass

    assert Mine("it").kept == "it"
