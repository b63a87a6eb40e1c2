"""What a player can learn, and what a stranger can do."""

import sys
import time
from pathlib import Path

import grpc
import numpy as np
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from harness import (
    PENALTY,
    PLAYER,
    PYTHON_EXAMPLE,
    SADDLE,
    python,
    release_only,
    result,
    run,
    wait_for,
)
from wire import STREAMS, LaneStream, Stream, channel, draws, mixture, pb, sequence

# In each, the column player's point gives the row player the rewards (0.25, −0.5).
OPPONENTS = [
    ("matrix = [[0.25, 1], [-0.5, -1]]", [1, 0], 1),
    (
        "matrix = [[1, -1, 1], [-1, 0, 0]]\n[column]\nset = 'budget'\ntotal = 1",
        [0.5, 0.375, 0.125],
        7,
    ),
    ("matrix = [[0.5], [-1]]\n[column]\nset = 'ball'", [0.5], 1000),
    (
        "matrix = [[1], [-1]]\npayoff_bound = 1\n[row]\ncost = {linear = [0.5, 0.25]}\n"
        "[column]\nset = 'ball'\ncost = {quadratic = 2}",
        [0.5],
        25,
    ),
    ("x @ [0.25, -0.5] + np.log(2 * y[:, 0]), np.sin(x[:, 0] + y[:, 1])", [0.5, 0.5], 4),
]


def host(referee, game, *options):
    """A referee for a game in TOML, or for a function with this formula."""
    if not game.startswith("matrix"):
        Path("f.py").write_text(f"import numpy as np, saddle\nsaddle.serve(lambda x, y: ({game}))")
        game = "payoff = 'function'\nrow.dimension = 2\ncolumn.dimension = 2"
        options += ("--payoff-command", python("f.py"))
    Path("g.toml").write_text(game)
    return referee(*options, game="g.toml")


def row_transcript(referee, opponent, ending, transport):
    """All that the row player receives. The opponent plays at least its 100 rounds."""
    game, point, length = opponent
    served = host(
        referee,
        game,
        "--rounds",
        100 if ending == "rounds" else 5000,
        "--tally-from",
        50,
        "--seed",
        1,
        "--timeout",
        60,
    )
    column = STREAMS["grpc" if length == 7 else transport](
        served.address, served.token("column"), "rival" * length
    )
    row = STREAMS[transport](served.address, served.token("row"), "me")
    column.read()
    row.read()
    actions = [[1, 0], [0.375, 0.625], [0.5, 0.5]]
    row.send(sequence(0, actions, [0, 1, 2, 1] * 12))
    row.send(mixture(48, actions, [0.2, 0.3, 0.5], 1))
    row.send(sequence(49, actions, [2]))
    row.send(draws(50, actions, [0.2, 0.3, 0.5], 25))
    row.send(mixture(75, actions, [0, 1, 0], 25))
    if ending != "rounds":
        row.send(sequence(100, actions, [0] * 4000))
    for start in range(0, 100, length):
        column.send(sequence(start, [point], [0] * length))
        column.read()
    if ending == "own fault":
        row.send(sequence(4100, [[2, -1]], [0]))
    elif ending == "opponent's fault":
        column.send(sequence(0, [point], [0]))
    status = row.status()
    served.finish(0 if ending == "rounds" else 3)
    return row.received, status, row.call.details(), row.call.initial_metadata()


@pytest.mark.parametrize("ending", ["rounds", "own fault", "opponent's fault"])
@pytest.mark.parametrize("transport", STREAMS)
def test_with_the_same_rewards_a_player_receives_the_same_bytes(referee, ending, transport):
    first, *others = (
        row_transcript(referee, opponent, ending, transport) for opponent in OPPONENTS
    )
    assert others == [first] * 4
    assert pb.PlayResponse.FromString(first[0][1]).rewards.rewards[0] == 0.25
    if ending == "own fault":
        assert first[1] == grpc.StatusCode.INVALID_ARGUMENT
    else:
        assert first[1] == grpc.StatusCode.OK
        assert pb.PlayResponse.FromString(first[0][-1]) == pb.PlayResponse(end=pb.End(rounds=100))


def join_both(served, transports, **flags):
    """The row player's stream and the column player's, once each has read its Welcome."""
    row, column = (
        STREAMS[transport](served.address, served.token(seat), **flags)
        for seat, transport in zip(("row", "column"), transports, strict=True)
    )
    column.read()
    row.read()
    return row, column


def replicas_transcript(referee, opponent, transport):
    game, point, length = opponent
    served = host(referee, game, "--replicas", 3, "--rounds", 20, "--seed", 1)
    transports = transport, "grpc" if length == 7 else transport
    row, column = join_both(served, transports, takes_replicas=True)
    for start in range(20):
        block = draws(start, np.eye(2), [0.5, 0.5, 0.25, 0.75, 1, 0], 1)
        row.send(
            pb.Block(first_round=start, same_actions=True, draws=block.draws) if start else block
        )
        column.send(draws(start, [point * (3 if length == 1 else 1)], [1], 1))
        column.read()
        row.read()
    return row.received, row.status()


