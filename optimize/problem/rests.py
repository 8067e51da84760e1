"""A plan in the optimiser's own numbering."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import Ints, Scenario, ticks
from ..plan import Plan
from .problem import Problem
from .slots import find_slots


class Rests(NamedTuple):
    """Each site's bays, 0 if it is closed; and each rest's trip, site, beginning and length."""

    bays: Ints
    trip: Ints
    site: Ints
    begin: Ints
    length: Ints

    @classmethod
    def none(cls, bays: Ints) -> "Rests":
        """These sites, with nobody scheduled yet."""
        return cls(bays, *np.zeros((4, 0), dtype=np.int64))

    @classmethod
    def of(cls, plan: Plan, scenario: Scenario, problem: Problem) -> "Rests":
        sites, trips = pd.Index(scenario.sites.ids), pd.Index(scenario.trips.ids)
        bays = scenario.sites.bays_of(plan.sites)
        bays = np.where(problem.sized, bays, problem.bays * (bays > 0))
        trip, site = trips.get_indexer(plan.rests["trip"]), sites.get_indexer(plan.rests["site"])
        begin, end = ticks(plan.rests["start_min"]), ticks(plan.rests["end_min"])
        return cls(bays, trip, site, begin, end - begin)

    def rested(self, problem: Problem) -> Ints:
        """By trip, the ticks that its stops take."""
        spent = self.length + problem.access[self.site]
        return np.bincount(self.trip, spent, problem.trips).astype(np.int64)

    def without_idle_sites(self, problem: Problem) -> "Rests":
        used = np.bincount(self.site, minlength=len(self.bays)) > 0
        return self._replace(bays=np.where(used, self.bays, problem.least))

    def without_idle_bays(self, problem: Problem) -> "Rests":
        bays = self.without_idle_sites(problem).bays
        if problem.sized.any():
            slots = find_slots(problem, self.site, self.begin, self.length)
            bays = np.where(problem.sized, slots.bays_needed(slots.load, problem.least), bays)
        return self._replace(bays=problem.rounded_up(bays))
