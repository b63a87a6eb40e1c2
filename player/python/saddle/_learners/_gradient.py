"""A rule that takes a gradient, which the client measures for it from scalar rewards."""

from __future__ import annotations

import abc

import numpy as np
from numpy.typing import ArrayLike, NDArray

from saddle._action_sets._kind import Array
from saddle._errors import PlanError
from saddle._learners._learner import Base, Setting

#: The rounds of one step: see Step in referee.proto.
STEP_ROUNDS = 10**9
# Curvature and rounding then each change a gradient by about this share of its size, or less.
_SHORT_PROBE = 1e-7


class _Unchosen(float):
    """The value of `probe` in a class that does not set it."""


class GradientLearner(Base):
    """The base class of a learner that observes the gradient of its reward.

    A subclass takes a `Setting` in its constructor. Saddle calls `propose` and `observe` in turn,
    once for each step, and measures the gradient from the rewards of a few probes around the point.
    The opponent must be a gradient rule too, or keep its action fixed. Give the match's length as
    `steps`.

    Attributes:
        probe: How far each probe moves from the point toward a corner of the set. It must be above
            0 and at most 1. By default it is 1 if the payoff is bilinear, and otherwise 1e-7.

    Examples:
        >>> class Watcher(saddle.GradientLearner):
        ...     def propose(self):
        ...         return [0.5, 0.5]
        ...
        ...     def observe(self, gradient):
        ...         self.gradient = gradient
        >>> result = saddle.match([[3, -1], [-2, 1]], Watcher, Watcher, steps=1, rewards="raw")
        >>> result.row.learner.gradient.round(6)  # The matrix times the column player's point.
        array([ 1. , -0.5])
    """

    probe: float = _Unchosen(1)

    @abc.abstractmethod
    def propose(self) -> ArrayLike:
        """Returns the point for this step."""

    @abc.abstractmethod
    def observe(self, gradient: NDArray[np.float64]) -> None:
        """Receives the gradient of its own reward, at the two players' points of this step."""


class VectorGradientLearner(Base):
    """A `GradientLearner` that plays many independent matches (replicas) at once.

    Each of its arrays has `setting.replicas` rows.

    Attributes:
        probe: As for `GradientLearner`. It is the same in every replica.
    """

    probe: float = _Unchosen(1)

    @abc.abstractmethod
    def propose(self) -> ArrayLike:
        """Returns each replica's point for this step, in a row of its own."""

    @abc.abstractmethod
    def observe(self, gradients: NDArray[np.float64]) -> None:
        """Receives each replica's gradient, in an array that the learner may keep."""


AnyGradientLearner = GradientLearner | VectorGradientLearner


def choose_probe(learner: AnyGradientLearner, is_bilinear: bool, is_noisy: bool) -> None:
    if is_bilinear or type(learner.probe) is not _Unchosen:
        return
    if is_noisy:
        raise ValueError(
            f"{type(learner).__name__} needs a probe of your choice, as the rewards are noisy and "
            "the payoff is not bilinear: a long probe biases the gradient, and a short one "
            "magnifies the noise. Set the class attribute, as in probe = 0.1"
        )
    object.__setattr__(learner, "probe", _SHORT_PROBE)


def read_step(learner: AnyGradientLearner, setting: Setting) -> tuple[Array, float]:
    """Its next point or points, and the weight of its probes."""
    given, weight = learner.propose(), learner.probe
    try:
        point = np.ascontiguousarray(given, np.float64)
    except (TypeError, ValueError):
        point = None
    if point is None or given is None:
        raise TypeError(f"propose() returned {type(given).__name__}, but should return a point")
    dimension = setting.action_set.dimension
    if VectorGradientLearner in type(learner).__mro__:  # isinstance is slow on an abstract class.
        if point.shape != (shape := (setting.replicas, dimension)):
            raise PlanError(
                f"the points have the shape {point.shape}, but need a row per replica: {shape}"
            )
    elif point.shape != (dimension,):
        raise PlanError(f"the point has the shape {point.shape}, and the set's is {(dimension,)}")
    if not 0 < weight <= 1:
        raise PlanError(f"probe is {weight}, but should be above 0 and at most 1")
    return point, float(weight)
