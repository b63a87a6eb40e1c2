"""Games from Python, written as the files that the referee reads."""

import os
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomli_w

from saddle._lab._command import show_notes
from saddle._lab._folders import slug
from saddle._lab._frames import MAX_CELLS, Frame

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

if TYPE_CHECKING:
    from saddle._lab._openspiel import Tree

#: A path, a matrix, a Game, or an OpenSpiel game.
GameLike = Any


class Game:
    """The zero-sum game in which the row player wins x @ matrix @ y, apart from any costs.

    Args:
        matrix: A two-dimensional array, or a DataFrame, whose labels then name the coordinates.
            An OpenSpiel game or the path of a Gambit file brings its own sets.
        row, column: Each player's set and cost, with the keys of the TOML format, as in
            `{"set": "ball", "cost": {"quadratic": 2}}`. A simplex by default.
        name: What the results call the game.
        payoff_bound: A bound on the payoffs' magnitude, to scale the rewards by.
    """

    def __init__(
        self,
        matrix: GameLike,
        row: Mapping[str, object] | None = None,
        column: Mapping[str, object] | None = None,
        *,
        name: str | None = None,
        payoff_bound: float | None = None,
    ) -> None:
        self._is_matrix = not (is_openspiel(matrix) or isinstance(matrix, str | os.PathLike))
        self._frame = Frame.of(matrix) if self._is_matrix else None
        if self._is_matrix:
            self.matrix = self._frame.numbers() if self._frame else _to_matrix(matrix)
            if self.matrix.size == 0:
                raise _wrong_shape(self.matrix.shape)
        self.name = name
        self._given = matrix
        self._keys: dict[str, Any] = (
            {} if payoff_bound is None else {"payoff_bound": _plain(payoff_bound, "payoff_bound")}
        )
        for axis, (seat, keys) in enumerate((("row", row), ("column", column))):
            if not isinstance(keys, Mapping | None):
                raise TypeError(f"{seat} should be a dict such as {{'set': 'ball'}}, not {keys!r}")
            labels = self._frame.labels(axis) if self._frame else ()
            self._keys[seat] = _plain(keys or {}, seat, labels)

    def __repr__(self) -> str:
        if not self._is_matrix:
            return f"<Game: {self._given}>"
        row, column = (self._keys[seat].get("set", "simplex") for seat in ("row", "column"))
        return f"<Game: {self.matrix.shape[0]} × {self.matrix.shape[1]}, {row} against {column}>"


def _wrong_shape(shape: tuple[int, ...]) -> ValueError:
    return ValueError(f"the matrix should have rows and columns, but its shape is {shape}")


def check_not_pairs(given: Any) -> None:
    """A table with both players' payoffs in each cell has the shape of a list of games."""
    if not isinstance(given, list | tuple | np.ndarray):
        return
    try:
        cells = np.asarray(given)
    except (TypeError, ValueError):
        return
    if cells.ndim != 3 or cells.dtype.kind not in "iuf" or cells.size < 4:
        return

    def is_constant(sums: Any) -> bool:
        return bool(np.ptp(sums) <= 1e-6 * np.abs(cells).max())

    has_frames = any(hasattr(part, "columns") for part in given)
    if cells.shape[2] == 2 and not has_frames and is_constant(cells.sum(2)):
        raise ValueError(
            "the last axis has two entries with a constant sum, as a table of payoff pairs has. "
            "For that one game, give the row player's payoffs: np.array(table)[..., 0]. "
            f"For {len(cells)} games of two columns, give a sweep dict(enumerate(games))"
        )
    if cells.shape[2] == 2 and not has_frames and isinstance(given[0][0], tuple):
        doubt = "one table of payoff pairs, it is not zero-sum"
    elif len(cells) == 2 and is_constant(cells.sum(0)):
        doubt = "the two players' payoffs in one game, give only the first"
    else:
        return
    show_notes([f"these are taken for {len(cells)} games. If they are {doubt}"])


def _to_matrix(given: Any) -> np.ndarray[Any, np.dtype[np.float64]]:
    if np.ma.is_masked(given):
        raise ValueError("the matrix has masked entries; every payoff is needed")
    try:
        cells = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
    except ValueError:
        raise ValueError("the matrix's rows differ in length") from None
    if cells.ndim == 0 and cells.dtype == object:
        kind, hint = type(given).__name__, ""
        if kind == "Game" or hasattr(given, "payoff_matrices"):
            kind = f"{type(given).__module__}.{kind}"
            hint = ". For nashpy's Game, give game.payoff_matrices[0], if it is zero-sum"
        raise TypeError(
            "a game should be a path, a matrix, a saddle.Game or an OpenSpiel game, "
            f"not {kind}{hint}"
        )
    if cells.ndim == 3 and cells.shape[2] == 2:
        raise ValueError(
            f"{_wrong_shape(cells.shape)}. For a table of payoff pairs with a constant sum, give "
            "the row player's payoffs: np.array(table)[..., 0]"
        )
    if cells.ndim != 2:
        raise _wrong_shape(cells.shape)
    if cells.dtype.kind not in "biuf":
        for place, cell in np.ndenumerate(np.asarray(given, object)):
            if isinstance(cell, str | bytes | complex) or not hasattr(cell, "__float__"):
                raise ValueError(f"matrix{list(place)} is {cell!r}, which is not a real number")
    matrix = np.array(cells, np.float64, order="C")
    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        raise ValueError(f"matrix[{i}, {j}] is {matrix[i, j]}; every payoff must be finite")
    return matrix


