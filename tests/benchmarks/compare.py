"""The figures of docs/performance.md. Each ratio's two sides are measured in turn, in this run.

compare.py [PART...], where the parts are the functions listed at the end of it and of sweeps.py
"""

import contextlib
import math
import os
import resource
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import sweeps
from measure import (
    HERE,
    compare_speeds,
    game,
    match_command,
    medians,
    peak_megabytes,
    seconds,
    show,
)

from harness import BIN, EXAMPLES, SADDLE, python, result, run

BARE = BIN / "bare_stream"
NUMPY = HERE / "numpy_oftrl.py"


def every_round():
    print("An answer every round, 3 x 3: Saddle's speed as a share of the baseline's")
    ix_omd = ("--row", "ix-omd", "--column", "ix-omd")
    compare_speeds(
        "ix-omd, against bare shared memory",
        10**6,
        lambda: match_command(3, "--rounds", 10**6, *ix_omd),
        lambda: [BIN / "bare_lane", 10**6],
    )
    exp3 = python(EXAMPLES / "python-player" / "exp3.py")
    compare_speeds(
        "EXP3 in Python, against a NumPy loop",
        10**5,
        lambda: match_command(
            3, "--rounds", 10**5, "--row-command", exp3, "--column-command", exp3
        ),
        lambda: [sys.executable, HERE / "numpy_exp3.py", game(3), 10**5],
    )
    compare_speeds(
        "ix-omd on gRPC, against a bare stream",
        10**4,
        lambda: match_command(3, "--rounds", 10**4, "--transport", "grpc", *ix_omd),
        lambda: [BARE, 10**4, 1, 1],
    )


def singly():
    print(
        "Large blocks simulated one by one, 10 x 10: Saddle's speed as a share of the bare stream's"
    )
    rounds = 200_000_000
    bare = [lambda length=length: [BARE, rounds, length, 8] for length in (2**13, 2**15, 2**17)]
    options = ("--rounds", rounds, "--tally-from", "never")
    compare_speeds("oftrl", rounds, lambda: match_command(10, *options), *bare)


def crowded():
    print("A sweep of ix-omd, 3 x 3: total speed with twice as many jobs as cores, as a share of")
    cores = len(os.sched_getaffinity(0))
    Path("plan.toml").write_text(
        f"games = ['{game(3)}']\nlearners = ['ix-omd']\nrounds = 2e5\nseeds = {2 * cores}"
    )

    def sweep(jobs):
        shutil.rmtree("out", ignore_errors=True)
        return seconds(
            [SADDLE, "sweep", "plan.toml", "--out", "out", "--jobs", jobs, "--replicas", 1]
        )

    counts = (2 * cores, cores, 1)
    twice, *fewer = medians(3, *(lambda jobs=jobs: sweep(jobs) for jobs in counts))
    for jobs, took in zip(counts[1:], fewer, strict=True):
        show(f"that with {jobs} at a time", took / twice, f"{twice:.1f} s against {took:.1f} s")


def waiting():
    print("A match whose row player sleeps: the share of a core that its three processes use")
    Path("sleeper.py").write_text(
        "import sys, time, saddle\n"
        "class Sleeper(saddle.Learner):\n"
        "    def __init__(self, setting): pass\n"
        "    def propose(self): return saddle.Plan.hold([1, 0, 0])\n"
        "    def observe(self, tally): time.sleep(float(sys.argv[1]))\n"
        "saddle.main(Sleeper)"
    )

    def processor_seconds(nap, rounds):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        seats = ("--row-command", python("sleeper.py", nap), "--column", "ix-omd")
        run(*match_command(3, "--rounds", rounds, *seats))
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    for nap, rounds in ((10, 2), (0.1, 200)):
        used = processor_seconds(nap, rounds) - processor_seconds(0, rounds)
        show(
            f"{nap} s a round, in percent",
            100 * used / (nap * rounds),
            "beyond the same match with no sleep",
        )


