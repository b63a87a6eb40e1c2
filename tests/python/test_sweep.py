"""saddle.sweep, and the figures."""

import os
import signal
import sys
import warnings
from functools import partial
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import saddle
from harness import EXAMPLES, PENALTY, PLAYER, ROOT, marked_processes, run, wait_for
from learners import Raises, Steady


def test_the_curves_are_the_medians_and_quartiles_of_the_matches():
    names = ["_a $1$ b", "=NA"]
    sweep = saddle.sweep(
        PENALTY, dict(zip(names, ["exp3", "ix-omd"], strict=True)), seeds=5, rounds=300
    )
    axes = sweep.plot("average_gap", learners=names[::-1], rounds=(100, None))
    assert [text.get_text() for text in axes.get_legend().get_texts()] == names[::-1]
    for name, line, band in zip(names[::-1], axes.lines, axes.collections, strict=True):
        folders = sweep.summary["folder"][sweep.summary["learner"] == name]
        last = [saddle.load(sweep.folder / folder).average_gap for folder in folders]
        assert (line.get_xdata()[0], line.get_xdata()[-1]) == (100, 300)
        assert line.get_ydata()[-1] == np.median(last)
        edge = band.get_paths()[0].vertices
        assert np.unique(edge[edge[:, 0] == 300, 1]) == pytest.approx(
            np.quantile(last, [0.25, 0.75])
        )
    axes.figure.savefig("figure.pdf")
    with pytest.raises(ValueError, match="there is no learner 'b'"):
        sweep.plot(learners="b")
    with pytest.raises(ValueError, match="there is no score 'regret'"):
        sweep.plot("regret")


def test_games_pairs_and_options_of_a_learners_own():
    games = {"pen/alty": PENALTY, "Blotto": EXAMPLES / "blotto.toml", "..": np.eye(2)}
    learners = {"brief": {"learner": "fixed", "rounds": 10}}
    sweep = saddle.sweep(games, learners, pairs=[("oftrl", Steady)], rounds=50, out="out")
    rows = sweep.summary[["game", "learner", "rounds"]].to_numpy().tolist()
    assert rows == [
        [game, *rest] for game in games for rest in (("brief", 10), ("oftrl against Steady", 50))
    ]
    assert [axes.get_title() for axes in sweep.plot(["row_regret", "column_regret"])] == list(games)
    assert saddle.load("out").traces.equals(sweep.traces)


SCRIPT = """{}
import dataclasses, functools, numpy as np, saddle
SHARE, WORDS = {}, {{"a", "b", "c", "d"}}
@dataclasses.dataclass
class Step:
    size: float = 1.0
def point(): return np.array([SHARE, 1 - SHARE]) * Step().size
class Mine(saddle.Learner):
    def __init__(self, setting, rounds): super().__init__(); self.rounds = rounds
    def propose(self): return saddle.Plan.hold(point(), self.rounds)
    def observe(self, tally): assert "a" in WORDS and "b" in {{"b", "e", "f"}}
learners = [functools.partial(Mine, rounds=5), "fixed"]
sweep = saddle.sweep(np.eye(2), learners, seeds={}, rounds=20, out={!r})
print(sweep.summary["seed"].tolist(), sweep.summary["gap"].tolist())
"""


def test_a_sweep_resumes_and_plays_again_only_what_has_changed():
    def play(header="", share=0.5, seeds=1, out="out"):
        Path("script.py").write_text(SCRIPT.format(header, share, seeds, out))
        shown = run(sys.executable, "script.py").stdout
        return shown, {path.stat().st_mtime_ns for path in Path(out).glob("*/result.json")}

    shown, first = play()
    assert play(out="elsewhere")[0] == shown
    _, more = play("\n\n# Its lines have moved.", seeds=2)
    assert (len(more), len(more & first)) == (4, 2)
    shown, changed = play(share=0.75, seeds=2)
    assert len(changed & more) == 2
    assert "[0.5, 0.5, 0.0, 0.0]" in shown


