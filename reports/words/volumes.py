"""What is said of volumes that were estimated from counts."""

import numpy as np
import pandas as pd

from ...scenarios import GOOD_GEH, CountFit, Network, counted
from ...sim import Corridors


def named_counts(network: Network, fit: CountFit) -> pd.DataFrame:
    """The counts with the `link` and the `corridor` of each, the worst fitted first."""
    counts = fit.links
    corridors = Corridors(network)
    ends = zip(*(counts[end].map(network.index) for end in ("from", "to")), strict=True)
    arcs = np.array([network.arc_between[pair] for pair in ends])
    places = corridors.names["place"].to_numpy()[corridors.at(arcs, np.full(len(arcs), 0.5))]
    named = counts.assign(link=arcs // 2, corridor=places)
    return named.sort_values("geh", ascending=False, kind="stable")


def about_the_fit(fit: CountFit) -> str:
    good = round(fit.geh_share * len(fit.links))
    return (
        f"The volumes were fitted to {counted(len(fit.links), 'count')}, each of one direction of "
        f"a link. The root mean square error is {fit.rmse_share:.0%} of the mean count (%RMSE), "
        f"and GEH is under {GOOD_GEH} for {good:,} of the counts, in an hour with a "
        "tenth of the day's trucks. These are the counts that the volumes were fitted to, so links "
        "with no count will be further off."
    )


def counts_as_given(network: Network, fit: CountFit) -> pd.DataFrame:
    """The user's own rows, the worst fitted first."""
    rows = fit.given
    corridors = Corridors(network)
    on = corridors.at(rows["arc"].to_numpy(), np.full(len(rows), 0.5))
    rows = rows.assign(corridor=corridors.names["place"].to_numpy()[on]).drop(columns="arc")
    rows = rows.assign(model_error=(rows["modelled"] / rows["given"] - 1).where(rows["given"] > 0))
    rows = rows.round({"given": 0, "modelled": 0})
    return rows.sort_values("model_error", key=abs, ascending=False, kind="stable")
