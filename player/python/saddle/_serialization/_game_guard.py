"""Detects a learner that refers to the game by accident. It cannot stop deliberate cheating."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np


def _lists_pure_actions(table: Any) -> bool:
    return bool(np.isin(table, (0, 1)).all() and (table.sum(1) == 1).all())


def _pattern(values: Any) -> Any:
    """A table's numbers, free of shift and scale; None if it is too plain to tell a game by."""
    with suppress(TypeError, ValueError, OverflowError, RuntimeError), np.errstate(all="ignore"):
        if hasattr(values, "todense"):
            values = values.todense()
        elif hasattr(values, "detach"):  # NumPy cannot read every tensor of PyTorch.
            values = values.tolist()
        if np.iscomplexobj(values):
            return None
        table = np.array(values, np.float64)
        if table.ndim == 2 and table.size > 3 and not _lists_pure_actions(table):
            table = np.nan_to_num(table - np.nanmean(table))
            return table / size if (size := np.linalg.norm(table)) > 0 else None
    return None


class GameGuard:
    """`secrets` are the objects that hold the games' payoffs.

    `data` are arrays that a payoff function uses.
    """

    def __init__(self, secrets: Sequence[object], data: Sequence[Any] = ()) -> None:
        self._secrets = {id(secret): secret for secret in secrets}
        self._arrays = [secret for secret in secrets if isinstance(secret, np.ndarray)]
        self._tables = [*self._arrays, *(array for array in data if array.ndim == 2)]
        self.secret_name = "payoff function" if any(map(callable, secrets)) else "matrix"
        self._shapes = {array.shape[::step] for array in self._tables for step in (1, -1)}

    def is_game(self, value: object) -> bool:
        return id(value) in self._secrets or (
            isinstance(value, np.ndarray)
            and any(np.shares_memory(value, array) for array in self._arrays)
        )

    def resembles_game(self, value: Any) -> bool:
        """Whether it is a game's matrix but for a transpose, a shift and a factor."""
        kind = type(value)
        shape: Any = ()
        if kind in (list, tuple) and value and type(first := value[0]) in (list, tuple, np.ndarray):
            shape = (len(value), *(first.shape if type(first) is np.ndarray else [len(first)]))
        elif hasattr(kind, "shape") and (hasattr(kind, "__array__") or hasattr(kind, "todense")):
            with suppress(Exception):  # A lazy array may have none yet.
                shape = tuple(value.shape)
        if shape not in self._shapes or (own := _pattern(value)) is None:
            return False
        return any(
            abs(np.vdot(own, game)) > 1 - 1e-9
            for array in self._tables
            for side in (array, array.T)
            if side.shape == shape and (game := _pattern(side)) is not None
        )
