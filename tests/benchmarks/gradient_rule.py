"""Optimistic multiplicative weights, through Saddle or as one NumPy loop that scores nothing.

gradient_rule.py saddle|numpy MATRIX.npy STEPS
"""

import sys

import numpy as np

ETA = 0.1


def strategy(total, last):
    scores = ETA * (total + last)
    weights = np.exp(scores - scores.max())
    return weights / weights.sum()


def in_numpy(matrix, steps):
    row_total = row_last = np.zeros(matrix.shape[0])
    column_total = column_last = np.zeros(matrix.shape[1])
    losses = -matrix.T
    for _ in range(steps):
        x, y = strategy(row_total, row_last), strategy(column_total, column_last)
        row_last, column_last = matrix @ y, losses @ x
        row_total, column_total = row_total + row_last, column_total + column_last


def in_saddle(matrix, steps):
    import saddle  # noqa: PLC0415 - the other side should not pay for it

    class Optimistic(saddle.GradientLearner):
        def __init__(self, setting):
            self.total = self.last = np.zeros(setting.action_set.dimension)

        def propose(self):
            return strategy(self.total, self.last)

        def observe(self, gradient):
            self.total, self.last = self.total + gradient, gradient

    saddle.match(matrix, Optimistic, Optimistic, steps=steps, rewards="raw")


if __name__ == "__main__":
    play = {"saddle": in_saddle, "numpy": in_numpy}[sys.argv[1]]
    play(np.load(sys.argv[2]), int(sys.argv[3]))
