"""The figures of docs/performance.md. Each ratio's two sides are measured in turn, in this run.

compare.py [singly] [aggregate] [growth] [memory] [start]
"""

import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from harness import BIN, SADDLE, result, run, words

BARE = BIN / "bare_stream"
NUMPY = Path(__file__).with_name("numpy_oftrl.py")


def game(size):
    np.save(f"{size}.npy", np.random.default_rng(size).uniform(-1, 1, (size, size)))
    return f"{size}.npy"


def match_command(size, *options):
    shutil.rmtree("out", ignore_errors=True)
    return words(SADDLE, "match", game(size), "--seed", 1, "--out", "out", *options)


def seconds(command):
    start = time.perf_counter()
    run(*command, timeout=1800)
    return time.perf_counter() - start


def medians(repeats, *measures):
    """Interleaved, so that a drifting machine affects all alike."""
    return map(
        statistics.median,
        zip(*[[measure() for measure in measures] for _ in range(repeats)], strict=True),
    )


def show(title, ratio, detail):
    print(f"  {title:<40}{ratio:6.2f}   {detail}", flush=True)


def singly():
    print("Rounds paid singly, 10 x 10: Saddle's speed as a share of the bare stream's")
    rounds = 200_000_000
    # The bare stream gets whichever block size suits it best.
    ours, *bare = medians(
        3,
        lambda: seconds(match_command(10, "--rounds", rounds, "--tally-from", "never")),
        *(
            lambda length=length: seconds([BARE, rounds, length, 8])
            for length in (2**13, 2**15, 2**17)
        ),
    )
    show(
        "large blocks",
        min(bare) / ours,
        f"{rounds / ours:.3g} against {rounds / min(bare):.3g} rounds/s",
    )
    rounds = 30_000
    players = ("--row", "one-point", "--column", "one-point")
    ours, bare = medians(
        5,
        lambda: seconds(match_command(10, "--rounds", rounds, *players)),
        lambda: seconds([BARE, rounds, 1, 1]),
    )
    show(
        "one round a message",
        bare / ours,
        f"{rounds / ours:.3g} against {rounds / bare:.3g} rounds/s",
    )


def aggregate():
    print("Aggregate play: Saddle's speed as a multiple of the NumPy script's")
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


def peak_megabytes(command):
    """The seconds that a match takes, and the most memory that any one of its processes holds."""
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as match:
        while match.poll() is None:
            try:
                children = Path(f"/proc/{match.pid}/task/{match.pid}/children").read_text().split()
                for pid in (match.pid, *children):
                    status = Path(f"/proc/{pid}/status").read_text()
                    peak = max(peak, int(status.split("VmHWM:")[1].split()[0]) / 1024)
            except (OSError, IndexError):
                pass  # It has just exited.
            time.sleep(0.02)
    assert match.returncode == 0
    return time.perf_counter() - start, peak


def growth():
    phases = 1500
    print(f"Time per cell over {phases} phases in aggregate, as a multiple of that at 100 x 100")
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
    print("Peak memory of any process, with every round paid singly")
    short, long = (
        peak_megabytes(match_command(10, "--rounds", rounds, "--tally-from", "never"))[1]
        for rounds in ("1e8", "1e10")
    )
    show("1e10 rounds against 1e8", long / short, f"{long:.0f} MB against {short:.0f} MB")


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


if __name__ == "__main__":
    parts = {part.__name__: part for part in (singly, aggregate, growth, memory, start)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or parts:
            parts[name]()
