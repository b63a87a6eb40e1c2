"""OpenSpiel's games as Gambit trees, by one walk over them."""

import collections
import itertools
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pyspiel

from saddle_games._progress import Bar

#: As kMaxTreeNodes in server/read/labelled_matrix.h.
MAX_NODES = 4_000_000
# The states of one depth from which the next depth's size is estimated.
_SAMPLE = 1000
# A relative tolerance of a few rounding errors in single precision.
_SINGLE_PRECISION = 1e-6

_CHANCE, _TERMINAL = int(pyspiel.PlayerId.CHANCE), int(pyspiel.PlayerId.TERMINAL)
_SIMULTANEOUS = int(pyspiel.PlayerId.SIMULTANEOUS)
State = Any
# A player's last decision and the move made there; None before its first.
_Sequence = tuple["InformationSet", int] | None


@dataclass(eq=False, slots=True)
class InformationSet:
    player: int
    label: str
    actions: list[int]
    names: list[str]
    parent: _Sequence
    number: int = 0
    #: OpenSpiel's own string for it, if that is not its label and has been asked for.
    key: str | None = None


class _RecallError(ValueError):
    pass


def _quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _moves(state: State) -> list[Any]:
    """Actions, or at a simultaneous node pairs of them."""
    if state.current_player() != _SIMULTANEOUS:
        return list(state.legal_actions())
    # A player with nothing to do there gives OpenSpiel an invalid action.
    options = (state.legal_actions(player) or [pyspiel.INVALID_ACTION] for player in (0, 1))
    return list(itertools.product(*options))


def _after(state: State, move: Any) -> State:
    if not isinstance(move, tuple):
        return state.child(move)
    child = state.clone()
    child.apply_actions(list(move))
    return child


