"""From the rows of a file to links, each with its time in both directions."""

import numpy as np
import pandas as pd
import shapely

from ..arrays import Floats, Ints
from ..errors import Findings, InputError, counted, listing
from ..readers.conventions.directions import BACK, BOTH, CLOSED, FORTH, UNSTATED

# The share of rows with a twin, between which a table could list either links or directions.
_FEW_PAIRED, _MOSTLY_PAIRED = 0.2, 0.5


def open_links(links: pd.DataFrame, name: str, findings: Findings) -> pd.DataFrame:
    closed = links["way"] == CLOSED
    if closed.all():
        raise InputError(f"{name}: it holds no links that trucks may drive. A network needs one.")
    if closed.any():
        places = list(
            dict.fromkeys(place.removeprefix(f"{name}, ") for place in links["place"][closed])
        )
        findings.note(
            name,
            f"left out {counted(closed.sum(), 'link')} closed to trucks ({listing(places, 3)})",
        )
    return links[~closed]


def directed(
    links: pd.DataFrame, two_way: bool | None, name: str, findings: Findings
) -> pd.DataFrame:
    """Links that run from `from` to `to`, and back at the same speed if they are `two_way`."""
    way = links["way"].to_numpy()
    if two_way is not None:
        way = np.where((way == BACK) & (not two_way), BACK, BOTH if two_way else FORTH)
    elif (way == UNSTATED).all() and _lists_each_direction(links, name, findings):
        way = np.full(len(way), FORTH)
    both = (way == BOTH) | (way == UNSTATED)
    own = {c: links[f"back_{c}"].where(links[f"back_{c}"] > 0, links[c]) for c in ("time", "speed")}
    differs = np.any([(own[c] > 0) & (own[c] != links[c]) for c in own], axis=0)
    links = links.assign(two_way=both & ~differs)
    if not (turned := (way == BACK) | (both & differs)).any():
        return links
    back = links.assign(**own)[turned].rename(columns={"from": "to", "to": "from"})
    back["shape"] = shapely.reverse(back["shape"].to_numpy())
    return pd.concat([links[way != BACK], back]).sort_index(kind="stable").reset_index(drop=True)


def _lists_each_direction(links: pd.DataFrame, name: str, findings: Findings) -> bool:
    pairs = list(zip(links["from"], links["to"], strict=True))
    listed = set(pairs)
    paired = np.array([tail != head and (head, tail) in listed for tail, head in pairs])
    if _FEW_PAIRED < paired.mean() <= _MOSTLY_PAIRED:
        findings.ask(
            f"{name}: nothing states directions, and {paired.sum():,} of its {len(paired):,} rows "
            "have a row for the way back.",
            {
                "network.two_way = false": "each row is one direction",
                "network.two_way = true": "each link is two-way",
            },
        )
    if paired.mean() <= _MOSTLY_PAIRED:
        findings.note(name, "nothing states directions, so every link is two-way")
        return False
    findings.note(name, "it has a row for each direction")
    if single := links["place"][~paired].tolist():
        findings.note(name, f"so {counted(len(single), 'link')} are one-way ({listing(single, 3)})")
    return True


def fold_links(links: pd.DataFrame, name: str, findings: Findings) -> pd.DataFrame:
    """One row for each pair of nodes, with the fastest time each way as `minutes` and `back`."""
    links = links.reset_index(drop=True)
    tail, head, minutes = (links[column].to_numpy() for column in ("tail", "head", "minutes"))
    rows = np.append(np.arange(len(links)), np.flatnonzero(links["two_way"]))
    size = max(tail.max(), head.max()) + 1
    forth, back = tail * size + head, head * size + tail
    arcs = np.append(forth, back[rows[len(links) :]])
    best_first = np.lexsort((minutes[rows], links["local"].to_numpy()[rows]))
    distinct, first = np.unique(arcs[best_first], return_index=True)
    fastest = rows[best_first[first]]

    def time_of(wanted: Ints) -> Floats:
        at = np.searchsorted(distinct, wanted).clip(max=len(distinct) - 1)
        return np.where(distinct[at] == wanted, minutes[fastest[at]], np.inf)

    in_use = np.isin(np.arange(len(links)), fastest)
    if slower := links["place"][~in_use & (minutes > time_of(forth))].tolist():
        left_out = f"{counted(len(slower), 'link')} beside a faster one between the same nodes"
        findings.note(name, f"left out {left_out} ({listing(slower, 3)})")
    used = np.flatnonzero(in_use)
    kept = used[np.sort(np.unique(np.minimum(forth, back)[used], return_index=True)[1])]
    return links.iloc[kept].assign(minutes=time_of(forth[kept]), back=time_of(back[kept]))
