"""setting.record, parameters as columns, and their figures."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import PENALTY, ROOT
from learners import Steady
from saddle._learners._records import is_reserved


class Counter(Steady):
    """Records the rounds that it has played, times a factor."""

    def __init__(self, setting, factor=1, rounds=1, **_):
        super().__init__(setting, rounds=rounds)
        self.factor = factor
        setting.record(start=-1)

    def propose(self):
        self.setting.record(next=len(self.means) + 1)
        return super().propose()

    def observe(self, tally):
        super().observe(tally)
        self.setting.record(played=self.factor * self.rounds * len(self.means))


@pytest.mark.parametrize("options", [{}, {"transport": "grpc"}, {"debug": "row"}])
def test_records_fall_on_the_traces_rows_and_end_with_the_last_value(options):
    saddle.match(np.eye(2), Counter, "fixed", rounds=1234, out="out", **options)
    result = saddle.load("out")
    records = result.row.records
    assert list(records) == ["round", "start", "next", "played"]
    for name in ("round", "next", "played"):
        assert records[name].tolist() == result.trace["round"].tolist()
    assert records["start"].dropna().to_dict() == {0: -1}
    assert result.column.records.empty
    assert result.plot("played").lines[0].get_ydata()[-1] == 1234


def test_a_match_that_stops_early_keeps_no_record_of_a_round_that_was_not_played():
    result = saddle.match(np.eye(2), Counter, "fixed", until_gap=1)
    assert result.row.records.iloc[-1][["round", "next"]].tolist() == [result.rounds] * 2


def test_a_player_on_another_host_sends_its_records(referee, python_client):
    Path("rule.py").write_text("""
import saddle
class Rule(saddle.GradientLearner):
    def __init__(self, setting): self.record, self.steps = setting.record, 0
    def propose(self): return [1, 0, 0]
    def observe(self, gradient):
        self.steps += 1
        self.record(**{"=a, b": self.steps})
