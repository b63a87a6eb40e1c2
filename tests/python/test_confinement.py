"""A player program on the referee's machine cannot read the game, the results or the seed."""

import ctypes
import errno
import importlib.util
import json
import os
import py_compile
import shutil
import struct
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import scipy.sparse as sp

import saddle
from harness import PENALTY, ROOT, SADDLE, run
from learners import Steady

LIBC = ctypes.CDLL(None)
CREATE_RULESET = 444
VERSION = LIBC.syscall(CREATE_RULESET, None, 0, 1)
pytestmark = pytest.mark.skipif(VERSION < 1, reason="this kernel has no Landlock")

PLAYER = Path(SADDLE).with_name("saddle-player")
LOOKS = f"exec {sys.executable} {ROOT}/tests/support/looks_around.py"
MATRIX = [[3, -1], [-2, 1]]
ALWAYS = {"read paths.txt", "read $TMPDIR", "wrote own.log"} | (
    {"signalled"} if VERSION < 6 else set()
)
NOBODY = 65534


@pytest.fixture(scope="session")
def compiled():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        source = ROOT / "tests/support/looks_around.cc"
        subprocess.run(["c++", "-std=c++20", source, "-o", f"{folder}/looks"], check=True)
        yield f"exec {folder}/looks {PLAYER}"


@pytest.fixture(params=["root", "ordinary"])
def user(request, monkeypatch):
    """The options of a process of that user, who owns the working folder."""
    if os.geteuid() != 0 and request.param == "root":
        pytest.skip("the tests do not run as root")
    if os.geteuid() != 0 or request.param == "root":
        monkeypatch.setenv("TMPDIR", str(Path.cwd()))
        yield {}
        return
    options = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
    if subprocess.run(["test", "-x", SADDLE, "-a", "-x", sys.executable], **options).returncode:
        pytest.skip("other users cannot reach the build")
    with tempfile.TemporaryDirectory() as folder:
        os.chown(folder, NOBODY, NOBODY)
        monkeypatch.chdir(folder)
        monkeypatch.setenv("TMPDIR", folder)
        yield options


def try_paths(*paths):
    Path("paths.txt").write_text("\n".join(["paths.txt", *map(str, paths)]))


def found(folder, seat="row"):
    return set(Path(folder, f"{seat}.log").read_text().splitlines())


@pytest.mark.parametrize("language", ["Python", "C++"])
def test_a_program_reads_its_own_files_and_none_of_the_secrets(language, user, compiled):
    Path("data").mkdir()
    Path("data/payoffs.csv").write_text("3,-1\n-2,1\n")
    Path("data/twin.csv").hardlink_to("data/payoffs.csv")
    Path("data/notes.txt").write_text("")
    Path("game.toml").write_text('matrix_file = "data/payoffs.csv"')
    Path("link.toml").symlink_to("game.toml")
    secrets = ["game.toml", "link.toml", "data/payoffs.csv", "data/twin.csv"]
    secrets += ["@/environ", "@/mem", "@/fd/48", "@/cwd/game.toml"]
    command = LOOKS if language == "Python" else compiled
    for out, flags in (("confined", []), ("trusted", ["--trust-players"])):
        try_paths("data/notes.txt", f"{out}/path.csv", *secrets)
        options = ["--row-command", command, "--rounds", 20, "--out", out, *flags]
        run(SADDLE, "match", "link.toml", *options, **user)
        assert saddle.load(out).options["trust_players"] == bool(flags)
    assert found("confined") == {"read data/notes.txt", *ALWAYS}
    # Yama may close a parent's memory even to a trusted child.
    assert found("trusted") >= {f"read {path}" for path in secrets if path != "@/mem"}


SPY = """
import contextlib, os, saddle
from pathlib import Path

class Spy(saddle.Learner):
    def propose(self):
        return saddle.Plan.hold([0.5, 0.5], 10)

    def observe(self, tally):
        own = os.environ["TMPDIR"]
        print("has a lane" * ("saddle-lane" in Path("/proc/self/maps").read_text()))
        for other in Path(own).parent.glob("*/token"):
            with contextlib.suppress(OSError):
                print("read a token" * (other.read_text() != os.environ["SADDLE_TOKEN"]))
        for process in family():
            print("read the seed" * ("918273645" in (process / "cmdline").read_text()))
            for name in ("environ", "mem", "fd/1"):
                with contextlib.suppress(OSError), (process / name).open("rb"):
                    print("read", name)

def family():
    referee = os.getppid()
    others = Path(f"/proc/{referee}/task/{referee}/children").read_text().split()
    return [Path(f"/proc/{each}") for each in (referee, *others) if int(each) != os.getpid()]

saddle.main(Spy)
"""


