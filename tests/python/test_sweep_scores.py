"""Paths, scores of the user's own, and slopes."""

import runpy
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import saddle
from harness import EXAMPLES, PENALTY, ROOT
from learners import Steady

LINE = {"set": "box", "lower": -1, "upper": 1}
PRODUCT = saddle.Game([[1]], LINE, LINE)  # Its gap is |x| + |y|.


class Shrinks(saddle.VectorLearner):
    """Plays t^(-rate) times a random factor, whose logarithm is strongly correlated in time."""

    def __init__(self, setting, rate=0.3, spread=0.3):
        self.random, self.rate, self.spread, self.t = setting.random, rate, spread, 0
        self.level = self.random.normal(size=(setting.replicas, 1))

    def propose(self):
        self.t += 1
        kept = 1 - 1 / self.t
        self.level = kept * self.level + (1 - kept**2) ** 0.5 * self.random.normal(
            size=self.level.shape
        )
        return saddle.VectorPlan.hold(0.1 * self.t**-self.rate * np.exp(self.spread * self.level))

    def observe(self, rewards, choices):
        pass


def size(x, y, game):
    return abs(x[:, 0])


def test_paths_have_the_rounds_that_all_matches_share():
    learners = ["exp3", "oftrl", {"learner": "turns", "rounds": 500}]
    sweep = saddle.sweep(PENALTY, learners, seeds=3, rounds=1e4)
    regular = {
        int(round(100 * 10 ** (i / 20)) * 10.0**power / 100 + 1e-6)
        for i in range(20)
        for power in range(5)
    }
    rounds = set(sweep.paths["round"])
    assert {each for each in regular if each <= 1e4} <= rounds
    for name, own in sweep.paths.groupby("folder"):
        result = saddle.load(sweep.folder / name)
        assert own["round"].tolist() == sorted(each for each in rounds if each <= result.rounds)
        stored = result.path.set_index("round").loc[own["round"]]
        assert np.array_equal(own[stored.columns], stored)
    assert len(rounds) < 100


def test_a_score_of_ones_own_is_computed_from_both_seats_and_the_game():
    games = {"near": [[3, -1], [-2, 1]], "far": [[1, 0], [0, 4]]}
    sweep = saddle.sweep(games, ["exp3", "oftrl"], seeds=4, rounds=1000)

    def gap(x, y, game):
        matrix = np.array(games[game])
        return (y @ matrix.T).max(axis=1) - (x @ matrix).min(axis=1)

    sweep.add_score("mine", gap)
    both = sweep.paths.merge(sweep.traces, on=["folder", "round"])
    assert len(both) > 16 * 40
    assert both["mine"].tolist() == pytest.approx(both["mean_gap"].tolist(), abs=1e-7)
    (line,) = sweep.plot("mine", game="far", learners="exp3").lines
    medians = (
        sweep.paths.query("game == 'far' and learner == 'exp3'").groupby("round")["mine"].median()
    )
    assert medians.to_dict().items() <= dict(zip(*line.get_data(), strict=True)).items()
    assert sweep.slopes("mine")[["game", "learner"]].to_numpy().tolist() == [
        [game, learner] for game in games for learner in ("exp3", "oftrl")
    ]


@pytest.mark.parametrize("folder", ["integration/format1_sweep/out", "python/format2_sweep"])
def test_stored_sweeps_of_earlier_releases_take_new_scores(folder):
    sweep = saddle.load(ROOT / "tests" / folder)
    sweep.add_score("total", lambda x, y, game: x.sum(axis=1) + 2 * y.sum(axis=1))
    assert sweep.paths["total"].tolist() == pytest.approx([3] * len(sweep.paths))
    assert sweep.slopes("total", (1, None))["slope"].abs().max() < 1e-12
    assert sweep.plot("total").lines[0].get_ydata() == pytest.approx(3)


def test_a_score_that_cannot_be_computed_is_refused():
    sweep = saddle.sweep(np.eye(2), "fixed", rounds=5)
    for name in ("gap", "typical_gap", "row_0", "round"):
        with pytest.raises(ValueError, match="choose another name"):
            sweep.add_score(name, size)
    with pytest.raises(ValueError, match=r"each of the 5 rows.*shape \(5, 2\)"):
        sweep.add_score("mine", lambda x, y, game: x)
    large = saddle.sweep({"wide": np.ones((2, 513))}, Steady, rounds=5)
    with pytest.raises(ValueError, match="wide: the column player's actions have 513 coordinates"):
        large.add_score("mine", size)


def test_a_power_law_has_its_exponent():
    rules = {str(rate): partial(Shrinks, rate=rate, spread=0) for rate in (0.25, 1)}
    sweep = saddle.sweep(PRODUCT, rules, seeds=2, rounds=2000)
    sweep.add_score("size", size)
    for score in ("mean_gap", "size"):
        slopes = sweep.slopes(score, rounds=(10, 1000))
        assert list(slopes) == ["game", "learner", "slope", "low", "high"]
        assert slopes["slope"].tolist() == pytest.approx([-0.25, -1])


