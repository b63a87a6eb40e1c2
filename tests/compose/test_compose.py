"""docker-compose.yml, in real containers."""

import json
import os
import shutil
import time
import uuid
from pathlib import Path

import pytest

from harness import PENALTY, ROOT, brackets, has_played, match, result, run, wait_for

SERVICES = ("referee", "row", "column")
COMPOSE = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]


class Project:
    """A Compose project of the test's own, with its results in the test's folder."""

    def __init__(self, base_image):
        self.name = f"saddle{uuid.uuid4().hex[:10]}"
        self.results = Path("results").resolve()
        self.results.mkdir(exist_ok=True)
        self.variables = {"SADDLE_BASE_IMAGE": base_image, "SADDLE_RESULTS": str(self.results)}

    def __call__(self, *arguments, **variables):
        command = [*COMPOSE, "-p", self.name, "-f", ROOT / "docker-compose.yml", *arguments]
        return run(*command, env=os.environ | self.variables | variables, timeout=1800).stdout

    def inspect(self, service):
        return json.loads(run("docker", "inspect", self("ps", "-a", "-q", service).strip()).stdout)[
            0
        ]

    def exit_codes(self):
        return [int(run("docker", "wait", self.inspect(name)["Id"]).stdout) for name in SERVICES]

    def newest(self):
        return max(self.results.iterdir(), default=self.results)


@pytest.fixture(scope="module")
def images(base_image):
    run(
        *COMPOSE,
        "build",
        cwd=ROOT,
        env=os.environ | {"SADDLE_BASE_IMAGE": base_image},
        timeout=1800,
    )
    return base_image


@pytest.fixture
def compose(images):
    project = Project(images)
    yield project
    project("down", "--volumes", "--timeout", 2)


def test_up_plays_the_example_to_its_end_and_can_be_run_again(compose):
    if os.geteuid() == 0:
        os.chown(compose.results, 1234, 1234)
    compose("up")
    assert compose.exit_codes() == [0, 0, 0]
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

    options = {
        "SADDLE_GAME": "./examples/blotto.toml",
        "SADDLE_OPTIONS": "--rounds 1e4",
        "SADDLE_COLUMN_LEARNER": "fixed",
    }
    for _ in range(2):  # Once in new containers, and once in the same ones.
        compose("up", **options)
        assert compose.exit_codes() == [0, 0, 0]
    assert len(list(compose.results.iterdir())) == 3
    outcome = result(compose.newest())
    assert (outcome["game"], outcome["rounds"], outcome["column"]["player"]) == (
        "Colonel Blotto",
        10**4,
        "fixed",
    )


def test_a_player_reaches_the_referee_and_neither_its_opponent_nor_the_game(compose):
    compose("up", "-d", SADDLE_OPTIONS="--time-limit 200", SADDLE_ROW_LEARNER="ix-omd")
    wait_for(lambda: has_played(compose.newest()))
    facts = {name: compose.inspect(name) for name in SERVICES}
    networks = {name: facts[name]["NetworkSettings"]["Networks"] for name in SERVICES}

    def inside(service, script):
        return run("docker", "exec", facts[service]["Id"], "bash", "-c", script, status=None)

    def knock(service, host, port):
        return inside(service, f"timeout 3 bash -c 'exec 3<>/dev/tcp/{host}/{port}'")

    for seat, other in (("row", "column"), ("column", "row")):
        assert knock(seat, "referee", 50051).returncode == 0
        # Nothing listens in a player. A refusal shows a way there, and the referee has one.
        (address,) = (network["IPAddress"] for network in networks[other].values())
        assert "refused" in knock("referee", address, 9).stderr
        attempt = knock(seat, address, 9)
        assert attempt.returncode != 0
        assert "refused" not in attempt.stderr

        (network,) = networks[seat]
        described = json.loads(run("docker", "network", "inspect", network).stdout)[0]
        assert described["Internal"]
        assert set(described["Containers"]) == {facts[seat]["Id"], facts["referee"]["Id"]}
        assert [mount["Destination"] for mount in facts[seat]["Mounts"]] == ["/seat"]
        assert inside(seat, "find / -xdev -name 'penalty*' -o -name saddle -type f").stdout == ""
        assert "penalty" not in inside(seat, "env").stdout
        token = inside("referee", f"cat /seats/{seat}/token").stdout
        assert inside(seat, "ls /seat; cat /seat/token").stdout == f"seed\ntoken\n{token}"
        assert token not in json.dumps(facts) + compose("logs")
    for service in SERVICES:
        assert (
            inside(service, "ls -nd /proc/[0-9]* | awk '{print $3}' | sort -u").stdout == "65532\n"
        )

    compose("stop")
    assert result(compose.newest())["status"] == "interrupted"


def test_one_variable_swaps_a_seats_image(compose, images):
    image = "saddle-test-python-player"
    dockerfile = ROOT / "examples/python-player/Dockerfile"
    run(
        "docker",
        "build",
        "-t",
        image,
        "--build-arg",
        f"BASE={images}",
        "--build-arg",
        "SCIPY=",
        "-f",
        dockerfile,
        ROOT,
        timeout=900,
    )
    compose("up", "--build", SADDLE_ROW_IMAGE=image, SADDLE_OPTIONS="--rounds 1e5")
    assert compose.exit_codes() == [0, 0, 0]
    outcome = result(compose.newest())
    assert (outcome["row"]["player"], outcome["column"]["player"]) == ("FictitiousPlay", "oftrl")


def test_a_container_that_is_disconnected_and_reconnected_loses_no_round(compose):
    options = ["--rounds", "1e18", "--tally-from", "1e8", "--seed", "1", "--timeout", "60"]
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
    assert compose.exit_codes() == [0, 0, 0]
    match("local", PENALTY, *options)
    assert (compose.newest() / "trace.csv").read_bytes() == Path("local/trace.csv").read_bytes()
