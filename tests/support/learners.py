"""Learners for the tests of the Python interface."""

import os
import time

import numpy as np

import saddle


class Steady(saddle.Learner):
    """Holds one action, and remembers what it earned."""

    def __init__(self, setting, action=None, rounds=10):
        self.setting, self.rounds, self.means, self.process = setting, rounds, [], os.getpid()
        dimension = setting.action_set.dimension
        self.action = setting.action_set.project(np.zeros(dimension)) if action is None else action

    def propose(self):
        return saddle.Plan.hold(self.action, self.rounds)

    def observe(self, tally):
        self.means.append(tally.means[0])


class Raises(Steady):
    def observe(self, tally):
        raise KeyError("of the learner's own")


class Hangs(Steady):
    def observe(self, tally):
        time.sleep(600)


class ReturnsAnArray(Steady):
    def propose(self):
        return self.action


class Exits(Steady):
    def propose(self):
        raise SystemExit(0)


class Crashes(Steady):
    def propose(self):
        os.kill(os.getpid(), 9)


class Ascent(saddle.GradientLearner):
    """Projected gradient ascent, from the point nearest to (start, ..., start)."""

    probe = 1e-6

    def __init__(self, setting, start=0.0, step=1.0):
        self.set, self.step = setting.action_set, step
        self.x = self.set.project(np.full(self.set.dimension, start))

    def propose(self):
        return self.x

    def observe(self, gradient):
        self.x = self.set.project(self.x + self.step * gradient)


class Arbitrary(saddle.Learner):
    """A strategy in which some moves are never made."""

    def __init__(self, setting):
        tree = setting.action_set
        weights = [setting.random.random(len(decision.actions)) for decision in tree.decisions]
        weights = [own * (own >= own.max() / 3) for own in weights]
        self.action = tree.from_behavior([own / own.sum() for own in weights])

    def propose(self):
        return saddle.Plan.hold(self.action, 10)

    def observe(self, tally):
        self.mean = tally.means[0]
