"""Write a Saddle player: subclass `Learner`, and pass the class to `main`."""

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
