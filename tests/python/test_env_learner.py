"""A seat as an environment of Gymnasium."""

import time
from functools import partial
from pathlib import Path

import greenlet
import gymnasium
import numpy as np
import pytest
import scipy.optimize
from gymnasium.utils.env_checker import check_env

import saddle
from harness import EXAMPLES, PENALTY, SADDLE, python, result, run

MATRIX = np.array([[1.0, -2, 0], [3, 1, -1], [0, 2, 4]])
DISC = {"set": "ball", "center": [1, 0, 0], "radius": 2}


class Samples(saddle.EnvLearner):
    def run(self, env):
        self.space, self.played, self.rewards = env.action_space, [], []
        env.reset()
        try:
            while True:
                try:
                    _, reward, _, _, info = env.step(action := env.action_space.sample())
                except Exception:  # The end of the match gets past this.
                    continue
                self.played.append((action, info["action"]))
                self.rewards.append(reward)
                self.setting.record(reward=reward)
        finally:
            self.has_unwound = True


@pytest.mark.parametrize("keys", [{}, DISC, {"set": "box", "lower": -1, "upper": 1}])
def test_the_environment_passes_gymnasiums_checks(keys):
    class Checks(saddle.EnvLearner):
        def run(self, env):
            assert isinstance(env, gymnasium.Env)
            check_env(env)
            self.has_passed = True

    assert saddle.match(
        saddle.Game(MATRIX, keys), Checks, "fixed", rounds=100
    ).row.learner.has_passed


@pytest.mark.parametrize("transport", ["auto", "grpc"])
def test_each_step_is_one_round_and_the_end_unwinds_the_agent(transport):
    done = saddle.match(MATRIX, Samples, "fixed", rounds=30, rewards="raw", transport=transport)
    agent = done.row.learner
    assert agent.space == gymnasium.spaces.Discrete(3)
    assert agent.rewards == pytest.approx([MATRIX[action].mean() for action, _ in agent.played])
    assert done.row.records["reward"].tolist() == agent.rewards
    assert (len(agent.rewards), agent.has_unwound) == (30, True)


def test_an_action_from_the_bounding_box_is_projected():
    agent = saddle.match(saddle.Game(MATRIX, DISC), Samples, "fixed", rounds=30, seed=1).row.learner
    assert [*agent.space.low, *agent.space.high] == pytest.approx([-1, -2, -2, 3, 2, 2])
    asked, played = np.array(agent.played).swapaxes(0, 1) - [1, 0, 0]
    assert played == pytest.approx(
        asked / np.maximum(1, np.linalg.norm(asked, axis=1, keepdims=True) / 2)
    )


def test_one_seed_repeats_the_match_and_the_seats_differ():
    first, again, other = (
        saddle.match(MATRIX, Samples, Samples, rounds=30, seed=seed) for seed in (1, 1, 2)
    )
    assert first.path.equals(again.path)
    assert not first.path.equals(other.path)
    assert first.path["row_0"].tolist() != first.path["column_0"].tolist()


def test_scipy_finds_the_best_response_and_its_last_action_is_repeated():
    class Optimiser(saddle.EnvLearner):
        def run(self, env):
            best = scipy.optimize.minimize(lambda x: -env.step(x)[1], np.zeros(3))
            env.step(best.x)

    done = saddle.match(saddle.Game(MATRIX, DISC), Optimiser, "fixed", rounds=1e12, tally_from=0)
    gradient = MATRIX.mean(axis=1)
    best = [1, 0, 0] + 2 * gradient / np.linalg.norm(gradient)
    assert done.row.action == pytest.approx(best, abs=1e-3)
    assert done.mean_payoff == pytest.approx(best @ gradient, abs=1e-6)


class Does(saddle.EnvLearner):
    def __init__(self, setting, deed):
        self.deed = deed

    def run(self, env):
        self.deed(env)


@pytest.mark.parametrize("debug", [None, "row"])
@pytest.mark.parametrize(
    ("deed", "kind", "words"),
    [
        (lambda env: env.step(0)[1] / 0, ZeroDivisionError, "division"),
        (lambda env: env.step(3), saddle.PlanError, "a whole number from 0 to 2"),
        (lambda env: env.step(0.5), saddle.PlanError, "a whole number from 0 to 2"),
        (lambda env: env.step([np.nan, 0, 1]), saddle.PlanError, "3 finite numbers"),
        (lambda env: None, saddle.PlanError, "without calling env.step"),
    ],
)
def test_an_exception_in_the_agent_is_raised_in_the_caller(deed, kind, words, debug):
    with pytest.raises(kind, match=words):
        saddle.match(MATRIX, partial(Does, deed=deed), "fixed", rounds=5, debug=debug)


def test_an_agent_that_hangs_says_where():
    def sleeps(env):
        env.step(0)
        time.sleep(600)

    with pytest.raises(saddle.PlayError, match="in sleeps"):
        saddle.match(
            MATRIX, lambda setting: Does(setting, sleeps), rounds=5, timeout=1, join_grace=60
        )


def test_an_agent_plays_a_sweep():
    sweep = saddle.sweep(MATRIX, Samples, seeds=3, rounds=30)
    assert sweep.summary["mean_payoff"].nunique() == 3


def test_an_agent_is_a_program_with_either_client_and_gymnasium_is_optional(python_client):
    Path("agent.py").write_text(
        "import sys, saddle\n"
        "class Agent(saddle.EnvLearner):\n"
        "    def run(self, env): env.step(1)\n"
        "assert 'gymnasium' not in sys.modules\n"
        "if sys.argv[1:]: sys.modules['gymnasium'] = None\n"
        "saddle.main(Agent)"
    )
    arguments = (SADDLE, "match", PENALTY, "--rounds", 1e9, "--row-command")
    run(*arguments, python("agent.py"), "--out", "out")
    assert result("out")["row"]["action"] == [0, 1, 0]
    assert (
        "pip install gymnasium" in run(*arguments, python("agent.py", "without"), status=3).stderr
    )


def test_the_box_of_a_tree_or_a_flat_set_has_width_in_every_coordinate():
    class Rescaled(saddle.EnvLearner):
        def run(self, env):
            env = gymnasium.wrappers.RescaleAction(env, -1.0, 1.0)
            self.played = env.step(env.action_space.sample())[4]["action"]

    flat = saddle.Game(np.eye(2), {"set": "box", "lower": [2, 0], "upper": [2, 1]})
    for game, first in ((EXAMPLES / "kuhn.efg", 1), (flat, 2)):
        assert saddle.match(game, Rescaled, "fixed", rounds=9).row.learner.played[0] == first


def test_a_reward_returns_to_the_greenlet_that_has_called_step():
    class Inner(saddle.EnvLearner):
        def run(self, env):
            self.rewards = greenlet.greenlet(lambda: [env.step(i)[1] for i in (0, 1, 0)]).switch()

    result = saddle.match([[3], [5]], Inner, "fixed", rounds=9, rewards="raw")
    assert result.row.learner.rewards == [3, 5, 3]
