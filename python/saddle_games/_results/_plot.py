"""Curves against rounds or steps, with matplotlib. Their style comes from its rcParams."""

import base64
import html
import io
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import same_color, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from saddle_games._results import _legend
from saddle_games._results._curves import Curve, Range, check_pair

_SIZE = (5.5, 3.7)  # Of a panel, in inches: about the width of a paper's text.
_DASHES = ("-", "--", ":", "-.")
_MAX_PANELS = 24
_LOGARITHMIC = {"duality gap", "first-order gap", "regret"}


@dataclass
class Options:
    rounds: Range
    band: tuple[float, float] | None = None
    fit: bool = False
    #: All the learners of the sweep, whether they are drawn or not. Their order decides their
    #: colours.
    learners: Sequence[str] = ()

    def __post_init__(self) -> None:
        check_pair(self.rounds, "rounds", "(100, None)")
        check_pair(self.band or (0, 1), "band", "(0.25, 0.75)")


class Panels(np.ndarray[Any, Any]):
    """An array of axes, which has their `figure` as one of them would."""

    @property
    def figure(self) -> Any:
        return self.flat[0].figure


def make_panels(count: int, is_sized: bool) -> Any:
    from matplotlib import pyplot  # noqa: PLC0415 - it picks a backend, which `ax` does not need

    columns = min(count, 3 if count <= _MAX_PANELS else math.isqrt(count))
    rows = math.ceil(count / columns)
    size = None if is_sized else (_SIZE[0] * columns, _SIZE[1] * rows)
    figure = pyplot.figure(figsize=size, layout="constrained")
    return np.array([figure.add_subplot(rows, columns, index + 1) for index in range(count)]).view(
        Panels
    )


def draw(panels: Mapping[str, Sequence[Curve]], options: Options, ax: Axes | None) -> Any:
    """Returns the axes of each panel."""
    if not any(panels.values()):
        raise ValueError("no round was played, so there is nothing to plot")
    if ax is not None and len(panels) > 1:
        raise ValueError("ax holds one panel; choose a game with game=, or give pool=True")
    default_size = mpl.rcParamsDefault["figure.figsize"]
    is_sized = ax is not None or mpl.rcParams["figure.figsize"] != default_size
    every = make_panels(len(panels), is_sized) if ax is None else [ax]
    kinds = list(dict.fromkeys((c.name, c.seat) for curves in panels.values() for c in curves))
    for axes, (title, curves) in zip(every, panels.items(), strict=True):
        axes.set_title(title, **_legend.as_text(title))
        lines = _draw_curves(axes, curves, kinds, options)
        _label_axes(axes, curves, np.concatenate([line.get_ydata() for line in lines]), options.fit)
        if options.fit:
            slopes = [
                _draw_fit(axes, curve, line.get_color(), options.rounds, title)
                for curve, line in zip(curves, lines, strict=True)
            ]
            _legend.show_slopes(axes, lines, slopes, is_shared=len(every) > 1)
    _legend.add(every, may_grow=not is_sized)
    return every


def styles() -> Iterator[dict[str, Any]]:
    """Those of the user's cycle, and then more colours, each far from the one before."""
    yield from mpl.rcParams["axes.prop_cycle"]
    for index in itertools.count():
        yield {"color": mpl.colormaps["turbo"](0.05 + 0.9 * (index * 0.618034 % 1))}


def _style_of(learner: str, options: Options, earlier: Sequence[Line2D]) -> dict[str, Any]:
    """The same in every figure, unless another learner already has that colour on these axes."""
    if not learner:  # The curves of a single match each take the axes' next colour.
        return {}
    taken = [line.get_color() for line in earlier if not _legend.is_of(line, learner)]
    later = itertools.islice(styles(), list(options.learners).index(learner), None)
    return next(
        dict(style)
        for style in later
        if "color" not in style or not any(same_color(style["color"], each) for each in taken)
    )


