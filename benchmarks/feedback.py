"""What feedback gains."""

from collections.abc import Iterator

from measure import case, table, timed

from restarea.sim import Estimate
from restarea.study import run

NO_CURVE = {"feedback.curve_points": 0, "feedback.build_steps": 0, "feedback.sensitivity": False}


def shown(estimate: Estimate, scale: float = 1) -> str:
    return f"{scale * estimate.mean:.2f} ± {scale * (estimate.high - estimate.mean):.2f}"


def gains() -> Iterator[list[object]]:
    cases = [("kanto-100", 0, extra, 1000) for extra in (0, 5, 10)]
    cases += [("kanto-1000", incidents, extra, 200) for incidents in (0, 60) for extra in (0, 4)]
    for name, incidents, extra, days in cases:
        settings = {
            "sim.incidents_per_day": incidents,
            "feedback.extra_sites": extra,
            "sim.days": days,
        }
        result, seconds = timed(lambda n=name, s=settings: run(case(n, s | NO_CURVE)))
        first, final = result.outcomes["first"], result.outcomes["final"]
        yield [
            name + (f", {incidents} incidents" if incidents else ""),
            f"{len(first.sites)} → {len(final.sites)}",
            *(
                " → ".join(shown(each.measures[measure], scale) for each in (first, final))
                for measure, scale in [("on_street_hours", 1), ("refusals", 1), ("late_share", 100)]
            ),
            f"{final.reduction(first).mean:.1%}",
            f"{seconds:.0f}",
        ]


if __name__ == "__main__":
    header = "Case | Sites | On-street hours | Refusals | Late, % | Less parking | Seconds"
    table("Round 0 and the final plan", header, gains())
