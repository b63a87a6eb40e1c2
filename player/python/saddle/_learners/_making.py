"""The type of every learner, and of what makes one."""

import functools
from collections.abc import Callable

from saddle._learners._env_learner import EnvLearner
from saddle._learners._gradient import AnyGradientLearner
from saddle._learners._learner import Learner, Setting
from saddle._learners._vector import VectorLearner

AnyLearner = Learner | VectorLearner | AnyGradientLearner | EnvLearner
#: A learner's class, or anything else that makes one.
Maker = Callable[[Setting], AnyLearner]


def class_of(make_learner: Maker) -> type | None:
    """None for a function, of which only a call can tell."""
    while isinstance(make_learner, functools.partial):
        make_learner = make_learner.func
    return make_learner if isinstance(make_learner, type) else None


def make_checked(make_learner: Maker, setting: Setting) -> AnyLearner:
    learner = make_learner(setting)
    if not (hasattr(learner, "propose") or isinstance(learner, EnvLearner)):
        raise TypeError(
            f"{getattr(make_learner, '__name__', 'the function')} returned {learner!r:.60}, "
            "but should return a learner, which has propose and observe"
        )
    return learner
