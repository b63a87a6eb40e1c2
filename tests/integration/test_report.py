"""The reports, in a real browser."""

import json
import shutil
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harness import (
    EXAMPLES,
    INPUTS,
    PENALTY,
    PLAYER,
    SADDLE,
    match,
    release_only,
    result,
    run,
    trace,
)

pytestmark = release_only
QUICK = ("--rounds", "1e10", "--tally-from", "1e5")
MARKUP = '=</script><img src=x onerror="alert(1)">&amp;\'"%DATA%'


def hover_and_save(page):
    """Returns the first figure's tooltip at its right edge, and the figure as it is saved."""
    figure = page.locator("figure").first
    picture = figure.locator("svg").first
    picture.hover(position={"x": picture.bounding_box()["width"] - 3, "y": 60})
    tooltip = page.inner_text("#tooltip")
    with page.expect_download() as download:
        figure.get_by_role("button", name="Save SVG").click()
    return tooltip, ET.parse(download.value.path()).getroot()


def curves(root):
    return [
        path
        for path in root.iter("{http://www.w3.org/2000/svg}path")
        if path.get("class") == "curve"
    ]


def test_a_match_page_shows_curves_values_and_the_command(browse):
    outcome = match("out", PENALTY, *QUICK)
    page = browse("out/report.html")
    for words in (
        "slope −1/4",
        "fitted slope",
        "sampled in bulk",
        "shoot centre",
        "Row's path",
        "Value bracket",
        outcome["command"],
    ):
        assert words in page.text_content("main")
    tooltip, saved = hover_and_save(page)
    assert tooltip.splitlines()[0] == "round 1e10"
    assert float(tooltip.splitlines()[1].split(": ")[-1]) == pytest.approx(
        outcome["typical_gap"], rel=0.01
    )

    # On log-log axes, the pixels are affine in the logarithms of the trace.
    pixels = np.array(
        [point.split(",") for point in curves(saved)[0].get("d")[1:].split("L")], float
    )
    for axis, key in enumerate(["round", "typical_gap"]):
        assert (
            abs(np.corrcoef(pixels[:, axis], np.log([row[key] for row in trace("out")]))[0, 1])
            > 0.9999
        )


@pytest.mark.parametrize(
    ("game", "options", "status", "words"),
    [
        (EXAMPLES / "kuhn.efg", QUICK, 0, "queen, facing a bet"),
        (EXAMPLES / "blotto.toml", QUICK, 0, "coordinates that moved most"),
        ("disc.toml", QUICK, 0, "Row's path"),
        ("zero.csv", (), 0, "0 to 0"),
        (PENALTY, ("--rounds", 1), 0, "all simulated one by one"),
        (PENALTY, ("--row-command", "exit 9"), 3, "Forfeit: the row player exited with status 9"),
    ],
)
def test_unusual_matches_have_pages_that_fit_a_phone(browse, game, options, status, words):
    Path("zero.csv").write_text("0,0\n0,0")
    Path("disc.toml").write_text("matrix = [[1, 2], [-3, 1]]\n[row]\nset = 'ball'")
    match("out", game, *options, status=status)
    page = browse("out/report.html", width=360)
    assert words in page.text_content("main")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_sweep_page_shows_the_medians_that_pandas_finds(browse):
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}']\nlearners = ['oftrl', 'turns']\n"
        "seeds = 5\nrounds = 1e10\ntally_from = 0"
    )
    run(SADDLE, "sweep", "plan.toml", "--out", "out")
    page = browse("out/report.html")
    tooltip, saved = hover_and_save(page)
    assert len(curves(saved)) == 2
    assert page.locator("figure").first.locator(".band").count() == 2

    summary = pd.read_csv("out/summary.csv")
    traces = [
        pd.read_csv(f"out/{name}/trace.csv")
        for name in summary[summary["row"] == "oftrl"]["folder"]
    ]
    median = np.median([table["typical_gap"].iloc[-10:].max() for table in traces])
    assert float(tooltip.splitlines()[1].split()[1]) == pytest.approx(median, rel=0.01)
    reached = np.median(
        [table["round"][table.index[table["gap"] > 0.05].max() + 1] for table in traces]
    )
    cells = page.locator("tbody tr").first.locator("td").all_inner_texts()
    assert cells[:2] == ["oftrl", "5"]
    assert float(cells[2]) == pytest.approx(reached, rel=0.01)


