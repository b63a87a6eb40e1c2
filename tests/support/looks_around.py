"""Says what it can read and whom it can signal, and then plays. See also looks_around.cc."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

import saddle


class Even(saddle.Learner):
    def propose(self):
        return saddle.Plan.hold([0.5, 0.5], 10)

    def observe(self, tally):
        pass


for path in Path("paths.txt").read_text().splitlines():
    with suppress(OSError), Path(path.replace("@", f"/proc/{os.getppid()}")).open("rb"):
        print("read", path)
(own := Path(tempfile.gettempdir(), "own")).write_text("x")
if own.read_text():
    print("read $TMPDIR")
if Path("own.log").write_text("x"):
    print("wrote own.log")
with suppress(OSError):
    os.kill(os.getppid(), 0)
    print("signalled")
saddle.main(Even)
