"""Ends a process when the one that it depends on has gone, even if that was killed."""

import fcntl
import os
import signal


def signal_on_close(pipe: int, owner: int, number: signal.Signals) -> None:
    """Has the kernel signal `owner` when the pipe's writing end closes.

    `pipe` is the reading end, and `owner` is a process, or a process group if it is negative.
    """
    fcntl.fcntl(pipe, fcntl.F_SETOWN, owner)
    fcntl.fcntl(pipe, fcntl.F_SETSIG, number)
    fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
