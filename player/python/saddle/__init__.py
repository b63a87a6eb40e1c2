"""Learning in two-player games under bandit feedback.

To write a learner, subclass `Learner`, or `GradientLearner` for a rule that takes a gradient.
`VectorLearner` and `VectorGradientLearner` play many seeds at once. Give the class to `match` or
`sweep`, or to `main` to make a player program of it.
"""

import importlib

from saddle import _edition

# Each name is loaded when it is first used, so a process pays only for its own part.
_HOMES = {
    "ActionSet": "_sets",
    "EnvLearner": "_env_learner",
    "Game": "_lab._game",
    "GradientLearner": "_gradient",
    "Learner": "_learner",
    "Plan": "_learner",
    "PlanError": "_errors",
    "PlayError": "_errors",
    "Result": "_lab._result",
    "Setting": "_learner",
    "Sweep": "_lab._sweep_result",
    "Tally": "_learner",
    "UnsupportedSetError": "_errors",
    "VectorGradientLearner": "_gradient",
    "VectorLearner": "_vector",
    "VectorPlan": "_vector",
    "load": "_lab._sweep_result",
    "main": "_client",
    "match": "_lab._match",
    "play": "_client",
    "serve": "_payoff",
    "sweep": "_lab._sweep",
}

TYPE_CHECKING = False  # `typing` is slow to import.
if TYPE_CHECKING:
    from saddle._client import main as main
    from saddle._client import play as play
    from saddle._env_learner import EnvLearner as EnvLearner
    from saddle._errors import PlanError as PlanError
    from saddle._errors import PlayError as PlayError
    from saddle._errors import UnsupportedSetError as UnsupportedSetError
    from saddle._gradient import GradientLearner as GradientLearner
    from saddle._gradient import VectorGradientLearner as VectorGradientLearner
    from saddle._lab._game import Game as Game
    from saddle._lab._match import match as match
    from saddle._lab._result import Result as Result
    from saddle._lab._sweep import sweep as sweep
    from saddle._lab._sweep_result import Sweep as Sweep
    from saddle._lab._sweep_result import load as load
    from saddle._learner import Learner as Learner
    from saddle._learner import Plan as Plan
    from saddle._learner import Setting as Setting
    from saddle._learner import Tally as Tally
    from saddle._payoff import serve as serve
    from saddle._sets import ActionSet as ActionSet
    from saddle._vector import VectorLearner as VectorLearner
    from saddle._vector import VectorPlan as VectorPlan
else:
    __all__ = [name for name, home in _HOMES.items() if not home.startswith("_lab")]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'saddle' has no attribute {name!r}")
        if name not in __all__ and not _edition.IS_FULL:
            raise AttributeError(_edition.needs_full(f"saddle.{name}"))
        globals()[name] = getattr(importlib.import_module(f"saddle.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return list({*globals(), *(_HOMES if _edition.IS_FULL else __all__)})
