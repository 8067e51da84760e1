"""GLPK solves the exported models. A stand-in for Gurobi acts as python-mip's source says."""

import math
import re
import shutil
import subprocess
import time

import mip
import pytest
from small import line

from restarea.optimize import export_model, solve
from restarea.optimize.solver import milp
from restarea.scenarios import InputError

TRIPS = [("A", "D", 0, 15)] * 2
BOTH = [{"node": "B", "capacity": 1}, {"node": "C", "capacity": 1}]


@pytest.fixture
def glpk(unavailable, tmp_path):
    """Gives the text of an exported model, its optimum, and the sites that are open there."""
    program = shutil.which("glpsol") or unavailable("GLPK is not installed")

    def solved(scenario, ending):
        model, answer = export_model(scenario, tmp_path / f"m.{ending}"), tmp_path / "answer"
        kind = "--lp" if ending == "lp" else "--freemps"
        subprocess.run([program, kind, model, "-o", answer, "-w", tmp_path / "digits"], check=True)
        assert "INTEGER OPTIMAL" in answer.read_text()
        text = model.read_text(encoding="utf-8")
        legend = dict(re.findall(r"site (\d+): (\S+)", text))
        opened = {legend[n] for n in re.findall(r" x_(\d+) +\* +1 ", answer.read_text())}
        optimum = re.search(r"s mip \d+ \d+ o (\S+)", (tmp_path / "digits").read_text())
        return text, float(optimum[1]), opened

    return solved


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize(
    "costs", [(9_000_000, 9_000_000), (123_456_789, 987_654_321), (0.1, 0.25), (0, 0)]
)
def test_the_optimum_is_the_plans_cost_in_its_own_unit(glpk, ending, costs):
    sites = [
        site | {"cost": cost, "name": "海老名"} for site, cost in zip(BOTH, costs, strict=True)
    ]
    _, optimum, opened = glpk(line([20] * 3, TRIPS, sites), ending)
    assert (optimum, opened) == (pytest.approx(sum(costs), abs=1e-9), {"B", "C"})


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize(
    ("sites", "settings"),
    [
        (BOTH[:1], {}),
        (BOTH[:1], {"plan.timing": "paper", "plan.formulation": "paper", "network.step_min": 5}),
        ([BOTH[0], BOTH[1] | {"cost": 700_001}], {"plan.budget": 1_000_000}),
    ],
)
def test_an_unserved_trip_costs_the_stated_penalty(glpk, ending, sites, settings):
    scenario = line([20] * 3, TRIPS, sites, {"sites.cost": 500_000} | settings)
    text, optimum, opened = glpk(scenario, ending)
    penalty = float(re.search(r"plus (\S+) for each", text)[1])
    assert (optimum, opened) == (500_000 + penalty, {"B"})
    assert (solve(scenario).cost, len(solve(scenario).unserved)) == (500_000, 1)


def one_binary(model):
    return milp.Built(1 * model.add_var(var_type=mip.BINARY), list, most_nodes=7)


def with_gurobi(monkeypatch, optimize):
    """`optimize` takes the place of its method, and is given the limits that Gurobi would get."""

    class StandIn(mip.Model):
        def __init__(self, solver_name):
            super().__init__(solver_name=mip.CBC)

        def optimize(self, max_seconds=mip.INF, max_nodes=mip.INT_MAX):
            return optimize(max_nodes)

    monkeypatch.setattr(mip, "Model", StandIn)
    return milp._solve(one_binary, "gurobi", time.monotonic() + 60)


def failing(message):
    def fail(*_, **__):
        raise mip.InterfacingError(message)

    return fail


def test_gurobi_gets_the_node_limit_and_its_doubt_means_infeasible(monkeypatch):
    limits = []
    answer = with_gurobi(
        monkeypatch, lambda n: limits.append(n) or mip.OptimizationStatus.INF_OR_UNBD
    )
    assert (limits, answer.bound) == ([7], math.inf)


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ("gurobi found but license not accepted, please check it", "refuses its licence"),
        ("Gurobi error 10010 while optimizing.", "too large for your Gurobi licence"),
    ],
)
def test_a_licence_that_fails_in_a_solve_is_named(monkeypatch, message, cause):
    with pytest.raises(InputError, match=cause):
        with_gurobi(monkeypatch, failing(message))


def test_a_licence_that_fails_at_the_start_is_not_called_a_missing_solver(monkeypatch):
    refusal = failing("Gurobi environment could not be loaded, check your license.")
    monkeypatch.setattr(mip, "Model", refusal)
    with pytest.raises(InputError, match="Gurobi is installed, but it refuses its licence"):
        milp._check("gurobi")


def test_highs_keeps_its_presolve_off_for_a_large_model():
    """Its presolve calls some of these models infeasible, which would pass for a proof."""
    from restarea.optimize.solver import milp

    model = milp._new_model("highs")
    x = [model.add_var(var_type="B") for _ in range(2000)]
    model.add_constr(sum(x) >= 1)
    asked = []
    real = model.solver._set_string_option_value
    model.solver._set_string_option_value = lambda *option: (asked.append(option), real(*option))
    assert milp._optimise(model, milp.Built(sum(x), list), time.monotonic() + 60).objective == 1
    assert (
        model.preprocess,
        [value for name, value in asked if name == "presolve" and value != "off"],
    ) == (0, [])
