"""The two programs, and the commands that pip puts on the PATH for them."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn

FOLDER = Path(__file__).parent.with_name("saddle_games.bin")


def _become(name: str) -> NoReturn:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(FOLDER / name, [name, *sys.argv[1:]])


def saddle() -> NoReturn:
    _become("saddle")


def saddle_player() -> NoReturn:
    _become("saddle-player")
