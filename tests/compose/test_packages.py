"""The installed programs, the C++ library and the Python client, used from outside the checkout."""

import shutil
import sys
from pathlib import Path

import pytest

from harness import BIN, EXAMPLES, PENALTY, PYTHON_EXAMPLE, ROOT, SADDLE, match, run

PLAY = "saddle match /*/share/doc/Saddle/examples/kuhn.efg --rounds 1e6"


def in_clean_container(image, script):
    return run(
        "docker",
        "run",
        "--rm",
        "-v",
        f"{Path.cwd()}:/given:ro",
        image,
        "bash",
        "-ec",
        script,
        timeout=900,
    ).stdout


@pytest.mark.long
def test_the_cpp_example_builds_against_an_installed_saddle():
    run("cmake", "--install", BIN.parent, "--prefix", "prefix")
    shutil.copytree(EXAMPLES / "cpp-player", "example")
    run(
        "cmake",
        "-G",
        "Ninja",
        "-S",
        "example",
        "-B",
        "built",
        f"-DCMAKE_PREFIX_PATH={Path('prefix').resolve()}",
    )
    run("cmake", "--build", "built")
    outcome = match(
        "out",
        PENALTY,
        "--row-command",
        "built/gradient-ascent",
        "--column",
        "fixed",
        "--rounds",
        "1e9",
        "--tally-from",
        0,
    )
    # Against a keeper who picks uniformly, shooting left earns 0.18 more than the next best. The
    # steps of these 310 phases add up to 10, which is enough to move all the way there.
    assert outcome["row"]["action"][0] > 0.99
    assert (
        " 0 failed, 0 skipped" in run(SADDLE, "check-player", "--", "built/gradient-ascent").stdout
    )


def test_installed_programs_play_in_a_clean_container(base_image):
    run("cmake", "--install", BIN.parent, "--prefix", "prefix")
    run(
        "docker",
        "build",
        "-t",
        "saddle-test-runtime",
        "--target",
        "runtime",
        "--build-arg",
        f"BASE={base_image}",
        ROOT,
        timeout=900,
    )
    assert "finished" in in_clean_container(
        "saddle-test-runtime", f"cp -r /given/prefix/* /usr; {PLAY}"
    )


@pytest.mark.long
def test_the_debian_package_plays_in_a_clean_container(base_image):
    run("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", Path.cwd())
    install = "apt-get update; apt-get install -y --no-install-recommends /given/saddle_*.deb"
    assert "finished" in in_clean_container(base_image, f"{install}; {PLAY}")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_python_client_installs_and_its_example_plays_oftrl(source, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    if source == "wheel":
        shutil.copytree(ROOT / "player" / "python", "client")
        run(sys.executable, "-m", "build", "client", "--outdir", "dist")
        (package,) = Path("dist").glob("*.whl")
    else:
        package = f"git+{ROOT.as_uri()}#subdirectory=player/python"
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--no-compile", package)
    assert list(Path("venv").glob("lib/*/site-packages/**/saddle/py.typed"))
    shutil.copy(PYTHON_EXAMPLE, "example.py")
    outcome = match(
        "out", PENALTY, "--row-command", "venv/bin/python example.py", "--rounds", "1e6"
    )
    assert (outcome["status"], outcome["row"]["player"]) == ("finished", "FictitiousPlay")
