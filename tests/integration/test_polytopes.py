"""A polytope is the same set in any units, in C++ and in Python."""

import os
import resource
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

import saddle
from harness import (
    INPUTS,
    PENALTY,
    PYTHON_EXAMPLE,
    ROOT,
    SADDLE,
    TURNS,
    match,
    python,
    release_only,
    run,
)
from saddle._action_sets._kinds import make_kind
from saddle.v1 import action_set_pb2 as pb


def random_polytope(seed):
    """Vertices, and their facets from Qhull, with each coordinate and facet in units of its own."""
    random = np.random.default_rng(seed)
    dimension = random.integers(2, 6)
    points = random.normal(size=(dimension + 4, dimension)) + random.normal(size=dimension)
    facets = ConvexHull(points).equations
    units = 10 ** random.uniform(-12, 12, dimension)
    units[:2] = 1e-12, 1e12
    facets *= 10 ** random.uniform(-12, 12, (len(facets), 1))
    return points * units, facets[:, :-1] / units, -facets[:, -1], units


@pytest.mark.parametrize("seed", range(25))
def test_both_python_oracles_find_the_best_vertex(seed):
    vertices, normals, levels, units = random_polytope(seed)
    far = np.full(len(units), [np.inf, 1e30][seed % 2])
    rows = [pb.Vector(values=row) for row in normals]
    polytope = pb.Polytope(a_ub=rows, b_ub=levels, lower=-far, upper=far)
    description = pb.ActionSet(dimension=len(units), polytope=polytope)
    oracles = saddle.ActionSet(description), make_kind(description)
    for direction in np.random.default_rng(seed).normal(size=(5, len(units))) / units:
        best = vertices[(vertices @ direction).argmax()]
        for oracle in oracles:
            assert oracle.maximize(direction) / units == pytest.approx(best / units, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_match_on_a_polytope_has_the_value_of_one_on_its_hull(seed):
    vertices, normals, levels, units = random_polytope(seed)
    plain = np.random.default_rng(seed).normal(size=(len(units), 3))
    outcomes = []
    for name, keys in {
        "polytope": f"a_ub = {normals.tolist()}\nb_ub = {levels.tolist()}",
        "hull": f"vertices = {vertices.tolist()}",
    }.items():
        matrix = (plain / units[:, np.newaxis]).tolist()
        Path(f"{name}.toml").write_text(f"matrix = {matrix}\n[row]\nset = '{name}'\n{keys}")
        outcomes.append(match(name, f"{name}.toml", *TURNS, "--rounds", "2e4"))
    # The value is the most that a mixture of the vertices guarantees.
    payoffs, count = vertices / units @ plain, len(vertices)
    best = linprog(
        np.r_[np.zeros(count), -1],
        A_ub=np.c_[-payoffs.T, np.ones(3)],
        b_ub=np.zeros(3),
        A_eq=[np.r_[np.ones(count), 0]],
        b_eq=[1],
        bounds=[(0, 1)] * count + [(None, None)],
    )
    for outcome in outcomes:
        assert outcome["value_lower"] == pytest.approx(-best.fun, abs=1e-4)
        assert outcome["value_upper"] == pytest.approx(-best.fun, abs=1e-4)
    example = ("--row-command", python(PYTHON_EXAMPLE), "--rounds", 2000)
    assert match("example", "polytope.toml", *example)["status"] == "finished"


def test_the_python_example_plays_a_polytope_with_tiny_rows(python_client):
    Path("g.toml").write_text(
        "matrix = [[1, 0], [0, 1]]\n[row]\nset = 'polytope'\n"
        "a_ub = [[1e-9, 1e-9]]\nb_ub = [1e-9]\nlower = 0\nupper = 1"
    )
    options = ("--row-command", python(PYTHON_EXAMPLE), "--rounds", "1e4")
    assert match("out", "g.toml", *options)["status"] == "finished"


@release_only
@pytest.mark.parametrize(
    "arguments", [["--version"], ["describe", PENALTY], ["describe", INPUTS / "mixed_units.toml"]]
)
def test_openblas_costs_no_command_its_threads_or_their_memory(arguments):
    found = list(ROOT.glob("build/tools/libopenblas0-pthread/usr/lib/*/openblas-pthread"))
    if not found:
        pytest.skip("scripts/test unpacks OpenBLAS where there is apt")

    def limit():  # Each of its threads would try for ever to get a buffer larger than this.
        resource.setrlimit(resource.RLIMIT_DATA, (32 << 20, 32 << 20))

    variables = os.environ | {"LD_LIBRARY_PATH": str(found[0]), "LD_DEBUG": "files"}
    loaded = run(SADDLE, *arguments, env=variables, preexec_fn=limit, timeout=20).stderr
    assert ("openblas" in loaded) == (INPUTS / "mixed_units.toml" in arguments)