def _plain(value: Any, place: str, labels: Sequence[str] = ()) -> Any:
    """In the types that TOML has. `labels` are those of the seat's coordinates."""
    for axis in getattr(value, "axes", ()):  # Of a Series or a DataFrame.
        own = [str(label).strip() for label in axis]
        if own != list(labels) and sorted(own) == sorted(labels):
            raise ValueError(
                f"{place} has the matrix's labels in another order; reindex it as the matrix is"
            )
    if isinstance(value, Mapping):
        return {
            str(key): _plain(item, f"{place}.{key}", labels)
            for key, item in value.items()
            if item is not None
        }
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype != object:
        return array.tolist()
    if isinstance(value, str | int | float):
        return value
    if not hasattr(value, "__iter__"):
        raise TypeError(f"{place} is {value!r}, but should be a number, a word or a list")
    return [_plain(item, place, labels) for item in value]


@dataclass(frozen=True)
class GameFile:
    path: Path
    #: The objects that hold its payoffs, which no learner may take along.
    secrets: tuple[object, ...] = ()
    tree: "Tree | None" = None
    is_own: bool = True
    frame: Frame | None = None

    def reword(self, message: str) -> str:
        """A message about this file, without the places in it that its user has never seen."""
        own = re.escape(str(self.path.with_suffix("")))
        if frame := self.frame:
            cell = rf"{own}\.csv:(\d+): cell (\d+)"
            message = re.sub(cell, lambda at: frame.place(int(at[1]), int(at[2])), message)
            message = re.sub(rf"{own}\.csv(?= )", "the table", message)
        return re.sub(rf"{own}\.\w+(:\d+)*: ", "", message) if self.is_own else message


def is_openspiel(game: GameLike) -> bool:
    return "pyspiel" in sys.modules and isinstance(game, sys.modules["pyspiel"].Game)


def name_game(game: GameLike) -> str | None:
    if isinstance(game, str | os.PathLike):
        return Path(game).stem
    if is_openspiel(game):
        return str(game.get_type().short_name)
    return game.name or name_game(game._given) if isinstance(game, Game) else None


def to_file(game: GameLike, folder: Path, name: str, progress: bool) -> GameFile:
    """A path stays where it is. Any other game is written into the folder."""
    if isinstance(game, str | os.PathLike):
        return GameFile(Path(game), is_own=False)
    stem = slug(name)
    if is_openspiel(game):
        from saddle._lab._openspiel import Tree  # noqa: PLC0415 - an optional extra

        tree, path = Tree(game), folder / f"{stem}.efg"
        text = tree.walk(progress)
        show_notes(f"{name}: {note}" for note in tree.notes)
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
        return GameFile(path, (game,), tree)
    own = game if isinstance(game, Game) else Game(game)
    folder.mkdir(parents=True, exist_ok=True)
    if not own._is_matrix:
        return _wrap(own, to_file(own._given, folder, name, progress), folder / f"{stem}.toml")
    keys: dict[str, Any] = {"name": own.name or name, "matrix_file": f"{stem}.npy"} | own._keys
    if own._frame and own.matrix.size <= MAX_CELLS:
        keys["matrix_file"] = f"{stem}.csv"
        (folder / f"{stem}.csv").write_bytes(own._frame.to_csv(own.matrix))
    else:
        np.save(folder / f"{stem}.npy", own.matrix)
        if own._frame:
            show_notes(
                [f"a table of over {MAX_CELLS:,} cells is not searched for margins or an index"]
            )
            for axis, seat in enumerate(("row", "column")):
                keys[seat] = {"labels": own._frame.labels(axis)} | keys[seat]
    (folder / f"{stem}.toml").write_text(tomli_w.dumps(keys), "utf-8")
    return GameFile(folder / f"{stem}.toml", (own, own.matrix, own._given), frame=own._frame)


def _wrap(game: Game, inner: GameFile, path: Path) -> GameFile:
    """Writes a TOML file that adds the game's keys to a file of payoffs."""
    if not inner.is_own:
        if inner.path.suffix.lower() == ".toml":
            raise ValueError(f"{inner.path}: a TOML game states its own sets and costs")
        try:
            shutil.copyfile(inner.path, path.with_name(inner.path.name))
        except OSError as error:
            raise ValueError(f"{inner.path}: cannot read: {error.strerror}") from None
    keys = {"matrix_file": inner.path.name} | ({"name": game.name} if game.name else {})
    path.write_text(tomli_w.dumps(keys | game._keys), "utf-8")
    return GameFile(path, (game, *inner.secrets), inner.tree)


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
