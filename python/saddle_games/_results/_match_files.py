"""The files of one match, which are read only when they are needed."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

TRACE, PATH = "trace.csv", "path.csv"
RECORDS = {"row": "row_records.csv", "column": "column_records.csv"}


class Table(NamedTuple):
    """The lines of a CSV file that has a row for each of some rounds."""

    path: Path
    header: bytes
    rows: list[bytes]

    def to_bytes(self) -> bytes:
        return b"\n".join([self.header, *self.rows])


class MatchFiles:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._kept: dict[str, Table | None] = {}

    @cached_property
    def result(self) -> dict[str, Any]:
        """result.json."""
        path = self.folder / "result.json"
        try:
            return dict(json.loads(path.read_bytes()))
        except (ValueError, TypeError) as error:
            raise ValueError(f"{path}: not a Saddle result: {error!r}") from None

    @property
    def unit(self) -> str:
        """What the match counts: "round" or "step"."""
        return "round" if self.result.get("steps") is None else "step"

    @property
    def has_failed(self) -> bool:
        """Whether a player or a payoff function has kept it from finishing."""
        return bool(self.result["status"] != "finished" and self.result["ending"] != "signal")

    def table(self, name: str) -> Table | None:
        """None if the match has no such file. A file that was cut short is an error."""
        if name in self._kept:
            return self._kept[name]
        path = self.folder / name
        data = path.read_bytes() if path.exists() else b""
        lines = list(filter(None, data.splitlines()))
        whole = len(lines) - (data[-1:] not in b"\r\n")
        if whole < (expected := self.result.get("lines", {TRACE: 1}).get(name, 0)):
            raise ValueError(f"{path}: the file has only {whole} of its {expected} lines")
        return Table(path, lines[0], lines[1:]) if lines else None

    def keep_in_memory(self) -> None:
        """Reads every table now, so that the folder may be deleted."""
        self._kept = {name: self.table(name) for name in (TRACE, PATH, *RECORDS.values())}
