"""Game files: the public ones, the examples, NumPy's and pandas' own output, and the limits."""

import csv
import functools
import io
import itertools
import os
import resource
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.stats import ortho_group

from harness import (
    EXAMPLES,
    PRESET,
    SADDLE,
    SHARED,
    brackets,
    describe,
    match,
    needs_shared,
    release_only,
    run,
    trace,
)
from wire import Stream, sequence

INDEX = SHARED / "index.tsv"
PUBLIC = (
    list(csv.DictReader(INDEX.read_text().splitlines(), delimiter="\t")) if INDEX.exists() else []
)
CAUSES = {
    "not-constant-sum": "add up to",
    "imperfect-recall": "imperfect recall",
    "not-two-player": "two-player",
}


@needs_shared
@pytest.mark.parametrize("entry", PUBLIC, ids=lambda entry: entry["file"])
def test_a_public_game_brackets_its_value_or_is_refused_with_its_cause(entry):
    path = SHARED / entry["file"]
    if entry["class"] != "ok":
        assert CAUSES[entry["class"]] in run(SADDLE, "match", path, status=2).stderr
        return
    small = int(entry["rows"]) < 50
    if PRESET != "release" and int(entry["rows"]) > 10:
        pytest.skip("too long under sanitizers")
    outcome = match("out", path, "--rounds", "1e12" if small else "1e5", "--tally-from", "1e4")
    assert len(outcome["row"]["action"]) == int(entry["rows"])
    assert len(outcome["column"]["action"]) == int(entry["columns"])
    assert brackets(outcome, float(entry["value"]))


@needs_shared
@release_only
def test_kuhn_poker_is_learnt_and_its_behavior_is_labelled():
    outcome = match("out", SHARED / "kuhn_poker.efg", "--tally-from", 0, "--seed", 1)
    assert outcome["gap"] < 0.03
    # In every equilibrium the second player calls a bet with the best card, and folds the worst.
    calls = {
        entry["label"]: entry["probabilities"][entry["actions"].index("b")]
        for entry in outcome["column"]["behavior"]
    }
    assert calls["2b"] > 0.9
    assert calls["0b"] < 0.1


@needs_shared
@release_only
def test_turns_solves_every_small_public_game_within_a_million_rounds():
    for entry in PUBLIC:
        if entry["class"] == "ok" and int(entry["rows"]) <= 25:
            players = ("--row", "turns", "--column", "turns")
            outcome = match(entry["file"], SHARED / entry["file"], *players, "--rounds", "1e6")
            assert outcome["gap"] < 1e-3 * outcome["payoff_scale"], entry["file"]
            assert brackets(outcome, float(entry["value"])), entry["file"]


def value_of(matrix):
    """With positive payoffs, the least Σx with Aᵀx ≥ 1 is 1 / value."""
    lift, (rows, columns) = 1 - matrix.min(), matrix.shape
    return 1 / linprog(np.ones(rows), A_ub=-(matrix + lift).T, b_ub=-np.ones(columns)).fun - lift


def blotto_value():
    def deployments(total):
        return [d for d in itertools.product(range(total + 1), repeat=3) if sum(d) == total]

    return value_of(np.sign(np.array(deployments(4))[:, None] - deployments(3)).sum(axis=2))


VALUES = {
    "penalty.csv": 0.8,
    "lookout.toml": 2.6,
    "kuhn.efg": -1 / 18,
    "patrol.toml": -16,
    "interdiction.toml": 0.2,
    "portfolio.toml": 3,
    "blotto.toml": blotto_value(),
    "qubit.toml": (2 + 2**0.5) / 4,
}


def test_every_toml_example_has_a_value_here():
    games = [path for path in EXAMPLES.glob("*.toml") if "\nmatrix" in path.read_text()]
    # Those with costs have theirs in tests/python/test_costs.py.
    assert {path.name for path in games if "\ncost" not in path.read_text()} == {
        name for name in VALUES if name.endswith(".toml")
    }


@pytest.mark.parametrize("name", VALUES)
def test_an_example_has_the_value_that_it_states(name):
    outcome = match(
        "out", EXAMPLES / name, "--row", "turns", "--column", "turns", "--rounds", "3e5"
    )
    assert brackets(outcome, VALUES[name])
    assert outcome["mean_gap"] < 1e-4 * outcome["payoff_scale"]


@release_only
@pytest.mark.parametrize("name", VALUES)
def test_batched_solves_an_example_under_noise(name):
    """Probes cannot get much below (σ²·n / T)^(1/4) of the scale, and n is at most 15 here."""
    scale = float(describe(EXAMPLES / name).split("scale")[-1])
    options = ("--noise", 0.01 * scale, "--rounds", "1e14", "--tally-from", 0, "--seed", 1)
    outcome = match("out", EXAMPLES / name, "--row", "batched", "--column", "batched", *options)
    worst = max(row["gap"] for row in trace("out") if row["round"] >= 5e13)
    assert worst < 100 * (0.01**2 * 15 / 1e14) ** 0.25 * scale
    assert brackets(outcome, VALUES[name])


