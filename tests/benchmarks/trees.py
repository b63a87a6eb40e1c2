"""`turns` on OpenSpiel's games, beside solvers that see the whole game.

trees.py PYTHON [peers] [precise] [growth], where PYTHON has LiteEFG and OpenSpiel.
"""

import math
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pyspiel
from compare import peak_megabytes

import saddle
from harness import SADDLE, TURNS, result, run, trace, words

GOOFSPIEL = "goofspiel(num_cards=5,imp_info=True,points_order=descending)"
GAMES = {
    "Leduc": "leduc_poker",
    "Goofspiel 5": f"turn_based_simultaneous_game(game={GOOFSPIEL})",
    "Battleship": "battleship(board_width=2,board_height=2,ship_sizes=[2],ship_values=[4],"
    "num_shots=3,allow_repeated_shots=False)",
    "Liar's dice": "liars_dice",
}
# A peer is stopped after this long, or after the best one's time if that is more.
PEER_SECONDS = 3


def write(name):
    """The game as a Gambit file, which a match keeps among its inputs."""
    folder = Path(re.sub(r"\W", "", name)[:50])
    if not folder.exists():
        saddle.match(
            pyspiel.load_game(name), "turns", "turns", rounds=1, out=folder, progress=False
        )
    return next(folder.glob("inputs/*.efg"))


def play(name, *options):
    """The seconds from start to exit, and the largest process's megabytes."""
    shutil.rmtree("out", ignore_errors=True)
    return peak_megabytes(words(SADDLE, "match", write(name), *TURNS, "--out", "out", *options))


def nash_conv(name):
    return pyspiel.nash_conv(pyspiel.load_game(name), saddle.load("out").policy())


def peers():
    print("Seconds to a NashConv of 1e-3")
    for title, name in GAMES.items():
        before, megabytes = play(name, "--until-gap", 1e-3)
        times, limit = {}, 600
        for peer in ("dcfr", "pcfr+", "cfr+", "openspiel"):
            script = Path(__file__).with_name("tree_peer.py")
            home = os.environ | {"HOME": str(Path.cwd()), "PYTHONPATH": ""}
            said = run(sys.argv[1], script, peer, name, 1e-3, limit, env=home, timeout=3600).stdout
            loading, iterating, iterations = map(float, said.split())
            times[peer] = loading + iterating
            shown = f"{times[peer]:.3g}" if iterating < math.inf else f"over {limit:.3g}"
            print(f"  {title:<13}{peer:<11}{shown} s, {iterations:.0f} iterations", flush=True)
            limit = max(PEER_SECONDS, min(*times.values(), limit))
        took = sorted([before, *(play(name, "--until-gap", 1e-3)[0] for _ in range(2))])[1]
        ratio, rounds = min(times.values()) / took, result("out")["rounds"]
        print(
            f"  {title:<13}{'turns':<11}{took:.3g} s, {ratio:.1f} times as fast;",
            f"{rounds:.2g} rounds, {megabytes:.0f} MB, NashConv {nash_conv(name):.2g}",
            flush=True,
        )


def precise():
    print("To a gap of 1e-6, or for a minute")
    for title, name in GAMES.items():
        took, _ = play(name, "--until-gap", 1e-6, "--time-limit", 60)
        gap = trace("out")[-1]["gap"]
        print(
            f"  {title:<13}{took:.3g} s, gap {gap:.2g}, NashConv {nash_conv(name):.2g}", flush=True
        )


def growth():
    print("Liar's dice: leaves, milliseconds a step and megabytes; then each as a multiple")
    first = None
    for sides in (4, 5, 6):
        name = f"liars_dice(dice_sides={sides})"
        _, megabytes = play(name, "--time-limit", 5)
        outcome = result("out")
        # In a step each seat gets a reward for its action, and for a probe toward each corner.
        seats = (outcome["row"], outcome["column"])
        paid = sum(1 + len(seat["labels"]) - len(seat["behavior"]) for seat in seats)
        step = 1e3 * outcome["seconds"] * paid / outcome["rounds_paid_singly"]
        figures = (write(name).read_text().count("\nt "), step, megabytes)
        first = first or figures
        ratios = (now / then for now, then in zip(figures, first, strict=True))
        print(f"  {sides} faces", *(f"{figure:10.6g}" for figure in (*figures, *ratios)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peers, precise, growth)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        os.chdir(temporary)
        for part in sys.argv[2:] or parts:
            parts[part]()
