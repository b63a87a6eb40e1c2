"""A sweep keeps a match only while its inputs are unchanged, and loses none that it replaces."""

import json
import os
import shutil
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import saddle
from harness import PLAYER, ROOT, SADDLE, run, wait_for

MATRIX = [[1], [0]]  # The mean payoff is the weight on the first row.
BOT = """
import contextlib, os, glob, numpy as np
def share(): return float({})
SHARE = share()  # Before Saddle is imported.
import saddle
class Bot(saddle.Learner):
    def __init__(self, setting):
        open("log.txt", "a").write("x")
        with contextlib.suppress(PermissionError): open("log.txt").read()
    def propose(self): return saddle.Plan.hold([SHARE, 1 - SHARE])
    def observe(self, tally): pass
if __name__ == "__main__":
    saddle.main(Bot)
"""
PROGRAM = {"command": f"{sys.executable} -B -m bot", "name": "bot"}


def play(player, out="out", **options):
    sweep = saddle.sweep(MATRIX, pairs=[(player, "fixed")], rounds=3, out=out, **options)
    return set(sweep.summary["mean_payoff"].round(9))


def written(out="out"):
    return {path.parent.name: path.stat().st_mtime_ns for path in Path(out).glob("*/result.json")}


class Reader(saddle.Learner):
    def __init__(self, setting, expression):
        import glob  # noqa: PLC0415

        self.share = float(eval(expression, {"os": os, "np": np, "glob": glob}))

    def propose(self):
        return saddle.Plan.hold([self.share, 1 - self.share])

    def observe(self, tally):
        pass


def write_share(name, share):
    return lambda: Path(name).write_text(str(share))


READS = {
    "a file": ("open('share').read()", write_share("share", 0), write_share("share", 1)),
    "a memory map": (
        "np.memmap('share', float)[0]",
        lambda: np.zeros(1).tofile("share"),
        lambda: np.ones(1).tofile("share"),
    ),
    "a file that appears": ("os.path.exists('warm')", lambda: None, Path("warm").touch),
    "a file whose copy is removed": (
        "(shutil := __import__('shutil'), folder := __import__('tempfile').mkdtemp(),"
        " shutil.copy('share', folder), shutil.rmtree(folder), open('share').read())[-1]",
        write_share("share", 0),
        write_share("share", 1),
    ),
    "a file that a class looks for, as in pathlib of Python 3.10": (
        "type('Accessor', (), {'stat': os.stat})().stat('share').st_size - 1",
        write_share("share", 0),
        write_share("share", 10),
    ),
    "a folder that it makes sure of": (
        "os.makedirs('data', exist_ok=True) or len(os.listdir('data'))",
        Path("data").mkdir,
        Path("data/new").touch,
    ),
    "a file with the name of one that it writes elsewhere": (
        "open('cache/3', 'w').close() or len(os.listdir('data'))",
        lambda: (Path("data").mkdir(), Path("cache").mkdir()),
        Path("data/3").touch,
    ),
    "a listing beside its log": (
        "open('own.log', 'a').close() or len(glob.glob('*.weights'))",
        lambda: None,
        Path("new.weights").touch,
    ),
    "a listing": ("len(glob.glob('*.weights'))", lambda: None, Path("new.weights").touch),
}


@pytest.mark.parametrize("kind", ["learner", "program"])
@pytest.mark.parametrize("name", READS)
def test_what_python_reads_is_an_input_wherever_the_project_lies(name, kind, monkeypatch):
    expression, prepare, change = READS[name]
    Path("project").mkdir()
    monkeypatch.chdir("project")
    Path("bot.py").write_text(BOT.format(expression))
    player = PROGRAM if kind == "program" else partial(Reader, expression=expression)
    prepare()
    assert play(player) == {0}
    before = written()
    Path.cwd().rename("../moved")
    assert play(player) == {0}
    assert written() == before
    change()
    assert play(player) == {1}
    assert len(written("out/superseded")) == 1


