"""The compact RALMTD: one binary for each possible stay, and no big-M."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

import mip
import numpy as np

from ..scenarios.arrays import Ints, offsets, owners, ranges
from . import milp
from .covering import Need, add_needs
from .cuts import Cut, add_cuts
from .solution import Objective, Rests
from .stays import DONE, START, Stays, find_slots, list_stays


@dataclass(frozen=True)
class Compact:
    """Schedules `trips`, and asks only that the other trips' `needs` are covered.

    With all trips this is the RALMTD, with none the RALM, and in between a lower bound on the
    RALMTD that rises with each trip added.
    """

    objective: Objective
    trips: Ints
    needs: Sequence[Need] = ()
    cuts: Sequence[Cut] = ()

    def __call__(self, model: mip.Model) -> Callable[[], Rests]:
        problem = self.objective.problem
        stays = list_stays(problem, self.trips)
        x, served = self.objective.add_to(model, self.trips)
        z = [
            model.add_var(f"z_{self.trips[trip]}_{site}_{state}", var_type=mip.BINARY)
            for trip, site, state in zip(stays.trip, stays.site, stays.source, strict=True)
        ]
        add_cuts(model, x, self.cuts)
        add_needs(model, x, self.needs, problem.rest.tolist())
        for trip in range(len(self.trips)):
            _follow_one_path(model, stays, trip, z, served[trip])
            _rest_at_open_sites(model, stays, trip, z, x)
        _keep_to_bays(model, stays, z, x)

        def read() -> Rests:
            taken = milp.chosen(z)
            trip = self.trips[stays.trip[taken]]
            return Rests(milp.chosen(x), trip, stays.site[taken], stays.begin[taken])

        return read


def _by_site(stays: Stays, trip: int) -> list[list[int]]:
    own = range(stays.starts[trip], stays.starts[trip + 1])
    return [list(group) for _, group in groupby(own, stays.passing.__getitem__)]


def _follow_one_path(
    model: mip.Model, stays: Stays, trip: int, z: list[mip.Var], served: mip.LinExpr | int
) -> None:
    """A served truck leaves START once, and any other state once, after it has entered it."""
    leaving = defaultdict(list)
    held: dict[int, list[mip.Var]] = defaultdict(list)  # sums to 1 while the truck is in a state
    for group in _by_site(stays, trip):
        for stay in group:
            source, target = stays.source[stay], stays.target[stay]
            if source == START:
                leaving[START].append(z[stay])
            else:
                drives_on = model.add_var(f"pass{z[stay].name[1:]}")
                model.add_constr(mip.xsum(held[source]) == z[stay] + drives_on)
                held[source] = [drives_on]
            if target != DONE:
                held[target].append(z[stay])
    model.add_constr(mip.xsum(leaving[START]) == served)
    for variables in held.values():
        model.add_constr(mip.xsum(variables) == 0)


def _rest_at_open_sites(
    model: mip.Model, stays: Stays, trip: int, z: list[mip.Var], x: list[mip.Var]
) -> None:
    for group in _by_site(stays, trip):
        model.add_constr(mip.xsum(z[stay] for stay in group) <= x[stays.site[group[0]]])


def _keep_to_bays(model: mip.Model, stays: Stays, z: list[mip.Var], x: list[mip.Var]) -> None:
    """One row for each maximal set of overlapping stays that could overfill its site."""
    slots = find_slots(stays.site, stays.begin, stays.release)
    spans, slot = ranges(slots.first, slots.last - slots.first)
    members = owners(spans)[np.argsort(slot, kind="stable")]
    starts = offsets(np.bincount(slot, minlength=len(slots.site)))
    for number, site in enumerate(slots.site.tolist()):
        inside, bays = members[starts[number] : starts[number + 1]], int(stays.problem.bays[site])
        if len(set(stays.trip[inside].tolist())) > bays:
            total = mip.xsum(z[stay] for stay in inside.tolist())
            model.add_constr(total <= bays * x[site], f"bays_{site}_{number}")
