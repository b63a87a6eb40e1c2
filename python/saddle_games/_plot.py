"""Scores against rounds, with matplotlib."""

import base64
import html
import io
import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_SIZE = (5.5, 3.7)  # In inches: about the width of a paper's text.
_DASHES = ("-", "--", ":", "-.")
# Each score's words, and what it is a measure of.
_SCORES = {
    "gap": ("last iterate", "duality gap"),
    "mean_gap": ("last iterate, strategies", "duality gap"),
    "average_gap": ("time average", "duality gap"),
    "row_regret": ("row", "regret"),
    "column_regret": ("column", "regret"),
    "value_lower": ("row guarantees", "payoff"),
    "value_upper": ("column concedes", "payoff"),
}


def _describe(score: str) -> tuple[str, str]:
    return _SCORES.get(score, (score, "score"))


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _check(names: Sequence[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise ValueError(
                f"there is no {what} {name!r}; there are {', '.join(map(repr, known))}"
            )


def select(traces: pd.DataFrame, column: str, names: str | Sequence[str] | None) -> pd.DataFrame:
    if names is None:
        return traces
    _check(_listed(names), list(traces[column].unique()), column)
    return pd.concat([traces[traces[column] == name] for name in _listed(names)])


def make_panels(count: int, ax: Axes | None) -> Any:
    if count == 0:
        raise ValueError("no round was played, so there is nothing to plot")
    if ax is not None:
        if count > 1:
            raise ValueError("ax holds one game; say which with game=")
        return [ax]
    from matplotlib import pyplot  # noqa: PLC0415 - it picks a backend, which `ax` does not need

    columns = min(count, 3)
    rows = math.ceil(count / columns)
    figure = pyplot.figure(figsize=(_SIZE[0] * columns, _SIZE[1] * rows), layout="constrained")
    return np.array([figure.add_subplot(rows, columns, index + 1) for index in range(count)])


def _align(traces: pd.DataFrame, score: str, settled: Collection[str]) -> pd.DataFrame:
    """A column per match, on the rounds of the longest.

    A match that stopped at its target gap keeps its last value. Any other counts while it ran.
    """
    curves = {name: own.set_index("round")[score] for name, own in traces.groupby("folder")}
    rounds = max(curves.values(), key=lambda curve: curve.index[-1]).index
    table = pd.DataFrame(
        {name: curve.reindex(rounds, method="bfill") for name, curve in curves.items()}
    )
    return table.fillna({name: curve.iloc[-1] for name, curve in curves.items() if name in settled})


def draw(
    traces: pd.DataFrame,
    score: str | Sequence[str],
    settled: Collection[str],
    rounds: tuple[float | None, float | None],
    band: tuple[float, float] | None,
    title: str,
    ax: Axes | None,
) -> Axes:
    """One game. A learner has a colour; several scores of it differ in their dashes."""
    scores = _listed(score)
    _check(scores, list(traces.select_dtypes("float").columns), "score")
    axes: Axes = make_panels(min(len(traces), 1), ax)[0]
    lines = []
    for learner, own in traces.groupby("learner", sort=False):
        colour = None
        for index, name in enumerate(scores):
            table = _align(own, name, settled)
            x = table.index.to_numpy(np.float64)
            inside = (x >= (rounds[0] or 0)) & (x <= (rounds[1] or np.inf))
            table, x = table[inside], x[inside]
            words = _describe(name)[0] if len(scores) > 1 or not learner else ""
            label = ": ".join(filter(None, [str(learner), words]))
            style = _DASHES[index % len(_DASHES)]
            lines += axes.plot(x, table.median(axis=1).to_numpy(), style, color=colour, label=label)
            colour = lines[-1].get_color() if learner else None
            if band and table.shape[1] > 1:
                low, high = (table.quantile(share, axis=1).to_numpy() for share in band)
                axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
    _finish(axes, scores, np.concatenate([line.get_ydata() for line in lines]), title)
    return axes


def _finish(axes: Axes, scores: Sequence[str], values: Any, title: str) -> None:
    if values.size == 0:
        raise ValueError("no round was played in that range")
    measures = dict.fromkeys(_describe(name)[1] for name in scores)
    axes.set_xscale("log")
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if "payoff" not in measures and sizes.size:
        if np.nanmin(values) > 0:
            axes.set_yscale("log")
        else:  # A regret may be negative, and a gap zero.
            least = max(sizes.min(), sizes.max() * (1e-3 if "regret" in measures else 1e-12))
            axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(least)))
    which = f" ({_describe(scores[0])[0]})" if len(scores) == 1 else ""
    axes.set(xlabel="rounds", ylabel=", ".join(measures) + which)
    axes.margins(x=0)
    axes.grid(True, alpha=0.25)
    # Names are text: a dollar starts no formula, and an underscore hides no curve.
    axes.set_title(title, parse_math=False)
    named = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    legend = axes.legend(named, [" "] * len(named), frameon=False)
    for text, line in zip(legend.get_texts(), named, strict=True):
        text.set(text=line.get_label(), parse_math=False)


def to_html(text: str, plots: Sequence[Callable[..., object]]) -> str:
    """For Jupyter. The figures are unknown to pyplot, which would show them again."""
    parts = [f"<pre>{html.escape(text)}</pre>"]
    for plot in plots:
        figure = Figure(_SIZE, layout="constrained")
        plot(ax=figure.add_subplot())
        figure.savefig(image := io.BytesIO(), format="png", dpi=180)
        source = base64.b64encode(image.getvalue()).decode()
        parts.append(
            f'<img width="495" alt="Gap against rounds" src="data:image/png;base64,{source}">'
        )
    return "\n".join(parts)
