"""`saddle.Sweep` and `saddle.load`: many matches, read from a sweep's folder."""

import glob
import itertools
import os
import re
import urllib.parse
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from saddle._learners._records import is_reserved
from saddle_games._notes import warn
from saddle_games._results._match_files import RECORDS, TRACE, MatchFiles
from saddle_games._results._result import RAW_HINT, Result

# pandas and matplotlib take a second to load, so that waits until they are needed.
# ruff: noqa: PLC0415
if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from saddle_games._results._curves import Match, Series

_MAX_NAME_BYTES, _MAX_PATH_BYTES = 255, 3000
_MAX_CURVES = 16  # In the figure that a notebook shows.
_ACTION_COLUMN = re.compile(r"(row|column)_\d+")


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


def _select(rows: "pd.DataFrame", column: str, names: str | Sequence[str] | None) -> "pd.DataFrame":
    """The rows that have these names in that column, in the order of the names."""
    import pandas as pd

    from saddle_games._results._curves import check_names, listed

    if names is None:
        return rows
    check_names(listed(names), list(rows[column].unique()), column)
    return pd.concat([rows[rows[column] == name] for name in listed(names)])


def _main_gap(rows: "pd.DataFrame") -> str:
    """The main gap of these matches; or if they differ in that, one that suits them all."""
    used = set(rows[rows["rounds"] > 0].get("slope_of", ["gap"]))
    return next((name for name in ("mean_gap", "gap") if name in used), "typical_gap")


