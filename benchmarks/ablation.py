"""Each search and bound of the first plan, switched off in turn. One that changes nothing can go."""

import sys
from collections.abc import Iterator
from unittest.mock import patch

from measure import case, redrawn, table, timed, warm_up

from restarea.optimize import solve

LIMIT = {"plan.time_limit_s": 5}
SIZED = {"sites.bay_cost": 0.1, "sites.max_capacity": 50}
TABLE_2 = {"plan.timing": "paper", "sites.rest_min": 6, "sites.capacity": 3}
CASES = {
    "100 trips, 3 bays": lambda: case("kanto-100", TABLE_2 | LIMIT),
    "other trips, 4 bays": lambda: redrawn(
        "kanto-100", 100, 2, TABLE_2 | LIMIT | {"sites.capacity": 4}
    ),
    "1,000 trips, 2 bays": lambda: case("kanto-1000", LIMIT | {"sites.capacity": 2}),
    "1,000 trips, 15 sites": lambda: case("kanto-1000", LIMIT | {"plan.max_sites": 15}),
    "100 trips, 30 sites": lambda: case("kanto-100", LIMIT | {"plan.max_sites": 30}),
    "10,000 trips, bays chosen": lambda: case("kanto-10000", LIMIT | SIZED),
}
SEARCH = "restarea.optimize.search."
METHOD = f"{SEARCH}bound_and_search."
# By part: the function that does it, and what that returns when it finds nothing.
PARTS = {
    "Cuts": (f"{SEARCH}local.find_cuts", []),
    "Spare sites": (f"{METHOD}BoundAndSearch._with_spare_sites", None),
    "Lagrangian bound": ("restarea.optimize.models.lagrangian.Lagrangian.ascend", 0),
    "Flow bound": (f"{METHOD}least_bays", []),
    "Bays for spans": (f"{METHOD}bays_for_spans", 0),
    "Tolls on peaks": (f"{METHOD}level", None),
    "Jump to the MIP's sites": (f"{SEARCH}priced.PricedSearch._jump", None),
    "Ample budget": ("restarea.optimize.planner.spend_less_if_ample", None),
}
# The cases on which each part is tried.
TRIED_ON = {
    "Cuts": [0, 1],
    "Spare sites": [0, 1],
    "Lagrangian bound": [2, 3],
    "Flow bound": [5],
    "Bays for spans": [2, 5],
    "Tolls on peaks": [5],
    "Jump to the MIP's sites": [3],
    "Ample budget": [4],
}


def solved(name: str) -> str:
    plan, seconds = timed(lambda scenario=CASES[name](): solve(scenario))
    text = f"cost {plan.cost:g}, bound {plan.bound or 0:g}"
    if plan.unspent_min is not None:
        text = f"cost {plan.cost:g}, {plan.unspent_min:.0f} min, bound {plan.unspent_bound_min:.0f}"
    return f"{text}, {plan.status}, {seconds:.1f} s"


def rows(parts: list[str]) -> Iterator[list[object]]:
    whole: dict[str, str] = {}
    for part in parts:
        function, nothing = PARTS[part]
        for name in map(list(CASES).__getitem__, TRIED_ON[part]):
            whole[name] = whole.get(name) or solved(name)
            with patch(function, return_value=nothing):
                yield [part, name, whole[name], solved(name)]


if __name__ == "__main__":
    warm_up()
    table("Without each part", "Part | Case | With it | Without it", rows(sys.argv[1:] or [*PARTS]))