@pytest.mark.parametrize(
    ("learner", "kind", "said"),
    [
        (Raises, KeyError, "of the learner's own"),
        (partial(Steady, action=[1, 1]), saddle.PlayError, "above 1 by 1"),
        ("nobody", ValueError, "unknown learner"),
    ],
)
def test_a_failure_is_raised_once_the_rest_are_done(learner, kind, said, mark):
    with pytest.raises(kind, match=said):
        saddle.sweep(np.eye(2), [learner, "fixed"], rounds=100, out="out")
    assert (saddle.load("out").summary["status"] == "finished").tolist() == [False, True]
    assert not marked_processes(mark)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"games": [[1, np.inf]]}, r"matrix\[0, 1\] is inf"),
        ({"games": saddle.Game([[1]], {"set": "box"})}, "lower"),
        ({"learners": []}, "needs learners or pairs"),
        ({"learners": [lambda s: 1, lambda s: 2]}, "two learners are called <lambda>"),
        ({"seeds": 0}, "^seeds: should be at least 1"),
        ({"feedback": "coins"}, "^feedback: .* should be one of"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_match(arguments, said):
    with pytest.raises(ValueError, match=said):
        saddle.sweep(**{"games": [[1]], "learners": "fixed", "out": "out"} | arguments)
    assert not list(Path("out").glob("*/trace.csv"))


def test_an_interrupt_returns_the_matches_so_far(spawn):
    code = """
import saddle
learners = {"a": {"learner": "exp3", "rounds": 9}, "b": "exp3"}
sweep = saddle.sweep([[1]], learners, rounds=1e15, jobs=1, out="out")
print(sweep.summary["status"].tolist())
"""
    script = spawn(sys.executable, "-c", code, start_new_session=True)
    wait_for(lambda: len(list(Path("out").glob("*/path.csv"))) == 2)
    assert "matches" in script.stderr.read(60)  # The progress bar.
    os.killpg(script.pid, signal.SIGINT)
    assert script.communicate(timeout=60)[0] == "['finished', 'interrupted']\n"


@pytest.mark.long
def test_the_example_notebook_runs_in_a_kernel_and_shows_its_figures(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), os.pathsep)
    notebook = nbformat.read(EXAMPLES / "notebook.ipynb", 4)
    count = "print(len(axes.lines), sweep.summary.groupby('learner').size().tolist())"
    notebook.cells.append(nbformat.v4.new_code_cell(count))
    NotebookClient(notebook, timeout=600, kernel_name="python3").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs[-1]["text"] == "3 [10, 10, 10]\n"
    shown = [output.get("data", {}) for output in outputs]
    assert any("<img" in data.get("text/html", "") for data in shown)
    assert any("image/png" in data for data in shown)
    assert Path("step-sizes.pdf").read_bytes().startswith(b"%PDF")
    nbformat.write(notebook, "executed.ipynb")


def test_every_score_reaches_every_table_and_figure_and_the_manual():
    sweep = saddle.sweep([[3, -1], [-2, 1]], ["oftrl"], rounds=100, out="out")
    result = saddle.load(sweep.folder / sweep.summary["folder"][0])
    for score in set(result.trace) - {"round", "rounds_paid_singly"}:
        last = result.trace[score].iloc[-1]
        assert getattr(result, score) == sweep.summary[score][0] == last
        assert result.plot(score).lines[0].get_ydata()[-1] == last
        assert f"`{score}`" in (ROOT / "docs" / "matches.md").read_text()


def test_a_sweep_keeps_its_own_curves_when_its_folder_is_played_again():
    sweeps = [saddle.sweep(np.eye(2), "exp3", rounds=rounds, out="out") for rounds in (10, 20, 30)]
    assert [sweep.traces["round"].max() for sweep in sweeps] == [10, 20, 30]
    opened = saddle.load("out")
    next(Path("out").glob("*/result.json")).unlink()
    with pytest.raises(ValueError, match="played again or removed"):
        opened.plot()


def test_a_caveat_on_any_match_of_a_group_is_said_and_kept(warned):
    games = {"small": np.eye(2), "large": 100 * np.eye(2)}
    sweep = saddle.sweep(games, "exp3", rounds=9, rewards="raw", jobs=1)
    assert saddle.load(sweep.folder / sweep.summary["folder"][0]).replicas == 2
    assert ["size of 100" in text for text in sweep.summary["caveat"]] == [False, True]
    assert "size of 100" in warned()
    assert "size of 100" in repr(sweep)


def test_a_pair_that_disagrees_on_an_option_is_refused():
    row = {"learner": "exp3", "noise": 0.5, "rounds": 10}
    for option in ({"noise": 0.25}, {"steps": 10}):
        with pytest.raises(ValueError, match="the row player asks for"):
            saddle.sweep(np.eye(2), pairs=[(row, {"learner": "fixed", **option})])
    column = {"learner": "fixed", "rounds": "1e1"}
    assert saddle.sweep(np.eye(2), pairs=[(row, column)]).summary["noise"][0] == 0.5