def test_a_programs_modules_are_inputs_and_its_results_may_move(capsys):
    Path("bot.py").write_text(BOT.format("__import__('helper').SHARE"))
    Path("helper.py").write_text("SHARE = 0")
    play(PROGRAM)
    before = written()
    Path("out").rename("elsewhere")
    assert play(PROGRAM, "elsewhere") == {0}
    assert written("elsewhere") == before
    Path("helper.py").write_text("SHARE = 1")
    assert play(PROGRAM, "elsewhere") == {1}
    assert "helper.py, which bot uses, has changed" in capsys.readouterr().err


def test_an_upgraded_library_is_not_pooled_with_the_old_one(monkeypatch, capsys):
    site = Path("site-packages").absolute()
    monkeypatch.setenv("PYTHONPATH", str(site), os.pathsep)
    Path("bot.py").write_text(BOT.format("__import__('rules').SHARE"))
    for version in (0, 1):
        shutil.rmtree(site, ignore_errors=True)
        (info := site / f"Update_Rules-{version}.0.dist-info").mkdir(parents=True)
        (info / "RECORD").write_text("rules.py,,\n")
        (site / "rules.py").write_text(f"SHARE = {version}")
        assert play(PROGRAM, seeds=version + 1) == {version}
    assert "the library rules, which bot uses, has changed" in capsys.readouterr().err


def test_another_program_needs_files_before_its_matches_are_kept():
    Path("settings").mkdir()
    Path("settings/corner").write_text("1")
    bot = {"command": f"{PLAYER} --learner fixed:corner=$(cd settings; cat corner) >> log"}
    assert play(bot) == {1}
    before = written()
    with pytest.raises(ValueError, match=r"files = \[\]"):
        play(bot)
    run(SADDLE, "sweep", "out/inputs/plan.toml", "--out", "out", "--gather")
    assert play(bot | {"files": []}) == {1}
    assert written() == before
    play(bot | {"files": ["settings/"]})
    Path("settings/corner").write_text("2")
    assert play(bot | {"files": ["settings/"]}) == {0}
    with pytest.raises(ValueError, match="typo, which does not exist"):
        play(bot | {"files": ["typo"]})


@pytest.mark.parametrize("word", ["$CORNER", "${CORNER:-1}"])
def test_a_variable_in_a_command_is_an_input_unless_it_only_names_a_place(word, monkeypatch):
    bot = {"command": f"{PLAYER} --learner fixed:corner={word} # $SLURM_JOB_ID", "files": []}
    monkeypatch.setenv("CORNER", "1")
    assert play(bot) == {1}
    before = written()
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    play(bot)
    assert written() == before
    monkeypatch.setenv("CORNER", "2")
    assert play(bot) == {0}


def test_the_files_that_a_wildcard_matches_are_inputs(monkeypatch):
    Path("odd [name]").mkdir()
    monkeypatch.chdir("odd [name]")
    bot = {"command": f"{PLAYER} --learner fixed:corner=$(cat *.txt | tail -c 1)", "files": []}
    for name, corner in (("a.txt", 1), ("a.txt", 2), ("b.txt", 1)):
        Path(name).write_text(str(corner))
        assert play(bot) == {2 - corner}
    Path("b.txt").unlink()
    assert play(bot) == {0}
    before = written()
    play(bot)
    assert written() == before


def test_the_seed_of_a_payoff_function_is_part_of_its_game():
    def constant(seed, x, _y):
        return np.full(len(x), np.random.default_rng(seed).random())

    for seed in map(np.random.SeedSequence, (1, 2)):
        game = saddle.Game(partial(constant, seed), {"dimension": 1}, {"dimension": 1})
        summary = saddle.sweep(game, "fixed", rounds=3, out="out").summary
        assert summary["mean_payoff"][0] == pytest.approx(np.random.default_rng(seed).random())


def test_the_users_own_files_in_the_folder_of_results_are_never_lost():
    Path("out").mkdir()
    for name in ("summary.csv", "report.html"):
        Path("out", name).write_text("mine")
    with pytest.raises(ValueError, match="never overwritten"):
        saddle.match(MATRIX, out="missing/../out")
    for seeds in (1, 2):
        play("fixed", seeds=seeds)
    kept = {path.name: path.read_text() for path in Path("out/superseded").iterdir()}
    assert kept == {"summary.csv~1": "mine", "report.html~1": "mine"}


