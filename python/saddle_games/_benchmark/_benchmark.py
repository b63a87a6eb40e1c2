"""`saddle.benchmark`: one sweep that tunes every learner, and another that is reported."""

from __future__ import annotations

import math
import os
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from saddle._errors import PlayError, SaddleWarning
from saddle._learners._gradient import AnyGradientLearner
from saddle._learners._learner import Setting
from saddle._learners._making import class_of
from saddle_games._benchmark._report import TARGETS, Report, read_worst_scores, share_solved
from saddle_games._benchmark._tracks import GRIDS, Track, find_track, suite
from saddle_games._notes import warn
from saddle_games._results._sweep_result import Sweep
from saddle_games._running import _folders, _options, _seats
from saddle_games._running._match import match
from saddle_games._running._sweep import Entry, name_learners, read_whole, sweep

# Any other option would change what a learner is paid, or how it is judged.
_OWN_OPTIONS = ("timeout", "join_grace", "transport", "trust_players")
_USUAL_LENGTHS = {"round": 100_000, "step": 10_000}

#: A variant, with its "learner" or "command" and any options.
Table = Mapping[str, Any]


def benchmark(
    learners: str | Callable[[Setting], Any] | Sequence[Any] | Mapping[str, Any] = (),
    track: str = "exact",
    *,
    rounds: float | None = None,
    steps: float | None = None,
    seeds: int = 10,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Report:
    """Compares learners with the baselines, in self-play on the games of `suite(track)`.

    Every learner is tuned in the same way, on other games and seeds than those that are reported.
    One that diverges, crashes or declines a set loses that match, and the others go on.

    Args:
        learners: A dict of learners by name, in any form that `sweep` takes. A list in the place of
            a learner is a grid of its variants, from which tuning chooses one.
        track: "exact", "noisy", "sampled", "gradient" or "function". It decides the feedback, the
            games, the score and the baselines: see docs/benchmark.md.
        rounds: The length of each match; by default 1e5.
        steps: The same for the gradient track; by default 1e4.
        seeds: The number of reported matches for each game and learner.
        jobs: How many matches or groups to run at a time.
        out: A folder in which to keep the matches, so that a later call plays only what is new.
        progress: Whether to show each stage, with a progress bar.
    """
    rules = find_track(track)
    unit = rules.unit
    length, other = (steps, rounds) if unit == "step" else (rounds, steps)
    if other is not None:
        raise ValueError(f"the {track} track counts {unit}s, so give its length as {unit}s")
    own = _read_grids(learners, rules)
    grids = own | {name: list(map(_as_table, GRIDS[name])) for name in rules.baselines}
    length = read_whole(_USUAL_LENGTHS[unit] if length is None else length, f"{unit}s")
    folder = (_folders.temporary() if out is None else Path(out)) / f"{track}-{length}"
    options = {"jobs": jobs, "progress": progress, f"{unit}s": length, **rules.options}

    labels = {name: [f"{name} #{i}" for i in range(len(grid))] for name, grid in grids.items()}
    rivals = {
        label: entry
        for name, grid in grids.items()
        for label, entry in zip(labels[name], grid, strict=True)
        if len(grid) > 1
    }
    few = math.ceil(read_whole(seeds, "seeds") / 3)
    tuning = _play(folder / "tuning", rules.draw_games(for_tuning=True), rivals, few, options)
    places = _rank(tuning, rules)
    chosen = {
        name: min(each, key=lambda label: places.get(label, 0)) for name, each in labels.items()
    }
    best = {name: rivals.get(label, grids[name][0]) for name, label in chosen.items()}
    reported = _play(folder / "reported", suite(track), best, seeds, options)
    # A variant that failed in tuning was hardly tried, which the table would not show.
    losers = [rival for rival in rivals if rival not in chosen.values()]
    _warn_of_failures(tuning, {rival: f"in tuning, {_describe(rivals[rival])}" for rival in losers})
    _warn_of_failures(reported, {name: name for name in best})
    for name in own:
        caveats = reported.summary["caveat"][reported.summary["learner"] == name]
        warn([f"{name}: {text}" for text in caveats if text][:1])
    variants = {name: _describe(entry) for name, entry in best.items()}
    return Report(track, reported, tuning, variants)


def _as_table(entry: Entry) -> Table:
    return entry if isinstance(entry, Mapping) else {"learner": entry}


def _read_grids(learners: Any, track: Track) -> dict[str, list[Table]]:
    grids: dict[str, list[Table]] = {}
    for given_name, given in name_learners(learners):
        grid = list(map(_as_table, given if isinstance(given, list | tuple) else [given]))
        if not grid:
            raise ValueError(f"{given_name or 'a learner'}: the grid is empty")
        name = given_name or _describe(grid[0])
        if name in grids or name in track.baselines:
            whose = "another learner's" if name in grids else "a baseline's"
            raise ValueError(f"{name!r} is {whose} name; give yours in a dict, under another")
        for entry in grid:
            _check_entry(name, entry, track)
        grids[name] = grid
    return grids


def _check_entry(name: str, keys: Table, track: Track) -> None:
    for option in _options.NAMES:
        if option in keys and option not in _OWN_OPTIONS:
            raise ValueError(f"{name}: all learners play under the track's rules; remove {option}")
    learner: Any = keys.get("learner")
    kind = str if isinstance(learner, str) else class_of(learner)
    if track.unit == "step" and kind and not issubclass(kind, AnyGradientLearner):
        raise TypeError(f"{name}: this track needs a GradientLearner or a VectorGradientLearner")
    if kind is str:  # A misspelt name is no lost match.
        match(np.eye(2), learner, "fixed", rounds=1, progress=False)


def _describe(keys: Table) -> str:
    return str(keys.get("name") or keys.get("command") or _seats.name_seat(keys.get("learner", "")))


def _play(out: Path, games: Any, learners: Mapping[str, Table], seeds: int, options: Any) -> Sweep:
    """A learner's failure stays in the results. Any other failure is raised."""
    if options["progress"]:
        counts = f"{len(learners)} variants × {len(games)} games × {seeds} seeds"
        counts += "; those that are up to date are kept" * (out / "summary.csv").exists()
        print(f"saddle: the {out.name} matches: {counts}", file=sys.stderr)
    # In a dict, a name such as "command" would have another meaning.
    entries = [{**keys, "name": name} for name, keys in learners.items()]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SaddleWarning)  # The summary has each match's caveat.
        try:
            played = sweep(games, entries, seeds=seeds, out=out, **options)
        except Exception as error:
            if "sweep" not in vars(error):
                raise
            played = vars(error)["sweep"]
    summary = played.summary
    if (summary["status"] == "pending").any() or (summary["ending"] == "signal").any():
        raise KeyboardInterrupt  # A table of some of the matches would mislead.
    for reason in summary["reason"][summary["ending"].str.endswith("-failed")]:
        raise PlayError(reason)
    return played


def _rank(tuning: Sweep, track: Track) -> dict[str, int]:
    """Each variant's place: by the share solved, and then by the geometric mean of the scores."""
    score = read_worst_scores(tuning, track).iloc[:, -1]
    matches = tuning.summary.assign(
        unsolved=1 - share_solved(score), level=np.log(score.clip(TARGETS[-1]))
    )
    means = matches.groupby("learner", sort=False)[["unsolved", "level"]].mean().round(12)
    return {label: i for i, label in enumerate(means.sort_values(["unsolved", "level"]).index)}


def _warn_of_failures(played: Sweep, titles: Mapping[str, str]) -> None:
    """Gives the first cause for each of these learners."""
    for learner, title in titles.items():
        matches = played.summary[played.summary["learner"] == learner]
        if not (failed := matches[matches["status"] != "finished"]).empty:
            share, first = f"{len(failed)} of {len(matches)}", failed.iloc[0]
            folder = played.folder / first.folder
            cause = _seats.failure(first.reason, folder, first.ending, first.forfeited_by)
            warn([f"{title} lost {share} matches; on {first.game}: {cause}"])
