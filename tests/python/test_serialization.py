"""The learner that plays in a process of its own is the one that its author has."""

import os
import shutil
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import saddle
from harness import SADDLE, run
from learners import Steady

PENNIES = [[1, -1], [-1, 1]]


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


LEARNER = """
import saddle
class Base(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return saddle.Plan.hold([share := self.share(), 1 - share])
    def observe(self, tally): pass
"""
MINE = """
import dataclasses, enum, functools, importlib, threading, config, lab.steps
from base import Base
from config import PARAMETERS
SHARE, LOCK, NOTHING = 0.5, threading.Lock(), object()
class Mode(enum.Enum): LOW = 0.1; HIGH = 0.9
@dataclasses.dataclass
class Options: share: float = 0.5; history: list = dataclasses.field(default_factory=list)
OPTIONS, MODE = Options(), Mode.LOW
def helper(value=NOTHING): return 0.5 if value is NOTHING else value
@functools.cache
def cached(): return SHARE
class Attribute(Base):
    value = 0.5
    def share(self): return self.value
class Variable(Base):
    def share(self):
        with LOCK: return SHARE
class Dotted(Base):
    def share(self): return lab.steps.SHARE
class Container(Base):
    def share(self): return PARAMETERS["share"]
class Fields(Base):
    def share(self): return OPTIONS.share + len(Options().history)
class Member(Base):
    def share(self): return Mode.HIGH.value if MODE is Mode.HIGH else 0
class Patched(Base):
    def share(self): return helper()
class Cached(Base):
    def share(self): return cached()
class ByName(Base):
    def share(self): return getattr(config, "SH" + "ARE"[:len(self.__class__.__name__)])
class Inside(Base):
    def share(self):
        import late
        return late.SHARE
class Dynamic(Base):
    def share(self): return importlib.import_module("lab." + "other"[:9]).SHARE
"""
RUN = """
import functools, sys, config, lab.other, lab.steps, mine, saddle
from base import Base
mine.Attribute.value = mine.SHARE = lab.steps.SHARE = lab.other.SHARE = config.SHARE = 0.9
config.PARAMETERS["share"] = mine.OPTIONS.share = 0.9
mine.MODE, mine.helper.__defaults__ = mine.Mode.HIGH, (0.9,)
def pair():
    count = 0
    def add():
        nonlocal count
        count = 0.9
    return add, lambda: count
ADD, READ = pair()
class Closures(Base):
    def share(self): return ADD() or READ()
@functools.lru_cache(maxsize=None)
def halves(n): return 0.9 if n == 0 else halves(n - 1)
class Helper(Base):
    def share(self): return halves(3)
class Method(Base):
    @functools.cache
    def share(self): return 0.9
class Property(Base):
    @functools.cached_property
    def value(self): return 0.9
    def share(self): return self.value
OPTIONAL = 0.9
class Globals(Base):
    def share(self): return globals().get("OPTIONAL", 0.5)
learners = [*Base.__subclasses__()]
sweep = saddle.sweep([[1], [0]], pairs=[(each, "fixed") for each in learners], rounds=2, out="out")
values = sweep.summary.set_index("learner")["value_lower"].round(9)
print(len(learners), values[values != 0.9].to_dict())
"""
PROJECT = {
    "base.py": LEARNER,
    "mine.py": MINE,
    "run.py": RUN,
    "config.py": "SHARE, PARAMETERS = 0.5, {'share': 0.5}",
    "late.py": "from config import SHARE",
    "lab/steps.py": "SHARE = 0.5",
    "lab/other.py": "SHARE = 0.5",
}


def test_a_learner_has_the_callers_values_here_and_in_a_stored_plan_elsewhere():
    write({f"project/{name}": text for name, text in PROJECT.items()})
    done = run(sys.executable, "run.py", cwd="project")
    assert done.stdout == "16 {}\n"
    Path("project/out/inputs").rename("inputs")
    shutil.rmtree("project")
    variables = os.environ | {"SADDLE_PYTHON": sys.executable}
    run(SADDLE, "sweep", "inputs/plan.toml", "--out", "again", env=variables)
    assert saddle.load("again").summary["value_lower"].tolist() == pytest.approx([0.9] * 16)


