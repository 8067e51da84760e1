"""The roads from junction to junction, whatever nodes their map has in between.

Zones, candidates, unlisted stops and corridors are all measured along these stretches, so that
none of them depends on where a line happens to break.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..arrays import Bools, Floats, Frozen, Ints, offsets, owners, ranges

_SHORTEST_KM = 1e-4  # a link is at least this long on the axis, so that it has an inside
_TRACE_KM = 1e-6  # marks nearer than this are one place


@dataclass(frozen=True, eq=False)
class Stretches(Frozen):
    """Stretch s is `arcs[starts[s]:starts[s + 1]]`, and each link is in one stretch.

    The stretches are laid end to end on one axis, so that any place on any road is one number of
    kilometres, its mark. `arcs[k]` runs from `marks[k]` to `marks[k + 1]`.
    """

    starts: Ints
    arcs: Ints
    marks: Floats
    ends: Ints  # by stretch: the node at which it begins, and that at which it ends

    @classmethod
    def of(cls, link_ends: Ints, link_km: Floats, is_mid_road: Bools) -> Self:
        """The stretches pass through the nodes that are `is_mid_road`, which have two links."""
        tails = link_ends.ravel()
        walks = _walks(link_ends.ravel(), is_mid_road)
        arcs = np.concatenate(walks)
        starts = offsets([len(walk) for walk in walks])
        marks = np.append(0, np.cumsum(link_km[arcs // 2].clip(_SHORTEST_KM)))
        ends = tails[arcs[starts[:-1]]], tails[arcs[starts[1:] - 1] ^ 1]
        return cls(starts, arcs, marks, np.column_stack(ends))

    def __len__(self) -> int:
        return len(self.ends)

    @cached_property
    def bounds(self) -> Floats:
        """The mark at which each stretch begins, and then the last of all."""
        return self.marks[self.starts]

    @cached_property
    def km(self) -> Floats:
        return np.diff(self.bounds)

    @property
    def first_arcs(self) -> Ints:
        """A stretch's arcs are alike in road, kind and directions, so these stand for them."""
        return self.arcs[self.starts[:-1]]

    @cached_property
    def order(self) -> Ints:
        """By link, its place in `arcs`."""
        return np.argsort(self.arcs // 2)

    def holding(self, arcs: Ints) -> tuple[Ints, Bools]:
        """The stretch that each of these arcs is in, and whether it runs against the axis."""
        at = self.order[arcs // 2]
        return np.searchsorted(self.starts, at, side="right") - 1, arcs != self.arcs[at]

    def equal_parts(self, parts: Ints) -> tuple[Ints, Ints, Floats]:
        """The cuts that give each stretch so many parts: their stretch, number from 1, and mark."""
        starts, number = ranges(np.ones_like(parts), parts - 1)
        stretch = owners(starts)
        return stretch, number, self.bounds[stretch] + self.km[stretch] * number / parts[stretch]

    def parts_of_about(self, km: float) -> Ints:
        """By stretch, the number of equal parts that come nearest to this length."""
        return np.floor(np.round(self.km / km, 6) + 0.5).astype(np.int64).clip(1)

    def mark_of(self, links: Ints, shares: Floats) -> Floats:
        """Of the places that lie `shares` of the way along `links`. Each is inside its link."""
        at = self.order[links]
        low = self.marks[at]
        high = self.marks[at + 1]
        along = np.where(self.arcs[at] % 2, 1 - shares, shares)
        return (low + along * (high - low)).clip(low + _TRACE_KM, high - _TRACE_KM)

    def locate(self, marks: Floats, before: bool = False) -> tuple[Ints, Floats]:
        """For each mark its place in `arcs`, and the share of that arc which lies behind it.

        A mark at a node is on the arc after the node, or if asked on the arc `before` it.
        """
        nudged = marks + (-_TRACE_KM if before else _TRACE_KM)
        at = (np.searchsorted(self.marks, nudged) - 1).clip(0, len(self.arcs) - 1)
        behind = marks - self.marks[at]
        ahead = self.marks[at + 1] - marks
        share = behind / (behind + ahead)
        return at, np.select([behind < _TRACE_KM, ahead < _TRACE_KM], [0, 1], share)

    def on_links(self, marks: Floats) -> tuple[Ints, Floats]:
        """For each mark its link, and the share of the way along that."""
        at, behind = self.locate(marks)
        links, is_backwards = np.divmod(self.arcs[at], 2)
        return links, np.where(is_backwards, 1 - behind, behind)

    def cut(self, marks: Floats) -> "Sections":
        """The stretches cut at these marks, less any that is at a junction or comes twice."""
        marks = np.sort(marks)
        after = np.searchsorted(self.bounds, marks).clip(1, len(self))
        to_junction = np.minimum(marks - self.bounds[after - 1], self.bounds[after] - marks)
        is_apart = np.minimum(to_junction, np.diff(marks, prepend=-1)) > _SHORTEST_KM / 2
        return Sections(self, np.union1d(self.bounds, marks[is_apart]))


@dataclass(frozen=True, eq=False)
class Sections(Frozen):
    """Section c runs from the mark `bounds[c]` to the next, within one stretch.

    Like a link it is driven as two ways: 2c along the axis, and 2c + 1 against it.
    """

    stretches: Stretches
    bounds: Floats

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @cached_property
    def km(self) -> Floats:
        return np.diff(self.bounds)

    @cached_property
    def stretch(self) -> Ints:
        return np.searchsorted(self.stretches.bounds, self.bounds[:-1], side="right") - 1

    def way_at(self, arcs: Ints, shares: Floats) -> Ints:
        """The way on which a truck is when it has driven `shares` of these arcs."""
        stretches = self.stretches
        links = arcs // 2
        marks = stretches.mark_of(links, np.where(arcs % 2, 1 - shares, shares))
        is_against = arcs != stretches.arcs[stretches.order[links]]
        return 2 * (np.searchsorted(self.bounds, marks) - 1) + is_against

    @cached_property
    def arcs_of_ways(self) -> tuple[Ints, Ints, Floats]:
        """The arcs of each way in driving order, as offsets and arcs.

        The third part has for each way the share of its first arc that lies before it, and the
        share of its last arc that lies after it.
        """
        first, behind = self.stretches.locate(self.bounds[:-1])
        last, reached = self.stretches.locate(self.bounds[1:], before=True)
        starts, step = ranges(np.zeros(2 * len(self), np.int64), (last - first + 1).repeat(2))
        section, is_against = np.divmod(owners(starts), 2)
        at = np.where(is_against, last[section] - step, first[section] + step)
        undriven = np.column_stack([behind, 1 - reached, 1 - reached, behind]).reshape(-1, 2)
        return starts, self.stretches.arcs[at] ^ is_against, undriven


def arcs_leaving(tails: Ints, has_two_links: Bools) -> tuple[Ints, Ints]:
    """The two arcs from each of these nodes."""
    leaving = np.flatnonzero(has_two_links[tails])
    one, other = leaving[np.argsort(tails[leaving], kind="stable")].reshape(-1, 2).T
    return one, other


def _walks(tails: Ints, is_mid_road: Bools) -> list[list[int]]:
    """The arcs of each stretch. A ring with no junction begins at its first link."""
    one, other = arcs_leaving(tails, is_mid_road)
    onward = dict(
        zip(np.append(one ^ 1, other ^ 1).tolist(), np.append(other, one).tolist(), strict=True)
    )
    from_junctions = np.flatnonzero(~is_mid_road[tails]).tolist()
    is_walked = [False] * (len(tails) // 2)
    walks = []
    for first in [*from_junctions, *range(0, len(tails), 2)]:
        walk = []
        arc = first
        while arc >= 0 and not is_walked[arc // 2]:
            is_walked[arc // 2] = True
            walk.append(arc)
            arc = onward.get(arc, -1)
        if walk:
            walks.append(walk)
    return walks
