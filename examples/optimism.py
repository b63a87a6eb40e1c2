"""Multiplicative weights circles an equilibrium, and its optimistic form converges.

python examples/optimism.py optimism.svg
"""

import sys
from functools import partial

import numpy as np
from numpy.typing import NDArray

import saddle

GAME = np.array([[0, -1, 2], [1, 0, -1], [-2, 1, 0]]) / 2
EQUILIBRIUM = np.array([0.25, 0.5, 0.25])  # For both seats. Only the record uses it.


class Weights(saddle.GradientLearner):
    """x ∝ exp(eta·(the sum of all gradients + optimism·the last one))."""

    def __init__(self, setting: saddle.Setting, eta: float, optimism: float) -> None:
        self.setting, self.eta, self.optimism = setting, eta, optimism
        self.total = self.last = np.zeros(setting.action_set.dimension)

    def propose(self) -> NDArray[np.float64]:
        scores = self.eta * (self.total + self.optimism * self.last)
        x: NDArray[np.float64] = np.exp(scores - scores.max())
        x /= x.sum()
        self.setting.record(KL=EQUILIBRIUM @ np.log(EQUILIBRIUM / x))
        return x

    def observe(self, gradient: NDArray[np.float64]) -> None:
        self.total, self.last = self.total + gradient, gradient


learners = {
    "plain": partial(Weights, eta=0.2, optimism=0),
    "optimistic": partial(Weights, eta=0.2, optimism=1),
}
sweep = saddle.sweep({"Biased rock-paper-scissors": GAME}, learners, steps=5000, rewards="raw")
axes = sweep.plot("KL", seat="row")
inset = axes.inset_axes(
    (0.16, 0.14, 0.36, 0.48), xlabel="rock", ylabel="paper", xticks=[], yticks=[]
)
for folder in sweep.summary["folder"]:
    path = saddle.load(sweep.folder / folder).path.query("step <= 600")
    inset.plot(path["row_0"], path["row_1"], linewidth=0.7)
axes.figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "optimism.svg")
