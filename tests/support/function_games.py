"""Families of games with a function or with costs.

Each takes a seed, and returns a game and its only equilibrium, which comes from an independent
method. FITTED and HELD_OUT list them.
"""

import numpy as np
import scipy.optimize
import scipy.special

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


def box(lower, upper):
    return {"set": "box", "dimension": len(lower), "lower": lower, "upper": upper}


def planted(payoffs, sets, point, normals=(0, 0), units=(1, 1), offset=0):
    """Adds linear terms to two concave payoffs, so that `point` is the equilibrium.

    Each player's gradient there is then its normal, which must point out of its set.
    """
    tilts = []
    for seat in (0, 1):
        pair = [np.tile(each, (len(point[seat]), 1)).astype(complex) for each in point]
        pair[seat] += 1e-30j * np.eye(len(point[seat]))  # The complex-step derivative.
        tilts.append(normals[seat] - payoffs(*pair)[seat].imag / 1e-30)

    def tilted(x, y):
        terms = zip(payoffs(x, y), (x, y), tilts, units, strict=True)
        return tuple(offset + unit * (own + action @ tilt) for own, action, tilt, unit in terms)

    return saddle.Game(tilted, *sets), *point


def zero_sum(payoff):
    return lambda x, y: (payoff(x, y), -payoff(x, y))


def bilinear(seed=0):
    matrix = np.random.default_rng(seed).uniform(-1, 1, (4, 6))

    def maximin(wins):
        n, m = wins.shape
        below = np.c_[-wins.T, np.ones(m)], np.zeros(m)
        bounds = [(0, 1)] * n + [(None, None)]
        return scipy.optimize.linprog([0] * n + [-1], *below, [[1] * n + [0]], 1, bounds).x[:n]

    def payoff(x, y):
        return 1e3 * (x @ matrix * y).sum(axis=1)

    game = saddle.Game(payoff, {"dimension": 4}, {"dimension": 6})
    return game, maximin(matrix), maximin(-matrix.T)


def mixed_units(seed=0):
    """Boxes whose widths run from 1e-3 to 1e3, and payoffs of about 1e8."""
    random = np.random.default_rng(seed)
    widths = 10 ** random.uniform(-3, 3, (2, 8))
    curvatures, matrix = 10 ** random.uniform(-1, 1, (2, 8)), random.normal(size=(8, 8)) / 3

    def payoff(x, y):
        x, y = x / widths[0], y / widths[1]
        return (x @ matrix * y).sum(axis=1) - x**2 @ curvatures[0] + y**2 @ curvatures[1]

    point = widths * random.uniform(0.1, 0.9, (2, 8))
    return planted(
        zero_sum(payoff), [box(0 * each, each) for each in widths], point, units=(1e8, 1e8)
    )


def quartic(seed=0):
    """Two balls, with the row player on its boundary, and payoffs of about 1e-8."""
    random = np.random.default_rng(seed)
    matrix, (x, y) = random.normal(size=(4, 4)), random.normal(size=(2, 4))
    x, y = x / np.linalg.norm(x), y / np.linalg.norm(y) / 2

    def payoff(x, y):
        return (x @ matrix * y - x**4 - x**2 / 4 + np.cosh(y)).sum(axis=1)

    ball = {"set": "ball", "dimension": 4}
    return planted(zero_sum(payoff), (ball, ball), (x, y), (x / 2, 0), (1e-8, 1e-8))


def contest(seed=0):
    """Tullock's, where one player counts in units of 1e-4 and the other in units of 1e6."""
    first, second = np.random.default_rng(seed).uniform(1, 3, 2)

    def utilities(x, y):
        x, y = x[:, 0], y[:, 0]
        return 1e-4 * (first * x / (x + y) - x), 1e6 * (second * y / (x + y) - y)

    efforts, total = box([0.01], [3]), first * second / (first + second) ** 2
    return saddle.Game(utilities, efforts, efforts), [first * total], [second * total]


def offset(seed=0):
    """Random polytopes, and a constant that is a million times the payoffs' variation."""
    random = np.random.default_rng(seed)
    normals, matrix = random.normal(size=(2, 5, 3)), random.normal(size=(3, 3))
    point = random.uniform(-0.3, 0.3, (2, 3))
    sets = [
        {**box([-1] * 3, [1] * 3), "set": "polytope", "a_ub": a, "b_ub": a @ z + [0, 1, 1, 1, 1]}
        for a, z in zip(normals, point, strict=True)
    ]

    def payoff(x, y):
        return (x @ matrix * y - np.exp(x) + y**2).sum(axis=1)

    return planted(zero_sum(payoff), sets, point, normals[:, 0] / 2, offset=1e6)


def entropy_cost(seed=0):
    matrix = np.random.default_rng(seed).uniform(-1, 1, (6, 8))
    x, y = np.ones(6) / 6, np.ones(8) / 8
    for _ in range(5000):
        x += (scipy.special.softmax(matrix @ y / 0.1) - x) / 50
        y += (scipy.special.softmax(-x @ matrix / 0.1) - y) / 50
    assert np.allclose(x, scipy.special.softmax(matrix @ y / 0.1), atol=1e-9)
    cost = {"cost": {"entropy": 0.1}}
    return saddle.Game(matrix, cost, cost), x, y


