"""Close nodes merged into one, and the loops that are left."""

import numpy as np
import pandas as pd
import scipy

from ..arrays import Floats, Ints
from ..errors import Findings, InputError, counted, listing
from ..geometry import groups_of, projection
from ..limits import within_limit

_WIDE_GROUP, _WIDEST_GROUP = 3, 8  # times merge_m; wider keeps junctions whole, and merges roads


def merge_close(nodes: Ints, lonlat: Floats, merge_m: float, findings: Findings) -> Ints:
    """For each node, the most central node of the group of close nodes that it is in."""
    keeper = np.arange(len(lonlat))
    if not merge_m:
        return keeper
    points = projection(lonlat[nodes])(lonlat[nodes])
    tree = scipy.spatial.KDTree(points)
    within_limit("network.merge_m", tree.count_neighbors(tree, merge_m) / 2, "pairs of close nodes")
    group = groups_of(tree.query_pairs(merge_m, output_type="ndarray"), len(nodes))
    by_group = pd.DataFrame(points).groupby(group)
    across = np.hypot(*(by_group.transform("max") - by_group.transform("min")).to_numpy().T)
    chained = across > _WIDEST_GROUP * merge_m
    for marked, fate in [
        (~chained & (across > _WIDE_GROUP * merge_m), "Each chain became one node"),
        (chained, "They were merged only in groups of that radius"),
    ]:
        if marked.any():
            findings.note(
                "network.merge_m",
                f"it links {counted(marked.sum(), 'node')} into chains "
                f"up to {across[marked].max() / 1000:,.1f} km across. {fate}.",
            )
    for node in np.flatnonzero(chained):
        if chained[node]:
            near = [
                other for other in tree.query_ball_point(points[node], merge_m) if chained[other]
            ]
            group[near] = len(nodes) + node
            chained[near] = False
    centres = pd.DataFrame(points).groupby(group).transform("mean").to_numpy()
    off_centre = pd.Series(np.hypot(*(points - centres).T).round(3))
    keeper[nodes] = nodes[off_centre.groupby(group).transform("idxmin")]
    return keeper


def without_loops(links: pd.DataFrame, keeper: Ints, name: str, findings: Findings) -> pd.DataFrame:
    loops = links["place"][links["tail"] == links["head"]].tolist()
    if loops:
        left_out = f"{counted(len(loops), 'link')} from a node to itself"
        findings.note(name, f"left out {left_out} ({listing(loops, 3)})")
    links = links.assign(tail=keeper[links["tail"]], head=keeper[links["head"]])
    kept = links[links["tail"] != links["head"]]
    if kept.empty:
        raise InputError(f"{name}: no link joins two different nodes. Lower network.merge_m.")
    return kept
