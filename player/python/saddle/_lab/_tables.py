"""The CSV files of results, as DataFrames."""

import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from saddle._lab._folders import read_table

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
)
_COUNTS = ("round", "rounds_paid_singly")
_SCORES = ("gap", "mean_gap", "value_lower", "value_upper")
# The apostrophe that keeps a spreadsheet from running a name.
_GUARD = re.compile(r"""((?:^|[;\t\r\n])[ "]*)'(?='*[=+\-@])""")
_KEYS = ["folder", "game", "learner", "row", "column", "repeat"]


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


def read_rows(data: bytes, path: Path, needed: Sequence[str] = ("round",)) -> pd.DataFrame:
    """A table with a row for each of some rounds."""
    cells = _cells(data, path, needed)
    kinds = dict.fromkeys({"step", *needed} - set(_SCORES), "int64")
    return pd.DataFrame(
        {name: _numbers(cells[name], path, kinds.get(name, "float64")) for name in cells.columns}
    )


def read_trace(data: bytes, folder: Path) -> pd.DataFrame:
    return read_rows(data, folder / "trace.csv", (*_COUNTS, *_SCORES))


def read_records(data: bytes | None, path: Path, to_draw: bool = False) -> pd.DataFrame:
    """To draw, a value that was no number is made infinite, so that NaN means there was none."""
    header, _, rows = (data or b"round").partition(b"\n")
    return read_rows(header + b"\n" + (re.sub(rb"-?nan", b"inf", rows) if to_draw else rows), path)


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


def read_summary(data: bytes, path: Path) -> pd.DataFrame:
    summary = _cells(data, path, (*_TEXT[:6], "repeat", "rounds", *_SCORES))
    kinds = {"seed": "uint64"} | dict.fromkeys(("rounds", "rounds_paid_singly", "repeat"), "int64")
    parameters = list_parameters(summary)
    for name in summary.columns:
        if name in _TEXT:
            summary[name] = summary[name].map(_as_text)
        elif name in parameters:
            summary[name] = _parameter(summary[name])
        else:
            summary[name] = _numbers(summary[name], path, kinds.get(name, "float64"))
    row, column = summary["row"], summary["column"]
    summary.insert(2, "learner", row.where(row == column, row + " against " + column))
    return summary


def _join(summary: pd.DataFrame, tables: list[pd.DataFrame], least: Sequence[str]) -> pd.DataFrame:
    """A parameter gives way to a column of the same name."""
    keys = [*_KEYS, *list_parameters(summary)]
    if not tables:
        return pd.DataFrame(columns=[*keys, *least])
    return summary[keys].merge(pd.concat(tables), on="folder", suffixes=("_parameter", None))


def _read(folder: Path, name: str) -> bytes | None:
    return read_table(
        folder / name, json.loads((folder / "result.json").read_bytes()).get("lines", {})
    )


def join_traces(summary: pd.DataFrame, places: Mapping[str, Path]) -> pd.DataFrame:
    traces = [
        read_trace(_read(place, "trace.csv") or b"", place).assign(folder=name)
        for name, place in places.items()
    ]
    return _join(summary, traces, (*_COUNTS, *_SCORES))


def join_records(
    summary: pd.DataFrame, places: Mapping[str, Path], to_draw: bool = False
) -> pd.DataFrame:
    tables = []
    for name, place in places.items():
        for seat in ("row", "column"):
            if data := _read(place, file := f"{seat}_records.csv"):
                tables.append(read_records(data, place / file, to_draw).assign(folder=name))
                tables[-1].insert(0, "seat", seat)
    return _join(summary, tables, ("seat", "round"))
