"""Forks a sweep's learners, or its payoff functions, from a process that has their libraries.

That process never runs the user's code, so nothing passes from match to match. The one for
learners never reads a game.
"""

import atexit
import gc
import importlib
import marshal
import os
import re
import signal
import socket
import sys
from collections.abc import Collection
from contextlib import suppress

from saddle._worker import _start
from saddle._worker._liveness import signal_on_close

_MAX_REQUEST_BYTES = 1 << 20
# Libraries that are known to be safe to fork, and whose generators are seeded for each match.
_FORKABLE = re.compile(
    rb"(?<![\w./])(?:cloudpickle|gymnasium|numba|pandas|scipy|torch)(?:\.[a-z]+\b|(?![a-z_]))"
)
_CLIENT_MODULES = {
    "learner": ("saddle._protocol._player",),
    "payoff": ("saddle._protocol._payoff",),
}

#: Names the descriptor with which the caller has locked a sweep's folder. The program shares it.
LOCK = "SADDLE_SWEEP_LOCK"


def command(roles: Collection[str]) -> list[str]:
    """A prefix for a command, which starts a fork server for each role and then runs it."""
    # The working directory is taken off the path, where a file of the user's could hide a library.
    start = (
        "import sys; sys.path[:] = filter(None, sys.path); "
        f"from saddle._worker._fork_server import main; main({list(roles)!r})"
    )
    return [sys.executable, "-uc", start] if roles else []


def variables() -> dict[str, str]:
    """For a program in which pickled learners play."""
    # Commands leave the interpreter to a variable, since a sweep's seeds depend on their text. The
    # order of a set of strings is a source of randomness too.
    usual = {"SADDLE_PYTHON": sys.executable, "PYTHONHASHSEED": "0"}
    return {name: os.environ.get(name, value) for name, value in usual.items()}


def main(roles: list[str]) -> None:
    others: list[socket.socket] = []
    for role in roles:
        requests, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        others.append(theirs)
        if os.fork() == 0:
            _become_fork_server(role, requests, others)
            return
        requests.close()
        theirs.set_inheritable(True)
        os.environ[_start.FORK_SERVERS[role]] = str(theirs.fileno())
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(sys.argv[1], sys.argv[1:])


def _become_fork_server(role: str, requests: socket.socket, others: list[socket.socket]) -> None:
    for other in others:
        other.close()
    if lock := os.environ.get(LOCK):
        os.close(int(lock))
    os.setpgid(0, 0)  # Ctrl-C is not for this process.
    from saddle._worker._run import run  # noqa: PLC0415 - while the sweep gets ready

    for module in _CLIENT_MODULES[role]:
        importlib.import_module(module)
    run(*_ForkServer(requests).serve(), role)


class _ForkServer:
    def __init__(self, requests: socket.socket) -> None:
        self._requests = requests
        self._answers: dict[int, int] = {}  # For each child, where its proxy listens.
        self._scripts: set[str] = set()
        self._libraries: dict[str, object] = {}
        atexit.register(self._skip_library_teardown)  # It runs after any of the learner's own.

    def serve(self) -> tuple[str, str]:
        """Returns only in a child, with its script and its name."""
        signal.signal(signal.SIGCHLD, self._report_exits)
        while True:
            request, descriptors = self._next_request()
            python, script, name, folder, environment, group = marshal.loads(request)
            answers, liveness_pipe, *output = descriptors
            if python == sys.executable:
                self._prepare(os.path.join(folder, script), environment)  # noqa: PTH118
                signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
                if child := os.fork():
                    self._answers[child] = descriptors.pop(0)
                    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGCHLD])
                else:
                    self._take_over(answers, liveness_pipe, output, group)
                    os.chdir(folder)
                    os.environ.clear()
                    os.environ.update(environment)
                    sys.argv[:] = [script]
                    return script, name
            for descriptor in descriptors:
                os.close(descriptor)

    def _next_request(self) -> tuple[bytes, list[int]]:
        parent = os.getppid()
        self._requests.settimeout(1)
        while os.getppid() == parent:
            with suppress(TimeoutError):
                request, descriptors, *_ = socket.recv_fds(self._requests, _MAX_REQUEST_BYTES, 4)
                if not request:
                    break
                return request, descriptors
        os._exit(0)

    def _prepare(self, script: str, environment: dict[str, str]) -> None:
        """Imports what its pickle names of _FORKABLE. The sweep has started by now."""
        import py_compile  # noqa: PLC0415

        from saddle._serialization._file_format import read_header  # noqa: PLC0415

        if script in self._scripts:
            return
        self._scripts.add(script)
        with suppress(Exception):  # Without bytecode, every process would compile it again.
            py_compile.compile(environment["SADDLE_WATCHER"], doraise=True)
        with open(script.removesuffix(".py") + ".pickle", "rb") as file:  # noqa: PTH123
            texts = [text for _, text, _ in read_header(file).sources.values()]
            names = set(_FORKABLE.findall(b" ".join([file.read(), *texts])))
        for name in ["grpc._channel", *sorted(map(bytes.decode, names))]:
            with suppress(Exception):
                importlib.import_module(name)
        self._libraries |= {
            name: module
            for name, module in sys.modules.items()
            if name.partition(".")[0] not in {*sys.stdlib_module_names, "__main__"}
        }
        self._libraries[""] = self._libraries  # A cycle that is frozen is never freed.
        gc.freeze()  # A child's collections would otherwise copy every page.

    def _skip_library_teardown(self) -> None:
        """In a child, taking them apart would copy their pages, and outlast a short match."""
        for name in self._libraries:
            sys.modules.pop(name, None)

    def _take_over(self, answers: int, liveness_pipe: int, output: list[int], group: int) -> None:
        """In a child: takes the proxy's place."""
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGCHLD])
        try:
            os.setpgid(0, group)
            signal_on_close(liveness_pipe, -group, signal.SIGKILL)
            os.write(answers, b"+")
        except OSError:  # The match is over, or the proxy will play by itself.
            os._exit(1)
        for target, descriptor in enumerate(output, 1):
            os.dup2(descriptor, target)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for descriptor in (self._requests.detach(), answers, *output, *self._answers.values()):
            os.close(descriptor)

    def _report_exits(self, *_: object) -> None:
        for child in list(self._answers):
            with suppress(ChildProcessError):  # This handler may have interrupted itself.
                ended, status = os.waitpid(child, os.WNOHANG)
                if ended:
                    with suppress(OSError):
                        os.write(self._answers[child], b"%d" % os.waitstatus_to_exitcode(status))
                    os.close(self._answers.pop(child))
