"""The suite, the baselines, and the report of `saddle.benchmark`."""

import hashlib
import signal
import sys
from functools import partial
from pathlib import Path

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import saddle
from harness import EXAMPLES, python, wait_for
from saddle import rules
from saddle_games._benchmark import _report, _tracks

TRACKS = ("exact", "noisy", "sampled", "gradient", "function")
MATRIX = np.array([[0, -1, 0.5], [0.75, 0, -0.25]])  # Its rewards are not those of a saddle point.


class Lazy(saddle.VectorLearner):
    """Draws its first action with the probability `share`, and crashes on a set of `fatal` size."""

    def __init__(self, setting, share=None, fatal=None):
        size = setting.action_set.dimension
        assert size != fatal
        self.x = np.full((setting.replicas, size), 1 / size)
        if share is not None:
            self.x = (1 - share) * self.x + share * np.eye(size)[0]

    def propose(self):
        return saddle.VectorPlan.draw(self.x)

    def observe(self, rewards, choices):
        pass


class Mixed(Lazy):
    def propose(self):
        return saddle.VectorPlan.hold(self.x)


@pytest.fixture
def few_baselines(monkeypatch):
    """The tests of the method need no more."""
    track = _tracks.find_track("sampled")._replace(baselines=("log-barrier", "ix-omd"))
    monkeypatch.setitem(_tracks._TRACKS, "sampled", track)


def constraints(keys, x):
    kind = keys.get("set", "simplex")
    if kind == "ball":
        return [cp.norm(x - np.asarray(keys.get("center", 0))) <= 1]
    if kind == "polytope":
        return [x >= keys["lower"], x <= keys["upper"], np.array(keys["a_ub"]) @ x <= keys["b_ub"]]
    if kind == "flow":
        edges = np.array(keys["edges"], int)
        nodes = np.eye(edges.max() + 1)
        incidence = nodes[edges[:, 0]] - nodes[edges[:, 1]]
        return [x >= 0, x @ incidence == nodes[0] - nodes[-1]]
    return [x >= 0, cp.sum(x) == 1]


def guarantee(matrix, own, other):
    """max over x of min over y, by cutting planes: each is the opponent's best response."""
    x, y, level = cp.Variable(len(matrix)), cp.Variable(matrix.shape[1]), cp.Variable()
    point, cuts = np.ones(len(matrix)), []
    for _ in range(60):
        least = cp.Problem(cp.Minimize(point @ matrix @ y), constraints(other, y)).solve("CLARABEL")
        if cuts and level.value - least < 1e-6:
            break
        cuts.append(level <= x @ (matrix @ y.value))
        cp.Problem(cp.Maximize(level), constraints(own, x) + cuts).solve("CLARABEL")
        point = x.value
    return least


@pytest.mark.parametrize("track", ["exact", "sampled"])
def test_each_matrix_game_has_the_value_of_a_convex_program(track):
    for name, game in saddle.suite(track).items():
        row, column = game._keys["row"], game._keys["column"]
        x = cp.Variable(len(game.matrix))
        if column.get("set", "simplex") == "simplex":
            goal = cp.Maximize(cp.min(x @ game.matrix))
            value = cp.Problem(goal, constraints(row, x)).solve("CLARABEL")
        else:
            value = guarantee(game.matrix, row, column)
        assert game.value == pytest.approx(value, abs=1e-5), name


def test_each_function_game_has_its_value_and_keeps_its_bound():
    games = saddle.suite("function")
    summary = saddle.sweep(games, "turns", until_gap=1e-7, time_limit=60).summary.set_index("game")
    assert set(summary["ending"]) == {"gap"}
    random = np.random.default_rng(0)
    for name, game in games.items():
        found = summary.loc[name]
        if game.value is None:
            assert np.isnan(found.value_lower)
        else:
            assert found.value_lower - 1e-9 <= game.value <= found.value_upper + 1e-9
        keys = game._keys["row"]
        if keys.get("set") == "box":  # The largest payoffs are at or near the vertices.
            shares = random.beta(0.1, 0.1, (2, 5000, keys["dimension"]))
            payoffs = game._given(*(keys["lower"] + (keys["upper"] - keys["lower"]) * shares))
            assert np.abs(payoffs).max() <= game._keys["payoff_bound"], name