def quadratic_cost(seed=0):
    """On boxes that are far wider than the equilibrium needs, with a loose payoff_bound."""
    random = np.random.default_rng(seed)
    matrix, (x, y) = random.normal(size=(5, 5)), random.uniform(-20, 20, (2, 5))
    sets = [
        {"set": "box", "lower": -100, "upper": 100, "cost": {"quadratic": 4, "linear": linear}}
        for linear in (matrix @ y - 4 * x, -x @ matrix - 4 * y)
    ]
    return saddle.Game(matrix, *sets, payoff_bound=1e10), x, y


def bertrand(seed=0):
    """Three products each, with linear demands. One firm counts in cents, and one in millions."""
    random = np.random.default_rng(seed)
    own = np.eye(3) * random.uniform(1, 2, (2, 3, 1)) - 0.15 * (1 - np.eye(3))
    cross, base = random.uniform(0, 0.25, (2, 3, 3)), random.uniform(8, 15, (2, 3))
    costs = random.uniform(1, 4, (2, 3))

    def profits(x, y):
        prices = x / 100, y
        return tuple(
            unit
            * ((p - costs[i]) * (base[i] - p @ own[i] + prices[1 - i] @ cross[i].T)).sum(axis=1)
            for i, (p, unit) in enumerate(zip(prices, (100, 1e-6), strict=True))
        )

    system = np.block([[2 * own[0], -cross[0]], [-cross[1], 2 * own[1]]])
    prices = np.linalg.solve(system, (base + np.einsum("sij,sj->si", own, costs)).ravel())
    game = saddle.Game(profits, box([0] * 3, [3000] * 3), box([0] * 3, [30] * 3))
    return game, 100 * prices[:3], prices[3:]


def routing(seed=0):
    """Two carriers split their loads over a network whose delays grow as the fourth power."""
    random = np.random.default_rng(seed)
    edges = [list(edge) for edge in ("sa", "sb", "ab", "at", "bt")]
    paths = np.array([[1, 0, 0, 1, 0], [0, 1, 0, 0, 1], [1, 0, 1, 0, 1]])
    free, capacity = random.uniform(1, 3, 5), random.uniform(0.8, 1.5, 5)

    def times(x, y):
        delay = free * (1 + 0.15 * ((x + y) / capacity) ** 4)
        return -(x * delay).sum(axis=1), -(y * delay).sum(axis=1)

    network = {"set": "flow", "dimension": 5, "edges": edges, "source": "s", "sink": "t"}
    return planted(times, (network, network), random.dirichlet([4] * 3, 2) @ paths, units=(60, 60))


def lagrangian(seed=0):
    """A fair allocation against the multipliers of two constraints, whose payoff is linear."""
    random = np.random.default_rng(seed)
    weights, uses = random.uniform(0.5, 2, 6), random.uniform(0, 1, (2, 6))
    x = random.dirichlet([5] * 6)

    def payoff(shares, prices):
        return np.log(shares + 0.05) @ weights - (prices * (shares @ uses.T)).sum(axis=1)

    sets = {"dimension": 6}, box([0, 0], [50, 50])
    return planted(zero_sum(payoff), sets, (x, random.uniform(5, 30, 2)), units=(1e-3, 1e-3))


def patrol(seed=0):
    """Guards with a budget, against the soft maximum of losses that lie in an ellipsoid."""
    random = np.random.default_rng(seed)
    factor = random.normal(size=(5, 5)) / 3 + np.eye(5)
    shape, y = factor @ factor.T + np.eye(5), random.normal(size=5)
    y /= np.sqrt(y @ shape @ y)
    x = np.r_[0, 0.5 + (np.full(4, 0.25) - random.dirichlet([9] * 4))]

    def payoff(cover, shift):
        loss = np.log(np.exp(-3 * cover).sum(axis=1)) + ((1 - cover) * shift).sum(axis=1)
        return -loss

    sets = (
        {"set": "budget", "dimension": 5, "total": 2},
        {"set": "ellipsoid", "dimension": 5, "shape": shape},
    )
    return planted(zero_sum(payoff), sets, (x, y), (-np.eye(5)[0] / 4, shape @ y), (1e5, 1e5), 1e7)


def commons(seed=0):
    """Two regions emit four pollutants, with benefits that saturate and a cubic damage."""
    random = np.random.default_rng(seed)
    caps, benefits = 10 ** random.uniform(0, 4, 4), random.uniform(1, 5, (2, 4))

    def welfare(x, y):
        damage = (((x + y) / caps).sum(axis=1) / 3) ** 3
        return tuple(np.sqrt(z / caps + 1e-3) @ benefits[i] - damage for i, z in enumerate((x, y)))

    limits = box(0 * caps, caps)
    return planted(welfare, (limits, limits), caps * random.uniform(0.05, 0.95, (2, 4)))