@pytest.mark.parametrize("checkpoints", [1, 4, 10])
def test_a_comparison_draws_each_checkpoint_at_its_own_round(browse, checkpoints):
    for out in "ab":
        match(out, PENALTY, "--rounds", 1500, "--checkpoints", checkpoints, "--seed", 1)
    run(SADDLE, "report", "a", "b", "--out", "both.html")
    (series,) = json.loads(browse("both.html").text_content("#data"))["games"][0]["series"]
    table = pd.read_csv("a/trace.csv")
    assert series["round"] == list(table["round"])
    assert series["gap"]["median"] == pytest.approx(list(table["gap"]), rel=1e-3)


def test_the_classic_figure_sets_the_last_iterate_against_the_time_average(browse):
    plan = (EXAMPLES / "last_iterate.toml").read_text()
    Path("plan.toml").write_text(plan.replace("1e6", "1e4").replace("= 20", "= 5"))
    shutil.copy(EXAMPLES / "biased_rps.csv", ".")
    run(SADDLE, "sweep", "plan.toml", "--out", "out")
    page = browse("out/report.html")
    names = [line.rsplit(": ", 1)[0] for line in hover_and_save(page)[0].splitlines()[1:]]
    assert names == [
        f"{a}: {b}" for a in ("exp3", "log-barrier") for b in ("last iterate", "time average")
    ]
    assert "Row's regret" in page.text_content("main")

    (folder,) = Path("out").glob("*.exp3.*.0")
    page = browse(folder / "report.html")
    assert "−1/4" not in page.text_content("main")
    assert "Regret" in page.text_content("main")
    name, value = hover_and_save(page)[0].splitlines()[1].rsplit(": ", 1)
    assert (name, float(value)) == (
        "last iterate: strategies",
        pytest.approx(result(folder)["mean_gap"], rel=0.01),
    )


def test_report_compares_folders_and_remakes_a_single_page(browse):
    match("a", PENALTY, *QUICK)
    match("b", PENALTY, *QUICK, "--column", "fixed")
    match("c", PENALTY, "--row-command", "false", status=3)
    run(SADDLE, "report", "a", "b", "c", "a/", "--out", "both.html")
    shown = browse("both.html").text_content("main")
    assert "oftrl against fixed" in shown
    assert "2 of 3 matches finished" in shown
    run(SADDLE, "report", "a", "--out", "a.html")
    assert Path("a.html").read_text() == Path("a/report.html").read_text()


def test_one_script_with_other_arguments_is_another_curve(browse):
    for out, step in {"a": 1, "b": 1, "c": 2}.items():
        match(out, PENALTY, "--rounds", 7291, "--row-command", f"STEP='{step}' {PLAYER}")
    run(SADDLE, "report", "a", "b", "c", "--out", "all.html")
    page = browse("all.html")
    assert len(curves(hover_and_save(page)[1])) == 2
    rows = [row.split("\t")[:2] for row in page.locator("tbody tr").all_inner_texts()[:2]]
    assert rows == [
        [f"STEP='{step}' {PLAYER} against oftrl", n] for step, n in ((1, "2"), (2, "1"))
    ]


def test_a_page_shows_rounds_in_full_and_any_caveat(browse):
    match("out", INPUTS / "huge_penalty.csv", "--rounds", 7291)
    shown = browse("out/report.html").text_content("main")
    assert "Rounds7291" in shown
    assert "outlying payoffs set the scale" in shown


def test_names_stay_text_in_pages_and_in_the_summary(browse):
    name = json.dumps(MARKUP)
    Path("@g.toml").write_text(
        f"name = {name}\nmatrix = [[1, 0], [0, 2]]\n[row]\nlabels = [{name}, 'b']"
    )
    player = f"{{command = '{PLAYER}', name = {name}}}"
    Path("plan.toml").write_text(
        f"name = {name}\ngames = ['@g.toml']\nlearners = [{player}]\nrounds = 1000"
    )
    run(SADDLE, "sweep", "plan.toml", "--out", "out")
    (row,) = pd.read_csv("out/summary.csv").to_dict("records")
    assert (row["game"], row["row"], row["game_name"]) == ("'@g.toml", f"'{MARKUP}", f"'{MARKUP}")
    for path in ("out/report.html", f"out/{row['folder']}/report.html"):
        page = browse(path)
        assert page.text_content("h1") == MARKUP
        assert page.locator("img").count() == 0
        assert curves(hover_and_save(page)[1])


