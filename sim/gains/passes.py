"""Every place that some trucks pass, whether or not it is open."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...scenarios import ENDLESS, Bools, Floats, Ints, gather, owners
from ..day.day import Day
from ..day.stops import Stops
from ..driver_rules.records import SQUEEZED, Records


@dataclass(frozen=True, eq=False)
class Passes:
    """The truck `trucks[n]` passes `rows[starts[n]:starts[n + 1]]`. The trucks are in order."""

    trucks: Ints
    starts: Ints
    rows: Records
    places: int  # how many there are in all

    @classmethod
    def of(cls, every: Stops, trucks: Ints) -> Self:
        """`every` has the stops of a layout in which all sites are open."""
        starts, rows = gather(every.starts, every.way[trucks])
        return cls(trucks, starts, every.rows.take(rows), len(every.places))

    @cached_property
    def owner(self) -> Ints:
        """By pass, the number of its truck among `trucks`."""
        return owners(self.starts)

    def of_visits(self, visits: Records, values: Ints | Bools) -> Floats:
        """By pass, the value of the truck's visit there, or else 0."""
        kept = (visits["place"] >= 0) & (values != 0)
        known = visits["truck"][kept] * self.places + visits["place"][kept]
        wanted = self.trucks[self.owner] * self.places + self.rows["place"]
        return looked_up(known, values[kept], wanted)

    def had_room(self, day: Day) -> Bools:
        """By pass, whether the truck got a bay there for all the time that it wanted."""
        visits = day.every_visit
        got_it = (visits["stay"] == visits["wanted"]) & (visits["need"] != SQUEEZED)
        return self.of_visits(visits, got_it & (visits["stay"] > 0)) > 0


def looked_up(keys: Ints, values: np.ndarray, wanted: Ints) -> np.ndarray:
    """The value of each wanted key, or 0 if it is not among the keys."""
    order = np.argsort(keys)
    keys = np.append(keys[order], ENDLESS)
    values = np.append(values[order], 0)
    at = np.searchsorted(keys, wanted)
    return values[at] * (keys[at] == wanted)
