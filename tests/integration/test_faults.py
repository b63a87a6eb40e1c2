"""Players that break, connections that drop, and referees that are stopped."""

import resource
import signal
import sys
import time
from pathlib import Path

import grpc
import numpy as np
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from broken_player import BAD_BLOCKS, LANE_FAULTS, PAST_LIMITS
from cutting_proxy import CuttingProxy
from harness import (
    PENALTY,
    PLAYER,
    PYTHON_CLIENTS,
    PYTHON_EXAMPLE,
    ROOT,
    SADDLE,
    has_played,
    marked_processes,
    match,
    peak_megabytes,
    python,
    release_only,
    result,
    run,
    trace,
    wait_for,
)
from saddle.v1.action_set_pb2 import ActionSet
from wire import STREAMS, Stream, channel, pb, sequence

BROKEN = ROOT / "tests" / "support" / "broken_player.py"
CLIENTS = {"c++": [PLAYER]} | {
    name: ["env", f"PYTHONPATH={folder}", sys.executable, PYTHON_EXAMPLE]
    for name, folder in PYTHON_CLIENTS.items()
}
KINDS = ActionSet.DESCRIPTOR.oneofs_by_name["kind"].fields
# Each fault, the ending that is recorded, and the status that the player is given.
FAULTS = (
    dict.fromkeys([*BAD_BLOCKS, "garbage"], ("bad-block", "INVALID_ARGUMENT"))
    | dict.fromkeys(PAST_LIMITS, ("over-limit", "RESOURCE_EXHAUSTED"))
    | {
        "never-reading": ("over-limit", None),
        "silent": ("silent", None),
        "crashing": ("away", None),
    }
)
# What check-player must name, so that a player which fails in some other way does not pass for it.
CAUSES = {
    "nan": "is not finite",
    "infinite": "is not finite",
    "outside": "lies outside the action set",
    "wrong-length": "has 4 coordinates",
    "bad-index": "chooses action 1",
    "bad-weights": "not a probability",
    "bad-draws": "add up to 0.75",
    "not-the-same": "same_actions",
    "long-draws": "max_sequence_rounds",
    "wrong-round": "first_round is 7",
    "empty": "has no rounds",
    "overflowing": "does not fit in 64 bits",
    "garbage": "not a PlayRequest",
    "long-sequence": "max_sequence_rounds",
    "oversized": "max_message_bytes",
    "never-reading": "still running long after the match",
    "silent": "sent no block",
    "crashing": "killed by signal 9",
}
LONG = ("--tally-from", "never", "--rounds", "1e15")


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("transport", STREAMS)
def test_a_broken_player_forfeits_and_its_opponent_just_sees_the_end(referee, fault, transport):
    ending, status = FAULTS[fault]
    served = referee("--timeout", 4, "--join-grace", 60, "--tally-from", 0)
    broken = served.seat(
        "column", sys.executable, BROKEN, fault, transport, SADDLE_TOKEN=served.token("column")
    )
    opponent = served.seat("row")
    outcome = served.finish(status=3)
    assert (outcome["status"], outcome["forfeited_by"], outcome["ending"]) == (
        "forfeit",
        "column",
        ending,
    )
    assert opponent.communicate(timeout=30) == ("", "")
    assert opponent.returncode == 0
    if status:
        assert broken.stdout.readline().strip() == status


@pytest.mark.parametrize("fault", LANE_FAULTS)
def test_a_player_that_damages_its_lane_harms_only_itself(referee, fault):
    served = referee("--timeout", 3, "--join-grace", 60)
    served.seat(
        "column", sys.executable, BROKEN, fault, "lane", SADDLE_TOKEN=served.token("column")
    )
    opponent = served.seat("row")
    outcome = served.finish(status=3)
    assert (outcome["forfeited_by"], outcome["ending"], outcome["rounds"]) == (
        "column",
        LANE_FAULTS[fault],
        1,
    )
    assert opponent.wait(30) == 0


