"""saddle.sweep: a plan, and one run of `saddle sweep` on it."""

import fcntl
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from tqdm import tqdm

from saddle import PlayError
from saddle_games import _command, _folders, _game, _options, _seats
from saddle_games._results import Result, Sweep, game_folder

#: A seat, or a dict of one under "learner" with match options of its own.
Entry = _seats.SeatLike | Mapping[str, Any]

# The matches already fill the processors.
_THREADS = ("MKL_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
_SHOWN_FAILURES = 3


def sweep(
    games: _game.GameLike | Sequence[_game.GameLike] | Mapping[str, _game.GameLike],
    learners: Mapping[str, Entry] | Sequence[Entry] | Entry = (),
    *,
    pairs: Iterable[tuple[Entry, Entry]] = (),
    seeds: int = 1,
    seed: int = 0,
    name: str = "Sweep",
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    **options: _options.Option,
) -> Sweep:
    """Plays games × players × seeds, several matches at a time.

    An interrupt ends the sweep, and the matches so far are returned.

    Args:
        games: One game, as for `match`, or a list of them, or a dict of them by name.
        learners: Seats, as for `match`, in a list or by name. Each plays against itself. One with
            options of its own is written `{"learner": seat, "rounds": 1e5}`.
        pairs: More matches, as (row, column). A string here may be a name from `learners`.
        seeds: The number of matches for each game and pair.
        seed: Another number gives another set of seeds.
        name: The report's title.
        jobs: Matches at a time; by default one per processor.
        out: A folder to keep the results in. Matches that are finished there are not played again,
            unless their game, their options or a learner's code has changed.
        progress: Whether a long sweep shows a progress bar.
        options: As for `match`.

    Raises:
        What `match` would have raised for the first match that failed, once the rest are done.
    """
    texts = _options.to_text(options)
    folder = _folders.temporary() if out is None else Path(out).absolute()
    if (folder / "result.json").exists():
        raise ValueError(f"{folder} holds a match, which is never overwritten; choose another out")
    inputs = folder / "inputs"
    with _locked(folder):
        files = [
            _store(game, title, inputs, progress) for title, game in _name_games(games).items()
        ]
        players = _Players(inputs, [secret for file in files for secret in file.secrets])
        plan = {
            "name": name,
            "games": [str(file.path.relative_to(inputs)) for file in files],
            "seeds": _whole(seeds, "seeds"),
            "seed": _whole(seed, "seed"),
            **texts,
            "learners": [players.add(entry, title) for title, entry in _name_learners(learners)],
            "pairs": [players.pair(pair) for pair in pairs],
        }
        (inputs / "plan.toml").write_text(tomli_w.dumps(plan), "utf-8")

    arguments = ["sweep", str(inputs / "plan.toml"), "--out", str(folder)]
    arguments += [] if jobs is None else ["--jobs", str(_whole(jobs, "jobs"))]
    threads = {variable: os.environ.get(variable, "1") for variable in _THREADS}
    with tempfile.TemporaryDirectory() as outbox:
        with _command.run(arguments, _seats.variables(Path(outbox)) | threads) as command:
            display = _Display(progress)
            try:
                status = command.follow(display.update)
            finally:
                display.close()
        if not display.gathered:
            if command.interrupted:
                raise KeyboardInterrupt
            message = _game.GameFile(inputs / "plan.toml").reword(display.error)
            kind = ValueError if status == _command.WRONG_INPUT else PlayError
            raise kind(_options.as_in_python(message) or f"the sweep ended with status {status}")
        done = Sweep(folder)
        if not command.interrupted:
            for guest in players.guests:
                if error := guest.exception(Path(outbox)):
                    raise error
            if status != _command.FINISHED:
                raise _first_failure(done, status)
    return done


def _first_failure(done: Sweep, status: int) -> Exception:
    first = done.summary[done.summary["status"] != "finished"].iloc[0]
    folder, reason = done.folder / first["folder"], f"{first['folder']}: {first['reason']}"
    if first["status"] == "forfeit":
        return _seats.forfeit(reason, folder, Result(folder).forfeited_by)
    kind = ValueError if status == _command.WRONG_INPUT else PlayError
    return kind(_options.as_in_python(reason))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """As `saddle sweep` locks it, so that the inputs of a running one are left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:  # A file system that has no locks is no error.
            if isinstance(error, BlockingIOError):
                raise ValueError(f"{folder}: another sweep is running in this folder") from None
        yield


def _whole(value: Any, name: str) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | np.number)
        or float(value) % 1 != 0
    ):
        raise TypeError(f"{name} should be a whole number, not {value!r}")
    return int(value)


def _name_games(games: Any) -> dict[str, _game.GameLike]:
    if isinstance(games, np.ndarray) and games.ndim == 3:
        games = list(games)
    if isinstance(games, Mapping):
        named = {str(name): game for name, game in games.items()}
    else:
        is_list = isinstance(games, list | tuple) and not (games and _is_row(games[0]))
        named = {}
        for number, game in enumerate(games if is_list else [games], 1):
            name = _game.name_game(game) or (f"matrix {number}" if is_list else "matrix")
            named[f"{name} {number}" if name in named else name] = game
    if not named:
        raise ValueError("a sweep needs at least one game")
    return named


def _is_row(value: Any) -> bool:
    is_list = isinstance(value, list | tuple | np.ndarray)
    return is_list and len(value) > 0 and not isinstance(value[0], list | tuple | np.ndarray)


def _store(game: _game.GameLike, name: str, inputs: Path, progress: bool) -> _game.GameFile:
    """Under its name, on which the seeds depend, and not on where it came from."""
    folder = inputs / game_folder(name)
    file = _game.to_file(game, folder, name, progress)
    said: list[str] = []
    with _command.run(["describe", str(file.path.absolute())], {}) as command:
        status = command.follow(said.extend)
    if command.interrupted:
        raise KeyboardInterrupt
    if status != _command.FINISHED:
        message = file.reword("\n".join(said).removeprefix("saddle: "))
        raise ValueError(f"{name}: {message}" if file.is_own else message)
    for note in (line for line in said if line.startswith("note: ")):
        print(f"saddle: {name}: {file.reword(note)}", file=sys.stderr)
    return file if file.is_own else _game.copy(file.path, folder)


def _name_learners(learners: Any) -> list[tuple[str | None, Entry]]:
    if isinstance(learners, Mapping):
        return [(str(name), entry) for name, entry in learners.items()]
    is_list = isinstance(learners, Iterable) and not isinstance(learners, str)
    return [(None, entry) for entry in (learners if is_list else [learners])]


class _Players:
    """The plan's table for each player."""

    def __init__(self, inputs: Path, secrets: Sequence[object]) -> None:
        self.guests: list[_seats.Guest] = []
        self._inputs, self._secrets = inputs, secrets
        self._known: dict[str, tuple[Entry, dict[str, str]]] = {}

    def add(self, entry: Entry, name: str | None = None) -> dict[str, str]:
        keys: dict[str, Any] = dict(entry) if isinstance(entry, Mapping) else {"learner": entry}
        seat = keys.pop("learner", None)
        _seats.check_seat(seat, name or "a learner")
        name = name or _seats.name_seat(seat)
        if name in self._known:
            if self._known[name][0] is entry or isinstance(entry, str):
                return self._known[name][1]
            raise ValueError(f"two learners are called {name}; give them in a dict, by name")
        table = {"name": name, **_options.to_text(keys)}
        if isinstance(seat, str):
            table["learner"] = seat
        else:
            self.guests.append(_seats.Guest(seat, name, name, self._secrets))
            table["command"] = self.guests[-1].write(self._inputs / "learners", self._inputs)
        self._known[name] = entry, table
        return table

    def pair(self, pair: Any) -> list[dict[str, str]]:
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise TypeError(f"each of pairs should be (row, column), not {pair!r}")
        return [self.add(entry) for entry in pair]


class _Display:
    """Shows a sweep's progress, and its first failures as they happen."""

    def __init__(self, bar: bool) -> None:
        self.error = ""
        self.gathered = False
        self._failures = 0
        self._bar = tqdm(unit=" matches", disable=not bar, **_command.BAR)

    def close(self) -> None:
        self._bar.close()

    def update(self, lines: list[str]) -> None:
        done = self._bar.n
        for line in lines:
            if found := re.match(r"(\d+) matches to play", line):
                self._bar.total = int(found[1])
            elif found := re.match(r"\[[#.]+\] (\d+)/", line):
                done = int(found[1])
            elif re.match(r"\d+ of \d+ matches finished", line):
                self.gathered = True
            elif line.startswith("saddle: ") and not self.gathered:
                self.error = line.removeprefix("saddle: ")
                self._failures += 1
                if self._bar.total and self._failures <= _SHOWN_FAILURES:
                    self._bar.clear()
                    print(_options.as_in_python(line), file=sys.stderr)
        self._bar.update(done - self._bar.n)
