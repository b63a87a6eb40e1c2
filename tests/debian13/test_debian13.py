"""Saddle from source on Debian 13. Each test compiles all of it."""

import pytest

from containers import Project
from harness import ROOT, brackets, result, run


@pytest.fixture(scope="module")
def trixie():
    return run(ROOT / "scripts" / "base-image", "trixie", timeout=900).stdout.strip()


def test_the_scripts_install_build_and_play(trixie, tmp_path):
    run("git", "clone", ROOT, "saddle")
    # File by file, which also shows that each includes what it needs.
    script = """
        cp -r /given/saddle /saddle; cd /saddle; source scripts/lib.sh; install_test_packages
        cmake --preset release -DSADDLE_JOIN_FOLDERS=OFF; scripts/build
        echo 'é = 1' >bad.toml; build/release/bin/saddle describe bad.toml 2>&1 || true
        scripts/match tests/integration/inputs/mixed_units.toml --row turns --column turns
    """
    mount = f"{tmp_path}:/given:ro"
    shown = run(
        "docker", "run", "--rm", "-v", mount, trixie, "bash", "-ec", script, timeout=3000
    ).stdout
    assert "bad.toml:1: not valid TOML" in shown
    assert "mixed_units: finished, the gap fell" in shown


def test_compose_v2_builds_with_buildkit_and_plays(trixie):
    compose = Project("v2", trixie, DOCKER_BUILDKIT="1")
    try:
        compose("up", "--build", SADDLE_OPTIONS="--rounds 1e6")
        assert compose.exit_codes() == {0}
    finally:
        compose("down", "--volumes", "--rmi", "all")
    assert brackets(result(compose.newest()), 0.8)
