"""Checks a plan against its scenario.

It shares no code with the models or the search. It follows each truck along its route in plain
minutes, so that a mistake in their arrays cannot hide itself here.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..scenarios import Scenario
from .plan import Plan

_TOLERANCE_MIN = 1e-3


class _Rest(NamedTuple):
    start: float
    end: float
    site: str
    node: str


def check_plan(scenario: Scenario, plan: Plan) -> list[str]:
    """Everything that is wrong with a plan, in words. A valid plan gives an empty list."""
    checker = _Checker(scenario, plan)
    return [*checker.sites(), *checker.trips(), *checker.bays()]


def verified(scenario: Scenario, plan: Plan) -> Plan:
    """The optimiser's own plan, which is never handed on unless it is valid."""
    if faults := check_plan(scenario, plan):
        raise AssertionError(f"restarea made an invalid plan. Please report this: {faults[0]}")
    return plan


class _Checker:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan = scenario, plan
        table = {name: column.tolist() for name, column in scenario.sites.table.items()}
        self.known = {
            site: {name: column[row] for name, column in table.items()}
            for row, site in enumerate(table["site"])
        }
        self.open = dict(zip(plan.sites["site"], plan.sites["capacity"], strict=True))
        self.paper = scenario.settings.plan.timing == "paper"
        self.step = scenario.network.step_min
        self.rests: dict[str, list[_Rest]] = defaultdict(list)
        columns = (plan.rests[c].tolist() for c in ("trip", "start_min", "end_min", "site", "node"))
        for trip, *rest in zip(*columns, strict=True):
            self.rests[trip].append(_Rest(*rest))
        self.on_arc: dict[int, list[tuple[float, str]]] = defaultdict(list)
        self.at_node: dict[int, list[str]] = defaultdict(list)
        sites = scenario.sites
        for site, node, link, share in zip(
            sites.ids, sites.node, sites.link, sites.share, strict=True
        ):
            if node >= 0:
                self.at_node[node].append(site)
            else:
                self.on_arc[2 * link].append((share, site))
                self.on_arc[2 * link + 1].append((1 - share, site))
        self.reached: dict[int, dict[str, float]] = {}

    def sites(self) -> Iterator[str]:
        listed = self.plan.sites
        for site, times in Counter(listed["site"]).items():
            if times > 1:
                yield f'Site "{site}" is listed {times} times.'
        for site, node, bays in zip(
            listed["site"], listed["node"], listed["capacity"], strict=True
        ):
            if site not in self.known:
                yield f'Site "{site}" is not a site of the scenario.'
                continue
            known = self.known[site]
            if node != known["node"]:
                yield f'Site "{site}" is at node "{known["node"]}", not "{node}".'
            if bays > known["capacity"]:
                yield f'Site "{site}" has {bays} bays, but the scenario allows {known["capacity"]}.'
        for name, known in self.known.items():
            if known["existing"] and name not in self.open:
                yield f'Site "{name}" exists, but is not among the open sites.'

    def trips(self) -> Iterator[str]:
        trips, unserved = self.scenario.trips, set(self.plan.unserved["trip"])
        for trip in sorted((set(self.rests) | unserved) - set(trips.ids)):
            yield f'Trip "{trip}" is not a trip of the scenario.'
        columns = trips.route.tolist(), trips.depart_min.tolist(), trips.buffer_min.tolist()
        for trip, route, depart, buffer in zip(trips.ids, *columns, strict=True):
            rests = sorted(self.rests.get(trip, ()))
            for fault in self._follow(route, depart, rests):
                yield f'Trip "{trip}" {fault}.'
            rested = sum(rest.end - rest.start for rest in rests)
            if rested < buffer - _TOLERANCE_MIN and trip not in unserved:
                yield (
                    f'Trip "{trip}" rests {rested:g} min of its buffer of {buffer:g}, '
                    "and is not listed as unserved."
                )

    def bays(self) -> Iterator[str]:
        if self.scenario.settings.plan.model == "ralm":
            return
        changes: dict[str, list[tuple[float, int]]] = defaultdict(list)
        linger = (self.step if self.paper else 0) - 1e-5  # a bay freed at t can be taken at t
        for rests in self.rests.values():
            for rest in rests:
                changes[rest.site] += [(rest.start, 1), (rest.end + linger, -1)]
        for site, bays in self.open.items():
            trucks = 0
            for minute, change in sorted(changes[site]):
                trucks += change
                if trucks > bays:
                    yield (
                        f'Site "{site}" has {bays} bays, but {trucks} trucks at minute {minute:g}.'
                    )
                    break

    def _follow(self, route: int, depart: float, rests: list[_Rest]) -> Iterator[str]:
        if rests and route not in self.reached:
            self.reached[route] = self._drive(route)
        clock = self._whole_steps(depart / self.step) * self.step if self.paper else depart
        driven, seen = 0.0, set()
        for start, end, site, node in rests:
            if site not in self.open or site not in self.known:
                yield f'rests at "{site}", which is not open'
                return
            if site not in self.reached[route]:
                yield f'rests at "{site}", which is not between the ends of its route'
                return
            if site in seen:
                yield f'rests twice at "{site}"'
                return
            seen.add(site)
            known, reached = self.known[site], self.reached[route][site]
            clock += reached - driven
            if reached < driven - _TOLERANCE_MIN:
                yield f'rests at "{site}" after it has passed it'
            elif not abs(start - clock) <= _TOLERANCE_MIN:
                yield f'starts its rest at "{site}" at minute {start:g}, but is there at {clock:g}'
            if not abs(end - start - known["rest_min"]) <= _TOLERANCE_MIN:
                yield (
                    f'rests {end - start:g} min at "{site}", where a rest is {known["rest_min"]:g}'
                )
            if node != known["node"]:
                yield f'rests at node "{node}", but "{site}" is at "{known["node"]}"'
            clock += known["rest_min"] - (self.step if self.paper else 0)
            driven = reached

    def _drive(self, route: int) -> dict[str, float]:
        """The minutes of driving to each site between a route's ends."""
        network, arcs = self.scenario.network, self.scenario.trips.routes[route].tolist()
        reached, driven = {}, 0.0
        for arc in arcs:
            link, back = divmod(arc, 2)
            minutes = float(network.minutes[link, back])
            steps = max(1, self._whole_steps(minutes / self.step))
            for share, site in self.on_arc.get(arc, ()):
                part = (
                    self._whole_steps(share * steps) * self.step if self.paper else share * minutes
                )
                reached[site] = driven + part
            driven += steps * self.step if self.paper else minutes
            if arc != arcs[-1]:
                reached |= dict.fromkeys(self.at_node.get(network.ends[link, 1 - back], ()), driven)
        return reached

    @staticmethod
    def _whole_steps(steps: float) -> int:
        return math.floor(steps + 0.5 + 1e-9)
