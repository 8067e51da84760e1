"""From the roads that a file states to a network: measure, clip, merge, and fold into links."""

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .arrays import Floats, Ints
from .errors import Findings, InputError, counted, listing
from .geometry import lengths_km, projection
from .network import Network
from .readers.roads import Roads
from .settings import NetworkSettings


def build_network(roads: Roads, settings: NetworkSettings, findings: Findings) -> Network:
    if roads.links.empty:
        raise InputError(f"{roads.name}: it holds no links. A network needs at least one.")
    codes, names = pd.factorize(roads.links[["from", "to"]].to_numpy().ravel())
    links = roads.links.assign(tail=codes[::2], head=codes[1::2])
    lonlat = _coordinates(roads, list(names), settings, findings)
    links = _measure(links, lonlat, settings, findings)
    keeper = np.arange(len(names))
    if lonlat is not None:
        links = _clip(links, lonlat, settings, roads.name)
        keeper = _merge(np.unique(links[["tail", "head"]]), lonlat, settings.merge_m)
    links = _without_loops(links, keeper, roads.name, findings)
    used, ends = np.unique(links[["tail", "head"]].to_numpy(), return_inverse=True)
    links = _fold(links.assign(tail=ends[:, 0], head=ends[:, 1]), findings)
    number = dict(zip(used.tolist(), range(len(used)), strict=True))
    ends = links[["tail", "head"]].to_numpy(dtype=np.int64)
    shapes = None
    if lonlat is not None:
        lonlat = lonlat[used]
        shapes = tuple(
            lonlat[pair]
            if shape is None
            else np.vstack([lonlat[pair[0]], shape[1:-1], lonlat[pair[1]]])
            for pair, shape in zip(ends, links["shape"], strict=True)
        )
    return Network(
        name=roads.name,
        ids=tuple(names[used]),
        index={n: number[k] for n, k in zip(names, keeper.tolist(), strict=True) if k in number},
        lonlat=lonlat,
        ends=ends,
        minutes=links[["minutes", "back"]].to_numpy(dtype=float),
        km=links["km"].to_numpy(dtype=float),
        shapes=shapes,
        step_min=settings.step_min,
    )


def _coordinates(
    roads: Roads, names: list[str], settings: NetworkSettings, findings: Findings
) -> Floats | None:
    stated = roads.nodes[~roads.nodes.index.duplicated()].dropna()
    lonlat = stated.reindex(names).to_numpy(dtype=float)
    missing = [
        name for name, lon in zip(names, lonlat[:, 0], strict=True) if name and np.isnan(lon)
    ]
    if len(stated) and missing:
        findings.problems.append(
            f"{roads.name}: {counted(len(missing), 'node')} without coordinates: "
            f"{listing(missing)}. Add them to the nodes, or correct the links that name them."
        )
    elif missing and (settings.bbox or settings.merge_m):
        findings.problems.append(
            f"{roads.name}: network.bbox and network.merge_m need coordinates. Set network.nodes."
        )
    return None if np.isnan(lonlat).any() else lonlat


def _measure(
    links: pd.DataFrame, lonlat: Floats | None, settings: NetworkSettings, findings: Findings
) -> pd.DataFrame:
    """Fill in each link's length and time."""
    km = links["km"].to_numpy()
    if lonlat is not None:
        straight = lonlat[links[["tail", "head"]].to_numpy()]
        shapes = [a if b is None else b for a, b in zip(straight, links["shape"], strict=True)]
        km = np.where(np.isnan(km), lengths_km(shapes), km)
    kmh = np.where(links["kmh"] > 0, links["kmh"], settings.speed_kmh)
    minutes = np.where(links["minutes"].isna(), 60 * km / kmh, links["minutes"])
    unknown = links["place"][np.isnan(minutes)]
    findings.add(
        (
            f"{place}: the link has no time and no length. Give minutes or length_km."
            for place in unknown
        ),
        len(unknown),
    )
    return links.assign(km=km, minutes=np.nan_to_num(minutes))


def _clip(
    links: pd.DataFrame, lonlat: Floats, settings: NetworkSettings, name: str
) -> pd.DataFrame:
    if settings.bbox is None:
        return links
    inside = shapely.intersects_xy(shapely.box(*settings.bbox), lonlat)
    kept = links[inside[links["tail"]] & inside[links["head"]]]
    if kept.empty:
        extent = np.concatenate([lonlat.min(axis=0), lonlat.max(axis=0)]).round(3).tolist()
        raise InputError(f"{name}: no link lies inside network.bbox. The network spans {extent}.")
    return kept


def _merge(nodes: Ints, lonlat: Floats, merge_m: float) -> Ints:
    """For each node, the most central node of the group of close nodes that it is in."""
    keeper = np.arange(len(lonlat))
    if not merge_m:
        return keeper
    points = projection(lonlat[nodes])(lonlat[nodes])
    close = KDTree(points).query_pairs(merge_m, output_type="ndarray")
    graph = sparse.coo_array((np.ones(len(close)), close.T), shape=(len(nodes),) * 2)
    group = connected_components(graph, directed=False)[1]
    centres = pd.DataFrame(points).groupby(group).transform("mean").to_numpy()
    off_centre = pd.Series(np.hypot(*(points - centres).T).round(3))
    keeper[nodes] = nodes[off_centre.groupby(group).transform("idxmin")]
    return keeper


def _without_loops(
    links: pd.DataFrame, keeper: Ints, name: str, findings: Findings
) -> pd.DataFrame:
    loops = links["place"][links["tail"] == links["head"]].tolist()
    if loops:
        findings.warnings.append(
            f"Left out {counted(len(loops), 'link')} from a node to itself: {listing(loops, 3)}."
        )
    links = links.assign(tail=keeper[links["tail"]], head=keeper[links["head"]])
    kept = links[links["tail"] != links["head"]]
    if kept.empty:
        raise InputError(f"{name}: no link joins two different nodes. Lower network.merge_m.")
    return kept


def _fold(links: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """One row for each pair of nodes, with the fastest time each way as `minutes` and `back`."""
    links = links.reset_index(drop=True)
    reverse = links[links["two_way"]].rename(columns={"tail": "head", "head": "tail"})
    arcs = pd.concat([links, reverse]).sort_values("minutes", kind="stable")
    fastest = arcs.drop_duplicates(["tail", "head"])
    pair = pd.MultiIndex.from_arrays(np.sort(links[["tail", "head"]].to_numpy(), axis=1).T)
    in_use = links.index.isin(fastest.index)
    folded = links[in_use][~pair[in_use].duplicated()]
    time = fastest.set_index(["tail", "head"])["minutes"]
    forth, back = (
        pd.MultiIndex.from_frame(folded[ends]) for ends in (["tail", "head"], ["head", "tail"])
    )
    rival = time.reindex(pd.MultiIndex.from_frame(links[["tail", "head"]])).to_numpy()
    if slower := links["place"][~in_use & (links["minutes"] > rival)].tolist():
        findings.warnings.append(
            f"Left out {counted(len(slower), 'link')} beside a faster one between the same "
            f"nodes: {listing(slower, 3)}."
        )
    return folded.assign(
        minutes=time.reindex(forth).to_numpy(), back=time.reindex(back).fillna(np.inf).to_numpy()
    )
