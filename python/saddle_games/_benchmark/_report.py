"""`saddle.Report`: how the learners of a benchmark compare, computed from their traces."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from saddle._action_sets._kind import Array
from saddle_games._benchmark._games import SuiteGame
from saddle_games._benchmark._tracks import RECONSTRUCTED, Track, find_track
from saddle_games._results import _legend, _plot
from saddle_games._results._curves import check_names
from saddle_games._results._slopes import margin_of_mean
from saddle_games._results._sweep_result import Sweep

TARGETS = np.logspace(0, -6, 25)


def read_worst_scores(sweep: Sweep, track: Track) -> pd.DataFrame:
    """The largest score of each match from each row of its trace on, as a share of the scale.

    It has a row for each match of the summary, and a column for each round or step up to the first
    of the later half. The row of a match that did not finish is infinite.
    """
    summary = sweep.summary.set_index("folder")
    finished = summary[summary["status"] == "finished"]
    if finished.empty:
        return pd.DataFrame(np.inf, sweep.summary.index, [1])
    traces = sweep.traces[sweep.traces["folder"].isin(finished.index)]
    scores = traces.pivot(index="folder", columns=track.unit, values=track.score)
    scores = scores.reindex(summary.index).div(summary["payoff_scale"], axis=0).fillna(np.inf)
    worst = scores.iloc[:, ::-1].cummax(axis=1).iloc[:, ::-1].set_axis(sweep.summary.index)
    times = worst.columns.to_numpy()
    return worst.drop(columns=times[times > times[-1] / 2][1:])


def share_solved(worst: Any) -> Any:
    """The share of the targets that each of these scores meets."""
    return sum(worst <= target for target in TARGETS) / len(TARGETS)


def compare(differences: Array) -> tuple[float, float, float]:
    """The mean of the games' differences, and the ends of Student's 95% interval for it."""
    mean, margin = float(differences.mean()), margin_of_mean(differences)
    return mean, mean - margin, mean + margin


class Report:
    """The outcome of `benchmark`.

    Attributes:
        table: A row for each learner and baseline, best first. Its `solved` is the share of pairs
            of a match and a target in which the score stays at or below the target over the later
            half of the match. docs/benchmark.md explains the other columns.
        targets: The targets for the score, as shares of a game's scale.
        sweep: The `Sweep` of the reported matches.
        tuning: The `Sweep` of the matches from which the variants were chosen.
        version: The suite's version.
    """

    def __init__(self, name: str, sweep: Sweep, tuning: Sweep, variants: Mapping[str, str]) -> None:
        self.track, self.version, self.targets = name, SuiteGame.version, TARGETS.copy()
        self.sweep, self.tuning = sweep, tuning
        track = self._track = find_track(name)
        self._worst = read_worst_scores(sweep, track)
        score = self._worst.iloc[:, -1]
        self._matches = sweep.summary[["learner", "game"]].assign(
            score=score, solved=share_solved(score), failed=sweep.summary["status"] != "finished"
        )
        solved = self._matches.pivot_table("solved", "game", "learner")
        failed = self._matches.groupby("learner")["failed"].mean()
        self._best = str(solved[list(track.baselines)].mean().idxmax())
        rows = []
        for learner, variant in variants.items():
            kind = "reconstructed baseline" if learner in RECONSTRUCTED else "baseline"
            kind = kind if learner in track.baselines else "yours"
            interval = compare((solved[learner] - solved[self._best]).to_numpy())
            rows.append(
                (learner, variant, kind, solved[learner].mean(), failed[learner], *interval)
            )
        columns = ["learner", "variant", "kind", "solved", "failed", "difference", "low", "high"]
        self.table = pd.DataFrame(rows, columns=columns).sort_values(
            "solved", ascending=False, kind="stable", ignore_index=True
        )

    def weakest(self, learner: str) -> pd.DataFrame:
        """The games, starting with those on which this learner is furthest behind.

        `score` is the median over the seeds of its largest score in the later half of the match, as
        a share of the scale, and `baseline_score` is the same for the best baseline. The order is
        that of their `ratio`, in which neither counts as less than the smallest target. `leader`
        is the baseline with the lowest score on that one game, which is `leader_score`.
        """
        check_names([learner], list(self.table["learner"]), "learner")
        scores = self._matches.pivot_table("score", "game", "learner", "median")
        score, rival = scores[learner], scores[self._best]
        baselines = scores[list(self._track.baselines)]
        games = score.to_frame("score").assign(
            baseline_score=rival,
            ratio=score.clip(TARGETS[-1]) / rival.clip(TARGETS[-1]),
            failed=self._matches.pivot_table("failed", "game", "learner")[learner],
            leader=baselines.idxmin(axis=1),
            leader_score=baselines.min(axis=1),
        )
        return games.sort_values(["ratio", "score"], ascending=False).reset_index()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the share of pairs of a match and a target that are solved for good by each round.

        From that round on, the score stays at or below the target. The curves stop in the middle of
        the match, where each has reached the table's `solved`. By default `ax` is a new figure.
        """
        axes: Axes = ax or _plot.make_panels(1, is_sized=False)[0]
        shares = share_solved(self._worst).groupby(self._matches["learner"]).mean()
        styles = dict(zip(self.sweep.summary["learner"].unique(), _plot.styles(), strict=False))
        for learner in self.table["learner"]:
            width: Any = {} if learner in self._track.baselines else {"linewidth": 2.5}
            curve = shares.loc[learner]
            axes.plot(curve.index, curve.to_numpy(), label=learner, **(styles[learner] | width))
        axes.set(xscale="log", xlabel=f"{self._track.unit}s", title=f"The {self.track} track")
        axes.set(ylabel="share of targets solved for good", ylim=(0, None), xmargin=0)
        _legend.add([axes], may_grow=ax is None)
        return axes

    def _heading(self) -> str:
        return f"The {self.track} track of suite {self.version}; the best baseline is {self._best}"

    def __repr__(self) -> str:
        return f"{self._heading()}\n{self.table.round(3).to_string(index=False)}"

    def _repr_html_(self) -> str:
        page = _plot.to_html(self._heading(), [self.plot]) + self.table.round(3).to_html(
            index=False
        )
        for learner in self.table["learner"][self.table["kind"] == "yours"]:
            page += _plot.to_html(f"Where {learner} is weakest:", [])
            page += self.weakest(learner).head(3).to_html(index=False)
        return page
