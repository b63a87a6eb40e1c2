"""Issues caveats as warnings, at the line of the user's that called Saddle."""

import sys
import warnings
from collections.abc import Iterable

from saddle._errors import SaddleWarning


def warn(caveats: Iterable[str]) -> None:
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("saddle_games."):
        level, frame = level + 1, frame.f_back
    for text in dict.fromkeys(caveats):
        warnings.warn(text, SaddleWarning, stacklevel=level)