@pytest.mark.parametrize(
    "logging",
    ["date +%N | tee bot.log", "echo same | tee bot.log", "rm -f *.log; date +%N >bot.log"],
)
def test_a_program_that_names_its_own_log_can_be_given_more_seeds(logging):
    bot = {"command": f"{logging}; exec {PLAYER} --learner fixed", "files": []}
    play(bot)
    before = written()
    assert play(bot, seeds=3, jobs=1) == {0.5}
    Path("bot.log").unlink()
    play(bot, seeds=3)
    assert len(written()) == 3
    assert written().items() > before.items()


def test_a_record_that_was_never_closed_is_not_trusted_even_with_files():
    Path("bot.py").write_text(BOT.format("open('share').read()"))
    Path("share").write_text("0")
    play(PROGRAM | {"files": []})
    (record,) = Path("out").glob("*/inputs.txt")
    record.write_text(record.read_text().partition("[row reported")[0])
    Path("share").write_text("1")
    assert play(PROGRAM | {"files": []}) == {1}


def test_a_report_of_a_sweep_leaves_out_the_matches_of_earlier_code():
    for share, seeds in ((0, 4), (1, 2)):
        Path("share").write_text(str(share))
        reader = {"learner": partial(Reader, expression="open('share').read()"), "name": 'a,"\n'}
        with pytest.warns(saddle.SaddleWarning, match="one sample|earlier sweep") as warned:
            play(reader, seeds=seeds)
    assert any("all 2 repeats" in str(each.message) for each in warned)
    run(SADDLE, "report", "out", "--out", "page.html")
    page = Path("page.html").read_text()
    assert sorted(name[-1] for name in written() if name in page) == ["0", "1"]
    Path("share").write_text("0.5")
    run(SADDLE, "sweep", "out/inputs/plan.toml", "--out", "out", "--gather", status=1)
    assert "out of date" in run(SADDLE, "report", "out", "--out", "page.html", status=2).stderr


def test_a_folder_that_a_learner_makes_sure_of_for_its_logs_may_be_removed():
    Path("logs").mkdir()
    logging = "os.makedirs('logs', exist_ok=True) or open('logs/run', 'a').close() or 0"
    play(reader := partial(Reader, expression=logging))
    before = written()
    shutil.rmtree("logs")
    play(reader)
    assert written() == before


def test_an_earlier_command_is_kept_and_a_refused_call_leaves_the_plan():
    for corner in (1, 2):
        bot = {"command": f"{PLAYER} --learner fixed:corner={corner}", "name": "bot", "files": []}
        play(bot)
    assert "corner=1" in next(Path("out/inputs/superseded").rglob("*.sh")).read_text()
    plan = Path("out/inputs/plan.toml").read_text()
    with pytest.raises(ValueError, match="noise"):
        play(bot | {"command": "true"}, noise=-1)
    assert Path("out/inputs/plan.toml").read_text() == plan
    assert (
        "0 matches to play" in run(SADDLE, "sweep", "out/inputs/plan.toml", "--out", "out").stdout
    )


def test_a_log_that_is_in_the_way_moves_aside():
    Path("out").mkdir()
    Path("out/row.log").write_text("old\n")
    saddle.match(MATRIX, {"command": f"echo new; exec {PLAYER}"}, rounds=1, out="out")
    assert Path("out/row.log").read_text() == "new\n"
    assert Path("out/superseded/row.log~1").read_text() == "old\n"


def test_the_command_line_checks_what_python_has_recorded():
    Path("share").write_text("0")
    play(partial(Reader, expression="open('share').read()"), seeds=2)
    Path("share").write_text("1")
    variables = os.environ | {"SADDLE_PYTHON": sys.executable}
    command = SADDLE, "sweep", "out/inputs/plan.toml", "--out", "out"
    run(*command, "--shard", "0/2", env=variables)
    summary = saddle.load("out").summary
    assert summary["status"].tolist() == ["finished", "pending"]
    assert set(saddle.load("out").traces["mean_payoff"]) == {1}
    run(*command, env=variables)
    assert set(saddle.load("out").summary["mean_payoff"]) == {1}


