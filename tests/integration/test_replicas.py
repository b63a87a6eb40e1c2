"""Many matches on one pair of streams: on the wire, and in sweeps."""

import shlex
import signal
from pathlib import Path

import grpc
import numpy as np
import pytest

from cutting_proxy import CuttingProxy
from harness import (
    EXAMPLES,
    PENALTY,
    PLAYER,
    PYTHON_EXAMPLE,
    SADDLE,
    marked_processes,
    match,
    python,
    result,
    run,
    trace,
    wait_for,
)
from wire import STREAMS, Stream, draws, pb, sequence

MANY_SEEDS = python(EXAMPLES / "python-player" / "many_seeds.py")


def tables(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).glob("*/*.csv")}


def sizes(folder):
    return sorted(result(path.parent)["replicas"] for path in Path(folder).glob("*/result.json"))


def sweep(out, *options, status=0):
    return run(SADDLE, "sweep", "plan.toml", "--out", out, *options, status=status)


@pytest.mark.parametrize(
    "options",
    [
        "",
        "checkpoints = 5",
        "until_gap = 0.9\nwatch = 'average_gap'",
        "noise = 0.3\nfeedback = 'bernoulli'\ntransport = 'grpc'",
    ],
)
def test_a_replica_is_the_same_match_as_alone_however_the_sweep_is_cut(options):
    Path("a.csv").write_text("3,-1,0\n-2,1,0.5")
    Path("b.csv").write_text("0,10,3\n7,1,4")
    Path("plan.toml").write_text(
        "games = ['a.csv', 'b.csv']\n"
        f"pairs = [['exp3', 'smoothed-response'], ['one-point', 'one-point'],"
        f" ['ix-omd', 'log-barrier'],"
        f" ['barrier', 'tsallis-inf']]\nseeds = 2\nrounds = 150\n{options}"
    )
    sweep("alone", "--replicas", 1)
    sweep("whole", "--jobs", 1)
    sweep("cut", "--jobs", 6)
    for shard in range(2):
        sweep("shards", "--shard", f"{shard}/2", "--jobs", 1)
    assert [sizes(name) for name in ("alone", "whole", "cut", "shards")] == [
        [size] * 16 for size in (1, 4, 4, 4)
    ]
    alone = tables("alone")
    assert alone == tables("whole") == tables("cut") == tables("shards")
    assert len(set(alone.values())) == 32


@pytest.mark.parametrize(
    "keys",
    [
        "set = 'ball'\ncost = {quadratic = 0.5}",
        "set = 'polytope'\nlower = 0\nupper = 0.5\na_ub = [ONES]\nb_ub = [2]",
        "cost = {entropy = 0.1}",
    ],
)
def test_nor_do_its_digits_depend_on_its_place_in_a_matrix_product(keys):
    np.save("a.npy", np.random.default_rng(0).normal(size=(11, 5)))
    sides = [
        f"[{seat}]\n{keys.replace('ONES', str([1] * n))}"
        for seat, n in (("row", 11), ("column", 5))
    ]
    Path("g.toml").write_text("\n".join(["matrix_file = 'a.npy'", *sides]))
    Path("plan.toml").write_text(
        "games = ['g.toml']\nlearners = ['one-point']\nseeds = 7\nrounds = 60"
    )
    sweep("alone", "--replicas", 1)
    sweep("whole", "--jobs", 1)
    assert sizes("whole") == [7] * 7
    assert tables("alone") == tables("whole")


def test_shards_take_whole_groups_and_deal_out_the_other_matches():
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}']\nseeds = 4\nseed = 0\nrounds = 20\n"
        f"pairs = [[{{command = '{MANY_SEEDS}'}}, 'exp3'], [{{command = '{PLAYER}'}}, 'exp3']]"
    )
    sweep("whole")
    said = [sweep("shards", "--shard", f"{shard}/2").stdout.split()[0] for shard in range(2)]
    assert (said, sizes("shards")) == (["6", "2"], [1] * 4 + [4] * 4)
    assert tables("shards") == tables("whole")
    assert not list(Path("shards").glob(".trial*"))


def test_each_replica_names_the_command_that_plays_it_alone():
    options = ("--row", "one-point", "--column", "one-point", "--rounds", 100)
    run(SADDLE, "match", EXAMPLES / "patrol.toml", *options, "--replicas", 3, "--out", "out")
    run(SADDLE, *shlex.split(result("out/2")["command"])[1:], "--out", "alone")
    assert trace("alone") == trace("out/2") != trace("out/1")
    assert {path.name for path in Path("out/2").iterdir()} == {
        path.name for path in Path("alone").iterdir()
    }


