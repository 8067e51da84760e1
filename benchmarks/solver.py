"""The default solver against the plain compact model, equations 7–22 and CP-SAT."""

from collections.abc import Iterator

from cpsat import solve_on_cpsat
from measure import CELLS, PAPER, RELEASE, case, redrawn, run_at, table, timed, warm_up

from restarea.optimize import NoPlanError, solve
from restarea.scenarios import Scenario
from restarea.study import sweep

TRIPS = {"kanto-100": None, "seed 1": 1, "seed 2": 2}  # the case's own, or drawn
EQUATIONS_LIMIT_S = 30


def sweeps() -> Iterator[list[object]]:
    for name, seed in TRIPS.items():
        scenario = redrawn("kanto-100", 100, seed, PAPER) if seed else case("kanto-100", PAPER)
        (ours, fast), (plain, slow) = (
            timed(lambda s=s: sweep(s, CELLS, plan_only=True, workers=1).table)
            for s in (scenario, scenario.with_settings({"plan.formulation": "compact"}))
        )
        proven = [(each["status"] == "optimal").sum() for each in (ours, plain)]
        same = (ours["sites"] == plain["sites"])[plain["status"] == "optimal"].all()
        yield [
            name,
            f"{fast:.1f} s, {proven[0]} proven",
            f"{slow:.1f} s, {proven[1]} proven",
            same,
            f"{slow / fast:.1f}",
        ]


def against_the_release() -> Iterator[list[object]]:
    """A few hard cells take most of the time, and which are hard is chance. So more sets follow."""
    cases = [(name, [seed], 3) for name, seed in TRIPS.items()]
    for name, seeds, repeats in [*cases, ("seeds 31 to 40", list(range(31, 41)), 1)]:
        program = f"""
from measure import redrawn, warm_up
from restarea.study import sweep
warm_up()
paper = {PAPER}
sets = [redrawn("kanto-100", 100, n, paper) if n else case("kanto-100", paper) for n in {seeds}]
cells = lambda: [sweep(each, {CELLS}, plan_only=True, workers=1) for each in sets]
print(min(timed(cells)[1] for _ in range({repeats})))"""
        then, now = (float(run_at(commit, program)) for commit in (RELEASE, None))
        yield [name, f"{then:.2f}", f"{now:.2f}", f"{now / then:.2f}"]


def on_equations(scenario: Scenario) -> tuple[str, float]:
    literal = scenario.with_settings(
        {"plan.formulation": "paper", "plan.time_limit_s": EQUATIONS_LIMIT_S}
    )
    try:
        plan, seconds = timed(lambda: solve(literal))
    except NoPlanError:
        return "no plan", EQUATIONS_LIMIT_S
    return f"{len(plan.sites)} {plan.status}", seconds


def small_cases() -> Iterator[list[object]]:
    draw = {"trips.buffer_min": 6, "trips.start_min": 1}
    cases = {
        f"berman-10, {bays} bays": case("berman-10", {"sites.capacity": bays})
        for bays in (1, 2, 100)
    }
    cases |= {
        f"seed {seed}, {bays} bays": redrawn("berman-10", 10, seed, draw | {"sites.capacity": bays})
        for seed in (1, 2, 3, 4)
        for bays in (1, 2)
    }
    ours = theirs = 0.0
    for name, scenario in cases.items():
        plan, fast = timed(lambda s=scenario: solve(s))
        answer, slow = on_equations(scenario)
        ours, theirs = ours + fast, theirs + slow
        warm_up()  # a solver that ran out of time was stopped
        yield [
            name,
            f"{len(plan.sites)} {plan.status}, {1000 * fast:.0f} ms",
            f"{answer}, {slow:.1f} s",
            f"{slow / fast:.0f}",
        ]
    yield ["All", f"{ours:.2f} s", f"{theirs:.0f} s", f"{theirs / ours:.0f}"]


def against_cpsat() -> Iterator[list[object]]:
    scenario = case("kanto-1000")
    plan, fast = timed(lambda: solve(scenario))
    answer, slow = timed(lambda: solve_on_cpsat(scenario, 240))
    yield [
        "kanto-1000",
        f"{len(plan.sites)} {plan.status}, {fast:.1f} s",
        f"{answer}, {slow:.0f} s",
        f"{slow / fast:.0f}",
    ]


if __name__ == "__main__":
    warm_up()
    table(
        "The 24 cells of Table 2",
        "Trips | Default | Compact on CBC | Same where both prove | Ratio",
        sweeps(),
    )
    table(f"The same at {RELEASE}", "Trips | Seconds then | Now | Ratio", against_the_release())
    table("25 nodes, 10 trucks", "Case | Default | Equations 7–22 | Ratio", small_cases())
    table("1,000 trucks", "Case | Default | Compact on CP-SAT | Ratio", against_cpsat())