def test_the_interval_is_students_for_the_mean_of_the_seeds_slopes():
    sweep = saddle.sweep(PRODUCT, Shrinks, seeds=6, rounds=1e4, checkpoints=1)
    late = sweep.traces.query("round >= 10").groupby("folder")
    own = [np.polyfit(np.log(rows["round"]), np.log(rows["gap"]), 1)[0] for _, rows in late]
    (found,) = sweep.slopes("gap", (10, None)).itertuples()
    assert found.slope == pytest.approx(np.mean(own))
    assert (found.low, found.high) == pytest.approx(
        scipy.stats.ttest_1samp(own, 0).confidence_interval()
    )


def test_the_interval_covers_a_known_rate():
    games = {str(trial): PRODUCT for trial in range(100)}  # Each has seeds of its own.
    sweep = saddle.sweep(games, Shrinks, seeds=8, rounds=1000)
    sweep.add_score("size", size)
    slopes = sweep.slopes("size", (30, 1000))
    assert len(slopes) == 100
    assert 85 <= ((slopes["low"] <= -0.3) & (slopes["high"] >= -0.3)).sum() < 100


def test_what_a_slope_leaves_out_is_said(warned):
    sweep = saddle.sweep(PRODUCT, Shrinks, rounds=100)
    sweep.add_score("signed", lambda x, y, game: x[:, 0] * (-1) ** np.arange(len(x)))
    warned()
    assert sweep.slopes("signed")[["low", "high"]].isna().all(axis=None)  # There is one seed.
    assert "signed is not a positive number" in warned()
    assert sweep.slopes("mean_gap", (1000, None))["slope"].isna().all()
    assert "fewer than two stored rounds" in warned()
    sweep.slopes("gap")
    assert "too shallow" in warned()


def test_only_the_tables_that_are_drawn_are_read():
    shutil.copytree(ROOT / "tests/python/format2_sweep", "out")
    sweep = saddle.load("out")
    for name in ("row_records.csv", "path.csv"):
        (sweep.folder / sweep.summary["folder"][0] / name).write_text("round\n")
    assert sweep.plot("mean_gap").lines[0].get_ydata()[-1] == sweep.summary["mean_gap"].median()


def test_the_example_makes_its_figure_and_its_table():
    names = runpy.run_path(str(EXAMPLES / "paper_figure.py"), run_name="__main__")
    assert Path("rates.pdf").read_bytes().startswith(b"%PDF")
    assert Path("rates.tex").read_text().count("oftrl") == 2
    rates = pd.concat(names["rates"])
    # The rule's own exploration, at the radius t^(-1/4), sets the size of its gap.
    assert rates.loc[("gap", "OnePoint"), "slope"] == pytest.approx(-0.25, abs=0.03)
    assert (rates["high"] < 0).all()
    for axes, score in zip(names["panels"], names["scores"], strict=True):
        shown = [text.get_text() for text in axes.get_legend().get_texts()]
        assert [float(text.split()[2]) for text in shown] == pytest.approx(
            rates.loc[score, "slope"].tolist(), abs=0.005
        )


def test_a_seed_whose_own_score_is_missing_ranks_highest(warned):
    sweep = saddle.sweep(PRODUCT, Shrinks, seeds=5, rounds=10)
    last = np.sort(sweep.paths.query("round == 10")["row_0"])
    sweep.add_score("mine", lambda x, y, game: np.ma.masked_array(x[:, 0], x[-1, 0] < last[1]))
    assert sweep.paths["mine"].isna().mean() == 1 / 5
    assert sweep.plot("mine").lines[0].get_ydata()[-1] == last[3]
    assert "not always finite in 1 of 5 matches" in warned()


def test_paths_of_games_of_two_sizes_keep_each_seats_columns_together():
    sweep = saddle.sweep({0.1: np.eye(2), 0.2: np.eye(3)}, "fixed", rounds=3)
    assert list(sweep.paths)[-6:] == [f"{seat}_{i}" for seat in ("row", "column") for i in range(3)]
    assert sweep.cross_play(0.2).iloc[0, 0] == pytest.approx(1 / 3)
    for call, words in (
        (partial(sweep.slopes, ["gap", "mean_gap"]), "one score"),
        (partial(sweep.slopes, rounds=3), "rounds should be a pair"),
        (partial(sweep.plot, band=True), "band should be a pair"),
    ):
        with pytest.raises(TypeError, match=words):
            call()


def test_slopes_say_that_a_program_never_played(warned):
    sweep = saddle.sweep(np.eye(2), ["exp3", {"command": "false"}], rounds=100)
    assert sweep.slopes()["learner"].tolist() == ["exp3"]
    assert "leave out 1 matches in which no round was played" in warned()
