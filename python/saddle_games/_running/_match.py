"""saddle.match: one run of `saddle match`."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from saddle._errors import PlayError
from saddle._learners._gradient import AnyGradientLearner
from saddle._learners._learner import Setting
from saddle._learners._making import class_of
from saddle._worker import _run
from saddle_games._games import _game
from saddle_games._games._game import Game
from saddle_games._notes import warn
from saddle_games._results._result import Result
from saddle_games._running import _command, _folders, _game_files, _options, _seats
from saddle_games._running._debug_seat import DebugSeat
from saddle_games._running._messages import Display
from saddle_games._running._player_program import read_command

_NO_TIMEOUT = "1e9"
_Seat = _seats.SeatLike | Mapping[str, str]


def match(
    game: Game | ArrayLike | Any,
    row: str | Callable[[Setting], Any] | Mapping[str, str] | None = None,
    column: str | Callable[[Setting], Any] | Mapping[str, str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    debug: Literal["row", "column"] | None = None,
    progress: bool = True,
    **options: float | str | None,
) -> Result:
    """Plays one match, with the referee and each player in a process of its own.

    Ctrl-C ends the match early, and the result so far is returned.

    Args:
        game: The matrix of the row player's payoffs, the path of a game file, a `Game`, or a game
            of OpenSpiel, pygambit or Nashpy.
        row: The row player, who maximises the payoff. It is a built-in learner's name, a learner's
            class, or any function that makes a learner from a `Setting`. A player program is given
            as `{"command": "python mine.py"}`, which may have a `"name"` too. By default it is the
            built-in learner that suits the game and the feedback. A gradient rule that is given no
            opponent plays itself.
        column: The column player, in the same forms.
        out: A folder in which to keep the results. Without one, the files are deleted when Python
            exits.
        debug: A seat to run in this process and with no timeout, so that `breakpoint()` works.
        progress: Whether a long match shows a progress bar.
        **options: The match options, which docs/matches.md explains. The match ends after `rounds`
            (or `steps`, for gradient rules), at the gap `until_gap`, or after `time_limit` seconds.
            `noise`, `feedback` and `rewards` choose what the players are paid, and `seed` repeats a
            match. The others are `checkpoints`, `watch`, `tally_from`, `transport`, `timeout`,
            `join_grace` and `trust_players`.

    Returns:
        The final scores and actions, and their history.

    Raises:
        ValueError: The game, a seat or an option has a wrong value.
        TypeError: One of them has a wrong type.
        PlayError: A player forfeited, or the payoff function failed. If a learner or the function
            raised an exception, that exception is raised instead.

    Examples:
        >>> result = saddle.match([[3, -1], [-2, 1]], "turns", "turns", until_gap=1e-6)
        >>> round(result.value_lower, 4)  # The value of this game is 1/7.
        0.1429
        >>> result.row.action.round(3)
        array([0.429, 0.571])
    """
    texts = _options.to_text(options)
    given = {"row": row, "column": column}
    seats = {seat: player for seat, player in given.items() if player is not None}
    only = next(iter(seats.values())) if len(seats) == 1 else None
    if callable(only) and (
        "steps" in texts or issubclass(class_of(only) or object, AnyGradientLearner)
    ):
        seats = dict.fromkeys(given, only)
    for seat, player in seats.items():
        if not isinstance(player, Mapping):
            _seats.check_seat(player, seat)
        elif not {"command"} <= player.keys() <= {"command", "name", "files"}:
            raise ValueError(
                f'{seat}: a dict takes "command", and perhaps "name", but has {list(player)}'
            )
    if debug is not None and not callable(seats.get(debug)):
        raise ValueError(f"debug is {debug!r}, but should name a seat that has a Python learner")
    folder = _folders.temporary() / "match" if out is None else Path(out).absolute()
    if debug:
        texts.setdefault("timeout", _NO_TIMEOUT)
    is_new = not folder.resolve().exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"{folder}: cannot make the folder: {error.strerror}") from None
    with _folders.locked(folder, "match"), _folders.scratch() as report_folder:
        if any((folder / name).exists() for name in ("trace.csv", "result.json", "inputs")):
            raise ValueError(
                f"{folder} holds results, which are never overwritten; choose another out"
            )
        try:
            return _play(game, seats, texts, folder, report_folder, debug, progress)
        finally:
            if not (folder / "trace.csv").exists():
                shutil.rmtree(folder if is_new else folder / "inputs", ignore_errors=True)


def _play(
    game: _game.GameLike,
    seats: dict[str, _Seat],
    options: dict[str, str],
    folder: Path,
    report_folder: Path,
    debug: str | None,
    progress: bool,
) -> Result:
    file = _game_files.to_file(game, folder / "inputs", _game.name_game(game) or "matrix", progress)
    flags = {"out": str(folder)}
    variables = _seats.variables(report_folder) | _game_files.list_hidden([file], report_folder)
    variables[_run.KEEP] = "1"
    # See kOptionsVariable in server/run/options.h.
    variables["SADDLE_PRIVATE_OPTIONS"] = json.dumps(
        {name.replace("_", "-"): text for name, text in options.items()}
    )
    guard = _game_files.guard([] if options.get("trust_players") == "true" else [file])
    if file.function:
        flags["payoff-command"] = file.function.write(folder / "inputs")
    workers, own = {}, None
    for seat, player in seats.items():
        if isinstance(player, str):
            flags[seat] = player
            continue
        if isinstance(player, Mapping):
            flags[f"{seat}-command"] = read_command(player["command"], seat)
            flags |= {f"{seat}-name": str(player["name"])} if "name" in player else {}
            continue
        name = flags[f"{seat}-name"] = _seats.name_seat(player)
        if seat == debug:
            own = DebugSeat(player, report_folder)
            flags[f"{seat}-command"] = own.command
        else:
            workers[seat] = _seats.WorkerScript(player, name, seat, guard)
            flags[f"{seat}-command"] = workers[seat].write(folder / "inputs")

    path = f"./{file.path}" if str(file.path).startswith("-") else str(file.path)
    arguments = [
        "match",
        path,
        *(word for name, text in flags.items() for word in (f"--{name}", text)),
        *(f"--{seat}-is-callers" for seat, player in seats.items() if callable(player)),
    ]
    unit = "steps" if "steps" in options else "rounds"
    total = int(text) if (text := options.get(unit, "")).isdecimal() else None
    with _command.run(arguments, variables) as command:
        if own:
            own.play(command)
        with Display(
            unit, progress and not debug, file.word, total=total, unit_scale=True
        ) as display:
            status = command.follow(display.hear)

    if status == _command.WRONG_INPUT:
        raise ValueError(file.word(command.failure(status)))
    if not (folder / "result.json").exists():
        if command.interrupted:
            raise KeyboardInterrupt
        raise PlayError(file.word(command.failure(status)))
    result = Result(folder, file.tree)
    if own and own.error and not command.interrupted:
        raise own.error
    if status != _command.FINISHED and not command.interrupted:
        blamed = [workers[seat] for seat in workers if result.forfeited_by in (seat, None)]
        if file.function and result.ending == "payoff-failed":
            blamed = [file.function]
        errors = filter(None, (worker.exception(report_folder) for worker in blamed))
        raise next(
            errors, _seats.failure(result.reason, folder, result.ending, result.forfeited_by)
        )
    for seat, worker in workers.items():
        if not command.interrupted and (error := worker.exception(report_folder)):
            raise error
        getattr(result, seat).learner = worker.learner(report_folder)
    if own and debug:
        getattr(result, debug).learner = own.learner
    warn(display.caveats)
    return result