def test_learners_that_are_named_by_numbers_can_be_paired_by_them():
    learners = {eta: f"exp3:eta={eta}" for eta in (0.1, 0.3)}
    sweep = saddle.sweep(np.eye(2), learners, pairs=[(0.1, 0.3), (0.3, 0.1)], rounds=9)
    assert sweep.cross_play().notna().to_numpy().tolist() == [[True, True]] * 2


def test_a_sweep_finds_saddle_through_a_relative_python_path(monkeypatch):
    folders = os.environ["PYTHONPATH"].split(os.pathsep)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(os.path.relpath, folders)))
    sweep = saddle.sweep(np.eye(2), Steady, rounds=9, out="deep/inside/out")
    assert list(sweep.summary["status"]) == ["finished"]


def test_a_sweep_says_that_its_folder_has_other_matches(warned):
    for learner, is_said in (("exp3", False), ("ix-omd", True), (["exp3", "ix-omd"], False)):
        saddle.sweep(np.eye(2), learner, rounds=9, out="out")
        assert ("has 1 more from an earlier sweep" in warned()) == is_said


def test_a_figure_of_several_games_shows_every_name_and_many_coordinates_cause_no_warning():
    sweep = saddle.sweep([np.eye(60), np.eye(70)], {"_mine": "exp3", "_child": "fixed"}, rounds=9)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sweep.add_score("first", lambda x, y, game: x[:, 0])
        assert sweep.paths["first"].equals(sweep.paths["row_0"])
    for figure in (sweep.plot().figure, sweep.plot(game="matrix 1").figure):
        (legend,) = figure.legends or [figure.axes[0].get_legend()]
        assert [text.get_text() for text in legend.get_texts()] == ["_mine", "_child"]


def test_a_progress_bar_writes_few_updates_to_a_log(capsys):
    saddle.match(np.eye(2), "exp3", "exp3", time_limit=4)
    assert 1 <= capsys.readouterr().err.count("rounds/s") <= 2


def test_no_game_is_lost_when_names_collide():
    games = [saddle.Game([[value]], name=name) for value, name in enumerate(("g 3", "g", "g"))]
    sweep = saddle.sweep(games, "fixed", rounds=1)
    assert sweep.summary["value_lower"].tolist() == [0, 1, 2]


def test_a_pair_is_not_pooled_with_a_learner_that_is_named_like_it():
    learners = {"x": "exp3", "y": "fixed", "x against y": "ix-omd"}
    sweep = saddle.sweep(PENALTY, learners, pairs=[("x", "y"), ("y", "x")], seeds=2, rounds=10)
    names = [*learners, '"x" against "y"', "y against x"]
    assert sweep.summary["learner"].value_counts().to_dict() == dict.fromkeys(names, 2)


def test_a_built_in_learner_in_a_pair_never_takes_the_options_of_another_pair():
    pairs = [({"learner": "exp3", "rounds": 7}, "fixed"), ("exp3", "turns")]
    for order in (pairs, pairs[::-1]):
        with pytest.raises(ValueError, match="two learners are called exp3"):
            saddle.sweep(PENALTY, pairs=order, rounds=20)
    pairs[0][0]["name"] = "brief"
    assert list(saddle.sweep(PENALTY, pairs=pairs, rounds=20).summary["rounds"]) == [7, 20]


def test_a_seed_that_a_plan_cannot_hold_is_refused_by_name():
    with pytest.raises(ValueError, match=r"seed is 9223372036854775808, but should be below"):
        saddle.sweep(PENALTY, "fixed", rounds=1, seed=2**63)


def test_a_match_that_left_no_result_has_not_failed():
    kills_once = "mkdir first 2>/dev/null && kill -9 $PPID"
    program = {"command": f"{kills_once}; exec {PLAYER}", "name": "once"}
    with pytest.raises(saddle.PlayError) as caught:
        saddle.sweep([[1]], [program], seeds=2, rounds=5, jobs=1, replicas=1, trust_players=True)
    sweep = caught.value.sweep
    assert list(sweep.summary["status"]) == ["failed", "finished"]
    assert sweep.cross_play().to_numpy().tolist() == [[1]]


def test_a_note_on_a_game_is_issued_once_and_with_its_name(warned):
    Path("g.efg").write_text(
        'EFG 2 R "" { "a" "b" }\nc "" 1 "" { "" 0.333 "" 0.333 "" 0.333 } 0\n'
        + 't "" 1 "" { 1, -1 }\n' * 3
    )
    saddle.sweep({"thirds": "g.efg"}, "fixed", rounds=1)
    (note,) = (line for line in warned().splitlines() if "rounded" in line)
    assert note.startswith("thirds: ")