def test_players_that_take_no_replicas_play_one_match_at_a_time():
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}']\nseeds = 3\nrounds = 20\n"
        "pairs = [['exp3', 'oftrl'],"
        f" ['exp3', {{command = 'echo >>starts; {python(PYTHON_EXAMPLE)}'}}],"
        f" [{{command = '{MANY_SEEDS}'}}, {{command = '{PLAYER}'}}]]\n"
        "learners = [{learner = 'exp3', time_limit = 60}]"
    )
    done = sweep("out")
    assert "12 of 12 matches finished" in done.stdout
    assert sizes("out") == [1] * 12
    assert done.stderr.count("saddle:") == done.stderr.count("one of the two players cannot") == 1
    assert Path("starts").read_text() == "\n" * 4  # The first declined the group.


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        (["--replicas", 1025, "--rounds", 9], "from 1 to 1024"),
        (["--replicas", 2], "needs --out, and --rounds, --steps or --until-gap"),
        (["--replicas", 2, "--rounds", 9], "player cannot play replicas"),
    ],
)
def test_replicas_that_cannot_be_played_are_refused_and_leave_nothing(options, saying):
    assert saying in run(SADDLE, "match", PENALTY, "--out", "out", *options, status=2).stderr
    assert not list(Path().glob("out/*"))


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_sweep_loses_only_the_group_in_play(spawn, mark, stop):
    Path("gate.sh").write_text("[ -e seen ] && [ ! -e open ] && sleep 60; touch seen; exec $*")
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}']\nseeds = 6\nseed = 0\nrounds = 100\n"
        f"pairs = [[{{command = 'sh gate.sh {PLAYER} --learner exp3', files = []}}, 'exp3']]"
    )
    options = ("--replicas", 3, "--jobs", 1)
    process = spawn(SADDLE, "sweep", "plan.toml", "--out", "out", *options)
    wait_for(lambda: len(tables("out")) == 12)
    process.send_signal(stop)
    process.communicate(timeout=60)
    wait_for(lambda: not marked_processes(mark), 10)
    Path("open").touch()
    assert "3 matches to play, 3 already finished" in sweep("out", *options).stdout
    sweep("undisturbed")
    assert tables("out") == tables("undisturbed")


@pytest.mark.parametrize("transport", ["auto", "grpc"])
def test_a_vector_learner_plays_as_a_program_with_either_client(python_client, transport):
    """It is the rule of exp3, so on the referee's draws it follows that but for rounding."""
    options = (PENALTY, "--rounds", 60, "--seed", 1, "--transport", transport, "--column", "exp3")
    for name, seat in (("ours", ("--row-command", MANY_SEEDS)), ("built-in", ("--row", "exp3"))):
        run(SADDLE, "match", *options, *seat, "--replicas", 3, "--out", name)
        match(f"{name}/alone", *options, *seat)
    for folder in (0, 1, 2, "alone"):
        ours, theirs = (result(f"{name}/{folder}") for name in ("ours", "built-in"))
        assert ours["row"]["action"] == pytest.approx(theirs["row"]["action"], abs=1e-12)
        assert ours["row_regret"] == pytest.approx(theirs["row_regret"], abs=1e-12)


def test_the_pure_client_takes_steps_in_replicas_too(python_client):
    Path("rule.py").write_text(
        "import numpy as np, saddle\n"
        "class Rule(saddle.VectorGradientLearner):\n"
        "    def __init__(self, setting): self.x = np.eye(3)[: setting.replicas]\n"
        "    def propose(self): return self.x\n"
        "    def observe(self, gradients): self.x = np.eye(3)[gradients.argmax(axis=1)]\n"
        "saddle.main(Rule)"
    )
    Path("g.csv").write_text("0,-1,1\n1,0,-1\n-1,1,0")
    seats = ("--row-command", python("rule.py"), "--column-command", python("rule.py"))
    run(SADDLE, "match", "g.csv", *seats, "--steps", 5, "--replicas", 3, "--out", "out")
    # Best responses in rock-paper-scissors go round, one action a step.
    for replica in range(3):
        assert result(f"out/{replica}")["row"]["action"] == np.eye(3)[(replica + 4) % 3].tolist()


def test_a_group_goes_on_after_its_connection_is_cut(referee, python_client):
    options = ("--rounds", 300, "--replicas", 3, "--seed", 1, "--transport", "grpc")
    played = []
    for cuts in (0, 10):
        served = referee(*options)
        with CuttingProxy(served.address, cuts, 4000, seed=1) as proxy:
            served.seat("row", *shlex.split(MANY_SEEDS), SADDLE_REFEREE=proxy.address)
            served.seat("column", PLAYER, "--learner", "exp3")
            assert served.process.wait(60) == 0
        assert proxy.cuts == cuts
        played.append(tables(served.out))
    assert len(played[0]) == 6
    assert played[0] == played[1]