saddle.main(Rule)
""")
    served = referee("--steps", 333, game=PENALTY)
    for seat in ("row", "column"):
        served.seat(seat, sys.executable, "rule.py")
    served.finish()
    result = saddle.load(served.out)
    assert result.column.records["=a, b"].tolist() == result.trace["step"].tolist()
    assert "'=a, b" in (served.out / "row_records.csv").read_text()
    assert result.plot("=a, b").get_xlabel() == "steps"


def test_each_replica_has_its_own():
    class Sums(saddle.VectorLearner):
        def __init__(self, setting):
            self.setting, self.sums = setting, 0

        def propose(self):
            return saddle.VectorPlan.draw(np.full((self.setting.replicas, 2), 0.5))

        def observe(self, rewards, choices):
            self.sums = self.sums + rewards
            self.setting.record(earned=self.sums, shared=1)

    sweep = saddle.sweep([[3, -1], [-2, 1]], Sums, seeds=4, rounds=200, rewards="raw")
    both = sweep.records.merge(sweep.traces, on=["folder", "round"])
    signs = np.where(both["seat"] == "row", 1, -1)
    assert len(both) == 2 * len(sweep.traces)
    assert both["earned"].to_numpy() == pytest.approx(signs * both["round"] * both["mean_payoff"])
    last = both.query("round == 200 and seat == 'column'")["earned"]
    assert sweep.plot("earned", seat="column").lines[0].get_ydata()[-1] == last.median()


@pytest.mark.parametrize(
    ("figures", "saying"),
    [
        ({"x": [1, 2]}, "x should be a number"),
        ({"x": "1"}, "x should be a number"),
        ({"a\nb": 1}, "printable"),
        (dict.fromkeys(map(str, range(33)), 1), "limit of 32 names"),
    ],
)
def test_a_bad_record_is_refused_where_it_is_made(figures, saying):
    with pytest.raises(ValueError, match=saying):
        saddle.Setting(None, "row", None).record(**figures)


def test_no_record_can_hide_a_column_of_the_results():
    sweep = saddle.sweep(np.eye(2), "fixed", steps=1)
    for name in {*sweep.traces, *sweep.records} - {"rounds_paid_singly", "typical_gap"}:
        with pytest.raises(ValueError, match="choose another name"):
            saddle.Setting(None, "row", None).record(**{name: 1})


def test_parameters_are_columns():
    learners = {
        "a": partial(Counter, factor=2, kind="=x", lazy=True, table=np.ones(9)),
        "b": partial(Counter, factor=-0.5, rounds=3),
        "c": "exp3:eta=0.1",
    }
    saddle.sweep(np.eye(2), learners, pairs=[("a", "b")], rounds=3, out="out")
    sweep = saddle.load("out")
    columns = sweep.summary.loc[:, "eta":].astype(object)
    assert columns.where(columns.notna(), None).to_dict("list") == {
        "eta": [None, None, 0.1, None],
        "factor": [2, -0.5, None, None],
        "row_factor": [2, -0.5, None, 2],
        "column_factor": [2, -0.5, None, -0.5],
        "kind": ["=x", None, None, "=x"],
        "lazy": [True, None, None, True],
        "learner_rounds": [1, 3, None, None],  # Its default is 1.
        "row_rounds": [1, 3, None, 1],
        "column_rounds": [1, 3, None, 3],
    }
    assert set(sweep.traces.query("eta == 0.1")["learner"]) == {"c"}
    assert sweep.records.query("factor == 2")["played"].max() == 6


def test_nine_curves_of_pooled_games_are_clear_of_their_legend():
    games = list(np.random.default_rng(0).normal(size=(4, 3, 3)))
    sweep = saddle.sweep(games, [f"exp3:eta={eta}" for eta in range(1, 10)], seeds=2, rounds=100)
    axes = sweep.plot("average_gap", pool=True)
    medians = sweep.summary.groupby("eta")["average_gap"].median()
    assert [line.get_ydata()[-1] for line in axes.lines] == medians.tolist()
    assert (axes.get_title(), len({line.get_color() for line in axes.lines})) == ("4 games", 9)
    axes.figure.savefig("nine.png")
    legend = axes.get_legend().get_window_extent()
    assert axes.bbox.x1 <= legend.x0 < legend.x1 <= axes.figure.bbox.x1


@pytest.mark.parametrize("folder", ["integration/format1_sweep/out", "python/format1_sweep"])
def test_sweeps_of_both_earlier_releases_load_and_plot(folder):
    sweep = saddle.load(ROOT / "tests" / folder)
    result = saddle.load(sweep.folder / sweep.summary["folder"][0])
    assert result.plot("gap").lines[0].get_ydata()[-1] == result.gap == sweep.summary["gap"][0]
    assert sweep.plot(pool=True).get_xlabel() == "rounds"
    assert result.path["round"].iloc[-1] == result.rounds
    assert (sweep.records.empty, result.row.records.empty, result.mean_payoff) == (True, True, None)
    assert "finished" in repr(sweep) and "finished" in repr(result)


def test_a_figure_shows_each_matchs_latest_record_even_under_a_parameters_name():
    class Seldom(Steady):
        def __init__(self, setting, every):
            super().__init__(setting, rounds=1)
            self.every = every * setting.action_set.dimension

        def observe(self, tally):
            super().observe(tally)
            if len(self.means) % self.every == 1:
                self.setting.record(every=len(self.means))

    games = {size: np.ones((size, 1)) for size in (2, 3, 5)}
    sweep = saddle.sweep(games, pairs=[(partial(Seldom, every=3), "fixed")], rounds=30)
    (line,) = sweep.plot("every", pool=True).lines
    latest = [np.median([t - (t - 1) % gap for gap in (6, 9, 15)]) for t in line.get_xdata()]
    assert (line.get_ydata().tolist(), len(latest)) == (latest, 8)


def test_a_parameter_keeps_its_numbers_among_words():
    learners = [partial(Counter, cap=cap) for cap in (None, 0.1, "auto")]
    assert saddle.sweep(np.eye(2), learners, rounds=1).summary["cap"].tolist() == [
        None,
        0.1,
        "auto",
    ]


def test_a_record_that_turns_to_nan_is_not_drawn_as_healthy(warned):
    class Failing(saddle.VectorLearner):
        def __init__(self, setting):
            self.setting, self.round = setting, 0

        def propose(self):
            return saddle.VectorPlan.draw(np.full((5, 2), 0.5))

        def observe(self, rewards, choices):
            self.round += 1
            self.setting.record(KL=np.where(np.arange(5) + self.round > 7, np.nan, np.arange(5)))

    sweep = saddle.sweep(np.eye(2), Failing, seeds=5, rounds=8)
    assert sweep.records["KL"].isna().sum() == 2 * (1 + 2 + 3 + 4 + 5)
    assert sweep.plot("KL", seat="row").lines[0].get_ydata().tolist() == [2] * 5 + [np.inf] * 3
    assert "KL is not always finite in 5 of 5 matches" in warned()


def test_a_built_in_learner_shows_its_default_for_a_parameter_that_another_is_given():
    sweep = saddle.sweep(np.eye(2), ["exp3:eta=0.1", "exp3", "turns"], rounds=3)
    assert sweep.summary["eta"].tolist() == pytest.approx([0.1, 1, np.nan], nan_ok=True)
    sweep = saddle.sweep(np.eye(2), ["exp3:eta=0.1", lambda s, eta=2: Steady(s)], rounds=3)
    assert sweep.summary["eta"].tolist() == [0.1, 2]


def test_no_record_may_have_the_name_of_a_score():
    names = saddle.match([[1]], rounds=1).trace.columns
    assert all(map(is_reserved, names))