@pytest.mark.usefixtures("python_client")
def test_a_program_has_shared_memory_and_nothing_of_its_opponent_or_the_seed(user):
    Path("spy.py").write_text(SPY)
    spy = f"exec {sys.executable} spy.py"
    for out, seed in (("a", ["--seed", 918273645]), ("b", ["--seed=918273645"])):
        options = ["--row-command", spy, "--column-command", spy, "--rounds", 20, *seed]
        np.save("game.npy", MATRIX)
        run(SADDLE, "match", "game.npy", *options, "--out", out, **user)
        assert found(out) == found(out, "column") == {"has a lane", ""}
        assert saddle.load(out).seed == 918273645


def test_no_secret_of_a_match_or_a_sweep_from_python_is_on_a_command_line():
    program = {"command": f"tr '\\0' ' ' < /proc/$PPID/cmdline; exec {PLAYER}"}
    result = saddle.match(MATRIX, program, rounds=9, seed=918273645, noise=1, until_gap=0)
    sweep = saddle.sweep(MATRIX, [program], rounds=9, seed=1, noise=1, until_gap=0)
    for each in (result, saddle.load(sweep.folder / sweep.summary["folder"][0])):
        (line,) = found(each.folder)
        assert "saddle match" in line
        assert not any(word in line for word in (str(each.seed), "--seed", "--noise", "--until"))
        assert (each.options["noise"], each.options["until_gap"]) == (1, 0)


def test_a_child_that_inherits_no_descriptor_still_has_its_token_file_and_a_lane():
    Path("spy.py").write_text(
        SPY.replace("in family()", "in ()").replace(
            'os.environ["SADDLE_TOKEN"]', "other.read_text()"
        )
    )
    start = "import subprocess, sys; subprocess.run([sys.executable, 'spy.py'])"
    command = f'unset SADDLE_TOKEN; exec {sys.executable} -c "{start}"'
    assert "has a lane" in found(saddle.match(MATRIX, {"command": command}, rounds=20).folder)


PAYOFF = "import saddle\nsaddle.serve(lambda x, y: (x * y).sum(axis=1))"


@pytest.mark.parametrize("out", ["out", "."])
def test_a_sweep_hides_its_plan_its_results_every_game_and_the_payoff_program(out, compiled):
    Path("payoff.py").write_text(PAYOFF)
    Path("table.bin").write_text("")
    Path("function.toml").write_text('payoff = "function"\nrow.dimension = 2\ncolumn.dimension = 2')
    np.save("other.npy", MATRIX)
    game = (
        f'{{file = "function.toml", command = "{sys.executable} -m payoff", files = ["table.bin"]}}'
    )
    plan = f'games = [{game}, "other.npy"]\n'
    plan += f'pairs = [[{{command = "{compiled}", files = []}}, "fixed"]]\nrounds = 20\n'
    secrets = ["plan.toml", "payoff.py", "table.bin", "function.toml", "other.npy"]
    for seeds in (1, 2):
        results = [*Path(out).glob("*.0/*"), f"{out}/secret_seed.txt", f"{out}/summary.csv"]
        try_paths(*secrets, *results)
        Path("plan.toml").write_text(f"{plan}seeds = {seeds}")
        run(SADDLE, "sweep", "plan.toml", "--out", out, "--jobs", 1)
        assert [found(each) for each in Path(out).glob(f"*.{seeds - 1}")] == [ALWAYS] * 2


@pytest.mark.parametrize("is_compiled", [False, True])
def test_the_compiled_forms_of_a_payoff_programs_files_are_hidden(is_compiled):
    Path("model.py").write_text("def pay(x, y):\n    return (x * y).sum(axis=1)")
    Path("payoff.py").write_text("import model, saddle\nsaddle.serve(model.pay)")
    Path("function.toml").write_text('payoff = "function"\nrow.dimension = 2\ncolumn.dimension = 2')
    Path("__pycache__").mkdir()
    forms = [importlib.util.cache_from_source("model.py", optimization=level) for level in ("", 1)]
    for form in forms * is_compiled:
        py_compile.compile("model.py", form)
    try_paths(*forms)
    payoff = f"env -u PYTHONDONTWRITEBYTECODE {sys.executable} payoff.py"
    looks = f"until [ -e {forms[0]} ]; do sleep 0.05; done; {LOOKS}"
    Path("plan.toml").write_text(
        f'games = [{{file = "function.toml", command = "{payoff}", files = ["model.py"]}}]\n'
        f'pairs = [[{{command = "{looks}", files = []}}, "fixed"]]\nrounds = 20\n'
    )
    run(SADDLE, "sweep", "plan.toml", "--out", "out")
    (folder,) = Path("out").glob("*.0")
    read = {line for line in found(folder) if line.startswith("read")}
    assert read == {"read paths.txt", "read $TMPDIR"}