@release_only
@pytest.mark.parametrize("fault", ["never-reading", "oversized", "gigantic"])
def test_the_referees_memory_stays_bounded(referee, fault):
    served = referee("--timeout", 6, "--join-grace", 60, "--tally-from", 0)
    served.seat("column", sys.executable, BROKEN, fault, SADDLE_TOKEN=served.token("column"))
    served.seat("row")
    assert peak_megabytes(served.process) < 400
    assert served.process.returncode == 3


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.long
def test_check_player_fails_a_broken_player(spawn, fault):
    check = spawn(SADDLE, "check-player", "--timeout", 5, "--", sys.executable, BROKEN, fault)
    assert check.stdout.readline().startswith("FAIL")
    assert CAUSES[fault] in check.stdout.readline()
    check.terminate()
    assert check.wait(60) in (1, 130)


def test_check_player_exits_with_one_after_a_failure():
    shown = run(SADDLE, "check-player", "--", "sh", "-c", "echo oops; exit 2", status=1).stdout
    assert "exited with status 2\n      | oops" in shown


@pytest.mark.parametrize("client", CLIENTS)
@pytest.mark.long
def test_check_player_passes_every_rule_for_our_clients(client):
    assert run(SADDLE, "check-player", "--", *CLIENTS[client]).stdout.endswith(
        " 0 failed, 0 skipped\n"
    )


@release_only
@pytest.mark.long
def test_check_player_lets_a_learner_decline_sets():
    shown = run(SADDLE, "check-player", "--", PLAYER, "--learner", "ix-omd").stdout
    assert shown.count("(declined)") == len(KINDS) - 1
    assert shown.endswith(f" 0 failed, {len(KINDS) - 1} skipped\n")


@release_only
@pytest.mark.long
def test_check_player_passes_a_client_of_the_plain_protocol():
    shown = run(SADDLE, "check-player", "--", sys.executable, BROKEN).stdout
    assert shown.endswith(" 0 failed, 2 skipped\n")
    # Each skip says what went wrong.
    assert shown.count("(optional, and not supported)\n      ") == 2


@pytest.mark.parametrize(
    ("command", "ending", "reason"),
    [
        ("exec sleep 600", "never-joined", "did not join within 2 s"),
        ("exit 7", "exited", "exited with status 7"),
        ("exec " + python(BROKEN, "crashing"), "exited", "was killed by signal 9"),
    ],
)
def test_match_records_why_a_process_forfeited(command, ending, reason):
    timeout = 2 if ending == "never-joined" else 60
    outcome = match("out", PENALTY, "--timeout", timeout, "--row-command", command, status=3)
    assert (outcome["forfeited_by"], outcome["ending"]) == ("row", ending)
    assert reason in outcome["reason"]


def test_a_time_limit_does_not_excuse_a_silent_player(referee):
    served = referee("--timeout", 5, "--time-limit", 4)
    silent = Stream(served.address, served.token("row"))
    silent.send(sequence(0, [[1, 0, 0]], [0]))
    served.seat("column")
    assert silent.status() == grpc.StatusCode.DEADLINE_EXCEEDED
    assert served.finish(status=3)["forfeited_by"] == "row"


@release_only
@pytest.mark.long
def test_the_referee_stays_responsive_while_it_scores_a_very_costly_block(referee):
    random = np.random.default_rng(1)
    Path("g.toml").write_text(
        f"matrix = {random.normal(size=(2, 60)).tolist()}\n[column]\nset = 'polytope'\n"
        f"lower = -1\nupper = 1\nb_ub = 1\na_ub = {random.normal(size=(200, 60)).tolist()}"
    )
    served = referee(game="g.toml")
    opponent = served.seat("column", PLAYER, "--learner", "fixed:corner=1")
    row = Stream(served.address, served.token("row"))
    # Each action needs a linear program of its own, which would take minutes in all.
    row.send(sequence(0, random.dirichlet([1, 1], 150_000), [0]))
    row.read()
    with channel(served.address) as link:
        for _ in range(40):
            health_pb2_grpc.HealthStub(link).Check(health_pb2.HealthCheckRequest(), timeout=10)
            time.sleep(0.05)
    served.process.terminate()
    assert served.finish(status=130)["rounds"] == 0
    assert opponent.wait(30) == 0


def test_rejoining_does_not_restart_the_clock(referee):
    served = referee("--timeout", 2)
    served.seat("column")

    def rejoin():
        stream = Stream(served.address, served.token("row"), resume=pb.Resume())
        stream.call.initial_metadata()
        return (served.out / "result.json").exists()

    wait_for(rejoin, 30)
    assert served.finish(status=3)["forfeited_by"] == "row"


