"""Works that can be built: their number, their least size, and the price of an enlargement."""

import pytest
from small import NO_DELAY, line
from studies import QUICK, by_hand

from restarea.optimize import check_plan, solve
from restarea.scenarios import InputError
from restarea.study import run

NEW = {"node": "B", "cost": 10, "bay_cost": 1, "max_capacity": 9}
OLD = {"node": "C", "existing": True, "capacity": 1, "bay_cost": 1, "max_capacity": 9}


def road(sites, settings=None):
    """Three trucks leave together, and each needs one rest."""
    return line([10, 10, 10], [("A", "D", 0, 15)] * 3, sites, NO_DELAY | (settings or {}))


def added(plan):
    return dict(plan.sites.query("added_bays > 0")[["site", "added_bays"]].values), plan.cost


@pytest.mark.parametrize(
    ("old", "settings", "works", "cost"),
    [
        ({}, {}, {"C": 2}, 2),
        ({}, {"sites.min_added_bays": 5}, {"C": 5}, 5),
        ({"enlarge_cost": 7}, {}, {"C": 2}, 9),
        ({}, {"sites.enlarge_cost": 11}, {"B": 2}, 12),
        ({"min_added_bays": 6, "enlarge_cost": 7}, {}, {"B": 2}, 12),
        ({"min_added_bays": 9}, {}, {"B": 2}, 12),
        ({"bay_cost": 0, "enlarge_cost": 4}, {}, {"C": 2}, 4),
        ({}, {"sites.min_added_bays": 5, "plan.budget": 4}, {}, 0),
        ({"bay_cost": 0}, {"plan.max_works": 0}, {}, 0),
        ({"capacity": 0}, {"sites.min_added_bays": 5, "sites.enlarge_cost": 20}, {"B": 5}, 15),
    ],
)
def test_the_cheapest_job_that_is_allowed_is_chosen(method, old, settings, works, cost):
    plan = solve(road([NEW, OLD | old], settings | method))
    assert (*added(plan), plan.status) == (works, cost, "optimal")


@pytest.mark.parametrize("unseen", [False, True])
def test_new_sites_and_enlargements_count_together(unseen):
    """Each of three roads has a site to build or enlarge, and the last two have most trucks."""
    ends = {"AC": 2, "CE": 12, "EG": 30}
    trips = [(*pair, 2 * n, 15) for pair, count in ends.items() for n in range(count)]
    sites = [NEW, OLD | {"node": "D"}, NEW | {"node": "F"}]
    limits = {"plan.max_works": 2, "sites.min_added_bays": 8, "sim.fresh_trips": unseen}
    scenario = line([10] * 6, trips, sites, NO_DELAY | QUICK | limits | {"sim.days": 10})
    works, _ = added(run(scenario, workers=1).plan)
    assert sorted(works) == ["D", "F"] and min(works.values()) >= 8


def test_the_checker_names_each_limit_that_a_plan_breaks():
    limits = {"sites.min_added_bays": 3, "sites.enlarge_cost": 5}
    scenario = road([NEW, OLD], limits | {"plan.max_works": 1, "plan.budget": 19})
    faults = [
        f for f in check_plan(scenario, by_hand(scenario, {"B": 3, "C": 3})) if "Trip" not in f
    ]
    assert faults == [
        'Site "C" gets 2 more bays, but min_added_bays is 3.',
        "The plan costs 20, but plan.budget is 19.",
        "The plan has 2 works, but plan.max_works is 1.",
    ]


def test_a_site_with_no_room_for_the_smallest_job_is_named():
    assert (
        "less than min_added_bays: B, C."
        in road([NEW, OLD], {"sites.min_added_bays": 10}).warnings[0]
    )
    with pytest.raises(InputError, match=r"plan\.max_works"):
        solve(road([NEW | {"forced": True}], {"plan.max_works": 0}))
