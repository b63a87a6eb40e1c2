"""Recognises objects that hold both players' payoffs, such as Nashpy's games."""

from contextlib import suppress
from typing import Any

import numpy as np

from saddle._action_sets._kind import Array
from saddle_games._games._arrays import convert


def _has_constant_sum(cells: Array, axis: int) -> bool:
    return cells.shape[axis] == 2 and bool(np.ptp(cells.sum(axis)) <= 1e-6 * np.abs(cells).max())


def from_nashpy(game: Any) -> Any:
    """The row player's payoffs in a nashpy.Game. Anything else is returned as it is."""
    if not hasattr(game, "payoff_matrices"):
        return game
    both = convert(list(game.payoff_matrices), "payoff_matrices").numbers
    if not _has_constant_sum(both, 0):
        sums = both.sum(0)
        raise ValueError(
            f"the game is not constant-sum: its payoffs add up to {sums.min():.9g} in one "
            f"outcome, and to {sums.max():.9g} in another"
        )
    return game.payoff_matrices[0]


def advise(cells: Array) -> str:
    """How to get one matrix from an array with three axes, if it holds a constant-sum game."""
    ways = {
        0: "For the two players' matrices, give only the row player's: pair[0]",
        2: "For a table of payoff pairs, give the row player's payoffs: np.array(table)[..., 0]",
    }
    if fitting := [way for axis, way in ways.items() if _has_constant_sum(cells, axis)]:
        return ". ".join(fitting)
    both = 2 in (cells.shape[0], cells.shape[2])
    return both * (
        "If it holds both players' payoffs, their sum is not constant, so write the game as a "
        "function that returns both"
    )


def check_list_of_games(given: Any) -> None:
    """Both players' payoffs in one game have the shape of a list of games."""
    cells: Array = np.empty(0)
    if isinstance(given, list | tuple | np.ndarray):
        with suppress(TypeError, ValueError):
            cells, axes = convert(given, "games")
    if cells.ndim != 3 or cells.size < 4:
        return
    may_be_pairs = cells.shape[2] == 2 and not axes
    are_pairs = may_be_pairs and (_has_constant_sum(cells, 2) or isinstance(given[0][0], tuple))
    is_pair = len(cells) == 2 and (isinstance(given, tuple) or _has_constant_sum(cells, 0))
    if are_pairs or is_pair:
        raise ValueError(
            f"this could be {len(cells)} games, or both players' payoffs in one. For "
            f"{len(cells)} games, give dict(enumerate(games)). {advise(cells)}"
        )
