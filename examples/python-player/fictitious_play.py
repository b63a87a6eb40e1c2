"""Fictitious play from bandit feedback, for any action set."""

import numpy as np

import saddle


class FictitiousPlay(saddle.Learner):
    def __init__(self, setting: saddle.Setting) -> None:
        self.set, self.random = setting.action_set, setting.random
        self.point = self.set.maximize(np.zeros(self.set.dimension))
        self.phase = 1

    def propose(self) -> saddle.Plan:
        """Play a small step from the point toward each of some random corners."""
        directions = self.random.normal(size=(3 * self.set.dimension, self.set.dimension))
        self.steps = np.array([self.set.maximize(d) - self.point for d in directions]) / 1000
        weights = np.full(len(self.steps), 1 / len(self.steps))
        return saddle.Plan.draw(self.point + self.steps, weights, rounds=100 * self.phase**2)

    def observe(self, tally: saddle.Tally) -> None:
        """Fit a linear utility to the rewards, and average in the best response to it."""
        played = tally.counts > 0
        utility = np.linalg.lstsq(self.point + self.steps[played], tally.means[played], 1e-9)[0]
        self.phase += 1
        self.point += (self.set.maximize(utility) - self.point) / self.phase


if __name__ == "__main__":
    saddle.main(FictitiousPlay)
