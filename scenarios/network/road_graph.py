"""From the roads that a file states to a network: measure, clip, merge, and fold into links."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ..arrays import Floats, Ints
from ..errors import Findings, InputError, counted, listing
from ..geometry import lengths_km, tips
from ..limits import within_limit
from ..readers.networks.roads import Roads
from ..settings import NetworkSettings
from .close_nodes import merge_close, without_loops
from .directions import directed, fold_links, open_links
from .draft import Draft
from .gateways import find_gateways
from .interchanges import join_carriageways, lacks_ramps, with_missing_carriageways
from .junctions import name_ends
from .link_measures import is_on_a_plane, measure
from .mileposts import mileposts_of
from .network import Network
from .outline import cut_to
from .places import centroids_of, places_of


def build_network(
    roads: Roads,
    settings: NetworkSettings,
    preset: str | None,
    area: shapely.Geometry | None,
    findings: Findings,
) -> Network:
    """`preset` is that of the driving-time rule, which says whose speed limit trucks have.

    `area` is that of `network.within`.
    """
    links = open_links(roads.links, roads.name, findings)
    if numbered := bool((links["from"] == "").all()):
        findings.raise_problems()
        links = name_ends(links, settings.join_m, roads.name, findings)
    roads = replace(roads, links=directed(links, settings.two_way, roads.name, findings))
    codes, names = pd.factorize(roads.links[["from", "to"]].to_numpy().ravel())
    within_limit(roads.name, len(names), "nodes")
    links = roads.links.assign(tail=codes[::2], head=codes[1::2])
    lonlat = _coordinates(roads, list(names), findings)
    mileposts = None
    mapped_km = np.full(len(links), np.nan)
    keeper = np.arange(len(names))
    if lonlat is not None:
        shapes = _drawn(links, lonlat)
        if is_on_a_plane(roads, lengths_km(shapes), lonlat, findings):
            lonlat = None
        else:
            mileposts = mileposts_of(
                links.assign(shape=links["shape"].fillna(pd.Series(shapes, links.index)))
            )
            links["shape"] = shapes
            mapped_km = lengths_km(shapes)
    links, units = measure(roads, links, mapped_km, lonlat, settings, findings, preset)
    within_limit(roads.name, links["minutes"].sum() / settings.step_min, "split steps")
    cut_ends = joins = np.zeros(0, dtype=np.int64)
    merged: dict[str, int] = {}
    if lonlat is not None:
        draft = Draft(links, list(names), lonlat, numbered)
        if numbered and (roads.is_of_segments or lacks_ramps(links)):
            draft, joins = join_carriageways(draft)
        draft, cut_ends = _clipped(draft, settings, area, roads.name)
        links = draft.links
        names = np.array(draft.names, dtype=object)
        lonlat = draft.lonlat
        keeper = merge_close(np.unique(links[["tail", "head"]]), lonlat, settings.merge_m, findings)
        merged = draft.merged
    elif settings.bbox or settings.merge_m or area:
        findings.problems.append(
            f"{roads.name}: network.bbox, network.within and network.merge_m need coordinates. "
            "Set network.nodes."
        )
    inner = links[keeper[links["tail"]] == keeper[links["head"]]].dropna(subset="shape")
    links = without_loops(links, keeper, roads.name, findings)
    used, ends = np.unique(links[["tail", "head"]].to_numpy(), return_inverse=True)
    links = fold_links(links.assign(tail=ends[:, 0], head=ends[:, 1]), roads.name, findings)
    number = dict(zip(used.tolist(), range(len(used)), strict=True))
    index = {n: number[k] for n, k in zip(names, keeper.tolist(), strict=True) if k in number}
    index |= {name: index[names[node]] for name, node in merged.items() if names[node] in index}
    ends = links[["tail", "head"]].to_numpy(dtype=np.int64)
    centroids = centroids_of(roads.nodes, roads.links)
    is_centroid = pd.Index(names[used]).isin(centroids)
    network = Network(
        name=roads.name,
        ids=tuple(names[used]),
        places=places_of(roads.nodes, centroids, index, numbered),
        through=~is_centroid | is_centroid.all(),  # with nothing but centroids, they are the roads
        is_gateway=np.zeros(len(used), dtype=bool),
        is_joined=np.isin(used, keeper[joins]),
        lonlat=None if lonlat is None else lonlat[used],
        ends=ends,
        minutes=links[["minutes", "back"]].to_numpy(dtype=float),
        km=links["km"].to_numpy(dtype=float),
        local=links["local"].to_numpy(dtype=bool),
        roads=tuple(links["road"]),
        shapes=None if lonlat is None else _reaching(links["shape"], lonlat[used][ends]),
        step_min=settings.step_min,
        speed_kmh=settings.speed_kmh,
        units=units,
        merged_lines=[
            (line, number[node])
            for line, node in zip(inner["shape"], keeper[inner["tail"]], strict=True)
            if node in number
        ],
        mapped_sites=roads.sites,
        mileposts=mileposts,
    )
    if network.is_joined.any():
        network = _with_both_sides(network, roads, findings)
    is_cut = np.isin(used, keeper[cut_ends])
    return replace(network, is_gateway=find_gateways(network, is_cut, area, settings, findings))


def _with_both_sides(network: Network, roads: Roads, findings: Findings) -> Network:
    """Say how a file with no ramps was joined. A federal one has both sides of every road."""
    places = counted(network.is_joined.sum(), "place")
    findings.note(
        roads.name,
        f"it has no ramps, so its roads are joined at {places}, where they cross, meet or end",
    )
    network, lacking = with_missing_carriageways(network) if roads.is_of_segments else (network, 0)
    if lacking:
        findings.note(
            roads.name,
            f"a carriageway is missing in {counted(lacking, 'place')}, so the other is driven "
            "both ways",
        )
    return network


def _coordinates(roads: Roads, names: list[str], findings: Findings) -> Floats | None:
    """From the nodes, or else from where the lines end."""
    drawn = roads.links[roads.links["shape"].notna()]
    from_lines = pd.DataFrame(
        tips(drawn["shape"]), drawn[["from", "to"]].to_numpy().ravel(), ["lon", "lat"]
    )
    stated = pd.concat([roads.nodes.lonlat.dropna(), from_lines])
    lonlat = stated[~stated.index.duplicated()].reindex(names).to_numpy(dtype=float)
    missing = [
        name for name, lon in zip(names, lonlat[:, 0], strict=True) if name and np.isnan(lon)
    ]
    if len(stated) and missing:
        first = roads.links["place"][roads.links[["from", "to"]].isin(missing).any(axis=1)].iloc[0]
        findings.problems.append(
            f"{first}: {counted(len(missing), 'node')} without coordinates: "
            f"{listing(missing)}. Add them to the nodes, or correct the links that name them."
        )
    return None if np.isnan(lonlat).any() else lonlat


def _drawn(links: pd.DataFrame, lonlat: Floats) -> np.ndarray:
    """Each link's line from its tail to its head: its own, or else a straight one."""
    ends = lonlat[links[["tail", "head"]].to_numpy()]
    lines = np.where(links["shape"].isna(), shapely.linestrings(ends), links["shape"])
    own = tips(lines).reshape(-1, 2, 2)
    backwards = np.abs(own - ends[:, ::-1]).sum(axis=(1, 2)) < np.abs(own - ends).sum(axis=(1, 2))
    return np.where(backwards, shapely.reverse(lines), lines)


