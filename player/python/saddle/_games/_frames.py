"""Writes a DataFrame as a CSV file, so that the referee checks it as it does any table."""

import csv
import io
import re
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from saddle._games._arrays import to_number

# ruff: noqa: PLC0415
if TYPE_CHECKING:
    import pandas as pd

#: The CSV of a larger frame could pass the limit on a file's size.
MAX_CELLS = 10_000_000


def _to_number(cell: Any) -> float:
    return np.nan if (number := to_number(cell)) is None else number


def _to_cell(cell: object) -> object:
    return int(cell) if isinstance(cell, bool | np.bool_) else cell


def _label(value: object, position: int) -> str:
    """An empty one would pass for another level of the index."""
    return str(value).strip() or str(position + 1)


class Frame:
    def __init__(self, frame: "pd.DataFrame", had_index: bool) -> None:
        self._frame = frame.copy()
        self._had_index = had_index
        self.index = list(frame.index)
        self._rows: dict[int, int] = {}  # By their lines in the CSV, once that is written.

    def doubts(self) -> list[str]:
        """A pivot leaves its key in the first column of a frame that has no index."""
        frame = self._frame
        if min(frame.shape) < 2 or self.index != list(range(len(frame))):
            return []
        first = (numbers := self.numbers())[:, 0]
        if (self._had_index and frame.columns.name is None) or np.isnan(numbers).all(0).any():
            return []
        counts = len(set(first)) == len(first) and all(v >= 0 and v.is_integer() for v in first)
        if frame.columns[0] in (0, "column_0") or not (counts or (np.diff(first) > 0).all()):
            return []
        return [
            f"the first column, {frame.columns[0]!r}, is played as an action. If it names the "
            "rows, as the key of a pivot does, leave it out or make it strings"
        ]

    def numbers(self) -> NDArray[np.float64]:
        """NaN where a cell holds none."""
        cells = self._frame.to_numpy()
        convert = np.vectorize(_to_number, otypes=[np.float64])
        return np.array(
            cells if cells.dtype.kind in "biuf" else convert(cells), np.float64, order="C"
        )

    def labels(self, axis: int) -> list[str]:
        return [_label(label, i) for i, label in enumerate(self._frame.axes[axis])]

    def to_csv(self, numbers: NDArray[np.float64]) -> bytes:
        """As pandas writes it, but with no doubt about which cells are labels.

        `numbers` replace those of the frame if they differ.
        """
        import pandas as pd

        frame, index = self._frame, self._frame.index
        if not np.array_equal(numbers, self.numbers(), equal_nan=True):
            frame = pd.DataFrame(numbers)
        elif not all(kind.kind in "iuf" for kind in frame.dtypes):
            frame = frame.astype(object).apply(
                lambda column: pd.Series(map(_to_cell, column), dtype=object)
            )
        # With a column before them, no row of empty cells is an empty line.
        cells = frame.set_axis([""] * len(frame)).to_csv(header=False, lineterminator="\n")
        writer = csv.writer(
            text := io.StringIO("sep=,\n"), quoting=csv.QUOTE_ALL, lineterminator=""
        )
        text.seek(0, io.SEEK_END)
        writer.writerow(["row\\column", *[""] * (index.nlevels - 1), *self.labels(1)])
        line = 2 + text.getvalue().count("\n")
        rows = re.findall(r'(?:[^"\n]+|"[^"]*")+\n', cells)
        for position, (label, row) in enumerate(zip(index, rows, strict=True)):
            start = text.tell()
            text.write("\n")
            writer.writerow([_label(label, position)] if index.nlevels == 1 else map(str, label))
            text.write(row[row.index(",") : -1])
            self._rows[line] = position
            text.seek(start)
            line += text.read().count("\n")
        return text.getvalue().encode(errors="replace")

    def place(self, line: int, cell: int) -> str:
        """What the user calls a cell of that file, counted from 1."""
        row, column = self._rows[line], cell - 1 - self._frame.index.nlevels
        return f"the cell in row {self.labels(0)[row]!r} and column {self.labels(1)[column]!r}"
