"""The five tracks, each with its feedback, its games and its baselines; and `saddle.suite`."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from saddle import rules
from saddle_games._benchmark import _games as games
from saddle_games._benchmark._games import SuiteGame

#: By name: what makes a game from its name and size, the sizes to report, and those for tuning.
Families = Mapping[str, tuple[Callable[[str, int], SuiteGame], Sequence[int], Sequence[int]]]


def _grid(learner: str, parameter: str, *values: float) -> list[str]:
    return [f"{learner}:{parameter}={value}" for value in values]


GRIDS: dict[str, Sequence[Any]] = {
    "oftrl": _grid("oftrl", "eta", 0.15, 1.5, 15),
    "oftrl-noisy": _grid("oftrl-noisy", "eta", 0.15, 1.5, 15),
    "turns": ["turns"],
    "batched": ["batched"],
    "batched-sampled": ["batched-sampled"],
    "one-point": _grid("one-point", "eta", 0.3, 1, 3),
    "barrier": _grid("barrier", "eta", 5, 50, 500),
    "bravo": _grid("bravo", "eta", 0.3, 1, 3),
    "exp3": _grid("exp3", "eta", 0.1, 0.3, 1, 3),
    "tsallis-inf": _grid("tsallis-inf", "eta", 0.1, 0.3, 1, 3),
    "log-barrier": _grid("log-barrier", "eta", 3, 10, 30, 100),
    "ix-omd": ["ix-omd"],
    "a2l-omwu": _grid("a2l-omwu", "eta", 0.15, 1.5, 15),
    "smoothed-response": _grid("smoothed-response", "tau", 0.03, 0.1, 0.3),
    "optimistic ascent": [partial(rules.OptimisticAscent, eta=eta) for eta in (1e-3, 3e-3, 0.01)],
    "optimistic weights": [partial(rules.OptimisticWeights, eta=eta) for eta in (0.03, 0.1, 0.3)],
    "anchored ascent": [partial(rules.AnchoredAscent, mu=mu) for mu in (0.03, 0.1, 0.3, 1)],
}
#: These were written from other accounts of their papers.
RECONSTRUCTED = ("one-point", "bravo", "log-barrier", "ix-omd", "a2l-omwu", "anchored ascent")


class Track(NamedTuple):
    #: The match options that give every learner the same feedback and the same scoring.
    options: Mapping[str, float | str]
    score: str
    families: Families
    baselines: Sequence[str]
    published: Callable[[], dict[str, SuiteGame]] = games.published_matrices
    unit: str = "round"

    def draw_games(self, for_tuning: bool) -> dict[str, SuiteGame]:
        drawn = {}
        for family, (make, reported, tuning) in self.families.items():
            for index, size in enumerate(sizes := tuning if for_tuning else reported):
                name = f"{family} {size}{'b' * (size in sizes[:index])}{' for tuning' * for_tuning}"
                drawn[name] = make(name, size)
        return drawn


_MATRICES: Families = {
    "uniform": (games.uniform, (3, 5, 5, 10, 10, 30), (3, 3, 10, 10)),
    "symmetric": (games.symmetric, (3, 5, 5, 10, 30), (3, 10)),
}
_BILINEAR: Families = {
    "uniform": (games.uniform, (3, 5, 10), (5, 5)),
    "balls": (games.balls, (3, 3), (3,)),
    "ball and simplex": (games.ball_and_simplex, (5,), (3,)),
    "polytopes": (games.polytopes, (3,), ()),
    "flows": (games.flows, (4,), (4,)),
}
_FUNCTIONS: Families = {
    "boxes": (partial(games.quadratic, kind="box", curvature=0.5), (1, 2, 3, 6), (3,)),
    "balls": (partial(games.quadratic, kind="ball", curvature=0.05), (2, 3, 5), (3,)),
    "Cournot": (partial(games.market, profits=games.cournot), (1, 3), (2,)),
    "Kelly": (partial(games.market, profits=games.kelly), (1, 3), (2,)),
}
_ONE_POINT = ("one-point", "barrier", "bravo")
_DRAWING = ("exp3", "tsallis-inf", "log-barrier", "ix-omd", "a2l-omwu", "smoothed-response")
_RULES = ("optimistic ascent", "optimistic weights", "anchored ascent")
_NOISE, _ROWS = {"noise": "10%"}, {"checkpoints": 100}
_TRACKS = {
    "exact": Track({}, "gap", _BILINEAR, ("oftrl", "turns", "batched", *_ONE_POINT)),
    "noisy": Track(_NOISE, "gap", _BILINEAR, ("oftrl-noisy", "batched", *_ONE_POINT)),
    "sampled": Track(
        {"feedback": "sampled", **_ROWS}, "mean_gap", _MATRICES, ("batched-sampled", *_DRAWING)
    ),
    "gradient": Track({**_NOISE, **_ROWS}, "mean_gap", _MATRICES, _RULES, unit="step"),
    "function": Track(
        _ROWS, "gap", _FUNCTIONS, ("turns", "batched", *_ONE_POINT), games.published_functions
    ),
}


def find_track(name: str) -> Track:
    if name not in list(_TRACKS):
        raise ValueError(f"there is no track {name!r}; there are {', '.join(map(repr, _TRACKS))}")
    return _TRACKS[name]


def suite(track: str) -> dict[str, SuiteGame]:
    """Returns the games by name on which `benchmark` reports in a track.

    Each has a `source`, a `value` that is None unless it is zero-sum, and the suite's `version`.

    Examples:
        >>> game = saddle.suite("sampled")["hard for regret matching"]
        >>> game.source, round(game.value, 6)
        ('Cai et al., arXiv 2311.00676', 0.25)
    """
    own = find_track(track)
    every = own.published() | own.draw_games(for_tuning=False)
    for name, game in every.items():
        game.name = name
    return every
