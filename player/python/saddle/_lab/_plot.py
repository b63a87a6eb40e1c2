"""Curves against rounds or steps, with matplotlib."""

import base64
import html
import io
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from saddle._lab._curves import Curve

_SIZE = (5.5, 3.7)  # In inches: about the width of a paper's text.
_DASHES = ("-", "--", ":", "-.")
_MAX_PANELS = 24
_Range = tuple[float | None, float | None]


def _make_panels(count: int, ax: Axes | None) -> Any:
    if ax is not None:
        if count > 1:
            raise ValueError("ax holds one panel; choose a game with game=, or give pool=True")
        return [ax]
    from matplotlib import pyplot  # noqa: PLC0415 - it picks a backend, which `ax` does not need

    columns = min(count, 3 if count <= _MAX_PANELS else math.isqrt(count))
    rows = math.ceil(count / columns)
    figure = pyplot.figure(figsize=(_SIZE[0] * columns, _SIZE[1] * rows), layout="constrained")
    return np.array([figure.add_subplot(rows, columns, index + 1) for index in range(count)])


def draw(
    panels: Mapping[str, Sequence[Curve]],
    rounds: _Range,
    band: tuple[float, float] | None,
    ax: Axes | None,
) -> Any:
    """Returns the axes of each panel."""
    if not any(panels.values()):
        raise ValueError("no round was played, so there is nothing to plot")
    every = _make_panels(len(panels), ax)
    for axes, (title, curves) in zip(every, panels.items(), strict=True):
        axes.set_title(title, parse_math=False)  # Names are text: a dollar starts no formula.
        if curves:
            _label_axes(axes, curves, _draw_curves(axes, curves, rounds, band))
    widths = [_add_legend(axes) for axes in every if axes.lines]
    if ax is None:
        figure = every[0].figure
        figure.set_figwidth(figure.get_figwidth() + max(widths) * every[0].get_gridspec().ncols)
    return every


def _draw_curves(
    axes: Axes, curves: Sequence[Curve], rounds: _Range, band: tuple[float, float] | None
) -> Any:
    """A learner has a colour, and its curves differ in their dashes. Returns the medians."""
    learners = list(dict.fromkeys(curve.learner for curve in curves))
    kinds = list(dict.fromkeys((curve.words, curve.measure) for curve in curves))
    if len(learners) > len(mpl.rcParams["axes.prop_cycle"]) and not axes.lines:
        axes.set_prop_cycle(color=mpl.colormaps["turbo"](np.linspace(0.05, 0.95, len(learners))))
    colours: dict[str, Any] = {}
    medians = []
    for learner, words, measure, table in curves:
        shown = table.loc[rounds[0] : rounds[1]]
        x = shown.index.to_numpy(np.float64)
        medians.append(shown.median(axis=1).to_numpy())
        parts = [learner, measure * (len({each for _, each in kinds}) > 1)]
        label = ": ".join(filter(None, [*parts, words * (len(kinds) > 1 or not learner)]))
        style = _DASHES[kinds.index((words, measure)) % len(_DASHES)]
        (line,) = axes.plot(x, medians[-1], style, color=colours.get(learner), label=label)
        if learner:
            colours[learner] = line.get_color()
        if band and shown.shape[1] > 1:
            with np.errstate(invalid="ignore"):  # A record may be infinite.
                low, high = (shown.quantile(share, axis=1).to_numpy() for share in band)
            alpha = min(0.2, 0.7 / len(curves))
            axes.fill_between(x, low, high, color=line.get_color(), alpha=alpha, linewidth=0)
    return np.concatenate(medians)


def _label_axes(axes: Axes, curves: Sequence[Curve], values: Any) -> None:
    if values.size == 0:
        raise ValueError("no round was played in that range")
    measures = dict.fromkeys(curve.measure for curve in curves)
    axes.set_xscale("log")
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    # A record is drawn like a gap if it spans decades, and is negative only by rounding.
    if sizes.size and (
        measures.keys() <= {"duality gap", "regret"}
        or (
            "payoff" not in measures
            and sizes.max() > 10 * sizes.min()
            and np.nanmin(values) > -1e-9 * sizes.max()
        )
    ):
        if np.nanmin(values) > 0:
            axes.set_yscale("log")
        else:  # A regret may be negative, and a gap zero.
            least = max(sizes.min(), sizes.max() * (1e-3 if "regret" in measures else 1e-12))
            axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(least)))
    words = {curve.words for curve in curves}
    axes.set_xlabel(" or ".join(dict.fromkeys(f"{curve.table.index.name}s" for curve in curves)))
    which = f" ({words.pop()})" if len(words) == 1 else ""
    axes.set_ylabel(", ".join(measures) + which, parse_math=False)
    axes.margins(x=0)
    axes.grid(True, alpha=0.25)


def _add_legend(axes: Axes) -> float:
    """Beside the axes, where it hides no curve. Returns its width in inches."""
    named = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    had_room = axes.get_legend() is not None
    legend = axes.legend(
        named,
        [" "] * len(named),  # A label that starts with an underscore would be left out.
        frameon=False,
        fontsize="small",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        ncols=math.ceil(len(named) / 16),
    )
    for text, line in zip(legend.get_texts(), named, strict=True):
        text.set(text=line.get_label(), parse_math=False)
    figure: Any = axes.figure.figure
    width = legend.get_window_extent().width
    if figure.get_layout_engine() is None and not had_room:
        box = axes.get_position()
        room = min(width / figure.bbox.width, box.width / 2)
        axes.set_position((box.x0, box.y0, box.width - room, box.height))
    return float(width / figure.dpi)


def to_html(text: str, plots: Sequence[Callable[..., object]]) -> str:
    """For Jupyter. The figures are unknown to pyplot, which would show them again."""
    parts = [f"<pre>{html.escape(text)}</pre>"]
    for plot in plots:
        figure = Figure((_SIZE[0] + 1.5, _SIZE[1]), layout="constrained")
        plot(ax=figure.add_subplot())
        figure.savefig(image := io.BytesIO(), format="png", dpi=180)
        source = base64.b64encode(image.getvalue()).decode()
        parts.append(
            f'<img width="630" alt="Gap against rounds" src="data:image/png;base64,{source}">'
        )
    return "\n".join(parts)
