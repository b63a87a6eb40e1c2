"""Scores and records against time, as figures and slopes need them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from saddle._action_sets._kind import Array
from saddle._learners._gradient import STEP_ROUNDS
from saddle._learners._records import is_reserved
from saddle_games._notes import warn
from saddle_games._results import _tables
from saddle_games._results._match_files import RECORDS, TRACE, MatchFiles, Table

#: The first and the last round or step. None leaves that end open.
Range = tuple[float | None, float | None]

# Each score's words, and what it is a measure of.
_SCORES = {
    "gap": ("last iterate, worst", "duality gap"),
    "mean_gap": ("last iterate, expected actions", "duality gap"),
    "typical_gap": ("last iterate", "duality gap"),
    "average_gap": ("time average", "duality gap"),
    "row_regret": ("row", "regret"),
    "column_regret": ("column", "regret"),
    "value_lower": ("row guarantees", "payoff"),
    "value_upper": ("column concedes", "payoff"),
    "mean_payoff": ("mean so far", "payoff"),
    "column_mean_payoff": ("column's mean so far", "payoff"),
}
# Between two rounds that all matches have stored, others are drawn only past this ratio.
_WIDE_RATIO = 1.3


class Match(NamedTuple):
    #: Its folder's name in the sweep.
    name: str
    game: str
    learner: str
    files: MatchFiles


class Series(NamedTuple):
    """One score or record of one match."""

    match: Match
    rounds: NDArray[np.int64]
    values: Array

    @classmethod
    def of(cls, match: Match, columns: Mapping[str, NDArray[Any]], values: Array) -> "Series":
        rounds = columns["round"]
        # The last row may be of an unfinished step.
        whole = rounds <= columns["step"] * STEP_ROUNDS if "step" in columns else slice(None)
        return cls(match, rounds[whole], values[whole])

    def times(self, unit: str) -> NDArray[np.int64]:
        return self.rounds // STEP_ROUNDS if unit == "step" else self.rounds


class Curve(NamedTuple):
    """One score of one learner, or one record of one of its seats, in several matches."""

    learner: str
    name: str
    #: None unless it is a record.
    seat: str | None
    series: list[Series]

    @property
    def failed(self) -> int:
        return sum(each.match.files.has_failed for each in self.series)

    @property
    def unit(self) -> str:
        return "step" if all(each.match.files.unit == "step" for each in self.series) else "round"

    def describe(self) -> tuple[str, str]:
        """Its words in a legend, and what it is a measure of."""
        if self.seat:
            return self.seat, self.name
        words, measure = _SCORES.get(self.name, ("", self.name))
        if all(each.match.files.result.get("payoff") == "function" for each in self.series):
            measure = "first-order gap" if measure == "duality gap" else measure
        return words, measure

    def align(self) -> pd.DataFrame:
        """A column for each match, on common rounds or steps.

        A match that stopped at its target gap keeps its last value, and one that failed ranks worst
        from then on. Any other counts while it ran.
        """
        unit = self.unit
        own = [each.times(unit) for each in self.series]
        begun = [each for each in own if len(each)] or [np.ones(1, np.int64)]
        times = np.unique(np.concatenate(begun)) if self.seat else _choose_times(begun)
        table = np.full((len(own), len(times)), np.nan)
        for row, series, its_times in zip(table, self.series, own, strict=True):
            result = series.match.files.result
            if self.seat:  # A record's value stands until the next.
                row[:] = np.r_[np.nan, series.values][its_times.searchsorted(times, "right")]
            elif len(its_times):  # A score's row is about the rounds that lead up to it.
                row[:] = series.values.take(its_times.searchsorted(times), mode="clip")
                row[np.isnan(row)] = np.inf  # Only a score of the user's own may be NaN.
            if result["ending"] != "gap":
                row[times > result[f"{unit}s"]] = np.nan
        if broken := np.isposinf(table).any(axis=1).sum():
            whose = " ".join(filter(None, [self.learner, self.seat]))
            share = f"{broken} of {len(table)} matches"
            warn([f"{whose}: {self.name} is not always finite in {share}; those rank highest"])
        ends = [
            each.match.files.result[f"{unit}s"] if each.match.files.has_failed else np.inf
            for each in self.series
        ]
        table[times > np.array(ends, float)[:, None]] = np.inf
        if self.describe()[1] == "payoff":  # What is worst for one seat is best for the other.
            table[:, times > min(ends)] = np.nan
        return pd.DataFrame(table.T, times)


def _choose_times(own: Sequence[NDArray[np.int64]]) -> NDArray[np.int64]:
    """Those of the longest match that the others have too, and more where these are far apart."""
    times = max(own, key=lambda each: each[-1])
    shared = np.ones(len(times), bool)
    for each in own:
        shared &= (each.take(each.searchsorted(times), mode="clip") == times) | (times > each[-1])
    edges = np.r_[times[0], times[shared], times[-1]]
    after = edges.searchsorted(times).clip(1)
    return times.compress(shared | (edges[after] > _WIDE_RATIO * edges[after - 1]))


def listed(names: str | Sequence[str]) -> list[str]:
    """As text, since a dict of games or learners may have had numbers as its keys."""
    is_one = isinstance(names, str) or not isinstance(names, Iterable)
    return [str(name) for name in ([names] if is_one else names)]


def check_pair(pair: Any, name: str, example: str) -> None:
    if np.shape(pair) != (2,):
        raise TypeError(f"{name} should be a pair such as {example}, not {pair!r:.60}")


def check_names(names: Sequence[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            there = ", ".join(map(repr, known)) or "none"
            raise ValueError(f"there is no {what} {name!r}; there are {there}")


def _mark_nan(table: Table) -> Table:
    """Makes a record that was no number infinite, so that NaN means that there was no record."""
    return table._replace(rows=re.sub(rb"-?nan", b"inf", b"\n".join(table.rows)).splitlines())


def _read_series(matches: Sequence[Match], file: str, name: str) -> Iterator[Series]:
    owners = []

    def tables() -> Iterator[Table]:
        for match in matches:
            if table := match.files.table(file):
                owners.append(match)
                yield table if file == TRACE else _mark_nan(table)

    for index, columns in enumerate(_tables.read_columns(tables(), [name])):
        if name in columns and name not in _tables.COUNTS:
            known = ~np.isnan(columns[name])
            columns = {key: values[known] for key, values in columns.items()}
            if known.any():
                yield Series.of(owners[index], columns, columns[name])


def _list_scores(matches: Sequence[Match]) -> list[str]:
    """Those that have a value in some of these matches."""
    names: dict[str, None] = {}
    for columns in _tables.read_columns(
        filter(None, (m.files.table(TRACE) for m in matches)), None
    ):
        names |= {name: None for name, values in columns.items() if not np.isnan(values).all()}
    return [name for name in names if name not in _tables.COUNTS]


def list_records(matches: Sequence[Match]) -> list[str]:
    tables = (match.files.table(file) for match in matches for file in RECORDS.values())
    distinct = {table.header: table for table in tables if table}.values()
    names = dict.fromkeys(name for table in distinct for name in _tables.list_columns(table))
    return [name for name in names if name not in _tables.COUNTS]


def gather(
    matches: Sequence[Match],
    scores: Sequence[str],
    seat: str | None = None,
    added: Mapping[str, Mapping[str, Series]] | None = None,
) -> list[Curve]:
    """Each learner's curves, in the order of `matches`. `added` has scores by name and by match."""
    check_names([seat] if seat else [], RECORDS, "seat")
    added = added or {}
    curves: dict[str, list[Curve]] = {match.learner: [] for match in matches}
    for name in scores:
        found: dict[str | None, list[Series]] = {}
        if name in added:
            found[None] = [
                added[name][match.name] for match in matches if match.name in added[name]
            ]
        elif is_reserved(name):
            found = {None: list(_read_series(matches, TRACE, name))}
        if not any(found.values()):  # A stored record may have the name of a newer score.
            found = {
                each: list(_read_series(matches, file, name))
                for each, file in RECORDS.items()
                if seat in (None, each)
            }
        if not any(found.values()):
            known = [*_list_scores(matches), *list_records(matches), *added]
            check_names([name], [each for each in known if each != name], "score")
        for its_seat, every in found.items():
            for learner, own in split(_with_failures(every, matches), "learner").items():
                curves[learner].append(Curve(learner, name, its_seat, own))
    return [curve for own in curves.values() for curve in own]


def _with_failures(series: list[Series], matches: Sequence[Match]) -> list[Series]:
    """Adds an empty series for each match that failed before it had any value."""
    kept = [each for each in series if len(each.values)]
    names, learners = {each.match.name for each in kept}, {each.match.learner for each in kept}
    return kept + [
        Series(match, np.zeros(0, np.int64), np.zeros(0))
        for match in matches
        if match.name not in names and match.learner in learners and match.files.has_failed
    ]


def split(series: Sequence[Series], key: str) -> dict[str, list[Series]]:
    """By a field of their matches."""
    parts: dict[str, list[Series]] = {}
    for each in series:
        parts.setdefault(getattr(each.match, key), []).append(each)
    return parts


def split_by_game(curves: Sequence[Curve], games: Sequence[str]) -> dict[str, list[Curve]]:
    """In the order of `games`. One that has none of these curves is left out."""
    parts: dict[str, list[Curve]] = {game: [] for game in games}
    for curve in curves:
        for game, own in split(curve.series, "game").items():
            parts[game].append(curve._replace(series=own))
    return {game: own for game, own in parts.items() if own}
