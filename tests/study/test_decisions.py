"""Budgets, the build order, and plans side by side."""

import json
from pathlib import Path

import pandas as pd
import pytest
from generated import generate
from small import MILD, NO_DELAY, line

from restarea.optimize import check_plan, read_plan, solve
from restarea.scenarios import load
from restarea.study import compare, run, save

KANTO = Path(__file__).parents[2] / "benchmarks/kanto-agency.toml"


def test_the_build_order_takes_the_cheapest_hours_first():
    trips = [("A", "C", 0, 15)] * 2 + [("C", "E", 0, 15)] * 3 + [("E", "G", 0, 15)]
    sites = [
        {"node": "B", "existing": True, "capacity": 1, "max_capacity": 2, "bay_cost": 2},
        {"node": "D", "cost": 3},
        {"node": "F", "cost": 4},
    ]
    order = run(line([10] * 6, trips, sites, NO_DELAY)).build_order
    assert order[["action", "sites", "total_cost", "hours_removed"]].values.tolist() == [
        ["schedule", "", 0, 0],
        ["build", "D", 3, 0.75],
        ["enlarge", "B", 5, 0.25],
        ["build", "F", 9, 0.25],
    ]
    assert order["cost_per_hour"][1:].tolist() == [4, 8, 16]


def test_the_build_order_counts_hours_on_the_shoulder():
    """D spares two trucks 15 minutes on the street each. B spares one a break of 45 minutes."""
    trips = [("A", "C", 0, 0)] + [("C", "E", 0, 15)] * 2
    rule = {"rules.max_drive_min": 60, "rules.break_min": 45}
    order = run(line([50, 50, 10, 10], trips, [{"node": "D"}, {"node": "B"}], NO_DELAY | rule))
    assert order.build_order[["sites", "hours_removed"]].values.tolist() == [
        ["B", 0.75],
        ["D", 0.5],
    ]


@pytest.mark.parametrize("seed", range(16))
def test_a_whole_run_works_with_any_features_together(seed, tmp_path):
    made = generate(seed)
    settings = {"feedback": {"rounds": 1, "curve_points": 4, "extra_sites": seed % 2}}
    settings |= {"plan.model": "ralm"} if "bays" not in made.features and seed % 3 == 0 else {}
    scenario = made.scenario(settings)
    result = run(scenario)
    save(result, tmp_path)
    assert check_plan(scenario, read_plan(tmp_path, scenario)) == []
    if len(result.build_order):
        assert result.build_order["total_cost"].iloc[-1] == result.plan.cost


@pytest.mark.slow
def test_a_larger_budget_buys_more_on_kanto_and_is_kept(shared):
    hours = []
    for budget in 100, 1000:
        settings = {
            "plan.budget": budget,
            "trips.random": 500,
            "trips.spread_min": 60,
            "sim.days": 5,
            "feedback.curve_points": 0,
        }
        result = run(load(KANTO, settings | {"feedback.rounds": 1, "feedback.build_steps": 2}))
        assert 0.8 * budget <= result.plan.cost <= budget
        assert (result.plan.sites["existing"].sum(), check_plan(result.scenario, result.plan)) == (
            58,
            [],
        )
        hours.append(result.outcomes["final"].measures["on_street_hours"])
    assert hours[1].high < hours[0].low


def test_differences_are_paired_and_so_far_narrower_than_the_levels():
    scenario = line(
        [40] * 3,
        [("A", "D", 60 * n, 15) for n in range(5)],
        None,
        MILD | {"sim.drivers": "rigid", "sites.rest_min": 1},
    )
    plan = solve(
        line([40] * 3, [("A", "D", 60 * n, 1) for n in range(5)], None, {"sites.rest_min": 1})
    )
    table = compare(scenario, {"one": plan}, close=plan.sites["site"]).table
    width = (table.filter(like="_high") - table.filter(like="_low").to_numpy()).iloc[1]
    assert 0 < width["on_street_hours_change_high"] < width["on_street_hours_high"] / 4
    assert table["on_street_hours_change"].tolist() == pytest.approx([0, 5 / 60], abs=0.02)


def test_compare_closes_a_site_and_grows_demand(restarea):
    restarea("init", "own")
    restarea("plan", "own", "--out", "all")
    restarea("plan", "own", "--out", "one", "--set", "plan.max_sites=1")
    done = restarea(
        "compare",
        "own",
        "--plan",
        "all",
        "--plan",
        "one",
        "--close",
        "Cross",
        "--set",
        "trips.growth=0.5",
    )
    assert (done.returncode, "fails its check" in done.stderr) == (0, False)
    table = pd.read_csv("results/own-compare/compare.csv").set_index("plan")
    assert table.index[:3].tolist() == ["all", "one", "all without Cross"]
    assert (table["on_street_hours_change_low"][1:] > 0).all()
    assert json.loads(Path("results/own-compare/summary.json").read_text())["trips"] == 15
    assert restarea("compare", "own", "--plan", "all", "--close", "Cros").returncode == 2
