import gc
import os
import re
from itertools import product

import mip
import pytest
from small import line

from restarea.optimize import SolverError, export_model, lscm, model_sizes, ralm, solve
from restarea.optimize.solver import process
from restarea.scenarios import InputError


@pytest.mark.parametrize(
    ("name", "optimum"), [("scp41", 429), ("scp42", 512), ("scp43", 516), ("scpe1", 5)]
)
def test_the_lscm_gives_the_published_optima(shared, name, optimum):
    numbers = map(int, (shared / f"data/set-cover/{name}.txt").read_text().split())
    rows, columns = next(numbers), next(numbers)
    costs = {column + 1: next(numbers) for column in range(columns)}
    covers = {row: [next(numbers) for _ in range(next(numbers))] for row in range(rows)}
    cover = lscm(covers, costs=costs)
    assert (cover.cost, cover.bound, cover.status) == (optimum, optimum, "optimal")
    assert all(set(sites) & set(cover.sites) for sites in covers.values())
    assert sum(costs[site] for site in cover.sites) == optimum


def test_the_ralm_adds_up_rest_lengths_and_weighs_costs():
    routes, rests = {"t": "abc", "u": "bc"}, {"a": 20, "b": 10, "c": 10}
    assert ralm(routes, 20, rests).sites == ("b", "c")
    assert ralm(routes, {"t": 20, "u": 10}, rests, costs={"a": 0.5, "b": 1, "c": 2}).cost == 1.5


def test_a_demand_that_nothing_covers_is_named():
    with pytest.raises(InputError, match="do not cover far"):
        lscm({"near": ["a"], "far": []})


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("formulation", ["search", "paper"])
def test_an_exported_model_has_the_same_optimum(tmp_path, ending, formulation):
    settings = {
        "sites.capacity": 1,
        "sites.rest_min": 2,
        "plan.timing": "paper",
        "plan.formulation": formulation,
    }
    scenario = line([1] * 4, [("A", "E", 0, 2)] * 2, None, settings)
    gc.collect()  # see `process.serve`
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    model.read(str(export_model(scenario, tmp_path / f"model.{ending}")))
    model.optimize()
    assert model.objective_value == pytest.approx(2)


def test_table_1_counts_the_binaries_that_the_equations_define():
    # The truck leaves at 1, drives 4 steps, and may start a rest of 3 with its buffer of 3 left.
    steps, sites, split_nodes = range(1 + 4 + 3 + 3), "ABC", ["A", "A~B~1", "B", "B~C~1", "C"]
    x, y, z = sites, list(product(split_nodes, steps)), list(product(sites, steps))
    sizes = model_sizes(line([2, 2], [("A", "C", 1, 3)], None, {"sites.rest_min": 3}))
    assert sizes["RALMTD, equations 7–22"] == len(x) + len(y) + len(z)
    assert sizes["LSCM"] == sizes["RALM"] == len(x)


def test_table_1_counts_the_binaries_of_the_exported_compact_model(tmp_path):
    trips = [("A", "E", 0, 30), ("B", "E", 0, 15)]
    scenario = line([10] * 4, trips)
    names = set(re.findall(r"\b[xz]_[\d_]+", export_model(scenario, tmp_path / "m.lp").read_text()))
    # Five sites; a first rest at B or C and a second at C or D; and one at C or D.
    assert model_sizes(scenario)["RALMTD, compact"] == len(names) == 5 + 4 + 2


@pytest.mark.skipif("GUROBI_HOME" in os.environ, reason="Gurobi is installed")
def test_a_solver_that_is_not_installed_is_named_with_a_way_out():
    with pytest.raises(
        InputError, match=r'"gurobi", but that solver is not installed\. Choose another'
    ):
        solve(line([1, 1], [("A", "C", 0, 1)], None, {"plan.solver": "gurobi"}))


def test_the_solvers_process_never_collects_garbage_during_a_request():
    assert process.call(gc.isenabled, deadline=float("inf")) is False


def test_a_solver_that_crashes_is_reported_and_the_next_solve_works():
    with pytest.raises(SolverError, match="died twice"):
        process.call(os._exit, 9, deadline=float("inf"))
    assert lscm({1: ["a"]}).sites == ("a",)
