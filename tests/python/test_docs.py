"""The Python in the README, the docs and the docstrings, run as it is written."""

import doctest
import inspect
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import EXAMPLES, ROOT


def run_page(page):
    """Yields the page's variables after each of its blocks."""
    Path("examples").symlink_to(EXAMPLES)
    names = {"__name__": "__main__"}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(block, names)
        yield dict(names)


def test_the_recipes():
    _, linear, loss, matrix, tree = run_page("docs/recipes.md")
    # Both gradients vanish at x = −c and y = −b, which lie inside the balls.
    assert [*linear["x"], *linear["y"]] == pytest.approx([-0.5, -0.2, -0.3, -0.1], abs=1e-4)
    assert linear["result"].value_lower == pytest.approx(-0.17, abs=1e-5)
    # (1·2 − 4·3) / (1 + 2 − 4 − 3)
    assert 2.5 - 1e-5 <= loss["least"] <= 2.5 <= loss["most"] <= 2.5 + 1e-5
    # xA = (0.5, 0) and Ay = (0, 0.25).
    scored = matrix["result"]
    assert (scored.value_lower, scored.value_upper, scored.gap) == pytest.approx((0, 0.25, 0.25))
    # The best response to a first player who plays at random wins 5/12.
    assert tree["result"].value_lower == pytest.approx(-5 / 12)


def test_the_page_on_python():
    ball, swept, poker, alike = run_page("docs/python.md")
    assert np.array_equal(alike["result"].row.action, alike["result"].column.action)
    # The nearest point of the simplex is 1/√2 from the origin, and the radius is 2.
    assert ball["result"].value_lower == pytest.approx(2**0.5, abs=1e-5)
    assert len(swept["sweep"].summary) == 20
    assert Path("steps.pdf").read_bytes().startswith(b"%PDF")
    assert poker["result"].mean_gap <= 1e-3


@pytest.fixture
def short_benchmark(monkeypatch):
    monkeypatch.setattr(saddle, "benchmark", partial(saddle.benchmark, rounds=100, seeds=1))


def test_the_page_on_the_benchmark(short_benchmark):
    names, _ = run_page("docs/benchmark.md")
    assert names["report"].table.set_index("learner")["variant"]["mine"].startswith("Exp3(eta=")
    assert Path("profile.pdf").read_bytes().startswith(b"%PDF")
    assert Path("weakest.pdf").read_bytes().startswith(b"%PDF")


def test_the_readme(short_benchmark):
    _, names = run_page("README.md")
    assert names["report"].table.set_index("learner")["failed"]["mine"] == 0
    sweep = names["sweep"]
    assert sweep.summary.groupby("learner")["mean_gap"].nunique().tolist() == [100, 100]
    assert saddle.load(sweep.folder / sweep.summary["folder"][0]).replicas == 100
    assert Path("gap.pdf").read_bytes().startswith(b"%PDF")


def test_the_tutorial():
    first, learner, _, _, swept, drawn, last = run_page("docs/tutorial.md")
    actions = [*first["result"].row.action, *first["result"].column.action]
    assert actions == pytest.approx(np.array([3, 4, 2, 5]) / 7, abs=0.01)
    assert learner["result"].average_gap < learner["result"].mean_gap
    assert set(swept["sweep"].summary["replicas"]) == {30}
    # With the long steps, the distance falls as the radius of exploration does.
    assert drawn["sweep"].slopes("distance", (100, None))["slope"][0] == pytest.approx(
        -0.25, abs=0.05
    )
    assert Path("cournot.pdf").read_bytes().startswith(b"%PDF")
    assert last["recorded"].slopes("error")["seat"].tolist() == ["row", "column"]


def test_the_page_on_writing_a_learner():
    search, ascent, optimiser = run_page("docs/players.md")
    assert search["result"].row.learner.best_action.tolist() == [1, 0]
    assert set(ascent["sweep"].summary["steps"]) == {1000}
    assert optimiser["result"].row.action == pytest.approx([0.6, 0.8], abs=1e-3)


def test_the_page_on_analysis():
    fitted, played = run_page("docs/analysis.md")
    assert (fitted["rates"]["high"] < 0).all()
    assert played["tournament"].cross_play().notna().to_numpy().sum() == 9


def test_the_page_on_functions(capsys):
    list(run_page("docs/functions.md"))
    printed = capsys.readouterr().out.strip("[]\n").split()
    assert list(map(float, printed)) == pytest.approx([1 / 6] * 6, abs=1e-3)  # By symmetry.


PUBLIC = re.findall(r"^\| `(\w+)`", (ROOT / "docs/reference.md").read_text(), re.MULTILINE)


def test_the_reference_lists_every_public_name():
    assert sorted(PUBLIC) == sorted(saddle._MODULES)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_a_docstring_whose_examples_run_and_no_private_type(name):
    whole = getattr(saddle, name)
    members = [getattr(whole, key) for key in vars(whole) if key[0] != "_"]
    for each in (whole, *members):
        if inspect.isroutine(each) or isinstance(each, type | property):
            assert each.__doc__
        if inspect.isfunction(each) or inspect.ismethod(each):
            assert "saddle._" not in str(inspect.signature(each))
    parser, names = doctest.DocTestParser(), {"np": np, "saddle": saddle}
    examples = parser.get_doctest(whole.__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0
