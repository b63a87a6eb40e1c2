"""VectorLearner in matches and sweeps, and the processes that a sweep forks."""

import importlib
import os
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
        ("oftrl", None, [1] * 5),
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
    assert capsys.readouterr().err == ""


def test_errors_name_the_replica_and_the_round():
    class Spoils(Leader):
        def propose(self):
            self.points[-1] *= 1 + (len(self.paid) == 4)
            return super().propose()

    with pytest.raises(saddle.PlayError, match="at round 4: replica 2: action 0 lies outside"):
        saddle.sweep(np.eye(2), Spoils, seeds=3, rounds=9)
    with pytest.raises(saddle.PlayError, match="at round 4: replica 0: action 0 lies outside"):
        saddle.match(np.eye(2), Spoils, rounds=9)
    with pytest.raises(ValueError, match=r"^replicas: .* from 1 to 1024"):
        saddle.sweep(np.eye(2), Leader, rounds=9, replicas=1025)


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
