"""The CSV files of results, as DataFrames."""

import io
import re
from pathlib import Path

import pandas as pd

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
)
_COUNTS = ("round", "rounds_paid_singly")
_SCORES = ("gap", "mean_gap", "value_lower", "value_upper")
# The apostrophe that keeps a spreadsheet from running a name.
_GUARD = re.compile(r"""((?:^|[;\t\r\n])[ "]*)'(?=[=+\-@])""")
_KEYS = ["folder", "game", "learner", "row", "column", "repeat"]


def _read(data: bytes, path: Path, needed: tuple[str, ...]) -> pd.DataFrame:
    """Every cell is read by its column's name. A learner called "NA" or "0.1" keeps that name."""
    try:
        table = pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False, index_col=False)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for name in needed:
        if name not in table:
            raise ValueError(f"{path}:1: the header has no column {name}")
    for name in table.columns:
        if name not in _TEXT:
            whole = name in (*_COUNTS, "rounds", "repeat")
            cells = table[name] if whole or name == "seed" else table[name].replace("", "nan")
            try:
                table[name] = cells.astype(
                    "uint64" if name == "seed" else "int64" if whole else "float64"
                )
            except (ValueError, OverflowError) as error:
                raise ValueError(f"{path}: column {name}: {error}") from None
    return table


def read_trace(data: bytes, folder: Path) -> pd.DataFrame:
    return _read(data, folder / "trace.csv", (*_COUNTS, *_SCORES))


def read_summary(path: Path) -> pd.DataFrame:
    summary = _read(path.read_bytes(), path, (*_TEXT[:6], "repeat", "rounds", *_SCORES))
    for name in summary.columns.intersection(list(_TEXT)):
        summary[name] = summary[name].str.replace(_GUARD, r"\1", regex=True)
    row, column = summary["row"], summary["column"]
    summary.insert(2, "learner", row.where(row == column, row + " against " + column))
    return summary


def join_traces(summary: pd.DataFrame, folder: Path) -> pd.DataFrame:
    played = summary[summary["rounds"] > 0]
    traces = [
        read_trace((folder / name / "trace.csv").read_bytes(), folder / name).assign(folder=name)
        for name in played["folder"]
    ]
    if not traces:
        return pd.DataFrame(columns=[*_KEYS, *_COUNTS, *_SCORES])
    return played[_KEYS].merge(pd.concat(traces), on="folder")
