"""The legend of a figure, which all its panels share."""

import math
import re
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

# A longer legend would hide the curves.
_MAX_ENTRIES_INSIDE = 4
_MAX_ROWS = 16


def as_text(name: str) -> dict[str, Any]:
    """Properties with which a name is shown as it is written, and never read as a formula."""
    return {"parse_math": False} | (
        {"usetex": False} if re.search(r"[#$%&~_^\\{}<>|]", name) else {}
    )


def labelled_lines(axes: Axes) -> list[Line2D]:
    return [line for line in axes.lines if not re.fullmatch(r"_child\d+", str(line.get_label()))]


def is_of(line: Line2D, learner: str) -> bool:
    return bool(re.match(rf"{re.escape(learner)}($|: |, (no )?slope)", str(line.get_label())))


def _make(owner: Any, entries: Sequence[tuple[Line2D, str]], **placement: Any) -> Legend:
    # A label that starts with an underscore would be left out, so the labels are set afterwards.
    legend: Legend = owner.legend([line for line, _ in entries], [" "] * len(entries), **placement)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, **as_text(label))
    return legend


def show_slopes(
    axes: Axes, lines: Sequence[Line2D], slopes: Sequence[str], is_shared: bool
) -> None:
    """Where panels share the legend of names, each has a small one with its own slopes."""
    if is_shared:
        _make(axes, list(zip(lines, slopes, strict=True)))
        return
    for line, slope in zip(lines, slopes, strict=True):
        line.set_label(f"{line.get_label()}, {slope}")


def add(panels: Sequence[Axes], may_grow: bool) -> None:
    """`may_grow` says that the user has not chosen the figure's size."""
    entries = [(line, str(line.get_label())) for axes in panels for line in labelled_lines(axes)]
    if len(panels) > 1:
        distinct = [(line, label) for label, line in {b: a for a, b in entries}.items()]
        _add_below(panels[0].figure, distinct, may_grow)
    elif len(entries) > _MAX_ENTRIES_INSIDE:
        _add_beside(panels[0], entries, may_grow)
    else:
        legend = _make(panels[0], entries)
        if may_grow and legend.get_window_extent().width > panels[0].bbox.width:
            legend.remove()
            _add_below(panels[0].figure, entries, may_grow)


def _add_below(figure: Any, entries: Sequence[tuple[Line2D, str]], may_grow: bool) -> None:
    """In as few rows as fit the figure's width."""
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        legend = _make(figure, entries, loc="outside lower center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            break
        legend.remove()
    if may_grow:
        figure.set_figheight(
            figure.get_figheight() + legend.get_window_extent().height / figure.dpi
        )


def _add_beside(axes: Axes, entries: Sequence[tuple[Line2D, str]], may_grow: bool) -> None:
    columns = math.ceil(len(entries) / _MAX_ROWS)
    legend = _make(axes, entries, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
    figure: Any = axes.figure.figure
    width = legend.get_window_extent().width
    if may_grow:
        figure.set_figwidth(figure.get_figwidth() + width / figure.dpi)
    elif figure.get_layout_engine() is None:
        box = axes.get_position()
        excess = max(0, legend.get_window_extent().x1 / figure.bbox.width - 1)
        axes.set_position((box.x0, box.y0, max(box.width - excess, box.width / 2), box.height))
