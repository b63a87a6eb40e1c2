"""The mean actions that matches have stored, and scores of the user's own that follow from them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from saddle._action_sets._kind import Array
from saddle_games._results import _tables
from saddle_games._results._curves import Match, Series
from saddle_games._results._match_files import PATH, MatchFiles, Table

ScoreFunction = Callable[[Array, Array, str], ArrayLike]

# As in server/results/recorder.cc.
_MAX_DIMENSION = 512


def _read_path(files: MatchFiles) -> Table:
    if (table := files.table(PATH)) is None:
        raise ValueError(f"{files.folder / PATH}: the file is missing or empty")
    return table


def _round_of(row: bytes, table: Table) -> int:
    try:
        return int(row.partition(b",")[0])
    except ValueError as error:
        raise ValueError(f"{table.path}: column round: {error}") from None


def read_shared_rows(matches: Sequence[Match]) -> list[Table]:
    """Each match's path, at the rounds that are stored by every match that lasted so long.

    Matches that count steps are compared only with one another.
    """
    shared: dict[str, set[int]] = {"round": set(), "step": set()}
    longest = dict.fromkeys(shared, 0)
    kept = []
    for match in matches:
        table, unit = _read_path(match.files), match.files.unit
        rows = {_round_of(row, table): row for row in table.rows}
        last = max(rows, default=0)
        shared[unit] = {each for each in shared[unit] if each in rows or each > last}
        if last > longest[unit]:
            shared[unit] |= {each for each in rows if each > longest[unit]}
            longest[unit] = last
        own = {each: rows[each] for each in sorted(rows.keys() & shared[unit])}
        kept.append((table._replace(rows=[]), unit, own))
    return [
        table._replace(rows=[row for each, row in rows.items() if each in shared[unit]])
        for table, unit, rows in kept
    ]


def _check_stored(match: Match) -> None:
    for seat in ("row", "column"):
        if (dimension := len(match.files.result[seat]["action"])) > _MAX_DIMENSION:
            raise ValueError(
                f"{match.game}: the {seat} player's actions have {dimension} coordinates, and only "
                f"actions of up to {_MAX_DIMENSION} are stored during play. Its last action is in "
                "each match's result, and a Python learner can compute a score with setting.record"
            )


def compute_score(name: str, function: ScoreFunction, matches: Sequence[Match]) -> Iterator[Series]:
    """Calls the function once for each match, with every row of its path."""
    for match in matches:
        _check_stored(match)
    paths = _tables.read_columns((_read_path(match.files) for match in matches), None)
    for match, columns in zip(matches, paths, strict=True):
        x, y = (
            np.column_stack([values for key, values in columns.items() if key.startswith(seat)])
            for seat in ("row_", "column_")
        )
        values: Any = np.ma.asarray(function(x, y, match.game))
        if values.shape not in ((len(x),), (len(x), 1)) or values.dtype.kind not in "biuf":
            raise ValueError(
                f"the score {name!r} should have one real number for each of the {len(x)} rows of "
                f"x and y, but its function returned {values.dtype} in the shape {values.shape}"
            )
        yield Series.of(match, columns, values.astype(np.float64).filled(np.nan).reshape(-1))


def look_up(series: Mapping[str, Series], paths: pd.DataFrame) -> Array:
    """A score's value for each row of `Sweep.paths`. `series` has it for each match, by name."""
    values, rounds = np.full(len(paths), np.nan), paths["round"].to_numpy()
    for name, rows in paths.groupby("folder", sort=False).indices.items():
        own = series[str(name)]
        _, wanted, found = np.intersect1d(rounds[rows], own.rounds, True, True)
        values[np.asarray(rows)[wanted]] = own.values[found]
    return values
