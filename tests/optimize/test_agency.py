"""Existing sites, sizes, budgets, sides and rules: by hand, and against exhaustive search."""

import math
from dataclasses import replace

import pytest
from exhaustive import optimum
from generated import generate
from laws import on_path, time_for
from small import line, rests_of

from restarea.optimize import check_plan, solve
from restarea.optimize.models.lagrangian import Lagrangian
from restarea.optimize.problem.objective import Objective
from restarea.optimize.problem.problem import make_problem
from restarea.optimize.problem.rests import Rests
from restarea.optimize.problem.stays import list_stays, thin_stays
from restarea.optimize.search.local import LocalSearch
from restarea.optimize.search.peak_tolls import level
from restarea.optimize.solver.deadline import Deadline
from restarea.scenarios import InputError

TWO = [("A", "D", 0, 15)] * 2
NIGHT = " ".join(["0", "2"] + ["0"] * 22)


def built(plan):
    return dict(plan.sites[["site", "capacity"]].values), plan.cost


def without_rest(plan):
    return len(set(plan.unserved["trip"]) - set(plan.rests["trip"]))


def test_a_trip_gets_its_break_even_where_its_buffer_cannot_be_spent():
    plan = solve(line([200, 200], [("A", "C", 0, 30)], None, {"rules.preset": "eu"}))
    assert (rests_of(plan), plan.unserved["cause"].tolist()) == (
        [("T1", "B", 200, 245)],
        ["too few sites"],
    )


def test_an_existing_site_is_open_and_free():
    sites = [{"node": "B", "cost": 1}, {"node": "C", "cost": 9, "existing": True}]
    assert built(solve(line([10] * 3, TWO, sites))) == ({"C": 3}, 0)


def test_a_site_can_be_forced_or_forbidden():
    assert built(solve(line([10] * 3, TWO, None, {"sites.force": ["A"], "sites.forbid": "B"}))) == (
        {"A": 3, "C": 3},
        2,
    )
    with pytest.raises(InputError, match='there is no site "Z"'):
        line([10] * 3, TWO, None, {"sites.forbid": ["Z"]})


@pytest.mark.parametrize(("depart", "cost"), [(35, 0), (36, 1), (110, 0)])
def test_other_traffic_holds_bays_by_the_hour(depart, cost):
    sites = [{"node": "B", "existing": True, "taken": NIGHT}, {"node": "C"}]
    assert solve(line([10] * 3, [("A", "D", depart, 15)] * 2, sites)).cost == cost


@pytest.mark.parametrize(("trucks", "expected"), [(2, ({"B": 2}, 4)), (4, ({"B": 1, "C": 3}, 8))])
def test_the_plan_enlarges_a_site_or_builds_one_of_the_right_size(trucks, expected):
    sites = [
        {"node": "B", "existing": True, "capacity": 1, "max_capacity": 4, "bay_cost": 4},
        {"node": "C", "cost": 5, "max_capacity": 9, "bay_cost": 1},
    ]
    assert built(solve(line([10] * 3, TWO[:1] * trucks, sites))) == expected


def test_tolls_move_rests_into_the_bays_that_are_needed_anyway():
    """The morning's trucks need 30 bays at B and 10 at C. The evening's 40 start at B, and fit
    with no bay more only if exactly 10 of them move."""
    trips = [("A", "C", 0, 15)] * 30 + [("B", "D", 0, 15)] * 10 + [("A", "D", 600, 15)] * 40
    sites = [{"node": node, "max_capacity": 99, "bay_cost": 1} for node in "BC"]
    problem = make_problem(line([10] * 4, trips, sites))
    search = LocalSearch(list_stays(problem), Objective(problem))
    search.start(Rests.none(problem.bays * [1, 0]), problem.possible)
    search.bays[:] = problem.bays
    search.mend(Deadline(math.inf))
    level(search, Deadline(math.inf))
    assert search.rests().without_idle_bays(problem).bays.tolist() == [30, 10]


@pytest.mark.parametrize("limit", [{"plan.budget": 1.5}, {"plan.max_sites": 1}])
def test_a_small_budget_goes_where_most_parking_is_removed(limit):
    trips = [("A", "C", 0, 5), ("A", "C", 0, 5), ("C", "E", 0, 40)]
    plan = solve(line([10] * 4, trips, None, limit))
    assert (built(plan), plan.unspent_min, plan.status) == (({"D": 3}, 1), 5 + 5 + 25, "optimal")
    assert set(plan.unserved["cause"]) == {"budget", "too few sites"}


def test_a_one_sided_site_serves_only_its_side():
    sites = [
        {"id": "east", "node": "B", "direction": "C"},
        {"id": "west", "node": "B", "direction": "A"},
    ]
    scenario = line([10, 10], [("A", "C", 0, 15), ("C", "A", 0, 15)], sites)
    plan = solve(scenario)
    assert plan.rests["site"].tolist() == ["east", "west"]
    assert (
        "on the other side"
        in check_plan(scenario, replace(plan, rests=plan.rests.assign(site="east")))[0]
    )


