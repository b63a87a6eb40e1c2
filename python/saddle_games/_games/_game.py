"""A game from Python: its payoffs, and each seat's set and cost."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from saddle_games._games import _bimatrix, _frames
from saddle_games._games._arrays import Axis, convert, is_dict, is_indexless_frame, to_pandas
from saddle_games._games._keys import SeatKeys
from saddle_games._games._labels import Labels, check_labels

if TYPE_CHECKING:
    import pandas as pd

#: A path, a matrix, a Game, or a game of OpenSpiel, pygambit or Nashpy.
GameLike = Any

SEATS = ("row", "column")


class Game:
    """A game: the payoff for each pair of actions x and y, and each player's action set.

    With a matrix, the row player wins `x @ matrix @ y` from the column player, apart from any
    costs. With a function, the game may have any payoffs.

    Args:
        matrix: The row player's payoffs as an array or a DataFrame, the path of a game file, or a
            constant-sum game of Nashpy. A game tree from OpenSpiel, pygambit or a file defines both
            action sets too. It may also be a function of two arrays x and y, which have a row for
            each pair of actions. The function returns the row player's payoff for each pair, or for
            a general-sum game a tuple of both players' payoffs.
        row: The row player's action set and cost, with the keys that docs/games.md lists, as in
            `{"set": "ball", "cost": {"quadratic": 2}}`. The default is a simplex. For a function,
            give the set's `dimension` too, and no cost.
        column: The same for the column player.
        name: What the results call the game.
        payoff_bound: A bound on the size of the payoffs, by which they are divided to give the
            rewards. Without one, a function's payoffs are paid as they are.

    Examples:
        >>> def payoff(x, y):
        ...     return ((y - 0.5) ** 2 - (x - 0.25) ** 2).sum(axis=1)
        >>> interval = {"set": "box", "dimension": 1, "lower": 0, "upper": 1}
        >>> game = saddle.Game(payoff, interval, interval)
        >>> result = saddle.match(game)
        >>> result.row.action.round(2), result.column.action.round(2)
        (array([0.25]), array([0.5]))
    """

    def __init__(
        self,
        matrix: ArrayLike | Callable[..., Any] | Any,
        row: Mapping[str, object] | None = None,
        column: Mapping[str, object] | None = None,
        *,
        name: str | None = None,
        payoff_bound: float | None = None,
    ) -> None:
        self.name = name
        self._given: Any = matrix
        self._table_labels: dict[str, list[Any]] = {}
        self._axes: list[Axis] = []
        is_foreign = is_openspiel(matrix) or is_gambit(matrix) or is_path(matrix)
        self._is_function = callable(matrix) and not is_foreign
        self._is_matrix = not (is_foreign or self._is_function)
        if self._is_matrix:
            self._given = _bimatrix.from_nashpy(matrix)
            self._read_matrix(self._given)
        self._seats = {"row": SeatKeys(row, "row"), "column": SeatKeys(column, "column")}
        self._keys: dict[str, Any] = {seat: keys.table for seat, keys in self._seats.items()}
        for seat in SEATS if self._is_function else ():
            if "dimension" not in self._keys[seat]:
                raise ValueError(
                    "a game that is given by a function needs the dimension of each set, as in "
                    "saddle.Game(function, {'dimension': 3}, {'dimension': 3}); "
                    f"{seat} has none"
                )
        if payoff_bound is not None:
            if (bound := convert(payoff_bound, "payoff_bound").numbers).ndim:
                raise ValueError(f"payoff_bound should be a number, not {payoff_bound!r:.60}")
            self._keys = {"payoff_bound": float(bound)} | self._keys
        self._check_labels()

    def _read_matrix(self, given: Any) -> None:
        if (table := to_pandas(given, "matrix")) is not None and table.ndim == 2:
            self.matrix, self._table_labels = _frames.split(
                cast("pd.DataFrame", table), had_index=not is_indexless_frame(given)
            )
            labels = {"row": list(range(len(table)))} | self._table_labels
            self._axes = [Axis("the matrix", i, labels[seat]) for i, seat in enumerate(SEATS, -2)]
        elif is_dict(given) or not any(
            hasattr(given, name) for name in ("__iter__", "__array__", "__float__", "todense")
        ):
            raise TypeError(
                "a game should be a path, a matrix, a function, or a game of OpenSpiel, "
                f"pygambit or Nashpy, not {type(given).__name__}"
            )
        else:
            self.matrix, self._axes = convert(given, "matrix")
        if self.matrix.ndim != 2 or self.matrix.size == 0:
            advice = (
                _bimatrix.advise(self.matrix) if self.matrix.ndim == 3 and self.matrix.size else ""
            )
            raise ValueError(
                f"the matrix should have rows and columns, but its shape is {self.matrix.shape}"
                + (advice and f". {advice}")
            )
        wrong = np.isinf(self.matrix) if self._table_labels else ~np.isfinite(self.matrix)
        if wrong.any():
            i, j = np.argwhere(wrong)[0]
            raise ValueError(
                f"matrix[{i}, {j}] is {self.matrix[i, j]}; every payoff must be finite"
            )

    def _check_labels(self, read: Mapping[str, list[Any]] | None = None) -> None:
        """`read` has the labels that the referee has found in the matrix's file."""
        for axis, seat in enumerate(SEATS, -2):
            own = [(each.place, each.labels) for each in self._axes if each.axis == axis]
            own += [("the matrix", read[seat])] if read else []
            if own or self._is_matrix or self._is_function:
                check_labels(
                    [*(Labels(*each, are_names=True) for each in own), *self._seats[seat].labels]
                )

    def __repr__(self) -> str:
        if not self._is_matrix:
            return f"<Game: {name_game(self._given)}>"
        row, column = (self._keys[seat].get("set", "simplex") for seat in SEATS)
        return f"<Game: {self.matrix.shape[0]} × {self.matrix.shape[1]}, {row} against {column}>"


def is_path(game: GameLike) -> bool:
    return isinstance(game, str | os.PathLike)


def is_openspiel(game: GameLike) -> bool:
    return "pyspiel" in sys.modules and isinstance(game, sys.modules["pyspiel"].Game)


def is_gambit(game: GameLike) -> bool:
    return "pygambit" in sys.modules and isinstance(game, sys.modules["pygambit"].Game)


def name_game(game: GameLike) -> str | None:
    if is_path(game):
        return Path(game).stem
    if is_openspiel(game):
        return str(game.get_type().short_name)
    if is_gambit(game):
        return str(game.title) or None
    if callable(game):
        while isinstance(game, functools.partial):
            game = game.func
        return str(getattr(game, "__name__", type(game).__name__)).replace("<lambda>", "function")
    return game.name or name_game(game._given) if isinstance(game, Game) else None
