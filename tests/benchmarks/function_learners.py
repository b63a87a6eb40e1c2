"""How the built-in learners fare with a function or with costs, for docs/learners.md.

The parts are `defaults`, `evaluations` and `others`. Each plays five games of every family.
"""

import sys

import numpy as np
from extragradient import count_evaluations

import saddle
from function_games import FITTED, HELD_OUT, Solved, cournot, jamming, kelly, robust_regression

ACCURACY = 1e-3
SEEDS = range(1, 6)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def play(game, **options):
    return saddle.match(game, seed=1, progress=False, **options)


def defaults():
    """The largest of each figure over the five games. Gaps are in units of the default target."""
    print_row("family", "error", "with noise", "later gap of a long match")
    for family in FITTED + HELD_OUT:
        figures = []
        for solved in (Solved(family, seed) for seed in SEEDS):
            exact = play(solved.game)
            noisy = play(solved.game, noise=solved.variation() / 10, tally_from=0)
            trace = play(solved.game, rounds=1e8, checkpoints=100).trace
            later = trace[trace["round"] >= 5e7].mean_gap.max() / exact.options["until_gap"]
            figures.append([solved.error(exact), solved.error(noisy), later])
        print_row(family.__name__, *(f"{each:.0e}" for each in np.max(figures, axis=0)))


def evaluations():
    """Medians. Saddle's first two figures are of the shortest match that stays accurate."""
    print_row("family", "extragradient", "turns", "with checkpoints=1", "the default call")
    everything = []
    for family in FITTED + HELD_OUT:
        figures = []
        for solved in (Solved(family, seed) for seed in SEEDS):
            if solved.function is None:
                continue
            whole = play(solved.game)
            path = whole.path.set_index("round")
            is_far = [solved.distance(point) > ACCURACY for point in path.to_numpy()]
            rounds = path.index[np.flatnonzero(is_far)[-1] + 1]
            counts = [play(solved.game, rounds=rounds, checkpoints=n).evaluations for n in (10, 1)]
            # It projects in the sets' own coordinates, which only a box allows to differ in unit.
            units = [
                own if each.kind == "box" else np.full(len(own), own.max())
                for each, own in zip(solved.sets, solved.widths, strict=True)
            ]
            rival = count_evaluations(
                solved.function,
                solved.sets,
                np.concatenate(units),
                lambda point, solved=solved: solved.distance(point) <= ACCURACY,
            )
            figures.append([rival, *counts, whole.evaluations])
        if figures:
            print_row(family.__name__, *np.median(figures, axis=0).astype(int))
            everything += figures
    rival, usual, few, whole = np.transpose(everything)
    ratios = (f"{np.median(own / rival):.1f} times" for own in (usual, few))
    print_row("all", int(np.median(rival)), *ratios, int(np.median(whole)))


def others():
    """The median of the worst mean_gap in the later half of the rounds, and of its slope."""
    families = jamming, robust_regression, cournot, kelly
    print_row("learner", "rounds", *(family.__name__ for family in families))
    for learner, lengths in {
        "batched": (1e10, 1e14),
        "barrier": (3e2, 3e4),
        "one-point": (3e2, 3e4),
        "oftrl": (1e10, 1e14),
        "batched-sampled": (1e10, 1e14),
    }.items():
        cells = []
        for family in families:
            games = [family(seed)[0] for seed in SEEDS]
            options = {"rounds": lengths[1], "tally_from": 0, "progress": False}
            traces = saddle.sweep(games, learner, **options).traces
            first, last = (
                traces[traces["round"].between(rounds / 2, rounds)].groupby("game").mean_gap.max()
                for rounds in lengths
            )
            slopes = np.log(last / first) / np.log(lengths[1] / lengths[0])
            cells.append(f"{last.median():.2g}, {slopes.median():+.2f}")
        print_row(learner, lengths, *cells)


if __name__ == "__main__":
    for part in (defaults, evaluations, others):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
