"""A general-sum game: two firms choose quantities x and y, and sell them at the price 1 - x - y.

A unit costs the first firm 0.1 and the second 0.4. Each firm's best response is half of 1 less its
cost and the other's quantity, so the Nash equilibrium is x = 0.4 and y = 0.1, with the profits 0.16
and 0.01.

    saddle match cournot.toml --payoff-command "python3 cournot.py"
"""

import numpy as np
from numpy.typing import NDArray

import saddle

Array = NDArray[np.float64]


def profits(x: Array, y: Array) -> tuple[Array, Array]:
    """Each row of x, with the same row of y, is one pair of actions."""
    price = 1 - x - y
    return (x * (price - 0.1)).sum(axis=1), (y * (price - 0.4)).sum(axis=1)


if __name__ == "__main__":
    saddle.serve(profits)
