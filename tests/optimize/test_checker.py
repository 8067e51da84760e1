from dataclasses import replace

import pandas as pd
import pytest
from small import line

from restarea.optimize import Plan, check_plan

SITES = [{"node": node, "capacity": 1, "existing": node == "E"} for node in "ABCDE"]


@pytest.fixture
def scenario():
    return line([10] * 4, [("A", "D", 0, 30), ("A", "D", 15, 15)], SITES)


@pytest.fixture
def plan(scenario):
    rests = [("T1", "B", "B", 10, 25), ("T1", "C", "C", 35, 50), ("T2", "B", "B", 25, 40)]
    return Plan(
        scenario.sites.table.query("site in ['B', 'C', 'E']").reset_index(drop=True),
        pd.DataFrame(rests, columns=["trip", "site", "node", "start_min", "end_min"]),
        pd.DataFrame(columns=["trip", "cause", "detail"]),
    )


def changed(table, row, **values):
    table = table.copy()
    for column, value in values.items():
        table.loc[row, column] = value
    return table


def test_a_plan_worked_out_by_hand_passes(scenario, plan):
    assert check_plan(scenario, plan) == []


@pytest.mark.parametrize(
    ("row", "values", "fault"),
    [
        (2, {"site": "C", "node": "C", "start_min": 35, "end_min": 50}, "2 trucks at minute 35"),
        (1, {"start_min": 20, "end_min": 35}, "at minute 20, but is there at 35"),
        (1, {"end_min": 55}, "rests 20 min"),
        (1, {"site": "D", "node": "D"}, "not open"),
        (1, {"site": "E", "node": "E"}, "not between the ends"),
        (1, {"site": "B", "node": "B"}, "twice"),
        (0, {"start_min": 60, "end_min": 75}, "after it has passed it"),
        (0, {"node": "C"}, 'rests at node "C"'),
        (2, {"trip": "T9"}, '"T9" is not a trip'),
        (2, {"trip": "T9"}, '"T2" rests 0 min of its buffer of 15'),
    ],
)
def test_a_corrupted_rest_is_rejected(scenario, plan, row, values, fault):
    faults = check_plan(scenario, replace(plan, rests=changed(plan.rests, row, **values)))
    assert fault in " ".join(faults)


@pytest.mark.parametrize(
    ("row", "values", "fault"),
    [
        (0, {"capacity": 2}, "the scenario allows 1"),
        (0, {"capacity": 0}, "1 trucks at minute 10"),
        (0, {"node": "C"}, 'is at node "B"'),
        (1, {"site": "B"}, "listed 2 times"),
        (1, {"site": "Z"}, "not a site of the scenario"),
        (2, {"site": "D", "node": "D"}, '"E" exists'),
    ],
)
def test_a_corrupted_site_is_rejected(scenario, plan, row, values, fault):
    faults = check_plan(scenario, replace(plan, sites=changed(plan.sites, row, **values)))
    assert fault in " ".join(faults)


def test_a_rest_at_a_trips_own_end_is_rejected(scenario, plan):
    sites = scenario.sites.table
    for node, start in ("A", 15), ("D", 45):
        rests = changed(plan.rests, 2, site=node, node=node, start_min=start, end_min=start + 15)
        assert (
            "not between the ends"
            in check_plan(scenario, replace(plan, sites=sites, rests=rests))[0]
        )


def test_the_timing_is_the_scenarios(scenario, plan):
    faults = " ".join(check_plan(scenario.with_settings({"plan.timing": "paper"}), plan))
    assert "is there at 34" in faults
    assert "2 trucks at minute 25" in faults
