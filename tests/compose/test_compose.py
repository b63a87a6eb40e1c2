"""docker-compose.yml, in real containers."""

import json
import os
import re
import time
from pathlib import Path

import pytest

from containers import GENERATIONS, SERVICES, Project
from harness import PENALTY, ROOT, brackets, has_played, match, result, run, wait_for

# They share the images' names, so they run one after another.
pytestmark = pytest.mark.xdist_group("compose")
EVERY_GENERATION = pytest.mark.parametrize("compose", GENERATIONS, indirect=True)


@pytest.fixture
def compose(request, base_image):
    # The classic builder has the layers that scripts/test built.
    project = Project(getattr(request, "param", "v2"), base_image, DOCKER_BUILDKIT="0")
    yield project
    project("down", "--volumes", "--timeout", 2)


def inside(container, script):
    return run("docker", "exec", container["Id"], "bash", "-c", script, status=None)


def knock(container, host, port):
    return inside(container, f"timeout 3 bash -c 'exec 3<>/dev/tcp/{host}/{port}'")


@EVERY_GENERATION
def test_up_builds_its_images_without_pulling_and_takes_any_path_and_a_short_timeout(compose):
    run("docker", "rmi", "--no-prune", "saddle-referee", "saddle-built-in-player", status=None)
    Path("my games").mkdir()
    Path("my games/m.csv").write_text("4,1\n2,3")
    Path("my games/g.toml").write_text("name = 'Mine'\nmatrix_file = 'm.csv'")
    games = {
        "./examples/blotto.toml": "Colonel Blotto",
        str(Path("my games/g.toml").resolve()): "Mine",
    }
    for path, name in games.items():
        options = {"SADDLE_OPTIONS": "--rounds 1e4 --timeout 1", "SADDLE_COLUMN_LEARNER": "fixed"}
        done = compose.run("up", SADDLE_GAME=path, **options)
        assert "pull" not in (done.stdout + done.stderr).lower()
        assert compose.exit_codes() == {0}
        outcome = result(compose.newest())
        assert (outcome["game"], outcome["rounds"], outcome["column"]["player"]) == (
            name,
            10**4,
            "fixed",
        )


def test_up_plays_the_example_to_its_end_and_can_be_run_again(compose):
    if os.geteuid() == 0:
        os.chown(compose.results, 1234, 1234)
    compose("up")
    assert compose.exit_codes() == {0}
    outcome = result(first := compose.newest())
    assert (outcome["status"], outcome["rounds"], outcome["rounds_paid_singly"]) == (
        "finished",
        10**16,
        10**8,
    )
    assert brackets(outcome, 0.8)
    # Whoever owns results/ owns the match's folder, and so can remove it, and can read its files.
    assert first.stat().st_uid == compose.results.stat().st_uid
    assert all(path.stat().st_mode & 0o004 for path in first.iterdir())

    for _ in range(2):  # Once in new containers, and once in the same ones.
        compose("up", SADDLE_OPTIONS="--rounds 1e4")
        assert compose.exit_codes() == {0}
    assert len(list(compose.results.iterdir())) == 3
    assert result(compose.newest())["rounds"] == 10**4


def test_a_player_reaches_the_referee_and_neither_its_opponent_nor_the_game(compose):
    compose("up", "-d", SADDLE_OPTIONS="--time-limit 200", SADDLE_ROW_LEARNER="ix-omd")
    wait_for(lambda: has_played(compose.newest()))
    facts = {name: compose.inspect(name) for name in SERVICES}
    networks = {name: facts[name]["NetworkSettings"]["Networks"] for name in SERVICES}

    for seat, other in (("row", "column"), ("column", "row")):
        assert knock(facts[seat], "referee", 50051).returncode == 0
        # Nothing listens in a player. A refusal shows a way there, and the referee has one.
        (address,) = (network["IPAddress"] for network in networks[other].values())
        assert "refused" in knock(facts["referee"], address, 9).stderr
        attempt = knock(facts[seat], address, 9)
        assert attempt.returncode != 0
        assert "refused" not in attempt.stderr

        (network,) = networks[seat]
        described = json.loads(run("docker", "network", "inspect", network).stdout)[0]
        assert described["Internal"]
        assert set(described["Containers"]) == {facts[seat]["Id"], facts["referee"]["Id"]}
        assert [mount["Destination"] for mount in facts[seat]["Mounts"]] == ["/seat"]
        assert (
            inside(facts[seat], "find / -xdev -name 'penalty*' -o -name saddle -type f").stdout
            == ""
        )
        assert "penalty" not in inside(facts[seat], "env").stdout
        assert inside(facts[seat], "cp /bin/true /tmp && /tmp/true").returncode == 0
        token = inside(facts["referee"], f"cat /seats/{seat}/token").stdout
        assert inside(facts[seat], "ls /seat; cat /seat/token").stdout == f"seed\ntoken\n{token}"
        assert token not in json.dumps(facts) + compose("logs")
    for service in SERVICES:
        statuses = inside(facts[service], "cat /proc/[0-9]*/status").stdout
        processes = re.findall(r"^Pid:\t(\d+)\nPPid:\t(\d+)\n(?:.*\n)*?Uid:(.*)", statuses, re.M)
        # The engine enters as root for each health check, with a parent outside the container.
        own = [users for pid, parent, users in processes if pid == "1" or parent != "0"]
        assert len(own) >= 2
        assert set(" ".join(own).split()) == {"65532"}

    compose("stop")
    assert result(compose.newest())["status"] == "interrupted"


