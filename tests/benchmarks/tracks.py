"""The tables, figures and times of docs/benchmark.md.

    tracks.py FOLDER [TRACK...]

The figures go into FOLDER. Each track is timed with one more learner, which costs about as much as
EXP3 in NumPy and has a grid of three variants. It is then left out of the table.
"""

import sys
import tempfile
import time
from functools import partial

import matplotlib as mpl
import numpy as np

import saddle
from saddle import rules


class Exp3(saddle.VectorLearner):
    def __init__(self, setting, eta):
        self.eta, self.losses = eta, np.zeros((setting.replicas, setting.action_set.dimension))

    def propose(self):
        weights = np.exp(self.eta * (self.losses.min(axis=1, keepdims=True) - self.losses))
        self.x = weights / weights.sum(axis=1, keepdims=True)
        return saddle.VectorPlan.draw(self.x)

    def observe(self, rewards, choices):
        played = np.arange(len(choices)), choices
        self.losses[played] += (1 - rewards) / 2 / self.x[played]


class Exp3OnPoints(Exp3):
    """For any set: EXP3 among as many of its extreme points as it has coordinates."""

    def __init__(self, setting, eta):
        super().__init__(setting, eta)
        self.random = setting.random
        self.points = setting.action_set.maximize(np.eye(setting.action_set.dimension))

    def propose(self):
        below = super().propose().rows.cumsum(axis=1)
        self.drawn = (below > self.random.random((len(below), 1)) * below[:, -1:]).argmax(axis=1)
        return saddle.VectorPlan.hold(self.points[self.drawn])

    def observe(self, rewards, choices):
        super().observe(rewards, self.drawn)


def show(report):
    print("| learner | variant | solved | difference from the best (95% interval) |")
    print("| --- | --- | --- | --- |")
    for row in report.table.itertuples():
        mark = " (reconstructed)" * row.kind.startswith("reconstructed")
        variant = row.variant.removesuffix(")").replace("(", ":").partition(":")[2]
        difference = f"{row.difference:.3f} ({row.low:.3f} to {row.high:.3f})".replace("-", "−")
        cells = (f"`{row.learner}`{mark}", variant and f"`{variant}`", f"{row.solved:.3f}")
        print("|", " | ".join([*cells, difference * (row.difference != 0)]), "|")
    for learner in {"turns", "batched", "batched-sampled"} & set(report.table["learner"]):
        print(learner, report.weakest(learner).to_string(), sep="\n")


if __name__ == "__main__":
    mpl.rcParams["svg.fonttype"] = "none"
    for track in sys.argv[2:] or ("sampled", "gradient", "exact", "noisy", "function"):
        rule = {"sampled": Exp3, "gradient": rules.OptimisticWeights}.get(track, Exp3OnPoints)
        grid = [partial(rule, eta=eta) for eta in (1e-4, 1e-3, 1e-2)]
        with tempfile.TemporaryDirectory() as out:
            start = time.perf_counter()
            saddle.benchmark({"timed": grid}, track, out=out)
            print(f"\n{track}: {time.perf_counter() - start:.0f} s", flush=True)
            report = saddle.benchmark({}, track, out=out)
            report.plot().figure.savefig(f"{sys.argv[1]}/benchmark-{track}.svg")
            show(report)
