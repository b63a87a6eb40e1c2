"""Compose projects of a test's own."""

import json
import os
import shutil
import uuid
from pathlib import Path

from harness import ROOT, run

SERVICES = ("referee", "row", "column", "payoff")
# scripts/test unpacks the second generation where Docker does not have it.
UNPACKED = ROOT / "build/tools/docker-compose/usr/libexec/docker/cli-plugins/docker-compose"
GENERATIONS = {"v2": [UNPACKED] if UNPACKED.exists() else ["docker", "compose"]}
if shutil.which("docker-compose"):
    GENERATIONS["docker-compose"] = ["docker-compose"]


class Project:
    """It has its results in the test's folder."""

    def __init__(self, generation, base_image, **variables):
        self.command = [*GENERATIONS[generation], "-p", f"saddle{uuid.uuid4().hex[:10]}"]
        self.results = Path("results").resolve()
        self.results.mkdir(exist_ok=True)
        self.variables = {
            "SADDLE_BASE_IMAGE": base_image,
            "SADDLE_RESULTS": str(self.results),
        } | variables

    def run(self, *arguments, **variables):
        command = [*self.command, "-f", ROOT / "docker-compose.yml", *arguments]
        return run(*command, env=os.environ | self.variables | variables, timeout=1800)

    def __call__(self, *arguments, **variables):
        return self.run(*arguments, **variables).stdout

    def inspect(self, service):
        return json.loads(run("docker", "inspect", self("ps", "-a", "-q", service).strip()).stdout)[
            0
        ]

    def exit_codes(self):
        """The set of those of all the containers, once they have exited."""
        return {int(run("docker", "wait", self.inspect(name)["Id"]).stdout) for name in SERVICES}

    def newest(self):
        return max(self.results.iterdir(), default=self.results)
