"""The figures of docs/performance.md. Each ratio's two sides are measured in turn, in this run.

compare.py [PART...], where the parts are the functions listed at the end
"""

import math
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from experiments import EXPERIMENTS

from harness import BIN, EXAMPLES, SADDLE, python, result, run, words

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


def compare_speeds(title, rounds, ours, *theirs, repeats=3):
    """The baseline is the best of `theirs`."""
    measures = [lambda make=make: seconds(make()) for make in (ours, *theirs)]
    took, *others = medians(repeats, *measures)
    show(
        title,
        min(others) / took,
        f"{rounds / took:.3g} against {rounds / min(others):.3g} rounds/s",
    )


def sweep_command(learner, size, rounds, seeds, **options):
    """A whole script, with its imports and its result files. `learner` is Python."""
    shutil.rmtree("out", ignore_errors=True)
    script = f"""
import sys; sys.path.append({str(EXAMPLES / "python-player")!r})
import exp3, many_seeds, saddle
saddle.sweep({game(size)!r}, {learner}, rounds={rounds}, seeds={seeds}, out="out", **{options})
"""
    return [sys.executable, "-c", script]


def seeds():
    print("Many seeds of EXP3: the speed of saddle.sweep as a multiple of one loop's")
    for size, rounds, count in (
        (10, 10**5, 100),
        (10, 10**5, 10),
        (10, 10**5, 1000),
        (100, 10**5, 100),
    ):
        compare_speeds(
            f"VectorLearner, {count} seeds, {size} x {size}",
            rounds * count,
            partial(sweep_command, "many_seeds.Exp3", size, rounds, count),
            partial(
                words, sys.executable, NUMPY.with_name("numpy_seeds.py"), game(size), rounds, count
            ),
            repeats=1 if count * size > 1000 else 3,
        )


def experiment_command(side, name, **options):
    assignments = (f"{key}={value!r}" for key, value in options.items())
    return words(sys.executable, NUMPY.with_name("experiments.py"), side, name, *assignments)


def experiments():
    print("Whole experiments: the speed of saddle.sweep as a multiple of one NumPy loop's")
    for name, experiment in EXPERIMENTS.items():
        length = 2 * 10**4 if name == "large" else 10**5
        compare_speeds(
            experiment.title,
            length * experiment.seeds * experiment.games,
            *(
                partial(experiment_command, side, name, length=length)
                for side in ("saddle", "numpy")
            ),
            repeats=1 if name in ("polytopes", "large", "diamonds") else 3,
        )


def cliffs():
    print("EXP3 as a VectorLearner, 100 seeds: the time as a multiple of that against itself")
    opponents = (
        "fixed",
        "oftrl",
        "batched",
        "batched-sampled",
        "turns",
        "one-point",
        "log-barrier",
    )
    variants = [
        {},
        {"payoff_bound": 1},
        {"until_gap": 1e-9},
        *({"opponent": name} for name in opponents),
    ]
    plain, *others = medians(
        1,
        *(
            lambda each=each: seconds(experiment_command("saddle", "exp3", **each))
            for each in variants
        ),
    )
    for variant, took in zip(variants[1:], others, strict=True):
        show(str(variant), took / plain, f"{took:.1f} s against {plain:.1f} s")


def compiled():
    print("The built-in exp3, 100 seeds, 10 x 10: its speed as a multiple of compiled code's")

    def peer(name):
        script = NUMPY.with_name("compiled_exp3.py")
        return float(run(sys.executable, script, name, game(10), 10**5, 100).stdout)

    ours, *others = medians(
        3,
        lambda: seconds(sweep_command("'exp3'", 10, 10**5, 100, checkpoints=10)),
        partial(peer, "jax"),
        partial(peer, "numba"),
        lambda: seconds([BIN / "bare_exp3", 10, 10**5, 100]),
    )
    for title, took in zip(("JAX", "Numba on every core", "C++ on one core"), others, strict=True):
        show(title, took / ours, f"{ours:.2f} s against {took:.2f} s")


def scaling():
    print("A sweep of VectorLearners, 10 x 10: time, and the most memory that any process holds")
    runs = [
        peak_megabytes(sweep_command("many_seeds.Exp3", 10, *size))
        for size in ((2e4, 100), (2e4, 1000), (2e5, 100))
    ]
    (base, least), *others = runs
    for title, (took, peak) in zip(
        ("1,000 seeds against 100", "2e5 rounds against 2e4"), others, strict=True
    ):
        show(
            title,
            took / base,
            f"{took:.1f} s against {base:.1f} s; {peak:.0f} MB against {least:.0f} MB",
        )


def group_memory():
    print("Peak memory of any process at 1,000 seeds: with ten times the rounds or steps")
    for name in ("exp3", "balls", "noise", "polytopes"):
        lengths = (200, 2000) if name == "polytopes" else (2000, 20000)
        short, long = (
            peak_megabytes(experiment_command("saddle", name, seeds=1000, length=length))[1]
            for length in lengths
        )
        show(EXPERIMENTS[name].title, long / short, f"{long:.0f} MB against {short:.0f} MB")


def starts():
    print("50 matches of 100 rounds: the time with exp3.py as a multiple of that with exp3")
    ours, singly, grouped = medians(
        3,
        lambda: seconds(sweep_command("exp3.Exp3", 10, 100, 50)),
        lambda: seconds(sweep_command("'exp3'", 10, 100, 50, replicas=1)),
        lambda: seconds(sweep_command("'exp3'", 10, 100, 50)),
    )
    for title, took in (("one match at a time", singly), ("as replicas", grouped)):
        show(title, ours / took, f"{ours:.2f} s against {took:.2f} s")


def gradients():
    print("A gradient rule, 3 x 3: Saddle's speed as a share of one NumPy loop's, in steps")
    script = NUMPY.with_name("gradient_rule.py")
    sides = [
        partial(words, sys.executable, script, side, game(3), 10**5) for side in ("saddle", "numpy")
    ]
    compare_speeds("optimistic multiplicative weights", 10**5, *sides)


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
        lambda: [sys.executable, NUMPY.with_name("numpy_exp3.py"), game(3), 10**5],
    )
    compare_speeds(
        "ix-omd on gRPC, against a bare stream",
        10**4,
        lambda: match_command(3, "--rounds", 10**4, "--transport", "grpc", *ix_omd),
        lambda: [BARE, 10**4, 1, 1],
    )


def singly():
    print("Large blocks paid singly, 10 x 10: Saddle's speed as a share of the bare stream's")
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
                for pid in (family := [match.pid]):
                    family += Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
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


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            experiments,
            cliffs,
            compiled,
            seeds,
            scaling,
            group_memory,
            starts,
            gradients,
            every_round,
            singly,
            crowded,
            waiting,
            aggregate,
            growth,
            memory,
            start,
        )
    }
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or parts:
            parts[name]()
