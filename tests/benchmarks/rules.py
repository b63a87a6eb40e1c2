"""Learning rules over arrays of seeds, which both sides of experiments.py play."""

import numpy as np

import saddle


class OnePoint(saddle.VectorLearner):
    """Flaxman, Kalai and McMahan (2005), on a set that holds the ball of radius 1/2."""

    def __init__(self, setting):
        self.set, self.random, self.round = setting.action_set, setting.random, 1
        self.x = np.zeros((setting.replicas, self.set.dimension))

    def project(self, x):
        return self.set.project(x)

    def propose(self):
        u = self.random.standard_normal(self.x.shape)
        self.u = u / np.linalg.norm(u, axis=1, keepdims=True)
        self.delta = 0.5 * self.round**-0.25
        return saddle.VectorPlan.hold((1 - self.delta) * self.x + self.delta / 2 * self.u)

    def observe(self, rewards, choices):
        step = 0.1 * self.round**-0.75 * self.set.dimension / self.delta
        self.x = self.project(self.x + step * rewards[:, None] * self.u)
        self.round += 1


class OnePointOnBall(OnePoint):
    def project(self, x):
        return x / np.maximum(1, np.linalg.norm(x, axis=1, keepdims=True))


class OptimisticWeights(saddle.VectorGradientLearner):
    def __init__(self, setting):
        self.total = setting.random.normal(size=(setting.replicas, setting.action_set.dimension))
        self.last = 0

    def propose(self):
        scores = 0.02 * (self.total + self.last)
        weights = np.exp(scores - scores.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True)

    def observe(self, gradients):
        self.total, self.last = self.total + gradients, gradients


class OptimisticAscent(saddle.VectorGradientLearner):
    def __init__(self, setting):
        self.set = setting.action_set
        start = setting.random.uniform(-1, 1, (setting.replicas, self.set.dimension))
        self.x, self.last = self.project(start), 0

    def project(self, x):
        return self.set.project(x)

    def propose(self):
        return self.x

    def observe(self, gradients):
        self.x, self.last = self.project(self.x + 0.02 * (2 * gradients - self.last)), gradients


class OptimisticAscentOnBox(OptimisticAscent):
    probe = 1e-6

    def project(self, x):
        return x.clip(-1, 1)


class OptimisticAscentOnBall(OptimisticAscent):
    project = OnePointOnBall.project


class OptimisticAscentWithEntropy(OptimisticWeights):
    probe = 1e-6
