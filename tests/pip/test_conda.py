"""The route with no root: conda-forge in place of Debian's packages."""

import os
import shutil
from pathlib import Path

import pytest

from harness import ROOT, run

MICROMAMBA = shutil.which("micromamba")
CERTIFICATES = "/etc/ssl/certs/ca-certificates.crt"


@pytest.mark.skipif(not MICROMAMBA, reason="micromamba is absent")
def test_a_user_who_is_not_root_builds_plays_and_tests_in_a_bare_container():
    image = run(ROOT / "scripts" / "base-image", timeout=900).stdout.strip()
    run("git", "clone", ROOT, "given/saddle")
    shutil.copy(MICROMAMBA, "given")
    shutil.copy(CERTIFICATES, "given")
    script = """
        [ "$(id -u)" != 0 ]; if command -v g++; then exit 1; fi
        mkdir $HOME; cp -r /given/saddle $HOME; cd $HOME/saddle
        eval "$(/given/micromamba shell hook --shell bash)"
        micromamba create --yes --quiet --file environment.yml; micromamba activate saddle
        scripts/test unit; build/release/bin/unit_tests --gtest_filter="Long*"; scripts/match
        pip install --quiet .; cd; python -c 'import saddle; print(saddle.match([[1, 0], [0, 1]]))'
    """
    trusted = dict.fromkeys(
        ("SSL_CERT_FILE", "PIP_CERT", "MAMBA_SSL_VERIFY"), "/given/ca-certificates.crt"
    )
    proxies = {name: value for name, value in os.environ.items() if name.lower().endswith("_proxy")}
    variables = {"HOME": "/tmp/home"} | trusted | proxies
    options = [f"--env={name}={value}" for name, value in variables.items()]
    options += ["--user=4242", f"--volume={Path('given').resolve()}:/given:ro"]
    done = run("docker", "run", "--rm", *options, image, "bash", "-ec", script, timeout=3000)
    assert "[  PASSED  ]" in done.stdout
    assert "Penalty kick: finished" in done.stdout
    assert "oftrl against oftrl" in done.stdout
    assert "warning:" not in done.stderr
