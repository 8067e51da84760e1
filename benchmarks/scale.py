"""Large cases, with peak memory. Each runs in a process of its own: name some, or none for all."""

import subprocess
import sys
from pathlib import Path

from cpsat import solve_on_cpsat
from feedback import shown
from measure import ROOT, case, measured, table, timed, warm_up

from restarea.optimize import Plan, read_plan, solve
from restarea.reports import Result
from restarea.scenarios import Scenario, load
from restarea.sim import simulate
from restarea.study import replay, run, save, sweep

HERE, OUT = Path(__file__).parent, ROOT / "results/benchmarks"
GIVEN_TRIPS = {"sim.fresh_trips": False, "feedback.sensitivity": False}


def described(plan: Plan) -> str:
    text = f"{len(plan.sites)} sites, {plan.sites['capacity'].sum():,} bays, cost {plan.cost:,.0f}"
    value, bound = plan.cost, plan.bound
    if plan.unspent_min is not None:
        value, bound = plan.unspent_min / 60, plan.unspent_bound_min / 60
        text += f", {value:,.0f} hours unspent"
    gap = f"bound {bound:,.0f}, gap {1 - bound / value:.1%}" if bound else "no bound"
    return f"{text}, {'optimal' if plan.status == 'optimal' else gap}, {plan.seconds:.1f} s"


def two_bays() -> str:
    return described(solve(case("kanto-1000", {"sites.capacity": 2})))


def two_bays_on_cpsat() -> str:
    return solve_on_cpsat(case("kanto-1000", {"sites.capacity": 2}), 60)


def planned(scenario: Scenario, name: str) -> str:
    """As `restarea plan` does it, with the report."""
    plan = solve(scenario)
    save(Result(scenario, plan, plan), OUT / name)
    return f"{described(plan)}; {len(plan.unserved):,} trips unserved"


def uk_agency() -> str:
    return planned(case("uk-agency"), "uk-agency")


def germany() -> str:
    return planned(load(HERE / "germany.toml"), "germany")


def germany_replayed() -> str:
    """The plan that `germany` saved."""
    scenario = load(HERE / "germany.toml", GIVEN_TRIPS)
    plan = read_plan(OUT / "germany", scenario)
    today, final = simulate(scenario), simulate(scenario, plan)
    late = " → ".join(shown(each.measures["late_share"], 100) for each in (today, final))
    return f"{shown(final.reduction(today), 100)}% removed; late {late}%"


def germany_at_half_the_cost() -> str:
    return planned(load(HERE / "germany.toml", {"plan.budget": 802}), "germany-802")


def two_workers() -> str:
    days = case("kanto-10000", {"sim.days": 150})
    plan, cells = solve(days), case("kanto-100", {"sim.days": 300, "feedback.rounds": 2})
    jobs = {
        "days": lambda workers: replay(days, plan, workers=workers),
        "cells": lambda workers: sweep(cells, {"sim.seed": range(12)}, workers=workers),
    }
    seconds = {
        name: [timed(lambda j=job, n=n: j(n))[1] for n in (1, 2)] for name, job in jobs.items()
    }
    return "; ".join(
        f"{name}: {one:.0f} s → {two:.0f} s, {one / two:.2f} times"
        for name, (one, two) in seconds.items()
    )


def three_budgets() -> str:
    parts = []
    for budget in 300, 1000, 3000:
        result, seconds = timed(
            lambda b=budget: run(load(HERE / "kanto-agency.toml", GIVEN_TRIPS | {"plan.budget": b}))
        )
        save(result, OUT / f"kanto-budget-{budget}")
        sites = result.plan.sites
        new, enlarged = (
            (~sites["existing"]).sum(),
            (sites["existing"] & (sites["added_bays"] > 0)).sum(),
        )
        late = result.outcomes["final"].measures["late_share"]
        parts.append(
            f"{budget}: {new} new, {enlarged} enlarged, {sites['added_bays'].sum()} bays, "
            f"{shown(result.reduction, 100)}% removed, {shown(late, 100)}% late, {seconds:.0f} s"
        )
    return "; ".join(parts)


CASES = [
    two_bays,
    two_bays_on_cpsat,
    two_workers,
    three_budgets,
    uk_agency,
    germany,
    germany_replayed,
    germany_at_half_the_cost,
]

if __name__ == "__main__":
    by_name = {each.__name__: each for each in CASES}
    if len(sys.argv) == 2:
        warm_up()
        result, seconds, gigabytes = measured(by_name[sys.argv[1]])
        print(f"{result} | {seconds:.0f} | {gigabytes:.1f}")
    else:
        command = [sys.executable, __file__]
        rows = (
            [name, subprocess.check_output([*command, name], text=True).strip()]
            for name in sys.argv[1:] or by_name
        )
        table("Large cases", "Case | Result | Seconds | Peak GB", rows)
