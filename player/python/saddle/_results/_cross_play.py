"""The table of a tournament."""

import pandas as pd

from saddle._notes import show_notes


def tabulate(matches: pd.DataFrame) -> pd.DataFrame:
    """The mean payoff of each row player against each column player. `matches` is a summary."""
    if "mean_payoff" not in matches:
        raise ValueError(
            "this sweep is from a release that did not store mean_payoff; play it again"
        )
    finished = matches["status"] == "finished"
    pairs = matches.assign(
        payoff=matches["mean_payoff"].where(finished), finished=finished
    ).groupby(["row", "column"], sort=False)
    shares = pairs["finished"].mean()
    if partly := [
        f"{row} against {column}" for row, column in shares.index[shares.between(0, 1, "neither")]
    ]:
        others = f" and of {len(partly) - 1} other pairs" * (len(partly) > 1)
        show_notes([f"only some matches of {partly[0]}{others} finished, and only those count"])
    # Both axes list the players in the same order, so that self-play lies on the diagonal.
    players = pd.Index(pd.unique(matches[["row", "column"]].to_numpy().ravel()))
    table = pairs["payoff"].mean().unstack()
    return table.reindex(
        index=players[players.isin(table.index)].rename("row"),
        columns=players[players.isin(table.columns)].rename("column"),
    )