def test_a_resumed_stream_replaces_a_live_one_and_repeats_missed_answers(referee):
    served = referee("--rounds", 3)
    served.seat("column")
    old = Stream(served.address, served.token("row"))
    for first_round in range(2):
        old.send(sequence(first_round, [[1, 0, 0]], [0]))
    missed = [old.read() for _ in range(3)][-1]
    wrong = Stream(served.address, served.token("row"), resume=pb.Resume(answered_rounds=3))
    assert wrong.status() == grpc.StatusCode.INVALID_ARGUMENT
    new = Stream(served.address, served.token("row"), resume=pb.Resume(answered_rounds=1))
    assert (new.read().welcome.next_round, new.read()) == (2, missed)
    assert old.status() == grpc.StatusCode.ABORTED


@pytest.mark.parametrize("client", CLIENTS)
def test_a_hundred_cuts_give_the_trace_of_an_undisturbed_match(referee, client):
    options = ("--rounds", "1e11", "--tally-from", "1e5", "--seed", 1, "--transport", "grpc")
    traces = []
    for cuts in (0, 100):
        served = referee(*options)
        with CuttingProxy(served.address, cuts, 20_000, seed=1) as proxy:
            player = served.seat("row", *CLIENTS[client], SADDLE_REFEREE=proxy.address)
            served.seat("column")
            served.finish()
            assert player.wait(30) == 0
        assert proxy.cuts == cuts
        traces.append((served.out / "trace.csv").read_bytes())
    assert traces[0] == traces[1]


@release_only
@pytest.mark.parametrize("client", CLIENTS)
@pytest.mark.long
def test_a_client_leaves_a_link_that_has_gone_silent_before_it_would_forfeit(referee, client):
    served = referee("--rounds", "1e7", "--tally-from", 0, "--transport", "grpc")
    with CuttingProxy(served.address, 1, 5000, seed=0, silently=True) as proxy:
        served.seat("row", *CLIENTS[client], SADDLE_REFEREE=proxy.address)
        served.seat("column")
        assert served.finish()["status"] == "finished"
    assert proxy.cuts == 1


@pytest.mark.parametrize("client", CLIENTS)
def test_after_sigkill_the_trace_is_whole_and_the_players_exit_with_a_message(referee, client):
    served = referee(*LONG, "--timeout", 3, "--join-grace", 60)
    player = served.seat("row", *CLIENTS[client])
    served.seat("column")
    wait_for(lambda: has_played(served.out))
    served.process.kill()
    assert "lost the referee" in player.communicate(timeout=30)[1]
    assert player.returncode == 1
    assert trace(served.out)[-1]["round"] >= 1000
    assert not (served.out / "result.json").exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_results_so_far(spawn, stop):
    process = spawn(SADDLE, "match", PENALTY, *LONG, "--out", "out")
    wait_for(lambda: has_played("out"))
    process.send_signal(stop)
    assert process.wait(30) == 130
    assert result("out")["status"] == "interrupted"
    assert result("out")["rounds"] == trace("out")[-1]["round"]


def test_sigkill_of_a_match_takes_its_players_and_their_children_along(spawn, mark):
    command = f"sleep 600 & exec {PLAYER}"
    process = spawn(SADDLE, "match", PENALTY, *LONG, "--out", "out", "--row-command", command)
    wait_for(lambda: has_played("out"))
    assert len(marked_processes(mark)) >= 4  # A sanitizer adds helpers of its own.
    process.kill()
    wait_for(lambda: not marked_processes(mark), 3)


def test_a_full_disk_leaves_whole_rows_and_no_half_result():
    def limit():  # Writes past this size fail part of the way through, as they do on a full disk.
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    done = run(SADDLE, "match", PENALTY, *LONG, "--out", "out", status=1, preexec_fn=limit)
    assert "trace.csv: cannot write" in done.stderr
    assert Path("out/trace.csv").read_text().endswith("\n")
    assert all(row["gap"] >= 0 for row in trace("out"))
    assert sorted(path.name for path in Path("out").iterdir()) == ["path.csv", "trace.csv"]
