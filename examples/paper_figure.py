"""Compares a rule of our own with oftrl over 30 seeds, and saves rates.pdf and rates.tex."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import saddle


class OnePoint(saddle.VectorLearner):
    """Ascent on a ball, with one-point gradient estimates and a fading pull to the centre."""

    def __init__(self, setting: saddle.Setting) -> None:
        self.set, self.random, self.t = setting.action_set, setting.random, 1
        self.x = np.zeros((setting.replicas, self.set.dimension))  # A row for each seed.

    def propose(self) -> saddle.VectorPlan:
        u = self.random.normal(size=self.x.shape)
        self.u, self.radius = u / np.linalg.norm(u, axis=1, keepdims=True), self.t**-0.25
        return saddle.VectorPlan.hold((1 - self.radius) * self.x + self.radius * self.u)

    def observe(self, rewards: np.ndarray, choices: object) -> None:
        gradient = self.set.dimension / self.radius * rewards[:, None] * self.u
        self.x = self.set.project(self.x + self.t**-0.75 * (gradient - self.t**-0.25 * self.x))
        self.t += 1


# The matrix is invertible, so the only equilibrium is x = y = 0.
game = saddle.Game([[2, 1], [-1, 1]], {"set": "ball"}, {"set": "ball"}, name="Two discs")
sweep = saddle.sweep(game, [OnePoint, "oftrl"], seeds=30, rounds=1e5, checkpoints=20)
sweep.add_score("distance", lambda x, y, game: np.linalg.norm(np.hstack([x, y]), axis=1))

figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
scores, rounds = ["gap", "distance"], (100, None)
for score, ax in zip(scores, panels, strict=True):
    sweep.plot(score, rounds=rounds, fit=True, ax=ax)
figure.savefig("rates.pdf")

rates = {score: sweep.slopes(score, rounds).set_index("learner") for score in scores}
lines = [r"\begin{tabular}{llrrr}", r"score & learner & slope & low & high \\ \hline"]
for row in pd.concat(rates).drop(columns="game").reset_index().to_numpy():
    lines.append(" & ".join([*row[:2], *(f"{value:.3f}" for value in row[2:])]) + r" \\")
Path("rates.tex").write_text("\n".join([*lines, r"\end{tabular}", ""]))
