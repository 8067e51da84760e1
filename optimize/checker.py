"""Checks a plan against its scenario.

It shares no code with the models or the search. It follows each truck along its route in plain
minutes, so that a mistake in their arrays cannot hide itself here.
"""

import math
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ..scenarios import Scenario
from .plan import Plan

_TOLERANCE_MIN = 1e-3  # more passes times that were saved with fewer digits, and hides faults
_FLOAT_NOISE = 3e-14  # of a sum of money
_MOVED = (
    "The plan names candidates that sites.every_km no longer lays, so each stands at the nearest "
    "one ({}), and a replay has no schedule. Run the scenario again for a new plan."
)
_OF_ANOTHER_DRAW = (
    "The schedule was made for other drawn trips, so a replay uses the plan's sites with no "
    "schedule. Run the scenario again for a new one."
)


class _Rest(NamedTuple):
    start: float
    end: float
    site: str
    node: str


class _Arc(NamedTuple):
    minutes: float
    along: list[tuple[float, str]]  # its sites, each with the minutes to it
    at_end: list[str]


class _Route(NamedTuple):
    reached: dict[str, float]  # the minutes of driving to each site that it could use
    end: float
    stops: list[tuple[float, float]]  # the same in order, each with its access
    least_access: float


class _Left(NamedTuple):
    """The minutes that remain of each limit."""

    stretch: float
    day: float
    duty: float

    def after(self, driving: float, standing: float = 0) -> "_Left":
        return _Left(self.stretch - driving, self.day - driving, self.duty - driving - standing)


def check_plan(scenario: Scenario, plan: Plan) -> list[str]:
    """Follow every truck through a plan, and list the rules that it breaks.

    The checker shares no code with the models that make plans.

    Args:
        scenario: What to study, from `load` or `build`.
        plan: A plan for this scenario, from `solve`, `read_plan` or a result.

    Returns:
        A sentence for each fault. A valid plan gives an empty list.
    """
    checker = _Checker(scenario, plan)
    if plan.moved_sites:
        pairs = ", ".join(f"{old} at {new}" for old, new in plan.moved_sites.items())
        return [_MOVED.format(pairs), *checker.sites(), *checker.budget()]
    if plan.of_another_draw:
        return [_OF_ANOTHER_DRAW, *checker.sites(), *checker.budget()]
    return [*checker.rules(), *checker.budget()]


def verified(scenario: Scenario, plan: Plan, within_budget: bool = True) -> Plan:
    """The optimiser's own plan, which is never handed on unless it is valid."""
    checker = _Checker(scenario, plan)
    for fault in chain(checker.rules(), checker.budget() if within_budget else ()):
        raise AssertionError(f"restarea made an invalid plan. Please report this: {fault}")
    if scenario.site_rows.is_broken(scenario.sites.bays_of(plan.sites)):
        raise AssertionError("restarea made a plan that breaks a constraint. Please report this.")
    return plan


