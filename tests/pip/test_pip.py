"""The full package, as pip installs it. Each fixture compiles all of Saddle."""

import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from harness import INPUTS, ROOT, run

# The README's own example, a set that needs CLP in all three processes, and both programs.
README = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
POLYTOPE = """
import saddle
class Nearest(saddle.Learner):
    def __init__(self, setting): self.set = setting.action_set
    def propose(self): return saddle.Plan.hold(self.set.project([0] * self.set.dimension))
    def observe(self, tally): pass
assert saddle.match("mixed_units.toml", Nearest, "turns", rounds=9).status == "finished"
"""
TRY = """
    venv/bin/python readme.py; head -c 4 *.pdf; venv/bin/python polytope.py
    venv/bin/saddle match mixed_units.toml --row turns --column turns
    venv/bin/saddle-player --version
"""


@pytest.fixture(autouse=True)
def scripts(mark, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    Path("readme.py").write_text(README)
    Path("polytope.py").write_text(POLYTOPE)
    shutil.copy(INPUTS / "mixed_units.toml", ".")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """A copy, since building the next wheel removes this one."""
    run(ROOT / "scripts" / "wheel", sys.executable, timeout=3000)
    (built,) = ROOT.glob("dist/*.whl")
    return Path(shutil.copy(built, tmp_path_factory.mktemp("wheel")))


def check(shown):
    assert "%PDF" in shown
    assert "mixed_units: finished, the gap fell" in shown


def test_the_wheel_plays_in_a_container_with_only_python(wheel):
    shutil.copy(wheel, ".")
    image = run(ROOT / "scripts" / "base-image", timeout=900).stdout.strip()
    run(sys.executable, "-m", "pip", "download", "--dest", "wheels", wheel, timeout=900)
    script = f"""
        apt-get update; apt-get install -y --no-install-recommends python3-venv
        cp -r /given /work; cd /work; python3 -m venv venv
        venv/bin/pip install --no-index --find-links wheels {wheel.name}
        {TRY}
    """
    command = ("docker", "run", "--rm", "-v", f"{Path.cwd()}:/given:ro", image, "bash", "-ec")
    check(run(*command, script, timeout=900).stdout)


@pytest.mark.skipif(not shutil.which("micromamba"), reason="micromamba is absent")
def test_one_wheel_plays_under_two_versions_of_python_and_carries_its_notices():
    for version in ("3.12", "3.14"):
        create = (
            "create",
            "--yes",
            "--channel",
            "conda-forge",
            "--prefix",
            Path(version).resolve(),
        )
        run("micromamba", *create, f"python={version}", "pip", timeout=900)
    run(ROOT / "scripts" / "wheel", Path("3.12/bin/python").resolve(), timeout=3000)
    wheel = max(ROOT.glob("dist/*-cp312-abi3-*.whl"), key=lambda path: path.stat().st_mtime)
    notices = " ".join(name for name in zipfile.ZipFile(wheel).namelist() if "/licenses/" in name)
    for name in ("grpc", "protobuf", "absl", "clp", "ssl", "eigen", "nanobind"):
        assert name in notices
    for version in ("3.12", "3.14"):
        run(f"{version}/bin/python", "-m", "venv", "--clear", "venv")
        run("venv/bin/pip", "install", "--no-compile", wheel, timeout=900)
        check(run("sh", "-ec", TRY).stdout)


def test_an_install_from_the_git_url_plays():
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--no-compile", f"git+{ROOT.as_uri()}", timeout=3000)
    check(run("sh", "-ec", TRY).stdout)


def test_the_wheel_and_the_pure_client_come_and_go_in_any_order(wheel):
    run(sys.executable, "-m", "venv", "venv")
    pure = shutil.copytree(ROOT / "player" / "python", "client")
    for step, is_full in [
        (("install", f"./{pure}"), False),
        (("install", wheel), True),
        (("uninstall", "-y", "saddle-player"), True),
        (("install", f"./{pure}"), True),
        (("uninstall", "-y", "saddle-games"), False),
    ]:
        run("venv/bin/pip", *step, timeout=900)
        code = "import saddle; print(saddle.Plan.hold([1]).rounds, hasattr(saddle, 'match'))"
        assert run("venv/bin/python", "-c", code).stdout == f"1 {is_full}\n"