@pytest.mark.parametrize("transport", STREAMS)
def test_so_does_a_player_of_replicas(referee, transport):
    first, *others = (replicas_transcript(referee, each, transport) for each in OPPONENTS)
    assert others == [first] * 4
    assert pb.PlayResponse.FromString(first[0][1]).rewards.rewards[2] == 0.25


def steps_transcript(referee, opponent, transport):
    game, point, length = opponent
    served = host(referee, game, "--replicas", 2, "--steps", 5, "--seed", 1)
    row, column = join_both(served, (transport, transport), takes_replica_steps=True)
    probes = {"step": pb.Step(), "blends": pb.Blends(weight=0.5, corners=True)}
    for start in range(0, 5 * 10**9, 10**9):
        row.send(
            pb.Block(first_round=start, actions=[pb.Action(coordinates=[1, 0, 0.5, 0.5])], **probes)
        )
        schedule = {"step": pb.Step()} if length == 7 else {"wait": 10**9}
        column.send(pb.Block(first_round=start, actions=[pb.Action(coordinates=point)], **schedule))
        column.read()
        row.read()
    return row.received, row.status()


@pytest.mark.parametrize("transport", STREAMS)
def test_and_a_player_that_takes_steps_in_replicas(referee, transport):
    first, *others = (steps_transcript(referee, each, transport) for each in OPPONENTS)
    assert others == [first] * 4
    paid = pb.PlayResponse.FromString(first[0][1]).rewards.rewards
    assert paid == [0.25, 0.25, -0.125, -0.125, 0.0625, -0.3125]


