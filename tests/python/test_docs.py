"""The Python in the README and the docs, run as it is written."""

import re
from pathlib import Path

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
    ball, swept, poker = run_page("docs/python.md")
    # The nearest point of the simplex is 1/√2 from the origin, and the radius is 2.
    assert ball["result"].value_lower == pytest.approx(2**0.5, abs=1e-5)
    assert len(swept["sweep"].summary) == 20
    assert Path("steps.pdf").read_bytes().startswith(b"%PDF")
    assert poker["result"].mean_gap <= 1e-3


def test_the_readme():
    (names,) = run_page("README.md")
    sweep = names["sweep"]
    assert sweep.summary.groupby("learner")["mean_gap"].nunique().tolist() == [100, 100]
    assert saddle.load(sweep.folder / sweep.summary["folder"][0]).replicas == 100
    assert Path("gap.pdf").read_bytes().startswith(b"%PDF")
