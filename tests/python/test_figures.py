"""How the figures of a sweep look."""

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest

import saddle

NAMES = ["exp3", "ix-omd", "log-barrier"]


@pytest.fixture
def sweep():
    return saddle.sweep({"a": np.eye(2), "b": np.diag([1, 3])}, NAMES, seeds=3, rounds=300)


def colours(axes):
    return {line.get_label(): line.get_color() for line in axes.lines}


def texts(legend):
    return [text.get_text() for text in legend.get_texts()]


def test_a_learner_keeps_its_colour_in_every_figure(sweep):
    usual = colours(sweep.plot(game="a"))
    assert len(set(usual.values())) == 3
    assert colours(sweep.plot("average_gap", learners=NAMES[::-1], pool=True)) == usual
    alone = sweep.plot(learners=NAMES[2], game="b", ax=plt.figure().add_subplot())
    assert colours(alone) == {NAMES[2]: usual[NAMES[2]]}


def test_curves_that_are_added_to_one_axes_stay_apart(sweep):
    axes = sweep.plot(learners="exp3", game="a")
    sweep.plot("average_gap", learners="exp3", game="a", ax=axes)
    saddle.sweep(np.eye(2), "one-point", rounds=300).plot(ax=axes)
    assert len({(line.get_color(), line.get_linestyle()) for line in axes.lines}) == 3


def test_panels_share_one_legend_that_hides_no_curve(sweep):
    panels = sweep.plot()
    (legend,) = panels[0].figure.legends
    assert texts(legend) == NAMES
    panels[0].figure.savefig("panels.png")
    for axes in panels:
        assert axes.get_legend() is None
        assert 0 <= legend.get_window_extent().y0 < legend.get_window_extent().y1 <= axes.bbox.y0


def test_fitted_lines_have_the_slopes_of_the_table(sweep):
    slopes = sweep.slopes("average_gap", (30, 300))
    panels = sweep.plot("average_gap", rounds=(30, 300), fit=True)
    for axes, (_, own) in zip(panels, slopes.groupby("game"), strict=True):
        drawn = [np.polyfit(*np.log(line.get_data()), 1)[0] for line in axes.lines[3:]]
        assert drawn == pytest.approx(own["slope"].tolist())
        shown = [float(text.split()[1]) for text in texts(axes.get_legend())]
        assert shown == pytest.approx(drawn, abs=0.005)


@pytest.mark.parametrize("game", ["a", None])
def test_the_users_style_is_respected(sweep, game):
    style = {
        "axes.prop_cycle": mpl.cycler(color=["k", "r"], linestyle=[":", "-."]),
        "axes.grid": False,
        "figure.figsize": (3.3, 2.5),
        "legend.fontsize": 5,
        "lines.linewidth": 0.7,
    }
    with mpl.rc_context(style):
        axes = np.atleast_1d(sweep.plot(game=game))[0]
    first, second, third = axes.lines
    assert [(line.get_color(), line.get_linestyle()) for line in (first, second)] == [
        ("k", ":"),
        ("r", "-."),
    ]
    assert not any(mpl.colors.same_color(third.get_color(), each) for each in "kr")
    assert axes.figure.get_size_inches().tolist() == [3.3, 2.5]
    assert (axes.get_legend() or axes.figure.legends[0]).get_texts()[0].get_fontsize() == 5
    assert first.get_linewidth() == 0.7
    assert not axes.get_xgridlines()[0].get_visible()


def test_a_gap_that_reaches_zero_leaves_little_of_the_axis_below_it():
    game = [[1, 2], [0, 1]]
    sweep = saddle.sweep(game, saddle.rules.OptimisticAscent, steps=100, seeds=2)
    assert sweep.summary["mean_gap"].max() == 0
    axes = sweep.plot("mean_gap")
    height = (axes.transData + axes.transAxes.inverted()).transform((1, 0))[1]
    assert 0 < height < 0.1


def test_a_game_that_lacks_a_score_has_no_panel():
    function = saddle.Game(lambda x, y: (x * y).sum(axis=1), {"dimension": 2}, {"dimension": 2})
    sweep = saddle.sweep({"function": function, "matrix": np.eye(2)}, "exp3", rounds=30)
    assert sweep.plot("row_regret").get_title() == "matrix"
    assert [axes.get_ylabel().split(" (")[0] for axes in sweep.plot()] == [
        "first-order gap",
        "duality gap",
    ]


def test_a_legend_that_is_wider_than_its_axes_goes_below_them():
    name = "a learner whose name is so long that its legend would not fit"
    axes = saddle.sweep([[3, -1], [-2, 1]], {name: "exp3"}, seeds=2, rounds=300).plot(fit=True)
    axes.figure.draw_without_rendering()
    (legend,) = axes.figure.legends
    assert texts(legend)[0].startswith(name)
    assert axes.get_legend() is None
    assert legend.get_window_extent().y1 <= axes.get_tightbbox().y0