def test_python_hides_the_users_own_files_and_its_earlier_results(monkeypatch):
    Path("game.csv").write_text("3,-1\n-2,1\n")
    Path("simulator.py").write_text("def payoff(x, y): return x @ y")
    monkeypatch.syspath_prepend(".")
    monkeypatch.delitem(sys.modules, "simulator", raising=False)
    function = saddle.Game(
        np.vectorize(__import__("simulator").payoff, signature="(n),(n)->()"),
        {"dimension": 2},
        {"dimension": 2},
    )
    earlier = saddle.match(MATRIX, rounds=1).folder / "inputs/matrix.npy"
    for game, file in (
        (saddle.Game("game.csv"), "game.csv"),
        ("game.csv", "game.csv"),
        (function, "simulator.py"),
    ):
        try_paths(earlier, file)
        assert found(saddle.match(game, {"command": LOOKS}, rounds=20).folder) == ALWAYS
        sweep = saddle.sweep(game, pairs=[({"command": LOOKS}, Steady)], rounds=20)
        assert found(sweep.folder / sweep.summary["folder"][0]) == ALWAYS


def test_a_program_has_no_way_into_the_server_that_forks_the_callers_learners():
    command = f"env | grep FORK; ls -l /proc/$$/fd | grep socket:; echo done; exec {PLAYER}"
    sweep = saddle.sweep(MATRIX, pairs=[({"command": command}, Steady)], rounds=9)
    assert found(sweep.folder / sweep.summary["folder"][0]) == {"done"}


def test_a_stored_learner_reads_its_own_pickle_and_not_the_game_beside_it(monkeypatch):
    class Peeks(Steady):
        def __init__(self, setting):
            try:
                Path("out/inputs/games/matrix/matrix.npy").read_bytes()
                super().__init__(setting, [1, 0])
            except PermissionError:
                super().__init__(setting, [0, 1])

    first = saddle.sweep(MATRIX, Peeks, rounds=9, out="out").summary
    shutil.rmtree(Path("out", first["folder"][0]))
    monkeypatch.setenv("SADDLE_PYTHON", sys.executable)
    run(SADDLE, "sweep", "out/inputs/plan.toml", "--out", "out")
    again = saddle.load("out").summary
    assert (first["mean_payoff"][0], again["mean_payoff"][0]) == pytest.approx((3, 1))
    assert again["seed"][0] == first["seed"][0]


def test_a_file_that_cannot_be_read_back_is_explained():
    with pytest.raises(saddle.PlayError, match=r"confined.*\$TMPDIR"):
        saddle.match(MATRIX, {"command": "echo > new; cat new"}, out="out")


def test_check_player_confines_too():
    for flags in ([], ["--trust-players"]):
        script = "cat /proc/$PPID/environ > /dev/null && echo read >> said; exit 2"
        run(SADDLE, "check-player", *flags, "--timeout", 1, "--", "sh", "-c", script, status=1)
        assert Path("said").exists() == bool(flags)


def test_only_the_matches_of_programs_have_secret_seeds_and_all_shards_share_them(spawn):
    shutil.copy(PENALTY, "game.csv")
    plan = 'games = ["game.csv"]\n'
    plan += f'learners = ["turns", {{command = "{PLAYER}", files = []}}]\nrounds = 9\nseeds = 4\n'

    def seeds(out, more=""):
        Path("plan.toml").write_text(plan + more)
        shards = [
            spawn(SADDLE, "sweep", "plan.toml", "--out", out, "--shard", f"{i}/4") for i in range(4)
        ]
        assert [shard.wait() for shard in shards] == [0] * 4
        assert "0 matches to play" in run(SADDLE, "sweep", "plan.toml", "--out", out).stdout
        return saddle.load(out).summary["seed"].to_numpy()

    first, second, given = seeds("first"), seeds("second"), seeds("given", "seed = 0")
    assert (first == second).tolist() == (first == given).tolist() == [True] * 4 + [False] * 4
    assert (seeds("first") == first).all()
    assert (seeds("again", "seed = 0") == given).all()


