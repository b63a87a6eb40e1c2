"""The one converter from a Python object to numbers and their labels.

A game's matrix and every key of a set or a cost go through it.
"""

import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from saddle._action_sets._kind import Array

if TYPE_CHECKING:
    import pandas as pd

#: As kMaxMatrixCells in server/read/labelled_matrix.h.
_MAX_CELLS = 4096**2
_PLAIN = (int, float, np.integer, np.floating, np.bool_)
# What pandas calls an unnamed index in Arrow and Parquet.
_STORED_INDEX = re.compile(r"__index_level_\d+__")


class Axis(NamedTuple):
    """The labels that an object has along one of its axes."""

    #: The object, as the user would name it.
    place: str
    #: Counted from the last, which is -1.
    axis: int
    labels: list[Any]


class Labelled(NamedTuple):
    numbers: Array
    axes: list[Axis]


def is_dict(value: Any) -> bool:
    """One of SciPy's sparse formats is a dict too, and does not count."""
    return isinstance(value, Mapping) and not hasattr(value, "todense")


def is_indexless_frame(value: Any) -> bool:
    """Whether it is a table with named columns and no index, as Polars' and Arrow's are."""
    fields = isinstance(value, np.ndarray) and value.dtype.names and value.ndim == 1
    return bool(fields) or (hasattr(type(value), "columns") and not hasattr(value, "iloc"))


def to_pandas(value: Any, place: str) -> "pd.DataFrame | pd.Series[Any] | None":
    """Any library's table or labelled vector; None for anything else."""
    is_xarray = hasattr(value, "dims") and getattr(value, "ndim", 0) in (1, 2)
    if not (is_xarray or is_indexless_frame(value) or hasattr(value, "iloc")):
        return None
    import pandas as pd  # noqa: PLC0415 - it is slow to load

    if hasattr(type(value), "collect"):
        value = value.collect()
    if isinstance(value, np.ndarray):
        _check_mask(value, place)
        value = pd.DataFrame(np.asarray(value))
    elif is_xarray or (
        hasattr(value, "column_names") and getattr(value.schema, "pandas_metadata", None)
    ):
        value = value.to_pandas()
    elif not isinstance(value, pd.DataFrame | pd.Series):
        names = list(getattr(value, "column_names", value.columns))
        columns = [np.asarray(value[name]) for name in names]
        value = pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis=1)
    if isinstance(value, pd.DataFrame) and (
        stored := [name for name in value.columns if _STORED_INDEX.fullmatch(str(name))]
    ):
        value = value.set_index(stored).rename_axis([None] * len(stored))
    return value  # type: ignore[no-any-return]


def convert(value: Any, place: str, none: float | None = None) -> Labelled:
    """Numbers of any shape. An entry that is None stands for `none`, or else is an error."""
    return _convert(value, place, (), none)


def _convert(value: Any, place: str, index: tuple[int, ...], none: float | None) -> Labelled:
    name = _name(place, index)
    if len(index) > 3:
        raise ValueError(f"{place} is nested too deeply to be a vector or a matrix")
    if (table := to_pandas(value, name)) is not None:
        table = _with_names_as_index(table)
        axes = [Axis(name, i - table.ndim, list(each)) for i, each in enumerate(table.axes)]
        return Labelled(_to_numbers(table.to_numpy(), place, index, none), axes)
    if is_dict(value):
        entries = _convert(list(value.values()), place, index, none)
        if entries.numbers.ndim > 1:
            raise TypeError(f"{name} is a dict of rows or of columns; give a DataFrame")
        return Labelled(entries.numbers, [Axis(name, -1, list(value))])
    if isinstance(value, Set) and not hasattr(value, "mapping"):  # A dict's keys keep their order.
        raise TypeError(f"{name} is a set, which has no order; give a list")
    cells = _to_dense(value, name)
    if cells is None and isinstance(value, Iterable) and not isinstance(value, str | bytes):
        items = list(value)
        if not all(issubclass(kind, _PLAIN) for kind in set(map(type, items))):
            return _stack(items, place, index, none)
        cells = np.array(items)
    elif cells is None:
        (cells := np.empty((), object))[()] = value
    return Labelled(_to_numbers(cells, place, index, none), [])


def _name(place: str, index: Sequence[int]) -> str:
    return f"{place}{list(index)}" if index else place


def _with_names_as_index(table: Any) -> Any:
    """A frame that has no index of its own may have its labels in a column."""
    if table.ndim == 1 or list(table.index) != list(range(len(table))):
        return table
    names = [name for name, cells in table.items() if cells.map(type).eq(str).all()]
    return table.set_index(names) if len(names) == 1 and table.shape[1] > 1 else table


def _check_mask(value: Any, name: str) -> None:
    if (
        np.ma.isMaskedArray(value)
        and np.frombuffer(np.ma.getmaskarray(value).tobytes(), bool).any()
    ):
        raise ValueError(f"{name} has masked entries, and every number is needed")


def _to_dense(value: Any, name: str) -> Any:
    """Any library's array as NumPy's; None for anything else."""
    _check_mask(value, name)
    if not (hasattr(value, "__array__") or hasattr(value, "todense")):
        return None
    if math.prod(shape := getattr(value, "shape", ())) > _MAX_CELLS:
        raise ValueError(f"{name} has the shape {shape}, past the limit of {_MAX_CELLS:,} entries")
    if isinstance(value, getattr(sys.modules.get("torch"), "Tensor", ())):
        tensor: Any = value
        value = tensor.detach().cpu().to_dense().tolist()
    return np.asarray(value.todense() if hasattr(value, "todense") else value)


def _stack(items: list[Any], place: str, index: tuple[int, ...], none: float | None) -> Labelled:
    parts = [_convert(item, place, (*index, i), none) for i, item in enumerate(items)]
    for i, part in enumerate(parts):
        if part.numbers.shape != parts[0].numbers.shape:
            raise ValueError(
                f"the rows differ in length: {_name(place, (*index, i))} has the shape "
                f"{part.numbers.shape}, and the first has {parts[0].numbers.shape}"
            )
    return Labelled(
        np.array([part.numbers for part in parts]), [axis for part in parts for axis in part.axes]
    )


def to_number(cell: Any) -> float | None:
    """None unless it is a real number."""
    if not isinstance(cell, str | bytes | complex | np.complexfloating) and np.ndim(cell) == 0:
        with suppress(TypeError, ValueError, OverflowError):
            return float(cell)
    return None


def _to_numbers(cells: Any, place: str, index: tuple[int, ...], none: float | None) -> Array:
    if cells.dtype.kind in "biuf":
        return np.array(cells, np.float64, order="C")
    if cells.dtype.kind in "mM":
        raise ValueError(f"{_name(place, index)} holds times, and not numbers")
    if cells.ndim == 1 and cells.size and np.ndim(cells[0]) > 0:  # Each cell holds a row.
        return _stack(list(cells), place, index, none).numbers
    numbers = np.empty(cells.shape)
    for where, cell in np.ndenumerate(cells.astype(object)):
        name = _name(place, (*index, *where))
        _check_mask(cell, name)
        if (number := none if cell is None else to_number(cell)) is None:
            raise ValueError(f"{name} is {cell!r:.60}, which is not a real number")
        numbers[where] = number
    return numbers