def _draw_curves(
    axes: Axes, curves: Sequence[Curve], kinds: Sequence[tuple[str, str | None]], options: Options
) -> list[Line2D]:
    """A learner has a colour, and its curves differ in their dashes."""
    earlier = _legend.labelled_lines(axes)
    several_measures = len({curve.describe()[1] for curve in curves}) > 1
    lines = []
    for curve in curves:
        shown = curve.align().loc[options.rounds[0] : options.rounds[1]]
        x = shown.index.to_numpy(np.float64)
        words, measure = curve.describe()
        parts = [
            curve.learner,
            measure * several_measures,
            words * (len(kinds) > 1 or not curve.learner),
        ]
        style = _style_of(curve.learner, options, earlier)
        dashes = kinds.index((curve.name, curve.seat))
        if dashes := dashes + sum(_legend.is_of(line, curve.learner) for line in earlier):
            style["linestyle"] = _DASHES[dashes % len(_DASHES)]
        failed = f"{curve.failed} of {len(curve.series)} failed"
        label = ": ".join(filter(None, [*parts, failed * bool(curve.failed and curve.learner)]))
        lines += axes.plot(x, shown.median(axis=1).to_numpy(), label=label, **style)
        if options.band and shown.shape[1] > 1:
            with np.errstate(invalid="ignore"):  # A record may be infinite.
                # A failed match reaches as high as any other.
                finite = shown.mask(
                    np.isposinf(shown) & bool(curve.failed),
                    shown[np.isfinite(shown)].max(axis=1),
                    axis=0,
                )
                low, high = (finite.quantile(share, axis=1).to_numpy() for share in options.band)
                low = np.where(np.isposinf(shown.median(axis=1)), np.nan, low)
            alpha = min(0.2, 0.7 / len(curves))
            axes.fill_between(x, low, high, color=lines[-1].get_color(), alpha=alpha, linewidth=0)
    return lines


def _draw_fit(axes: Axes, curve: Curve, colour: Any, rounds: Range, title: str) -> str:
    """Returns the slope, in words."""
    from saddle_games._results import _slopes  # noqa: PLC0415 - SciPy is slow to import

    fit = _slopes.fit(curve, rounds, title)
    if math.isnan(fit.slope):
        return "no slope"
    ends = np.array([fit.first, fit.last])
    line = np.exp(fit.intercept + fit.slope * np.log(ends))
    width = 0.7 * mpl.rcParams["lines.linewidth"]
    # Halfway to the colour of the text, so that it shows on top of its own curve.
    shade = (np.array(to_rgb(colour)) + to_rgb(mpl.rcParams["text.color"])) / 2
    axes.plot(ends, line, "--", color=shade, linewidth=width, marker="")
    digits = 3 if fit.margin < 0.01 else 2
    margin = "" if math.isnan(fit.margin) else f" ± {fit.margin:.{digits}f}"
    return f"slope {fit.slope:.{digits}f}{margin}"


def _label_axes(axes: Axes, curves: Sequence[Curve], values: Any, is_fitted: bool) -> None:
    if values.size == 0:
        raise ValueError("no round was played in that range")
    words, measures = (
        dict.fromkeys(each) for each in zip(*map(Curve.describe, curves), strict=True)
    )
    axes.set_xscale("log")
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    # A record is drawn like a gap if it spans decades, and is negative only by rounding.
    if sizes.size and (
        is_fitted
        or measures.keys() <= _LOGARITHMIC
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
            axes.autoscale_view()  # The linear scale's margin would be many decades below zero.
    axes.set_xlabel(" or ".join(dict.fromkeys(f"{curve.unit}s" for curve in curves)))
    which = f" ({only})" if len(words) == 1 and (only := next(iter(words))) else ""
    label = ", ".join(measures) + which
    axes.set_ylabel(label, **_legend.as_text(label))
    axes.margins(x=0)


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
