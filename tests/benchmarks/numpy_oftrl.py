"""What a researcher would write: both players of `oftrl` in one process, on a matrix game.

Each phase is sampled in bulk, every action played is scored, and a phase costs n·m.

    numpy_oftrl.py MATRIX.npy ROUNDS

Prints the seconds that the play took, and the last phase's worst gap.
"""

import math
import sys
import time

import numpy as np


def project(point):
    ordered = np.sort(point)[::-1]
    return np.maximum(point - ((ordered.cumsum() - 1) / np.arange(1, len(point) + 1)).max(), 0)


class Player:
    def __init__(self, size):
        self.size = size
        self.average = np.full(size, 1 / size)
        self.cumulative = np.zeros(size)
        self.weights = np.r_[0.5, np.full(size, 0.5 / size)]

    def update(self, phase, counts, sums):
        cumulative = np.zeros(self.size)
        if phase**3 >= 32 * self.size**2 and counts.all():
            means = sums / counts
            cumulative = phase * ((means[1:] - means[0]) * phase**2 + means[0])
        iterate = project((2 * cumulative - self.cumulative) / (6 * self.size))
        self.cumulative = cumulative
        self.average += (iterate - self.average) / (phase + 1)


def play(matrix, rounds):
    scale = np.ptp(matrix) / 2
    matrix = (matrix - matrix.min()) / scale - 1
    row, column = Player(matrix.shape[0]), Player(matrix.shape[1])
    joint = np.outer(row.weights, column.weights).ravel()
    random = np.random.default_rng(1)
    table = np.empty((row.size + 1, column.size + 1))
    phase = 0
    while rounds > 0:
        phase += 1
        mixing = phase**-2
        length = min(rounds, math.ceil(math.log(8 * phase**2 / 0.05) * phase**3))
        rounds -= length
        down, across = row.average @ matrix, matrix @ column.average
        row_probes = (1 - mixing) * down + mixing * matrix
        column_probes = (1 - mixing) * across[:, None] + mixing * matrix
        table[0, 0] = down @ column.average
        table[1:, 0] = (1 - mixing) * table[0, 0] + mixing * across
        table[0, 1:] = (1 - mixing) * table[0, 0] + mixing * down
        table[1:, 1:] = (1 - mixing) * table[1:, :1] + mixing * row_probes
        gap = max(across.max(), column_probes.max()) - min(down.min(), row_probes.min())
        counts = random.multinomial(length, joint).reshape(table.shape)
        paid = counts * table
        row.update(phase, counts.sum(axis=1), paid.sum(axis=1))
        column.update(phase, counts.sum(axis=0), -paid.sum(axis=0))
    return scale * gap


if __name__ == "__main__":
    start = time.perf_counter()
    last_gap = play(np.load(sys.argv[1]), int(float(sys.argv[2])))
    print(time.perf_counter() - start, last_gap)
