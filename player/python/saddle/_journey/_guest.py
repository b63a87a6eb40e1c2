"""Where the script of a packed learner or payoff function starts.

In a sweep this process only stands in for one that `_nursery` forks, so it imports next to nothing.
"""

import _signal  # type: ignore[import-not-found]
import _socket
import marshal
import os
import sys

#: For each role, the variable that names the descriptor of a nursery's socket. Payoff functions
#: have their own, so that no learner is forked from a process that has read one.
NURSERIES = {"learner": "SADDLE_NURSERY", "payoff": "SADDLE_PAYOFF_NURSERY"}


def _stand_in(nursery: int, script: str, name: str) -> None:
    """Ends as the forked process does. Returns only if there is none."""
    request = marshal.dumps(
        (sys.executable, script, name, os.getcwd(), dict(os.environ), os.getpgrp())
    )
    answers, theirs = os.pipe()
    lifeline, _held = os.pipe()  # When this process ends, the pipe closes and the fork is killed.
    passed = b"".join(each.to_bytes(4, sys.byteorder) for each in (theirs, lifeline, 1, 2))
    try:
        _socket.socket(fileno=nursery).sendmsg(
            [request], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, passed)]
        )
    except OSError:
        return
    os.close(theirs)
    if not os.read(answers, 1):
        return
    _signal.signal(_signal.SIGTERM, _signal.SIG_IGN)  # The other is in this group, and gets it too.
    status = int(os.read(answers, 16) or 1)
    if status < 0:
        if -status != _signal.SIGKILL:
            _signal.signal(-status, _signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    os._exit(status)


def main(script: str, name: str, role: str = "learner") -> None:
    nurseries = {each: os.environ.pop(variable, None) for each, variable in NURSERIES.items()}
    if nursery := nurseries[role]:
        _stand_in(int(nursery), script, name)
    from saddle._journey._guest_play import run  # noqa: PLC0415

    run(script, name, role)
