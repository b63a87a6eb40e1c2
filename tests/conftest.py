import itertools
import os
import re
import shutil
import signal
import subprocess
import uuid
from pathlib import Path

import pytest

from harness import PENALTY, PYTHON_CLIENTS, ROOT, Referee, marked_processes, wait_for, words

# A shell's background job ignores Ctrl-C, and so would every script that a test starts.
signal.signal(signal.SIGINT, signal.default_int_handler)

# What a sanitizer logs of being killed, which is no finding: a signal to a process group also ends
# its symbolizer, and a process killed as it exits takes its threads away from the check for leaks.
KILLED = re.compile("symbolizer|was not suspended|Unable to get registers from thread")


@pytest.fixture(autouse=True)
def mark(tmp_path, monkeypatch):
    """Each test works in its own folder, and fails if it leaves a process or a sanitizer report."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SADDLE_TEST_MARK", mark := uuid.uuid4().hex)
    monkeypatch.setenv("PYTHONPATH", f"{ROOT}/player/python{os.pathsep}{ROOT}/tests/support")
    monkeypatch.setenv("SADDLE_LEAK_WARNINGS", "1")
    log = f"log_path={tmp_path}/sanitizer"
    monkeypatch.setenv("ASAN_OPTIONS", log)
    monkeypatch.setenv("UBSAN_OPTIONS", f"{log}:print_stacktrace=1")
    monkeypatch.setenv("TSAN_OPTIONS", f"{log}:suppressions={ROOT}/tests/support/tsan.supp")
    yield mark
    wait_for(lambda: not marked_processes(mark), 10)
    lines = [line for f in tmp_path.glob("sanitizer.*") for line in f.read_text().splitlines()]
    assert all(KILLED.search(line) for line in lines), "\n".join(lines)


@pytest.fixture(params=PYTHON_CLIENTS)
def python_client(request, mark, monkeypatch):
    """Runs a test with each client in its Python players. Other tests' get the pure one."""
    assert (PYTHON_CLIENTS[request.param] / "saddle").is_dir(), "scripts/test builds it"
    monkeypatch.setenv("PYTHONPATH", str(PYTHON_CLIENTS[request.param]), os.pathsep)
    return request.param


@pytest.fixture
def full_package(mark, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(PYTHON_CLIENTS["native"]), os.pathsep)


@pytest.fixture
def spawn(mark):
    """Starts a process that is ended with the test."""
    started = []

    def start(*command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(words(*command), **pipes | options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def referee(spawn, tmp_path):
    numbers = itertools.count()
    return lambda *options, game=PENALTY: Referee(
        spawn, tmp_path / f"referee{next(numbers)}", game, *options
    )


@pytest.fixture
def browse():
    """Opens a page, and fails the test on any error, dialog or request for something else."""
    from playwright.sync_api import sync_playwright  # noqa: PLC0415 - it is slow to import

    troubles = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))

        def open_page(path, width=1100):
            address = Path(path).resolve().as_uri()
            page = browser.new_page(viewport={"width": width, "height": 900})
            page.on("console", lambda message: troubles.append(message.text))
            page.on("pageerror", lambda error: troubles.append(error))
            page.on("dialog", lambda dialog: troubles.append(dialog))
            page.on(
                "request", lambda request: request.url == address or troubles.append(request.url)
            )
            page.goto(address)
            assert "NaN" not in page.inner_html("main")
            return page

        yield open_page
        browser.close()
    assert not troubles
