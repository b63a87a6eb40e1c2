"""A rule that takes a gradient, which the client measures for it from scalar rewards."""

import abc

import numpy as np
from numpy.typing import ArrayLike

from saddle._action_sets._kind import Array
from saddle._errors import PlanError
from saddle._learners._learner import Setting

#: The rounds of one step: see Step in referee.proto.
STEP_ROUNDS = 10**9


class GradientLearner(abc.ABC):
    """A learning rule with full information. The two calls alternate, once a step."""

    #: How far each probe goes from the point toward a corner of the set: above 0, and at most 1.
    probe: float = 1.0

    @abc.abstractmethod
    def propose(self) -> ArrayLike:
        """This step's point."""

    @abc.abstractmethod
    def observe(self, gradient: Array) -> None:
        """The gradient of its own reward, at both seats' points of this step."""


class VectorGradientLearner(abc.ABC):
    """A `GradientLearner` for `setting.replicas` independent matches, with a row for each."""

    #: As for `GradientLearner`, and the same in every replica.
    probe: float = 1.0

    @abc.abstractmethod
    def propose(self) -> ArrayLike:
        """Each replica's point of this step."""

    @abc.abstractmethod
    def observe(self, gradients: Array) -> None:
        """Each replica's gradient, in an array to keep."""


AnyGradientLearner = GradientLearner | VectorGradientLearner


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