WATCHED = {
    "base.py": LEARNER,
    "lab/__init__.py": "",
    "lab/steps.py": "from lab.deep import VALUE\ndef step(): return VALUE",
    "lab/deep.py": "VALUE = 0.1",
    "late.py": "from later import VALUE",
    "later.py": "VALUE = 0.1",
    "plugin.py": "VALUE = 0.1",
    "plots.py": "VALUE = 0.1",
    "run.py": """
import runpy, time, numpy as np, lab.steps, plots, saddle
from base import Base
RNG, CYCLE = np.random.default_rng(), []
CYCLE.append(CYCLE)
lab.steps.STARTED = time.time()
class Mine(Base):
    eta: float = 0.1
    def share(self):
        import late
        assert RNG.random() < len(CYCLE)
        return lab.steps.step() + late.VALUE + runpy.run_path("plugin.py")["VALUE"]
sweep = saddle.sweep([[1], [0]], pairs=[(Mine, "fixed")], rounds=1, out="out")
print(round(sweep.summary["value_lower"][0], 9))
""",
}


def test_a_sweep_notices_an_edit_to_any_code_that_ran_and_nothing_else(monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def play(folder="project"):
        value = float(run(sys.executable, "run.py", cwd=folder).stdout)
        return value, len(list(Path(folder).glob("out/superseded/*")))

    write({f"project/{name}": text for name, text in WATCHED.items()})
    assert play() == (0.3, 0)
    write({"project/plots.py": "VALUE = 0.2", "project/later.py": "# A remark.\nVALUE = 0.1"})
    Path("project").rename("moved")
    assert play("moved") == (0.3, 0)
    for edits, name in enumerate(("lab/deep.py", "later.py", "plugin.py"), 1):
        write({f"moved/{name}": "VALUE = 0.2"})
        assert play("moved") == (pytest.approx(0.3 + edits / 10), edits)


def test_a_sweep_notices_a_file_that_was_read_wherever_it_lies_and_whatever_its_suffix():
    script = """
import pathlib, warnings
class Mine(Base):
    def share(self):
        warnings.warn("This shows a line of run.py.")
        return sum(float(pathlib.Path(name).read_text()) for name in ("data.txt", "value.py"))
sweep = saddle.sweep([[1], [0]], pairs=[(Mine, "fixed")], rounds=1, out="out")
print(sweep.summary["value_lower"][0])
"""

    def play(files):
        write({f".cache/project/{name}": text for name, text in files.items()})
        value = float(run(sys.executable, "run.py", cwd=".cache/project").stdout)
        return value, len(list(Path(".cache/project/out").glob("superseded/*")))

    assert play({"run.py": LEARNER + script, "data.txt": "0", "value.py": "0"}) == (0, 0)
    assert play({"data.txt": "0.5"}) == (0.5, 1)
    assert play({"value.py": "0.25"}) == (0.75, 2)
    assert play({"run.py": LEARNER + script + "unused = 1"}) == (0.75, 2)


def test_a_module_plays_as_it_was_imported_until_it_is_reloaded():
    script = """
import importlib, pathlib, mine, saddle
def play():
    sweep = saddle.sweep([[1], [0]], pairs=[(mine.Mine, "fixed")], rounds=1, out="out")
    print(sweep.summary["value_lower"][0])
play()
path = pathlib.Path("mine.py")
path.write_text(path.read_text().replace("0.5", "0.75"))
play()
importlib.reload(mine)
play()
"""
    write({"mine.py": LEARNER + "class Mine(Base):\n    def share(self): return 0.5"})
    done = run(sys.executable, "-c", script)
    assert done.stdout.split() == ["0.5", "0.5", "0.75"]


def test_a_generator_in_a_module_that_is_imported_during_play_is_seeded_too():
    mine = "class Mine(Base):\n def share(self):\n  import late\n  return late.RNG.random()"
    write({"mine.py": LEARNER + mine, "late.py": "import numpy\nRNG = numpy.random.default_rng(0)"})
    script = """
import mine, saddle
result = saddle.match([[1, 0], [0, 1]], mine.Mine, mine.Mine, rounds=1, progress=False)
assert result.row.action[0] != result.column.action[0]
"""
    assert run(sys.executable, "-c", script).stderr == ""


@pytest.mark.parametrize(
    "derive",
    [lambda a: -a.T, lambda a: a / 3 + 1, lambda a: pd.DataFrame(a, copy=True), np.ndarray.tolist],
)
def test_a_learner_that_holds_something_like_the_matrix_is_refused(derive):
    matrix = np.array([[4.0, 1, 6], [2, 5, 0]])

    def make(setting, held):
        return Steady(setting)

    with pytest.raises(ValueError, match="refers to the game's matrix or to a copy"):
        saddle.match(pd.DataFrame(matrix), partial(make, held=derive(matrix.copy())), rounds=1)
    saddle.match(matrix, partial(make, held=derive(matrix[:, ::-1].copy())), rounds=1)


def test_a_learner_in_a_module_that_refers_to_the_matrix_is_refused():
    write(
        {"mine.py": LEARNER + "A = [[1], [0]]\nclass Mine(Base):\n def share(self): return A[0][0]"}
    )
    done = run(
        sys.executable, "-c", "import mine, saddle; saddle.match(mine.A, mine.Mine)", status=1
    )
    assert "refers to the game's matrix" in done.stderr


def test_a_learner_sees_the_scripts_arguments_and_a_sweep_notices_them():
    script = """
import sys, saddle, learners
def make(setting): return learners.Steady(setting, [float(sys.argv[1]), 1 - float(sys.argv[1])])
print(saddle.sweep([[1], [0]], pairs=[(make, "fixed")], rounds=1, out="out").summary.value_lower[0])
"""
    write({"script.py": script})
    for share in ("0.25", "0.75"):
        assert run(sys.executable, "script.py", share).stdout.strip() == share


SETTINGS = """
import decimal, sys, warnings, mpmath, numpy as np, mine, saddle
decimal.getcontext().prec, mpmath.mp.prec = int(sys.argv[1]), int(sys.argv[2])
sys.setrecursionlimit(5000)
warnings.simplefilter("error")
np.seterr(over="raise")
pairs = [(each, "fixed") for each in mine.Base.__subclasses__()]
print(*saddle.sweep([[1], [0]], pairs=pairs, rounds=1, out="out").summary.value_lower.round(9))
"""
SENSITIVE = """
import decimal, mpmath, numpy as np
mpmath.mp.prec = 1
def fails(kind, action):
    try: action()
    except kind: return 1
    return 0
def descend(depth): return descend(depth - 1) if depth else 1
class Digits(Base):
    def share(self): return float(decimal.Decimal(7) / 8)
class Bits(Base):
    def share(self): return float(mpmath.mpf(1) / 3)
class Deep(Base):
    def share(self): return descend(3000)
class Warns(Base):
    def share(self): return fails(RuntimeWarning, lambda: np.log(0.0))
class Overflows(Base):
    def share(self): return fails(FloatingPointError, lambda: np.exp(1e3))
"""


def test_a_learner_has_the_callers_settings_and_a_sweep_notices_a_new_precision():
    write({"mine.py": LEARNER + SENSITIVE, "script.py": SETTINGS})
    for digits, bits, shares in ((1, 2, "0.9 0.375"), (28, 53, "0.875 0.333333333")):
        assert run(sys.executable, "script.py", digits, bits).stdout == f"{shares} 1.0 1.0 1.0\n"


@pytest.mark.long
def test_a_jax_array_keeps_its_double_precision():
    script = """
import jax
jax.config.update("jax_enable_x64", True)
SHARE = jax.numpy.array(0.1)
class Mine(Base):
    def share(self): return float(SHARE)
print(saddle.match([[1], [0]], Mine, "fixed", rounds=1).row.action[0])
"""
    assert float(run(sys.executable, "-c", LEARNER + script).stdout) == 0.1


def test_a_global_may_start_with_two_underscores():
    script = """
__share__ = 0.25
class Mine(Base):
    def share(self): return __share__
print(saddle.match([[1], [0]], Mine, "fixed", rounds=1).row.action[0])
"""
    assert float(run(sys.executable, "-c", LEARNER + script).stdout) == 0.25


def test_arrays_that_share_memory_still_do_and_bring_nothing_that_lies_between():
    def make(setting, held):
        held[0][:] = 7
        learner = Steady(setting)
        learner.seen = held[1].tolist(), held[0].base.view(np.float64).tolist()
        return learner

    table = np.arange(9.0).reshape(3, 3)
    result = saddle.match(PENNIES, partial(make, held=[table[::-1, 1], table[1]]), rounds=1)
    assert result.row.learner.seen == ([3, 7, 5], [7, 0, 3, 7, 5, 0, 7])


def test_a_neighbouring_column_of_the_games_array_is_no_secret():
    data = np.array([[3, -1, 0.25], [-2, 1, 0.75]])
    result = saddle.match(data[:, :2], partial(Steady, action=data[:, 2]), rounds=1)
    assert result.row.action.tolist() == [0.25, 0.75]


CONFIG = """
import threading, types
MODEL = types.SimpleNamespace(share=1.0, lock=threading.Lock())
SHARES = (share for share in (0.5, 0.25))
LOG = open("first.log", "a")
"""


@pytest.mark.parametrize(
    ("change", "use", "said"),
    [
        ("MODEL.share = 0.25", "config.MODEL.share", "0.25"),
        ("LOG.flush()", "print(file=config.LOG) or 0.75", "0.75"),
        ("SHARES.send(None)", "next(config.SHARES)", "it uses config.SHARES, which holds"),
        ("LOG = open('second.log', 'a')", "print(file=config.LOG) or 1", "config.LOG cannot be"),
    ],
)
def test_a_modules_value_is_the_callers_or_is_refused(change, use, said):
    mine = f"import config\nclass Mine(Base):\n def share(self): return {use}"
    write({"config.py": CONFIG, "mine.py": LEARNER + mine})
    script = f"import config, mine, saddle; config.{change}\n"
    script += "print(saddle.match([[1], [0]], mine.Mine, 'fixed', rounds=1).row.action[0])"
    done = run(sys.executable, "-c", script, status=None)
    assert said in (done.stdout or done.stderr.splitlines()[-1])


def test_a_method_or_a_base_that_an_edit_has_added_since_the_import_is_not_played():
    old = LEARNER + "class Half(Base):\n def share(self): return 0.5\nclass Mine(Half): pass"
    new = "\nclass Mine(Base):\n def propose(self): return saddle.Plan.hold([1, 0])"
    write({"mine.py": old, "new.txt": old + new})
    script = "import os, mine, saddle; os.replace('new.txt', 'mine.py')\n"
    script += "print(saddle.match([[1], [0]], mine.Mine, 'fixed', rounds=1).row.action[0])"
    assert run(sys.executable, "-c", script).stdout == "0.5\n"


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_learner_may_give_a_function_of_its_script_to_a_pool(method):
    script = f"""
import multiprocessing
def square(x): return x * x
class Mine(Base):
    def share(self):
        with multiprocessing.get_context("{method}").Pool(1) as pool:
            return pool.map(square, [0.5])[0]
if __name__ == "__main__":
    print(saddle.match([[1], [0]], Mine, "fixed", rounds=1).row.action[0])
"""
    write({"run.py": LEARNER + script})
    assert run(sys.executable, "run.py").stdout == "0.25\n"


def test_a_plan_may_be_replaced_with_rounds_that_are_a_float(python_client):
    script = """
import dataclasses, saddle
class Tens(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return dataclasses.replace(saddle.Plan.hold([1, 0]), rounds=1e1)
    def observe(self, tally): print("counted", tally.counts[0])
saddle.main(Tens)
"""
    write({"tens.py": script, "game.csv": "1,0\n0,1"})
    done = run(
        SADDLE, "match", "game.csv", "--rounds", 30, "--row-command", f"{sys.executable} tens.py"
    )
    assert done.stderr.count("counted 10\n") == 3


def test_messages_name_the_cause():
    class Spoils(Steady):
        def propose(self):
            return saddle.Plan.hold([1, 0], 10) if len(self.means) < 3 else self.action()

    for plan in (
        partial(saddle.Plan.hold, [np.nan, 1]),
        partial(saddle.Plan.draw, np.eye(2), [np.nan, 1]),
    ):
        with pytest.raises((saddle.PlayError, ValueError), match="at round 30: "):
            saddle.match(PENNIES, partial(Spoils, action=plan), rounds=100)
    with pytest.raises(TypeError, match="<lambda> returned None"):
        saddle.match(PENNIES, lambda setting: None)
    sweep = saddle.sweep(PENNIES, [partial(Steady, rounds=n) for n in np.arange(1, 3)], rounds=2)
    assert sweep.summary["learner"].tolist() == ["Steady(rounds=1)", "Steady(rounds=2)"]


def test_a_script_may_put_a_path_object_on_its_import_path():
    script = (
        "import pathlib, sys; sys.path.append(pathlib.Path.cwd())"
        + LEARNER
        + """\
    def observe(self, tally): pass
    def share(self): return 0.25
print(saddle.match([[1], [0]], Base, "fixed", rounds=3).mean_payoff)
"""
    )
    write({"script.py": script})
    assert float(run(sys.executable, "script.py").stdout) == 0.25
