"""saddle.match: one run of `saddle match`."""

import os
import re
import shlex
import shutil
import sys
import tempfile
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from tqdm import tqdm

from saddle import Learner, PlayError, Setting
from saddle._client import Player
from saddle_games import _command, _folders, _game, _guest, _options, _seats
from saddle_games._results import Result

_NO_TIMEOUT = "1e9"
_RELAYED = re.compile(r"(row   |column) \| |saddle: note: ")


def match(
    game: _game.GameLike,
    row: _seats.SeatLike = "oftrl",
    column: _seats.SeatLike = "oftrl",
    *,
    out: str | os.PathLike[str] | None = None,
    debug: Literal["row", "column"] | None = None,
    progress: bool = True,
    **options: _options.Option,
) -> Result:
    """Plays one match, with the referee and each player in a process of its own.

    An interrupt ends the match, and the result so far is returned.

    Args:
        game: A path, a two-dimensional array or DataFrame, a `Game`, or an OpenSpiel game.
        row, column: A built-in learner's name, or a `Learner` class, or anything else that makes a
            learner from a `Setting`.
        out: A folder to keep the results in. Without one, their files last until Python exits.
        debug: A seat to play in this process, with no timeout, so that `breakpoint()` works.
        progress: Whether a long match shows a progress bar.
        options: `rounds`, `until_gap`, `watch`, `time_limit`, `tally_from`, `noise`, `feedback`,
            `transport`, `seed` and `timeout`, as for `saddle match`.

    Raises:
        ValueError, TypeError: The game, a seat or an option is wrong.
        PlayError: A player forfeited. If a learner raised an exception, that is raised instead.
    """
    texts = _options.to_text(options)
    seats = {"row": row, "column": column}
    for seat, player in seats.items():
        _seats.check_seat(player, seat)
    if debug is not None and not callable(seats.get(debug)):
        raise ValueError(f"debug is {debug!r}, but should name a seat that has a Python learner")
    folder = _folders.temporary() / "match" if out is None else Path(out).absolute()
    if any((folder / name).exists() for name in ("trace.csv", "result.json", "inputs")):
        raise ValueError(f"{folder} holds results, which are never overwritten; choose another out")
    if debug:
        texts.setdefault("timeout", _NO_TIMEOUT)
    is_new = not folder.exists()
    try:
        with tempfile.TemporaryDirectory() as outbox:
            return _play(game, seats, texts, folder, Path(outbox), debug, progress)
    finally:
        if not (folder / "trace.csv").exists():
            shutil.rmtree(folder if is_new else folder / "inputs", ignore_errors=True)


def _play(
    game: _game.GameLike,
    seats: dict[str, _seats.SeatLike],
    options: dict[str, str],
    folder: Path,
    outbox: Path,
    debug: str | None,
    progress: bool,
) -> Result:
    file = _game.to_file(game, folder / "inputs", _game.name_game(game) or "matrix", progress)
    flags = {name.replace("_", "-"): text for name, text in options.items()} | {"out": str(folder)}
    guests, own = {}, None
    for seat, player in seats.items():
        if isinstance(player, str):
            flags[seat] = player
            continue
        name = flags[f"{seat}-name"] = _seats.name_seat(player)
        if seat == debug:
            own = _OwnSeat(player, outbox)
            flags[f"{seat}-command"] = own.command
        else:
            guests[seat] = _seats.Guest(player, name, seat, file.secrets)
            flags[f"{seat}-command"] = guests[seat].write(folder / "inputs")

    path = f"./{file.path}" if str(file.path).startswith("-") else str(file.path)
    arguments = [
        "match",
        path,
        *(word for name, text in flags.items() for word in (f"--{name}", text)),
    ]
    with _command.run(arguments, _seats.variables(outbox) | {_guest.KEEP: "1"}) as command:
        if own:
            own.play(command)
        with _Display(folder, options, file, progress and not debug) as display:
            status = command.follow(display.update)

    if status == _command.WRONG_INPUT:
        raise ValueError(_options.as_in_python(file.reword(display.error)))
    if not (folder / "result.json").exists():
        if command.interrupted:
            raise KeyboardInterrupt
        raise PlayError(display.error or f"the referee ended with status {status}")
    result = Result(folder, file.tree)
    if own and own.error and not command.interrupted:
        raise own.error
    if status != _command.FINISHED and not command.interrupted:
        guest = guests.get(result.forfeited_by or "")
        raise (guest and guest.exception(outbox)) or _seats.forfeit(
            result.reason, folder, result.forfeited_by
        )
    for seat, guest in guests.items():
        # Its last observation may come after its last block.
        if not command.interrupted and (error := guest.exception(outbox)):
            raise error
        getattr(result, seat).learner = guest.learner(outbox)
    if own and debug:
        getattr(result, debug).learner = own.learner
    return result


