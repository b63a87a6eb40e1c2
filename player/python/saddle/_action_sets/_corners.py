"""The corners of a simplex or a tree, which docs/protocol.md defines."""

import numpy as np

from saddle._action_sets._kind import Array
from saddle._action_sets._kinds import list_decisions, name_kind
from saddle._errors import UnsupportedSetError
from saddle.v1 import action_set_pb2 as pb


def count_corners(description: pb.ActionSet) -> int:
    if (kind := name_kind(description)) not in ("simplex", "tree"):
        raise UnsupportedSetError(f"only a simplex and a tree have corners; this set is a {kind}")
    return description.dimension - len(description.tree.parents)


class TreeCorners:
    def __init__(self, description: pb.ActionSet) -> None:
        # Each sequence's corner, and that of the sequence before it.
        corners, sequences, before = [0] * description.dimension, [0], []
        for parent, first, end in list_decisions(description.tree):
            corners[first] = corners[parent]
            for sequence in range(first + 1, end):
                corners[sequence] = len(sequences)
                sequences.append(sequence)
                before.append(corners[parent])
        self._dimension = description.dimension
        self._sequences, self._before = np.array(sequences), np.array(before, np.int64)

    def gradient(self, values: Array) -> Array:
        """The direction that has these products with the corners, and is 0 on first actions."""
        gradient = np.zeros((*values.shape[:-1], self._dimension))
        gradient[..., self._sequences] = values
        gradient[..., self._sequences[1:]] -= values[..., self._before]
        return gradient
