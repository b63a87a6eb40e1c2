"""The CSV files of results, as DataFrames."""

import collections
import io
import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from saddle_games._results._match_files import TRACE, Table

_TEXT = (
    "folder",
    "game",
    "row",
    "column",
    "status",
    "ending",
    "game_name",
    "reason",
    "slope_of",
    "feedback",
    "caveat",
    "forfeited_by",
)
COUNTS = ("round", "step", "rounds_paid_singly")
# Every release has stored these.
_FIRST_SCORES = ("gap", "mean_gap", "value_lower", "value_upper")
TRACE_COLUMNS = ("round", "rounds_paid_singly", *_FIRST_SCORES)
# The apostrophe that keeps a spreadsheet from running a name.
_GUARD = re.compile(r"""((?:^|[;\t\r\n])[ "]*)'(?='*[=+\-@])""")
_KEYS = ["folder", "game", "learner", "row", "column", "repeat"]
_FILES_PER_PARSE = 128
# Before version 3.1, pandas read the last digits of a number correctly only on request.
_IS_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD_PANDAS else {}


def _as_text(cell: str) -> str:
    return _GUARD.sub(r"\1", cell)


def _cells(data: bytes, path: Path, needed: Sequence[str]) -> pd.DataFrame:
    """As text. A learner called "NA" or "0.1" keeps that name."""
    try:
        table = pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False, index_col=False)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for name in needed:
        if name not in table:
            raise ValueError(f"{path}:1: the header has no column {name}")
    return table.rename(columns=_as_text)


def _numbers(cells: "pd.Series[str]", path: Path, kind: Any = "float64") -> "pd.Series[Any]":
    try:
        return pd.Series((cells.replace("", "nan") if kind == "float64" else cells).astype(kind))
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{path}: column {cells.name}: {error}") from None


def _required(table: Table) -> Sequence[str]:
    return TRACE_COLUMNS if table.path.name == TRACE else ("round",)


def _count_types(table: Table) -> dict[str, str]:
    """A stored record may be called rounds_paid_singly."""
    return dict.fromkeys(COUNTS if table.path.name == TRACE else ("round", "step"), "int64")


def list_columns(table: Table) -> list[str]:
    return list(_cells(table.header, table.path, _required(table)).columns)


def read_rows(table: Table | None) -> pd.DataFrame:
    """One table. An error names the column that is at fault."""
    if table is None:
        return pd.DataFrame({"round": np.zeros(0, np.int64)})
    cells = _cells(table.to_bytes(), table.path, _required(table))
    kinds = _count_types(table)
    return pd.DataFrame(
        {
            name: _numbers(cells[name], table.path, kinds.get(name, "float64"))
            for name in cells.columns
        }
    )


def _read_stacked(tables: Sequence[Table], wanted: Collection[str] | None) -> pd.DataFrame:
    """Tables that have the same header, one below the other."""
    names = list_columns(tables[0])
    used = [name for name in names if wanted is None or name in ("round", "step", *wanted)]
    try:
        stacked: pd.DataFrame = pd.read_csv(
            io.BytesIO(b"\n".join(row for table in tables for row in table.rows)),
            names=names,
            usecols=used,
            index_col=False,
            dtype=collections.defaultdict(lambda: "float64", _count_types(tables[0])),
            **_EXACT,
        )
    except (ValueError, OverflowError):  # This finds the file that is at fault.
        return pd.concat([read_rows(table)[used] for table in tables], ignore_index=True)
    return stacked


def _read_batches(
    tables: Iterable[Table], wanted: Collection[str] | None
) -> Iterator[tuple[pd.DataFrame, list[int]]]:
    """Stacked tables, and the length of each. pandas takes a millisecond for the smallest file."""
    for _, alike in itertools.groupby(tables, lambda table: table.header):
        while batch := list(itertools.islice(alike, _FILES_PER_PARSE)):
            yield _read_stacked(batch, wanted), [len(table.rows) for table in batch]


def read_columns(
    tables: Iterable[Table], wanted: Collection[str] | None
) -> Iterator[dict[str, NDArray[Any]]]:
    """For each table: its rounds, its steps, and those of the `wanted` columns that it has."""
    for stacked, lengths in _read_batches(tables, wanted):
        columns = {str(name): stacked[name].to_numpy() for name in stacked}
        for first, end in itertools.pairwise(itertools.accumulate(lengths, initial=0)):
            yield {name: values[first:end] for name, values in columns.items()}


def list_parameters(summary: pd.DataFrame) -> list[str]:
    names = list(summary.columns)
    return names[names.index("steps") + 1 :] if "steps" in names else []


def _value(cell: str) -> Any:
    try:
        return float(cell)
    except ValueError:
        return {"": None, "None": None, "True": True, "False": False}.get(cell, _as_text(cell))


def _parameter(cells: "pd.Series[str]") -> "pd.Series[Any]":
    values = [_value(cell) for cell in cells]
    are_numbers = all(isinstance(value, float | None) for value in values)
    return pd.Series(values, dtype="float64" if are_numbers else object)


def _name_pairs(row: "pd.Series[str]", column: "pd.Series[str]") -> "pd.Series[str]":
    """A name for each pair of players. Quotes tell apart the pairs that would share one."""
    names = row.where(row == column, row + " against " + column)
    quoted = '"' + row + '" against "' + column + '"'
    is_shared = quoted.groupby(names).transform("nunique") > 1
    return names.mask(is_shared & (row != column), quoted)


def read_summary(data: bytes, path: Path) -> pd.DataFrame:
    summary = _cells(data, path, (*_TEXT[:6], "repeat", "rounds", *_FIRST_SCORES))
    kinds = {"seed": "uint64"} | dict.fromkeys(("rounds", "rounds_paid_singly", "repeat"), "int64")
    parameters = list_parameters(summary)
    for name in summary.columns:
        if name in _TEXT:
            summary[name] = summary[name].map(_as_text)
        elif name == "diverged" and name not in parameters:
            summary[name] = summary[name] == "True"
        elif name in parameters:
            summary[name] = _parameter(summary[name])
        else:
            summary[name] = _numbers(summary[name], path, kinds.get(name, "float64"))
    summary.insert(2, "learner", _name_pairs(summary["row"], summary["column"]))
    return summary


def have_failed(summary: pd.DataFrame) -> "pd.Series[bool]":
    """The matches that a player or a payoff function has kept from finishing."""
    return (summary["status"] != "finished") & ~summary["ending"].isin(["", "signal"])


def join(
    matches: pd.DataFrame,
    tables: Iterable[Table],
    labels: Sequence[str] = (),
    least: Sequence[str] = ("round",),
) -> pd.DataFrame:
    """One long table, in which each row starts with the names of its match.

    `matches` has a row of the summary for each table, and also the columns that `labels` names.
    If there is no table, the result has the columns `least` after those.
    """
    keys = matches[[*_KEYS, *list_parameters(matches.drop(columns=list(labels))), *labels]]
    batches = list(_read_batches(tables, None))
    if not batches:
        return pd.DataFrame(columns=[*keys, *least])
    rows = pd.concat([stacked for stacked, _ in batches], ignore_index=True)
    owners = np.repeat(np.arange(len(keys)), np.concatenate([lengths for _, lengths in batches]))
    keys = keys.rename(columns={name: f"{name}_parameter" for name in rows.columns})
    return keys.iloc[owners].reset_index(drop=True).join(rows)