class _OwnSeat:
    """A seat in this process. The referee starts a stand-in, which passes its variables on."""

    _VARIABLES = ("SADDLE_REFEREE", "SADDLE_TOKEN", "SADDLE_SEED")

    def __init__(self, make_learner: Callable[[Setting], Learner], folder: Path) -> None:
        self.learner: Learner | None = None
        self.error: Exception | None = None
        self._make_learner = make_learner
        self._given, pipe = folder / "variables", folder / "status"
        os.mkfifo(pipe)
        self._status = os.open(pipe, os.O_RDWR)
        weakref.finalize(self, os.close, self._status)
        values = " ".join(f"${name}" for name in self._VARIABLES)
        given, status = (shlex.quote(str(path)) for path in (self._given, pipe))
        # The stand-in opens the pipe without waiting, but stays no writer of it. So it reads the
        # pipe's end, and exits, if this process is killed.
        listen = f"exec 4<>{status} 3<{status} 4>&-"
        self.command = f'{listen}; echo "{values}" >{given}; read code <&3 && exit $code'

    def play(self, command: _command.Command) -> None:
        try:
            while not (self._given.exists() and self._given.read_text().endswith("\n")):
                if command.status is not None:
                    return
                time.sleep(0.002)
            variables = dict(zip(self._VARIABLES, self._given.read_text().split(), strict=True))
            player = Player(self._make_learner, "", variables)
            try:
                player.play()
            finally:
                self.learner = player.learner
        except KeyboardInterrupt:
            command.interrupt()
            time.sleep(0.1)  # So that the referee hears of it before the stand-in exits.
        except Exception as error:
            self.error = error
        os.write(self._status, b"0\n" if self.error is None else b"1\n")


class _Display:
    """Shows a match's progress, its notes, and what its players print."""

    def __init__(
        self, folder: Path, options: dict[str, str], game: _game.GameFile, bar: bool
    ) -> None:
        self.error = ""
        self._trace, self._game = folder / "trace.csv", game
        total = options.get("rounds", "")
        self._bar = tqdm(
            total=int(total) if total.isdecimal() else None,
            unit=" rounds",
            unit_scale=True,
            disable=not bar,
            **_command.BAR,
        )

    def __enter__(self) -> "_Display":
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def update(self, lines: list[str]) -> None:
        if relayed := [self._game.reword(line) for line in lines if _RELAYED.match(line)]:
            self._bar.clear()
            print("\n".join(relayed), file=sys.stderr)
        for line in lines:
            if line.startswith("saddle: ") and not _RELAYED.match(line):
                self.error = line.removeprefix("saddle: ")
            elif line.startswith("waiting for the "):
                self._bar.set_postfix_str(line, refresh=False)
        played = self._bar.n
        with suppress(OSError, ValueError, IndexError):
            rounds, _, mean_gap, *_ = self._trace.read_text().split("\n")[-2].split(",")
            played = int(rounds)
            self._bar.set_postfix_str(f"mean_gap {float(mean_gap):.3g}", refresh=False)
        self._bar.update(played - self._bar.n)
