"""`saddle.Result`: one match, read from its folder."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from saddle_games._results._match_files import PATH, RECORDS, TRACE, MatchFiles, Table

# pandas and matplotlib take a second to load, so that waits until they are needed.
# ruff: noqa: PLC0415
if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from saddle_games._games._openspiel import Tree

_FORMAT = 1
RAW_HINT = 'rewards="raw" pays the payoff itself'


@dataclass
class Seat:
    """How one player ended the match."""

    player: str
    set: str
    labels: list[str]
    #: The mean action of its last block; None if no round was played.
    action: NDArray[np.float64] | None
    #: For a tree, an entry per information set, as in result.json.
    behavior: list[dict[str, Any]] | None = None
    #: A Python learner as it ended, if it could be pickled. It is not stored.
    learner: Any = None
    #: In words; None if the seat has none.
    cost: str | None = None
    _records: Table | None = field(default=None, compare=False)

    @cached_property
    def records(self) -> "pd.DataFrame":
        """What its learner noted with `setting.record`, a column per name."""
        from saddle_games._results import _tables

        return _tables.read_rows(self._records)

    def __repr__(self) -> str:
        return f"<Seat: {self.player} on a {self.set}, action {self.action}>"


class Result:
    """The outcome of one match, as `match` and `load` return it.

    Every key of result.json is an attribute, and docs/matches.md explains them all. A score is None
    if no round was played, or if the game does not have it. These are the main ones.

    Attributes:
        status: "finished", "forfeit" or "interrupted".
        reason: Why the match ended, as a sentence.
        rounds: The number of rounds that were played.
        evaluations: The number of pairs that a payoff function was asked about, scoring included.
        gap: The duality gap of the actions that were played last, exploration included.
        mean_gap: The duality gap of the final mean actions, which are `row.action` and
            `column.action`.
        average_gap: The duality gap of the time average of all play.
        value_lower: The payoff that `row.action` guarantees.
        value_upper: The largest payoff that `column.action` allows.
        mean_payoff: The row player's mean payoff over all rounds.
        caveat: None, or a warning that the scores may mislead.
        row: The row player's final state. Its `action` is its mean action, and `labels` names the
            coordinates. `behavior` has a tree's probabilities at each information set, `records` is
            a DataFrame of what the learner recorded, and `learner` is the learner object itself.
        column: The same for the column player.
    """

    status: str
    ending: str
    reason: str
    forfeited_by: str | None
    game: str
    game_digest: str
    seed: int
    rounds: int
    rounds_paid_singly: int
    gap: float | None
    mean_gap: float | None
    value_lower: float | None
    value_upper: float | None
    slope: float | None
    payoff_shift: float
    payoff_scale: float
    options: dict[str, Any]
    command: str
    seconds: float
    row: Seat
    column: Seat
    # Results of earlier versions may lack these.
    steps: int | None = None
    evaluations: int | None = None
    defaults: Sequence[str] = ()
    papers_rate_applies: bool = False
    payoff: str = "matrix"
    mean_payoff: float | None = None
    column_mean_payoff: float | None = None
    caveat: str | None = None
    diverged: bool = False
    replicas: int = 1
    slope_of: str = "gap"
    average_gap: float | None = None
    typical_gap: float | None = None
    row_regret: float | None = None
    column_regret: float | None = None

    def __init__(self, folder: Path, tree: "Tree | None" = None) -> None:
        self._files = MatchFiles(folder)
        keys = dict(self._files.result)
        try:
            if keys["format"] != _FORMAT:
                raise ValueError(
                    f"it has format {keys['format']}, and this version reads {_FORMAT}"
                )
            for seat in ("row", "column"):
                own = keys[seat]
                action = None if own["action"] is None else np.array(own["action"], np.float64)
                keys[seat] = Seat(
                    own["player"],
                    own["set"],
                    own["labels"],
                    action,
                    own.get("behavior"),
                    cost=own.get("cost"),
                )
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{folder / 'result.json'}: not a Saddle result: {error!r}") from None
        vars(self).update(keys)
        #: The folder of the result files, which include report.html.
        self.folder = folder
        self._tree = tree
        self._files.keep_in_memory()  # The folder may be a temporary one.
        for seat, name in RECORDS.items():
            keys[seat]._records = self._files.table(name)

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """The scores over time, with up to 100 rows for each factor of ten in the rounds."""
        from saddle_games._results import _tables

        return _tables.read_rows(self._files.table(TRACE))

    @cached_property
    def path(self) -> "pd.DataFrame":
        """Both players' mean actions over time, in the columns `row_0`, …, and `column_0`, …."""
        from saddle_games._results import _tables

        return _tables.read_rows(self._files.table(PATH))

    def plot(
        self,
        score: str | Sequence[str] | None = None,
        *,
        rounds: tuple[float | None, float | None] = (None, None),
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draws scores against rounds, or against steps if the match counts those.

        Args:
            score: One or more columns of `trace`, or names of records, which have a curve for each
                seat. By default the gaps of the last iterate and of the time average.
            rounds: The first and last round or step to show.
            ax: Where to draw; by default a new figure.
        """
        from saddle_games._results import _curves, _plot

        usual = [name for name in (self.slope_of, "average_gap") if name in self.trace]
        played = [_curves.Match("", self.game, "", self._files)] if self.rounds else []
        curves = _curves.gather(played, _curves.listed(score or usual)) if played else []
        return _plot.draw({self.game: curves}, _plot.Options(rounds), ax)[0]  # type: ignore[no-any-return]

    def policy(self, seat: Literal["row", "column"] | None = None) -> Any:
        """Returns the final strategies of both seats, or of one, as a policy of OpenSpiel."""
        if seat not in (None, "row", "column"):
            raise ValueError(f'seat is {seat!r}, but should be "row" or "column"')
        if self.row.behavior is None or self.column.behavior is None:
            raise ValueError("policy() needs a game from OpenSpiel, and at least one round played")
        from saddle_games._results import _policy

        # A file with costs has a digest of its own.
        digest = None if self.row.cost or self.column.cost else self.game_digest
        self._tree = self._tree or _policy.find_tree(self.game, digest)
        seats = enumerate((("row", self.row.behavior), ("column", self.column.behavior)))
        return _policy.Policy(
            self._tree, {i: own for i, (name, own) in seats if seat in (None, name)}
        )

    def __repr__(self) -> str:
        lines = [
            f"{self.game}: {self.row.player} against {self.column.player}",
            f"  status       {self.status}: {self.reason}",
            f"  rounds       {self.rounds:.6g} ({self.rounds_paid_singly:.6g} simulated one by one)"
            if self.steps is None
            else f"  steps        {self.steps}",
        ]
        if self.evaluations is not None:
            lines.append(f"  evaluations  {self.evaluations}")
        if self.value_lower is not None:
            lines.append(f"  value        {self.value_lower:.6g} to {self.value_upper:.6g}")
        elif self.column_mean_payoff is not None:
            both = f"{self.mean_payoff:.6g} for row, {self.column_mean_payoff:.6g} for column"
            lines.append(f"  mean payoffs {both}")
        for name in dict.fromkeys((self.slope_of, "gap", "mean_gap", "average_gap", "slope")):
            if (value := getattr(self, name)) is not None:
                lines.append(f"  {name:<13}{value:.3g}")
        for name, seat in (("row", self.row), ("column", self.column)):
            lines += [f"  {name + ' cost':<13}{seat.cost}"] if seat.cost else []
        if (self.payoff_shift, self.payoff_scale) != (0, 1):
            shift = f"{'+' if self.payoff_shift < 0 else '-'} {abs(self.payoff_shift):.6g}"
            lines.append(f"  rewards      (payoff {shift}) / {self.payoff_scale:.6g}; {RAW_HINT}")
        lines += [f"  {'' if i else 'defaults':<13}{text}" for i, text in enumerate(self.defaults)]
        return "\n".join(lines + ([f"  note         {self.caveat}"] if self.caveat else []))

    def _repr_html_(self) -> str:
        from saddle_games._results import _plot

        has_curves = self.gap is not None and self.steps != 0
        return _plot.to_html(repr(self), [self.plot] if has_curves else [])
