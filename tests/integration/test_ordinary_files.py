"""Game files as people really write them. The values are from linear programs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harness import INPUTS, SADDLE, TURNS, brackets, describe, match, result, run


@pytest.mark.parametrize(
    ("name", "value", "note"),
    [
        ("blank_diagonal.csv", 0.5, None),
        ("percentages.csv", 0.5, None),
        ("numbered.csv", 2.5, None),
        ("pasted_array.txt", 1, None),
        ("rounded_shares.nfg", 0.375000045, "only to the digits printed"),
        ("tiny_polytope.toml", 0.5, None),
        ("mixed_units.toml", 0.5, None),
    ],
)
def test_an_ordinary_file_has_its_value(name, value, note):
    done = run(SADDLE, "match", INPUTS / name, *TURNS, "--rounds", "1e4", "--out", "out")
    assert result("out")["value_lower"] == pytest.approx(value, abs=1e-5)
    assert result("out")["value_upper"] == pytest.approx(value, abs=1e-5)
    assert note in done.stderr if note else "note" not in done.stderr


@pytest.mark.parametrize(
    ("name", "saying"),
    [
        ("row_minimum.csv", 'row_minimum.csv:1: the column "Row Minimum" seems to sum up'),
        ("one_row_per_pair.csv", 'pivot(index="player", columns="opponent", values="win rate")'),
    ],
)
def test_a_table_that_is_no_game_is_refused_with_its_remedy(name, saying):
    assert saying in describe(INPUTS / name, status=2)


def test_the_advice_to_pivot_gives_a_file_that_plays():
    advice = describe(INPUTS / "one_row_per_pair.csv", status=2).split("in pandas, ")[1]
    eval(advice, {"table": pd.read_csv(INPUTS / "one_row_per_pair.csv")})
    assert brackets(match("out", "matrix.csv", *TURNS, "--rounds", "1e4"), 0.5)


def test_the_margins_that_pandas_adds_are_refused():
    pairs = pd.DataFrame({"a": list("xxyy"), "b": list("uvuv"), "payoff": [4, 1, 2, 3.5]})
    pairs.pivot_table("payoff", "a", "b", margins=True).to_csv("m.csv")
    assert 'the column "All" seems to sum up' in describe("m.csv", status=2)


@pytest.mark.parametrize(
    "show", [str, repr, lambda a: str(a.tolist()), lambda a: str([list(r) for r in a])]
)
@pytest.mark.parametrize("kind", [np.float32, np.float64, np.int64])
def test_an_array_is_read_as_numpy_and_python_print_it(show, kind):
    matrix = (np.random.default_rng(1).integers(-400, 400, (3, 30)) / 4).astype(kind)
    Path("m.txt").write_text(show(matrix))
    np.save("m.npy", matrix)
    traces = []
    for name in ("m.txt", "m.npy"):
        match(name[2:], name, "--rounds", 100, "--seed", 1)
        traces.append(Path(name[2:], "trace.csv").read_text())
    assert traces[0] == traces[1]


def test_a_result_says_when_one_outlying_payoff_makes_it_mean_little():
    done = run(SADDLE, "match", INPUTS / "huge_penalty.csv", "--rounds", 1000, "--out", "out")
    for words in (done.stderr, result("out")["caveat"], describe(INPUTS / "huge_penalty.csv")):
        assert "outlying payoffs set the scale" in words
    assert match("plain", INPUTS / "numbered.csv", "--rounds", 1000)["caveat"] is None


def test_a_shift_that_is_only_rounding_is_zero():
    Path("g.toml").write_text(
        "matrix = [[0.8, -1.4], [2.9, -2.9]]\n[row]\nset = 'budget'\ntotal = 1"
    )
    assert "shift 0 " in " ".join(describe("g.toml").split())