SPOILER = """
import sys, numpy as np, saddle
class Spoiler(saddle.VectorLearner):
    def __init__(self, setting): self.rows, self.round = np.full((setting.replicas, 3), 1 / 3), 0
    def propose(self): return getattr(saddle.VectorPlan, sys.argv[1])(self.rows)
    def observe(self, rewards, choices):
        self.round += 1
        if self.round == 7:
            self.rows = [*self.rows[:-1], eval(sys.argv[2])]
saddle.main(Spoiler)
"""


@pytest.mark.parametrize("kind", ["draw", "hold"])
@pytest.mark.parametrize("row", ["[1, 0]", "[np.nan, 1, 0]", "[2, -1, 0]"])
def test_a_bad_row_is_named_by_its_replica_and_round(python_client, kind, row):
    Path("spoiler.py").write_text(SPOILER)
    seats = ("--row-command", python("spoiler.py", kind, row), "--column", "exp3", "--rounds", 20)
    done = run(SADDLE, "match", PENALTY, *seats, "--replicas", 3, "--out", "out", status=3)
    whole = row == "[1, 0]"  # Rows of several lengths are no plan at all.
    assert "replica 2: " in done.stderr
    assert "at round 7: " in done.stderr
    assert [result(f"out/{i}")["rounds"] for i in range(3)] == ([7, 7, 7] if whole else [20, 20, 7])


def joined(served, seat, transport="grpc"):
    stream = STREAMS[transport](served.address, served.token(seat), takes_replicas=True)
    stream.welcome_message = stream.read().welcome
    return stream


def reweigh(first_round, weights):
    return pb.Block(
        first_round=first_round, same_actions=True, draws=pb.Mixture(weights=weights, rounds=1)
    )


def test_each_replica_is_paid_and_scored_for_its_own_numbers(referee):
    Path("g.csv").write_text("1,-1\n-0.5,0.25")
    served = referee("--replicas", 2, "--rounds", 2, game="g.csv")
    row, column = joined(served, "row"), joined(served, "column")
    assert len({*row.welcome_message.replica_seeds, *column.welcome_message.replica_seeds}) == 4
    row.send(draws(0, np.eye(2), [1, 0, 0, 1], 1))
    column.send(draws(0, [[1, 0, 0.5, 0.5]], [1], 1))
    assert row.read().rewards == pb.Rewards(rewards=[1, -0.125], choices=bytes([0, 1]))
    assert column.read().rewards.rewards == [-1, 0.125]
    row.send(reweigh(1, [0, 1, 1, 0]))
    column.send(reweigh(1, [1]))
    assert row.read().rewards.rewards == [-0.5, 0]
    served.process.communicate(timeout=60)
    gaps = [[each["gap"] for each in trace(served.out / name)] for name in "01"]
    assert gaps == [[2, 1.5], [0.5, 1]]


@pytest.mark.parametrize(
    ("block", "saying"),
    [
        (reweigh(1, [0.5, 0.6, 0]), "at round 1: the mixture's weights add up"),
        (reweigh(1, [0, 2, -1]), "at round 1: the mixture has the weight -1"),
        (reweigh(1, [1, 0, 0, 1]), "4 weights for 3 actions"),
        (reweigh(2, [1, 0, 0, 1, 0, 0]), "first_round is 2"),
        (sequence(1, np.eye(3), [0]), "one round of draws"),
    ],
)
def test_the_referee_checks_every_replicas_numbers(referee, block, saying):
    served = referee("--replicas", 2, "--rounds", 5)
    served.seat("column", PLAYER, "--learner", "exp3")
    row = joined(served, "row")
    row.send(draws(0, np.eye(3), [1, 0, 0], 1))
    row.read()
    row.send(block)
    assert row.status() == grpc.StatusCode.INVALID_ARGUMENT
    assert saying in row.call.details()


@pytest.mark.long
def test_the_wait_for_an_opponent_to_join_is_not_taken_from_a_seats_timeout():
    Path("slow.py").write_text(
        "import time, numpy as np, saddle\n"
        "class Slow(saddle.VectorLearner):\n"
        "    def __init__(self, setting): time.sleep(6)\n"
        "    def propose(self): return saddle.VectorPlan.hold(np.eye(3)[:2])\n"
        "    def observe(self, rewards, choices): pass\n"
        "saddle.main(Slow)"
    )
    row, column = python("slow.py"), f"sleep 6; exec {PLAYER} --learner exp3"
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}']\nseeds = 2\nrounds = 3\ntimeout = 10\n"
        f"pairs = [[{{command = '{row}'}}, {{command = '{column}'}}]]"
    )
    sweep("out")
    assert sizes("out") == [2, 2]


def test_a_client_that_knows_no_replicas_is_told_so(referee):
    served = referee("--replicas", 2, "--rounds", 5)
    stream = Stream(served.address, served.token("row"))
    assert (stream.status(), stream.received) == (grpc.StatusCode.FAILED_PRECONDITION, [])
