import networkx as nx
import numba
import pytest
from exhaustive import optimum
from small import line, random_case, rests_of, scenario_of, trip_table

from restarea.optimize import check_plan, solve
from restarea.optimize.solver import milp
from restarea.scenarios import InputError, build, load
from restarea.scenarios.jit import compiled


def test_a_bay_freed_at_a_moment_can_be_taken_then():
    plan = solve(
        line([10, 10], [("A", "C", 0, 15), ("A", "C", 15, 15)], settings={"sites.capacity": 1})
    )
    assert rests_of(plan) == [("T1", "B", 10, 25), ("T2", "B", 25, 40)]


@pytest.mark.parametrize(("gap", "unserved"), [(3, 1), (4, 0)])
def test_under_paper_timing_a_rest_holds_its_bay_one_step_longer(gap, unserved):
    settings = {"sites.capacity": 1, "sites.rest_min": 3, "plan.timing": "paper"}
    assert (
        len(solve(line([2, 2], [("A", "C", 0, 3), ("A", "C", gap, 3)], None, settings)).unserved)
        == unserved
    )


@pytest.mark.parametrize(("timing", "starts"), [("clock", [2.4, 7.8]), ("paper", [2, 6])])
def test_a_rest_delays_the_next_by_the_timings_rule(timing, starts):
    plan = solve(
        line([2.4] * 3, [("A", "D", 0, 6)], None, {"sites.rest_min": 3, "plan.timing": timing})
    )
    assert plan.rests["start_min"].tolist() == pytest.approx(starts)


def test_trips_that_cannot_be_served_are_named_and_the_rest_planned():
    graph = nx.DiGraph()
    nx.add_path(graph, "ABC", minutes=10)
    trips = [
        ("C", "A", 0, 15),
        ("A", "B", 0, 15),
        ("A", "C", 0, 15),
        ("A", "C", 5, 15),
        ("A", "C", 15, 15),
    ]
    plan = solve(build(graph, trip_table(trips), settings={"sites.capacity": 1}))
    causes = dict(plan.unserved[["trip", "cause"]].values)
    assert causes == {"T1": "no route", "T2": "too few sites", "T4": "bays"}
    assert (plan.status, plan.rests["trip"].tolist()) == ("optimal", ["T3", "T5"])
    assert plan.shortages[["site", "start_min", "end_min", "trips"]].values.tolist() == [
        ["B", 15, 30, 1]
    ]


@pytest.mark.parametrize("timing", ["clock", "paper"])
def test_the_solver_agrees_with_exhaustive_search(method, timing):
    crowded_out = 0
    for seed in range(120):
        case = random_case(seed, most_trips=6)
        plan = solve(scenario_of(case, method | {"plan.timing": timing}))
        assert (len(plan.unserved), plan.cost) == optimum(case, {"plan.timing": timing}), seed
        assert (plan.status, plan.bound) == ("optimal", plan.cost), seed
        crowded_out += "bays" in set(plan.unserved["cause"])
    assert crowded_out >= 10


def test_equations_7_to_22_agree_with_exhaustive_search():
    for seed in range(25):
        case = random_case(seed, most_trips=4)
        plan = solve(scenario_of(case, {"plan.timing": "paper", "plan.formulation": "paper"}))
        assert (len(plan.unserved), plan.cost, plan.status) == (
            *optimum(case, {"plan.timing": "paper"}),
            "optimal",
        ), seed


def test_cuts_and_core_reach_the_optimum_of_the_whole_model():
    lifted = 0
    for seed in range(10):
        settings = {
            "trips.random": 45,
            "trips.spread_min": 30,
            "trips.seed": seed,
            "sites.capacity": 1 + seed % 2,
        }
        scenario = load("small", settings | {"sites.rest_min": [6, 3, 4][seed % 3]})
        ours, whole, ralm = (
            solve(scenario.with_settings(changes))
            for changes in ({}, {"plan.formulation": "compact"}, {"plan.model": "ralm"})
        )
        assert (len(ours.unserved), ours.cost, ours.status) == (
            len(whole.unserved),
            whole.cost,
            "optimal",
        )
        lifted += ours.cost > ralm.cost
    assert lifted >= 5


def test_the_equations_refuse_a_large_case_with_its_size(shared):
    scenario = load(
        shared / "cases/kanto-100", {"plan.timing": "paper", "plan.formulation": "paper"}
    )
    with pytest.raises(InputError, match=r"would have [\d,]{9} variables"):
        solve(scenario)


def test_at_the_time_limit_the_best_plan_comes_with_an_honest_bound(shared):
    plan = solve(load(shared / "cases/kanto-1000", {"sites.capacity": 2, "plan.time_limit_s": 5}))
    assert (plan.status, plan.timed_out, len(plan.unserved)) == ("feasible", True, 0)
    # Other solvers give 36 with three bays, and a plan of 43 sites and a bound of 40 with two.
    ralm = solve(load(shared / "cases/kanto-1000", {"plan.model": "ralm"}))
    assert ralm.cost <= plan.bound <= 43
    assert plan.cost >= 40


def test_ctrl_c_returns_the_best_plan_so_far(shared, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(milp, "solve", interrupt)
    scenario = load(shared / "cases/kanto-100")
    plan = solve(scenario)
    assert (plan.interrupted, plan.status, check_plan(scenario, plan)) == (True, "feasible", [])


def test_the_same_inputs_give_the_same_plan(shared):
    scenario = load(shared / "cases/kanto-100")
    assert solve(scenario).rests.equals(solve(scenario).rests)


@pytest.mark.parametrize(
    ("case", "settings", "sites"),
    [
        ("berman-10", {}, 11),
        ("berman-10", {"sites.capacity": 2}, 9),
        ("berman-10", {"sites.capacity": 100}, 8),
        ("berman-10", {"plan.model": "ralm"}, 8),
        ("berman-10", {"plan.formulation": "paper"}, 11),
        ("kanto-100", {"plan.solver": "highs"}, 15),
        ("kanto-100", {}, 15),
        ("kanto-1000", {}, 36),
        ("kanto-10000", {}, 68),
    ],
)
def test_known_optima_are_found_and_proven(shared, case, settings, sites):
    plan = solve(load(shared / "cases" / case, settings))
    assert (len(plan.sites), plan.bound, plan.status, len(plan.unserved)) == (
        sites,
        sites,
        "optimal",
        0,
    )


def test_code_is_compiled_also_where_no_folder_can_keep_it():
    """numba finds no folder for a function that has no file, as for one on a locked disk."""
    names = {}
    exec("def doubled(x): return 2 * x", names)
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(names["doubled"])
    assert compiled(names["doubled"])(21) == 42
