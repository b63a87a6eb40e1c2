"""Learning in zero-sum games under bandit feedback.

To write a learner, subclass `Learner`. Give the class to `match` or `sweep`, or to `main` to make a
player program of it.
"""

import importlib
from typing import TYPE_CHECKING

from saddle import _edition
from saddle._client import main, play
from saddle._errors import PlayError, UnsupportedSetError
from saddle._learner import Learner, Plan, Setting, Tally
from saddle._sets import ActionSet

__all__ = [
    "ActionSet",
    "Learner",
    "Plan",
    "PlayError",
    "Setting",
    "Tally",
    "UnsupportedSetError",
    "main",
    "play",
]

# The referee's side. A player's process never loads it.
_HOMES = {"Game": "_game", "load": "_results", "match": "_match", "sweep": "_sweep"}

if TYPE_CHECKING:
    from saddle_games._game import Game as Game
    from saddle_games._match import match as match
    from saddle_games._results import load as load
    from saddle_games._sweep import sweep as sweep
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'saddle' has no attribute {name!r}")
        if not _edition.IS_FULL:
            raise AttributeError(_edition.needs_full(f"saddle.{name}"))
        return getattr(importlib.import_module(f"saddle_games.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *(_HOMES if _edition.IS_FULL else ())]
