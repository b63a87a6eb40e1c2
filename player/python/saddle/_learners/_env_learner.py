"""A learner that owns its loop, and sees its seat as an environment of Gymnasium."""

from __future__ import annotations

import abc
from typing import TYPE_CHECKING, Any

from saddle._learners._learner import Base

if TYPE_CHECKING:
    import gymnasium


class EnvLearner(Base):
    """A learner for code that runs its own loop, such as a Gymnasium agent or a SciPy optimiser.

    A subclass takes a `Setting` in its constructor, as every learner does, and implements `run`. It
    needs the package `gymnasium`.

    Examples:
        >>> class Greedy(saddle.EnvLearner):
        ...     def run(self, env):
        ...         rewards = [env.step(action)[1] for action in range(env.action_space.n)]
        ...         env.step(np.argmax(rewards))  # This is repeated until the match ends.
        >>> saddle.match([[1, 1], [2, 2]], Greedy, "fixed", rounds=1000).row.action
        array([0., 1.])
    """

    @abc.abstractmethod
    def run(self, env: gymnasium.Env[Any, Any]) -> None:
        """Plays the match. Each call of `env.step(action)` plays one round, and returns its reward.

        On a simplex the action space is `Discrete`, and an action is the index of a vertex. On any
        other set it is the set's bounding `Box`, and an action is projected on the set. The
        observation is always 0, and an episode never ends.

        When the match ends, `step` raises an exception that unwinds this method. Like
        `GeneratorExit`, it is not caught by `except Exception`. If this method returns earlier, its
        last action is played for the rest of the match.
        """
