"""A seat that a shell command plays."""

import os
import shlex
from collections.abc import Iterable
from pathlib import Path

from saddle_games._running._folders import file_stem


def read_command(command: object, title: str) -> str:
    if not isinstance(command, str) or not command.strip():
        raise TypeError(
            f'{title}: a command should be a line for the shell, such as "python mine.py", not '
            f"{command!r:.60}"
        )
    return command


def read_files(files: object, title: str) -> list[str]:
    if isinstance(files, Iterable) and not isinstance(files, str | bytes):
        paths = list(files)
        if all(isinstance(path, str | os.PathLike) for path in paths):
            return [os.fsdecode(path) for path in paths]
    raise TypeError(f"{title}: files should be a list of paths, not {files!r:.60}")


def wrap(command: str, name: str, inputs: Path) -> str:
    """Writes a script that runs the command in the caller's working directory.

    Returns the command that runs the script from `inputs`. A sweep's seeds depend on that, and so
    on the player's name alone.
    """
    script = Path("learners", f"{file_stem(name, name)}.sh")
    (inputs / script).parent.mkdir(parents=True, exist_ok=True)
    (inputs / script).write_bytes(
        os.fsencode(f"cd {shlex.quote(str(Path.cwd()))} || exit\n{command}\n")
    )
    return f"exec sh {shlex.quote(str(script))}"
