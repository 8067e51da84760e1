"""A network while it is being built, whose links can still be cut."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from ..arrays import Floats, Ints

_SAME_DIGITS = 6  # of a degree, for two cuts to be one


@dataclass(frozen=True, eq=False)
class Draft:
    """Each of the `links` has a `tail` and a `head`, its `minutes` and `km`, and a `shape`."""

    links: pd.DataFrame
    names: list[str]  # by node
    lonlat: Floats
    is_numbered: bool  # the file gives its nodes no ids
    merged: dict[str, int] = field(default_factory=dict)  # by id, the node that has taken it in

    def cut(self, rows: Ints, shares: Floats) -> tuple["Draft", Ints]:
        """With a node at `shares` of the way along these rows of the links, and each such node.

        A share is of the line as it is drawn in lon and lat. One of 0 or 1 is the link's own end.
        """
        links = self.links.reset_index(drop=True)
        shares = shares.round(9)
        nodes = np.where(shares < 0.5, *links[["tail", "head"]].to_numpy()[rows].T)
        inner = pd.DataFrame({"row": rows, "share": shares})[(shares > 0) & (shares < 1)]
        if inner.empty:
            return replace(self, links=links), nodes
        ends = np.sort(links[["tail", "head"]].to_numpy()[inner["row"]])
        lines = links["shape"].to_numpy()[inner["row"]]
        points = shapely.get_coordinates(
            shapely.line_interpolate_point(lines, inner["share"].to_numpy(), normalized=True)
        )
        # The two rows of a link that is listed in each direction get the same node.
        places = np.hstack([ends, points.round(_SAME_DIGITS)])
        first, number = np.unique(places, axis=0, return_index=True, return_inverse=True)[1:]
        nodes[inner.index] = len(self.names) + number.ravel()  # NumPy 2.0.0 gives a column
        cuts = (
            inner.assign(node=nodes[inner.index])
            .drop_duplicates(["row", "node"])
            .sort_values("share")
        )
        parts = pd.concat([_parts(links.loc[[row]], own) for row, own in cuts.groupby("row")])
        links = pd.concat([links.drop(index=cuts["row"].unique()), parts]).sort_index(kind="stable")
        names = [*self.names, *self._new_names(inner.iloc[first])]
        lonlat = np.vstack([self.lonlat, points[first]])
        return replace(self, links=links.reset_index(drop=True), names=names, lonlat=lonlat), nodes

    def _new_names(self, cuts: pd.DataFrame) -> list[str]:
        """The next numbers, or else such as "A/B/1" for the first cut of the link from A to B."""
        if self.is_numbered:
            first = max(map(int, self.names)) + 1
            return [str(first + number) for number in range(len(cuts))]
        ends = self.links[["from", "to"]].to_numpy()[cuts["row"]]
        links = pd.Series([f"{tail}/{head}" for tail, head in ends])
        return (links + "/" + (links.groupby(links).cumcount() + 1).astype(str)).tolist()


def _parts(link: pd.DataFrame, cuts: pd.DataFrame) -> pd.DataFrame:
    """One link as the rows between its cuts."""
    whole = link.iloc[0]
    shares = [0, *cuts["share"], 1]
    nodes = [whole["tail"], *cuts["node"], whole["head"]]
    return link.iloc[[0] * (len(cuts) + 1)].assign(
        tail=nodes[:-1],
        head=nodes[1:],
        shape=[substring(whole["shape"], *ends, normalized=True) for ends in pairwise(shares)],
        minutes=whole["minutes"] * np.diff(shares),
        km=whole["km"] * np.diff(shares),
    )
