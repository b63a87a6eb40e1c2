"""Adds to a wheel the notices of all that it bundles, from the packages that those came in.

notices.py WHEEL
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

# What is compiled in, each by one of its files.
HEADERS = ("Eigen/Core", "CLI/CLI.hpp", "nlohmann/json.hpp", "toml++/toml.h")


def from_conda(name: str) -> Iterator[tuple[str, Path]]:
    prefix = os.environ.get("CONDA_PREFIX")
    for path in Path(prefix).glob("conda-meta/*.json") if prefix else ():
        package = json.loads(path.read_bytes())
        if any(file.endswith(f"/{name}") for file in package["files"]):
            texts = Path(package["extracted_package_dir"], "info", "licenses").rglob("*")
            yield from ((package["name"], text) for text in texts if text.is_file())


def from_debian(name: str) -> Iterator[tuple[str, Path]]:
    owners = subprocess.run(["dpkg", "-S", f"*/{name}"], capture_output=True, text=True, check=True)
    package = owners.stdout.partition(":")[0]
    notice = Path("/usr/share/doc", package, "copyright")
    yield package, notice
    # Debian keeps the text of the usual licences apart.
    for cited in re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text("utf-8")):
        if Path(cited).exists():
            yield package, Path(cited)


def list_notices(wheel: Path) -> Iterator[tuple[str, Path]]:
    # auditwheel puts a hash into the name of each library that it copies.
    libraries = [re.sub(r"-[0-9a-f]{8}(?=\.)", "", path.name) for path in wheel.glob("*.libs/*")]
    for name in (*libraries, *HEADERS):
        yield from list(from_conda(name)) or from_debian(name)
    for file in metadata.files("nanobind") or ():
        if file.name.startswith("LICENSE"):
            yield "robin-map" if "robin_map" in file.parts else "nanobind", Path(file.locate())


def add_notices(path: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        subprocess.run([sys.executable, "-m", "wheel", "unpack", "-d", work, path], check=True)
        (wheel,) = Path(work).iterdir()
        (information,) = wheel.glob("*.dist-info")
        for package, notice in list_notices(wheel):
            (folder := information / "licenses" / package).mkdir(parents=True, exist_ok=True)
            (folder / notice.name).write_bytes(notice.read_bytes())
        subprocess.run(
            [sys.executable, "-m", "wheel", "pack", "-d", path.parent, wheel], check=True
        )


if __name__ == "__main__":
    add_notices(Path(sys.argv[1]))
