"""The compact RALMTD: one binary for each possible stay, and no big-M."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import mul
from typing import Any

import mip
import numpy as np

from ...scenarios import Ints, offsets, owners, ranges
from .. import thresholds
from ..problem.objective import Objective
from ..problem.rests import Rests
from ..problem.schedules import DONE, START
from ..problem.slots import Slots, find_slots
from ..problem.stays import Stays, list_stays
from ..solver import milp
from .cuts import Cut, add_cuts
from .flow import LeastBays
from .ralm import Need, given_and_needed, spend_buffers_5
from .sites import SiteVariables, add_sites, goal

_Loads = Iterator[tuple[int, mip.LinExpr]]  # the number of a slot, and the trucks in it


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
    least_bays: Sequence[LeastBays] = ()
    # Needs that are met only together, each with the trips that are lost if they are not.
    may_be_unmet: Mapping[tuple[Need, ...], int] = field(default_factory=dict)

    def __call__(self, model: mip.Model) -> milp.Built:
        objective, problem = self.objective, self.objective.problem
        stays = list_stays(problem, self.trips, partial=objective.budget is not None)
        sites = add_sites(model, objective, objective.budget)
        z = [
            model.add_var(f"z_{self.trips[trip]}_{site}_{number}", var_type=mip.BINARY)
            for number, (trip, site) in enumerate(zip(stays.trip, stays.site, strict=True))
        ]
        add_cuts(model, sites.x, self.cuts)
        spend_buffers_5(model, sites.x, self.needs, problem.spends.tolist())
        for weights, least in self.least_bays:
            model.add_constr(mip.xsum(map(mul, weights.tolist(), sites.bays)) >= least)
        losses = [
            trips * _unmet(model, sites.x, needs, problem.spends.tolist())
            for needs, trips in self.may_be_unmet.items()
        ]
        for trip in range(len(self.trips)):
            losses += _follow_one_path(model, objective, stays, trip, self.trips[trip], z)
            _rest_at_open_sites(model, stays, trip, z, sites.x)
        _keep_to_bays(model, stays, z, sites)

        def read() -> Rests:
            taken = milp.chosen(z)
            trip = self.trips[stays.trip[taken]]
            return Rests(
                sites.read(), trip, stays.site[taken], stays.begin[taken], stays.length[taken]
            )

        return milp.Built(goal(objective, sites, losses), read, objective.below)


def _unmet(model: mip.Model, x: list[mip.Var], needs: Sequence[Need], supply: list[int]) -> mip.Var:
    """A binary that is 1 unless the open sites meet all these needs."""
    is_unmet = model.add_var(var_type=mip.BINARY)
    for need in needs:
        if need.amount > 0:
            given, least = given_and_needed(x, need, supply)
            model.add_constr(given + least * is_unmet >= least)
    return is_unmet


def _by_site(stays: Stays, trip: int) -> list[list[int]]:
    own = range(stays.starts[trip], stays.starts[trip + 1])
    return [list(group) for _, group in groupby(own, stays.passing.__getitem__)]


def _follow_one_path(
    model: mip.Model, objective: Objective, stays: Stays, trip: int, number: int, z: list[mip.Var]
) -> list[Any]:
    """A truck leaves START once, and any other state once, after it has entered it.

    `number` is the trip's in the scenario. Returns the losses of the states other than DONE in
    which it may end.
    """
    leaving = []
    held: dict[int, list[mip.Var]] = defaultdict(list)  # sums to 1 while the truck is in a state
    for group in _by_site(stays, trip):
        for stay in group:
            source, target = stays.source[stay], stays.target[stay]
            if source == START:
                leaving.append(z[stay])
            else:
                drives_on = model.add_var(f"pass{z[stay].name[1:]}", ub=1)
                model.add_constr(mip.xsum(held[source]) == z[stay] + drives_on)
                held[source] = [drives_on]
            if target != DONE:
                held[target].append(z[stay])
    own = slice(stays.states[trip], stays.states[trip + 1])
    loss = objective.losses(stays.unspent[own], np.zeros_like(stays.legal[own])).tolist()
    dropped = model.add_var(f"drop_{number}", ub=int(objective.may_drop), var_type=mip.INTEGER)
    model.add_constr(mip.xsum(leaving) + dropped == 1)
    losses = [loss[START] * dropped]
    for state, variables in held.items():
        if objective.budget is not None and stays.legal[own][state]:
            losses.append(loss[state] * mip.xsum(variables))
        else:
            model.add_constr(mip.xsum(variables) == 0)
    return losses


def _rest_at_open_sites(
    model: mip.Model, stays: Stays, trip: int, z: list[mip.Var], x: list[mip.Var]
) -> None:
    for group in _by_site(stays, trip):
        model.add_constr(mip.xsum(z[stay] for stay in group) <= x[stays.site[group[0]]])


def _keep_to_bays(model: mip.Model, stays: Stays, z: list[mip.Var], sites: SiteVariables) -> None:
    """One row for each maximal set of overlapping stays that could overfill its site."""
    problem = stays.problem
    slots = find_slots(problem, stays.site, stays.begin, stays.length)
    surely = np.where(problem.sized, problem.built.clip(1), problem.bays)  # the bays, if it is open
    if (slots.last - slots.first).sum() <= thresholds.MOST_TERMS_OF_SUMS:
        loads = _sums_of_stays(slots, stays, z, (surely[slots.site] - slots.taken).clip(0))
    else:
        loads = _running_balances(model, slots, z)
    for number, total in loads:
        site, taken = int(slots.site[number]), int(slots.taken[number])
        x = sites.x[site]
        room = max(0, int(problem.bays[site]) - taken)
        if problem.sized[site] and taken > surely[site]:
            # Other traffic counts only if a truck comes.
            x = model.add_var(f"used_{site}_{number}", var_type=mip.BINARY)
            model.add_constr(total <= room * x)
        free = sites.bays[site] - taken * x if problem.sized[site] else room * x
        model.add_constr(total <= free, f"bays_{site}_{number}")


def _sums_of_stays(slots: Slots, stays: Stays, z: list[mip.Var], sure_room: Ints) -> _Loads:
    """The trucks in each slot that more trips could use than it surely has room for."""
    spans, slot = ranges(slots.first, slots.last - slots.first)
    slot = slot if slots.twin is None else np.minimum(slot, slots.twin[slot])
    members = owners(spans)[np.argsort(slot, kind="stable")]
    starts = offsets(np.bincount(slot, minlength=len(slots.site)))
    for number, room in enumerate(sure_room.tolist()):
        inside = members[starts[number] : starts[number + 1]]
        if len(set(stays.trip[inside].tolist())) > room:
            yield number, mip.xsum(z[stay] for stay in inside.tolist())


def _running_balances(model: mip.Model, slots: Slots, z: list[mip.Var]) -> _Loads:
    """The trucks in each slot, as those of the slot before plus arrivals less departures.

    A stay then appears in two rows, however many slots it spans.
    """
    changes: list[list[mip.LinExpr]] = [[] for _ in range(len(slots.site) + 1)]
    for stay, first, last in zip(z, slots.first.tolist(), slots.last.tolist(), strict=True):
        changes[first].append(1 * stay)
        changes[last].append(-1 * stay)
    loads = [model.add_var(f"trucks_{site}_{number}") for number, site in enumerate(slots.site)]
    for load, before, change in zip(loads, [0, *loads], changes, strict=False):
        model.add_constr(load == before + mip.xsum(change))
    for number, twin in enumerate(range(len(loads)) if slots.twin is None else slots.twin.tolist()):
        if number <= twin:
            yield number, mip.xsum(loads[own] for own in {number, twin})