class Tree:
    """Raises ValueError at once for a game of the wrong kind, or one that is clearly too large."""

    def __init__(self, game: pyspiel.Game) -> None:
        self.game = game
        #: For each player, by their labels. The walk fills them.
        self.information_sets: tuple[dict[str, InformationSet], ...] = ({}, {})
        self._type = game.get_type()
        self._is_perfect = (
            self._type.information == pyspiel.GameType.Information.PERFECT_INFORMATION
        )
        #: Whether the labels are histories, and not OpenSpiel's information states.
        self.by_history = not self._type.provides_information_state_string
        self.notes: list[str] = []
        self._first_returns: tuple[float, ...] = ()
        self._wants_keys = False
        self._check_kind()
        self._estimated_nodes = self._estimate_nodes()

    def _refuse(self, cause: str) -> ValueError:
        return ValueError(f"{self.game}: {cause}")

    def _too_large(self) -> ValueError:
        return self._refuse(f"the game is too large: its tree has over {MAX_NODES:,} nodes")

    def _check_kind(self) -> None:
        kind = pyspiel.GameType
        if (players := self.game.num_players()) != 2:
            raise self._refuse(f"the game has {players} players; Saddle plays two-player games")
        if self._type.dynamics == kind.Dynamics.MEAN_FIELD:
            raise self._refuse("a mean-field game has no tree")
        if self._type.chance_mode == kind.ChanceMode.SAMPLED_STOCHASTIC:
            raise self._refuse("the game only samples its chance moves, and does not list them")
        if self.by_history and not self._is_perfect:
            raise self._refuse("the game gives no information states")

    def _estimate_nodes(self) -> float:
        """Depth by depth, from the mean number of moves in a sample of the states."""
        draw = random.Random(0)
        states, width, nodes = [self.game.new_initial_state()], 1.0, 1.0
        while states:
            edges = [(state, move) for state in states for move in _moves(state)]
            width *= len(edges) / len(states)
            if (nodes := nodes + width) > 2 * MAX_NODES:
                raise self._too_large()
            states = [_after(*edge) for edge in draw.sample(edges, min(len(edges), _SAMPLE))]
        return nodes

    def label(self, state: State, player: int) -> str:
        return str(
            state.history_str() if self.by_history else state.information_state_string(player)
        )

    def find_keys(self) -> None:
        """Finds each set's information-state string, where the labels are histories.

        Some games have such strings without declaring them.
        """
        if not self._wants_keys:
            self._wants_keys = True
            with suppress(pyspiel.SpielError):
                collections.deque(self._nodes(), 0)

    def walk(self, progress: bool) -> bytes:
        """The text of an .efg file."""
        try:
            return self._write(progress)
        except _RecallError as error:
            if self.by_history or not self._is_perfect:
                raise self._refuse(str(error)) from None
        self.by_history, self.information_sets = True, ({}, {})
        return self._write(progress)

    def _write(self, progress: bool) -> bytes:
        total = round(self._estimated_nodes)
        bar = Bar("nodes", progress, iterable=self._nodes(), desc="reading the game", total=total)
        nodes = list(itertools.islice(bar, MAX_NODES + 1))
        if len(nodes) > MAX_NODES:
            raise self._too_large()
        # By label, since the order in which they were met would hint at the opponent's moves.
        for own in self.information_sets:
            for number, label in enumerate(sorted(own), 1):
                own[label].number = number
        lines, described = [f'EFG 2 R {_quote(str(self.game))} {{ "0" "1" }}'], set()
        for node in nodes:
            if isinstance(node, InformationSet):
                names = ""
                if node not in described:
                    described.add(node)
                    names = f"{_quote(node.label)} {{ {' '.join(map(_quote, node.names))} }} "
                node = f'p "" {node.player + 1} {node.number} {names}0'
            lines.append(node)
        return "\n".join(lines).encode()

    def _nodes(self) -> Iterator[str | InformationSet]:
        """Depth first. At a simultaneous node player 0 moves, and then player 1, blind."""
        outcomes: dict[tuple[float, ...], str] = {}
        chances = itertools.count(1)
        # A state, the move that is yet to be made in it, and each player's sequence after that.
        stack: list[tuple[State, Any, _Sequence, _Sequence]]
        stack = [(self.game.new_initial_state(), None, None, None)]
        while stack:
            state, move, first, second = stack.pop()
            if isinstance(move, list):  # The first half of a simultaneous move.
                where = self._find_or_add_set(state, 1, second)
                yield where
                stack += [(state, (*move, a), first, (where, a)) for a in reversed(where.actions)]
                continue
            if move is not None:
                state = _after(state, move)
            player = state.current_player()
            if player == _TERMINAL:
                returns = tuple(v if type(v) is int else float(v) for v in state.returns())
                if (line := outcomes.get(returns)) is None:
                    line = outcomes[returns] = f't "" {len(outcomes) + 1}'
                    line += f' "" {{ {self._payoffs(returns)} }}'
                yield line
            elif player == _CHANCE:
                draws = state.chance_outcomes()
                odds = " ".join(f'"" {float(probability)!r}' for _, probability in draws)
                yield f'c "" {next(chances)} "" {{ {odds} }} 0'
                stack += [(state, a, first, second) for a, _ in reversed(draws)]
            elif player == 1:
                yield (where := self._find_or_add_set(state, 1, second))
                stack += [(state, a, first, (where, a)) for a in reversed(where.actions)]
            else:
                yield (where := self._find_or_add_set(state, 0, first))
                half = player == _SIMULTANEOUS
                stack += [
                    (state, [a] if half else a, (where, a), second) for a in reversed(where.actions)
                ]

    def _find_or_add_set(self, state: State, player: int, parent: _Sequence) -> InformationSet:
        label, legal = self.label(state, player), state.legal_actions(player)
        actions = legal or [pyspiel.INVALID_ACTION]
        known = self.information_sets[player].get(label)
        if known is None:
            names = [state.action_to_string(player, action) for action in legal] or ["(wait)"]
            known = InformationSet(player, label, actions, names, parent)
            self.information_sets[player][label] = known
        elif known.parent != parent or known.actions != actions:
            raise _RecallError(
                f"the game has imperfect recall: player {player} comes to the information state "
                f"{label!r} after different moves of its own, or has different moves there"
            )
        if self._wants_keys:
            known.key = state.information_state_string(player)
        return known

    def _payoffs(self, returns: tuple[float, ...]) -> str:
        first = self._first_returns = self._first_returns or returns
        miss, size = abs(sum(returns) - sum(first)), max(map(abs, (*first, *returns)))
        if not miss <= _SINGLE_PRECISION * size:
            raise self._refuse(
                f"the game is not constant-sum: its payoffs add up to {sum(first):.9g} in one "
                f"outcome, and to {sum(returns):.9g} in another"
            )
        if miss <= 1e-12 * size:
            return f"{returns[0]!r} {returns[1]!r}"
        self.notes = [
            "the payoffs have a constant sum only to single precision, so player 0's are used"
        ]
        return f"{returns[0]!r} {sum(first) - returns[0]!r}"
