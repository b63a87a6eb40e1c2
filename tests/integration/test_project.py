"""The shape of the source tree."""

import ast
import graphlib
import re
import shutil
from collections import defaultdict
from pathlib import Path

import saddle
from harness import ROOT, SADDLE, release_only, run
from saddle.v1.action_set_pb2 import ActionSet

pytestmark = release_only
SOURCES = [
    path
    for folder in ("common", "server", "player")
    for path in (ROOT / folder).rglob("*")
    if path.suffix in (".h", ".cc")
]
PYTHON = ROOT / "player" / "python"
MODULES = {
    ".".join(path.relative_to(top).with_suffix("").parts).removesuffix(".__init__"): path
    for top in (PYTHON, ROOT / "python")
    for path in top.glob("saddle*/**/*.py")
    if "v1" not in path.parts
}


def test_no_folder_depends_on_one_that_depends_on_it():
    needs = defaultdict(set)
    for path in SOURCES:
        if path.name != "main.cc":
            folder = path.parent.relative_to(ROOT).as_posix()
            needs[folder] |= set(re.findall(r'#include "saddle/(.+)/', path.read_text())) - {folder}
    graphlib.TopologicalSorter(needs).prepare()
    for folder, needed in needs.items():
        tops = {name.split("/")[0] for name in needed}
        assert tops <= {"v1", "common", folder.split("/")[0]}, folder
    assert "common/wire" not in needs["server/match"]


def imports(path):
    """The modules that a file imports, wherever in it."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in MODULES else node.module


def test_pythons_imports_run_one_way():
    needs = {name: MODULES.keys() & imports(path) for name, path in MODULES.items()}
    graphlib.TopologicalSorter(needs).prepare()
    layers = ["_action_sets", "_learners", "_protocol", "_serialization", "_worker"]
    layers += ["_games", "_results", "_running", "_benchmark"]

    def height(name):
        """Loose modules are lowest, and the two packages that re-export names are highest."""
        if name in ("saddle", "saddle_games", "saddle_games._guest"):
            return len(layers)
        name = name.replace("saddle.rules", "saddle._learners")
        return layers.index(part) if (part := name.split(".")[1]) in layers else -1

    for name, needed in needs.items():
        assert all(height(other) <= height(name) for other in needed), name


def test_no_source_reaches_into_a_librarys_internals():
    for path in SOURCES:
        assert not re.search(r"protobuf/stubs|protobuf::internal|/impl/", path.read_text()), path


def test_every_page_that_a_comment_cites_exists():
    cited = {name for path in SOURCES for name in re.findall(r"docs/\w+\.md", path.read_text())}
    assert cited
    assert not [name for name in cited if not (ROOT / name).exists()]


def test_every_link_in_the_docs_leads_to_a_file_and_a_heading():
    for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")):
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                assert anchor in anchors, (page, name, anchor)


def test_every_kind_of_set_has_its_row_in_the_docs():
    page = (ROOT / "docs" / "games.md").read_text()
    kinds = {kind.name for kind in ActionSet.DESCRIPTOR.oneofs_by_name["kind"].fields}
    assert {kind for kind in kinds if f"\n| `{kind}` " not in page} == {"tree"}


def test_the_programs_the_packages_and_the_changelog_have_one_version():
    assert run(SADDLE, "--version").stdout.strip() == saddle.__version__
    for folder in (ROOT, PYTHON):
        assert f'\nversion = "{saddle.__version__}"' in (folder / "pyproject.toml").read_text()
    assert re.search(r"\n## (\S+)", (ROOT / "CHANGELOG.md").read_text())[1] == saddle.__version__


def test_without_apt_the_scripts_say_what_to_install():
    Path("dirname").symlink_to(shutil.which("dirname"))
    script = f"set -e; source {ROOT}/scripts/lib.sh; install_build_packages"
    said = run(shutil.which("bash"), "-c", script, env={"PATH": str(Path.cwd())}).stderr
    assert "no apt" in said
    assert "libgrpc++-dev" in said
