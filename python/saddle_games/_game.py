"""Games from Python, written as the files that the referee reads."""

import os
import re
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomli_w
from numpy.typing import ArrayLike

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

if TYPE_CHECKING:
    from saddle_games._openspiel import Tree

#: A path, a matrix, a Game, or an OpenSpiel game.
GameLike = Any


class Game:
    """The zero-sum game in which the row player wins x @ matrix @ y.

    Args:
        matrix: A two-dimensional array, or a DataFrame, whose labels then name the coordinates.
        row, column: Each player's set, with the keys of the TOML format, as in
            `{"set": "ball", "radius": 2}`. A simplex by default.
        name: What the results call the game.
        payoff_bound: A bound on the payoffs' magnitude, to scale the rewards by.
    """

    def __init__(
        self,
        matrix: ArrayLike,
        row: Mapping[str, object] | None = None,
        column: Mapping[str, object] | None = None,
        *,
        name: str | None = None,
        payoff_bound: float | None = None,
    ) -> None:
        self.matrix = _to_matrix(matrix)
        self.name = name
        self._given = matrix
        self._keys: dict[str, Any] = (
            {} if payoff_bound is None else {"payoff_bound": _plain(payoff_bound, "payoff_bound")}
        )
        axes = getattr(matrix, "axes", (None, None))
        for seat, keys, labels in zip(("row", "column"), (row, column), axes, strict=True):
            if not isinstance(keys, Mapping | None):
                raise TypeError(f"{seat} should be a dict such as {{'set': 'ball'}}, not {keys!r}")
            own = {} if labels is None else {"labels": [str(label) for label in labels]}
            self._keys[seat] = own | _plain(keys or {}, seat)

    def __repr__(self) -> str:
        row, column = (self._keys[seat].get("set", "simplex") for seat in ("row", "column"))
        return f"<Game: {self.matrix.shape[0]} × {self.matrix.shape[1]}, {row} against {column}>"


def _to_matrix(given: Any) -> np.ndarray[Any, np.dtype[np.float64]]:
    if np.ma.is_masked(given):
        raise ValueError("the matrix has masked entries; every payoff is needed")
    try:
        cells = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
    except ValueError:
        raise ValueError("the matrix's rows differ in length") from None
    if cells.ndim == 0 and cells.dtype == object:
        raise TypeError(
            "a game should be a path, a matrix, a saddle.Game or an OpenSpiel game, "
            f"not {type(given).__name__}"
        )
    if cells.ndim != 2 or cells.size == 0:
        raise ValueError(f"the matrix should have rows and columns, but its shape is {cells.shape}")
    if cells.dtype.kind not in "biuf":
        for place, cell in np.ndenumerate(np.asarray(given, object)):
            if isinstance(cell, str | bytes | complex) or not hasattr(cell, "__float__"):
                raise ValueError(f"matrix{list(place)} is {cell!r}, which is not a real number")
    matrix = np.array(cells, np.float64, order="C")
    if not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        raise ValueError(f"matrix[{i}, {j}] is {matrix[i, j]}; every payoff must be finite")
    return matrix


def _plain(value: Any, place: str) -> Any:
    """In the types that TOML has."""
    if isinstance(value, Mapping):
        return {
            str(key): _plain(item, f"{place}.{key}")
            for key, item in value.items()
            if item is not None
        }
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype != object:
        return array.tolist()
    if isinstance(value, str | int | float):
        return value
    if not hasattr(value, "__iter__"):
        raise TypeError(f"{place} is {value!r}, but should be a number, a word or a list")
    return [_plain(item, place) for item in value]


@dataclass(frozen=True)
class GameFile:
    path: Path
    #: The objects that hold its payoffs, which no learner may take along.
    secrets: tuple[object, ...] = ()
    tree: "Tree | None" = None
    is_own: bool = True

    def reword(self, message: str) -> str:
        """A message about this file, without the places in it that its user has never seen."""
        own = re.escape(str(self.path.with_suffix("")))
        return re.sub(rf"{own}\.\w+(:\d+)*: ", "", message) if self.is_own else message


def is_openspiel(game: GameLike) -> bool:
    return "pyspiel" in sys.modules and isinstance(game, sys.modules["pyspiel"].Game)


def name_game(game: GameLike) -> str | None:
    if isinstance(game, str | os.PathLike):
        return Path(game).stem
    if is_openspiel(game):
        return str(game.get_type().short_name)
    return game.name if isinstance(game, Game) else None


def to_file(game: GameLike, folder: Path, name: str, progress: bool) -> GameFile:
    """A path stays where it is. Any other game is written into the folder."""
    if isinstance(game, str | os.PathLike):
        return GameFile(Path(game), is_own=False)
    stem = re.sub(r"\W+", "-", name, flags=re.ASCII)[:40]
    if is_openspiel(game):
        from saddle_games._openspiel import Tree  # noqa: PLC0415 - an optional extra

        tree, path = Tree(game), folder / f"{stem}.efg"
        text = tree.walk(progress)
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
        return GameFile(path, (game,), tree)
    own = game if isinstance(game, Game) else Game(game)
    folder.mkdir(parents=True, exist_ok=True)
    np.save(folder / f"{stem}.npy", own.matrix)
    keys = {"name": own.name or name, "matrix_file": f"{stem}.npy"} | own._keys
    (folder / f"{stem}.toml").write_text(tomli_w.dumps(keys), "utf-8")
    return GameFile(folder / f"{stem}.toml", (own, own.matrix, own._given))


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
