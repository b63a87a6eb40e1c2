"""How the built-in learners fare on games that are given by a function, for docs/learners.md.

A cell has the median over five games of a kind: of the worst mean_gap in the later half of the
rounds, and of the slope of its logarithm from the first length to the last.
"""

import numpy as np

import saddle
from function_games import cournot, jamming, kelly, robust_regression

KINDS = jamming, robust_regression, cournot, kelly
LONG = 1e10, 1e14
ROWS = [
    ("batched", 0, LONG),
    ("batched", 0.1, LONG),
    ("batched-sampled", 0, LONG),
    ("oftrl", 0, LONG),
    ("turns", 0, (1e3, 1e5)),
    ("one-point", 0, (3e2, 3e4)),
    ("barrier", 0, (3e2, 3e4)),
]


def measure(kind, learner, noise, lengths):
    games = [kind(seed)[0] for seed in range(1, 6)]
    options = {"rounds": lengths[1], "noise": noise, "tally_from": 0}
    traces = saddle.sweep(games, learner, progress=False, **options).traces
    first, last = (
        traces[traces["round"].between(rounds / 2, rounds)].groupby("game").mean_gap.max()
        for rounds in lengths
    )
    slopes = np.log(last / first) / np.log(lengths[1] / lengths[0])
    return f"{last.median():.2g}, {slopes.median():+.2f}"


if __name__ == "__main__":
    print("| learner | noise | rounds |", " | ".join(kind.__name__ for kind in KINDS), "|")
    for row in ROWS:
        cells = [*map(str, row), *(measure(kind, *row) for kind in KINDS)]
        print("|", " | ".join(cells), "|", flush=True)