@EVERY_GENERATION
def test_an_image_of_ones_own_plays_one_seat_or_both_and_is_never_replaced(compose, base_image):
    image = "saddle-test-python-player"
    arguments = ("--build-arg", f"BASE={base_image}", "--build-arg", "SCIPY=")
    dockerfile = ROOT / "examples/python-player/Dockerfile"
    built = run(
        "docker", "build", "-q", "-t", image, *arguments, "-f", dockerfile, ROOT, timeout=900
    ).stdout.strip()
    for other, name in (({}, "oftrl"), ({"SADDLE_COLUMN_IMAGE": image}, "FictitiousPlay")):
        compose("up", "--build", SADDLE_ROW_IMAGE=image, SADDLE_OPTIONS="--rounds 1e5", **other)
        assert compose.exit_codes() == {0}
        outcome = result(compose.newest())
        assert (outcome["row"]["player"], outcome["column"]["player"]) == ("FictitiousPlay", name)
        assert compose.inspect("row")["Image"] == built


@EVERY_GENERATION
def test_a_payoff_program_has_a_container_that_no_player_reaches(compose, base_image):
    image, dockerfile = "saddle-test-payoff", ROOT / "examples/payoffs/Dockerfile"
    arguments = ("--build-arg", f"BASE={base_image}", "-f", dockerfile)
    run("docker", "build", "-q", "-t", image, *arguments, ROOT, timeout=900)
    compose.variables |= {
        "SADDLE_GAME": "./examples/payoffs/jamming.toml",
        "SADDLE_PAYOFF_IMAGE": image,
    }
    compose("up")
    assert compose.exit_codes() == {0}
    assert result(compose.newest())["row"]["action"] == pytest.approx([0.4, 0.4, 0.2, 0], abs=1e-3)

    finished = compose.newest()
    compose("up", "-d", SADDLE_OPTIONS="--time-limit 200", SADDLE_ROW_LEARNER="exp3")
    wait_for(lambda: compose.newest() != finished and has_played(compose.newest()))
    facts = {name: compose.inspect(name) for name in SERVICES}
    ((network, own),) = facts["payoff"]["NetworkSettings"]["Networks"].items()
    its_referee = facts["referee"]["NetworkSettings"]["Networks"][network]["IPAddress"]
    assert knock(facts["payoff"], its_referee, 50052).returncode == 0
    assert "refused" in knock(facts["referee"], own["IPAddress"], 9).stderr
    for seat in ("row", "column"):
        assert "refused" in knock(facts[seat], "referee", 50052).stderr
        for host, port in ((own["IPAddress"], 9), (its_referee, 50052)):
            attempt = knock(facts[seat], host, port)
            assert attempt.returncode != 0
            assert "refused" not in attempt.stderr


def test_no_seat_builds_over_an_image_and_no_probe_is_put_off(compose):
    seats = {"SADDLE_ROW_IMAGE": "player", "SADDLE_COLUMN_IMAGE": "player"}
    services = json.loads(compose("config", "--format", "json", **seats))["services"]
    assert "player" not in [service["image"] for service in services.values() if "build" in service]
    assert {service["pull_policy"] for service in services.values()} == {"never"}
    assert "start_period" not in services["referee"]["healthcheck"]


def test_a_container_that_is_disconnected_and_reconnected_loses_no_round(compose):
    options = ["--rounds", "1e18", "--tally-from", "5e8", "--seed", "1", "--timeout", "60"]
    # Compose is slow to answer, so everything is looked up before the match starts.
    compose("up", "--no-start", SADDLE_OPTIONS=" ".join(options))
    row = compose.inspect("row")
    (network,) = row["NetworkSettings"]["Networks"]
    compose("up", "-d", SADDLE_OPTIONS=" ".join(options))
    wait_for(lambda: has_played(compose.newest()))
    run("docker", "network", "disconnect", network, row["Id"])
    time.sleep(17)  # Past the keepalive, so that the stream is given up and not merely delayed.
    assert not (compose.newest() / "result.json").exists()
    run("docker", "network", "connect", network, row["Id"])
    assert compose.exit_codes() == {0}
    match("local", PENALTY, *options)
    assert (compose.newest() / "trace.csv").read_bytes() == Path("local/trace.csv").read_bytes()
