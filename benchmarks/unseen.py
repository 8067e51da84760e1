"""Sites for unseen days: what is reported, and what other seeds' days then give."""

from collections.abc import Iterator

from feedback import shown
from measure import case, table, timed

from restarea.study import compare, run

OTHER_DAYS = {"sim.seed": 2, "sim.days": 1000}


def rows() -> Iterator[list[object]]:
    for name in "fixed", "sized":
        scenario = case(f"kanto-od/{name}.toml")
        result, seconds = timed(lambda scenario=scenario: run(scenario))
        other = compare(scenario.with_settings(OTHER_DAYS), {"final": result.plan})
        later, sites = other.outcomes["final"], result.plan.sites
        yield [
            f"`{name}.toml`",
            f"{len(sites)}, {sites['capacity'].sum()}",
            shown(result.fresh.final.measures["on_street_hours"]),
            shown(later.measures["on_street_hours"]),
            shown(other.baseline.measures["on_street_hours"]),
            shown(result.booking_removes),
            f"{seconds:.0f}",
        ]


if __name__ == "__main__":
    header = "Case | Sites, bays | Reported | On other days | No sites | Booking removes | Seconds"
    table("Unseen days", header, rows())