class Sweep:
    """The outcome of many matches, as `sweep` and `load` return it.

    To open one of its matches, call `load(sweep.folder / name)` with a name from the summary's
    column `folder`.

    Attributes:
        folder: The folder of the result files, which include report.html.

    Examples:
        >>> pairs = [("fixed:corner=1", "fixed:corner=2")]  # The first row, and the second column.
        >>> sweep = saddle.sweep([[3, -1], [-2, 1]], pairs=pairs, seeds=2, rounds=100)
        >>> sweep.cross_play().round(6).to_numpy()
        array([[-1.]])
        >>> sweep.add_score("first row", lambda x, y, game: x[:, 0])
        >>> set(sweep.paths["first row"])
        {1.0}
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if any(folder.glob(".outdated-*")):
            raise ValueError(
                f"{folder}: some matches have been played again since summary.csv was written. "
                "Run the sweep again, or `saddle sweep PLAN --out FOLDER --gather`"
            )
        self._summary = (folder / "summary.csv").read_bytes()
        self._is_from_python = (folder / "inputs" / "plan.toml").exists()
        self._stamps = {path.parent.name: _stamp(path) for path in folder.glob("*/result.json")}
        # The scores of add_score, by their names and then by the matches'.
        self._added: dict[str, dict[str, Series]] = {}

    def _locate(self, name: str) -> MatchFiles:
        """A later sweep in the same folder may have moved this match to superseded/."""
        moved = self.folder.glob(f"superseded/{glob.escape(name)}~*")
        for place in itertools.chain([self.folder / name], moved):
            if _stamp(place / "result.json") == self._stamps.get(name):
                return MatchFiles(place)
        raise ValueError(
            f"{self.folder / name}: this match has been played again or removed since the "
            "sweep was opened; saddle.load(sweep.folder) opens it as it is now"
        )

    def _played(self) -> "pd.DataFrame":
        """The summary's rows of the matches in which a round was played."""
        return self.summary[self.summary["rounds"] > 0]

    def _counted(
        self, learners: str | Sequence[str] | None = None, game: str | None = None
    ) -> "pd.DataFrame":
        """Those of these learners and this game, with any that failed before their first round."""
        from saddle_games._results import _tables

        rows = _select(_select(self.summary, "learner", learners), "game", game)
        return rows[(rows["rounds"] > 0) | _tables.have_failed(rows)]

    def _open(self, rows: "pd.DataFrame") -> list["Match"]:
        from saddle_games._results._curves import Match

        names = zip(rows["folder"], rows["game"], rows["learner"], strict=True)
        return [Match(name, game, learner, self._locate(name)) for name, game, learner in names]

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """A row for each match, with its final scores. `learner` names its pair of players."""
        from saddle_games._results import _tables

        summary = _tables.read_summary(self._summary, self.folder / "summary.csv")
        if self._is_from_python:
            summary["game"] = summary["game"].map(game_name)
        return summary

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """The scores of every match over time, with a row for each match and round.

        The first columns are `folder`, `game`, `learner`, `row`, `column`, `repeat`, and one for
        each parameter of the learners.
        """
        from saddle_games._results import _tables

        rows = self._played()
        return _tables.join(
            rows,
            filter(None, (m.files.table(TRACE) for m in self._open(rows))),
            least=_tables.TRACE_COLUMNS,
        )

    @cached_property
    def records(self) -> "pd.DataFrame":
        """What the learners stored with `setting.record`, for each match, seat and round."""
        from saddle_games._results import _tables

        rows = self._played()
        found = [
            (index, seat, table)
            for index, match in enumerate(self._open(rows))
            for seat, file in RECORDS.items()
            if (table := match.files.table(file))
        ]
        owners = rows.iloc[[index for index, _, _ in found]].assign(seat=[s for _, s, _ in found])
        return _tables.join(owners, [table for _, _, table in found], ["seat"])

    @cached_property
    def paths(self) -> "pd.DataFrame":
        """Both seats' mean actions in every match, with a row for each match and round.

        The columns are those that name a match in `traces`, then `round`, then `row_0`, `row_1` and
        so on, then `column_0` onward, and one for each score from `add_score`. The rounds are those
        that all the matches have stored, for as long as each lasted: about 20 a decade, or the
        checkpoints. A seat with more than 512 coordinates has no columns.
        """
        from saddle_games._results import _paths, _tables

        rows = self._played()
        paths = _tables.join(rows, _paths.read_shared_rows(self._open(rows)))
        # Where the games differ in size, the later games' coordinates have come last.
        actions = [name for name in paths.columns if _ACTION_COLUMN.fullmatch(name)]
        actions.sort(key=lambda name: name.startswith("column"))
        others = paths.columns.drop([*actions, "step"], errors="ignore")
        paths = paths.reindex(columns=[*others, *actions, *paths.columns.intersection(["step"])])
        added = {name: _paths.look_up(series, paths) for name, series in self._added.items()}
        return paths.copy().assign(**added)  # The copy joins its many columns into one block.

    def add_score(
        self,
        name: str,
        function: Callable[[NDArray[np.float64], NDArray[np.float64], str], ArrayLike],
    ) -> None:
        """Computes a score of your own from the stored actions, for `plot`, `slopes` and `paths`.

        Nothing is played again, and nothing is written to the sweep's folder.

        Args:
            name: What to call the score. An earlier one of yours with this name is replaced.
            function: Is called as `function(x, y, game)` for each match. `x` and `y` are the two
                seats' mean actions, with a row per stored round, and `game` is the game's name. It
                returns a number for each row.

        Raises:
            ValueError: The name is taken, a seat has more than 512 coordinates so that its actions
                were not stored, or the function's result has the wrong shape.
        """
        from saddle_games._results import _curves, _paths

        if not isinstance(name, str) or not callable(function):
            raise TypeError(
                "add_score takes a name, and then a function of x, y and the game's name"
            )
        matches = self._open(self._played())
        is_column = name in self.summary or _ACTION_COLUMN.fullmatch(name)
        if is_column or is_reserved(name) or name in _curves.list_records(matches):
            raise ValueError(f"the results already have a column {name!r}; choose another name")
        self._added[name] = {s.match.name: s for s in _paths.compute_score(name, function, matches)}
        vars(self).pop("paths", None)

    def slopes(
        self,
        score: str | None = None,
        rounds: tuple[float | None, float | None] = (None, None),
        *,
        seat: Literal["row", "column"] | None = None,
    ) -> "pd.DataFrame":
        """Fits the rate at which a score falls, which is its slope on log-log axes.

        Each finished match gets a least-squares line. The slope is the mean of their slopes, and
        the interval is Student's 95% interval for that mean. It is NaN with one seed, or if all
        seeds gave the same match. The slope is NaN too if any match has failed.

        Args:
            score: A column of `traces` or `records`, or a name from `add_score`. By default it is
                `mean_gap` if some learner draws pure actions or takes steps, else `typical_gap`.
            rounds: The first and last round or step to fit. Without a first, the fit takes the last
                four decades or the later half of the decades, whichever is less.
            seat: Whose record to fit. By default each seat has a row, and a column `seat` names it.

        Returns:
            A row for each game and learner, with the columns `game`, `learner`, `slope`, `low` and
            `high`.
        """
        import pandas as pd

        from saddle_games._results import _curves, _slopes

        rows = self._counted()
        score = score or _main_gap(rows)
        if not isinstance(score, str):
            raise TypeError(f"slopes takes the name of one score, not {score!r:.60}")
        _curves.check_pair(rounds, "rounds", "(100, None)")
        if not rows["rounds"].any():
            raise ValueError("no round was played, so there is no slope")
        begun = rows["learner"].isin(self._played()["learner"])
        if unplayed := len(self.summary) - begun.sum():
            warn([f"the slopes leave out {unplayed} matches in which no round was played"])
        curves = _curves.gather(self._open(rows), [score], seat, self._added)
        lines = []
        for game, own in _curves.split_by_game(curves, list(rows["game"].unique())).items():
            for curve in own:
                fit = _slopes.fit(curve, rounds, game)
                low, high = fit.slope - fit.margin, fit.slope + fit.margin
                lines.append((game, curve.learner, curve.seat, fit.slope, low, high))
        table = pd.DataFrame(lines, columns=["game", "learner", "seat", "slope", "low", "high"])
        return table if table["seat"].notna().any() else table.drop(columns="seat")

    def cross_play(self, game: str | None = None) -> "pd.DataFrame":
        """The table of a tournament: what each row player won against each column player.

        Args:
            game: Which game's matches to use; by default all of them.

        Returns:
            The mean of `mean_payoff` over the finished matches of each pair, with the row players
            as the index and the column players as the columns. A pair has NaN if none of its
            matches has finished, or if any has failed.
        """
        from saddle_games._results import _cross_play

        return _cross_play.tabulate(_select(self.summary, "game", game))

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
        fit: bool = False,
        ax: "Axes | None" = None,
    ) -> Any:
        """Draws each learner's median score against rounds or steps, in your matplotlib style.

        A learner has the same colour in every figure of the sweep. A match that has failed ranks
        worst from then on, and the legend says how many have.

        Args:
            score: One or more columns of `traces` or `records`, or names from `add_score`. By
                default it is the last iterate's gap: `mean_gap` if some learner draws pure actions
                or takes steps, and otherwise `typical_gap`.
            learners: Which to show, and in what order.
            game: Which to show.
            pool: Whether to draw one panel, with medians over all the games and their seeds.
            seat: Whose records to show; by default each seat has a curve.
            rounds: The first and last round or step to show.
            band: The quantiles between which to shade, or None.
            fit: Whether to draw the lines that `slopes` fits on those rounds, and show their
                slopes.
            ax: Where to draw one panel; by default a new figure.

        Returns:
            The axes. With several games there is a panel for each, and the result is an array of
            axes, which has a `figure` too.
        """
        from saddle_games._results import _curves, _plot

        rows = self._counted(learners, game)
        names = _curves.listed(score or _main_gap(rows))
        curves = (
            _curves.gather(self._open(rows), names, seat, self._added)
            if rows["rounds"].any()
            else []
        )
        panels = _curves.split_by_game(curves, list(self.summary["game"].unique()))
        if pool and len(panels) > 1:
            panels = {f"{len(panels)} games": curves}
        options = _plot.Options(rounds, band, fit, list(self.summary["learner"].unique()))
        axes = _plot.draw(panels, options, ax)
        return axes[0] if len(axes) == 1 else axes

    def __repr__(self) -> str:
        from saddle_games._results import _tables

        finished = self.summary[self.summary["status"] == "finished"]
        text = f"{len(finished)} of {len(self.summary)} matches finished"
        if finished.empty:
            return text
        length = "steps" if "steps" in finished and finished["steps"].notna().all() else "rounds"
        names = dict.fromkeys((length, _main_gap(finished), "mean_gap", "average_gap"))
        scores = [name for name in names if name in finished]
        failed = _tables.have_failed(self.summary)
        ranked = self.summary[scores].astype(float)
        ranked.loc[failed, scores[1:]] = np.inf
        counted = failed | (self.summary["status"] == "finished")
        keys = [self.summary[name][counted] for name in ("game", "learner")]
        medians = ranked[counted].groupby(keys, sort=False).median()
        if failed.any():
            medians["failed"] = failed[counted].groupby(keys, sort=False).sum()
        text += f". Medians:\n{medians.to_string(float_format='{:.3g}'.format)}"
        rescaled = (finished["payoff_scale"] != 1) | (finished.get("payoff_shift", 0) != 0)
        if rescaled.any():
            text += f"\nRewards were shifted or scaled in {rescaled.sum()} of them; {RAW_HINT}."
        if caveats := [each for each in finished.get("caveat", ()) if each]:
            text += f"\n{len(caveats)} have a note, in the column caveat. The first: {caveats[0]}"
        return text

    def _repr_html_(self) -> str:
        from saddle_games._results import _plot

        if self.summary["learner"].nunique() > _MAX_CURVES and "mean_payoff" in self.summary:
            if (self.summary["row"] == self.summary["column"]).all():
                return _plot.to_html(repr(self), [])
            heading = f"{repr(self).partition('. ')[0]}. The row player's mean payoff:"
            return _plot.to_html(heading, []) + self.cross_play().to_html(
                float_format="{:.3g}".format
            )
        begun = self.summary["gap"].notna() & (self.summary.get("steps") != 0)
        games = self.summary["game"][begun].unique()[:4]
        return _plot.to_html(repr(self), [partial(self.plot, game=game) for game in games])


def load(folder: str | os.PathLike[str]) -> Any:
    """Opens stored results, whether they were made from Python or from the command line.

    Args:
        folder: The folder of a match or of a sweep.

    Returns:
        A `Result` for a match, or a `Sweep` for a sweep.

    Examples:
        >>> _ = saddle.match([[1, 0], [0, 1]], rounds=100, out="results/first")
        >>> saddle.load("results/first").rounds
        100
    """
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
