"""Games from Python, written as the files that the referee reads."""

import shutil
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomli_w

from saddle._games._frames import MAX_CELLS, Frame
from saddle._games._game import SEATS, Game, GameLike, is_gambit, is_openspiel, is_path
from saddle._notes import show_notes
from saddle._running import _command
from saddle._running._folders import slug
from saddle._running._messages import word
from saddle._running._seats import WorkerScript
from saddle._serialization._game_guard import GameGuard

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

if TYPE_CHECKING:
    from saddle._games._openspiel import Tree

_GAMES_A_CALL = 500


@dataclass(frozen=True)
class GameFile:
    path: Path
    #: The objects that hold its payoffs, which no learner may take along.
    secrets: tuple[object, ...] = ()
    tree: "Tree | None" = None
    #: Whether it was written from Python objects, and is no file of the user's.
    is_own: bool = True
    frame: Frame | None = None
    #: A file of the user's that it names a copy of.
    source: Path | None = None
    #: Its payoff function, if it is given by one.
    function: WorkerScript | None = None

    def word(self, event: _command.Event) -> str:
        """A message from the referee, which may be about this game."""
        if self.source and event.get("file") == str(self.path.with_name(self.source.name)):
            event = event | {"file": str(self.source)}
        return word(event, self.path.parent if self.is_own else None, self.frame)


def to_file(game: GameLike, folder: Path, name: str, progress: bool) -> GameFile:
    """A path stays where it is. Any other game is written into the folder."""
    if is_path(game):
        return GameFile(Path(game), is_own=False)
    if is_openspiel(game) or is_gambit(game):
        return _write_foreign(game, folder, name, progress)
    own = game if isinstance(game, Game) else Game(game)
    keys: dict[str, Any] = {"name": own.name} if own.name else {}
    if own._is_function:
        return _write_function(own, folder, name)
    if own._is_matrix:
        payoffs = _write_matrix(own, folder, name)
        keys = {"name": name} | keys
    else:
        payoffs = to_file(own._given, folder, name, progress)
    if not payoffs.is_own:
        payoffs = _copy_payoffs(payoffs.path, folder)
    keys |= {"matrix_file": payoffs.path.name} | own._keys
    labels = None
    if own._frame and payoffs.path.suffix == ".npy":
        labels = {seat: own._frame.labels(axis) for axis, seat in enumerate(SEATS)}
        keys |= {seat: {"labels": labels[seat]} | keys[seat] for seat in SEATS}
    elif payoffs.path.suffix != ".npy" and any(seat.labels for seat in own._seats.values()):
        labels = _read_labels(own, payoffs)
    show_notes(f"{name}: {note}" for note in own._check_labels(labels))
    path = folder / f"{slug(name)}.toml"
    path.write_text(tomli_w.dumps(keys), "utf-8")
    return replace(payoffs, path=path, secrets=(own, *payoffs.secrets))


def _write_function(game: Game, folder: Path, name: str) -> GameFile:
    """The caller writes the function's script."""
    function = WorkerScript(game._given, name, f"payoff {name}", GameGuard([]), "payoff")
    folder.mkdir(parents=True, exist_ok=True)
    keys = {"name": game.name or name, "payoff": "function"} | game._keys
    (path := folder / f"{slug(name)}.toml").write_text(tomli_w.dumps(keys), "utf-8")
    show_notes(function.notes)
    return GameFile(path, (game, game._given), function=function)


def guard(files: Sequence[GameFile]) -> GameGuard:
    """For the learners that play these games."""
    return GameGuard(
        [secret for file in files for secret in file.secrets],
        [array for file in files if file.function for array in file.function.arrays],
    )