def test_the_suite_is_whole_and_its_random_games_follow_from_a_hash():
    for track in TRACKS:
        games = saddle.suite(track)
        assert 12 <= len(games) <= 25
        assert all(game.source and game.version == 1 for game in games.values())
    digest = hashlib.shake_128(b"uniform 3").digest(18)
    words = [int.from_bytes(digest[i : i + 2], "little", signed=True) for i in range(0, 18, 2)]
    assert list(saddle.suite("sampled")["uniform 3"].matrix.flat) == [w / 32768 for w in words]
    with pytest.raises(ValueError, match="there is no track 'bandit'; there are 'exact'"):
        saddle.suite("bandit")


def solved_in(folder, score, scale, targets):
    """The share of targets that one match meets over its later half, read from its own file."""
    trace = pd.read_csv(folder / "trace.csv")
    later = trace[score][trace["round"] > trace["round"].max() / 2]
    return np.mean([(later <= target * scale).all() for target in targets])


def test_the_report_follows_from_the_traces_and_failures_lose(few_baselines, warned):
    learners = {"lazy": [partial(Lazy, share=1, fatal=5), partial(Lazy, fatal=5)], "mixed": Mixed}
    report = saddle.benchmark(learners, "sampled", rounds=400, seeds=3, out="out")
    assert "lazy lost 15 of 48 matches" in (said := warned())
    assert "assert size != fatal" in said
    assert "mixed lost 48 of 48 matches" in said
    assert "is no pure action" in said

    matches = report.sweep.summary.copy()
    matches["solved"] = [
        solved_in(report.sweep.folder / each.folder, "mean_gap", each.payoff_scale, report.targets)
        if each.status == "finished"
        else 0
        for each in matches.itertuples()
    ]
    by_game = matches.groupby(["game", "learner"])["solved"].mean().unstack()
    best = by_game[["log-barrier", "ix-omd"]].mean().idxmax()
    table = report.table.set_index("learner")
    assert table["solved"].to_dict() == pytest.approx(by_game.mean().to_dict())
    assert table["failed"].to_dict() == {"lazy": 5 / 16, "mixed": 1, "log-barrier": 0, "ix-omd": 0}
    interval = stats.ttest_rel(by_game["lazy"], by_game[best]).confidence_interval()
    assert table.loc["lazy", ["low", "high"]].tolist() == pytest.approx(list(interval))
    assert table.loc["lazy", "difference"] == pytest.approx(np.mean(interval))
    assert table.loc["lazy", "variant"] == "Lazy(fatal=5)"  # A pure action is far from equilibrium.
    assert table["kind"][["lazy", "ix-omd"]].tolist() == ["yours", "reconstructed baseline"]

    curves = {line.get_label(): line.get_ydata() for line in report.plot().lines}
    assert {name: y[-1] for name, y in curves.items()} == pytest.approx(table["solved"].to_dict())
    assert all((np.diff(y) >= 0).all() for y in curves.values())
    colours = [
        next(line.get_color() for line in axes.lines if line.get_label().startswith("ix-omd"))
        for axes in (report.plot(), report.sweep.plot(game="uniform 3"))
    ]
    assert colours[0] == colours[1]
    weakest = report.weakest("lazy")
    fatal = {name for name, game in saddle.suite("sampled").items() if len(game.matrix) == 5}
    assert set(weakest["game"][:5]) == fatal
    assert (weakest["ratio"][5:].diff()[1:] <= 0).all()
    assert weakest["failed"].tolist() == [1] * 5 + [0] * 11
    rivals = {name: report.weakest(name).set_index("game") for name in ("log-barrier", "ix-omd")}
    for row in weakest.itertuples():
        least = min(each["score"][row.game] for each in rivals.values())
        assert row.leader_score == rivals[row.leader]["score"][row.game] == least
    assert "Where lazy is weakest" in report._repr_html_()


def test_a_variant_that_fails_in_tuning_is_named_with_its_cause(few_baselines, warned):
    grid = [Lazy, partial(Lazy, shore=1)]
    report = saddle.benchmark({"lazy": grid}, "sampled", rounds=10, seeds=1)
    assert "in tuning, Lazy(shore=1) lost 6 of 6 matches" in (said := warned())
    assert "unexpected keyword argument 'shore'" in said
    assert not report.table["failed"].any()


