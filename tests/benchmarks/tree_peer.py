"""How long a solver that sees the whole game takes to reach a NashConv.

tree_peer.py openspiel|cfr+|dcfr|pcfr+ GAME NASHCONV SECONDS

The first is OpenSpiel's CFR+, and the others are LiteEFG's.

Prints the seconds for loading and for iterating, and the iterations; infinity if it runs out of
time. Writing the game to a file and finding the NashConv are not counted.
"""

import contextlib
import math
import sys
import time
from pathlib import Path

import LiteEFG
import pyspiel
from LiteEFG.baselines import DCFR, PCFR, CFRplus


def openspiel(game):
    solver = pyspiel.CFRPlusSolver(game)
    return solver.evaluate_and_update_policy, lambda: pyspiel.nash_conv(
        game, solver.average_policy()
    )


def liteefg(method, path):
    tree = LiteEFG.FileEnv(path, traverse_type="Enumerate")
    graph = {"cfr+": CFRplus, "dcfr": DCFR, "pcfr+": PCFR}[method].graph()
    tree.set_graph(graph)

    def iterate():
        graph.update_graph(tree)
        if method != "dcfr":
            tree.update_strategy(graph.current_strategy())

    def nash_conv():
        if method == "dcfr":  # It keeps an average of its own.
            return sum(tree.exploitability(graph.current_strategy("average-iterate")))
        kinds = ("linear-avg-iterate", "last-iterate")
        return min(sum(tree.exploitability(graph.current_strategy(), kind)) for kind in kinds)

    return iterate, nash_conv


def write_for_liteefg(game):
    """It keeps its files under the home folder, which the caller has made a new one."""
    LiteEFG.OpenSpielEnv(game)
    return str(max(Path.home().glob("game_instances/*"), key=lambda path: path.stat().st_mtime))


def solve(peer, name, target, limit):
    game = pyspiel.load_game(name)
    path = None if peer == "openspiel" else write_for_liteefg(game)
    start = time.perf_counter()
    iterate, nash_conv = liteefg(peer, path) if path else openspiel(game)
    loading, iterating, iterations = time.perf_counter() - start, 0, 0
    while iterating < limit:
        batch, start = max(10, iterations // 25), time.perf_counter()
        for _ in range(batch):
            iterate()
        iterating, iterations = iterating + time.perf_counter() - start, iterations + batch
        if nash_conv() <= target:
            return loading, iterating, iterations
    return loading, math.inf, iterations


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        figures = solve(sys.argv[1], sys.argv[2], float(sys.argv[3]), float(sys.argv[4]))
    print(*figures)
