"""saddle.sweep: a plan, and one run of `saddle sweep` on it."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from numpy.typing import ArrayLike

from saddle._errors import PlayError
from saddle._learners._learner import Setting
from saddle._serialization._game_guard import GameGuard
from saddle._worker import _fork_server
from saddle_games._games import _bimatrix, _game
from saddle_games._games._arrays import is_dict
from saddle_games._games._game import Game
from saddle_games._notes import warn
from saddle_games._results._sweep_result import Sweep, game_folder, game_name
from saddle_games._running import _command, _folders, _game_files, _options, _seats
from saddle_games._running._messages import Display, word
from saddle_games._running._player_program import read_command, read_files, wrap

#: A seat, or a dict with a "learner" or a "command", and match options of its own.
Entry = _seats.SeatLike | Mapping[str, Any]

# The matches already fill the processors.
_THREADS = ("MKL_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


def sweep(
    games: Game | ArrayLike | Sequence[Any] | Mapping[str, Any] | Any,
    learners: str | Callable[[Setting], Any] | Sequence[Any] | Mapping[str, Any] = (),
    *,
    pairs: Iterable[Sequence[Any]] = (),
    seeds: int = 1,
    seed: int | None = None,
    name: str = "Sweep",
    jobs: int | None = None,
    replicas: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    **options: float | str | None,
) -> Sweep:
    """Plays every combination of some games, pairs of players and seeds.

    Ctrl-C ends the sweep early, and the matches so far are returned.

    Args:
        games: One game in any form that `match` takes, a list of games, or a dict of them by name.
        learners: Players in any form that `match` takes, in a list or in a dict by name. Each plays
            against itself. One with options of its own is written as
            `{"learner": player, "rounds": 1e5}`, or as `{"command": "...", "join_grace": 60}`. A
            program's `"files"` lists the files and folders on which it depends.
        pairs: More matches, each as (row player, column player). A string here may also be a name
            from `learners`.
        seeds: The number of matches for each game and pair of players.
        seed: The number from which all the matches' seeds are derived. Without one, the matches of
            player programs take theirs from a secret that is kept with the results.
        name: The title of the HTML report.
        jobs: How many matches or groups to run at a time. By default there is one per processor.
        replicas: The most matches that one pair of processes plays at once, up to 1,024.
        out: A folder in which to keep the results. A match that has finished or diverged there is
            played again only if one of its inputs has changed.
        progress: Whether a long sweep shows a progress bar.
        **options: The same match options as for `match`, such as `rounds` and `checkpoints`.

    Returns:
        The results, with methods for tables, figures and slopes.

    Raises:
        Exception: What `match` would have raised for the first match that failed, after the others
            have been played. Its attribute `sweep` has the results. A forfeit by a player program
            raises nothing, and is in the summary.

    Examples:
        >>> sweep = saddle.sweep([[3, -1], [-2, 1]], ["exp3", "ix-omd"], seeds=5, rounds=1000)
        >>> sweep.summary.groupby("learner").size().to_dict()
        {'exp3': 5, 'ix-omd': 5}
    """
    texts = _options.to_text(options)
    folder = _folders.temporary() if out is None else Path(out).absolute()
    if (folder / "result.json").exists():
        raise ValueError(f"{folder} holds a match, which is never overwritten; choose another out")
    flags = []
    for flag, count in (("jobs", jobs), ("replicas", replicas)):
        flags += [] if count is None else [f"--{flag}", str(read_whole(count, flag))]
    # All inputs are read before the folder is touched.
    with _folders.scratch() as inputs:
        files = _store(_name_games(games), inputs, progress)
        players = _Players(inputs, _game_files.guard(files), texts.get("trust_players"))
        plan: dict[str, Any] = {
            "name": name,
            "games": [_list_game(file, inputs) for file in files],
            "seeds": read_whole(seeds, "seeds"),
            **({} if seed is None else {"seed": read_whole(seed, "seed")}),
            **texts,
            "learners": [players.add(entry, title) for title, entry in name_learners(learners)],
        }
        players.listed = {table["name"] for table in plan["learners"]}
        # A round robin may list each learner against itself once more.
        self_play = [[table, table] for table in plan["learners"]]
        plan["pairs"] = [pair for pair in map(players.pair, pairs) if pair not in self_play]
        (inputs / "plan.toml").write_text(tomli_w.dumps(plan), "utf-8")
        functions = [file.function for file in files if file.function]
        folder.mkdir(parents=True, exist_ok=True)
        with _folders.locked(folder / ".lock", "sweep") as lock:
            replaced = _folders.replace_inputs(folder, inputs)
            workers = [*functions, *players.workers]
            try:
                return _play(folder, flags, files, workers, players.programs, lock, progress)
            except ValueError as error:
                if "sweep" not in vars(error):  # It was refused, so the summary is of the old plan.
                    _folders.replace_inputs(folder, replaced)
                    shutil.rmtree(replaced, ignore_errors=True)  # Only its folders are left.
                raise


def _list_game(file: _game_files.GameFile, inputs: Path) -> str | dict[str, Any]:
    """Its entry in the plan."""
    path = str(file.path.relative_to(inputs))
    if not file.function:
        return path
    command = file.function.write(file.path.parent, inputs)
    return {"file": path, "command": command, "origin": {"folder": str(Path.cwd())}}


def _play(
    folder: Path,
    flags: list[str],
    files: list[_game_files.GameFile],
    workers: list[_seats.WorkerScript],
    programs: Collection[str],
    lock: int,
    progress: bool,
) -> Sweep:
    inputs = folder / "inputs"
    arguments = ["sweep", str(inputs / "plan.toml"), "--out", str(folder), "--from-python", *flags]
    fork_server = _fork_server.command(sorted({worker.role for worker in workers}))
    variables = {variable: os.environ.get(variable, "1") for variable in _THREADS}
    variables |= {_fork_server.LOCK: str(lock)}
    with _folders.scratch() as report_folder:
        variables |= _game_files.list_hidden(files, report_folder)
        with (
            _command.run(
                arguments, _seats.variables(report_folder) | variables, fork_server, [lock]
            ) as command,
            Display("matches", progress, partial(_word, inputs, workers)) as display,
        ):
            status = command.follow(display.hear)
        if not display.gathered:
            if command.interrupted:
                raise KeyboardInterrupt
            kind = ValueError if status == _command.WRONG_INPUT else PlayError
            raise kind(word(command.failure(status), inputs))
        done = Sweep(folder)
        if not command.interrupted:
            errors = filter(None, (worker.exception(report_folder) for worker in workers))
            error = next(errors, None) or _first_failure(done, status, programs)
            if error is not None:
                vars(error)["sweep"] = done
                raise error
    warn(display.caveats)
    return done


def _word(inputs: Path, workers: Sequence[_seats.WorkerScript], event: _command.Event) -> str:
    if event["kind"] != "changed":
        return word(event, inputs)
    # A file of the plan has changed: a learner's script, or a game.
    changes = {f"learners/{each.script}": each.change for each in workers}
    cause = changes.get(event["file"]) or f"the game {game_name(event['file'])} has changed"
    return f"{cause}, so {event['text']}"


def _first_failure(done: Sweep, status: int, programs: Collection[str]) -> Exception | None:
    """A forfeit by one of the named `programs` is only noted."""
    if status == _command.FINISHED:
        return None
    failed = done.summary[done.summary["status"] != "finished"]
    for _, match in failed.iterrows():
        blamed = [match["forfeited_by"]] if match["forfeited_by"] else ["row", "column"]
        if match["status"] == "forfeit" and all(match[seat] in programs for seat in blamed):
            continue
        folder = done.folder / match["folder"]
        reason = (
            f"{folder.name}: {match['reason']} (game {match['game']}, repeat {match['repeat']})"
        )
        if match["status"] == "forfeit" or match["ending"] == "payoff-failed":
            return _seats.failure(reason, folder, match["ending"], match["forfeited_by"])
        return ValueError(reason) if status == _command.WRONG_INPUT else PlayError(reason)
    share = f"{len(failed)} of {len(done.summary)} matches"
    warn([f"{share} were forfeited; see forfeited_by and reason in the summary"])
    return None


def read_whole(value: Any, name: str) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | np.number)
        or float(value) % 1 != 0
    ):
        hint = ". It is the number of repeats; give seed to fix their seeds" * (name == "seeds")
        raise TypeError(f"{name} should be a whole number, not {value!r}{hint}")
    if abs(int(value)) >= 2**63:  # A plan is TOML, which has no larger integer.
        raise ValueError(f"{name} is {value!r}, but should be below 2**63")
    return int(value)


def _name_games(games: Any) -> dict[str, _game.GameLike]:
    _bimatrix.check_list_of_games(games)
    if isinstance(games, np.ndarray) and games.ndim == 3:
        games = list(games)
    if is_dict(games):
        named = {str(name): game for name, game in games.items()}
        if len(named) < len(games):
            raise ValueError(f"two games have the same name as text: {list(games)!r:.200}")
    else:
        is_list = isinstance(games, list | tuple) and not (games and _is_row(games[0]))
        named = {}
        for number, game in enumerate(games if is_list else [games], 1):
            name = _game.name_game(game) or (f"matrix {number}" if is_list else "matrix")
            while name in named:
                name = f"{name} {number}"
            named[name] = game
    if not named:
        raise ValueError("a sweep needs at least one game")
    return named


def _is_row(value: Any) -> bool:
    is_list = isinstance(value, list | tuple | np.ndarray)
    return is_list and len(value) > 0 and not isinstance(value[0], list | tuple | np.ndarray)


def _store(
    games: dict[str, _game.GameLike], inputs: Path, progress: bool
) -> list[_game_files.GameFile]:
    """Under their names, on which the seeds depend, and not on where they came from."""
    files = {
        name: _game_files.to_file(game, inputs / game_folder(name), name, progress)
        for name, game in games.items()
    }
    stored = []
    for (name, file), events in zip(
        files.items(), _game_files.describe([*files.values()]), strict=True
    ):
        if events[-1]["kind"] == "error":
            raise ValueError(f"{name}: " * file.is_own + file.word(events[-1]))
        warn(f"{name}: {file.word(e)}" for e in events if e["kind"] == "note")
        folder = inputs / game_folder(name)
        stored.append(file if file.is_own else _game_files.copy(file.path, folder, events))
    return stored


def name_learners(learners: Any) -> list[tuple[str | None, Entry]]:
    if isinstance(learners, Mapping):
        # A built-in learner may be given the name "command" too.
        command = learners.get("command")
        has_options = not learners.keys().isdisjoint(("name", "files", *_options.NAMES))
        if isinstance(command, str) and (has_options or not re.fullmatch(r"[\w-]+(:.*)?", command)):
            return [(None, learners)]
        return [(str(name), entry) for name, entry in learners.items()]
    is_list = isinstance(learners, Iterable) and not isinstance(learners, str)
    return [(None, entry) for entry in (learners if is_list else [learners])]


class _Players:
    """The plan's table for each player."""

    def __init__(self, inputs: Path, guard: GameGuard, trust: str | None) -> None:
        self.workers: list[_seats.WorkerScript] = []
        self.programs: set[str] = set()
        #: The names from `learners`, for which a string in a pair stands.
        self.listed: set[str] = set()
        self._inputs, self._guard, self._trust = inputs, guard, trust
        self._known: dict[str, tuple[Entry, dict[str, Any]]] = {}

    def add(self, entry: Entry, name: str | None = None) -> dict[str, Any]:
        keys: dict[str, Any] = dict(entry) if isinstance(entry, Mapping) else {"learner": entry}
        if "command" in keys and "learner" in keys:
            raise ValueError(f"{name or keys['command']}: give either learner or command, not both")
        is_program, own_name = "command" in keys, keys.pop("name", None)
        if is_program:
            seat = read_command(keys.pop("command"), name or "a player")
        else:
            _seats.check_seat(seat := keys.pop("learner", None), name or "a learner")
        name = name or str(own_name or _seats.name_seat(seat))
        parameters = _seats.list_parameters(seat)
        parameters |= {str(key): str(value) for key, value in keys.pop("parameters", {}).items()}
        files = {"files": read_files(keys.pop("files"), name)} if "files" in keys else {}
        table: dict[str, Any] = {"name": name, **files, **_options.to_text(keys)}
        if name in self._known:
            known = self._known[name][0]
            is_text = isinstance(entry, str)
            if (
                known is entry
                or (is_text and name in self.listed)
                or ((is_text or is_program) and known == entry)
            ):
                return self._known[name][1]
            raise ValueError(f"two learners are called {name}; give them in a dict, by name")
        if is_program:
            self.programs.add(name)
            table["command"] = wrap(seat, name, self._inputs)
            table["origin"] = {"folder": str(Path.cwd()), "command": seat}
        elif isinstance(seat, str):
            table["learner"] = seat
        else:
            guard = (
                GameGuard([]) if table.get("trust_players", self._trust) == "true" else self._guard
            )
            self.workers.append(_seats.WorkerScript(seat, name, name, guard))
            table["command"] = self.workers[-1].write(self._inputs / "learners", self._inputs)
            table["origin"] = {"folder": str(Path.cwd()), "defaults": _seats.list_defaults(seat)}
        if parameters:
            table["parameters"] = parameters
        self._known[name] = entry, table
        return table

    def pair(self, pair: Any) -> list[dict[str, Any]]:
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise TypeError(f"each of pairs should be (row, column), not {pair!r}")
        # A key of the dict of learners need not be a string.
        named = [
            str(e) if isinstance(e, Hashable) and not callable(e) and str(e) in self.listed else e
            for e in pair
        ]
        return [self.add(entry, self._name_of(entry)) for entry in named]

    def _name_of(self, entry: Entry) -> str | None:
        """The name under which this very dict was listed as a learner, if it was."""
        names = [name for name, (known, _) in self._known.items() if known is entry]
        return names[0] if names and isinstance(entry, Mapping) and "command" in entry else None
