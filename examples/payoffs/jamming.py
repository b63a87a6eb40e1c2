"""A zero-sum game: a transmitter and a jammer each spread one unit of power over four channels.

The transmitter wins the capacity of the channels. The saddle point is found by water-filling: the
jammer raises the quietest channels to one level of noise, and the transmitter then fills the
channels to one level of noise and signal. That gives x = (0.4, 0.4, 0.2, 0) and
y = (0.6, 0.4, 0, 0), and the value 2 ln(11/7) + ln(11/9) = 1.10464.

    saddle match jamming.toml --payoff-command "python3 jamming.py"
"""

import numpy as np
from numpy.typing import NDArray

import saddle

NOISE = np.array([0.1, 0.3, 0.9, 1.6])


def capacity(x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each row of x, with the same row of y, is one pair of actions."""
    return np.log1p(x / (NOISE + y)).sum(axis=1)  # type: ignore[no-any-return]


if __name__ == "__main__":
    saddle.serve(capacity)