class _Checker:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario = scenario
        self.known = scenario.sites
        self.number = {site: number for number, site in enumerate(self.known.ids)}
        self.listed = list(
            zip(*(plan.sites[c].tolist() for c in ("site", "node", "capacity")), strict=True)
        )
        self.open = {site: bays for site, _, bays in self.listed if site in self.number}
        for at, site in enumerate(self.known.ids):
            if self.known.existing[at] and not self.known.is_listed[at]:
                self.open[site] = int(self.known.capacity[at])
        self.unserved = set(plan.unserved["trip"].tolist())
        self.paper = scenario.settings.plan.timing == "paper"
        self.step = scenario.network.step_min
        limit, self.pause, self.margin, day, duty, night = (t / 60_000 for t in scenario.rule[:6])
        self.night, self.fresh = night or math.inf, _Left(limit, day, duty).after(self.margin)
        self.rest_min, self.access_min = (
            self.known.rest_min.tolist(),
            self.known.access_min.tolist(),
        )
        self.forced: dict[tuple[int, float, _Left], float] = {}
        self.rests: dict[str, list[_Rest]] = defaultdict(list)
        columns = (plan.rests[c].tolist() for c in ("trip", "start_min", "end_min", "site", "node"))
        for trip, start, end, site, node in zip(*columns, strict=True):
            self.rests[trip].append(_Rest(start, end, site, node))
        self.on_arc: dict[int, list[tuple[float, str]]] = defaultdict(list)
        self.at_node: dict[int, list[str]] = defaultdict(list)
        all_matter = self.pause or any(self.access_min)  # for how long a trip has to stand
        for at, node, link, share in zip(*self.known.entrances, strict=True):
            site = self.known.ids[at]
            if site not in self.open and not (all_matter and self.known.max_capacity[at]):
                continue
            if node >= 0:
                self.at_node[node].append(site)
            else:
                self.on_arc[2 * link].append((share, site))
                self.on_arc[2 * link + 1].append((1 - share, site))
        self.arcs: dict[int, _Arc] = {}
        self.routes: dict[int, _Route] = {}

    def rules(self) -> Iterator[str]:
        return chain(self.sites(), self.trips(), self.bays())

    def sites(self) -> Iterator[str]:
        known = self.known
        for site, times in Counter(site for site, _, _ in self.listed).items():
            if times > 1:
                yield f'Site "{site}" is listed {times} times.'
        for site, node, bays in self.listed:
            at = self.number.get(site)
            if at is None:
                yield f'Site "{site}" is not a site of the scenario.'
            elif node != known.nodes[at]:
                yield f'Site "{site}" is at node "{known.nodes[at]}", not "{node}".'
            elif bays > known.max_capacity[at]:
                allowed = known.max_capacity[at] or "none, or forbids it"
                yield f'Site "{site}" has {bays} bays, but the scenario allows {allowed}.'
            elif known.existing[at] and bays < known.capacity[at]:
                yield f'Site "{site}" has {bays} bays, but {known.capacity[at]} exist.'
            elif 0 < (added := bays - known.built[at]) < known.min_added_bays[at]:
                fewest = known.min_added_bays[at]
                yield f'Site "{site}" gets {added} more bays, but min_added_bays is {fewest}.'
        for site, exists, forced in zip(
            known.ids, known.existing.tolist(), known.forced.tolist(), strict=True
        ):
            if (exists and site not in self.open) or (forced and not self.open.get(site)):
                yield (
                    f'Site "{site}" {"exists" if exists else "is forced"}, but is not '
                    "among the open sites."
                )

    def budget(self) -> Iterator[str]:
        known = self.known
        settings = self.scenario.settings.plan
        new = 0
        works = 0
        costs: list[float] = []
        for site, bays in self.open.items():
            at = self.number[site]
            added = max(0, bays - known.capacity[at] * known.existing[at])
            is_new = not known.existing[at]
            costs += known.cost[at] * (is_new or added > 0), known.bay_cost[at] * added
            new = new + is_new
            works = works + (added > 0)
        cost = math.fsum(costs)
        budget = settings.budget
        if budget is not None and (
            cost > budget * (1 + _FLOAT_NOISE) or 2**53 > cost >= budget + 1
        ):
            yield f"The plan costs {cost:,.16g}, but plan.budget is {budget:,.16g}."
        if settings.max_sites is not None and new > settings.max_sites:
            yield f"The plan has {new} new sites, but plan.max_sites is {settings.max_sites}."
        if settings.max_works is not None and works > settings.max_works:
            yield f"The plan has {works} works, but plan.max_works is {settings.max_works}."

    def trips(self) -> Iterator[str]:
        trips = self.scenario.trips
        for trip in sorted((set(self.rests) | self.unserved) - set(trips.ids)):
            yield f'Trip "{trip}" is not a trip of the scenario.'
        limits = (trips.left_at_start(self.scenario.rule) / 60_000 - self.margin).clip(0).T
        columns = (
            trips.route,
            trips.depart_min,
            trips.buffer_min,
            self.scenario.slack / 60_000,
            trips.until_window_min + trips.window_min,
            limits,
        )
        for trip, number, depart, buffer, due, until_end, left in zip(
            trips.ids, *(c.tolist() for c in columns), strict=True
        ):
            rests = sorted(self.rests.get(trip, ()))
            if not rests and trip in self.unserved:
                continue
            route = self.routes.get(number) or self.routes.setdefault(number, self._drive(number))
            forced = self._forced(number, -1, 0, _Left(*left))
            allowed = max(due, forced) if forced < math.inf else due
            leeway = max(0, until_end - route.end - allowed)  # 0 if it has no window
            for fault in self._follow(route, depart, _Left(*left), (allowed, leeway), rests):
                yield f'Trip "{trip}" {fault}.'
            rested = sum(rest.end - rest.start + self._access(rest.site) for rest in rests)
            too_little = route.least_access  # for any stop
            if rested < due - too_little - _TOLERANCE_MIN and trip not in self.unserved:
                what = "buffer and breaks" if due > buffer + _TOLERANCE_MIN else "buffer"
                yield (
                    f'Trip "{trip}" rests {rested:g} min of its {what} of {due:g}, and is not '
                    "listed as unserved."
                )

    def bays(self) -> Iterator[str]:
        if self.scenario.settings.plan.model == "ralm":
            return
        changes: dict[str, list[tuple[float, int]]] = defaultdict(list)
        linger = (self.step if self.paper else 0) - 1e-5  # a bay freed at t can be taken at t
        day = self.scenario.period / 60_000
        for rests in self.rests.values():
            for rest in rests:
                start = rest.start % day if day else rest.start
                end = start + rest.end - rest.start + linger
                changes[rest.site] += [(start, 1), (end, -1)]
                if day and end > day:  # and so it holds the bay in the morning
                    changes[rest.site] += [(0, 1), (end - day, -1)]
        for site, bays in self.open.items():
            taken = self.known.taken[self.number[site]].tolist()
            trucks = 0
            last = max(changes[site], default=(0, 0))[0] if any(taken) else 0
            hours = [(60.0 * hour, 0) for hour in range(math.ceil(min(last, 2e7) / 60))]
            for minute, change in sorted(changes[site] + hours):
                trucks = trucks + change
                others = taken[int(minute // 60) % 24]
                if change >= 0 and trucks > max(0, bays - others):
                    beside = f" beside {others} others" if others else ""
                    yield (
                        f'Site "{site}" has {bays} bays, but {trucks} trucks at minute '
                        f"{minute:g}{beside}."
                    )
                    break

    def _follow(
        self,
        route: _Route,
        depart: float,
        limits: _Left,
        times: tuple[float, float],
        rests: list[_Rest],
    ) -> Iterator[str]:
        """`times` has how long its stops may take, until it is due or as the rule forces.

        It also has how far they may run into its window, if it has breaks and no stay is cut.
        """
        clock = self._whole_steps(depart / self.step) * self.step if self.paper else depart
        seen: set[str] = set()
        must_break = route.end > min(limits) + _TOLERANCE_MIN
        allowed = times[0]
        leeway = times[1] * must_break
        driven = 0.0
        left = allowed + leeway
        for number, (start, end, site, node) in enumerate(rests, 1):
            if fault := self._misplaced(site, route, seen):
                yield fault
                return
            at = self.number[site]
            reached = route.reached[site]
            half = self._access(site) / 2
            clock = clock + reached - driven + half
            limits = limits.after(reached - driven + half)
            left -= 2 * half
            if reached < driven - _TOLERANCE_MIN:
                yield f'rests at "{site}" after it has passed it'
            elif not abs(start - clock) <= _TOLERANCE_MIN:
                yield f'starts its rest at "{site}" at minute {start:g}, but is there at {clock:g}'
            if min(limits) < -_TOLERANCE_MIN:
                yield f'drives {-min(limits):g} min past its limit before "{site}"'
            until_due = left - leeway if must_break else math.inf
            length = self._length(at, end - start, until_due, rests[number:])
            if length != self._length(at, end - start, math.inf, []):  # it is cut short
                left = until_due
                leeway = 0
            if not abs(end - start - length) <= _TOLERANCE_MIN:
                yield f'rests {end - start:g} min at "{site}", where a stop is {length:g}'
            if node != self.known.nodes[at]:
                yield f'rests at node "{node}", but "{site}" is at "{self.known.nodes[at]}"'
            # The truck leaves its last stop when its time is up, but never before a break is over.
            needed = route.end - reached + half > min(limits) + _TOLERANCE_MIN
            late = (length if rests[number:] else min(length, self.pause) * needed) - left
            if (must_break or half) and (late > _TOLERANCE_MIN or left < _TOLERANCE_MIN / 100):
                yield f'has no time for its stop at "{site}", and is later than the rule forces'
                return
            limits = self._rested(limits, min(length, max(0, left))).after(half)
            left = left - length
            driven = reached
            clock += length + half - (self.step if self.paper else 0)
        if (over := route.end - driven - min(limits)) > _TOLERANCE_MIN:
            yield f"drives {over:g} min past its limit before its destination"

    def _misplaced(self, site: str, route: _Route, seen: set[str]) -> str:
        if site not in self.open:
            return f'rests at "{site}", which is not open'
        if site not in route.reached:
            return (
                f'rests at "{site}", which is not between the ends of its route, '
                "or on the other side"
            )
        if site in seen:
            return f'rests twice at "{site}"'
        seen.add(site)
        return ""

    def _access(self, site: str) -> float:
        return self.access_min[self.number[site]] if site in self.number else 0

    def _rested(self, limits: _Left, stay: float) -> _Left:
        if stay >= self.night - _TOLERANCE_MIN:
            return self.fresh
        is_break = stay >= self.pause - _TOLERANCE_MIN
        stretch = self.fresh.stretch if is_break else limits.stretch
        return _Left(stretch, limits.day, limits.duty - stay)

    def _length(self, site: int, stated: float, left: float, later: list[_Rest]) -> float:
        """How long a stop is: a rest, a break, a night, or cut short for the breaks that follow."""
        rest = self.rest_min[site]
        stays = [each.end - each.start + _TOLERANCE_MIN for each in later]
        longest = max(rest, self.night if stated >= self.night - _TOLERANCE_MIN else self.pause)
        cut = left - sum(self.night if stay >= self.night else self.pause for stay in stays)
        cut -= sum(self._access(each.site) for each in later)
        if (
            later
            and min(stays) >= self.pause
            and 0 < cut < longest
            and abs(stated - cut) <= _TOLERANCE_MIN
        ):
            return cut
        return longest if stated >= self.pause - _TOLERANCE_MIN else rest

    def _forced(self, number: int, passed: int, here: float, limits: _Left) -> float:
        """The least time for breaks and nights, with every candidate open, after so many sites."""
        route = self.routes[number]
        if route.end - here <= min(limits) + 1e-5:
            return 0
        if (number, passed, limits) not in self.forced:
            times = [math.inf]
            for count in self._worth_a_stop(route, passed, here + min(limits) + 1e-5):
                at, access = route.stops[count]
                there = limits.after(at - here + access / 2)
                for stay in {self.pause, self.night} - {math.inf}:
                    onward = self._rested(there, stay).after(access / 2)
                    times.append(stay + access + self._forced(number, count, at, onward))
            self.forced[number, passed, limits] = min(times)
        return self.forced[number, passed, limits]

    @staticmethod
    def _worth_a_stop(route: _Route, passed: int, furthest: float) -> Iterator[int]:
        """No site is worth a break or night if a later one in reach has no longer an access."""
        quickest = math.inf
        for count in range(bisect(route.stops, (furthest, math.inf)) - 1, passed, -1):
            at, access = route.stops[count]
            if access < quickest and at + access / 2 <= furthest:
                quickest = access
                yield count
            if quickest == route.least_access:
                return

    def _drive(self, route: int) -> _Route:
        arcs = self.scenario.trips.routes[route].tolist()
        reached: dict[str, float] = {}
        # A trip between zones may begin and end part way along its first and last link.
        before, after = self.scenario.trips.routes.undriven[route].tolist()
        driven = -self._part_of(arcs[0], before) if before else 0.0

        def note(site: str, minutes: float, onward: int) -> None:
            if minutes >= 0 and onward in self.known.serves.get(self.number[site], (onward,)):
                reached.setdefault(site, minutes)

        for arc, onward in zip(arcs, [*arcs[1:], None], strict=False):
            minutes, along, at_end = self.arcs.get(arc) or self.arcs.setdefault(arc, self._arc(arc))
            for part, site in along:
                note(site, driven + part, arc)
            driven += minutes
            for site in at_end:
                if onward is not None:
                    note(site, driven, onward)
        if after:
            driven += self._part_of(arcs[-1], 1 - after) - self._part_of(arcs[-1], 1)
            reached = {site: minutes for site, minutes in reached.items() if minutes < driven}
        reached = dict(sorted(reached.items(), key=lambda each: (each[1], each[0])))
        stops = [(minutes, self._access(site)) for site, minutes in reached.items()]
        return _Route(reached, driven, stops, min((access for _, access in stops), default=0))

    def _arc(self, arc: int) -> _Arc:
        along = [(self._part_of(arc, share), site) for share, site in self.on_arc.get(arc, ())]
        at_end = self.at_node.get(self.scenario.network.heads[arc], [])
        return _Arc(self._part_of(arc, 1), along, at_end)

    def _part_of(self, arc: int, share: float) -> float:
        """The minutes that this share of an arc takes."""
        minutes = float(self.scenario.network.minutes[divmod(arc, 2)])
        steps = max(1, self._whole_steps(minutes / self.step))
        return self._whole_steps(share * steps) * self.step if self.paper else share * minutes

    @staticmethod
    def _whole_steps(steps: float) -> int:
        return math.floor(steps + 0.5 + 1e-9)
