"""The parts of compare.py that time sweeps from Python."""

import shutil
import subprocess
import sys
from functools import partial

from experiments import EXPERIMENTS
from measure import HERE, compare_speeds, game, medians, peak_megabytes, seconds, show

from harness import BIN, EXAMPLES, run, words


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
            partial(words, sys.executable, HERE / "numpy_seeds.py", game(size), rounds, count),
            repeats=1 if count * size > 1000 else 3,
        )


def experiment_command(side, name, **options):
    assignments = (f"{key}={value!r}" for key, value in options.items())
    return words(sys.executable, HERE / "experiments.py", side, name, *assignments)


def experiments():
    print("Whole experiments: the speed of saddle.sweep as a multiple of one NumPy loop's")
    compare_experiments(EXPERIMENTS)


def busy():
    print("Some of them beside two processes that never sleep")
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2)]
    try:
        compare_experiments(["function", "general-sum", "few", "gradients"], length=2 * 10**4)
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def compare_experiments(names, length=10**5):
    for name in names:
        experiment = EXPERIMENTS[name]
        own_length = 2 * 10**4 if name == "large" else length
        compare_speeds(
            experiment.title,
            own_length * experiment.seeds * experiment.games,
            *(
                partial(experiment_command, side, name, length=own_length)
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
        3,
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
        script = HERE / "compiled_exp3.py"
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
    script = HERE / "gradient_rule.py"
    sides = [
        partial(words, sys.executable, script, side, game(3), 10**5) for side in ("saddle", "numpy")
    ]
    compare_speeds("optimistic multiplicative weights", 10**5, *sides)


PARTS = experiments, busy, cliffs, compiled, seeds, scaling, group_memory, starts, gradients