def _reaching(lines: pd.Series, ends: Floats) -> np.ndarray:
    """The lines, continued to their nodes where joining or merging has moved those."""
    points, owner = shapely.get_coordinates(lines.to_numpy(), return_index=True)
    links = np.arange(len(lines))
    owner = np.concatenate([links, owner, links])
    order = np.argsort(owner, kind="stable")
    whole = shapely.linestrings(
        np.concatenate([ends[:, 0], points, ends[:, 1]])[order], indices=owner[order]
    )
    return np.where(shapely.length(whole) > 0, shapely.simplify(whole, 0), whole)


def _clipped(
    draft: Draft, settings: NetworkSettings, area: shapely.Geometry | None, name: str
) -> tuple[Draft, Ints]:
    """What lies inside `bbox` and the area, and the nodes at which links were left out."""
    cut_ends = np.zeros(0, dtype=np.int64)
    if settings.bbox is not None:
        ends = draft.links[["tail", "head"]].to_numpy()
        lonlat = draft.lonlat
        is_kept = shapely.intersects_xy(shapely.box(*settings.bbox), lonlat)[ends].all(axis=1)
        if not is_kept.any():
            extent = np.concatenate([lonlat.min(axis=0), lonlat.max(axis=0)]).round(3).tolist()
            raise InputError(
                f"{name}: no link lies inside network.bbox. The network spans {extent}."
            )
        draft = replace(draft, links=draft.links[is_kept])
        cut_ends = ends[~is_kept].ravel()
    if area is not None:
        draft, on_outline = cut_to(draft, area, name)
        cut_ends = np.append(cut_ends, on_outline)
    return draft, cut_ends
