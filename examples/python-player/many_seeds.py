"""EXP3 for many seeds at once. Each array has a row per replica."""

import numpy as np
from numpy.typing import NDArray

import saddle


class Exp3(saddle.VectorLearner):
    def __init__(self, setting: saddle.Setting) -> None:
        size = setting.action_set.dimension
        self.replicas = np.arange(setting.replicas)
        self.losses = np.zeros((setting.replicas, size))
        self.rate = np.sqrt(np.log(size) / size)
        self.round = 1

    def propose(self) -> saddle.VectorPlan:
        lead = self.losses.min(axis=1, keepdims=True) - self.losses
        weights = np.exp(self.rate / self.round**0.5 * lead)
        self.strategies = weights / weights.sum(axis=1, keepdims=True)
        return saddle.VectorPlan.draw(self.strategies)

    def observe(self, rewards: NDArray[np.float64], choices: NDArray[np.int64] | None) -> None:
        played = self.replicas, choices
        self.losses[played] += (1 - rewards) / 2 / self.strategies[played]
        self.round += 1


if __name__ == "__main__":
    saddle.main(Exp3)
