"""The table of a tournament."""

import pandas as pd

from saddle_games._results._tables import have_failed


def tabulate(matches: pd.DataFrame) -> pd.DataFrame:
    """The mean payoff of each row player against each column player. `matches` is a summary."""
    if "mean_payoff" not in matches:
        raise ValueError(
            "this sweep is from a release that did not store mean_payoff; play it again"
        )
    # A player that crashes whenever it loses would otherwise have only its wins averaged.
    pairs = matches.assign(
        payoff=matches["mean_payoff"].where(matches["status"] == "finished"),
        failed=have_failed(matches),
    ).groupby(["row", "column"], sort=False)
    # Both axes list the players in the same order, so that self-play lies on the diagonal.
    players = pd.Index(pd.unique(matches[["row", "column"]].to_numpy().ravel()))
    table = pairs["payoff"].mean().mask(pairs["failed"].any()).unstack()
    return table.reindex(
        index=players[players.isin(table.index)].rename("row"),
        columns=players[players.isin(table.columns)].rename("column"),
    )
