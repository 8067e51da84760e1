"""How many trucks are at each place over time, from when each came and went."""

from typing import NamedTuple

import numpy as np

from ...scenarios import Floats, Ints


class Presence(NamedTuple):
    """The first three are by place and span of time."""

    time: Floats  # summed over trucks
    trucks: Ints  # how many were there at any moment of the span
    peak: Ints
    time_above: Floats  # by place: how long it held more than its threshold


def presence(place: Ints, begin: Floats, end: Floats, threshold: Floats, edges: Floats) -> Presence:
    """What lies outside the edges is not counted."""
    begin = begin.clip(edges[0])
    end = end.clip(max=edges[-1])
    if not (inside := begin < end).all():
        place, begin, end = place[inside], begin[inside], end[inside]
    places = len(threshold)
    spans = len(edges) - 1
    if not len(place):
        nobody = np.zeros((places, spans), dtype=np.int64)
        return Presence(nobody * 0.0, nobody, nobody, np.zeros(places))
    width = int(edges[-1] - edges[0]) + 1

    def on_one_line(place: Ints, time: Floats) -> Ints:
        return place * width + (time - edges[0]).astype(np.int64)

    # The lowest bit marks an arrival, so that at one moment those who leave go first.
    coded = np.concatenate([2 * on_one_line(place, end), 2 * on_one_line(place, begin) + 1, [0]])
    coded.sort()
    moment = coded >> 1
    arrives = coded & 1
    level = np.cumsum(2 * arrives - 1) + 1
    lasts = np.diff(moment, append=moment[-1])
    area = np.cumsum(level * lasts) - level * lasts

    marks = on_one_line(np.arange(places)[:, None], edges)
    last = np.searchsorted(moment, marks, side="right") - 1
    time = np.diff(area[last] + level[last] * (marks - moment[last]), axis=1)
    peak = level[last][:, :-1].copy()
    come = np.cumsum(arrives)
    trucks = peak + come[np.searchsorted(moment, marks[:, 1:]) - 1] - come[last[:, :-1]]
    arrivals = np.flatnonzero(arrives)
    where, when = np.divmod(moment[arrivals], width)
    span = np.searchsorted(edges[1:-1] - edges[0], when, side="right")
    np.maximum.at(peak.reshape(-1), where * spans + span, level[arrivals])
    at = moment // width
    above = np.bincount(at, lasts * (level > threshold[at]), places)
    return Presence(time.astype(float), trucks, peak, above.astype(float))


def beyond_the_room(
    place: Ints, begin: Floats, end: Floats, room: Ints
) -> tuple[Ints, Floats, Floats]:
    """As many stays at each moment as a place then holds trucks beyond its room."""
    places = np.tile(place, 2)
    times = np.append(end, begin)
    order = np.lexsort((times, places))  # it is stable, so those who leave go first
    places = places[order]
    times = times[order]
    arrives = order >= len(end)
    level = np.cumsum(2 * arrives - 1)
    is_beyond = level + ~arrives > room[places]
    return places[is_beyond & arrives], times[is_beyond & arrives], times[is_beyond & ~arrives]