@release_only
@pytest.mark.parametrize(
    ("learner", "rounds", "gap"),
    [("oftrl", 1e13, 0.05), ("turns", 1e5, 1e-4), ("batched", 1e12, 1e-3)],
)
def test_a_matrix_game_turned_into_one_of_density_matrices_keeps_its_value(learner, rounds, gap):
    """Each seat is measured in a turned basis, whose outcomes are the matrix game's actions."""
    random = np.random.default_rng(1)
    matrix = random.uniform(-1, 1, (3, 2))
    row, column = (
        np.array([np.outer(axis, axis).ravel() for axis in ortho_group.rvs(n, random_state=random)])
        for n in matrix.shape
    )
    Path("g.toml").write_text(
        f"matrix = {(row.T @ matrix @ column).tolist()}\n"
        "row.set = 'spectraplex'\ncolumn.set = 'spectraplex'"
    )
    seats = ("--row", learner, "--column", learner)
    outcome = match("out", "g.toml", *seats, "--rounds", rounds, "--tally-from", 0, "--seed", 1)
    assert brackets(outcome, value_of(matrix))
    assert outcome["gap"] < gap


MATRIX = np.array([[3, -2, 0], [-7, 1, 100]])


def payoffs(referee, game):
    """The matrix, found by playing every pair of pure actions."""
    served = referee("--rounds", 6, game=game)
    row, column = (Stream(served.address, served.token(seat)) for seat in ("row", "column"))
    row.send(sequence(0, np.eye(2), [0, 0, 0, 1, 1, 1]))
    column.send(sequence(0, np.eye(3), [0, 1, 2, 0, 1, 2]))
    row.read()
    rewards = np.reshape(row.read().rewards.rewards, (2, 3))
    outcome = served.finish()
    return outcome["payoff_shift"] + outcome["payoff_scale"] * rewards


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["<f8", ">f8", "<f4", ">f2", "i1", ">i2", "<i4", ">i8", "<u2"])
def test_reads_what_numpy_saves(referee, kind, order):
    matrix = np.abs(MATRIX) if "u" in kind else MATRIX
    with Path("m.NPY").open("wb") as file:
        np.lib.format.write_array(
            file, np.array(matrix, kind, order=order), (1 + (order == "F"), 0)
        )
    assert payoffs(referee, "m.NPY") == pytest.approx(matrix)


@pytest.mark.parametrize(
    "save",
    [
        lambda table, path: table.to_csv(path),
        lambda table, path: table.to_csv(path, sep=";", decimal=",", encoding="utf-8-sig"),
        lambda table, path: table.to_csv(path, sep="\t", encoding="utf-16", quoting=csv.QUOTE_ALL),
        lambda table, path: Path(path).write_text(table.to_string()),
        lambda table, path: np.savetxt(path, table, header="my game"),
    ],
)
def test_reads_what_pandas_saves_also_through_a_toml_file(referee, save):
    Path("games").mkdir()
    save(pd.DataFrame(MATRIX / 4), "games/m.txt")
    Path("games/g.toml").write_text("matrix_file = 'm.txt'")
    assert payoffs(referee, "games/g.toml") == pytest.approx(MATRIX / 4)


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "saying"),
    [
        (npy(np.zeros(3)), "has 1 dimensions"),
        (npy(np.zeros((2, 2), complex)), "not an integer or a float"),
        (npy(np.array([[None]])), "not an integer or a float"),
        (npy(np.array([[0, np.nan]])), "entry [0, 1]: NaN"),
        (npy(np.zeros((2, 2)))[:-1], "takes 32 bytes, but 31"),
        (npy(np.zeros((2, 2))) * 2, "takes 32 bytes"),
        (npy(np.zeros((2, 2))).replace(b"(2, 2), }      ", b"(99999, 999), }"), "past the limit"),
    ],
    ids=range(7),
)
def test_refuses_a_bad_array(content, saying):
    Path("m.npy").write_bytes(content)
    assert saying in run(SADDLE, "describe", "m.npy", status=2).stderr


def test_describe_shows_sets_spans_shift_and_scale():
    shown = " ".join(run(SADDLE, "describe", EXAMPLES / "interdiction.toml").stdout.split())
    for part in (
        "Route interdiction",
        "flow, dimension 5, span 3",
        "port → hill",
        "shift 0.5 scale 0.5",
    ):
        assert part in shown


@release_only
def test_reads_a_dense_matrix_of_2000_by_2000():
    np.savetxt("m.csv", np.random.default_rng(1).integers(-99, 100, (2000, 2000)), "%d", ",")
    assert "2000 × 2000" in run(SADDLE, "describe", "m.csv").stdout


@release_only
@pytest.mark.parametrize("shape", ["deep", "wide"])
def test_reads_a_tree_of_a_million_nodes(shape):
    steps = [f'p "" 1 {i} "" {{ "a" "b" }} 0\n' for i in range(1, 500_001)]
    if shape == "deep":
        body = "".join(steps) + 't "" 0\n' * 500_001
    else:
        body = (
            'c "" 1 "" {'
            + ' "" 2e-6' * 500_000
            + " } 0\n"
            + "".join(step + 't "" 0 t "" 0\n' for step in steps)
        )
    Path("g.efg").write_text('EFG 2 R "" { "" "" }\n' + body)
    assert "dimension 1000001, span 500001" in run(SADDLE, "describe", "g.efg").stdout


@release_only
@pytest.mark.parametrize("name", ["huge.csv", "claims.nfg"])
def test_a_file_past_the_limits_is_refused_in_little_memory(name):
    Path("claims.nfg").write_text('NFG 1 R "" { "" "" } { 4096 4096 } 1 -1')
    Path("huge.csv").touch()
    os.truncate("huge.csv", 1 << 40)
    limit = functools.partial(resource.setrlimit, resource.RLIMIT_DATA, (32 << 20, 32 << 20))
    assert name in run(SADDLE, "describe", name, status=2, preexec_fn=limit).stderr
