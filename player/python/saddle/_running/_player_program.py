"""A seat that a shell command plays."""

import hashlib
import os
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from saddle._notes import show_notes
from saddle._running._folders import file_stem

# As in server/process/scripts.cc.
_SCRIPT_EXTENSIONS = {".py", ".sh", ".jl", ".R", ".js", ".jar", ".pl", ".rb"}


def read_command(command: object, title: str) -> str:
    if not isinstance(command, str) or not command.strip():
        raise TypeError(
            f'{title}: a command should be a line for the shell, such as "python mine.py", not '
            f"{command!r:.60}"
        )
    return command


def _find_scripts(command: str) -> Iterator[Path]:
    """The scripts and programs that it names by their paths, which may be between quotes."""
    for word in [*re.split(r"""[\s'";&|()=]""", command), *re.split("['\"]", command)]:
        with suppress(OSError):  # The word may be too long for a path.
            path = Path(os.path.expandvars(word.replace("$PWD", ".")))
            if path.is_file() and (os.access(path, os.X_OK) or path.suffix in _SCRIPT_EXTENSIONS):
                yield path


class PlayerProgram:
    """In a sweep, the command goes into a script that runs it in the caller's working directory.

    The seeds then depend on the player's name alone. The script changes whenever the command or one
    of its programs does, so that the sweep plays those matches again.
    """

    def __init__(self, command: str, name: str) -> None:
        self._command, self._name = command, name
        self.script = f"{file_stem(name, name)}.sh"
        #: What it means if its script differs from the one that a sweep has played.
        self.change = f"the command of {name}, a program that it names, or its folder has changed"

    def write(self, folder: Path, sweep: Path) -> str:
        """Returns the shell command, to be run in the folder `sweep`."""
        version = hashlib.sha256()
        scripts = list(_find_scripts(self._command))
        if not scripts and (folder / self.script).exists():
            show_notes(
                [
                    f"{self._name}: its command names no script by a path from this folder, so its "
                    "finished matches are kept even if the program has changed"
                ]
            )
        for path in scripts:
            version.update(hashlib.sha256(path.read_bytes()).digest())
        folder.mkdir(parents=True, exist_ok=True)
        (folder / self.script).write_bytes(
            os.fsencode(
                f"# Plays a player program. Version {version.hexdigest()}.\n"
                f"cd {shlex.quote(str(Path.cwd()))} || exit\n{self._command}\n"
            )
        )
        return f"exec sh {shlex.quote(str((folder / self.script).relative_to(sweep)))}"
