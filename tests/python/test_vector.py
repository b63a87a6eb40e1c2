"""VectorLearner in matches and sweeps, and the processes that a sweep forks."""

import importlib
import os
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import EXAMPLES, marked_processes
from learners import Crashes, Steady


class Leader(saddle.VectorLearner):
    """Holds a random vertex in each replica, and saves all that it is paid."""

    def __init__(self, setting, folder=None):
        own, self.folder, self.paid = setting.action_set, folder, []
        directions = setting.random.normal(size=(setting.replicas, own.dimension))
        self.points = np.array([own.maximize(direction) for direction in directions])

    def propose(self):
        return saddle.VectorPlan.hold(self.points)

    def observe(self, rewards, choices):
        assert choices is None
        self.paid.append(rewards)
        if self.folder and len(self.paid) == 3:
            np.savez(Path(self.folder, str(os.getpid())), points=self.points, paid=self.paid)


def test_replicas_hold_points_of_any_set_in_games_of_their_own(tmp_path):
    matrices = np.random.default_rng(0).normal(size=(4, 2, 3))
    games = {i: saddle.Game(matrix, row={"set": "ball"}) for i, matrix in enumerate(matrices)}
    pair = partial(Leader, folder=tmp_path), Leader
    sweep = saddle.sweep(games, pairs=[pair], seeds=2, rounds=3, noise=1e-9)
    (saved,) = map(np.load, tmp_path.glob("*.npz"))
    assert len(np.unique(saved["paid"])) == 24
    for replica, folder in enumerate(sweep.summary["folder"]):
        result = saddle.load(sweep.folder / folder)
        assert (result.replicas, result.row.action.tolist()) == (
            8,
            saved["points"][replica].tolist(),
        )
        payoff = result.row.action @ matrices[replica // 2] @ result.column.action
        reward = (payoff - result.payoff_shift) / result.payoff_scale
        assert saved["paid"][:, replica] == pytest.approx([reward] * 3, abs=1e-8)


@pytest.mark.parametrize("debug", [None, "row"])
def test_in_one_match_it_keeps_the_replica_axis_against_any_opponent(debug):
    result = saddle.match(EXAMPLES / "kuhn.efg", Leader, "oftrl", rounds=50, debug=debug)
    assert np.shape(result.row.learner.paid) == (50, 1)
    assert result.row.action.tolist() == result.row.learner.points[0].tolist()


@pytest.mark.parametrize(
    ("opponent", "limit", "sizes"),
    [
        (Leader, None, [5] * 5),
        (lambda setting: Leader(setting), 3, [2, 2, 3, 3, 3]),
        (lambda setting: Steady(setting), None, [1] * 5),
        ("oftrl", None, [5] * 5),
    ],
)
def test_a_sweep_groups_what_both_players_can_take(opponent, limit, sizes, capsys):
    sweep = saddle.sweep(
        np.eye(2),
        pairs=[({"learner": partial(Leader)}, opponent)],
        seeds=5,
        rounds=9,
        replicas=limit,
        progress=False,
    )
    assert [saddle.load(sweep.folder / name).replicas for name in sweep.summary["folder"]] == sizes
    said = capsys.readouterr().err
    assert said.count("saddle:") == said.count("players cannot play rounds") == (sizes[0] == 1)


@pytest.mark.parametrize(
    ("options", "why"), [({"time_limit": 60}, "time_limit gives"), ({"replicas": 1}, None)]
)
def test_a_sweep_says_once_why_it_plays_a_vector_learner_singly(options, why, capsys):
    saddle.sweep(np.eye(2), Leader, seeds=3, rounds=9, progress=False, **options)
    said = capsys.readouterr().err
    assert said.count("one at a time") == said.count(why or "saddle:") == bool(why)


class Holds(saddle.VectorLearner):
    def __init__(self, setting):
        self.points = np.tile(setting.action_set.project(np.arange(3.0) / 5), (setting.replicas, 1))

    def propose(self):
        return saddle.VectorPlan.hold(self.points)

    def observe(self, rewards, choices):
        pass


LONG_PLANS = ["oftrl", "turns", "batched", "batched-sampled", "oftrl-noisy", "a2l-omwu", "fixed"]


@pytest.mark.parametrize(
    "keys", [{}, {"set": "box", "lower": 0, "upper": 1}], ids=["simplex", "box"]
)
def test_a_learner_with_long_plans_plays_them_in_a_group_as_it_would_alone(keys):
    """Its draws differ, so the two regrets agree only on average."""
    game = saddle.Game(np.random.default_rng(2).normal(size=(3, 3)), column=keys)
    pairs = [(Holds, name) for name in LONG_PLANS if name != "a2l-omwu" or not keys]
    grouped, alone = (
        saddle.sweep(game, pairs=pairs, seeds=4, rounds=3000, replicas=size) for size in (4, 1)
    )
    assert {saddle.load(grouped.folder / name).replicas for name in grouped.summary["folder"]} == {
        4
    }
    ours, theirs = (
        each.summary.groupby("column")["column_regret"].mean() for each in (grouped, alone)
    )
    assert ours.to_dict() == pytest.approx(theirs.to_dict(), rel=0.1)


@pytest.mark.long
@pytest.mark.parametrize("learner", ["batched", "batched-sampled"])
def test_drawn_plans_are_scored_by_their_weights_even_in_a_large_group(learner):
    """The first plan is the same as alone, and so is the mean of its actions."""
    game = saddle.Game(
        np.random.default_rng(0).normal(size=(3, 48)), column={"set": "box", "lower": 0, "upper": 1}
    )
    sweep = saddle.sweep(game, pairs=[(Holds, learner)], seeds=256, rounds=400, checkpoints=10)
    last = saddle.load(sweep.folder / sweep.summary["folder"].iloc[-1])
    alone = saddle.match(game, Holds, learner, rounds=400, checkpoints=10)
    assert last.replicas == 256
    assert last.path.iloc[0].tolist() == pytest.approx(alone.path.iloc[0].tolist())
    # A drawn action would differ from one checkpoint to the next.
    assert len(last.path.drop(columns="round").drop_duplicates()) < 0.7 * len(last.path)


def test_errors_name_the_replica_and_the_round():
    class Spoils(Leader):
        def propose(self):
            self.points[-1] *= 1 + (len(self.paid) == 4)
            return super().propose()

    with pytest.raises(
        saddle.PlayError, match=r"(?s)at round 4: action 0 lies outside.*matrix, repeat 2"
    ):
        saddle.sweep(np.eye(2), Spoils, seeds=3, rounds=9)
    with pytest.raises(saddle.PlayError, match="at round 4: action 0 lies outside"):
        saddle.match(np.eye(2), Spoils, rounds=9)
    with pytest.raises(ValueError, match=r"^replicas: .* from 1 to 1024"):
        saddle.sweep(np.eye(2), Leader, rounds=9, replicas=1025)


class Diverges(Holds):
    def __init__(self, setting):
        super().__init__(setting)
        self.setting, self.round = setting, 0

    def observe(self, rewards, choices):
        self.round += 1
        self.points[4] *= np.nan if self.round == 5 else 1
        self.points = self.setting.action_set.project(self.points)
        self.setting.record(first=self.points[:, 0])


def test_a_replica_that_diverges_ends_alone():
    with pytest.raises(saddle.PlayError, match=r"game second, repeat 1\)"):
        saddle.sweep(
            {"first": np.eye(3), "second": -np.eye(3)},
            pairs=[(Diverges, "exp3")],
            seeds=3,
            rounds=50,
            out="out",
        )
    summary = saddle.load("out").summary
    assert summary["rounds"].tolist() == [50, 50, 50, 50, 5, 50]
    assert summary["status"].tolist() == ["finished"] * 4 + ["forfeit", "finished"]
    assert "at round 5: action 0 is not finite" in summary["reason"][4]
    assert [path.parent.name for path in Path("out").glob("*/error.txt")] == [summary["folder"][4]]


def test_a_replica_that_breaks_the_bound_or_reaches_its_gap_ends_alone():
    class Vertices(Holds):
        def __init__(self, setting):
            self.points = np.eye(3)

    # The third actions are the equilibrium.
    game = saddle.Game([[1, 0, -1], [0, 9, -1], [1, 1, 0]], payoff_bound=2)
    with pytest.raises(ValueError, match=r"payoff_bound = 2 .*repeat 1"):
        saddle.sweep(game, Vertices, seeds=3, rounds=100, until_gap=1e-9, out="out")
    summary = saddle.load("out").summary
    assert summary["rounds"].tolist() == [100, 0, 32]
    assert summary["status"].tolist() == ["finished", "interrupted", "finished"]


LIBRARY = """
import os
open(os.environ["IMPORTS"], "a").write("x")
"""


@pytest.mark.parametrize(("name", "imports"), [("torch", 1), ("other_library", 8)])
def test_a_library_that_is_safe_to_fork_is_imported_once_for_a_sweep(
    name, imports, monkeypatch, request
):
    Path("site-packages").mkdir()
    Path(f"site-packages/{name}.py").write_text(LIBRARY)
    monkeypatch.setenv("IMPORTS", str(log := Path("imports").absolute()))
    monkeypatch.setenv(
        "PYTHONPATH", f"{Path('site-packages').absolute()}:{os.environ['PYTHONPATH']}"
    )
    monkeypatch.syspath_prepend(Path("site-packages").absolute())
    library = importlib.import_module(name)
    request.addfinalizer(lambda: sys.modules.pop(name))
    log.unlink()
    saddle.sweep(
        np.eye(2),
        lambda setting: library and Steady(setting),
        seeds=4,
        replicas=1,
        rounds=2,
        jobs=1,
    )
    assert len(log.read_text()) == imports


def test_nothing_passes_from_one_match_of_a_sweep_to_the_next(mark):
    class Marks(Steady):
        def __init__(self, setting):
            assert not hasattr(np, "mark")
            assert "MARK" not in os.environ
            np.mark = os.environ["MARK"] = "left"
            share = np.random.random()  # noqa: NPY002
            super().__init__(setting, [share, 1 - share])

    sweep = saddle.sweep(np.eye(2), Marks, seeds=6, rounds=10, jobs=1)
    assert sweep.summary["value_lower"].nunique() == 6
    assert not marked_processes(mark)


def test_a_forked_learner_that_is_killed_forfeits_for_that_cause():
    with pytest.raises(saddle.PlayError, match="signal 9"):
        saddle.sweep(np.eye(2), pairs=[(Crashes, "fixed")], rounds=10)


def test_a_forked_learner_exits_as_any_script_does(monkeypatch):
    Path("careless.py").write_text(
        """
import atexit, os, saddle
class Careless(saddle.Learner):
    def __init__(self, setting):
        global shared
        self.own, shared = open(f"own.{os.getpid()}", "w"), open("shared", "a")
        self.own.write("kept"), shared.write("x")
        atexit.register(lambda: open("last", "a").write("y"))
    def propose(self): return saddle.Plan.hold([1, 0])
    def observe(self, tally): pass
"""
    )
    monkeypatch.syspath_prepend(Path.cwd())
    saddle.sweep(np.eye(2), importlib.import_module("careless").Careless, rounds=2, seeds=2)
    assert [path.read_text() for path in Path().glob("own.*")] == ["kept"] * 4
    assert (Path("shared").read_text(), Path("last").read_text()) == ("xxxx", "yyyy")
