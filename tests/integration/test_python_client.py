"""The Python client's oracles, plans and example."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest

import saddle
from harness import (
    EXAMPLES,
    PENALTY,
    PYTHON_EXAMPLE,
    ROOT,
    SADDLE,
    brackets,
    match,
    python,
    release_only,
    run,
)
from saddle._action_sets._kinds import make_kind
from sample_sets import SETS
from wire import Stream, pb, sequence


@pytest.mark.parametrize("lines", SETS)
def test_a_pure_oracle_agrees_with_the_referees(referee, lines):
    """With A = I, the referee's value_upper is its own maximum along the column player's action."""
    directions = [
        *np.random.default_rng(1).normal(size=(8, 3)) / 5,
        np.zeros(3),
        np.ones(3),
        -np.eye(3)[0],
    ]
    Path("g.toml").write_text(
        f"matrix = {np.eye(3).tolist()}\n[row]\n{lines}\n"
        "[column]\nset = 'box'\nlower = -1\nupper = 1"
    )
    served = referee("--rounds", len(directions), game="g.toml")
    row, column = (Stream(served.address, served.token(seat)) for seat in ("row", "column"))
    action_set = make_kind(row.read().welcome.action_set)
    column.read()
    best = [action_set.maximize(direction) for direction in directions]
    for first_round, direction in enumerate(directions):
        row.send(sequence(first_round, [best[first_round]], [0]))
        column.send(sequence(first_round, [direction], [0]))
        row.read()
        column.read()
    served.finish()
    expected = np.loadtxt(served.out / "trace.csv", delimiter=",", skiprows=1)[:, 4]
    assert np.einsum("ij,ij->i", best, directions) == pytest.approx(expected, abs=1e-9)


@release_only
@pytest.mark.long
def test_the_pure_client_agrees_with_the_compiled_one_on_every_kind(full_package):
    """check-player brings a set of each kind, and the referee judges the actions."""
    Path("learner.py").write_text("""
import numpy as np, saddle
from saddle._action_sets._kinds import make_kind
class Pure(saddle.Learner):
    def __init__(self, setting):
        own, pure = setting.action_set, make_kind(setting.action_set.description)
        for direction in np.random.default_rng(1).uniform(-1, 1, (20, own.dimension)):
            self.best = pure.maximize(direction)
            assert abs(direction @ (self.best - own.maximize(direction))) < 1e-9
            assert own.contains(self.best)
            assert own.contains(pure.correct_rounding(self.best[None].astype(np.float32))[0])
    def propose(self): return saddle.Plan.hold(self.best, 100)
    def observe(self, tally): pass
saddle.main(Pure)
""")
    shown = run(SADDLE, "check-player", "--", sys.executable, "learner.py").stdout
    assert shown.endswith(" 0 failed, 0 skipped\n")


def test_the_example_learns_a_tree_against_itself(python_client):
    example = python(PYTHON_EXAMPLE)
    options = ("--row-command", example, "--column-command", example, "--tally-from", "1e4")
    outcome = match("out", EXAMPLES / "kuhn.efg", *options, "--rounds", "1e9", "--seed", 1)
    assert outcome["row"]["player"] == "FictitiousPlay"
    assert brackets(outcome, -1 / 18)
    assert outcome["gap"] < 11 / 12 / 4  # A quarter of the gap of uniform play.


def test_a_tally_holds_the_rewards_of_a_plan_of_many_blocks(python_client):
    Path("g.csv").write_text("1\n-1\n0.5\n")
    Path("learner.py").write_text("""
