"""Matches and sweeps, as their folders hold them."""

import json
import os
import re
import urllib.parse
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

# pandas and matplotlib take a second to load, so that waits until they are needed.
# ruff: noqa: PLC0415
if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from saddle_games._openspiel import Tree

_FORMAT = 1


@dataclass
class Seat:
    """How one player ended the match."""

    player: str
    set: str
    labels: list[str]
    #: The mean action of its last block; None if no round was played.
    action: NDArray[np.float64] | None
    #: For a tree, an entry per information set, as in result.json.
    behavior: list[dict[str, Any]] | None = None
    #: A Python learner as it ended, if it could be pickled. It is not stored.
    learner: Any = None

    def __repr__(self) -> str:
        return f"<Seat: {self.player} on a {self.set}, action {self.action}>"


class Result:
    """One match. Each key of result.json is an attribute; docs/matches.md explains them."""

    status: str
    ending: str
    reason: str
    forfeited_by: str | None
    game: str
    game_digest: str
    seed: int
    rounds: int
    rounds_paid_singly: int
    gap: float | None
    mean_gap: float | None
    value_lower: float | None
    value_upper: float | None
    slope: float | None
    payoff_shift: float
    payoff_scale: float
    options: dict[str, Any]
    command: str
    seconds: float
    row: Seat
    column: Seat
    # Results of version 0.1 lack these.
    caveat: str | None = None
    slope_of: str = "gap"
    average_gap: float | None = None
    row_regret: float | None = None
    column_regret: float | None = None

    def __init__(self, folder: Path, tree: "Tree | None" = None) -> None:
        path = folder / "result.json"
        try:
            keys = json.loads(path.read_bytes())
            if keys["format"] != _FORMAT:
                raise ValueError(
                    f"it has format {keys['format']}, and this version reads {_FORMAT}"
                )
            for seat in ("row", "column"):
                own = keys[seat]
                action = None if own["action"] is None else np.array(own["action"], np.float64)
                keys[seat] = Seat(
                    own["player"], own["set"], own["labels"], action, own.get("behavior")
                )
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{path}: not a Saddle result: {error!r}") from None
        vars(self).update(keys)
        #: Holds report.html, path.csv and the players' logs too.
        self.folder = folder
        self._tree = tree
        self._trace = (folder / "trace.csv").read_bytes()  # The folder may be a temporary one.

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """trace.csv: the scores, at 100 rounds a decade."""
        from saddle_games import _tables

        return _tables.read_trace(self._trace, self.folder)

    def plot(
        self,
        score: str | Sequence[str] | None = None,
        *,
        rounds: tuple[float | None, float | None] = (None, None),
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draws scores against rounds.

        Args:
            score: One or more columns of `trace`; by default the gaps of the last iterate and of
                the time average.
            rounds: The first and last round to show.
            ax: Where to draw; by default a new figure.
        """
        from saddle_games import _plot

        usual = [name for name in (self.slope_of, "average_gap") if name in self.trace]
        trace = self.trace.assign(folder="", learner="")
        return _plot.draw(trace, score or usual, set(), rounds, None, self.game, ax)

    def policy(self) -> Any:
        """For a game from OpenSpiel: both players' last strategies, as a policy of OpenSpiel's."""
        if self.row.behavior is None or self.column.behavior is None:
            raise ValueError("policy() needs a game from OpenSpiel, and at least one round played")
        from saddle_games import _policy

        self._tree = self._tree or _policy.find_tree(self.game, self.game_digest)
        return _policy.Policy(self._tree, [self.row.behavior, self.column.behavior])

    def __repr__(self) -> str:
        lines = [
            f"{self.game}: {self.row.player} against {self.column.player}",
            f"  status       {self.status}: {self.reason}",
            f"  rounds       {self.rounds:.6g} ({self.rounds_paid_singly:.6g} paid singly)",
        ]
        if self.rounds:
            lines.append(f"  value        {self.value_lower:.6g} to {self.value_upper:.6g}")
        for name in ("gap", "mean_gap", "average_gap", "slope"):
            if (value := getattr(self, name)) is not None:
                lines.append(f"  {name:<13}{value:.3g}")
        return "\n".join(lines + ([f"  note         {self.caveat}"] if self.caveat else []))

    def _repr_html_(self) -> str:
        from saddle_games import _plot

        return _plot.to_html(repr(self), [self.plot] if self.rounds else [])


def game_folder(name: str) -> str:
    """Where a sweep from Python keeps the game of this name."""
    return "games/" + urllib.parse.quote(name, safe=" ()[],=").replace(".", "%2E")


def _game_name(path: str) -> str:
    found = re.fullmatch(r"games/([^/.]+)/[^/]+", path)
    return urllib.parse.unquote(found[1]) if found else path


class Sweep:
    """Many matches. `load(sweep.folder / name)` gives one, by its name in the column `folder`."""

    def __init__(self, folder: Path) -> None:
        from saddle_games import _tables

        self.folder = folder
        #: summary.csv, a row per match. The column `learner` names its pair of players.
        self.summary = _tables.read_summary(folder / "summary.csv")
        if (folder / "inputs" / "plan.toml").exists():
            self.summary["game"] = self.summary["game"].map(_game_name)

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """Every trace, with `folder`, `game`, `learner`, `row`, `column` and `repeat` in front."""
        from saddle_games import _tables

        return _tables.join_traces(self.summary, self.folder)

    def plot(
        self,
        score: str | Sequence[str] | None = None,
        *,
        learners: str | Sequence[str] | None = None,
        game: str | None = None,
        rounds: tuple[float | None, float | None] = (None, None),
        band: tuple[float, float] | None = (0.25, 0.75),
        ax: "Axes | None" = None,
    ) -> Any:
        """Draws each learner's median score against rounds, and returns the axes.

        With several games there is a panel for each, and the result is an array of axes.

        Args:
            score: One or more columns of `traces`; by default the last iterate's gap, which is
                `mean_gap` if some learner draws pure actions.
            learners: Which to show, and in what order.
            game: Which to show.
            rounds: The first and last round to show.
            band: The quantiles between which to shade, or None.
            ax: Where to draw one game; by default a new figure.
        """
        from saddle_games import _plot

        traces = _plot.select(_plot.select(self.traces, "learner", learners), "game", game)
        shown = self.summary[self.summary["folder"].isin(traces["folder"])]
        drawing = "slope_of" in shown and (shown["slope_of"] == "mean_gap").any()
        settled = set(shown["folder"][shown["ending"] == "gap"])
        games = [name for name in self.summary["game"].unique() if (shown["game"] == name).any()]
        panels = _plot.make_panels(len(games), ax)
        for name, panel in zip(games, panels, strict=True):
            own = traces[traces["game"] == name]
            _plot.draw(
                own, score or ("mean_gap" if drawing else "gap"), settled, rounds, band, name, panel
            )
        return panels[0] if len(games) == 1 else panels

    def __repr__(self) -> str:
        finished = self.summary[self.summary["status"] == "finished"]
        text = f"{len(finished)} of {len(self.summary)} matches finished"
        if finished.empty:
            return text
        scores = [name for name in ("rounds", "gap", "mean_gap", "average_gap") if name in finished]
        medians = finished.groupby(["game", "learner"], sort=False)[scores].median()
        return f"{text}. Medians:\n{medians.to_string(float_format='{:.3g}'.format)}"

    def _repr_html_(self) -> str:
        from saddle_games import _plot

        games = self.summary["game"][self.summary["rounds"] > 0].unique()[:4]
        return _plot.to_html(repr(self), [partial(self.plot, game=game) for game in games])


def load(folder: str | os.PathLike[str]) -> Any:
    """The `Result` of the match, or the `Sweep`, that this folder holds, whatever made it."""
    path = Path(folder).absolute()
    if (path / "result.json").exists():
        return Result(path)
    if (path / "summary.csv").exists():
        return Sweep(path)
    raise ValueError(
        f"{folder}: there is no result.json of a match here, nor summary.csv of a sweep"
        if path.is_dir()
        else f"{folder}: there is no such folder"
    )
