"""The C++ code's tools for a set, as Python sees them."""

import copy

import numpy as np
import pytest

import saddle
from saddle.v1 import action_set_pb2 as pb

SIMPLEX = saddle.ActionSet(pb.ActionSet(dimension=3, simplex={}))
# Move 1 or 2; and after 1, move 3, 4 or 5.
TREE = saddle.ActionSet(
    pb.ActionSet(dimension=6, tree={"parents": [0, 1], "action_counts": [2, 3]})
)


def test_contains_and_project():
    assert SIMPLEX.project([1, 0.5, -3]).tolist() == [0.75, 0.25, 0]
    points = [1, 0, 0], [0.5, 0.5, 1e-8], [np.nan, 0, 1]
    assert [copy.deepcopy(SIMPLEX).contains(point) for point in points] == [True, False, False]
    with pytest.raises(ValueError, match="3 finite numbers"):
        SIMPLEX.project([1, 0])


def test_a_spanner_has_a_row_per_point_and_small_coefficients():
    spanner = TREE.spanner()
    assert spanner.shape == (4, 6)
    assert all(map(TREE.contains, spanner))
    for direction in np.random.default_rng(1).normal(size=(20, 6)):
        corner = TREE.maximize(direction)
        coefficients = np.linalg.lstsq(spanner.T, corner)[0]
        assert coefficients @ spanner == pytest.approx(corner)
        assert np.abs(coefficients).max() <= np.sqrt(1 + 1 / 4)


def test_behaviour_strategies():
    assert TREE.decisions == [(0, range(1, 3)), (1, range(3, 6))]
    behavior = [[0.5, 0.5], [0.25, 0, 0.75]]
    assert TREE.from_behavior(behavior).tolist() == [1, 0.5, 0.5, 0.125, 0, 0.375]
    assert [own.tolist() for own in TREE.to_behavior(TREE.from_behavior(behavior))] == behavior
    assert TREE.to_behavior([1, 0, 1, 0, 0, 0])[1] == pytest.approx([1 / 3] * 3)
    with pytest.raises(ValueError, match="decision 1 needs 3"):
        TREE.from_behavior([[1, 0], [1, 0]])
    with pytest.raises(AttributeError, match="only a tree"):
        SIMPLEX.to_behavior([1, 0, 0])
