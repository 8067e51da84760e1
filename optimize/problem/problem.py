"""A scenario as the optimiser sees it: arrays, with times in ticks and one timing applied."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ...scenarios import (
    ENDLESS,
    NO_ROWS,
    NO_RULE,
    Bools,
    Floats,
    Frozen,
    Ints,
    Rule,
    Scenario,
    SiteRows,
    distinct_rows,
    offsets,
    owners,
    ticks,
)
from ..money import Money
from .limits import FREE, Course


@dataclass(frozen=True, eq=False)
class Problem(Frozen):
    # By site.
    bays: Ints  # the most that it can have
    built: Ints  # those that it has today
    taken: Ints  # by site and hour of the day: bays that other traffic holds
    rest: Ints
    access: Ints
    cost: Floats  # of a work, which is any bays beyond today's
    bay_cost: Floats
    smallest: Ints  # the bays that the smallest work leaves it with
    sized: Bools  # whether the plan chooses its bays. Any other open site has them all
    fixed: Bools  # open in every plan
    # Route r passes the sites `pass_site[passes[r]:passes[r + 1]]`, after driving `pass_at`.
    passes: Ints
    pass_site: Ints
    pass_at: Ints
    drive: Ints
    # By trip.
    route: Ints
    depart: Ints
    # What it has to spend: its buffer and the breaks that its due time allows for, or else the
    # stops that its route forces on it, if those take longer; less its route's `crumb`.
    buffer: Ints
    leeway: Ints  # how far into its window the stops of a trip with breaks may run
    limits: Ints  # in three columns, as `Limits`
    rule: Rule
    period: int  # after which the day repeats, or 0
    # The two timings differ in this alone: a rest of u delays its truck by u − lag and holds its
    # bay for u + lag. It is one step under the paper's timing, and 0 under the clock's.
    lag: int
    rows: SiteRows = NO_ROWS  # the user's own

    @property
    def trips(self) -> int:
        return len(self.route)

    @property
    def pause(self) -> int:
        return self.rule.pause

    @property
    def stretch(self) -> int:
        """The longest drive that may be planned."""
        return self.rule.limit - self.rule.margin

    @cached_property
    def reach(self) -> Ints:
        """How far each trip may drive before its first break or night."""
        return self.limits.min(axis=1)

    @cached_property
    def spends(self) -> Ints:
        """By site, the buffer that a rest there takes."""
        return self.rest + self.access

    @cached_property
    def crumb(self) -> Ints:
        """By route, the time that is too little for a stop at any of its sites."""
        least = np.full(len(self.drive), ENDLESS)
        np.minimum.at(least, owners(self.passes), self.access[self.pass_site])
        return np.where(least < ENDLESS, least, 0)

    def with_buffer(self, buffer: Ints, leeway: Ints | None = None) -> "Problem":
        changed = replace(self, buffer=buffer, leeway=self.leeway if leeway is None else leeway)
        vars(changed)["forced"] = self.forced  # which is slow to find, and stays as it is
        return changed

    def passes_of(self, route: int) -> slice:
        return slice(self.passes[route], self.passes[route + 1])

    def course(self, route: int, stops: Bools | None = None) -> Course:
        """With all its places, or only those at which it `stops`."""
        sites = self.pass_site[self.passes_of(route)]
        usable = [True] * len(sites) if stops is None else stops.tolist()
        at = self.pass_at[self.passes_of(route)].tolist()
        return Course(at, self.access[sites].tolist(), usable, int(self.drive[route]), self.rule)

    @cached_property
    def least(self) -> Ints:
        """The fewest bays that each site has in any plan."""
        if_open = np.where(self.built > 0, self.built, self.smallest)
        return np.where(self.sized, if_open, self.bays) * self.fixed

    def rounded_up(self, bays: Ints, sites: Ints | int | slice = slice(None)) -> Ints:
        """With each work that is too small made as large as it must be."""
        return np.where(bays > self.built[sites], np.maximum(bays, self.smallest[sites]), bays)

    def rounded_down(self, bays: Ints, sites: Ints | int | slice = slice(None)) -> Ints:
        """Without the works that are too small, and with no site below its least."""
        return np.where(bays < self.smallest[sites], self.least[sites], bays)

    @cached_property
    def must_break(self) -> Bools:
        return self.drive[self.route] > self.reach

    @cached_property
    def most_time(self) -> Ints:
        """By trip, the time that all its stops may take."""
        return self.buffer + self.crumb[self.route] + self.leeway

    @cached_property
    def near_a_limit(self) -> Bools:
        """Which trips need a break, or might after the access and the duty of their stops."""
        spare = self.limits - self.drive[self.route, None]
        uses_up = np.array([self.access.any(), self.access.any(), True])
        return (spare - np.outer(self.most_time, uses_up)).min(axis=1) < 0

    @cached_property
    def needy(self) -> Bools:
        """Which trips have to stop."""
        return (self.buffer > 0) | self.must_break

    @cached_property
    def forced(self) -> tuple[Floats, Ints]:
        """By trip, with every site open: the least time for breaks and nights, and those nights."""
        time = np.zeros(self.trips)
        nights = np.zeros(self.trips, dtype=np.int64)
        trips = np.flatnonzero(self.must_break)
        cases, case = distinct_rows(np.column_stack([self.route[trips], self.limits[trips]]))
        course = lru_cache(1)(self.course)
        least = [course(route).least(-1, (a, b, c)) for route, a, b, c in cases.tolist()]
        time[trips], nights[trips] = np.reshape(least, (-1, 2))[case].T
        return time, nights

    @cached_property
    def too_far(self) -> Bools:
        """Which trips meet a gap between sites that is longer than they may drive."""
        return np.isinf(self.forced[0])

    @cached_property
    def on_offer(self) -> Floats:
        """How long each trip could stand, if it stopped at every site."""
        return self.offer_at(slice(None))

    def offer_at(self, passes: Bools | slice) -> Floats:
        """The same, if it stopped only at these of its passes."""
        route = owners(self.passes)[passes]
        sites = self.pass_site[passes]
        rest = self.rest[sites]
        rests, breaks = (
            np.bincount(route, each + self.access[sites], len(self.drive))
            for each in (rest, rest.clip(self.pause))
        )
        shortest = np.full(len(self.drive), ENDLESS)
        np.minimum.at(shortest, route, rest.clip(self.pause))
        nights = self.forced[1] * (self.rule.night - shortest[self.route]).clip(0)
        return np.where(self.must_break, breaks[self.route] + nights, rests[self.route])

    @cached_property
    def spendable(self) -> Ints:
        """The part of each trip's buffer that its route offers room for."""
        return np.minimum(self.buffer, self.on_offer.astype(np.int64))

    @cached_property
    def possible(self) -> Bools:
        """Which trips have to stop, and could be served if every site had a bay for them."""
        return self.needy & ~self.too_far & (self.on_offer >= self.buffer)

    @cached_property
    def money(self) -> Money:
        return Money.of(np.append(self.cost, self.bay_cost))


