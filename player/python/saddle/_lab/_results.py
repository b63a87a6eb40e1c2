"""Matches and sweeps, as their folders hold them."""

import json
import os
import re
import urllib.parse
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

# pandas and matplotlib take a second to load, so that waits until they are needed.
# ruff: noqa: PLC0415
if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from saddle._lab._openspiel import Tree

_FORMAT = 1
_RAW = 'rewards="raw" pays the payoff itself'


def _read_if_there(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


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
    #: In words; None if the seat has none.
    cost: str | None = None
    _records: tuple[bytes | None, Path] = field(default=(None, Path()), compare=False)

    @cached_property
    def records(self) -> "pd.DataFrame":
        """What its learner noted with `setting.record`, a column per name."""
        from saddle._lab import _tables

        return _tables.read_records(*self._records)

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
    # Results of earlier versions may lack these.
    steps: int | None = None
    mean_payoff: float | None = None
    caveat: str | None = None
    replicas: int = 1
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
                    own["player"],
                    own["set"],
                    own["labels"],
                    action,
                    own.get("behavior"),
                    cost=own.get("cost"),
                    _records=(_read_if_there(noted := folder / f"{seat}_records.csv"), noted),
                )
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{path}: not a Saddle result: {error!r}") from None
        vars(self).update(keys)
        #: Holds report.html and the players' logs too.
        self.folder = folder
        self._tree = tree
        # The folder may be a temporary one.
        self._trace = (folder / "trace.csv").read_bytes()
        self._path = _read_if_there(folder / "path.csv")

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """trace.csv: the scores, at 100 rounds a decade."""
        from saddle._lab import _tables

        return _tables.read_trace(self._trace, self.folder)

    @cached_property
    def path(self) -> "pd.DataFrame":
        """path.csv: both seats' mean actions, as they moved."""
        from saddle._lab import _tables

        return _tables.read_rows(self._path or b"", self.folder / "path.csv")

    def plot(
        self,
        score: str | Sequence[str] | None = None,
        *,
        rounds: tuple[float | None, float | None] = (None, None),
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draws scores against rounds, or against steps if the match counts those.

        Args:
            score: One or more columns of `trace`, or names of records, which have a curve for each
                seat. By default the gaps of the last iterate and of the time average.
            rounds: The first and last round or step to show.
            ax: Where to draw; by default a new figure.
        """
        import pandas as pd

        from saddle._lab import _curves, _plot

        usual = [name for name in (self.slope_of, "average_gap") if name in self.trace]
        records = pd.concat(
            {("", "", seat): getattr(self, seat).records for seat in ("row", "column")},
            names=["folder", "learner", "seat"],
        ).reset_index(["folder", "learner", "seat"])
        curves = _curves.gather(self.trace.assign(folder="", learner=""), records, score or usual)
        return _plot.draw({self.game: curves}, rounds, None, ax)[0]  # type: ignore[no-any-return]

    def policy(self, seat: Literal["row", "column"] | None = None) -> Any:
        """For a game from OpenSpiel: both seats' last strategies, or one's, as a policy."""
        if seat not in (None, "row", "column"):
            raise ValueError(f'seat is {seat!r}, but should be "row" or "column"')
        if self.row.behavior is None or self.column.behavior is None:
            raise ValueError("policy() needs a game from OpenSpiel, and at least one round played")
        from saddle._lab import _policy

        # A file with costs has a digest of its own.
        digest = None if self.row.cost or self.column.cost else self.game_digest
        self._tree = self._tree or _policy.find_tree(self.game, digest)
        seats = enumerate((("row", self.row.behavior), ("column", self.column.behavior)))
        return _policy.Policy(
            self._tree, {i: own for i, (name, own) in seats if seat in (None, name)}
        )

    def __repr__(self) -> str:
        lines = [
            f"{self.game}: {self.row.player} against {self.column.player}",
            f"  status       {self.status}: {self.reason}",
            f"  rounds       {self.rounds:.6g} ({self.rounds_paid_singly:.6g} paid singly)"
            if self.steps is None
            else f"  steps        {self.steps}",
        ]
        if self.rounds:
            lines.append(f"  value        {self.value_lower:.6g} to {self.value_upper:.6g}")
        for name in ("gap", "mean_gap", "average_gap", "slope"):
            if (value := getattr(self, name)) is not None:
                lines.append(f"  {name:<13}{value:.3g}")
        for name, seat in (("row", self.row), ("column", self.column)):
            lines += [f"  {name + ' cost':<13}{seat.cost}"] if seat.cost else []
        if (self.payoff_shift, self.payoff_scale) != (0, 1):
            shift = f"{'+' if self.payoff_shift < 0 else '-'} {abs(self.payoff_shift):.6g}"
            lines.append(f"  rewards      (payoff {shift}) / {self.payoff_scale:.6g}; {_RAW}")
        return "\n".join(lines + ([f"  note         {self.caveat}"] if self.caveat else []))

    def _repr_html_(self) -> str:
        from saddle._lab import _plot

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
        from saddle._lab import _tables

        self.folder = folder
        #: summary.csv, a row per match. The column `learner` names its pair of players.
        self.summary = _tables.read_summary(folder / "summary.csv")
        if (folder / "inputs" / "plan.toml").exists():
            self.summary["game"] = self.summary["game"].map(_game_name)

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """Each trace, after `folder`, `game`, `learner`, `row`, `column`, `repeat`, parameters."""
        from saddle._lab import _tables

        return _tables.join_traces(self.summary, self.folder)

    @cached_property
    def records(self) -> "pd.DataFrame":
        """All that the learners noted with `setting.record`, after those columns and `seat`."""
        from saddle._lab import _tables

        return _tables.join_records(self.summary, self.folder)

    def plot(
        self,
        score: str | Sequence[str] | None = None,
        *,
        learners: str | Sequence[str] | None = None,
        game: str | None = None,
        pool: bool = False,
        seat: Literal["row", "column"] | None = None,
        rounds: tuple[float | None, float | None] = (None, None),
        band: tuple[float, float] | None = (0.25, 0.75),
        ax: "Axes | None" = None,
    ) -> Any:
        """Draws each learner's median score against rounds or steps, and returns the axes.

        With several games there is a panel for each, and the result is an array of axes.

        Args:
            score: One or more columns of `traces` or of `records`; by default the last iterate's
                gap, which is `mean_gap` if some learner draws pure actions or takes steps.
            learners: Which to show, and in what order.
            game: Which to show.
            pool: Whether to draw one panel, with medians over all the games and their seeds.
            seat: Whose records to show; by default each seat has a curve.
            rounds: The first and last round or step to show.
            band: The quantiles between which to shade, or None.
            ax: Where to draw one panel; by default a new figure.
        """
        from saddle._lab import _curves, _plot

        played = self.summary[self.summary["rounds"] > 0]
        shown = _curves.select(_curves.select(played, "learner", learners), "game", game)
        drawing = "slope_of" in shown and (shown["slope_of"] == "mean_gap").any()
        score = score or ("mean_gap" if drawing else "gap")
        records = _curves.select(self.records, "seat", seat)
        settled = set(shown["folder"][shown["ending"] == "gap"])
        games = [name for name in played["game"].unique() if (shown["game"] == name).any()]
        panels = {name: shown[shown["game"] == name] for name in games}
        if pool and len(games) > 1:
            panels = {f"{len(games)} games": shown}
        curves = {
            title: _curves.gather(
                own[["folder"]].merge(self.traces), own[["folder"]].merge(records), score, settled
            )
            for title, own in panels.items()
        }
        axes = _plot.draw(curves, rounds, band, ax)
        return axes[0] if len(axes) == 1 else axes

    def __repr__(self) -> str:
        finished = self.summary[self.summary["status"] == "finished"]
        text = f"{len(finished)} of {len(self.summary)} matches finished"
        if finished.empty:
            return text
        length = "steps" if "steps" in finished and finished["steps"].notna().all() else "rounds"
        scores = [name for name in (length, "gap", "mean_gap", "average_gap") if name in finished]
        medians = finished.groupby(["game", "learner"], sort=False)[scores].median()
        text += f". Medians:\n{medians.to_string(float_format='{:.3g}'.format)}"
        rescaled = (finished["payoff_scale"] != 1) | (finished.get("payoff_shift", 0) != 0)
        if rescaled.any():
            text += f"\nRewards were shifted or scaled in {rescaled.sum()} of them; {_RAW}."
        return text

    def _repr_html_(self) -> str:
        from saddle._lab import _plot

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