def test_an_input_that_changes_during_a_match_makes_it_out_of_date():
    Path("share").write_text("0")
    reader = partial(Reader, expression="(open('share').read(), os.system('echo 1 > share'))[0]")
    with pytest.raises(
        saddle.PlayError, match=r"share, which .* changed during the match"
    ) as error:
        play(reader, seeds=2, jobs=1)
    assert set(error.value.sweep.summary["status"]) == {"pending"}
    assert len(written()) == 2


def test_a_bad_call_leaves_the_folder_as_it_was_and_a_replaced_game_is_kept():
    def everything():
        return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}

    saddle.sweep({"g": MATRIX}, "fixed", rounds=1, out="out")
    before = everything()
    with pytest.raises(ValueError, match="cannot read"):
        saddle.sweep({"g": np.eye(2), "h": "missing.csv"}, "fixed", rounds=1, out="out")
    assert everything() == before
    saddle.sweep({"g": np.eye(2)}, "fixed", rounds=1, out="out")
    assert np.load(next(Path("out/inputs/superseded").rglob("*.npy"))).tolist() == MATRIX


@pytest.mark.parametrize("name", ["game.csv", "player.sh"])
@pytest.mark.parametrize("options", [[], ["--gather"]])
def test_a_file_that_is_missing_for_a_moment_costs_nothing(name, options):
    Path("game.csv").write_text("1\n0")
    Path("player.sh").write_text(f"exec {PLAYER}")
    Path("plan.toml").write_text(
        "games = ['game.csv']\nlearners = [{command = 'sh player.sh', files = []}]\nrounds = 1"
    )
    command = SADDLE, "sweep", "plan.toml", "--out", "out"
    run(*command)
    before = written(), Path("out/summary.csv").read_bytes()
    Path(name).rename("away")
    assert name in run(*command, *options, status=2).stderr
    assert (written(), Path("out/summary.csv").read_bytes()) == before


@pytest.mark.parametrize(
    "change", [{"format": 2}, {"version": "0.1"}, {"ending": "signal", "status": "interrupted"}]
)
def test_a_result_that_cannot_be_kept_is_moved_aside(change):
    play("fixed")
    (result,) = Path("out").glob("*/result.json")
    result.write_text(text := json.dumps(json.loads(result.read_text()) | change))
    play("fixed")
    assert [path.read_text() for path in Path("out/superseded").glob("*/result.json")] == [text]


def test_a_killed_run_leaves_no_mixture_and_two_runs_of_a_shard_no_double_match(spawn):
    Path("game.csv").write_text("3,-1\n-2,1")
    plan = "games = ['game.csv']\nlearners = ['exp3']\nrounds = {}".format
    command = SADDLE, "sweep", "plan.toml", "--out", "out", "--shard", "0/2"
    Path("plan.toml").write_text(plan(10))
    run(*command)
    Path("plan.toml").write_text(plan(1e12))
    first = spawn(*command)
    wait_for(
        lambda: list(Path("out").glob("superseded/*")) and list(Path("out").glob("*/trace.csv"))
    )
    with pytest.raises(ValueError, match="played again since"):
        saddle.load("out")
    assert "another run" in run(*command, status=1).stderr
    assert first.poll() is None
    assert len(list(Path("out/superseded").iterdir())) == 1


def test_a_stored_sweep_with_a_payoff_function_opens_gathers_and_plays():
    shutil.copytree(ROOT / "tests/python/function_sweep", "old")
    command = SADDLE, "sweep", "old/inputs/plan.toml", "--out", "old"

    def check():
        sweep = saddle.load("old")
        assert sweep.summary["column_mean_payoff"].tolist() == pytest.approx([1 / 9] * 2)
        assert sweep.traces["mean_gap"].max() < 1e-6
        assert sweep.paths["row_0"].tolist() == pytest.approx([1 / 3] * 6)

    check()
    run(*command, "--gather")
    check()
    if sys.version_info[:2] == (3, 11):  # Its pickles have bytecode.
        said = run(*command, env=os.environ | {"SADDLE_PYTHON": sys.executable}).stderr
        assert "version has changed from 0.2.0" in said
        check()
        assert len(written("old/superseded")) == 2
