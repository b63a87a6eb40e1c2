"""Rates of convergence: slopes on log-log axes, with confidence intervals over the seeds."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from saddle._action_sets._kind import Array
from saddle_games._notes import warn
from saddle_games._results._curves import Curve, Range


class Fit(NamedTuple):
    """The line ln(score) = intercept + slope·ln(round), between the rounds `first` and `last`."""

    slope: float = math.nan
    intercept: float = math.nan
    first: float = math.nan
    last: float = math.nan
    #: Half the width of the slope's 95% interval.
    margin: float = math.nan


def _fit_one(times: Array, values: Array) -> Fit:
    """Least squares, in which each row is weighted by the span of ln(round) that it stands for."""
    x, y = np.log(times), np.log(values)
    slope, intercept = np.polyfit(x, y, 1, w=np.sqrt(np.gradient(x)))
    return Fit(slope, intercept, times[0], times[-1])


def margin_of_mean(values: Array) -> float:
    """Half the width of Student's 95% interval."""
    return float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))


def fit(curve: Curve, rounds: Range, title: str) -> Fit:
    """The mean of the matches' own lines, with Student's t interval for the mean slope.

    Scores within a match are correlated, but the matches are independent. There is no line if one
    of them has failed, and no interval if all are the same match.
    """
    if curve.failed:
        return Fit()
    fits, unit = [], curve.unit
    unfinished = unusable = short = 0
    for series in curve.series:
        if series.match.files.result["status"] != "finished":
            unfinished += 1
            continue
        times = series.times(unit).astype(np.float64)
        first, last = rounds[0], min(rounds[1] or math.inf, times[-1])
        first = max(last / 1e4, math.sqrt(last)) if first is None else first
        inside = (first <= times) & (times <= last)
        usable = inside & (series.values > 0) & np.isfinite(series.values)
        unusable += usable.sum() < inside.sum()
        if usable.sum() < 2:
            short += inside.sum() < 2
        else:
            fits.append(_fit_one(times[usable], series.values[usable]))

    name = ": ".join(filter(None, [title, curve.learner, curve.seat]))
    share = f"of {len(curve.series)} matches"
    if unfinished:
        warn([f"{name}: the slope leaves out {unfinished} {share}, which were interrupted"])
    if short:
        warn([f"{name}: {short} {share} have fewer than two stored {unit}s in that range"])
    if unusable:
        fault = f"{curve.name} is not a positive number"
        warn([f"{name}: in {unusable} {share} the slope leaves out {unit}s at which {fault}"])
    _warn_of_bias(curve)
    if not fits:
        return Fit()
    slopes, intercepts, firsts, lasts, _ = np.array(fits).T
    margin = margin_of_mean(slopes) if np.ptp(slopes) > 0 else math.nan
    return Fit(slopes.mean(), intercepts.mean(), firsts.min(), lasts.max(), margin)


def _warn_of_bias(curve: Curve) -> None:
    result = curve.series[0].match.files.result
    has_checkpoints = result["options"].get("checkpoints") or result.get("payoff") == "function"
    if curve.name == "gap" and not has_checkpoints:
        warn(
            [
                f"{curve.learner}: gap is the worst over a window that grows with the round, so "
                "for random play its slope is too shallow; typical_gap and mean_gap have no such "
                "bias"
            ]
        )
