"""What is said of volumes that were estimated from counts."""

import numpy as np
import pandas as pd

from ...scenarios import GOOD_GEH, CountFit, Network, counted
from ...sim import Corridors


def named_counts(network: Network, fit: CountFit) -> pd.DataFrame:
    """The counts with the `link` and the `corridor` of each, the worst fitted first."""
    counts, corridors = fit.links, Corridors(network)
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
