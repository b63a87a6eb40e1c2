"""The best response to a quadratic cost, whatever the units, the conditioning and the rounding."""

from functools import partial

import cvxpy as cp
import numpy as np
import pytest

import saddle
from learners import Steady

SCORES = ["gap", "mean_gap", "typical_gap", "value_lower", "value_upper", "average_gap"]
SCORES += ["row_regret", "column_regret", "mean_payoff"]


class InOrder(saddle.Learner):
    def __init__(self, setting, points):
        self.points = iter(points)

    def propose(self):
        return saddle.Plan.hold(next(self.points))

    def observe(self, tally):
        pass


@pytest.mark.parametrize("unit", [1e3, 1e6])
def test_an_equilibrium_has_no_gap_in_any_units(unit):
    units = np.array([1, unit])
    row = {"set": "box", "lower": -units, "upper": units, "cost": {"quadratic": units**-2}}
    game = saddle.Game((0.5 / units)[:, None], row)  # The sum of z/2 − z²/2, for z = x / units.
    result = saddle.match(game, partial(Steady, action=units / 2), "fixed", rounds=1)
    assert (result.gap, result.value_upper) == pytest.approx((0, 0.25), abs=1e-12)
    assert result.caveat is None


def random_seat(kind, size, random):
    """A function from the coordinates' units to the seat's keys, and some points of its set."""
    root = random.normal(size=(random.integers(1, size + 2), size))
    quadratic, linear = root.T @ root, random.normal(size=size)
    if random.random() < 0.3:
        quadratic = np.diag(quadratic.diagonal() * (random.random(size) < 0.8))
    vertices, normals = random.normal(size=(2, 2 * size, size))
    shape, center = vertices.T @ vertices / size, random.normal(size=size)
    points = random.uniform(-0.1, 0.1, (4, size)) / size

    def keys(u):
        box = {"lower": -u, "upper": 2 * u}
        own = {
            "box": box,
            "polytope": box | {"a_ub": normals / u, "b_ub": np.ones(2 * size)},
            "hull": {"vertices": vertices * u},
            "ellipsoid": {"shape": shape / np.outer(u, u), "center": center * u},
            "product": {
                "factors": [
                    {"set": "box", "dimension": 1, "lower": -u[0], "upper": u[0]},
                    {"set": "box", "dimension": size - 1, "lower": -u[1:], "upper": u[1:]},
                ]
            },
        }[kind]
        cost = {"quadratic": quadratic / np.outer(u, u), "linear": linear / u}
        return {"set": kind, "cost": cost} | own

    if kind == "hull":
        points = random.dirichlet(np.ones(2 * size), 4) @ vertices
    return keys, points + center * (kind == "ellipsoid")


@pytest.mark.parametrize("kind", ["box", "polytope", "hull", "ellipsoid", "product"])
def test_rescaling_the_coordinates_changes_no_score(kind):
    random = np.random.default_rng(list(kind.encode()))
    for sizes in ((2, 3), (6, 4), (15, 9)):
        matrix = random.normal(size=sizes)
        (row, xs), (column, ys) = (random_seat(kind, size, random) for size in sizes)
        results = []
        for decades in (0, 6):
            u, v = (10 ** random.uniform(-decades, decades, size) for size in sizes)
            u[:2] = 10.0**-decades, 10.0**decades
            game = saddle.Game(matrix / np.outer(u, v), row(u), column(v))
            seats = partial(InOrder, points=xs * u), partial(InOrder, points=ys * v)
            results.append(saddle.match(game, *seats, rounds=4))
        plain, rescaled = results
        assert (plain.caveat, rescaled.caveat) == (None, None)
        assert rescaled.payoff_scale == pytest.approx(plain.payoff_scale, rel=1e-6)
        assert rescaled.trace[SCORES].to_numpy() == pytest.approx(
            plain.trace[SCORES].to_numpy(), abs=1e-8 * plain.payoff_scale, rel=0
        )


@pytest.mark.parametrize(
    ("keys", "constrain"),
    [
        ({}, lambda x: [x >= 0, cp.sum(x) == 1]),
        ({"set": "ball", "radius": 30}, lambda x: [cp.norm(x) <= 30]),
        ({"set": "box", "lower": -30, "upper": 30}, lambda x: [cp.abs(x) <= 30]),
    ],
)
def test_an_ill_conditioned_cost_has_the_best_response_that_cvxpy_finds(keys, constrain):
    random = np.random.default_rng(1)
    root = np.linalg.qr(random.normal(size=(20, 20)))[0] * np.logspace(0, -5, 20)
    gains = root @ random.normal(size=20) * 0.01
    game = saddle.Game(gains[:, None], keys | {"cost": {"quadratic": root @ root.T}})
    result = saddle.match(game, "fixed", "fixed", rounds=1)
    x = cp.Variable(20)
    problem = cp.Problem(cp.Maximize(gains @ x - cp.sum_squares(root.T @ x) / 2), constrain(x))
    best = problem.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11)
    assert result.value_upper == pytest.approx(best, abs=1e-9)
    assert result.caveat is None


@pytest.mark.parametrize("spoil", [np.float32, partial(np.round, decimals=10)])
def test_a_rounded_covariance_matrix_plays_with_the_value_of_the_exact_one(spoil):
    random = np.random.default_rng(0)
    exact = np.cov(random.normal(size=(12, 6)) * 0.2)  # Of rank 5.
    assert np.linalg.eigvalsh(spoil(exact).astype(float))[0] < -1e-11
    matrix = random.normal(size=(12, 4)) * 0.05
    x = cp.Variable(12, nonneg=True)
    payoff = cp.min(x @ matrix) - cp.quad_form(x, cp.psd_wrap(exact)) / 2
    value = cp.Problem(cp.Maximize(payoff), [cp.sum(x) == 1]).solve()
    game = saddle.Game(matrix, {"cost": {"quadratic": spoil(exact)}})
    result = saddle.match(game, "turns", "turns", rounds=2e5, seed=1)
    assert (result.value_lower, result.value_upper) == pytest.approx((value, value), abs=1e-6)


def test_a_slightly_concave_cost_has_no_understated_gap_and_says_how_large_the_error_is():
    # Along (1, −1) the cost is −1e-6·t², so the origin is the worst point of that line.
    quadratic = np.ones((2, 2)) - 1e-6 * np.eye(2)
    row = {"set": "box", "lower": -1, "upper": 1, "cost": {"quadratic": quadratic}}
    result = saddle.match(saddle.Game(np.zeros((2, 1)), row), Steady, "fixed", rounds=1)
    assert 1e-6 * (1 - 1e-6) <= result.gap <= 2e-6
    assert "too high by up to 1e-06" in result.caveat


def test_an_ellipsoid_may_be_symmetric_only_to_rounding():
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(12, 12)))[0]
    inverse = (rotation * np.logspace(0, -9, 12)) @ rotation.T
    skewed = np.float32([[2, 1 + 1e-7], [1, 2]])
    for shape in (np.linalg.inv(inverse), skewed):
        assert np.abs(shape - shape.T).max() > 0
        game = saddle.Game(np.eye(len(shape))[:, :1], {"set": "ellipsoid", "shape": shape})
        reach = np.sqrt(np.linalg.inv((shape + shape.T).astype(float) / 2)[0, 0])
        result = saddle.match(game, "fixed", "fixed", rounds=1)
        assert result.value_upper == pytest.approx(reach, rel=1e-6)
