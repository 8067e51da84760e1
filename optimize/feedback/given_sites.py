"""The RALMTD at sites that are given: when each trip should rest."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from ...scenarios import Bools, Floats, Ints, Scenario
from .. import thresholds
from ..checker import verified
from ..paths.timetable import Timetable, wanted_by_the_unserved
from ..plan import Plan
from ..problem.describe import Wanted, describe
from ..problem.objective import Objective
from ..problem.problem import Problem, make_problem
from ..problem.rests import Rests
from ..problem.schedules import DONE, TooManyStays
from ..problem.stays import Stays, count_stays, has_too_many_nights, is_past_listing, stays_at
from ..search.local import compile_moves
from ..search.priced import PricedSearch
from ..solver.deadline import Deadline

# From each stay's trip, its leg and the time stood by its end, to the minutes on the street after
# it, and to those of each trip that makes no stay.
Pricing = Callable[[Ints, Ints, Ints], tuple[Floats, Floats]]

_PATIENCE = 6  # rounds of pushing trips in: a few more served, or quicker days


def schedule_at(
    scenario: Scenario, plan: Plan, pricing: Pricing, cause: str = "other days"
) -> Plan:
    """The plan's sites, with as many trips served as the search can, and then the least parking."""
    problem = make_problem(scenario)
    given = Rests.of(plan, scenario, problem)
    stays = _few_stays(problem, given.bays > 0)
    rests = _scheduled(scenario, problem, stays, given, pricing)
    wanted = wanted_by_the_unserved(problem, rests) if stays is None else stays
    return verified(scenario, describe(scenario, wanted, rests, cause), within_budget=False)


def without_schedule(scenario: Scenario, bays: Ints) -> Plan:
    """These bays, as a step on the way to a plan. Its trips are yet to be scheduled."""
    sites = scenario.sites
    is_open = np.flatnonzero((bays > 0) | sites.existing)
    rests = pd.DataFrame(columns=["trip", "site", "node", "start_min", "end_min"])
    return Plan(
        sites.with_bays(is_open, np.minimum(bays, sites.max_capacity)[is_open]),
        rests.astype({"start_min": float, "end_min": float}),
        pd.DataFrame(columns=["trip", "cause", "detail"]),
    )


def left_to_the_drivers(scenario: Scenario, bays: Ints) -> Plan:
    """These bays as a finished plan, in which no trip has a schedule."""
    problem = make_problem(scenario)
    rests = Rests.none(bays)
    nothing = Wanted(problem, *rests[1:], has_no_path=np.zeros(problem.trips, dtype=bool))
    return verified(scenario, describe(scenario, nothing, rests, "no schedule"))


def rests_at(scenario: Scenario, bays: Ints, pricing: Pricing) -> Rests:
    """The same in the optimiser's numbering, for the many days that need no tables."""
    problem = make_problem(scenario)
    return _scheduled(scenario, problem, _few_stays(problem, bays > 0), Rests.none(bays), pricing)


def can_schedule(scenario: Scenario, bays: Ints, most_stays: float) -> bool:
    """Whether the given trips have any stays at these sites, and not more than so many."""
    if has_too_many_nights(scenario):
        return False
    return 0 < count_stays(make_problem(scenario), bays > 0) <= most_stays


def stops_of(scenario: Scenario, stays: Stays) -> tuple[Ints, Ints, Ints]:
    """What a `Pricing` is asked about."""
    before = (
        stays.problem.buffer[stays.trip] - stays.unspent[stays.states[stays.trip] + stays.source]
    )
    legs = np.flatnonzero(scenario.legs.site >= 0)[stays.passing]
    return stays.trip, legs, before + stays.length + stays.problem.access[stays.site]


def _few_stays(problem: Problem, is_open: Bools) -> Stays | None:
    """The stays at the open sites, unless it would be slow to list them."""
    many = count_stays(problem, is_open) > thresholds.MOST_AT_GIVEN_SITES
    if not (many or is_past_listing(problem, is_open)):
        with suppress(TooManyStays):
            return stays_at(problem, is_open)
    return None


def _scheduled(
    scenario: Scenario, problem: Problem, stays: Stays | None, rests: Rests, pricing: Pricing
) -> Rests:
    if stays is None:
        timetable = Timetable(problem, partial=True)
        timetable.schedule(rests.bays)
        timetable.make_room()
        return timetable.rests()
    if not len(stays):
        return Rests.none(rests.bays)
    compile_moves()
    search = PricedSearch(stays, Objective(problem), scenario.settings.plan.solver)
    search.set_prices(*pricing(*stops_of(scenario, stays)))
    servable = np.bincount(stays.trip, stays.target == DONE, problem.trips) > 0
    search.start(rests, servable)
    search.mend(Deadline(np.inf), _PATIENCE)
    servable[search.short] = False
    search.start(search.rests(), servable)
    search.settle()
    return search.rests()
