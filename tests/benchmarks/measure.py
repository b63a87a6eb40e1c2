"""How the benchmarks time commands, measure their memory, and print a ratio."""

import shutil
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np

from harness import SADDLE, run, words

HERE = Path(__file__).parent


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


def compare_speeds(title, rounds, ours, *theirs, repeats=3):
    """The baseline is the best of `theirs`. Each ratio is of runs that follow one another."""
    pairs = [(seconds(ours()), min(seconds(make()) for make in theirs)) for _ in range(repeats)]
    ratios = sorted(baseline / took for took, baseline in pairs)
    speeds = [rounds / statistics.median(side) for side in zip(*pairs, strict=True)]
    spread = f"; from {ratios[0]:.2f} to {ratios[-1]:.2f}" * (repeats > 1)
    show(
        title, statistics.median(ratios), "{:.3g} against {:.3g} rounds/s".format(*speeds) + spread
    )


def peak_megabytes(command):
    """The seconds that a match takes, and the most memory that any one of its processes holds."""
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as match:
        while match.poll() is None:
            try:
                for pid in (family := [match.pid]):
                    family += Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
                    status = Path(f"/proc/{pid}/status").read_text()
                    peak = max(peak, int(status.split("VmHWM:")[1].split()[0]) / 1024)
            except (OSError, IndexError):
                pass  # It has just exited.
            time.sleep(0.02)
    assert match.returncode == 0
    return time.perf_counter() - start, peak
