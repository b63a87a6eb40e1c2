"""The exceptions that Saddle raises."""

TYPE_CHECKING = False  # `typing` is slow to import.
if TYPE_CHECKING:
    from typing import Any


class PlayError(Exception):
    """The match could not be played to its end.

    Attributes:
        sweep: If `sweep` raised it, the `Sweep` with all that was played.
    """

    sweep: "Any" = None


class UnsupportedSetError(PlayError):
    """A learner's constructor raises this to decline the kind of action set that it was given."""


class PlanError(ValueError):
    """A learner proposed something that cannot be played. The message names the round."""


class SaddleWarning(UserWarning):
    """A caveat: a result is true, but could be taken to mean more than it does."""


class NoReplicasError(PlayError):
    """The match has replicas, and the learner is no VectorLearner."""


def unfit_answer() -> PlayError:
    return PlayError("the referee's answer does not fit the block that it follows")
