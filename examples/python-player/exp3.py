"""EXP3, as a learner that draws a pure action and needs its reward in every round."""

import numpy as np

import saddle


class Exp3(saddle.Learner):
    def __init__(self, setting: saddle.Setting) -> None:
        if setting.action_set.kind != "simplex":
            raise saddle.UnsupportedSetError("EXP3 plays only on a simplex")
        self.size = setting.action_set.dimension
        self.pure_actions = np.eye(self.size)
        self.losses = np.zeros(self.size)
        self.rate = np.sqrt(np.log(self.size) / self.size)
        self.round = 1

    def propose(self) -> saddle.Plan:
        weights = np.exp(self.rate / self.round**0.5 * (self.losses.min() - self.losses))
        self.strategy = weights / weights.sum()
        return saddle.Plan.draw(self.pure_actions, self.strategy)

    def observe(self, tally: saddle.Tally) -> None:
        action = tally.counts.argmax()
        self.losses[action] += (1 - tally.reward_sums[action]) / 2 / self.strategy[action]
        self.round += 1


if __name__ == "__main__":
    saddle.main(Exp3)