@pytest.mark.parametrize("learner", ["exp3", partial(Lazy, share=1)])
def test_the_gradient_track_refuses_a_learner_that_takes_no_steps(learner):
    with pytest.raises(TypeError, match="mine: this track needs a GradientLearner"):
        saddle.benchmark({"mine": learner}, "gradient")


def test_tuning_sees_no_reported_game_or_seed_and_a_second_call_plays_only_the_new(few_baselines):
    def written():
        return {path: path.stat().st_mtime_ns for path in Path("out").rglob("result.json")}

    first = saddle.benchmark({"old": "exp3"}, "sampled", rounds=100, seeds=2, out="out")
    for column in ("game_digest", "seed"):
        tuning, reported = (
            {getattr(saddle.load(sweep.folder / name), column) for name in sweep.summary["folder"]}
            for sweep in (first.tuning, first.sweep)
        )
        assert tuning
        assert not tuning & reported
    before = written()
    program = {"command": python(EXAMPLES / "python-player" / "many_seeds.py")}
    second = saddle.benchmark({"new": program}, "sampled", rounds=100, seeds=2, out="out")
    after = written()
    assert before.items() <= after.items()
    assert {path.parent.name.split(".")[1] for path in after.keys() - before.keys()} == {"new"}
    assert second.table.set_index("learner").loc["new", "failed"] == 0


def test_no_track_is_tuned_on_a_game_that_it_reports():
    for name in TRACKS:
        tuning = _tracks.find_track(name).draw_games(for_tuning=True)
        games = [*tuning.values(), *saddle.suite(name).values()]
        numbers = [getattr(game, "matrix", getattr(game._given, "args", "")) for game in games]
        assert len(set(map(repr, numbers))) == len(games)


def test_the_interval_for_two_copies_of_a_learner_covers_zero_at_its_rate():
    track, games = _tracks.find_track("sampled"), saddle.suite("sampled")
    sweep = saddle.sweep(games, "exp3", seeds=40, rounds=300, checkpoints=10)
    scores = _report.read_worst_scores(sweep, track).iloc[:, -1]
    solved = _report.share_solved(scores).to_numpy().reshape(len(games), 40)
    random, covered = np.random.default_rng(0), []
    for _ in range(2000):  # Each copy gets ten of the seeds, at random.
        seeds = random.permuted(solved, axis=1)
        _, low, high = _report.compare(seeds[:, :10].mean(axis=1) - seeds[:, 10:20].mean(axis=1))
        covered.append(low <= 0 <= high)
    assert 0.92 < np.mean(covered) < 0.98


@pytest.mark.long
@pytest.mark.parametrize("track", TRACKS)
def test_every_baseline_finishes_every_game_of_its_track(track):
    length = {"steps" if track == "gradient" else "rounds": 100}
    report = saddle.benchmark({}, track, seeds=1, **length)
    assert (
        set(report.sweep.summary["status"]) == set(report.tuning.summary["status"]) == {"finished"}
    )
    summary = report.sweep.summary
    share = 0.1 if track in ("noisy", "gradient") else 0
    assert summary["noise"].to_numpy() == pytest.approx(share * summary["payoff_scale"].to_numpy())


@pytest.mark.parametrize(
    ("learners", "options", "message"),
    [
        ({"mine": {"learner": Lazy, "feedback": "exact"}}, {}, "track's rules; remove feedback"),
        ({"exp3": Lazy}, {}, "a baseline's name"),
        ({"mine": "exp4"}, {}, 'unknown learner "exp4"'),
        ({"mine": []}, {}, "the grid is empty"),
        (Lazy, {"steps": 10}, "give its length as rounds"),
    ],
)
def test_a_wrong_call_is_refused_before_any_play(learners, options, message):
    with pytest.raises(ValueError, match=message):
        saddle.benchmark(learners, "sampled", out="out", **options)
    assert not Path("out").exists()


def test_an_interrupted_benchmark_gives_no_report(spawn):
    script = spawn(
        sys.executable, "-c", "import saddle; saddle.benchmark({}, 'sampled', out='out')"
    )
    wait_for(lambda: any(Path("out").rglob("trace.csv")))
    script.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in script.communicate(timeout=60)[1]
    assert [each.name for each in Path("out").glob("*/*")] == ["tuning"]


