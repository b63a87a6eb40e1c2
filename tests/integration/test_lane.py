"""The lane of shared memory carries the same match as gRPC."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

from harness import (
    EXAMPLES,
    PENALTY,
    PLAYER,
    PYTHON_EXAMPLE,
    TURNS,
    has_played,
    match,
    python,
    wait_for,
)
from saddle import _native
from saddle._protocol import _lane
from wire import LaneStream, Stream, pb, sequence

EXP3 = EXAMPLES / "python-player" / "exp3.py"
# Its requests and its answers are both longer than a ring.
BULKY = """
import numpy as np, saddle
class Bulky(saddle.Learner):
    def __init__(self, setting): self.random = setting.random
    def propose(self):
        actions = self.random.dirichlet([1, 1, 1], 40_000)
        return saddle.Plan.draw(actions, np.full(40_000, 1 / 40_000), 200_000)
    def observe(self, tally): assert tally.counts.sum() == 200_000
saddle.main(Bulky)
"""
MATCHES = {
    "every round": ("--row", "ix-omd", "--column", "log-barrier", "--rounds", 2000),
    "large blocks, then aggregate": ("--rounds", "1e9", "--tally-from", "2e6"),
    "sequences, with noise": (*TURNS, "--rounds", "2e4", "--noise", 1e-12),
    "python, with coins": (
        "--row-command",
        python(EXP3),
        "--column",
        "exp3",
        "--rounds",
        2000,
        "--feedback",
        "bernoulli",
    ),
    "python in blocks": (
        "--row-command",
        python(PYTHON_EXAMPLE),
        "--rounds",
        "1e8",
        "--tally-from",
        "1e6",
    ),
    "bulky": ("--row-command", python("bulky.py"), "--column", "fixed", "--rounds", "4e5"),
}


@pytest.mark.parametrize("name", MATCHES)
def test_both_transports_give_the_same_files(name, python_client):
    if python_client == "native" and "--row-command" not in MATCHES[name]:
        pytest.skip("no player is in Python")
    Path("bulky.py").write_text(BULKY)
    for transport in ("auto", "grpc"):
        match(transport, PENALTY, *MATCHES[name], "--seed", 1, "--transport", transport)
    for file in ("trace.csv", "path.csv"):
        assert Path("auto", file).read_bytes() == Path("grpc", file).read_bytes()


@pytest.mark.parametrize("transport", ["auto", "grpc"])
def test_each_client_maps_its_own_lane_and_no_other(referee, transport, python_client):
    served = referee("--time-limit", 600, "--transport", transport)
    players = [
        served.seat("row", sys.executable, EXP3),
        served.seat("column", PLAYER, "--learner", "exp3"),
    ]
    wait_for(lambda: has_played(served.out, 100))
    lanes = [
        {
            line.split()[5]
            for line in Path(f"/proc/{player.pid}/maps").read_text().splitlines()
            if "saddle-lane" in line
        }
        for player in players
    ]
    assert [len(own) for own in lanes] == (
        [int(_lane.SUPPORTED or python_client == "native"), 1] if transport == "auto" else [0, 0]
    )
    assert not lanes[0] & lanes[1]


def test_a_lane_is_offered_once_and_only_on_request(referee):
    served = referee()
    assert not Stream(served.address, served.token("column")).read().welcome.HasField("lane")
    first = LaneStream(served.address, served.token("row"))
    again = Stream(served.address, served.token("row"), resume=pb.Resume(), wants_lane=True)
    assert not again.read().welcome.HasField("lane")
    assert first.status().name == "ABORTED"
    again.write(pb.PlayRequest(enter_lane=pb.EnterLane()).SerializeToString())
    assert again.status().name == "INVALID_ARGUMENT"


def test_a_client_opens_nothing_but_the_lane_that_was_named():
    with Path("precious").open("w+b") as file:
        file.truncate(1 << 22)
        path = f"/proc/{os.getpid()}/fd/{file.fileno()}"
        for link in ("/memfd:saddle-lane-0 (deleted)", str(Path("precious").resolve())):
            for client in (_lane, _native):
                assert client.Lane.open(path, link, lambda: False) is None


def test_an_action_cannot_be_changed_once_it_is_checked(referee):
    served = referee("--rounds", 1)
    row = LaneStream(served.address, served.token("row"))
    for first_round in range(2):  # The second is long enough for the referee to say it has read it.
        row.send(sequence(first_round, [[1, 0, 0]], [0] * (1 + 200_000 * first_round)))
    wait_for(lambda: row.counter(row.ITS_READ) > 0)
    place = row.memory.find(np.array([1.0, 0, 0]).tobytes(), row.REQUESTS)
    row.memory[place : place + 8] = np.float64(1e9).tobytes()
    served.seat("column")
    assert served.finish()["row"]["action"] == [1, 0, 0]


def test_a_player_that_clears_the_referees_flag_late_is_still_heard(referee):
    """It then never wakes the referee, which has to look by itself."""
    served = referee("--rounds", 50)
    own = LaneStream(served.address, served.token("row"))
    served.seat("column")
    own.read()
    for first_round in range(50):
        own.memory[own.ITS_ASLEEP] = 0
        own.send(sequence(first_round, [[1, 0, 0]], [0]))
        assert own.read().rewards.first_round == first_round
        assert own.memory[own.ITS_ASLEEP] == 1


def test_a_match_that_ends_before_a_lane_is_entered_closes_it(referee):
    """Otherwise a player that owes its records would wait in the lane until the timeout."""
    served = referee()
    row = Stream(served.address, served.token("row"), wants_lane=True, sends_records=True)
    with open(row.read().welcome.lane.path, "rb", buffering=0) as lane:  # noqa: PTH123
        column = Stream(served.address, served.token("column"))
        column.send(sequence(0, [[9, 9, 9]], [0]))
        assert row.read().HasField("end")
        assert os.pread(lane.fileno(), 1, LaneStream.CLOSED) == b"\1"
