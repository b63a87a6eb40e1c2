"""The baselines of the benchmark's gradient track: short rules that are meant to be copied.

Each plays many seeds at once, so its arrays have a row for each replica. All start from the point
of their set that is nearest to the origin, which on a simplex is the uniform strategy.
"""

import numpy as np

from saddle._action_sets._kind import Array
from saddle._learners._gradient import VectorGradientLearner
from saddle._learners._learner import Setting


def _zeros(setting: Setting) -> Array:
    return np.zeros((setting.replicas, setting.action_set.dimension))


class OptimisticAscent(VectorGradientLearner):
    """Optimistic gradient ascent in Popov's form: x̂ ← P(x̂ + η·g), and it plays P(x̂ + η·g)."""

    def __init__(self, setting: Setting, eta: float = 0.1) -> None:
        self.project, self.eta = setting.action_set.project, eta
        self.x = self.base = self.project(_zeros(setting))

    def propose(self) -> Array:
        return self.x

    def observe(self, gradients: Array) -> None:
        self.base = self.project(self.base + self.eta * gradients)
        self.x = self.project(self.base + self.eta * gradients)


class OptimisticWeights(VectorGradientLearner):
    """Optimistic multiplicative weights: x ∝ exp(η·(Σg + g)), which counts the last g twice."""

    def __init__(self, setting: Setting, eta: float = 0.1) -> None:
        self.eta = eta
        self.total = self.last = _zeros(setting)

    def propose(self) -> Array:
        scores = self.eta * (self.total + self.last)
        weights: Array = np.exp(scores - scores.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        return weights

    def observe(self, gradients: Array) -> None:
        self.total, self.last = self.total + gradients, gradients


class AnchoredAscent(VectorGradientLearner):
    """Gradient ascent with a pull toward an anchor: x ← P(x + η·(g − μ·(x − anchor))).

    The pull makes the game strongly monotone, so the step η = 1 / (μ·k + 2/μ) averages the noise
    away, where k counts the steps since the anchor moved. After every `period` steps the anchor
    moves to x, which shrinks the bias. This is the scheme of Abe, Ariu, Sakamoto and Iwasaki's
    adaptively perturbed mirror descent, reconstructed, with Saddle's constants.
    """

    def __init__(self, setting: Setting, mu: float = 0.1) -> None:
        self.project, self.mu = setting.action_set.project, mu
        self.period = round((setting.steps or 10_000) ** 0.8)
        self.x = self.anchor = self.project(_zeros(setting))
        self.age = 0

    def propose(self) -> Array:
        return self.x

    def observe(self, gradients: Array) -> None:
        eta = 1 / (self.mu * self.age + 2 / self.mu)
        self.x = self.project(self.x + eta * (gradients - self.mu * (self.x - self.anchor)))
        self.age += 1
        if self.age == self.period:
            self.anchor, self.age = self.x, 0
