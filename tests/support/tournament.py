"""A folder of six player programs for rock-paper-scissors. One crashes, and one hangs."""

import itertools
from pathlib import Path

import saddle
from harness import python

MATRIX = [[0, -1, 1], [1, 0, -1], [-1, 1, 0]]
STRATEGIES = {
    "rock": [1, 0, 0],
    "paper": [0, 1, 0],
    "scissors": [0, 0, 1],
    "mixed": [0.5, 0.25, 0.25],
}
FAULTS = {"crashes": "os.abort()", "hangs": "time.sleep(600)"}
PROGRAM = """
import os, time, saddle

class Player(saddle.Learner):
    def __init__(self, setting): pass
    def propose(self): return saddle.Plan.hold({strategy}, 10)
    def observe(self, tally): {reaction}

saddle.main(Player)
"""


def write_player(name, strategy, reaction="pass"):
    Path("players").mkdir(exist_ok=True)
    Path(f"players/{name}.py").write_text(PROGRAM.format(strategy=strategy, reaction=reaction))
    return {"command": python(f"players/{name}.py")}


def play_round_robin():
    players = {name: write_player(name, strategy) for name, strategy in STRATEGIES.items()}
    players |= {name: write_player(name, [0, 1, 0], fault) for name, fault in FAULTS.items()}
    pairs = itertools.product(players, repeat=2)
    return saddle.sweep(MATRIX, players, pairs=pairs, rounds=100, timeout=1, join_grace=60, jobs=4)