def bulk():
    print("Bulk sampling: Saddle's speed as a multiple of the NumPy script's")
    # These slow NumPy down on some processors.
    variables = {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS_")}
    for size, rounds in ((30, "1e16"), (300, "1e14")):
        gaps = []

        def script(size=size, rounds=rounds, gaps=gaps):
            took, gap = map(
                float, run(sys.executable, NUMPY, game(size), rounds, env=variables).stdout.split()
            )
            gaps.append(gap)
            return took

        ours, theirs = medians(
            3,
            lambda n=size, k=rounds: seconds(match_command(n, "--rounds", k, "--tally-from", 0)),
            script,
        )
        detail = f"{ours:.2f} s against {theirs:.2f} s; "
        detail += f"final gaps {result('out')['gap']:.3g} and {gaps[0]:.3g}"
        show(f"{size} x {size}, {rounds} rounds", theirs / ours, detail)


def function():
    print("batched, 10 x 10, 1e14 rounds: the time with x·Ay as a function, against the matrix")
    script = f"""
import numpy as np, saddle
matrix = np.load({game(10)!r})
sets = [{{"dimension": 10}}] * 2
function = saddle.Game(lambda x, y: (x @ matrix * y).sum(axis=1), *sets, payoff_bound=1)
saddle.match(%s, "batched", "batched", rounds=1e14, seed=1, tally_from=%s)
"""
    for title, first in (("in bulk from round 1e8", 1e8), ("all in bulk", 0)):
        commands = [
            [sys.executable, "-c", script % (name, first)] for name in ("function", "matrix")
        ]
        ours, matrix = medians(5, *(partial(seconds, command) for command in commands))
        show(title, ours / matrix, f"{ours:.2f} s against {matrix:.2f} s")


def growth():
    phases = 1500
    print(f"Time per cell over {phases} phases in bulk, as a multiple of that at 100 x 100")
    rounds = sum(math.ceil(math.log(8 * t**2 / 0.05) * t**3) for t in range(1, phases + 1))
    first = None
    for size in (100, 300, 1000):
        took, peak = peak_megabytes(match_command(size, "--rounds", rounds, "--tally-from", 0))
        first = first or took / size**2
        show(
            f"{size} x {size}",
            took / size**2 / first,
            f"{took / phases * 1e3:.2f} ms a phase; {peak:.0f} MB",
        )


def memory():
    print("Peak memory of any process, with every round simulated one by one")
    short, long = (
        peak_megabytes(match_command(10, "--rounds", rounds, "--tally-from", "never"))[1]
        for rounds in ("1e7", "1e9")
    )
    show("1e9 rounds against 1e7", long / short, f"{long:.0f} MB against {short:.0f} MB")


def start():
    print("From start to exit: Saddle's time as a multiple of three bare processes'")
    ours, bare = medians(
        41, lambda: seconds(match_command(3, "--rounds", 1000)), lambda: seconds([BARE, 1, 1, 1])
    )
    show(
        "1,000 rounds against one message",
        ours / bare,
        f"{ours * 1e3:.0f} ms against {bare * 1e3:.0f} ms",
    )


def confinement():
    print("Two ix-omd programs, 3 x 3: confined, against the same with --trust-players")
    program = f"exec {BIN / 'saddle-player'} --learner ix-omd"
    seats = ("--row-command", program, "--column-command", program)

    def command(rounds, *flags):
        return match_command(3, "--rounds", rounds, *seats, *flags)

    trusted = partial(command, 10**6, "--trust-players")
    compare_speeds("speed", 10**6, partial(command, 10**6), trusted, repeats=5)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for entries in (0, 10_000):
            for number in range(entries):
                Path(f"{number}.txt").touch()
            ours, theirs = medians(
                41, lambda: seconds(command(1)), lambda: seconds(command(1, "--trust-players"))
            )
            later = f"{1e3 * (ours - theirs):.1f} ms more than {1e3 * theirs:.1f} ms"
            show(f"time of one round, {entries} entries", ours / theirs, later)


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            *sweeps.PARTS,
            every_round,
            singly,
            crowded,
            waiting,
            bulk,
            function,
            growth,
            memory,
            start,
            confinement,
        )
    }
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or parts:
            parts[name]()