def advertising(seed=0):
    """Five markets are shared as the spending on them is, from budgets of 2e6 and of 300."""
    random = np.random.default_rng(seed)
    values, totals = random.uniform(1, 5, 5), (2e6, 300)

    def share(x, y):
        x, y = x / totals[0], y / totals[1]
        return (x / (x + y + 0.02)) @ values, (y / (x + y + 0.02)) @ values

    sets = [{"set": "budget", "dimension": 5, "total": total, "upper": total} for total in totals]
    point = [total * random.dirichlet(8 * values) for total in totals]
    return planted(share, sets, point, units=(1e7, 1e7))


def power_control(seed=0):
    """Two links pay for their power on three channels, one in watts and one in milliwatts."""
    random = np.random.default_rng(seed)
    gains, leaks = random.uniform(2, 8, (2, 3)), random.uniform(0.1, 0.6, (2, 3))

    def rates(x, y):
        powers = x, y / 1000
        return tuple(
            np.log(1 + gains[i] * powers[i] / (1 + leaks[i] * powers[1 - i])).sum(axis=1)
            for i in (0, 1)
        )

    sets = box([0] * 3, [2] * 3), box([0] * 3, [2000] * 3)
    point = random.uniform(0.2, 1.6, (2, 3)) * [[1], [1000]]
    return planted(rates, sets, point, units=(1e-6, 1e-6), offset=1e-3)


def traders(seed=0):
    """Exponential utilities and a common price impact, on a 1-norm ball and on a hull."""
    random = np.random.default_rng(seed)
    returns = random.normal(size=(12, 3))
    vertices = np.r_[np.eye(3), -np.eye(3)] + random.normal(0, 0.1, (6, 3))

    def utilities(x, y):
        return tuple(
            -np.exp(-own @ returns.T).mean(axis=1) - (own * (x + y)).sum(axis=1) / 4
            for own in (x, y)
        )

    sets = (
        {"set": "ball", "dimension": 3, "norm": 1},
        {"set": "hull", "dimension": 3, "vertices": vertices},
    )
    x = random.dirichlet([3] * 3) * [1, -1, 1]
    point = x, random.dirichlet([3] * 6) @ vertices
    return planted(utilities, sets, point, (np.sign(x) / 3, 0), (1e2, 1e2))


def linear_costs(seed=0):
    """Both players' own payoffs are linear, on balls that lie far from the origin."""
    random = np.random.default_rng(seed)
    matrix = np.linalg.qr(random.normal(size=(4, 4)))[0] * random.uniform(0.3, 1, 4)
    x, y = 10 + random.uniform(-0.4, 0.4, (2, 4))
    sets = [
        {"set": "ball", "center": 10, "cost": {"linear": linear}}
        for linear in (matrix @ y, -x @ matrix)
    ]
    return saddle.Game(matrix, *sets), x, y


# The learners were tried on the first of these while their constants were chosen. The others were
# written afterwards.
FITTED = [
    *(jamming, robust_regression, cournot, kelly, bilinear, mixed_units, quartic, contest, offset),
    *(entropy_cost, quadratic_cost, bertrand, routing, lagrangian, patrol, commons),
]
HELD_OUT = [advertising, power_control, traders, linear_costs]


class _KeepsItsSet(saddle.Learner):
    def __init__(self, setting):
        self.set = setting.action_set

    def propose(self):
        return saddle.Plan.hold(self.set.maximize(np.zeros(self.set.dimension)), 1)

    def observe(self, tally):
        pass


class Solved:
    """A game of a family, and how far a pair of actions is from its equilibrium."""

    def __init__(self, family, seed):
        self.game, *actions = family(seed)
        self.equilibrium = np.concatenate(actions)
        self.function = self.game._given if callable(self.game._given) else None
        result = saddle.match(self.game, _KeepsItsSet, _KeepsItsSet, rounds=1, progress=False)
        self.sets = result.row.learner.set, result.column.learner.set
        self.widths = [
            np.array([e @ (own.maximize(e) - own.maximize(-e)) for e in np.eye(own.dimension)])
            for own in self.sets
        ]

    def distance(self, point):
        """The largest over the coordinates, each as a share of the set's width in it."""
        return (abs(point - self.equilibrium) / np.concatenate(self.widths)).max()

    def error(self, result):
        return self.distance(np.r_[result.row.action, result.column.action])

    def variation(self):
        """The standard deviation of a payoff over random pairs; the smaller, if there are two."""
        random = np.random.default_rng(0)
        x, y = (
            random.dirichlet([0.1] * 20, 200)
            @ np.array([own.maximize(random.normal(size=own.dimension)) for _ in range(20)])
            for own in self.sets
        )
        if self.function is None:
            return (x @ self.game.matrix * y).sum(axis=1).std()
        return np.atleast_2d(self.function(x, y)).std(axis=1).min()
