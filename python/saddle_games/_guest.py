"""The process in which a packed learner plays."""

import faulthandler
import os
import signal
import sys
import traceback
from pathlib import Path

from saddle._client import Player
from saddle_games import _parcel

#: Names a folder for what the caller wants to know: see Seat.
OUTBOX = "SADDLE_OUTBOX"
#: Set if that includes the learner.
KEEP = "SADDLE_KEEP_LEARNER"

_CLIENT = (
    str(Path(__file__).parent) + os.sep,
    str(Path(__file__).parent.with_name("saddle")) + os.sep,
)


def _describe(error: BaseException) -> str:
    """The traceback, from the first frame that is the learner's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(_CLIENT):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))


def main(script: str, name: str) -> None:
    path = Path(script).resolve()
    outbox = Path(os.environ[OUTBOX], path.stem) if OUTBOX in os.environ else None
    definitions: list[object] = []
    # A learner that hangs is ended with this signal, and its log then says where it was.
    faulthandler.register(signal.SIGTERM, all_threads=False, chain=True)
    try:
        make_learner, definitions = _parcel.unpack(path.with_suffix(".pickle"))
        player = Player(make_learner, name, os.environ)
        player.play()
    except BaseException as error:
        print(text := _describe(error), end="", file=sys.stderr)
        if outbox:
            _parcel.send_back(error, definitions, own := outbox.with_suffix(f".{os.getpid()}"))
            own.with_suffix(f"{own.suffix}.traceback").write_text(text, "utf-8", "replace")
        sys.exit(1)
    if outbox and KEEP in os.environ:
        _parcel.send_back(player.learner, definitions, outbox.with_suffix(".learner"))
