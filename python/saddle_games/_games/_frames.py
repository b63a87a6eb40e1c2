"""Splits a DataFrame into payoffs and labels. The referee checks those as it does any table's."""

import itertools
import re
import string
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from saddle._action_sets._kind import Array
from saddle_games._games._arrays import to_number

if TYPE_CHECKING:
    import pandas as pd

_PIVOT = (
    "the table has a row for each pair of actions, and Saddle needs a matrix. Pivot it, as in "
    "table.pivot(index=..., columns=..., values=...), or make its labels its index"
)


def _read_cell(cell: Any) -> float | None:
    """None if it is neither a number nor empty. `read_csv` leaves "1/3" and "70%" as text."""
    import pandas as pd  # noqa: PLC0415 - it is slow to load

    if not isinstance(cell, str):
        return np.nan if np.ndim(cell) == 0 and pd.isna(cell) else to_number(cell)
    text = cell.strip().replace("\N{MINUS SIGN}", "-")
    with suppress(ValueError, ZeroDivisionError, OverflowError):
        return float(Fraction(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
    return None if text.strip("-\N{EN DASH}\N{EM DASH}") else np.nan


def _holds_names(cells: "pd.Series[Any]") -> bool:
    """Unlike a column of "n.a.", or of amounts such as "5k"."""
    return (
        cells.dtype.kind == "O"
        and all(isinstance(cell, str) and _read_cell(cell) is None for cell in cells)
        and not all(re.match(r"\W?\d(?!\d*(st|nd|rd|th)\b)", cell) for cell in cells)
        and (cells.nunique() > 1 or len(cells) == 1)
    )


def _are_series(names: Iterable[object]) -> bool:
    """Such as "a", "b" and "c", or "x1" and "x2". The first of these is no index."""
    return all(
        name.rstrip(string.digits) == later.rstrip(string.digits)
        or (len(name) == 1 and chr(ord(name) + 1) == later)
        for name, later in itertools.pairwise(map(str, names))
    )


def _starts_with_saved_index(frame: "pd.DataFrame") -> bool:
    """What `read_csv` and `reset_index` make of an index that has no name."""
    name = str(frame.columns[0])
    if re.fullmatch(r"|index|level_\d+", name):
        counts = list(frame.iloc[:, 0]) == list(range(len(frame)))
        return counts and not (name and _are_series(frame.columns))
    return name.startswith("Unnamed:")


def _read_header(names: list[Any]) -> list[float | None]:
    """Numbers that were read as text. pandas and Polars add a suffix to a name that repeats."""
    numbers, earlier = [], set()
    for name in names:
        stem = re.sub(r"(\.|_duplicated_)\d+$", "", str(name))
        text = stem if stem in earlier else name
        numbers.append(_read_cell(text) if isinstance(name, str) else None)
        earlier.add(name)
    return numbers


def _may_be_key(frame: "pd.DataFrame", first: Array, had_index: bool) -> bool:
    """Whether its first column could be a pivot's key, by signs that only the object has.

    The referee looks for the signs that a file has too, in its labels and its numbers.
    """
    name, *others = map(str, frame.columns)
    if len(first) < 2 or not others or len(set(first)) < len(first):
        return False
    if frame.columns.name and isinstance(frame.columns[0], str):
        return True
    if had_index or _are_series([name, others[0]]) or len(set(np.sign(np.diff(first)))) > 1:
        return False
    has_own_type = frame.dtypes.iloc[0] not in set(frame.dtypes.iloc[1:])
    return len(others) == len(first) or has_own_type or (len(first) > 2 and first.min() >= 0)


def _read_numbers(frame: "pd.DataFrame", rows: list[Any]) -> Array:
    if all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in frame.dtypes):
        return np.array(frame, np.float64, order="C")
    numbers = np.empty(frame.shape)
    for (i, j), cell in np.ndenumerate(frame.to_numpy(object)):
        if (number := _read_cell(cell)) is None:
            raise ValueError(
                f'the cell in row "{rows[i]}" and column "{frame.columns[j]}" is {cell!r:.60}, '
                "which is not a number"
            )
        numbers[i, j] = number
    return numbers


def split(frame: "pd.DataFrame", had_index: bool) -> tuple[Array, dict[str, list[Any]]]:
    """Returns its numbers, with NaN for an empty cell, and each seat's labels.

    A default index gives no labels. `had_index` is False for a table of a library that has no
    index, such as Polars.
    """
    rows = list(frame.index)
    is_bare = rows == list(range(len(rows))) and frame.index.name is None
    if frame.index.nlevels == 2 and frame.shape[1] == 1 and len(rows) > 3:
        raise ValueError(_PIVOT)
    if frame.shape[1] > 1 and all(str(name).startswith("Unnamed:") for name in frame.columns):
        raise ValueError(
            "the header was made from an empty row, so it does not show which columns are labels. "
            "Read the file again without that row, and with header=None if it has no other header"
        )
    while frame.shape[1] > 1 and _starts_with_saved_index(frame):
        rows, frame = list(frame.iloc[:, 0]) if is_bare else rows, frame.iloc[:, 1:]
        is_bare = is_bare and rows == list(range(len(rows)))
    named = [i for i, (_, cells) in enumerate(frame.items()) if _holds_names(cells)]
    if 1 in named and frame.shape[1] > 2:
        raise ValueError(_PIVOT)
    if frame.shape[1] > 1 and named in ([0], [frame.shape[1] - 1]):
        rows, is_bare = list(frame.iloc[:, named[0]]), False
        frame = frame.iloc[:, :-1] if named[0] else frame.iloc[:, 1:]
    numbers, columns = _read_numbers(frame, rows), list(frame.columns)
    header = _read_header(columns)
    counts = header in (list(range(len(header))), list(range(1, len(header) + 1)))
    if is_bare and None not in header and not counts:
        raise ValueError(
            "the columns' labels are numbers that were read as text, and the rows have none. If a "
            "row of payoffs became the header, read the file again with header=None, or in "
            "Polars has_header=False; otherwise give table.to_numpy()"
        )
    if is_bare and numbers.size and _may_be_key(frame, numbers[:, 0], had_index):
        raise ValueError(
            f'the first column, "{columns[0]}", could name the rows or be an action. For names, '
            "make it the index or make it strings; for an action, give table.to_numpy()"
        )
    return numbers, ({} if is_bare else {"row": rows}) | {"column": columns}