@pytest.mark.parametrize(
    ("name", "change", "saying"),
    [
        (
            "result.json",
            lambda text: text[:100],
            "result.json: not a Saddle result: parse error at line",
        ),
        (
            "result.json",
            lambda text: text.replace('"format": 1', '"format": 2'),
            "this is format 2",
        ),
        ("result.json", lambda text: text.replace('"seconds"', '"s"'), "'seconds' not found"),
        (
            "result.json",
            lambda text: text.replace('"payoff_scale": ', '"payoff_scale": "a", "b": '),
            "not a Saddle result: type must be number",
        ),
        ("trace.csv", lambda text: text.replace("\n3,", "\nx,"), "trace.csv:4:"),
    ],
)
def test_a_damaged_result_is_refused_with_its_place(name, change, saying):
    match("out", PENALTY, "--rounds", 10)
    Path("out", name).write_text(change(Path("out", name).read_text()))
    assert saying in run(SADDLE, "report", "out", "--out", "r.html", status=2).stderr


def test_results_of_format_1_still_open(browse):
    run(SADDLE, "report", Path(__file__).parent / "format1", "--out", "r.html")
    assert "queen, facing a bet" in browse("r.html").text_content("main")
    run(SADDLE, "report", Path(__file__).parent / "format1_sweep/out", "--out", "r.html")
    assert len(curves(hover_and_save(browse("r.html"))[1])) == 2


def test_a_click_on_the_legend_hides_a_curve_and_what_is_shown_is_saved(browse):
    Path("plan.toml").write_text(
        f"games = ['{PENALTY}']\nrounds = 1e4\nseeds = 3\n"
        "learners = ['turns', {learner = 'fixed', name = '=1+1, \"é\"'}]"
    )
    run(SADDLE, "sweep", "plan.toml", "--out", "out")
    page = browse("out/report.html")
    figure = page.locator("figure").first
    assert "10⁻⁵" in figure.text_content() or "10⁻⁶" in figure.text_content()
    for name in ("turns", '=1+1, "é"'):  # The last curve stays.
        figure.get_by_role("button", name=name, exact=True).click()
        assert figure.locator(".curve").count() == 1
    assert "10⁻⁵" not in figure.text_content() and "10⁻⁶" not in figure.text_content()
    saved = hover_and_save(page)[1]
    assert (len(curves(saved)), "turns" in "".join(saved.itertext())) == (1, False)
    with page.expect_download() as download:
        figure.get_by_role("button", name="Save CSV").click()
    table = pd.read_csv(download.value.path())
    assert set(table["curve"]) == {'\'=1+1, "é"'}
    gap = pd.read_csv("out/summary.csv")["gap"].iloc[-1]
    assert table.iloc[-1, 1:].tolist() == pytest.approx([1e4, gap, gap, gap], rel=1e-3)
    figure.get_by_role("button", name="turns").press("Enter")
    assert figure.locator(".curve").count() == 2


def test_only_the_curves_and_rounds_that_were_sampled_in_bulk_are_shaded(browse):
    Path("plan.toml").write_text(f"""
games = ["{PENALTY}"]
learners = [{{learner = "oftrl", tally_from = 1000}}, "exp3"]
rounds = 1e5
""")
    run(SADDLE, "sweep", "plan.toml", "--out", "out")
    figure = browse("out/report.html").locator("figure", has_text="gap of the actions played")
    (shade,) = (each.get_attribute("d") for each in figure.locator(".bulk").all())
    oftrl, exp3 = (each.get_attribute("d") for each in figure.locator(".curve").all())
    assert (oftrl.endswith(shade[1:]), exp3.endswith(shade[1:])) == (True, False)
    assert 18 <= shade.count("L") <= 21  # Two decades of ten points.
    assert "That window grows" in figure.text_content()