import numpy as np, saddle
class Once(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return saddle.Plan.in_order(np.eye(3), [0] * 70_000 + [2] * 30_000)
    def observe(self, tally): np.save("tally", [tally.counts, tally.means])
saddle.main(Once)
""")
    match("out", "g.csv", "--rounds", "1e5", "--row-command", python("learner.py"))
    assert np.load("tally.npy").tolist() == [[70_000, 0, 30_000], [1, 0, 0.5]]


def test_a_long_plans_mean_reward_keeps_its_last_digits(python_client):
    Path("g.csv").write_text("1\n-1\n0.1\n")
    Path("learner.py").write_text("""
import numpy as np, saddle
class Once(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return saddle.Plan.hold([0, 0, 1], 100_000)
    def observe(self, tally): np.save("means", tally.means)
saddle.main(Once)
""")
    match("out", "g.csv", "--rounds", "1e5", "--row-command", python("learner.py"))
    assert np.load("means.npy") == pytest.approx([0.1], rel=1e-15, abs=0)


def test_a_drawn_plan_of_more_actions_than_a_mixture_holds_plays_past_tally_from(python_client):
    Path("learner.py").write_text("""
import numpy as np, saddle
class Many(saddle.Learner):
    def __init__(self, setting): self.actions = setting.random.dirichlet([1, 1, 1], 5000)
    def propose(self): return saddle.Plan.draw(self.actions, np.full(5000, 1 / 5000), 20_000)
    def observe(self, tally): assert tally.counts.sum() == 20_000
saddle.main(Many)
""")
    options = ("--rounds", "1e5", "--tally-from", 30_000, "--row-command", python("learner.py"))
    assert match("out", PENALTY, *options)["rounds"] == 10**5


@pytest.mark.parametrize(
    "answer",
    [
        pb.PlayResponse(rewards=pb.Rewards(first_round=1, rewards=[0, 0])),
        pb.PlayResponse(rewards=pb.Rewards(rewards=[0])),
        pb.PlayResponse(tallies=pb.Tallies(counts=[2], reward_sums=[0])),
    ],
)
def test_an_answer_that_does_not_fit_its_block_is_an_error(answer, monkeypatch, python_client):
    twice = """
import saddle
class Twice(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return saddle.Plan.in_order([[1]], [0, 0])
    def observe(self, tally): print("the answer was taken")
saddle.main(Twice)
"""

    def play(requests, _):
        limits = dict.fromkeys(set(pb.Limits.DESCRIPTOR.fields_by_name), 1000)
        simplex = {"dimension": 1, "simplex": {}}
        yield pb.PlayResponse(welcome=pb.Welcome(action_set=simplex, rounds=2, limits=limits))
        next(requests), next(requests)
        yield answer

    handler = grpc.stream_stream_rpc_method_handler(play, None, pb.PlayResponse.SerializeToString)
    with ThreadPoolExecutor(1) as pool:
        mock = grpc.server(
            pool, [grpc.method_handlers_generic_handler("saddle.v1.Referee", {"Play": handler})]
        )
        monkeypatch.setenv("SADDLE_REFEREE", f"127.0.0.1:{mock.add_insecure_port('127.0.0.1:0')}")
        monkeypatch.setenv("SADDLE_TOKEN", "any")
        mock.start()
        try:
            done = run(sys.executable, "-c", twice, status=1)
            assert ("does not fit" in done.stderr, done.stdout) == (True, "")
        finally:
            mock.stop(0)


@pytest.mark.parametrize(
    "make",
    [
        lambda: saddle.Plan.hold([1, 0], 0),
        lambda: saddle.Plan.draw(np.eye(2), [0.5, 0.6]),
        lambda: saddle.Plan.draw(np.eye(2), [1]),
        lambda: saddle.Plan.draw([1, 0], [1]),
        lambda: saddle.Plan.in_order(np.eye(2), [2]),
        lambda: saddle.Plan.in_order(np.eye(2), [-1]),
    ],
)
def test_a_bad_plan_is_refused_where_it_is_made(make):
    with pytest.raises(ValueError, match="plan"):
        make()


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        (
            "np.ones(3) / 3",
            "TypeError: propose() returned ndarray, but should return a saddle.Plan",
        ),
        ("saddle.Plan.hold([1, 0])", "actions have 2 coordinates, but its set has 3"),
        ("1 / 0", "ZeroDivisionError"),
    ],
)
def test_a_bad_proposal_is_explained(python_client, plan, said):
    Path("learner.py").write_text(f"""
import numpy as np, saddle
class Bad(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return {plan}
    def observe(self, tally): pass
saddle.main(Bad)
""")
    match("out", PENALTY, "--row-command", python("learner.py"), status=3)
    assert said in Path("out/row.log").read_text()


def test_a_plan_may_have_any_layout_and_outlast_any_match(python_client):
    Path("learner.py").write_text("""
import numpy as np, saddle
class Odd(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self):
        actions = np.array([[1, 0], [0, 0], [0, 1]]).T
        return saddle.Plan(actions, 10**30, np.array([1, 9, 3])[::2] / 4)
    def observe(self, tally): pass
saddle.main(Odd)
""")
    options = ("--rounds", "1e6", "--tally-from", 10, "--row-command", python("learner.py"))
    assert match("out", PENALTY, *options)["row"]["action"] == [0.25, 0, 0.75]


def test_each_folder_holds_the_client_that_it_is_taken_for(python_client):
    said = run(
        sys.executable,
        "-c",
        "import saddle._protocol._player; print(saddle._protocol._player.Lane); saddle.match",
        status=None,
    )
    assert ("_native" in said.stdout) == (python_client == "native")
    assert ("needs the full package" in said.stderr) == (python_client == "pure")


def test_without_a_referee_it_says_what_to_set(python_client):
    assert "SADDLE_REFEREE is not set" in run(sys.executable, PYTHON_EXAMPLE, status=1).stderr


def test_the_committed_protocol_modules_are_current(tmp_path):
    run(ROOT / "scripts" / "generate-python", tmp_path)
    fresh = list(tmp_path.glob("saddle/v1/*"))
    assert len(fresh) == 6
    for path in fresh:
        assert path.read_text() == (ROOT / "player/python/saddle/v1" / path.name).read_text()
