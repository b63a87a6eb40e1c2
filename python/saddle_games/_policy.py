"""A match's strategies as a policy of OpenSpiel's."""

import hashlib
from collections.abc import Sequence
from typing import Any

import pyspiel
from open_spiel.python import policy

from saddle_games._openspiel import State, Tree


class Policy(pyspiel.TabularPolicy):  # type: ignore[misc]
    """For OpenSpiel's algorithms in C++ and in Python, on the game or on its turn-based form."""

    def __init__(self, tree: Tree, behaviors: Sequence[Sequence[dict[str, Any]]]) -> None:
        self.game, self.player_ids = tree.game, [0, 1]
        self._tree = tree
        self._tables: list[dict[str, dict[int, float]]] = []
        simultaneous = tree.game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS
        for player, behavior in enumerate(behaviors):
            by_number = {entry["information_set"]: entry["probabilities"] for entry in behavior}
            table = {
                label: dict(zip(where.actions, by_number[where.number], strict=True))
                for label, where in tree.information_sets[player].items()
            }
            if simultaneous:
                table |= {f"Current player: {player}\n{label}": table[label] for label in table}
            self._tables.append(table)
        super().__init__(
            {label: list(odds.items()) for table in self._tables for label, odds in table.items()}
        )

    def action_probabilities(self, state: State, player_id: int | None = None) -> dict[int, float]:
        player = state.current_player() if player_id is None else player_id
        return dict(self._tables[player][self._tree.label(state, player)])

    __call__ = action_probabilities

    def to_tabular(self) -> policy.TabularPolicy:
        return policy.Policy.to_tabular(self)


def find_tree(name: str, digest: str) -> Tree:
    """The game of a stored result, which has OpenSpiel's name for it."""
    if name.partition("(")[0] not in pyspiel.registered_names():
        raise ValueError(f"policy() is for a game from OpenSpiel, and {name!r} is none")
    tree = Tree(pyspiel.load_game(name))
    if hashlib.sha256(tree.walk(progress=False)).hexdigest() != digest:
        raise ValueError(f"OpenSpiel's {name} is not the game that this match was played on")
    return tree
