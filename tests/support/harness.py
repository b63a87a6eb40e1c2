"""Runs Saddle's programs as a user would."""

import csv
import json
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared" / "games"
PRESET = os.environ.get("SADDLE_PRESET", "release")
# SADDLE_BIN runs the tests against other programs, such as those of an earlier release.
BIN = Path(os.environ.get("SADDLE_BIN", ROOT / "build" / PRESET / "bin"))
# What to put on PYTHONPATH for each Python client. The tests themselves import the native one.
PYTHON_CLIENTS = {"pure": ROOT / "player" / "python", "native": ROOT / "build" / "release" / "site"}
INPUTS = ROOT / "tests" / "integration" / "inputs"
SADDLE, PLAYER = BIN / "saddle", BIN / "saddle-player"
TURNS = ("--row", "turns", "--column", "turns")
PENALTY = EXAMPLES / "penalty.csv"
PYTHON_EXAMPLE = EXAMPLES / "python-player" / "fictitious_play.py"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/games is absent")
release_only = pytest.mark.skipif(
    PRESET != "release", reason="too long or too large under sanitizers"
)


def words(*parts):
    return [str(part) for part in parts]


def run(*command, status=0, timeout=300, **options):
    done = subprocess.run(
        words(*command), capture_output=True, text=True, timeout=timeout, check=False, **options
    )
    assert status is None or done.returncode == status, done.stdout + done.stderr
    assert "nanobind: leaked" not in done.stderr, done.stderr
    return done


def python(script, *arguments):
    """A shell command for --row-command."""
    return shlex.join(words(sys.executable, script, *arguments))


def result(folder):
    return json.loads((Path(folder) / "result.json").read_text())


def trace(folder):
    with (Path(folder) / "trace.csv").open() as file:
        return [
            {key: float(value or "nan") for key, value in row.items()}
            for row in csv.DictReader(file)
        ]


def describe(game, status=0):
    """All that `saddle describe` prints."""
    done = run(SADDLE, "describe", game, status=status)
    return done.stdout + done.stderr


def match(out, game, *options, status=0):
    run(SADDLE, "match", game, "--out", out, *options, status=status)
    return result(out)


def brackets(outcome, value):
    slack = 1e-8 * outcome["payoff_scale"]
    return outcome["value_lower"] - slack <= value <= outcome["value_upper"] + slack


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def has_played(folder, rounds=1000):
    """Whether a match that is going on has got this far."""
    path = Path(folder) / "trace.csv"
    return path.exists() and f"\n{rounds}," in path.read_text()


def marked_processes(mark):
    """The living processes that inherited SADDLE_TEST_MARK=mark."""
    found = []
    for path in Path("/proc").glob("[0-9]*/environ"):
        try:
            if f"SADDLE_TEST_MARK={mark}\0".encode() in path.read_bytes():
                found.append(int(path.parent.name))
        except OSError:
            continue
    return [pid for pid in found if pid != os.getpid()]


def peak_megabytes(process):
    """Waits for the process, and returns the most memory that it held."""
    peak = 0
    while process.poll() is None:
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            peak = int(found[1]) / 1024
        time.sleep(0.005)
    assert peak > 0, "the process was never sampled"
    return peak


class Referee:
    """A `saddle referee` on a free port."""

    def __init__(self, spawn, folder, game, *options):
        self.spawn, self.out, self.secrets = spawn, folder / "out", folder / "secrets"
        self.process = spawn(
            SADDLE,
            "referee",
            game,
            "--listen",
            "127.0.0.1:0",
            "--token-dir",
            self.secrets,
            "--out",
            self.out,
            *options,
        )
        line = self.process.stdout.readline()
        assert line.startswith("listening on "), line + self.process.stderr.read()
        self.address = line.split()[-1]

    def token(self, seat):
        return (self.secrets / f"{seat}.token").read_text()

    def seat(self, seat, *command, **variables):
        """Starts a player, the built-in one by default."""
        own = {
            "SADDLE_REFEREE": self.address,
            "SADDLE_TOKEN_FILE": str(self.secrets / f"{seat}.token"),
            "SADDLE_SEED_FILE": str(self.secrets / f"{seat}.seed"),
        }
        return self.spawn(*(command or [PLAYER]), env=os.environ | own | variables)

    def finish(self, status=0):
        output = self.process.communicate(timeout=200)
        assert self.process.returncode == status, output
        return result(self.out)
