"""Keeps the numbers that a learner stores with `setting.record`, and sends them to the referee."""

import bisect
import functools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from saddle._action_sets._kind import Array
from saddle.v1 import referee_pb2 as pb

# The columns that stand beside records in a table, and the scores that they are drawn like.
_TAKEN = re.compile(
    r"round|step|folder|game|learner|row|column|repeat|seat"
    r"|rounds_paid_singly|(mean_|average_|typical_)?gap|value_(lower|upper)|(row|column)_regret"
    r"|(column_)?mean_payoff"
)
_MAX_NAMES, _MAX_NAME_BYTES = 32, 100
_ROWS_A_MESSAGE = 100


def is_reserved(name: str) -> bool:
    return bool(_TAKEN.fullmatch(name))


class Records:
    """`rows` are Welcome.trace_rounds. Each keeps the last value that it was given of a name."""

    def __init__(self, rows: Sequence[int] = (), replicas: int = 1) -> None:
        #: The count of rounds that the learner's present call is about.
        self.clock: Callable[[], int] = lambda: 1
        self._rows, self._replicas = list(rows), replicas
        self._values: dict[str, dict[int, float | Array]] = {}

    def __reduce__(self) -> tuple[type["Records"], tuple[Any, ...]]:
        """A copy of a learner is in no match."""
        return Records, ((), self._replicas)

    @property
    def are_awaited(self) -> bool:
        return bool(self._rows)

    def stop_clock(self) -> None:
        self.clock = functools.partial(int, self.clock())

    def add(self, figures: Mapping[str, ArrayLike]) -> None:
        row = bisect.bisect_left(self._rows, self.clock())
        for name, figure in figures.items():
            if name not in self._values:
                self._admit(name)
            value = figure if isinstance(figure, float) else self._read(name, figure)
            self._values[name][row] = value

    def _admit(self, name: str) -> None:
        if is_reserved(name):
            raise ValueError(f"record: the results have a column {name}; choose another name")
        if not (name.isprintable() and 0 < len(name.encode()) <= _MAX_NAME_BYTES):
            raise ValueError(f"record: {name!r} should be 1 to {_MAX_NAME_BYTES} printable bytes")
        if len(self._values) == _MAX_NAMES:
            raise ValueError(f"record: {name} is past the limit of {_MAX_NAMES} names")
        self._values[name] = {}

    def _read(self, name: str, figure: ArrayLike) -> Array:
        numbers = np.asarray(figure)
        if numbers.dtype.kind not in "biuf" or numbers.shape not in ((), (self._replicas,)):
            each = f", or one for each of {self._replicas} replicas" * (self._replicas > 1)
            found = f"an array of shape {numbers.shape}" if numbers.ndim else f"{figure!r:.60}"
            raise ValueError(f"record: {name} should be a number{each}, not {found}")
        return numbers.astype(np.float64)

    def requests(self) -> Iterator[bytes]:
        """The answer to End."""
        if not self._rows:
            return
        for name, values in self._values.items():
            rows = list(values)
            for start in range(0, len(rows), _ROWS_A_MESSAGE):
                record = pb.Record(name=name)
                for row in rows[start : start + _ROWS_A_MESSAGE]:
                    record.rounds.append(self._rows[row])
                    record.values.extend(np.full(self._replicas, values[row]).tolist())
                yield pb.PlayRequest(record=record).SerializeToString()
        yield pb.PlayRequest(record=pb.Record()).SerializeToString()
