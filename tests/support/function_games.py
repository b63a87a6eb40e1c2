"""Games that are given by a function, each with its equilibrium from an independent method."""

import numpy as np
import scipy.optimize

import saddle

UNIT_BOX = {"set": "box", "dimension": 3, "lower": 0, "upper": 1}


def water_filling(floors):
    """One unit, spread so that the lowest floors are raised to one level."""
    level = scipy.optimize.brentq(lambda v: np.maximum(v - floors, 0).sum() - 1, 0, 99, xtol=1e-14)
    return np.maximum(level - floors, 0)


def jamming(seed=0):
    noise = np.random.default_rng(seed).uniform(0.1, 1, 6)

    def capacity(x, y):
        return np.log1p(x / (noise + y)).sum(axis=1)

    y = water_filling(noise)
    game = saddle.Game(capacity, {"dimension": 6}, {"dimension": 6}, payoff_bound=4)
    return game, water_filling(noise + y), y


def robust_regression(seed=0):
    """An adversary weights ten examples, and a classifier in a ball has the logistic loss."""
    import cvxpy  # noqa: PLC0415 - it is slow to import

    examples = np.random.default_rng(seed).normal(0.6, 0.5, (10, 5))

    def loss(x, y):
        return (x * np.logaddexp(0, -y @ examples.T)).sum(axis=1)

    y, worst = cvxpy.Variable(5), cvxpy.Variable()
    losses = cvxpy.logistic(-examples @ y) <= worst
    cvxpy.Problem(cvxpy.Minimize(worst), [losses, cvxpy.norm(y) <= 1]).solve()
    game = saddle.Game(loss, {"dimension": 10}, {"set": "ball", "dimension": 5}, payoff_bound=4)
    return game, losses.dual_value, y.value


def cournot(seed=0):
    first, second = np.random.default_rng(seed).uniform(0, 0.3, (2, 3))

    def profits(x, y):
        price = 1 - x - y
        return (x * (price - first)).sum(axis=1), (y * (price - second)).sum(axis=1)

    game = saddle.Game(profits, UNIT_BOX, UNIT_BOX, payoff_bound=4)
    return game, (1 - 2 * first + second) / 3, (1 - 2 * second + first) / 3


def kelly(seed=0):
    """Each bidder has one unit to spend on three resources, which are shared as the bids are."""
    random = np.random.default_rng(seed)
    values, reserve = random.uniform(0.8, 2.5, (2, 3)), random.uniform(0.1, 0.3, 3)

    def utilities(x, y):
        total = reserve + x + y
        return tuple(
            (bid * (v / total - 1)).sum(axis=1) for bid, v in zip((x, y), values, strict=True)
        )

    def best_response(value, others):
        def bids(price):
            return np.maximum(np.sqrt(value * others / price) - others, 0)

        if bids(1).sum() <= 1:
            return bids(1)
        return bids(scipy.optimize.brentq(lambda price: bids(price).sum() - 1, 1, 99, xtol=1e-14))

    x = y = np.zeros(3)
    for _ in range(200):
        x = best_response(values[0], reserve + y)
        y = best_response(values[1], reserve + x)
    assert np.allclose(x, best_response(values[0], reserve + y), atol=1e-12)
    budget = {"set": "polytope", "dimension": 3, "lower": 0, "a_ub": [[1, 1, 1]], "b_ub": 1}
    return saddle.Game(utilities, budget, budget, payoff_bound=4), x, y