def project(point):
    """On the simplex, by bisection on the threshold."""
    low, high = point.min() - 1, point.max()
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (middle, high) if np.maximum(point - middle, 0).sum() > 1 else (low, middle)
    return np.maximum(point - high, 0)


def optimistic_ascent(size):
    base = x = np.full(size, 1 / size)
    while True:
        gradient = yield x
        base = project(base + 0.1 * gradient)
        x = project(base + 0.1 * gradient)


def optimistic_weights(size):
    x, last = np.full(size, 1 / size), 0
    while True:
        gradient = yield x
        x, last = x * np.exp(0.1 * (2 * gradient - last)), gradient
        x /= x.sum()


def anchored_ascent(size):
    x = np.full(size, 1 / size)
    while True:
        anchor = x
        for k in range(40):  # 100 steps to the power 0.8.
            gradient = yield x
            x = project(x + (gradient + 0.1 * (anchor - x)) / (0.1 * k + 20))


@pytest.mark.parametrize(
    ("rule", "loop"),
    [
        (rules.OptimisticAscent, optimistic_ascent),
        (rules.OptimisticWeights, optimistic_weights),
        (rules.AnchoredAscent, anchored_ascent),
    ],
)
def test_each_gradient_rule_follows_its_own_loop(rule, loop):
    row, column = map(loop, MATRIX.shape)
    x, y = next(row), next(column)
    for _ in range(99):
        x, y = row.send(MATRIX @ y), column.send(-x @ MATRIX)
    result = saddle.match(MATRIX, rule, steps=100, rewards="raw")
    assert [*result.row.action, *result.column.action] == pytest.approx([*x, *y], abs=1e-9)


def test_bravo_follows_its_own_loop():
    """On [1, 5] the reward is x/5. The trace shows which way each round's direction pointed."""
    interval, point = {"set": "box", "lower": 1, "upper": 5}, {"set": "box", "lower": 1, "upper": 1}
    game = saddle.Game([[0.2]], interval, point)
    result = saddle.match(game, "bravo:eta=3", "fixed", rounds=40, rewards="raw", checkpoints=100)
    played = np.diff(result.trace["mean_payoff"] * result.trace["round"], prepend=0) * 5
    x = 3
    for t, action in enumerate(played, 1):
        delta = min(2, t ** (-1 / 3))
        z = (action - x) / delta + (x - 3) / 2
        assert abs(z) == pytest.approx(1)
        x = np.clip(x + 3 / t / delta * action / 5 * np.sign(z), 1, 5)
    assert len(played) == 40


def test_sampled_feedback_pays_entries_and_forfeits_any_other_action():
    class Nearly(saddle.Learner):
        def propose(self):
            return saddle.Plan.hold([1 - 1e-12, 1e-12])

        def observe(self, tally):
            pass

    result = saddle.match(MATRIX, feedback="sampled", rounds=1e10)
    assert (result.row.player, result.options["feedback"]) == ("batched-sampled", "sampled")
    seeded = [
        saddle.match(MATRIX, "exp3", Lazy, feedback=f, rounds=99, seed=1)
        for f in ("exact", "sampled")
    ]
    assert seeded[0].trace.equals(seeded[1].trace)
    for learner in (Nearly, Mixed, "oftrl", "turns", "batched", "one-point", "bravo", "fixed"):
        with pytest.raises(saddle.PlayError, match="and the feedback is sampled"):
            saddle.match(MATRIX, learner, "exp3", feedback="sampled", rounds=1000)
    with pytest.raises(ValueError, match="sampled needs two simplices, but the row player's set"):
        saddle.match(saddle.Game(MATRIX, {"set": "ball"}), feedback="sampled")


def test_noise_as_a_percentage_follows_each_games_scale_within_one_group():
    games = {"small": MATRIX, "large": 1024 * MATRIX}
    sweep = saddle.sweep(games, "exp3", rounds=50, noise="10%")
    assert sweep.summary["replicas"].tolist() == [2, 2]
    for name, match in zip(games, sweep.summary.itertuples(), strict=True):
        options = {"rounds": 50, "noise": 0.1 * match.payoff_scale, "seed": int(match.seed)}
        alone = saddle.match(games[name], "exp3", "exp3", **options)
        assert alone.trace.equals(saddle.load(sweep.folder / match.folder).trace)
