"""A DataFrame meets the rules that its CSV does."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import saddle
from harness import SADDLE, run

# The column player mixes its first two actions evenly, and the value is 3.
TABLE = pd.DataFrame([[4, 1, 6], [2, 5, 0], [3, 2, 2]], index=list("abc"), columns=list("xyz"))
PAIRS = TABLE.stack().rename("payoff").rename_axis(["row", "column"]).reset_index()
LEVELS = pd.MultiIndex.from_tuples([("L", 1), ("L", 2), ("R", 1)])


def deep(levels):
    return pd.MultiIndex.from_arrays([[5, 5, 8]] * (levels - 1) + [[1, 2, 1]])


def reread(frame):
    return pd.read_csv(io.StringIO(frame.to_csv()))


def with_margins():
    edged = TABLE.assign(**{"Row min": TABLE.min(axis=1)})
    edged.loc["Col max"] = edged.max()
    return edged


def saved(frame):
    frame.to_csv("matrix.csv")
    return "matrix.csv"


both_roads = pytest.mark.parametrize("road", [lambda frame: frame, saved], ids=["frame", "csv"])


@both_roads
@pytest.mark.parametrize(
    ("frame", "said"),
    [
        (
            PAIRS.pivot_table("payoff", "row", "column", "sum", margins=True),
            '"All" seems to sum up',
        ),
        (PAIRS.pivot_table(["payoff"], "row", "column", "sum", margins=True), "seems to sum up"),
        (with_margins(), '"Row min" seems to sum up'),
        (PAIRS, "a row for each pair"),
        (
            PAIRS.assign(row=np.repeat(range(3), 3), column=np.tile(range(3), 3)),
            "a row for each pair",
        ),
        (PAIRS.set_index(["row", "column"]), "a row for each pair"),
    ],
)
def test_margins_and_lists_of_pairs_are_refused(road, frame, said):
    with pytest.raises(ValueError, match=said):
        saddle.match(road(frame))


@both_roads
@pytest.mark.parametrize(
    "frame",
    [
        reread(pd.DataFrame(TABLE.to_numpy())),
        reread(reread(TABLE)),
        reread(TABLE.rename_axis("shot")),
        TABLE.reset_index(drop=True).reset_index(),
        TABLE.assign(shot=["high", "low", "wide"]).reset_index(drop=True),
        TABLE.set_axis(pd.MultiIndex.from_tuples([(0, 2), (1, 1), (2, 0)])),
        TABLE.set_axis(LEVELS).set_axis(LEVELS, axis=1),
        TABLE.set_axis(LEVELS.set_names(["a", "b"])).set_axis(LEVELS.set_names(["c", "d"]), axis=1),
        PAIRS.pivot_table(["payoff"], "row", "column"),
        TABLE.set_axis(deep(12)).set_axis(deep(6), axis=1),
        TABLE.rename_axis("shot").set_axis(deep(6).set_names(list("uvwxyz")), axis=1),
    ],
)
def test_no_index_is_played(road, frame):
    result = saddle.match(road(frame), "turns", "turns", until_gap=1e-5)
    assert (len(result.row.action), len(result.column.action)) == (3, 3)
    assert result.value_lower == pytest.approx(3, abs=1e-5)


def test_a_header_of_too_many_levels_is_refused():
    with pytest.raises(ValueError, match=r"matrix\.csv:7: the header is past the limit of 6 rows"):
        saddle.match(saved(TABLE.set_axis(deep(7), axis=1)))


@pytest.mark.parametrize(
    ("frame", "said"),
    [
        *(
            (TABLE.set_axis(deep(n).set_names(list("abcdefghijkl"[:n]))), '"a" could be an index')
            for n in (3, 12)
        ),
        (
            TABLE.set_axis(pd.MultiIndex.from_arrays([[*"uvw"], [*"xyz"], [7, 8, 9]]), axis=1),
            "this row has no label",
        ),
        (TABLE.set_axis(LEVELS.set_names(["side", "speed"]), axis=1), 'the header repeats "L"'),
    ],
)
def test_a_level_that_could_be_payoffs_is_refused(frame, said):
    assert said in describe(saved(frame))


@both_roads
def test_truth_values_are_ones_and_zeros(road):
    wins = pd.DataFrame(np.eye(2, dtype=bool), index=[True, False], columns=[True, False])
    result = saddle.match(road(wins), "turns", "turns", until_gap=1e-5)
    assert result.value_lower == pytest.approx(0.5, abs=1e-5)
    assert result.row.labels == result.column.labels == ["True", "False"]


def test_a_blank_diagonal_is_filled_and_any_other_blank_is_named():
    rates = [[np.nan, 0.7, 0.2], [0.3, np.nan, 0.6], [0.8, 0.4, np.nan]]
    frame = pd.DataFrame(rates, index=["a", "b\nB", "c"], columns=["a", "b\nB", "c"])
    assert saddle.match(frame, "turns", "turns").value_lower == pytest.approx(0.5, abs=1e-5)
    frame.loc["c", "a"] = np.nan
    with pytest.raises(ValueError, match=r'^the cell in row "c" and column "a" is empty'):
        saddle.match(frame)


@pytest.mark.parametrize(
    "labels",
    [
        [10, 5, 7],
        [0.5, -1e-9, 3],
        ["", "#", "a\\b"],
        ["id", "1,5", "x, y"],
        ["5%", '"', "nan"],
        [None] * 3,
    ],
)
def test_a_frame_knows_its_labels_where_its_csv_could_not(labels):
    frame = TABLE.set_axis(labels).set_axis(labels[::-1], axis=1)
    result = saddle.match(frame, "turns", "turns", until_gap=1e-5)
    assert result.value_lower == pytest.approx(3, abs=1e-5)
    assert result.row.labels == [str(label) or "1" for label in frame.index]


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv])
@pytest.mark.parametrize("first", ["4,1,6", "0.5,0.5,0.2", "1,1,1"])
def test_a_row_of_payoffs_that_became_the_header_is_refused(read, first):
    with pytest.raises(ValueError, match="header=None"):
        saddle.match(read(io.StringIO(f"{first}\n2,5,0\n3,2,2")), rounds=1)


def test_no_column_of_payoffs_is_dropped_as_an_index():
    with pytest.raises(ValueError, match="from an empty row"):
        saddle.match(pd.read_csv(io.StringIO(",,\n4,1,6\n2,5,0")), rounds=1)
    levels = pd.DataFrame([[0, -1], [1, 0]], *[["level_0", "level_1"]] * 2)
    assert saddle.Game(levels).matrix.tolist() == [[0, -1], [1, 0]]


def test_the_key_of_a_pivot_is_refused_and_a_plain_table_is_not():
    bids = PAIRS.assign(row=np.repeat([1, 2, 5], 3)).pivot(
        index="row", columns="column", values="payoff"
    )
    for keyed in (bids.reset_index(), pl.from_pandas(bids.reset_index())):
        with pytest.raises(ValueError, match='the first column, "row", could name the rows'):
            saddle.match(keyed)
    for plain in (bids, pl.from_pandas(bids), pl.DataFrame({"a": [1, 2], "b": [4, 0]})):
        assert saddle.Game(plain).matrix.tolist() == plain.to_numpy().tolist()


@pytest.mark.parametrize("keys", [[10, 20, 30], [0.1, 0.2, 0.3], [1, 2, 5, 10], [-5, 0, 1, 7, 9]])
@pytest.mark.parametrize("width", [2, 3, 4])
def test_the_sorted_key_of_a_saved_pivot_is_refused_in_any_shape(keys, width):
    payoffs = np.random.default_rng(0).integers(-5, 6, (len(keys), width))
    names = ["low", "mid", "high", "top"][:width]
    path = saved(pd.DataFrame(payoffs, pd.Index(keys, name="price"), names))
    for game in (path, pd.read_csv(path)):
        with pytest.raises(ValueError, match=r"price.* could"):
            saddle.match(game, rounds=1)


def test_a_total_is_refused_in_a_table_of_any_size():
    payoffs = pd.DataFrame(np.ones((3200, 3200), np.int8))
    with pytest.raises(ValueError, match='"Total" seems to sum up'):
        saddle.match(payoffs.assign(Total=3200))


def test_a_wide_table_with_a_named_index_of_two_levels_is_read():
    index = pd.MultiIndex.from_product([["cloth", "plate"], ["plain", "waxed"]], names=["a", "b"])
    table = pd.DataFrame(np.arange(60).reshape(4, 15), index, [f"hit {i}" for i in range(15)])
    result = saddle.match(saved(table), "fixed", "fixed", rounds=1)
    assert (result.mean_payoff, result.row.labels) == (pytest.approx(29.5), [*map(str, index)])


def generate(random):
    """A table, with some of the things that people and pandas do to one."""
    rows, columns = random.integers(2, 6, 2)
    cells = random.integers(-9, 10, (rows, columns)) / random.choice([1, 8, 7])
    cells = cells.astype(random.choice(["float64", "float32", "int64"]))
    names = random.permutation(
        ["ant", "Max", "a, b", 'q"t', "é", "two words", "Low", "z9"]
    ).tolist()
    frame = pd.DataFrame(cells, names[:rows], names[-columns:])
    if random.random() < 0.3:
        size = min(rows, columns)
        wins = np.triu(random.integers(-4, 5, (size, size)), 1)
        blank = np.where(np.eye(size), np.nan, 0.5 + (wins - wins.T) / 10).round(1)
        frame = pd.DataFrame(blank, names[:size], names[:size])

    def levels(index):
        return pd.MultiIndex.from_arrays([["L", "L", *"RST" * 3][: len(index)], range(len(index))])

    changes = [
        lambda f: f.assign(Total=f.sum(axis=1, numeric_only=True)),
        lambda f: f.assign(extra=f.min(axis=1, numeric_only=True)),
        lambda f: pd.concat([f, f.mean(numeric_only=True).to_frame("Average").T]),
        lambda f: f.mask(random.random(f.shape) < 0.1),
        lambda f: f.astype(object).mask(random.random(f.shape) < 0.1, "oops"),
        lambda f: f.astype(object).mask(random.random(f.shape) < 0.1, "1/3"),
        lambda f: f.reset_index(drop=True),
        lambda f: f.assign(name=[f"row {i}" for i in range(len(f))]),
        reread,
    ]
    for change in random.choice(changes, random.integers(3), replace=False):
        frame = change(frame)
    if random.random() < 0.2:
        frame = frame.set_axis(levels(frame.index))
    return frame


def describe(path):
    done = run(SADDLE, "describe", path, status=None)
    return done.stdout + done.stderr


def outcome(game):
    """The gaps of a few rounds, which depend on every payoff; or None for a refusal."""
    with suppress(ValueError):
        return saddle.match(game, "exp3", "exp3", rounds=30, seed=1).trace["gap"].to_numpy()
    return None


@pytest.mark.parametrize("seed", range(6))
def test_a_generated_table_gives_the_same_game_or_a_refusal_on_both_roads(seed):
    random, refused = np.random.default_rng(seed), set()
    for _ in range(15):
        frame = generate(random)
        direct, through_file = outcome(frame), outcome(saved(frame))
        assert (direct is None) == (through_file is None), frame.to_csv()
        assert direct is None or direct == pytest.approx(through_file, abs=1e-6), frame.to_csv()
        refused.add(direct is None)
    assert refused == {True, False}


def test_a_table_of_payoff_pairs_is_no_list_of_games():
    pairs = [[(a, -a) for a in row] for row in TABLE.to_numpy().tolist()]
    for play in (saddle.match, lambda game: saddle.sweep(game, "fixed")):
        for game in (pairs, np.array(pairs) + 0.5):
            with pytest.raises(ValueError, match=r"np\.array\(table\)\[\.\.\., 0\]"):
                play(game)
    assert len(saddle.sweep(dict(enumerate(pairs)), "fixed", rounds=1).summary) == 3
    dilemma = np.array([[3, 0], [5, 1]])
    for game in ([[(3, 3), (0, 5)], [(5, 0), (1, 1)]], (dilemma, dilemma.T), [dilemma, -dilemma]):
        with pytest.raises(ValueError, match="could be 2 games, or both players' payoffs in one"):
            saddle.sweep(game, "fixed", rounds=1)


def test_a_key_under_a_word_beside_numbered_columns_is_refused_and_a_saved_index_is_not():
    text = "Price,10,20,30\n20,33,31,32\n10,30,31,34\n30,31,35,33\n"
    for read in (pd.read_csv, pl.read_csv):
        with pytest.raises(ValueError, match='"Price", could name the rows'):
            saddle.match(read(io.StringIO(text)))
        assert saddle.Game(read(saved(pd.DataFrame(np.eye(3))))).matrix.shape == (3, 3)


@pytest.mark.parametrize("keys", [(1, 2, 3), (0, 1, 2, 3), (10, 20, 50)])
def test_a_key_under_a_word_is_refused_alike_in_a_file_and_in_a_frame(keys):
    rows = "".join(f"{key},0,-1,{key % 3}\n" for key in keys)
    Path("game.csv").write_text(f"bid,rock,paper,scissors\n{rows}")
    for game in ("game.csv", pd.read_csv("game.csv"), pl.read_csv("game.csv")):
        with pytest.raises(ValueError, match=r"could (be|name)"):
            saddle.match(game, rounds=1)


@both_roads
@pytest.mark.parametrize(
    "text",
    [
        "id,a,b\n7,1,-2\n3,-3,4",
        "level_0,left,right\n5,1,-2\n2,-3,4\n9,1,1",
        "Price,10,20,30\n20,33,31,32\n10,30,31,34\n30,31,35,33",
        "price,low,mid,high\n-1,4,1,6\n2,2,5,0\n9,3,2,2",
    ],
)
def test_keys_beside_a_default_index_are_never_played(road, text):
    frame = pd.read_csv(io.StringIO(text))
    with pytest.raises(ValueError, match=f'"{frame.columns[0]}",? could (name|be an index)'):
        saddle.match(road(frame))


@both_roads
def test_payoffs_that_rise_beside_names_are_played(road):
    frame = pd.DataFrame([[1, 4], [2, 3], [3, 2], [4, 1]], list("abcd"), ["low", "high"])
    assert saddle.match(road(frame.reset_index()), "fixed", "fixed", rounds=1).mean_payoff == 2.5


@both_roads
def test_levels_that_are_words_are_actions(road):
    frame = pd.DataFrame([[3, -1], [-1, 1]], columns=["level_low", "level_high"])
    assert saddle.match(road(frame), "fixed", "fixed", rounds=1).mean_payoff == 0.5


def test_ordinals_are_labels():
    game = saddle.Game(pd.read_csv(io.StringIO("turn,a,b\n1st,1,-2\n2nd,-3,4")))
    assert game.matrix.tolist() == [[1, -2], [-3, 4]]
