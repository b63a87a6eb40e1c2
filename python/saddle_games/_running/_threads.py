"""Makes Ctrl-C and Python's exit work for a match that was started outside the main thread."""

import atexit
import ctypes
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from saddle._native import count_interrupts

_EXIT_SECONDS = 3
_playing: set[int] = set()
_lock = threading.Lock()
os.register_at_fork(after_in_child=_playing.clear)


def _raise_in(thread: int, kind: type[BaseException]) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(kind))


def _pass_on_interrupts(thread: int, over: threading.Event, heard: int) -> None:
    while not over.wait(0.05):
        with _lock:
            if (count := count_interrupts()) != heard and not over.is_set():
                heard = count
                _raise_in(thread, KeyboardInterrupt)


@contextmanager
def as_in_the_main_thread() -> Iterator[None]:
    """Ctrl-C raises KeyboardInterrupt in this thread too, and Python's exit raises SystemExit."""
    if threading.current_thread() is threading.main_thread():
        yield
        return
    thread, over = threading.get_ident(), threading.Event()
    arguments = (thread, over, count_interrupts())
    try:
        _playing.add(thread)
        threading.Thread(target=_pass_on_interrupts, args=arguments, daemon=True).start()
        yield
    finally:
        with _lock:
            over.set()
            _playing.discard(thread)


@atexit.register
def _end_daemon_threads() -> None:
    """Python would cut one off inside the C++ client, which aborts the process."""
    with _lock:
        for thread in list(_playing):
            _raise_in(thread, SystemExit)
    deadline = time.monotonic() + _EXIT_SECONDS
    while _playing and time.monotonic() < deadline:
        time.sleep(0.01)
