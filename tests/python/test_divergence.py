"""A divergence is a result of a sweep, and no statistic describes only the survivors."""

import os
import signal
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import saddle
from learners import Raises, Steady

PENNIES = [[1, -1], [-1, 1]]


class Fragile(saddle.VectorLearner):
    """Converges on some seeds. On the others it stays far away, and turns to NaN in `round`."""

    def __init__(self, setting, share, round=101):
        self.bad, self.last, self.round = setting.random.random(setting.replicas) < share, round, 0

    def propose(self):
        self.round += 1
        far = 0.4 if self.round < self.last else np.nan
        return saddle.VectorPlan.hold(
            0.5 + np.outer(np.where(self.bad, far, 0.4 / self.round**0.5), [1, -1])
        )

    def observe(self, rewards, choices):
        pass


def play(learner, seeds=40, kind=saddle.PlayError):
    with pytest.raises(kind) as caught:
        saddle.sweep(PENNIES, pairs=[(learner, "fixed")], seeds=seeds, rounds=1000, out="out")
    return caught.value.sweep


def stamps():
    return {path: path.stat().st_mtime_ns for path in Path("out").glob("*/result.json")}


def test_diverged_seeds_stay_and_a_missing_one_is_played_as_it_was():
    learner = partial(Fragile, share=0.3)
    first, before = play(learner).summary.drop(columns="seconds"), stamps()
    assert 0 < first["diverged"].sum() < 40
    play(learner)
    assert stamps() == before
    for name in first["folder"][:3]:
        Path("out", name, "result.json").unlink()
    assert play(learner).summary.drop(columns="seconds").equals(first)
    assert len(stamps().items() & before.items()) == 37


def test_an_exception_stays_and_a_signal_does_not():
    assert play(Raises, 1, KeyError).summary["diverged"].all()
    before = stamps()
    play(Raises, 1)
    assert stamps() == before

    class Killed(Steady):
        def observe(self, tally):
            os.kill(os.getpid(), signal.SIGKILL)

    assert not play(Killed, 1).summary["diverged"].any()
    before = stamps()
    play(Killed, 1)
    assert stamps() != before


@pytest.mark.parametrize("round", [1, 101])
@pytest.mark.parametrize("share", [0.25, 0.75])
def test_a_failed_match_ranks_worst(share, round, browse):
    sweep = play(partial(Fragile, share=share, round=round))
    failed = sweep.summary["diverged"].sum()
    line = sweep.plot("mean_gap").lines[0]
    assert line.get_label().endswith(f"{failed} of 40 failed")
    assert line.get_ydata()[-1] == (np.inf if failed > 20 else pytest.approx(0.8 / 1000**0.5))
    assert sweep.slopes("mean_gap")["slope"].isna().all()
    assert sweep.cross_play().isna().all(axis=None)
    assert ("inf" in repr(sweep)) == (failed > 20)
    browse(sweep.folder / "report.html")


def test_identical_repeats_have_no_interval():
    sweep = saddle.sweep(PENNIES, pairs=[(partial(Fragile, share=0), "fixed")], seeds=5, rounds=300)
    (fit,) = sweep.slopes().itertuples()
    assert fit.slope == pytest.approx(-0.5, abs=0.02)
    assert np.isnan([fit.low, fit.high]).all()
