class PlayError(Exception):
    """The match could not be played to its end."""


class UnsupportedSetError(PlayError):
    """Raised while a learner is made, to decline the kind of set that it was given."""


class PlanError(ValueError):
    """A plan that cannot be played. The client adds the round."""


class NoReplicasError(PlayError):
    """The match has replicas, and the learner is no VectorLearner."""


def unfit_answer() -> PlayError:
    return PlayError("the referee's answer does not fit the block that it follows")
