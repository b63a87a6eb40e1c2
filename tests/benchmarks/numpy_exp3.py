"""What a researcher would write: both players of examples/python-player/exp3.py in one loop.

It scores nothing.

    numpy_exp3.py MATRIX.npy ROUNDS
"""

import sys

import numpy as np


def play(matrix, rounds):
    rewards = 2 * (matrix - matrix.min()) / np.ptp(matrix) - 1
    random = np.random.default_rng(1)
    losses = [np.zeros(size) for size in matrix.shape]
    rates = [np.sqrt(np.log(size) / size) for size in matrix.shape]
    for t in range(1, rounds + 1):
        strategies, actions = [], []
        for own, rate in zip(losses, rates, strict=True):
            weights = np.exp(rate / t**0.5 * (own.min() - own))
            strategies.append(weights / weights.sum())
            actions.append(random.choice(len(own), p=strategies[-1]))
        (x, y), (i, j) = strategies, actions
        losses[0][i] += (1 - rewards[i, j]) / 2 / x[i]
        losses[1][j] += (1 + rewards[i, j]) / 2 / y[j]


if __name__ == "__main__":
    play(np.load(sys.argv[1]), int(sys.argv[2]))
