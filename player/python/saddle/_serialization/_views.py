"""Lets arrays that share memory in the caller share it in the learner's process too."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from saddle._serialization._rebuild import view

# The address of an array's lowest byte, and the one after its highest. NumPy 2 has moved it.
_bounds = getattr(np.lib, "array_utils", np).byte_bounds


def find_views(arrays: Iterable[Any]) -> dict[int, tuple[Any, ...]]:
    """By its id, the arguments of `_rebuild.view` for each array whose memory may be another's too.

    Their common memory is a copy that holds only their own entries, and nothing that lies between.
    """
    groups: list[tuple[list[Any], int, int]] = []
    for array in sorted((each for each in arrays if each.size), key=_bounds):
        members: list[Any] = []
        low, high = _bounds(array)
        if groups and low < groups[-1][2]:
            members, low, end = groups.pop()
            high = max(high, end)
        groups.append(([*members, array], low, high))
    views = {}
    for members, low, high in (group for group in groups if len(group[0]) > 1):
        memory = np.zeros(high - low, np.uint8)
        for array in members:
            if type(array) is np.ndarray and not array.dtype.hasobject:
                layout = memory, array.ctypes.data - low, array.shape, array.strides, array.dtype
                view(*layout)[...] = array
                views[id(array)] = layout
    return views
