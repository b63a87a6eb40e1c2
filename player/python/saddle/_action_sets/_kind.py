"""The base class for the pure client's version of each kind of action set."""

import abc

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

#: As kRounding in player/client/seated_learner.h.
ROUNDING = 1e-5


def unit_vector(size: int, index: int) -> Array:
    vector = np.zeros(size)
    vector[index] = 1
    return vector


class Kind(abc.ABC):
    #: The largest magnitude of each coordinate.
    sizes: Array | float = 1.0

    @abc.abstractmethod
    def maximize(self, direction: Array) -> Array:
        """The linear oracle."""

    @abc.abstractmethod
    def move_inside(self, points: Array) -> Array:
        """For each row that is near the set, a point of the set near it."""

    def correct_rounding(self, actions: Array) -> Array:
        """Corrects rounding errors. An action that is really infeasible is left to the referee."""
        actions = np.array(actions, np.float64)
        if not np.abs(actions).max() < 1e100:
            if (tame := np.abs(actions).max(1) < 1e100).any():
                actions[tame] = self.correct_rounding(actions[tame])
            return actions
        corrected = self.move_inside(actions)
        if (corrected == actions).all():
            return actions
        sizes = np.broadcast_to(self.sizes, actions.shape[1])
        sizes = np.where(sizes > 0, sizes, sizes[sizes > 0].min(initial=sizes.max() or 1))
        moves = np.abs(corrected - actions) / sizes
        total, allowed = moves.sum(1), ROUNDING * np.abs(actions / sizes).sum(1).clip(1)
        near = (total > 1e-10) & (total <= allowed) & (moves.max(1) <= ROUNDING)
        return np.where(near[:, np.newaxis], corrected, actions)
