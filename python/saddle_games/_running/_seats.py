"""Checks and names the user's players, and writes the script of each Python learner."""

import functools
import hashlib
import inspect
import os
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from saddle._errors import PlayError
from saddle._learners._making import AnyLearner, Maker
from saddle._serialization._game_guard import GameGuard
from saddle._serialization._pickled_learner import PickledLearner
from saddle._worker import _fork_server, _run
from saddle_games._running._folders import file_stem

#: A built-in learner's name, or anything that `saddle.play` takes.
SeatLike = str | Maker


_TITLES = {"learner": "learner", "payoff": "payoff function"}
_ADVICE = {
    "learner": "Make such things in its __init__",
    "payoff": "Make such things in a function that it calls, which may have functools.cache",
}


class LearnerTraceback(Exception):  # noqa: N818 - it is a cause, and no error of its own
    """Where the exception of a learner or a payoff function was raised, in its own process."""


def name_seat(seat: SeatLike) -> str:
    if isinstance(seat, str):
        return seat
    if isinstance(seat, functools.partial):
        values = [*map(_show, seat.args), *(f"{k}={_show(v)}" for k, v in seat.keywords.items())]
        return f"{name_seat(seat.func)}({', '.join(values)})"
    return str(getattr(seat, "__name__", type(seat).__name__))


def list_parameters(seat: SeatLike) -> dict[str, str]:
    """The numbers and words that a `partial` passes by keyword."""
    if not isinstance(seat, functools.partial):
        return {}
    return list_parameters(seat.func) | {
        name: _show(value) for name, value in seat.keywords.items() if _show(value) != "…"
    }


def _parameters_of(seat: Any) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(seat).parameters.values())
    except (TypeError, ValueError):
        return []


def list_defaults(seat: Any) -> dict[str, str]:
    """The numbers and words that a learner's parameters are if it is given none."""
    parameters = _parameters_of(seat)
    kinds = str | int | float | np.number
    return {each.name: str(each.default) for each in parameters if isinstance(each.default, kinds)}


def _show(value: object) -> str:
    """Briefly, and with no address in memory."""
    if isinstance(value, str | int | float | np.number | np.bool_ | None):
        return str(value)
    return str(getattr(value, "__name__", "…"))


def check_seat(seat: object, title: str) -> None:
    if isinstance(seat, AnyLearner) or not (isinstance(seat, str) or callable(seat)):
        raise TypeError(
            f"{title} should be a built-in learner's name, a class or function that makes a "
            f"learner from a Setting, or a program as {{'command': ...}}, but is an instance of "
            f"{type(seat).__name__}"
        )
    first = next(iter(_parameters_of(seat)), None)
    if first and isinstance(first.default, str | int | float):
        raise TypeError(
            f"{title} is given a Setting as its first argument, which is now {first.name}; "
            "put a parameter `setting` before that"
        )


def variables(report_folder: Path) -> dict[str, str]:
    """For a command in which workers play."""
    own = {"SADDLE_PYTHON": sys.executable, _run.REPORT_FOLDER: str(report_folder)}
    # A sweep's workers start in its folder, where a relative path would lead elsewhere.
    if folders := os.environ.get("PYTHONPATH"):
        own["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, folders.split(os.pathsep)))
    return _fork_server.variables() | own


class WorkerScript:
    """A learner or a payoff function of the caller's, as a script for a fresh process."""

    def __init__(
        self,
        code: Callable[..., object],
        name: str,
        key: str,
        guard: GameGuard,
        role: str = "learner",
    ) -> None:
        self._name, self.role = name, role
        self._title = f"the {_TITLES[role]} {name}"
        self._pickled = PickledLearner(code, self._title, guard, _ADVICE[role])
        self.arrays = self._pickled.dependencies.arrays
        self._stem = file_stem(name, key)
        self.script = f"{self._stem}.py"
        #: What it means if its script differs from the one that a sweep has played.
        self.change = f"the code of {name}, or a value that it uses, has changed"

    def write(self, folder: Path, sweep: Path | None = None) -> str:
        """Returns the shell command, to be run in the folder of a `sweep` if there is one."""
        folder.mkdir(parents=True, exist_ok=True)
        script = folder / self.script
        script.with_suffix(".pickle").write_bytes(self._pickled.data)
        version = ""
        # A sweep plays again when a script changes, and a game's digest is that of its script.
        if sweep or self.role == "payoff":
            try:
                fingerprint = self._pickled.fingerprint(is_seeded=self.role == "learner")
            except Exception as error:
                fingerprint = hashlib.sha256(self._pickled.data).hexdigest()
                self.change = f"it is not known whether {self._name} has changed ({error})"
            version = f" Version {fingerprint}."
        verb, role = ("Plays", "") if self.role == "learner" else ("Serves", f", {self.role!r}")
        script.write_text(
            f"# {verb} the {_TITLES[self.role]} that is pickled beside it.{version}\n"
            f"from saddle_games._guest import main\n\nmain(__file__, {self._name!a}{role})\n"
        )
        path = script.relative_to(sweep) if sweep else script.absolute()
        return f'exec "${{SADDLE_PYTHON:-python3}}" {shlex.quote(str(path))}'

    def files(self) -> tuple[Path, ...]:
        """The user's script and modules that hold its code."""
        return tuple(map(Path, self._pickled.dependencies.files))

    def learner(self, report_folder: Path) -> Any:
        return self._pickled.receive(report_folder / f"{self._stem}.learner")

    def exception(self, report_folder: Path) -> BaseException | None:
        """The first that it raised, with its traceback as the cause."""
        paths = list(report_folder.glob(f"{self._stem}.*.traceback"))
        if not paths:
            return None
        path = min(paths, key=lambda path: path.stat().st_mtime_ns)
        text = path.read_text("utf-8")
        error = self._pickled.receive(path.with_suffix(""))
        if not isinstance(error, Exception):  # SystemExit here would end the caller.
            error = PlayError(f"{self._title} stopped: {text.splitlines()[-1]}")
        error.__cause__ = LearnerTraceback(f"in the process of {self._name}\n\n{text}")
        return error  # type: ignore[no-any-return]


def failure(reason: str, folder: Path, ending: str, forfeited_by: str | None) -> PlayError:
    """With the last lines that the program at fault printed, which show where it hung."""
    culprit = "payoff" if ending == "payoff-failed" else forfeited_by or "*"
    logs = sorted(folder.glob(f"{culprit}.log"))
    said = [line for log in logs for line in log.read_text("utf-8", "replace").splitlines()[-12:]]
    return PlayError("\n  ".join([reason, *said]))