def make_problem(scenario: Scenario) -> Problem:
    sites, trips, legs, rule = scenario.sites, scenario.trips, scenario.legs, scenario.rule
    settings = scenario.settings.plan
    step = int(ticks(scenario.network.step_min))
    paper, timed = settings.timing == "paper", settings.model == "ralmtd"
    at_site = legs.site >= 0
    driven = legs.steps * step if paper else legs.clock
    depart = ticks(trips.depart_min)
    # The RALM is the RALMTD with room for everyone.
    bays = sites.max_capacity if timed else (sites.max_capacity > 0) * len(trips)
    sized = scenario.sized_sites
    problem = Problem(
        bays=bays,
        built=sites.built if timed else (sites.built > 0) * len(trips),
        taken=sites.taken * timed,
        rest=ticks(sites.rest_min),
        access=sites.access,
        cost=sites.cost,
        bay_cost=sites.bay_cost,
        smallest=np.where(sized, sites.built + sites.min_added_bays, bays),
        sized=sized,
        fixed=sites.forced | (sites.existing & ((sites.built > 0) | ~sized)),
        passes=offsets(at_site)[legs.starts],
        pass_site=legs.site[at_site],
        pass_at=driven[at_site],
        drive=legs.at_ends(driven),
        route=trips.route,
        depart=(2 * depart + step) // (2 * step) * step if paper else depart,
        buffer=scenario.slack,
        leeway=np.zeros_like(scenario.slack),
        limits=(trips.left_at_start(rule).T - rule.margin).clip(0),
        rule=rule,
        period=scenario.period,
        lag=step if paper else 0,
        rows=scenario.site_rows,
    )
    forced = np.where(problem.too_far, 0, problem.forced[0]).astype(np.int64)
    standing = np.maximum(problem.buffer, forced)
    leeway = (scenario.most_standing - standing).clip(0) * problem.must_break
    buffer = (standing - problem.crumb[problem.route]).clip(0)
    if not settings.has_budget:
        # A trip whose route cannot take its whole buffer is unserved, but still gets its breaks.
        buffer = np.where(problem.must_break & (problem.on_offer < buffer), 0, buffer)
    return problem.with_buffer(buffer, leeway)


def make_problem_of_sites(scenario: Scenario) -> Problem:
    """With no trips, for questions about sites and money alone."""
    no_trips = replace(scenario, trips=scenario.trips.chosen(np.zeros(0, np.int64)))
    return make_problem(no_trips.behaving({"plan.model": "ralmtd"}))


def least_problem() -> Problem:
    """One trip that passes one site, which is enough to have the searches compiled."""
    one, none = np.ones(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    taken = np.zeros((1, 24), dtype=np.int64)
    by_site = one, none, taken, one, none, np.ones(1), np.zeros(1), one, one < 0, one < 0
    by_trip = none, none, one, none, np.array([FREE])
    return Problem(*by_site, np.arange(2), none, none, one, *by_trip, NO_RULE, 0, 0)
