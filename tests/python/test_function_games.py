"""Games that are given by a Python function: their play and their scores."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomllib

import saddle
from function_games import UNIT_BOX, cournot, jamming, kelly, robust_regression
from harness import SADDLE, run
from learners import Ascent, Steady
from sample_sets import SETS

ALL_SETS = [
    *(tomllib.loads(text) | {"dimension": 3} for text in SETS),
    {"set": "spectraplex", "dimension": 4},
]


def distance(result, x, y):
    return max(abs(result.row.action - x).max(), abs(result.column.action - y).max())


@pytest.mark.parametrize("make", [jamming, robust_regression, cournot, kelly])
def test_batched_finds_the_equilibrium(make):
    game, x, y = make()
    result = saddle.match(game, "batched", "batched", rounds=1e14, tally_from=0, seed=1)
    assert distance(result, x, y) < 1e-3
    assert result.caveat is None


@pytest.mark.parametrize("make", [cournot, kelly])
def test_barrier_converges_in_strongly_monotone_games(make):
    game, x, y = make()
    sweep = saddle.sweep(game, ["barrier"], seeds=16, rounds=1e4, checkpoints=1)
    paths = [
        pd.read_csv(sweep.folder / name / "path.csv", index_col=0) for name in sweep.summary.folder
    ]
    squares = sum(((path - np.r_[x, y]) ** 2).sum(axis=1) for path in paths) / len(paths)
    # Its authors' rate for the mean square is 1/2, which over two decades gives a tenth.
    assert squares[10_000] < squares[100] / 3


class Wanders(saddle.Learner):
    """Plays points of every kind: extreme ones, those inside, and those on a face."""

    def __init__(self, setting):
        self.set, self.random = setting.action_set, setting.random

    def propose(self):
        corners = [self.set.maximize(self.random.normal(size=self.set.dimension)) for _ in range(3)]
        return saddle.Plan.hold(np.mean(corners[: self.random.integers(1, 4)], axis=0), 1)

    def observe(self, tally):
        pass


@pytest.mark.parametrize("index", range(len(ALL_SETS)))
def test_a_matrix_written_as_a_function_gets_the_same_scores(index):
    row, column = ALL_SETS[index], ALL_SETS[index - 5]
    matrix = np.random.default_rng(index).uniform(-1, 1, (row["dimension"], column["dimension"]))
    sets = [{k: v for k, v in keys.items() if k != "dimension"} for keys in (row, column)]
    games = [
        saddle.Game(matrix, *sets),
        saddle.Game(lambda x, y: ((x @ matrix) * y).sum(axis=1), row, column),
    ]
    exact, found = (
        saddle.match(g, Wanders, Wanders, rounds=40, checkpoints=100, seed=1) for g in games
    )
    scores = ["gap", "mean_gap", "average_gap", "value_lower", "value_upper", "mean_payoff"]
    assert abs(found.trace[scores] - exact.trace[scores]).max(axis=None) < 1e-7 * exact.payoff_scale
    assert (found.trace.gap >= exact.trace.gap - 1e-12).all()
    assert found.caveat is None


def test_the_gap_of_a_general_sum_game_is_the_first_order_one():
    def payoffs(x, y):
        return (x * (1 - x - y)).sum(axis=1), (np.log(1 + y) - x * y).sum(axis=1)

    x, y = np.array([0.0, 0.3, 1.0]), np.array([0.5, 1.0, 0.25])
    seats = (partial(Steady, action=action) for action in (x, y))
    result = saddle.match(saddle.Game(payoffs, UNIT_BOX, UNIT_BOX), *seats, rounds=10)
    gradients, actions = np.r_[1 - 2 * x - y, 1 / (1 + y) - x], np.r_[x, y]
    assert result.gap == pytest.approx(gradients @ ((gradients > 0) - actions), abs=1e-8)
    paid = [float(own[0]) for own in payoffs(x[None], y[None])]
    assert [result.mean_payoff, result.column_mean_payoff] == pytest.approx(paid)
    assert [*result.row.learner.means, *result.column.learner.means] == pytest.approx(paid)
    assert result.row_regret is result.value_lower is None
    assert "mean payoffs" in repr(result)
    assert "regret" not in run(SADDLE, "report", result.folder, "--out", "page.html").stdout


@pytest.mark.parametrize("learner", [Wanders, "batched", "one-point"])
def test_the_function_is_never_asked_about_a_point_outside_the_sets(learner):
    def payoff(x, y):  # Each root is NaN just outside a set.
        inside = np.sqrt(x).sum(axis=1) + np.sqrt(0.7 - x @ [1, 2, 0.3])
        return inside - np.sqrt(0.09 - ((y - 5) ** 2).sum(axis=1))

    row = {"set": "polytope", "dimension": 3, "lower": 0, "a_ub": [[1, 2, 0.3]], "b_ub": 0.7}
    column = {"set": "ball", "dimension": 2, "center": 5, "radius": 0.3}
    game = saddle.Game(payoff, row, column, payoff_bound=5)
    assert saddle.match(game, learner, learner, rounds=2000, seed=1).status == "finished"


def test_a_payoff_that_is_not_concave_gets_a_caveat():
    line = {"set": "box", "dimension": 1, "lower": -1, "upper": 1}
    game = saddle.Game(lambda x, y: (x * x + y * y)[:, 0], line, line)
    result = saddle.match(game, Steady, Steady, rounds=10)
    assert result.gap == pytest.approx(1)  # The pair is stationary.
    assert "not concave" in result.caveat


def test_at_a_kink_the_gap_is_not_too_low():
    box = {"set": "box", "dimension": 2, "lower": 0, "upper": 1}
    game = saddle.Game(lambda x, y: x.min(axis=1) + 0 * y[:, 0], box, box)
    result = saddle.match(game, Steady, Steady, rounds=10)
    assert (
        result.gap >= 1
    )  # The move from (0, 0) to (1, 1) gains that, and no coordinate alone does.


class VectorAscent(saddle.VectorGradientLearner):
    probe = 1e-6
    propose, observe = Ascent.propose, Ascent.observe

    def __init__(self, setting):
        self.set, self.step = setting.action_set, 1.0
        self.x = setting.random.random((setting.replicas, self.set.dimension))


@pytest.mark.parametrize("transport", ["auto", "grpc"])
@pytest.mark.parametrize("learner", [Ascent, VectorAscent])
def test_gradient_rules_reach_the_equilibrium(learner, transport):
    game, x, y = cournot()
    sweep = saddle.sweep(game, [learner], seeds=3, steps=100, transport=transport)
    for name in sweep.summary.folder:
        assert distance(saddle.load(sweep.folder / name), x, y) < 1e-5


@pytest.mark.parametrize("options", [{"noise": 0.5}, {"feedback": "bernoulli"}])
@pytest.mark.parametrize("tally_from", [0, "never"])
def test_random_rewards_have_each_players_own_mean(options, tally_from):
    def payoffs(x, y):
        return 1.0 + 0 * x[:, 0], 0.6 + 0 * y[:, 0]

    game = saddle.Game(payoffs, {"dimension": 1}, {"dimension": 1}, payoff_bound=2)
    seat = partial(Steady, rounds=40_000)
    result = saddle.match(game, seat, seat, rounds=40_000, tally_from=tally_from, seed=1, **options)
    means = [*result.row.learner.means, *result.column.learner.means]
    assert means == pytest.approx([0.5, 0.3], abs=5 / 200)  # Five standard errors.
    assert means != pytest.approx([0.5, 0.3], abs=1e-9)


def test_a_replica_is_the_same_match_as_alone():
    game, *_ = cournot()
    grouped, alone = (
        saddle.sweep(game, ["one-point", "barrier"], seeds=3, rounds=300, noise=0.1, replicas=size)
        for size in (3, 1)
    )
    pd.testing.assert_frame_equal(grouped.traces, alone.traces)
    assert saddle.load(grouped.folder / grouped.summary.folder[0]).replicas == 3


def test_a_stored_sweep_plays_only_what_a_changed_function_outdates():
    def sweep(slope):
        def tilted(x, y):
            return slope * x[:, 0] - y[:, 0]

        games = [saddle.Game(tilted, {"dimension": 2}, {"dimension": 2}), np.eye(2)]
        done = saddle.sweep(games, ["fixed"], rounds=10, out="out")
        return done, [
            (done.folder / f / "result.json").stat().st_mtime_ns for f in done.summary.folder
        ]

    first, written = sweep(3)
    assert first.summary.mean_payoff.tolist() == pytest.approx([1, 0.5])
    assert first.summary.row_regret.isna().tolist() == [True, False]
    assert sweep(3)[1] == written
    changed, rewritten = sweep(5)
    assert changed.summary.mean_payoff[0] == pytest.approx(2)
    assert rewritten[1] == written[1]
    run(SADDLE, "sweep", "out/inputs/plan.toml", "--out", "again")
    assert saddle.load("again").summary.mean_payoff[0] == pytest.approx(2)
    assert len(changed.plot("mean_gap")) == 2


def test_a_learner_that_holds_the_function_is_refused():
    def payoff(x, y):
        return (x * y).sum(axis=1)

    class Peeks(Steady):
        def observe(self, tally):
            payoff(self.action[None], self.action[None])

    game = saddle.Game(payoff, {"dimension": 2}, {"dimension": 2})
    with pytest.raises(ValueError, match="refers to the game's payoff function"):
        saddle.match(game, Peeks, "fixed", rounds=1)


def test_no_learner_is_forked_from_a_process_that_has_loaded_the_function(monkeypatch):
    Path("secret_game.py").write_text("def payoff(x, y):\n    return (x * y).sum(axis=1)\n")
    monkeypatch.syspath_prepend(".")
    from secret_game import payoff  # noqa: PLC0415

    class Looks(Steady):
        def __init__(self, setting):
            import sys  # noqa: PLC0415

            assert "secret" + "_game" not in sys.modules
            super().__init__(setting)

    game = saddle.Game(payoff, {"dimension": 2}, {"dimension": 2})
    assert set(saddle.sweep(game, [Looks], seeds=4, rounds=10).summary.status) == {"finished"}
