"""What a researcher would write: both players of examples/python-player/exp3.py in one loop.

It scores nothing.

    numpy_exp3.py MATRIX.npy ROUNDS
"""

import math
import sys

import numpy as np


def play(matrix, rounds):
    losses = (matrix.max() - matrix) / np.ptp(matrix)
    (n, m), uniforms = matrix.shape, np.random.default_rng(1).random((rounds, 2)).tolist()
    first, second = np.zeros(n), np.zeros(m)
    for t, (u, v) in enumerate(uniforms, 1):
        x = np.exp(math.sqrt(math.log(n) / n / t) * (first.min() - first))
        y = np.exp(math.sqrt(math.log(m) / m / t) * (second.min() - second))
        below, left = x.cumsum(), y.cumsum()
        i, j = below.searchsorted(u * below[-1]), left.searchsorted(v * left[-1])
        first[i] += losses[i, j] * below[-1] / x[i]
        second[j] += (1 - losses[i, j]) * left[-1] / y[j]


if __name__ == "__main__":
    play(np.load(sys.argv[1]), int(sys.argv[2]))
