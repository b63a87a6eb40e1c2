"""Python objects as a game's matrix and as the keys of its sets and costs."""

import io
from decimal import Decimal
from fractions import Fraction

import nashpy
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pygambit
import pyspiel
import pytest
import scipy.sparse as sp
import xarray as xr

import saddle
from harness import EXAMPLES

A = np.array([[3, -1], [-2, 1]])  # Its value is 1/7.
SIMPLEX = {"set": "polytope", "a_eq": [[1, 1]], "b_eq": [1], "lower": 0}
NAMES = ["oak", "elm", "yew"]
TABLE = pd.DataFrame([[0.10, -0.02], [0.02, 0.06], [0.03, 0.04]], NAMES, ["boom", "bust"])
RISK = pd.DataFrame([[0.4, 0.05, 0], [0.05, 0.1, 0.02], [0, 0.02, 0.02]], NAMES, NAMES)
GAIN = pd.Series([0.3, 0.1, 0.0], NAMES)


def value(game):
    result = saddle.match(game, "turns", "turns", rounds=2e5, until_gap=1e-5, seed=1)
    return pytest.approx(result.value_lower, abs=1e-4)


def saved(table):
    table.to_csv("table.csv")
    return "table.csv"


MATRICES = {
    "frame": lambda: (TABLE, {}),
    "array": lambda: (TABLE.to_numpy(), {}),
    "array with labels": lambda: (TABLE.to_numpy(), {"labels": NAMES}),
    "file": lambda: (saved(TABLE), {}),
    "names in a column": lambda: (TABLE.reset_index(names="asset"), {}),
    "polars": lambda: (pl.from_pandas(TABLE.reset_index(names="asset")), {}),
    "xarray": lambda: (xr.DataArray(TABLE), {}),
}


@pytest.mark.parametrize("kind", MATRICES)
def test_labels_in_another_order_are_refused_wherever_they_come_from(kind):
    matrix, keys = MATRICES[kind]()
    risk = RISK if kind == "array" else RISK.to_numpy()
    costs = [{"cost": {"quadratic": risk, "linear": -gain}} for gain in (GAIN, GAIN.sort_index())]
    assert value(saddle.Game(matrix, keys | costs[0])) == 0.146125  # From cvxpy.
    with pytest.raises(ValueError, match=r"^row\.cost\.linear has .* labels in another order"):
        saddle.match(saddle.Game(matrix, keys | costs[1]))


def test_labels_that_differ_or_have_moved_are_refused():
    renamed, unlabelled = GAIN.rename({"yew": "ash"}), pd.Series([1, 2, 3])
    for table, cost, said in (
        (TABLE, renamed, "such as 'ash' and 'yew'"),
        (TABLE, renamed.sort_index(), "another order"),
        (np.eye(3), unlabelled[::-1], "0 to 2 in another order"),
    ):
        with pytest.raises(ValueError, match=said):
            saddle.Game(table, {"cost": {"linear": cost}})
    saddle.Game(TABLE.set_axis([1, 2, 5]), {"cost": {"linear": unlabelled}})
    game = saddle.Game(TABLE, {"labels": list("abc"), "cost": {"linear": GAIN}})
    assert saddle.match(game, rounds=1).row.labels == list("abc")


def labelled_inputs(kind, random):
    """Every input that can have labels, for the seat of a polytope."""
    names = [["a", "b", "c"], [10, 30, 20], [("x", 1), ("x", 2), ("y", 1)]]
    names = [*names, pd.date_range("2020", periods=3)][kind]
    names, limits = pd.Index(names), ["cap", "floor"]
    root = random.normal(size=(3, 3))
    return {
        "matrix": pd.DataFrame(random.normal(size=(3, 2)), names, ["left", "right"]),
        "lower": pd.Series(-random.random(3), names),
        "upper": pd.Series(random.random(3), names),
        "a_ub": pd.DataFrame(random.normal(size=(2, 3)), limits, names),
        "b_ub": pd.Series(random.random(2) / 4, limits),
        "linear": pd.Series(random.normal(size=3), names),
        "quadratic": pd.DataFrame(root @ root.T, names, names),
        "other": pd.Series(random.normal(size=2), ["left", "right"]),
    }


def scores(matrix, linear, quadratic, other, **keys):
    row = keys | {"set": "polytope", "cost": {"linear": linear, "quadratic": quadratic}}
    game = saddle.Game(matrix, row, {"cost": {"linear": other}})
    result = saddle.match(game, "fixed", "fixed", rounds=1)
    return result.value_lower, result.value_upper


