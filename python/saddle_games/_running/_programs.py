"""Locates the programs `saddle` and `saddle-player`, and has the commands that pip installs."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn

from saddle._worker import _fork_server

FOLDER = Path(__file__).parents[2] / "saddle_games.bin"


def _become(name: str) -> NoReturn:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(FOLDER / name, [name, *sys.argv[1:]])


def saddle() -> NoReturn:
    if sys.argv[1:2] == ["sweep"]:
        os.environ.update(_fork_server.variables())
    _become("saddle")


def saddle_player() -> NoReturn:
    _become("saddle-player")
