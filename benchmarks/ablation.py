"""Each search and bound of the first plan, switched off in turn. Name some parts, or none."""

import sys
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple
from unittest.mock import patch

from measure import CELLS, PAPER, case, redrawn, table, timed, warm_up

from restarea.optimize import solve
from restarea.study import run, sweep

SEARCH = "restarea.optimize.search."
METHOD = f"{SEARCH}bound_and_search."


def table_2() -> str:
    scenario = redrawn("kanto-100", 100, 2, PAPER | {"plan.time_limit_s": 4})
    cells = sweep(scenario, CELLS, plan_only=True, workers=1).table
    return f"{cells['sites'].sum()} sites in all, {(cells['status'] == 'optimal').sum()} proven"


def planned(name: str, settings: dict[str, float]) -> str:
    plan = solve(case(name, {"plan.time_limit_s": 10} | settings))
    if plan.unspent_min is not None:
        return f"{plan.unspent_min:.0f} min unspent, bound {plan.unspent_bound_min:.0f}"
    return f"cost {plan.cost:g}, bound {plan.bound or 0:g}"


def fed_back() -> str:
    brief = {"feedback.sensitivity": False, "feedback.curve_points": 0, "feedback.build_steps": 0}
    return f"{run(case('kanto-100', brief), workers=1).headline.final.mean:.2f} hours left"


SIZED = {"sites.bay_cost": 0.1, "sites.max_capacity": 50}
CASES: dict[str, Callable[[], str]] = {
    "Table 2": table_2,
    "Plain": lambda: planned("kanto-1000", {}),
    "15 sites": lambda: planned("kanto-1000", {"plan.max_sites": 15}),
    "Bays chosen": lambda: planned("kanto-10000", SIZED),
    "Feedback": fed_back,
}


class Part(NamedTuple):
    function: str
    nothing: object  # what it returns when it finds nothing
    cases: list[str]


PARTS = {
    "spare-sites": Part(f"{METHOD}BoundAndSearch._with_spare_sites", None, ["Table 2", "Plain"]),
    "cuts": Part(f"{SEARCH}local.find_cuts", [], ["Table 2", "Plain", "Feedback"]),
    "lagrangian": Part("restarea.optimize.models.lagrangian.Lagrangian.ascend", 0, ["15 sites"]),
    "flow-bound": Part(f"{METHOD}least_bays", [], ["Bays chosen"]),
    "peak-tolls": Part(f"{METHOD}level", None, ["Bays chosen"]),
    "jump": Part(f"{SEARCH}priced.PricedSearch._jump", None, ["15 sites", "Feedback"]),
}


def measured(name: str) -> str:
    found, seconds = timed(CASES[name])
    return f"{found}, {seconds:.1f} s"


def rows(parts: list[str]) -> Iterator[list[object]]:
    whole = cache(measured)
    for name in parts:
        part = PARTS[name]
        for own in part.cases:
            with_it = whole(own)
            with patch(part.function, return_value=part.nothing):
                yield [name, own, with_it, measured(own)]


if __name__ == "__main__":
    warm_up()
    table("Without each part", "Part | Case | With it | Without it", rows(sys.argv[1:] or [*PARTS]))