def scribblers_view(referee, seats, transport, blocks):
    """A player overwrites the referee's part of its lane, and counts the times that it changes."""
    served = referee("--rounds", 400, "--seed", 1)
    own = LaneStream(served.address, served.token(seats[0]))
    other = STREAMS[transport](served.address, served.token(seats[1]))
    own.read()
    other.read()
    own.send(sequence(0, [[1, 0, 0]], [0] * 200))
    part, changes = slice(own.ITS_READ, own.ITS_READ + 12), 0
    for block in range(blocks):
        own.memory[part] = scribble = bytes([block % 2]) * 12
        time.sleep(0.002)  # Long enough for the referee to sleep.
        changes += own.memory[part] != scribble
        other.send(sequence(block * 200 // blocks, [[1, 0, 0]], [0] * (200 // blocks)))
        other.read()
    own.read()
    return changes, own.received, own.memory[own.ITS_WRITTEN : own.CLOSED + 4]


@pytest.mark.parametrize("transport", STREAMS)
@pytest.mark.parametrize("seats", [("row", "column"), ("column", "row")])
def test_a_player_that_writes_to_its_own_lane_learns_nothing_more(referee, seats, transport):
    first, *others = (
        scribblers_view(referee, seats, transport, blocks) for blocks in (20, 50, 200)
    )
    assert others == [first, first]
    assert first[0] == 0


def mixture_transcript(referee, game, points, weights, length):
    """What the row player receives when its mixtures meet the opponent's, in bulk."""
    served = host(referee, game, "--rounds", 10**9, "--tally-from", 0, "--seed", 1)
    row, column = (Stream(served.address, served.token(seat)) for seat in ("row", "column"))
    column.read()
    row.send(mixture(0, [[1, 0], [0.5, 0.5], [0, 1]], [0.2, 0.3, 0.5], 10**9))
    for start in range(0, 10**9, length):
        column.send(mixture(start, points, weights, length))
        column.read()
    row.status()
    assert served.finish()["rounds_paid_singly"] == 0
    return row.received


def test_two_mixtures_in_aggregate_show_a_player_only_its_own_draws_and_rewards(referee):
    """Every action of these opponents gives the rewards (0.25, −0.5). The draws agree in law."""
    same_rewards = "matrix = [[0.25, 0.25, 0.25, 1], [-0.5, -0.5, -0.5, -1]]"
    opponents = [
        *((game, [point], [1], 10**9) for game, point, _ in OPPONENTS),
        (same_rewards, np.eye(4)[:3], [0.5, 0.25, 0.25], 10**9),
        (same_rewards, np.eye(4)[:2], [0.5, 0.5], 10**8),
    ]
    transcripts = [mixture_transcript(referee, *opponent) for opponent in opponents]
    assert transcripts[1:5] == transcripts[:1] * 4
    for welcome, answer, end in transcripts:
        assert (welcome, end) == (transcripts[0][0], transcripts[0][-1])
        counts = np.array(pb.PlayResponse.FromString(answer).tallies.counts)
        expected = 1e9 * np.array([0.2, 0.3, 0.5])
        assert (np.abs(counts - expected) < 5 * np.sqrt(expected)).all()
        # Given the counts, every byte is known.
        tallies = pb.Tallies(counts=counts.tolist(), reward_sums=counts * [0.25, -0.125, -0.5])
        assert answer == pb.PlayResponse(tallies=tallies).SerializeToString()


def test_strangers_cannot_take_a_seat_hold_the_referee_or_end_the_match(referee):
    served = referee("--rounds", 2, "--timeout", 120)
    row = Stream(served.address, served.token("row"))
    row.read()
    for token in ("", "0" * 64, served.token("row")[:-1]):
        assert Stream(served.address, token).status() == grpc.StatusCode.UNAUTHENTICATED
    assert Stream(served.address, served.token("row")).status() == grpc.StatusCode.ALREADY_EXISTS
    for message, status in {
        pb.PlayRequest(block=sequence(0, [[1, 0, 0]], [0])).SerializeToString(): "UNAUTHENTICATED",
        b"\xff\xff": "INVALID_ARGUMENT",
        bytes(1 << 20): "RESOURCE_EXHAUSTED",
    }.items():
        stranger = Stream(served.address)
        stranger.outbox.put(message)
        assert stranger.status().name == status

    threads = Path(f"/proc/{served.process.pid}/task")
    before = len(list(threads.iterdir()))
    idlers = [Stream(served.address) for _ in range(150)]
    wait_for(lambda: sum(idler.call.done() for idler in idlers) >= 150 - 128)
    assert len(list(threads.iterdir())) <= before + 8
    served.seat("column")
    row.send(sequence(0, [[1, 0, 0]], [0, 0]))
    assert served.finish()["rounds"] == 2


def test_tokens_are_private_fresh_and_in_no_output(referee):
    served, again = (referee("--rounds", 1, "--seed", 1) for _ in range(2))
    token = served.token("row")
    assert len({token, served.token("column"), again.token("row")}) == 3
    assert (served.secrets / "row.token").stat().st_mode & 0o077 == 0
    row = Stream(served.address, token, name=f"I am {token}")
    row.send(sequence(0, [[1, 0, 0]], [0]))
    served.seat("column")
    printed = served.process.communicate(timeout=60)
    assert "I am" in printed[0]
    assert token not in str(printed) + "".join(path.read_text() for path in served.out.iterdir())


def test_listens_on_loopback_unless_told_otherwise(spawn):
    process = spawn(SADDLE, "referee", PENALTY, "--listen", ":0", "--token-dir", "secrets")
    assert process.stdout.readline().startswith("listening on 127.0.0.1:")


def test_answers_health_and_reflection(referee):
    with channel(referee().address) as link:
        for service in ("", "saddle.v1.Referee"):
            health = health_pb2_grpc.HealthStub(link).Check(
                health_pb2.HealthCheckRequest(service=service), timeout=20
            )
            assert health.status == health_pb2.HealthCheckResponse.SERVING
        request = reflection_pb2.ServerReflectionRequest(list_services="")
        (reply,) = reflection_pb2_grpc.ServerReflectionStub(link).ServerReflectionInfo(
            iter([request]), timeout=20
        )
    assert "saddle.v1.Referee" in [service.name for service in reply.list_services_response.service]


def test_both_clients_play_over_tls_and_a_plain_client_cannot(referee):
    run(
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=referee",
        "-addext",
        "subjectAltName=IP:127.0.0.1",
        "-keyout",
        "key.pem",
        "-out",
        "cert.pem",
    )
    served = referee("--rounds", 1000, "--tls-cert", "cert.pem", "--tls-key", "key.pem")
    assert Stream(served.address, served.token("row")).status() == grpc.StatusCode.UNAVAILABLE
    served.seat("row", PLAYER, SADDLE_TLS_CA_FILE="cert.pem")
    served.seat("column", sys.executable, PYTHON_EXAMPLE, SADDLE_TLS_CA_FILE="cert.pem")
    assert served.finish()["rounds"] == 1000
    assert "--tls-cert cert.pem --tls-key key.pem" in result(served.out)["command"]


@pytest.mark.parametrize("client", [[PLAYER], [sys.executable, PYTHON_EXAMPLE]])
def test_a_client_with_an_empty_file_of_certificates_does_not_play_in_the_clear(referee, client):
    Path("empty.pem").touch()
    served = referee("--rounds", 1)
    served.seat("column")
    player = served.seat("row", *client, SADDLE_TLS_CA_FILE="empty.pem")
    assert "empty.pem holds no PEM certificate" in player.communicate(timeout=60)[1]


def test_a_client_may_send_all_its_blocks_and_close_its_side(referee):
    served = referee("--rounds", 8)
    row = Stream(served.address, served.token("row"))
    for first_round in range(8):
        row.send(sequence(first_round, np.eye(3), [1]))
    row.outbox.put(None)
    row.read()
    served.seat("column")
    assert row.status() == grpc.StatusCode.OK
    assert len(row.received) == 10


@release_only
def test_a_waiting_player_is_not_dropped_for_its_pings(referee):
    served = referee("--rounds", 1, "--timeout", 60)
    options = [("grpc.keepalive_time_ms", 100), ("grpc.http2.max_pings_without_data", 0)]
    row = Stream(served.address, served.token("row"), options=options)
    row.send(sequence(0, [[1, 0, 0]], [0]))
    served.seat("column", "sh", "-c", f"sleep 5; exec {PLAYER}")
    assert row.status() == grpc.StatusCode.OK