def _write_foreign(game: Any, folder: Path, name: str, progress: bool) -> GameFile:
    """A game of OpenSpiel or pygambit, in one of Gambit's formats."""
    tree, suffix = None, "efg"
    if is_openspiel(game):
        from saddle._games._openspiel import Tree  # noqa: PLC0415 - an optional extra

        text = (tree := Tree(game)).walk(progress)
        show_notes(f"{name}: {note}" for note in tree.notes)
    else:
        is_tree = getattr(game, "is_tree", None)
        if is_tree is None:
            is_tree = "Extensive" in type(game).__name__
        suffix = "efg" if is_tree else "nfg"
        text = getattr(game, f"to_{suffix}")().encode()
    folder.mkdir(parents=True, exist_ok=True)
    (path := folder / f"{slug(name)}.{suffix}").write_bytes(text)
    return GameFile(path, (game,), tree)


def _write_matrix(game: Game, folder: Path, name: str) -> GameFile:
    folder.mkdir(parents=True, exist_ok=True)
    frame, path = game._frame, folder / f"{slug(name)}.npy"
    notes = frame.doubts() if frame else []
    if frame and game.matrix.size <= MAX_CELLS:
        (path := path.with_suffix(".csv")).write_bytes(frame.to_csv(game.matrix))
    else:
        np.save(path, game.matrix)
        if frame:
            notes = [f"a table of over {MAX_CELLS:,} cells is not searched for margins or an index"]
    show_notes(f"{name}: {note}" for note in notes)
    return GameFile(path, (game.matrix, game._given), frame=frame)


def _copy_payoffs(path: Path, folder: Path) -> GameFile:
    if path.suffix.lower() == ".toml":
        raise ValueError(f"{path}: a TOML game states its own sets and costs")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        shutil.copyfile(path, folder / path.name)
    except OSError as error:
        raise ValueError(f"{path}: cannot read: {error.strerror}") from None
    return GameFile(folder / path.name, source=path)


def _read_labels(game: Game, payoffs: GameFile) -> dict[str, list[Any]]:
    """Those that the referee finds in a file of payoffs. If it has none, they count from 0."""
    (events,) = describe([payoffs])
    if events[-1]["kind"] == "error":
        raise ValueError(payoffs.word(events[-1]))
    (read,) = (event for event in events if event["kind"] == "labels")
    labels = {}
    for seat in SEATS:
        own = read[seat]
        lengths = {len(each.labels) for each in game._seats[seat].labels}
        if own[0] == "(start)" and len(own) - 1 in lengths:  # A tree of one decision.
            own = [label.rpartition(": ")[2] for label in own[1:]]
        counting = [str(i) for i in range(len(own) + 1)]
        unlabelled = own == counting[:-1] or (own == counting[1:] and not payoffs.frame)
        labels[seat] = list(range(len(own))) if unlabelled else own
    return labels


def describe(files: Sequence[GameFile]) -> Iterator[list[_command.Event]]:
    """For each file, what the referee says as it reads it. It stops after an event "error"."""
    for start in range(0, len(files), _GAMES_A_CALL):
        said: list[_command.Event] = []
        paths = [str(file.path.absolute()) for file in files[start : start + _GAMES_A_CALL]]
        with _command.run(["describe", *paths], {}) as command:
            status = command.follow(said.extend)
        if command.interrupted:
            raise KeyboardInterrupt
        games: list[list[_command.Event]] = []
        for event in said:
            if event["kind"] == "game":
                games.append([event])
            elif event["kind"] in ("labels", "note"):
                games[-1].append(event)
        if status != _command.FINISHED:
            yield from games[:-1]
            yield [command.failure(status)]
            return
        yield from games


def copy(path: Path, folder: Path) -> GameFile:
    """A game file, with the matrix file that it may name."""
    folder.mkdir(parents=True, exist_ok=True)
    data, target = path.read_bytes(), folder / path.name
    if path.suffix.lower() == ".toml":
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        keys = tomllib.loads("\n".join(data.decode(encoding, "replace").splitlines()))
        if (named := keys.get("matrix_file")) is not None:
            keys["matrix_file"] = Path(named).name
            shutil.copyfile(path.parent / named, folder / keys["matrix_file"])
            if keys["matrix_file"] != named:
                data = tomli_w.dumps(keys).encode()
    target.write_bytes(data)
    return GameFile(target, is_own=False)