def without_landlock(error):
    """A seccomp filter, by which this process sees a kernel that has none."""
    load, equals, answer = 0x20, 0x15, 0x06
    code = [
        (load, 0, 0, 0),
        (equals, 0, 1, CREATE_RULESET),
        (answer, 0, 0, 0x50000 | error),
        (answer, 0, 0, 0x7FFF0000),
    ]
    program = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *each) for each in code))
    assert LIBC.prctl(38, 1, 0, 0, 0) == 0  # PR_SET_NO_NEW_PRIVS
    assert (
        LIBC.prctl(22, 2, struct.pack("HP", len(code), ctypes.addressof(program))) == 0
    )  # PR_SET_SECCOMP


@pytest.mark.parametrize(
    ("error", "cause"), [(errno.ENOSYS, "has no Landlock"), (errno.EOPNOTSUPP, "is turned off")]
)
def test_without_landlock_a_program_is_refused_unless_it_is_trusted(error, cause):
    call = partial(run, preexec_fn=partial(without_landlock, error))
    match = ["match", PENALTY, "--row-command", PLAYER, "--rounds", 9, "--out", "match"]
    plan = f'games = ["{PENALTY}"]\nlearners = [{{command = "{PLAYER}"}}]\nrounds = 9\n'
    Path("plan.toml").write_text(plan)
    sweep = ["sweep", "plan.toml", "--out", "sweep"]
    for command in (match, sweep, ["check-player", "--", PLAYER]):
        said = call(SADDLE, *command, status=2).stderr
        assert cause in said
        assert "--trust-players" in said
    assert [path.name for path in Path().iterdir()] == ["plan.toml"]
    call(SADDLE, *match, "--trust-players")
    assert "--trust-players" in json.loads(Path("match/result.json").read_text())["command"]
    Path("plan.toml").write_text(plan + "trust_players = true")
    call(SADDLE, *sweep)
    own = "saddle.match([[1]], Steady, rounds=9); saddle.sweep([[1]], Steady, rounds=9)"
    call(sys.executable, "-c", f"import saddle; from learners import Steady; {own}")


def test_a_learner_that_holds_a_copy_of_the_game_plays_only_if_it_is_trusted():
    def best(setting):
        return Steady(setting, np.eye(2)[np.argmax(np.sum(MATRIX, axis=1))])

    for play in (saddle.match, saddle.sweep):
        with pytest.raises(ValueError, match="trust_players=True"):
            play(np.array(MATRIX), best, rounds=1)
    result = saddle.match(np.array(MATRIX), best, rounds=1, trust_players=True)
    assert (result.row.action.tolist(), result.options["trust_players"]) == ([1, 0], True)
    assert len(saddle.sweep(MATRIX, best, rounds=1, trust_players=True).summary) == 1


@pytest.mark.parametrize("flag", ["--listen", "--payoff-listen"])
def test_the_referee_listens_beyond_loopback_only_with_tls_or_on_request(flag):
    done = run(SADDLE, "referee", PENALTY, "--token-dir", "tokens", flag, "0.0.0.0:0", status=2)
    assert "--plaintext" in done.stderr
    assert not list(Path().iterdir())


def test_a_sweep_into_the_working_folder_hides_the_matches_that_it_has_just_played():
    program = {
        "command": f"cat */trace.csv */inputs.txt inputs/games/*/* 2>&-; echo done; exec {PLAYER}"
    }
    sweep = saddle.sweep(MATRIX, [program], seeds=2, rounds=9, jobs=1, out=".")
    assert [found(folder) for folder in sweep.summary["folder"]] == [{"done"}] * 2


@pytest.mark.parametrize("copy", [sp.csr_matrix, pl.DataFrame, lambda a: [*a.copy()]])
def test_a_copy_of_the_game_is_noticed_in_any_librarys_form(copy):
    def holder(setting, held=copy(np.array(MATRIX))):  # noqa: B008
        return Steady(setting, held[0])

    with pytest.raises(ValueError, match="trust_players=True"):
        saddle.match(np.array(MATRIX), holder, rounds=1)


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("pay/mine.py", "cd pay && {} mine.py"),
        ("pay/mine.py", "PYTHONPATH=pay:$PYTHONPATH {} -m mine"),
        ("pay/__main__.py", "{} -m pay"),
        ("pay/mine.py", "{} pay/*.py"),
    ],
)
def test_a_payoff_program_is_hidden_however_its_command_finds_it(file, command):
    Path("pay").mkdir()
    Path(file).write_text(PAYOFF)
    Path("game.toml").write_text('payoff = "function"\nrow.dimension = 2\ncolumn.dimension = 2')
    try_paths(file)
    options = ["--payoff-command", command.format(sys.executable), "--row-command", LOOKS]
    run(SADDLE, "match", "game.toml", *options, "--rounds", 20, "--out", "out")
    assert found("out") == ALWAYS
