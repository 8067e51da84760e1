"""The blocks that say what a page rests on. Runs, sweeps and comparisons share them."""

from ...scenarios import TICKS_PER_MIN, Scenario, counted
from ...sim import Comparison, Result, library_versions
from ..words.inputs import understood
from ..words.numbers import number, percent
from .layout import Block, Code, Facts

_DRIVERS = {
    "plan": "They stop at their scheduled sites, and make up a refused stop at the next with room",
    "first_free": "They follow no schedule, and try each open site in turn",
    "rigid": "They take every scheduled rest in full, however late",
}
_ORIGINS_OF_DELAY = {
    "fitted": "These were fitted to measured drives",
    "given": "These are the scenario's own values",
    "default": "These were measured on Taiwan's freeways, and may differ here",
}


def evidence(
    scenario: Scenario,
    command: str | None,
    replayed: bool,
    result: Result | Comparison | None = None,
) -> list[Block]:
    settings = scenario.settings
    own_delays = bool(result and result.own_delays)
    run = result if isinstance(result, Result) else None
    versions = run.versions if run else library_versions()
    own_driver = bool(run and run.own_driver)
    seeds = f"{settings.sim.seed} for the delays, {settings.trips.seed} for drawn trips"
    record = [
        ("Seeds", seeds),
        (
            "Versions",
            ", ".join(f"{name} {version}" for name, version in versions.items()),
        ),
        *((name, f"SHA-256 {digest[:16]}…") for name, digest in scenario.input_hashes.items()),
    ]
    if run and run.own_constraints:
        record.append(
            ("Your constraints", counted(run.own_constraints, "row") + ", given in Python")
        )
    inputs = [*understood(scenario, {}), *(("Warning", warning) for warning in scenario.warnings)]
    return [
        *(
            [Facts("Assumptions", _assumptions(scenario, own_delays, own_driver))]
            if replayed
            else []
        ),
        Facts("What was read", inputs),
        Facts("Record", record),
        *([Code("The command that repeats this", command)] if command else []),
    ]


def _assumptions(scenario: Scenario, own_delays: bool, own_driver: bool) -> list[tuple[str, str]]:
    sim = scenario.settings.sim
    limit, pause, _, day, duty, night = (ticks / TICKS_PER_MIN for ticks in scenario.rule[:6])
    drivers = "first_free" if scenario.has_fresh_trips else sim.drivers
    reserve = (
        f"A driver rests only as long as leaves a {percent(sim.on_time)} chance of being on time. "
        "Delay alone can still make a truck late"
        if sim.max_added_late_share is None
        else f"The least with which late trucks rise by at most {percent(sim.max_added_late_share)}"
    )
    gamma = (
        f"Gamma, with a mean of {number(60 * sim.delay_mean)} min and a standard deviation of "
        f"{number((60 * sim.delay_variance) ** 0.5)} min over an hour of driving. "
        + _ORIGINS_OF_DELAY[scenario.settings.origin_of("sim.delay_variance")]
    )
    optional = [
        (sim.late_start_min, "Late departures", f"{sim.late_start_min:g} min on average"),
        (
            sim.slow_day_share,
            "Slow days",
            f"A route takes {sim.slow_day_delay:.0%} longer on "
            f"{percent(sim.slow_day_share)} of days",
        ),
        (
            any(sim.congestion or ()),
            "Congestion",
            f"Driving takes up to {max(sim.congestion or [0]):.0%} longer, by time of day",
        ),
        (
            sim.incidents_per_day,
            "Incidents",
            f"{sim.incidents_per_day:g} a day, each blocking a link for "
            f"{sim.incident_min:g} min on average",
        ),
        (
            pause,
            "Driving time",
            f"A break of {pause:g} min after at most {limit:g} min. It is a simplified rule. "
            "That every driver who finds no bay in time parks on the shoulder is an assumption",
        ),
        (
            night,
            "Nights",
            f"{night:g} min after at most {day:g} min of driving or {duty:g} of duty. Drivers look "
            f"for a place from {sim.search_min:g} min before that",
        ),
        (
            pause,
            "Choice of site",
            "For a break or a night, drivers with no schedule choose among the places in reach by "
            "their size and by whether they are public or private. They know where there will be "
            "room, as regulars roughly do",
        ),
        (
            scenario.settings.sites.unlisted_bays_per_km,
            "Unlisted stops",
            "Some drivers use stops that the inventory lacks. That is not unauthorised parking",
        ),
        (
            counts := scenario.settings.calibration.counts,
            "Calibration",
            f"Today's sites were fitted to the trucks counted in {counts}",
        ),
        (
            overflow := scenario.settings.sites.overflow_share,
            "Overflow",
            f"Drivers who must stop fill a site up to {percent(overflow)} beyond its bays",
        ),
        (
            access := scenario.sites.access_min.max(initial=0),
            "Access",
            f"Pulling in and out takes up to {access:g} min",
        ),
        (
            scenario.sites.taken.any(),
            "Other traffic",
            "It holds some bays by hour of the day, the same on every day. Trucks of it that stand "
            "beyond the bays move to new bays nearby",
        ),
        (
            scenario.network.is_gateway.any(),
            "Gateways",
            "A truck that leaves by one waits on no street, and is neither late nor on time. The "
            "road beyond has as much parking as that inside, and stops there are not counted",
        ),
        (sim.ignore_share, "Ignoring the plan", f"{percent(sim.ignore_share)} of drivers"),
    ]
    return [
        (
            "Days",
            "Each has trips of its own" if scenario.has_fresh_trips else "All have the given trips",
        ),
        ("Parking", "A truck that arrives before it is due waits on the street until then"),
        ("Delays", "From a delay model given in Python" if own_delays else gamma),
        *((name, text) for is_on, name, text in optional if is_on),
        ("Drivers", "From a function given in Python" if own_driver else _DRIVERS[drivers]),
        ("Reserve", reserve),
        ("Full sites", "A full site refuses the truck, and nobody queues"),
        ("Today", "Existing sites only, with drivers who follow no schedule"),
    ]
