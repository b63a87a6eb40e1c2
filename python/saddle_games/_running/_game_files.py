"""Games from Python, written as the files that the referee reads."""

import shutil
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomli_w

from saddle._serialization._game_guard import GameGuard
from saddle_games._games._game import SEATS, Game, GameLike, is_gambit, is_openspiel, is_path
from saddle_games._notes import warn
from saddle_games._running import _command
from saddle_games._running._folders import slug, temporary_root
from saddle_games._running._messages import word
from saddle_games._running._seats import WorkerScript

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

if TYPE_CHECKING:
    from saddle_games._games._openspiel import Tree

_GAMES_A_CALL = 500


@dataclass(frozen=True)
class GameFile:
    path: Path
    #: The objects that hold its payoffs, which no learner may take along.
    secrets: tuple[object, ...] = ()
    tree: "Tree | None" = None
    #: Whether it was written from Python objects, and is no file of the user's.
    is_own: bool = True
    #: A file of the user's that it names a copy of.
    source: Path | None = None
    #: The user's own files that hold its payoffs.
    originals: tuple[Path, ...] = ()
    #: Its payoff function, if it is given by one.
    function: WorkerScript | None = None

    def word(self, event: _command.Event) -> str:
        """A message from the referee, which may be about this game."""
        if self.source and event.get("file") == str(self.path.with_name(self.source.name)):
            event = event | {"file": str(self.source)}
        return word(event, self.path.parent if self.is_own else None)


def to_file(game: GameLike, folder: Path, name: str, progress: bool) -> GameFile:
    """A path stays where it is. Any other game is written into the folder."""
    if is_path(game):
        return GameFile(Path(game), is_own=False)
    folder.mkdir(parents=True, exist_ok=True)
    if is_openspiel(game) or is_gambit(game):
        return _write_foreign(game, folder, name, progress)
    own = game if isinstance(game, Game) else Game(game)
    keys: dict[str, Any] = {"name": own.name} if own.name else {}
    if own._is_function:
        return _write_function(own, folder, name)
    if own._is_matrix:
        np.save(path := folder / f"{slug(name)}.npy", own.matrix)
        payoffs = GameFile(path, (own.matrix, own._given))
        keys = {"name": name} | keys
    else:
        payoffs = to_file(own._given, folder, name, progress)
    if not payoffs.is_own:
        payoffs = _copy_payoffs(payoffs.path, folder)
    keys |= {"matrix_file": payoffs.path.name} | own._keys
    if own._table_labels:
        keys["table_labels"] = {
            seat: [str(label).strip() for label in labels]
            for seat, labels in own._table_labels.items()
        }
    elif not own._is_matrix and any(seat.labels for seat in own._seats.values()):
        own._check_labels(_read_labels(own, payoffs))
    path = folder / f"{slug(name)}.toml"
    path.write_text(tomli_w.dumps(keys), "utf-8")
    return replace(payoffs, path=path, secrets=(own, *payoffs.secrets))


def _write_function(game: Game, folder: Path, name: str) -> GameFile:
    """The caller writes the function's script."""
    function = WorkerScript(game._given, name, f"payoff {name}", GameGuard([]), "payoff")
    keys = {"name": game.name or name, "payoff": "function"} | game._keys
    (path := folder / f"{slug(name)}.toml").write_text(tomli_w.dumps(keys), "utf-8")
    return GameFile(path, (game, game._given), originals=function.files(), function=function)


def list_hidden(files: Sequence[GameFile], folder: Path) -> dict[str, str]:
    """The variable that hides these games' own files, and all temporary results, from programs."""
    paths = [temporary_root(), *(path for file in files for path in file.originals)]
    (folder / "hidden").write_bytes(b"".join(bytes(path.absolute()) + b"\0" for path in paths))
    return {"SADDLE_HIDDEN": str(folder / "hidden")}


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
        from saddle_games._games._openspiel import Tree  # noqa: PLC0415 - an optional extra

        text = (tree := Tree(game)).walk(progress)
        warn(f"{name}: {note}" for note in tree.notes)
    else:
        is_tree = getattr(game, "is_tree", None)
        if is_tree is None:
            is_tree = "Extensive" in type(game).__name__
        suffix = "efg" if is_tree else "nfg"
        text = getattr(game, f"to_{suffix}")().encode()
    (path := folder / f"{slug(name)}.{suffix}").write_bytes(text)
    return GameFile(path, (game,), tree)


def _copy_payoffs(path: Path, folder: Path) -> GameFile:
    if path.suffix.lower() == ".toml":
        raise ValueError(f"{path}: a TOML game states its own sets and costs")
    try:
        shutil.copyfile(path, folder / path.name)
    except OSError as error:
        raise ValueError(f"{path}: cannot read: {error.strerror}") from None
    return GameFile(folder / path.name, source=path, originals=(path,))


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
        unlabelled = own in (counting[:-1], counting[1:])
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
            elif event["kind"] in ("labels", "note", "toml"):
                games[-1].append(event)
        if status != _command.FINISHED:
            yield from games[:-1]
            yield [command.failure(status)]
            return
        yield from games


def copy(path: Path, folder: Path, said: list[_command.Event]) -> GameFile:
    """A game file, with the matrix file that it may name. `said` is from `describe`."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, target := folder / path.name)
    originals = [path]
    for keys in (tomllib.loads(event["text"]) for event in said if event["kind"] == "toml"):
        named = Path(keys["matrix_file"])
        originals.append(path.parent / named)
        shutil.copyfile(path.parent / named, folder / named.name)
        if keys["matrix_file"] != named.name:
            target.write_text(tomli_w.dumps(keys | {"matrix_file": named.name}), "utf-8")
    return GameFile(target, is_own=False, originals=tuple(originals))
