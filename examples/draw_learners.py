"""Draws the sweep of learners.toml, with a panel for each kind of feedback.

python examples/draw_learners.py results/learners learners.svg
"""

import sys

from matplotlib.figure import Figure

import saddle

PANELS = {
    "Exact rewards": ("gap", ["oftrl", "turns", "batched"]),
    "Noisy rewards (σ = 0.01)": (
        "gap",
        ["oftrl with noise", "oftrl-noisy with noise", "batched with noise"],
    ),
    "Sampled actions": ("mean_gap", ["a2l-omwu", "log-barrier", "batched-sampled", "exp3"]),
}

folder, out = sys.argv[1:]
sweep = saddle.load(folder)
figure = Figure((11, 3.6), layout="constrained")
for axes, (title, (score, learners)) in zip(
    figure.subplots(1, 3, sharey=True), PANELS.items(), strict=True
):
    sweep.plot(score, learners=learners, rounds=(10, None), band=None, ax=axes)
    axes.set(title=title, ylabel=f"{score} of the last iterate", ylim=(1e-7, 1))
    axes.legend([name.removesuffix(" with noise") for name in learners])
figure.savefig(out)
