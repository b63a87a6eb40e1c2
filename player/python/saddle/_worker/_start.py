"""Where the script of a pickled learner or payoff function starts.

In a sweep this process is only a proxy for the one that `_fork_server` forks, so it imports next to
nothing.
"""

import _signal  # type: ignore[import-not-found]
import _socket
import marshal
import os
import sys

#: For each role, the variable that names the descriptor of a fork server's socket. Payoff functions
#: have their own, so that no learner is forked from a process that has read one.
FORK_SERVERS = {"learner": "SADDLE_FORK_SERVER", "payoff": "SADDLE_PAYOFF_FORK_SERVER"}


def _act_as_proxy(fork_server: int, script: str, name: str) -> None:
    """Ends as the forked process does. Returns only if there is none."""
    request = marshal.dumps(
        (sys.executable, script, name, os.getcwd(), dict(os.environ), os.getpgrp())
    )
    answers, theirs = os.pipe()
    # When this process ends, this pipe closes and the fork is killed.
    liveness_pipe, _held = os.pipe()
    passed = b"".join(each.to_bytes(4, sys.byteorder) for each in (theirs, liveness_pipe, 1, 2))
    try:
        _socket.socket(fileno=fork_server).sendmsg(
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
    fork_servers = {each: os.environ.pop(variable, None) for each, variable in FORK_SERVERS.items()}
    if fork_server := fork_servers[role]:
        _act_as_proxy(int(fork_server), script, name)
    from saddle._worker._run import run  # noqa: PLC0415

    run(script, name, role)
