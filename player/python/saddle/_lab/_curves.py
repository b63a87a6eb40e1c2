"""What a figure shows: for each learner and score, a table with a column per match."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from saddle._gradient import STEP_ROUNDS
from saddle._lab._command import show_notes

# Each score's words, and what it is a measure of.
_SCORES = {
    "gap": ("last iterate", "duality gap"),
    "mean_gap": ("last iterate, strategies", "duality gap"),
    "typical_gap": ("last iterate, geometric mean", "duality gap"),
    "average_gap": ("time average", "duality gap"),
    "row_regret": ("row", "regret"),
    "column_regret": ("column", "regret"),
    "value_lower": ("row guarantees", "payoff"),
    "value_upper": ("column concedes", "payoff"),
    "mean_payoff": ("mean so far", "payoff"),
    "column_mean_payoff": ("column's mean so far", "payoff"),
}


class Curve(NamedTuple):
    learner: str
    words: str
    measure: str
    #: Its index is called "round" or "step".
    table: pd.DataFrame


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _check(names: Sequence[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            there = ", ".join(map(repr, known)) or "none"
            raise ValueError(f"there is no {what} {name!r}; there are {there}")


def select(table: pd.DataFrame, column: str, names: str | Sequence[str] | None) -> pd.DataFrame:
    if names is None:
        return table
    _check(_listed(names), list(table[column].unique()), column)
    return pd.concat([table[table[column] == name] for name in _listed(names)])


def _series(rows: pd.DataFrame, name: str) -> dict[Any, "pd.Series[float]"]:
    unit = "step" if "step" in rows and rows["step"].notna().all() else "round"
    if unit == "step":  # The last row may be of an unfinished step.
        rows = rows[rows["round"] <= rows["step"] * STEP_ROUNDS]
    return {folder: own.set_index(unit)[name] for folder, own in rows.groupby("folder")}


def _align_records(
    rows: pd.DataFrame, name: str, traces: pd.DataFrame, settled: Collection[str]
) -> pd.DataFrame:
    """A column per match, in which each value stands until the next, or until the match's end."""
    table = pd.DataFrame(_series(rows, name)).sort_index().ffill()
    ends = traces.groupby("folder")[str(table.index.name)].max()
    for folder in set(table.columns) - set(settled):
        table.loc[table.index > ends[folder], folder] = float("nan")
    return table


def _align(rows: pd.DataFrame, name: str, settled: Collection[str]) -> pd.DataFrame:
    """A column per match, on the rounds of the longest.

    A match that stopped at its target gap keeps its last value. Any other counts while it ran.
    """
    if not (curves := _series(rows, name)):
        return pd.DataFrame(index=pd.Index([], name="step"))
    times = max(curves.values(), key=lambda curve: curve.index[-1]).index
    table = pd.DataFrame(
        {key: curve.reindex(times, method="bfill") for key, curve in curves.items()}
    )
    return table.fillna({key: curve.iloc[-1] for key, curve in curves.items() if key in settled})


def _list_scores(traces: pd.DataFrame) -> list[str]:
    counts = ("round", "rounds_paid_singly", "step", "folder", "learner")
    return [
        str(name)
        for name in traces.loc[:, "round":]
        if name not in counts and traces[name].notna().any()
    ]


def _curves(
    learner: str, traces: pd.DataFrame, records: pd.DataFrame, name: str, settled: Collection[str]
) -> Iterator[Curve]:
    # A record that was stored before a score of the same name existed keeps its meaning.
    if name in _list_scores(traces) and name not in records.loc[:, "seat":]:
        table = _align(traces[traces["learner"] == learner], name, settled)
        yield Curve(learner, *_SCORES.get(name, ("", name)), table)
        return
    own = records[(records["learner"] == learner) & records[name].notna()]
    for seat, rows in own.groupby("seat", sort=False):
        table = _align_records(rows, name, traces, settled)
        if broken := np.isposinf(table).any().sum():
            share = f"{broken} of {table.shape[1]} matches"
            whose = f"{learner} {seat}".strip()
            show_notes([f"{whose}: {name} is not always finite in {share}; those rank highest"])
        yield Curve(learner, str(seat), name, table)


def gather(
    traces: pd.DataFrame,
    records: pd.DataFrame,
    score: str | Sequence[str],
    settled: Collection[str] = (),
) -> list[Curve]:
    """Both tables have the columns `folder` and `learner`. The records follow the column `seat`."""
    noted = [str(name) for name in records.loc[:, "seat":] if name not in ("seat", "round", "step")]
    _check(_listed(score), [*_list_scores(traces), *noted], "score")
    return [
        curve
        for learner in traces["learner"].unique()
        for name in _listed(score)
        for curve in _curves(learner, traces, records, name, settled)
    ]
