"""Iowa's programme under five seeds, each measured on the same new days.

Run `full_size.py iowa iowa-calibrated` first, and name one of those two cases.
"""

import sys
from collections.abc import Iterator

from measure import ROOT, SHARED, table

from restarea.scenarios import load
from restarea.study import read_result, replay, run

OUT = ROOT / "results/benchmarks/now"
SCENARIOS = {
    "iowa": lambda: load(SHARED / "cases/iowa"),
    "iowa-calibrated": lambda: load(OUT / "iowa-calibrated-fit", {"appraisal.value_per_hour": 40}),
}
PLAN_ALONE = {"feedback": {"sensitivity": False, "curve_points": 0, "build_steps": 0}}
NEW_DAYS = {"sim.seed": 99, "sim.days": 12}


def rows(name: str) -> Iterator[list[object]]:
    scenario, first = SCENARIOS[name](), read_result(OUT / name)
    safe = set(first.choices.query("chosen_share >= 0.8")["site"])
    for seed in range(1, 6):
        own = scenario.with_settings(PLAN_ALONE | {"sim.seed": seed, "sim.days": 2})
        plan = first.plan if seed == 1 else run(own, workers=1).plan
        works = set(plan.sites.query("added_bays > 0")["site"])
        again = replay(scenario.with_settings(PLAN_ALONE | NEW_DAYS), plan, workers=1)
        removed = again.outcomes["baseline"].difference(again.outcomes["final"])
        value = again.appraisal.net_present_value if again.appraisal else None
        yield [
            *(seed, len(works), f"{plan.cost / 1e6:g}", f"{len(safe & works)} of {len(safe)}"),
            f"{removed.mean:,.0f} ± {removed.high - removed.mean:.0f}",
            f"{value.mean / 1e6:.1f} ± {(value.high - value.mean) / 1e6:.1f}" if value else "",
        ]


if __name__ == "__main__":
    header = "Seed | Works | Cost, $m | Safe works chosen | Hours removed | Net present value, $m"
    for case in sys.argv[1:] or SCENARIOS:
        table(case, header, rows(case))
