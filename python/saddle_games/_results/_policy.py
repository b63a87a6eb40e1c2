"""A match's strategies as a policy of OpenSpiel's."""

import collections
import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import pyspiel
from open_spiel.python import policy

from saddle_games._games._openspiel import State, Tree
from saddle_games._notes import warn

Odds = dict[int, float]
_TURN_BASED = "turn_based_simultaneous_game"
_SHARED = (
    "both players have the same information-state string and play differently there. OpenSpiel's "
    'C++ algorithms cannot read this from one policy. Give them [result.policy("row"), '
    'result.policy("column")], or the turn-based form of the game'
)
_FORGETFUL = (
    "a player has the same information-state string after different moves and plays differently "
    "there. OpenSpiel's C++ algorithms cannot read this from a policy, but those in Python can"
)


def _other_game(name: str) -> ValueError:
    return ValueError(f"OpenSpiel's {name} is not the game that this match was played on")


def _list_labels(tree: Tree, player: int) -> dict[int, list[str]]:
    """As results have them, in words, since reading a file may change its line ends."""
    sets = tree.information_sets[player].values()
    return {each.number: (each.label or f"set {each.number}").split() for each in sets}


class Policy(pyspiel.TabularPolicy):  # type: ignore[misc]
    """For OpenSpiel's algorithms, on the game or on its turn-based form.

    Those in Python ask about a state and a player. Those in C++ look up an information state's
    string, so a string at which two things are played is left out, and they raise an error there.
    """

    def __init__(self, tree: Tree, behaviors: Mapping[int, Sequence[dict[str, Any]]]) -> None:
        self.game, self.player_ids = tree.game, list(behaviors)
        self._tree = tree
        self._tables: dict[int, dict[str, Odds]] = {player: {} for player in behaviors}
        if tree.by_history:
            tree.find_keys()
        simultaneous = tree.game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS
        by_key: dict[str, tuple[int, Odds]] = {}
        self._unclear: dict[str, str] = {}
        for player, behavior in behaviors.items():
            by_number = {entry["information_set"]: entry["probabilities"] for entry in behavior}
            if _list_labels(tree, player) != {
                entry["information_set"]: entry["label"].split() for entry in behavior
            }:
                raise _other_game(str(tree.game))
            for label, where in tree.information_sets[player].items():
                odds = dict(zip(where.actions, by_number[where.number], strict=True))
                self._tables[player][label] = odds
                own = label if where.key is None else where.key
                for key in (own, f"Current player: {player}\n{own}") if simultaneous else (own,):
                    first, known = by_key.setdefault(key, (player, odds))
                    if known != odds:
                        self._unclear[key] = _FORGETFUL if first == player else _SHARED
        super().__init__(
            {
                key: list(odds.items())
                for key, (_, odds) in by_key.items()
                if key not in self._unclear
            }
        )
        warn(self._unclear.values())

    def action_probabilities(self, state: State, player_id: int | None = None) -> Odds:
        player = state.current_player() if player_id is None else player_id
        if player not in self._tables:
            raise ValueError(f"this is the policy of player {self.player_ids[0]}, not of {player}")
        if state.get_game().get_type().short_name == _TURN_BASED != self.game.get_type().short_name:
            state = self._without_turns(state)
        return dict(self._tables[player][self._tree.label(state, player)])

    __call__ = action_probabilities

    def to_tabular(self) -> policy.TabularPolicy:
        if self._unclear:
            why = next(iter(self._unclear.values()))
            raise ValueError(f"a tabular policy is indexed by information-state strings, and {why}")
        return policy.Policy.to_tabular(self)

    def _without_turns(self, turn_based: State) -> State:
        """The state of the game itself, before any half of a simultaneous move."""
        state, moves = self.game.new_initial_state(), collections.deque(turn_based.history())
        while moves:
            if not state.is_simultaneous_node():
                state.apply_action(moves.popleft())
                continue
            acting = [bool(state.legal_actions(player)) for player in (0, 1)]
            if len(moves) < sum(acting):
                break
            state.apply_actions(
                [moves.popleft() if acts else pyspiel.INVALID_ACTION for acts in acting]
            )
        return state


def find_tree(name: str, digest: str | None) -> Tree:
    """The game of a stored result, which has OpenSpiel's name for it."""
    if name.partition("(")[0] not in pyspiel.registered_names():
        raise ValueError(f"policy() is for a game from OpenSpiel, and {name!r} is none")
    tree = Tree(pyspiel.load_game(name))
    if digest not in (None, hashlib.sha256(tree.walk(progress=False)).hexdigest()):
        raise _other_game(name)
    return tree
