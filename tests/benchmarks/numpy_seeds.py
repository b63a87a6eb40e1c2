"""What a researcher would write: examples/python-player/many_seeds.py, both seats in one loop.

It scores nothing.

    numpy_seeds.py MATRIX.npy ROUNDS SEEDS
"""

import sys

import numpy as np


def play(matrix, rounds, seeds):
    losses = (matrix.max() - matrix) / np.ptp(matrix)
    random, replicas = np.random.default_rng(1), np.arange(seeds)
    first, second = (np.zeros((seeds, size)) for size in matrix.shape)
    rates = [np.sqrt(np.log(size) / size) for size in matrix.shape]

    def draw(own, rate):
        weights = np.exp(rate * (own.min(axis=1, keepdims=True) - own))
        below = weights.cumsum(axis=1)
        totals = below[:, -1]
        actions = (below > (random.random(seeds) * totals)[:, None]).argmax(axis=1)
        return actions, weights[replicas, actions] / totals

    for t in range(1, rounds + 1):
        i, x = draw(first, rates[0] / t**0.5)
        j, y = draw(second, rates[1] / t**0.5)
        loss = losses[i, j]
        first[replicas, i] += loss / x
        second[replicas, j] += (1 - loss) / y


if __name__ == "__main__":
    play(np.load(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
