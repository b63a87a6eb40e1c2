"""Plays an EnvLearner as an ordinary Learner.

Both the client and the agent want to own the loop. So the agent runs in a greenlet: a coroutine on
the same thread, which `step` suspends until the client has the round's reward.
"""

import contextvars
from collections.abc import Callable
from typing import Any

import numpy as np

from saddle._action_sets._action_set import ActionSet
from saddle._action_sets._kind import Array, unit_vector
from saddle._errors import PlanError
from saddle._learners._env_learner import EnvLearner
from saddle._learners._learner import Learner, Plan, Setting, Tally

try:
    import gymnasium
    from greenlet import GreenletExit, getcurrent, greenlet
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"saddle.EnvLearner needs {error.name}; run `pip install {error.name}`", name=error.name
    ) from None


def _bounding_box(own: ActionSet) -> gymnasium.spaces.Box:
    """It has some width in every coordinate, as agents divide by that."""
    if own.kind == "tree":
        return gymnasium.spaces.Box(0, 1, (own.dimension,), np.float64)
    low, high = (
        np.array(
            [own.maximize(sign * unit_vector(own.dimension, i))[i] for i in range(own.dimension)]
        )
        for sign in (-1, 1)
    )
    margin = np.where(high - low > 1e-9 * np.abs(high), 0, np.maximum(np.abs(high), 1) / 2)
    return gymnasium.spaces.Box(low - margin, high + margin, dtype=np.float64)


def _match_is_over(_: Array) -> float:
    raise GreenletExit("the match has ended")


class SeatEnv(gymnasium.Env[Any, Any]):
    """`play` plays one point of the set for one round, and returns its reward."""

    def __init__(self, setting: Setting, play: Callable[[Array], float]) -> None:
        self.play = play
        # The same seed and action need not give the same reward, as there is an opponent.
        self.spec = gymnasium.envs.registration.EnvSpec(
            "Saddle-v0", lambda **_: SeatEnv(setting, self.play), nondeterministic=True
        )
        self._set = own = setting.action_set
        is_simplex = own.kind == "simplex"
        self.action_space = (
            gymnasium.spaces.Discrete(own.dimension) if is_simplex else _bounding_box(own)
        )
        self.observation_space = gymnasium.spaces.Discrete(1)
        # So that the match's seed repeats all that the agent draws through the environment.
        own_seed, action_seed = map(int, setting.random.integers(2**63, size=2))
        super().reset(seed=own_seed)
        self.action_space.seed(action_seed)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[int, dict[str, Any]]:
        """Plays no round, and the match goes on."""
        super().reset(seed=seed)
        return 0, {}

    def step(self, action: Any) -> tuple[int, float, bool, bool, dict[str, Any]]:
        """The entry "action" of its `info` is the point that was played."""
        point = self._to_point(np.asarray(action))
        return 0, self.play(point), False, False, {"action": point.copy()}

    def _to_point(self, action: np.ndarray[Any, Any]) -> Array:
        dimension = self._set.dimension
        is_real = action.dtype.kind in "biuf" and np.isfinite(action).all()
        if self._set.kind == "simplex" and action.size == 1:
            if is_real and action.item() in range(dimension):
                return unit_vector(dimension, int(action.item()))
        elif is_real and action.size == dimension:
            return self._set.project(action.reshape(-1))
        wanted = f"a vector of {dimension} finite numbers"
        if self._set.kind == "simplex":
            wanted = f"a whole number from 0 to {dimension - 1}, or {wanted}"
        raise PlanError(f"an action should be {wanted}, not {action!s:.100}")


class EnvAdapter(Learner):
    def __init__(self, agent: EnvLearner, setting: Setting) -> None:
        self._client = getcurrent()
        self._env = SeatEnv(setting, self._play)
        self._agent = greenlet(lambda: agent.run(self._env))
        self._agent.gr_context = contextvars.copy_context()  # np.seterr is kept there.
        self._waiting = self._agent  # The agent may call `step` from a greenlet of its own.
        self._action: Array | None = None

    def _play(self, action: Array) -> float:
        self._waiting, self._action = getcurrent(), action
        return float(self._client.switch())

    def _resume(self, *reward: float) -> None:
        """Runs the agent until its next step, or until it returns."""
        self._waiting.switch(*reward)

    def propose(self) -> Plan:
        if self._action is None:
            self._resume()
        if self._action is None:
            raise PlanError(
                "run(env) returned without calling env.step, so there is nothing to play"
            )
        return Plan.hold(self._action, 2**64 if self._agent.dead else 1)

    def observe(self, tally: Tally) -> None:
        if not self._agent.dead:
            self._resume(float(tally.reward_sums[0]))

    def close(self) -> None:
        """Unwinds the agent."""
        self._env.play = _match_is_over
        for each in (self._waiting, self._agent):
            if each:  # It has started, and has not returned.
                each.throw(GreenletExit("the match has ended"))
