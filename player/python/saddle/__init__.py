"""Learning in two-player games under bandit feedback.

`match` plays one match, `sweep` plays many, and `benchmark` compares a learner with others.
To write a learner, subclass `Learner`, or
`GradientLearner` for a rule that needs a gradient, or `EnvLearner` for an agent with its own loop.
`VectorLearner` and `VectorGradientLearner` play many seeds at once. `main` turns a learner into a
player program.
"""

import importlib
import sys

from saddle import _compatibility, _edition, _inputs

__version__ = "0.3.0"

sys.meta_path.append(_compatibility.FormerNames())
_inputs.watch()

# Each name is loaded when it is first used, so a process pays only for its own part.
_MODULES = {
    "ActionSet": "saddle._action_sets._action_set",
    "EnvLearner": "saddle._learners._env_learner",
    "Game": "saddle_games._games._game",
    "GradientLearner": "saddle._learners._gradient",
    "Learner": "saddle._learners._learner",
    "Plan": "saddle._learners._learner",
    "PlanError": "saddle._errors",
    "PlayError": "saddle._errors",
    "Report": "saddle_games._benchmark._report",
    "Result": "saddle_games._results._result",
    "SaddleWarning": "saddle._errors",
    "Setting": "saddle._learners._learner",
    "Sweep": "saddle_games._results._sweep_result",
    "Tally": "saddle._learners._learner",
    "UnsupportedSetError": "saddle._errors",
    "VectorGradientLearner": "saddle._learners._gradient",
    "VectorLearner": "saddle._learners._vector",
    "VectorPlan": "saddle._learners._vector",
    "benchmark": "saddle_games._benchmark._benchmark",
    "load": "saddle_games._results._sweep_result",
    "main": "saddle._protocol._player",
    "match": "saddle_games._running._match",
    "play": "saddle._protocol._player",
    "serve": "saddle._protocol._payoff",
    "suite": "saddle_games._benchmark._tracks",
    "sweep": "saddle_games._running._sweep",
}

TYPE_CHECKING = False  # `typing` is slow to import.
if TYPE_CHECKING:
    from saddle._action_sets._action_set import ActionSet as ActionSet
    from saddle._errors import PlanError as PlanError
    from saddle._errors import PlayError as PlayError
    from saddle._errors import SaddleWarning as SaddleWarning
    from saddle._errors import UnsupportedSetError as UnsupportedSetError
    from saddle._learners._env_learner import EnvLearner as EnvLearner
    from saddle._learners._gradient import GradientLearner as GradientLearner
    from saddle._learners._gradient import VectorGradientLearner as VectorGradientLearner
    from saddle._learners._learner import Learner as Learner
    from saddle._learners._learner import Plan as Plan
    from saddle._learners._learner import Setting as Setting
    from saddle._learners._learner import Tally as Tally
    from saddle._learners._vector import VectorLearner as VectorLearner
    from saddle._learners._vector import VectorPlan as VectorPlan
    from saddle._protocol._payoff import serve as serve
    from saddle._protocol._player import main as main
    from saddle._protocol._player import play as play
    from saddle_games._benchmark._benchmark import benchmark as benchmark
    from saddle_games._benchmark._report import Report as Report
    from saddle_games._benchmark._tracks import suite as suite
    from saddle_games._games._game import Game as Game
    from saddle_games._results._result import Result as Result
    from saddle_games._results._sweep_result import Sweep as Sweep
    from saddle_games._results._sweep_result import load as load
    from saddle_games._running._match import match as match
    from saddle_games._running._sweep import sweep as sweep
else:
    __all__ = [name for name, module in _MODULES.items() if module.startswith("saddle.")]

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'saddle' has no attribute {name!r}")
        if name not in __all__ and not _edition.IS_FULL:
            raise AttributeError(_edition.needs_full(f"saddle.{name}"))
        globals()[name] = getattr(importlib.import_module(_MODULES[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return list({*globals(), *(_MODULES if _edition.IS_FULL else __all__)})
