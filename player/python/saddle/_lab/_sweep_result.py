"""A sweep, as its folder holds it."""

import glob
import itertools
import os
import re
import urllib.parse
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from saddle._lab._result import RAW_HINT, Result

# pandas and matplotlib take a second to load, so that waits until they are needed.
# ruff: noqa: PLC0415
if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MAX_NAME_BYTES, _MAX_PATH_BYTES = 255, 3000


def game_folder(name: str) -> str:
    """Where a sweep from Python keeps the game of this name. A long one takes several levels."""
    quoted = urllib.parse.quote(name, safe=" ()[],=").replace(".", "%2E")
    if len(quoted) > _MAX_PATH_BYTES:
        raise ValueError(f"the name {name[:40]!r}… is too long for a game")
    levels = (quoted[i : i + _MAX_NAME_BYTES] for i in range(0, len(quoted), _MAX_NAME_BYTES))
    return "games/" + "/".join(levels)


def game_name(path: str) -> str:
    """The inverse, for the path of a file in that folder."""
    found = re.fullmatch(r"games/([^.]+)/[^/]+", path)
    return urllib.parse.unquote(found[1].replace("/", "")) if found else path


def _stamp(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


class Sweep:
    """Many matches. `load(sweep.folder / name)` gives one, by its name in the column `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._summary = (folder / "summary.csv").read_bytes()
        self._is_from_python = (folder / "inputs" / "plan.toml").exists()
        self._stamps = {path.parent.name: _stamp(path) for path in folder.glob("*/result.json")}

    def _places(self) -> dict[str, Path]:
        """Where each match that was played is now: a later sweep may have moved it aside."""
        places = {}
        for name in self.summary["folder"][self.summary["rounds"] > 0]:
            shelved = self.folder.glob(f"superseded/{glob.escape(name)}~*")
            for place in itertools.chain([self.folder / name], shelved):
                if _stamp(place / "result.json") == self._stamps.get(name):
                    places[name] = place
                    break
            else:
                raise ValueError(
                    f"{self.folder / name}: this match has been played again or removed since the "
                    "sweep was opened; saddle.load(sweep.folder) opens it as it is now"
                )
        return places

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """summary.csv, a row per match. The column `learner` names its pair of players."""
        from saddle._lab import _tables

        summary = _tables.read_summary(self._summary, self.folder / "summary.csv")
        if self._is_from_python:
            summary["game"] = summary["game"].map(game_name)
        return summary

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """Each trace, after `folder`, `game`, `learner`, `row`, `column`, `repeat`, parameters."""
        from saddle._lab import _tables

        return _tables.join_traces(self.summary, self._places())

    @cached_property
    def records(self) -> "pd.DataFrame":
        """All that the learners noted with `setting.record`, after those columns and `seat`."""
        from saddle._lab import _tables

        return _tables.join_records(self.summary, self._places())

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
        from saddle._lab import _curves, _plot, _tables

        played = self.summary[self.summary["rounds"] > 0]
        shown = _curves.select(_curves.select(played, "learner", learners), "game", game)
        drawing = "slope_of" in shown and (shown["slope_of"] == "mean_gap").any()
        score = score or ("mean_gap" if drawing else "gap")
        records = _tables.join_records(self.summary, self._places(), to_draw=True)
        records = _curves.select(records, "seat", seat)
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
            text += f"\nRewards were shifted or scaled in {rescaled.sum()} of them; {RAW_HINT}."
        if caveats := [each for each in finished.get("caveat", ()) if each]:
            text += f"\n{len(caveats)} have a note, in the column caveat. The first: {caveats[0]}"
        return text

    def _repr_html_(self) -> str:
        from saddle._lab import _plot

        begun = (self.summary["rounds"] > 0) & (self.summary.get("steps") != 0)
        games = self.summary["game"][begun].unique()[:4]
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
