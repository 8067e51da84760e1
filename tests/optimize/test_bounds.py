"""Each bound by itself, where no plan's value caps it, against exhaustive search."""

import math

import numpy as np
import pytest
from exhaustive import optimum
from generated import FEATURES, generate
from small import line

from restarea.optimize.models.flow import least_bays, least_unspent
from restarea.optimize.models.lagrangian import Lagrangian
from restarea.optimize.problem.objective import Objective, budget_of, in_units
from restarea.optimize.problem.problem import make_problem
from restarea.optimize.problem.stays import list_stays
from restarea.optimize.solver.deadline import Deadline

NEVER = Deadline(math.inf)
SEEDS = range(60)


def cases(always, never):
    for seed in SEEDS:
        features = {*generate(seed).features, *always.split()} - {"solvers", *never.split()}
        yield generate(seed, [name for name in FEATURES if name in features])


def holds(pairs):
    """No bound is above its optimum, and they are not all trivial."""
    bounds, optima = np.array(pairs, dtype=float).T
    assert (bounds <= optima + 1e-6).all()
    assert np.mean(bounds[optima > 0] / optima[optima > 0]) > 0.4


@pytest.mark.parametrize("budget", [True, False])
def test_the_lagrangian_bounds_the_cost_or_the_unspent_buffer(budget):
    pairs = []
    for made in cases("bays" + " budget" * budget, "large_money" + " budget" * (not budget)):
        scenario, (loss, cost) = made.scenario(), optimum(made.case, made.settings)
        problem = make_problem(scenario)
        objective = Objective(problem, in_units(budget_of(scenario), problem) if budget else None)
        stays = list_stays(problem, partial=budget)
        if len(stays) and (budget or not loss):
            unit = objective.loss_unit / 60_000 if budget else problem.money.amount(1)
            least = loss if budget else cost
            bound = Lagrangian(stays, objective).ascend(2 * least / unit + 2, NEVER)
            free = budget * np.sum(problem.buffer[objective.counted] == 0)  # a loss of no minutes
            pairs.append(((bound - free) * unit, least))
    holds(pairs)


def with_only_bays_to_pay(made):
    for site in made.sites:
        site |= {"cost": 0, "bay_cost": 1, "max_capacity": 4}
    return made


NOT_IN_THE_FLOW = "access nights paper_timing along_links existing forced budget"


def bays_to_add(scenario):
    """No weight is above 1, so each added bay gives the weighted sum 1 at most."""
    problem = make_problem(scenario)
    lacking = (least - weights @ problem.built for weights, least in least_bays(problem, NEVER))
    return np.ceil(max([0, *lacking]))


def test_the_flow_bounds_the_bays():
    pairs = []
    for made in map(with_only_bays_to_pay, cases("", NOT_IN_THE_FLOW)):
        loss, bays = optimum(made.case, made.settings)
        if not loss:
            pairs.append((bays_to_add(made.scenario()), bays))
    holds(pairs)


def test_the_flow_counts_each_sites_own_peak():
    """Four trucks rest at B in the morning and four at D at noon, so no bay serves both."""
    trips = [("A", "C", 0, 15)] * 4 + [("C", "E", 300, 15)] * 4
    sites = [{"node": node, "max_capacity": 9, "bay_cost": 1} for node in "BD"]
    assert bays_to_add(line([10] * 4, trips, sites)) == 8


def test_spare_bays_elsewhere_do_not_hide_those_that_must_be_added():
    """Nine trucks rest at B at once, which has 2 bays. D has 30 to spare."""
    trips = [("A", "C", 0, 15)] * 9 + [("C", "E", 0, 15)]
    site = {"existing": True, "max_capacity": 40, "bay_cost": 1}
    sites = [site | {"node": "B", "capacity": 2}, site | {"node": "D", "capacity": 31}]
    assert bays_to_add(line([10] * 4, trips, sites)) == 7


def test_the_flow_bounds_the_buffer_that_one_bay_leaves_unspent():
    pairs = []
    for made in map(with_only_bays_to_pay, cases("", NOT_IN_THE_FLOW)):
        made.settings["plan.budget"] = 1
        problem = make_problem(made.scenario())
        unspent = least_unspent(problem, problem.needy, 1, NEVER) / 60_000
        pairs.append((unspent, optimum(made.case, made.settings)[0]))
    holds(pairs)