def test_a_break_lasts_its_full_length_and_the_due_time_allows_for_it():
    plan = solve(line([200, 100], [("A", "C", 0, 0)], None, {"rules.preset": "eu"}))
    assert rests_of(plan) == [("T1", "B", 200, 245)]


def test_a_cheap_roomy_site_beyond_the_limit_never_replaces_a_small_one_within_it():
    sites = [{"node": "B", "capacity": 1, "cost": 100}, {"node": "C", "capacity": 99, "cost": 1}]
    for limit in {}, {"plan.budget": 100}:
        scenario = line([239, 2, 100], [("A", "D", 0, 0)], sites, {"rules.preset": "japan"} | limit)
        plan = solve(scenario)
        assert built(plan) == ({"B": 1}, 100)
    moved = plan.rests.assign(site="C", node="C", start_min=241, end_min=271)
    faults = check_plan(scenario, replace(plan, sites=scenario.sites.table[1:], rests=moved))
    assert faults == ['Trip "T1" drives 1 min past its limit before "C".']


@pytest.mark.parametrize(
    ("more", "settings", "detail"),
    [
        (
            {"driven_min": 150},
            {},
            'from "A" to "B" is 100 min with no site between, and it may drive 90',
        ),
        (
            {},
            {"rules.margin_min": 20},
            'from "B" to "C" is 230 min with no site between, and it may drive 220',
        ),
    ],
)
def test_a_gap_that_is_too_long_is_named(more, settings, detail):
    plan = solve(
        line([100, 230], [("A", "C", 0, 0, more)], None, {"rules.preset": "japan"} | settings)
    )
    assert plan.unserved.values.tolist() == [["T1", "gap too long", detail]]


def test_the_checker_knows_other_traffic_forced_sites_and_budgets():
    plan = solve(line([10] * 3, [("A", "D", 40, 15)] * 2, [{"node": "B"}]))
    sites = [{"node": "B", "taken": NIGHT}, {"node": "C", "forced": True}]
    faults = " ".join(
        check_plan(line([10] * 3, [("A", "D", 40, 15)] * 2, sites, {"plan.budget": 0}), plan)
    )
    assert all(
        text in faults
        for text in ("at minute 60 beside 2 others", '"C" is forced', "plan.budget is 0")
    )


@pytest.mark.parametrize(
    "feature", ["existing", "forced", "taken", "bays", "budget", "sides", "rules", "along_links"]
)
def test_each_feature_alone_agrees_with_exhaustive_search(method, feature):
    for seed in range(15):
        made = generate(seed, [feature])
        plan = solve(made.scenario(method))
        loss = plan.unspent_min if feature == "budget" else without_rest(plan)
        assert (loss, plan.cost, plan.status) == (*optimum(made.case, made.settings), "optimal"), (
            seed
        )


def test_the_lagrangian_bound_is_valid_and_nearly_tight():
    bounds, optima = [], []
    for seed in range(60):
        made = generate(seed, ["existing", "forced", "taken", "rules"][: seed % 5])
        (lost, least), problem = optimum(made.case, made.settings), make_problem(made.scenario())
        if problem.possible.any() and lost == (problem.needy & ~problem.possible).sum():
            lagrangian = Lagrangian(list_stays(problem), Objective(problem))
            bound = lagrangian.ascend(problem.money.within(least) + 2, Deadline(math.inf))
            bounds.append(problem.money.amount(bound))
            optima.append(least)
            assert bounds[-1] <= least, seed
    assert sum(bounds) > 0.9 * sum(optima) > 50


def test_a_thinned_case_takes_no_bound_from_its_thinned_stays():
    """The RALM only counts a trip's stops if it breaks, so it picks B and D at 14. They cannot
    hold T1's 60 minutes with the rule's one break, and C alone serves both trips for 15."""
    sites = [
        {"node": node, "rest_min": rest, "cost": cost}
        for node, rest, cost in [("B", 15, 10), ("C", 60, 15), ("D", 15, 4)]
    ]
    trips = [("A", "D", 0, 30), ("B", "E", 0, 15)]
    scenario = line([150, 10, 140, 10], trips, sites, {"rules.preset": "japan"})
    with on_path("thinned"), time_for(500):
        plan = solve(scenario)
    assert (plan.status, plan.bound) == ("feasible", 14)
    assert built(plan) == ({"C": 3}, 15)
    problem = make_problem(scenario)
    with pytest.raises(TypeError, match="thinned"):
        Lagrangian(thin_stays(problem, problem.bays > 0), Objective(problem))