@pytest.mark.parametrize("seed", range(8))
def test_permuting_one_labelled_input_gives_the_same_game_or_a_refusal(seed):
    random = np.random.default_rng(seed)
    inputs = labelled_inputs(seed // 2, random)
    expected, refusals = scores(**inputs), 0
    for name, table in inputs.items():
        for axes in ([0], [1], [0, 1])[: 2 * table.ndim - 1]:
            moved, shift = table, random.integers(1, min(table.shape))
            for axis in axes:
                moved = moved.take(np.roll(range(table.shape[axis]), shift), axis=axis)
            if name == "matrix" and seed % 2:
                moved = saved(moved)
            try:
                assert scores(**inputs | {name: moved}) == pytest.approx(expected)
            except ValueError as error:
                assert "another order" in str(error)
                refusals += 1
    assert refusals > 0


@pytest.mark.parametrize(
    "keys",
    [
        {"cost": {"linear": dict(GAIN[::-1])}},
        {"cost": {"linear": xr.DataArray(GAIN[::-1])}},
        {"cost": {"linear": GAIN[::-1].to_frame()}},
        {"cost": {"linear": pl.DataFrame({"tree": NAMES[::-1], "gain": [0.0, 0.1, 0.3]})}},
        {"set": "hull", "vertices": [GAIN, GAIN[::-1]]},
        {"labels": NAMES[::-1]},
        {
            "set": "product",
            "factors": [
                {"dimension": 1},
                {"set": "box", "dimension": 2, "lower": 0, "upper": GAIN[["yew", "elm"]]},
            ],
        },
    ],
)
def test_every_kind_of_labelled_key_is_checked(keys):
    with pytest.raises(ValueError, match="another order"):
        saddle.match(saddle.Game(TABLE, keys))


FILTERED = pd.DataFrame([[90, -30], [-60, 30], [-90, -90]], [0, 2, 5], ["left", "right"])


@pytest.mark.parametrize(
    "make",
    [
        pa.Table.from_pandas,
        lambda table: pa.Table.from_pandas(table.rename_axis("troops")),
        lambda table: pl.read_parquet(io.BytesIO(table.to_parquet())),
        lambda table: pl.from_pandas(table).lazy(),
        lambda table: table.to_records(index=False),
        xr.DataArray,
    ],
)
def test_another_librarys_frame_plays_as_the_dataframe(make):
    assert value(make(FILTERED)) == 30 / 7


def test_the_key_of_a_pivot_and_an_xarrays_margin_are_refused():
    pairs = FILTERED.stack().rename_axis(["troops", "other"]).rename("pay").reset_index()
    for pivot in (
        pl.from_pandas(pairs[::-1]).pivot(on="other", index="troops", values="pay"),
        pairs.pivot(index="troops", columns="other", values="pay").reset_index(),
    ):
        with pytest.raises(ValueError, match='"troops", could name the rows'):
            saddle.match(pivot, rounds=1)
    assert saddle.Game(pl.from_pandas(FILTERED)).matrix.shape == (3, 2)
    with pytest.raises(ValueError, match=r'^the column "Row min" seems to sum up'):
        saddle.match(xr.DataArray(FILTERED.assign(**{"Row min": FILTERED.min(axis=1)})))


MASKED = np.ma.masked_equal([[3, -999], [-2, 1]], -999)


@pytest.mark.parametrize(
    "arguments",
    [[list(MASKED)], [[list(row) for row in MASKED]], [A, {"cost": {"linear": MASKED[0]}}]],
)
def test_a_masked_entry_is_refused(arguments):
    with pytest.raises(ValueError, match="has masked entries"):
        saddle.Game(*arguments)


@pytest.mark.parametrize("make", [sp.csc_matrix, sp.coo_array, sp.dia_matrix, sp.dok_array])
def test_a_sparse_key_plays_as_the_dense_one(make):
    assert value(saddle.Game(make(A), {"cost": {"quadratic": make(np.eye(2) / 2)}})) == 3 / 196
    limits = {"lower": None, "a_ub": make(-np.eye(2)), "b_ub": [0, 0]}
    assert value(saddle.Game(A, SIMPLEX | limits)) == 1 / 7


@pytest.mark.parametrize(
    "keys",
    [
        {"upper": [None, 1]},
        {"a_ub": np.eye(2), "b_ub": [np.inf, 1]},
        {"a_ub": np.eye(2), "b_ub": np.ones((2, 1))},
        {"a_eq": np.ones((1, 2), bool)},
        {"a_eq": [Decimal(1), Fraction(1)], "b_eq": 1},
        {"a_ub": [], "b_ub": []},
    ],
)
def test_ordinary_ways_to_write_a_polytope_play(keys):
    assert value(saddle.Game(A, SIMPLEX | keys)) == 1 / 7


def test_a_reference_may_be_fractions_and_suits_a_matrix_game_of_openspiel():
    cost = {"cost": {"entropy": 0.1, "reference": [Fraction(1, 2), *[Fraction(1, 4)] * 2]}}
    rps = saddle.Game(pyspiel.load_game("matrix_rps"), cost)
    result = saddle.match(rps, "fixed", "fixed", rounds=1)
    # Against uniform play every action earns 0, so the best response is the reference itself.
    assert result.value_upper == pytest.approx(0, abs=1e-12)
    assert result.value_lower == pytest.approx(-0.1 * np.log(2 / 3 * (4 / 3) ** 2) / 3)
    backward = pd.Series([0.5, 0.25, 0.25], ["Scissors", "Paper", "Rock"])
    with pytest.raises(ValueError, match="another order"):
        saddle.match(saddle.Game(rps._given, {"cost": {"entropy": 0.1, "reference": backward}}))


GRAPH = nx.DiGraph([("s", "a"), ("a", "t"), ("s", "b"), ("b", "t"), ("a", "b")])
GRID = nx.DiGraph(list(nx.grid_2d_graph(2, 3).edges))


@pytest.mark.parametrize(
    ("edges", "count", "source", "sink"),
    [
        (GRAPH, 5, "s", "t"),
        (GRAPH.reverse(copy=False), 5, "t", "s"),
        (nx.restricted_view(GRAPH, [], [("a", "b")]), 4, "s", "t"),
        (GRAPH.edges, 5, "s", "t"),
        (GRAPH.edges(data=True), 5, "s", "t"),
        (nx.to_pandas_edgelist(GRAPH).assign(weight=2), 5, "s", "t"),
        (nx.MultiDiGraph([(0, 1), (0, 1)]).edges, 2, 0, np.int64(1)),
        (list(GRID.edges), 7, (0, 0), (1, 2)),
    ],
)
def test_a_graph_gives_its_edges(edges, count, source, sink):
    # The least cut has two edges.
    flow = {"set": "flow", "edges": edges, "source": source, "sink": sink}
    assert value(saddle.Game(np.eye(count), None, flow)) == 0.5


def test_a_view_of_edges_keeps_its_own_order():
    assert list(GRAPH.in_edges) != list(GRAPH.edges)
    flow = {"set": "flow", "source": "s", "sink": "t"}
    played = [
        saddle.match(saddle.Game(np.eye(5), flow | {"edges": edges}), rounds=1).row.labels
        for edges in (GRAPH.in_edges, list(GRAPH.in_edges))
    ]
    assert played[0] == played[1]


def test_both_players_payoffs_get_the_right_advice():
    with pytest.raises(ValueError, match=r"row player's: pair\[0\]$"):
        saddle.match((A, -A))
    with pytest.raises(ValueError, match=r"dict\(enumerate.*row player's: pair\[0\]$"):
        saddle.sweep([A * Fraction(1), -A * Fraction(1)], "fixed", rounds=1)


def test_a_constant_sum_game_of_nashpy_or_pygambit_plays_as_it_is():
    for game in (nashpy.Game(A), nashpy.Game(A, 5 - A), pygambit.StrategicGame.from_arrays(A, -A)):
        assert value(game) == 1 / 7
    assert value(pygambit.read_efg(str(EXAMPLES / "kuhn.efg"))) == -1 / 18
    for game in (nashpy.Game(A, A), pygambit.StrategicGame.from_arrays(A, A)):
        with pytest.raises(ValueError, match=r"the game is not .*constant-sum"):
            saddle.sweep(game, "fixed")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"set": "ball", "radius": [1, 2]}, "row.radius should be a number, but its shape is (2,)"),
        ({"set": "ball", "center": np.eye(2)}, "row.center should be a number or a vector"),
        ({"set": "ball", "center": {1, 2}}, "row.center is a set, which has no order"),
        ({"set": "ball", "center": [1, "2"]}, "row.center[1] is '2', which is not a real number"),
        ({"set": "hull", "vertices": [1, 2]}, "row.vertices should be a matrix"),
        ({"set": "ball", "center": [1, 2, 3]}, "row.center: the list has 3 entries"),
        ({"cost": 0.1}, "row.cost should be a dict"),
        ({"set": "flow", "edges": nx.path_graph(3)}, "row.edges is of an undirected graph"),
    ],
)
def test_errors_speak_of_the_python_object(keys, said):
    for play in (saddle.match, lambda game: saddle.sweep({"g": game}, "fixed")):
        with pytest.raises((ValueError, TypeError)) as caught:
            play(saddle.Game(A, keys))
        assert str(caught.value).removeprefix("g: ").startswith(said)


def test_text_that_looks_like_a_flag_or_a_place_is_left_alone():
    odd = TABLE.astype(object)
    odd.iloc[1, 1] = "--rounds"
    with pytest.raises(ValueError, match=r'^the cell in row "elm" and column "bust" is .--rounds'):
        saddle.match(odd)
    with pytest.raises(ValueError, match=r"^table\.csv:3: cell 3: "):
        saddle.match(saddle.Game(saved(odd), {"cost": {"linear": 1}}))
