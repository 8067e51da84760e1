"""From the sums of many days to an outcome's tables."""

from functools import partial

import numpy as np
import pandas as pd

from ...scenarios import (
    ENDLESS,
    HOUR,
    TICKS_PER_MIN,
    Bools,
    Floats,
    Ints,
    Scenario,
    owners,
    stops_needed,
    ticks,
)
from ..corridors.table import corridor_table
from ..day.layout import Layout
from ..intervals import Scale, ratio
from ..journeys import Journeys
from ..outcome import UNAUTHORISED, Outcome, with_interval
from .grid import Grid
from .tally import Tally


def tabulate(
    tally: Tally, journeys: Journeys, grid: Grid, layout: Layout, by_chance: bool, trucks: float
) -> Outcome:
    """`trucks` is how many there are on a day."""
    scenario = journeys.scenario
    is_open = layout.is_open & scenario.sites.is_listed
    same_trips = "trips.late_share" in tally.moments
    scales = _scales(journeys, layout, trucks, same_trips) if by_chance else {}
    edges = grid.spans_until(tally.latest)
    lengths = np.tile(np.diff(edges), is_open.sum())
    tally, scales = _for_one_day(tally, scales, scenario.trips.calendar.worth)
    moments = tally.moments | {"occupancy.trucks": tally.moments["occupancy.trucks"] / lengths}

    def table(name: str, **keys: object) -> pd.DataFrame:
        columns = dict(keys)
        for key, values in moments.items():
            if key.startswith(f"{name}."):
                measure = key.partition(".")[2]
                scale = scales.get(key) or scales.get(measure, Scale())
                columns |= with_interval(measure, values.interval(scale))
        return pd.DataFrame(columns)

    nodes = np.array(scenario.network.ids, dtype=object)[grid.streets]
    hours = (grid.hours[:-1] // HOUR).astype(int)
    streets = table("streets", node=nodes.repeat(len(hours)), hour=np.tile(hours, len(nodes)))
    sites = np.array(scenario.sites.ids, dtype=object)[is_open]
    bays = layout.bays[is_open]
    share = scales.get("sites.refusals", Scale())._replace(highest=1)
    rate = ratio(moments["sites.refusals"], moments["rate.tries"], moments["rate.both"], share)
    spans = len(edges) - 1
    minutes = edges / TICKS_PER_MIN
    occupancy = table(
        "occupancy",
        site=sites.repeat(spans),
        start_min=np.tile(minutes[:-1], len(sites)),
        end_min=np.tile(minutes[1:], len(sites)),
    )
    room = bays.repeat(spans)
    most = 1 + scenario.settings.sites.overflow_share
    occupancy = _within(occupancy, most * room, "trucks", "peak").assign(
        trucks_sd=np.sqrt(moments["occupancy.trucks"].variance),
        taken=np.minimum(
            _mean_taken(scenario.other_traffic(layout.bays)[is_open], edges).ravel(),
            (most * room - occupancy["trucks"]).clip(lower=0),
        ),
    )
    counted = journeys.trips[: journeys.counted * same_trips]
    trips = table("trips", trip=np.array(scenario.trips.ids, dtype=object)[counted])
    used = edges[:-1] < max(grid.last_due, tally.latest)
    used |= (occupancy["refusals"].to_numpy() > 0).reshape(-1, spans).any(axis=0)
    peak, parked, causes = (moments[f"corridors.{name}"] for name in ("peak", "hours", "causes"))
    return Outcome(
        days=pd.DataFrame(tally.daily).rename_axis("day").reset_index(),
        streets=streets[streets["trucks"] > 0].reset_index(drop=True),
        sites=_within(table("sites", site=sites, capacity=bays), most * bays, "peak").assign(
            **with_interval("refusal_rate", rate)
        ),
        occupancy=occupancy[np.tile(used, len(sites))].reset_index(drop=True),
        trips=_blank_for_gateways(trips, scenario.trips.leaves[counted]),
        has_rule=bool(scenario.rule.pause),
        _scales=scales,
        _corridors=partial(
            corridor_table, grid.corridors, layout.bays * is_open, peak, parked, causes, scales
        ),
    )


def _blank_for_gateways(trips: pd.DataFrame, leaves: Bools) -> pd.DataFrame:
    """Trips that leave never wait, and are neither late nor on time."""
    if leaves.any():
        trips.loc[leaves, trips.columns.str.startswith("on_street")] = 0.0
        trips.loc[leaves, trips.columns.str.startswith("late")] = np.nan
    return trips


def _for_one_day(
    tally: Tally, scales: dict[str, Scale], days: float
) -> tuple[Tally, dict[str, Scale]]:
    """A table of several days is replayed whole, but its totals are for one day."""
    if days == 1:
        return tally, scales
    totals = {name for name in tally.daily if not name.endswith(("share", "peak"))}
    by_place = {
        name
        for name in tally.moments
        if name.startswith(("sites.", "rate.", "streets.on_street", "corridors.hours"))
        and name != "sites.peak"
    }
    daily = {name: [value / days for value in tally.daily[name]] for name in totals}
    moments = {name: tally.moments[name] / np.array(days) for name in by_place}
    smaller = {
        name: scale._replace(event=scale.event / days, jump=scale.jump / days)
        for name, scale in scales.items()
        if name in totals | by_place
    }
    return Tally(tally.daily | daily, tally.moments | moments, tally.latest), scales | smaller


def _scales(
    journeys: Journeys, layout: Layout, trucks: float, same_trips: bool
) -> dict[str, Scale]:
    """What one truck can add to each measure, by its name alone or with its table's."""
    scenario = journeys.scenario
    one = Scale(1)
    wait = float(_longest_wait(journeys)) / HOUR
    jump = _longest_jump(scenario, layout) if same_trips else np.inf
    longest_stop = max(scenario.rule.pause, scenario.rule.night)
    standing = max(longest_stop, int(journeys.slack.max(initial=0))) / HOUR
    scales = {
        "on_street_hours": Scale(wait, jump=jump),
        "on_street_min": Scale(60 * wait, jump=60 * jump),
        UNAUTHORISED: Scale(standing, jump=jump),
        "unlisted_hours": Scale(standing),
        "late_share": Scale(1 / max(1, trucks * journeys.is_due.mean()), highest=1),
        "trips.late_share": Scale(1, highest=1),
        "late_hours": Scale(np.inf),
    } | dict.fromkeys(["on_street_trucks", "on_street_peak", "late_trucks", "trucks", "peak"], one)
    if not journeys.is_due.any():  # so none can wait or be late
        scales = {UNAUTHORISED: scales[UNAUTHORISED], "trucks": one, "peak": one}
    if scenario.rule.pause:
        scales |= _scales_of_the_rule(scenario) | {"unauthorised_peak": one}
    if layout.is_open.any():
        rest = max(standing, float(scenario.sites.rest_min[layout.is_open].max()) / 60)
        scales |= dict.fromkeys(["rest_hours", "critical_hours"], Scale(rest))
        scales["unlisted_hours"] = Scale(rest)
        scales |= dict.fromkeys(["rests", "refusals"], Scale(_most_sites_passed(scenario, layout)))
        scales |= dict.fromkeys(["sites.rests", "sites.refusals", "occupancy.refusals"], one)
    return scales


def _longest_jump(scenario: Scenario, layout: Layout) -> float:
    """The hours by which one of the given trips can wait more or less than it usually does.

    Ordinary delays change a wait by degrees, which leaves only a rest that is refused.
    """
    sim = scenario.settings.sim
    if scenario.rule.pause or sim.slow_day_share or sim.incidents_per_day:
        return np.inf
    return float(scenario.sites.rest_min[layout.is_open].max(initial=0)) / 60


def _scales_of_the_rule(scenario: Scenario) -> dict[str, Scale]:
    """A delay can force a break or a night on a trip that would need none."""
    rule = scenario.rule
    stops = stops_needed(rule, scenario.trips.left_at_start(rule), scenario.drive)
    nights, breaks = stops.max(axis=1, initial=1).tolist()
    hours = Scale((nights * rule.night + breaks * rule.pause) / HOUR)
    return {
        "shoulder_breaks": Scale(breaks),
        **dict.fromkeys(["nights", "shoulder_nights"], Scale(nights)),
        **dict.fromkeys(["shoulder_hours", "overflow_hours"], hours),
    } | ({"lost_drive_hours": Scale(rule.day / HOUR)} if rule.night else {})


def _most_sites_passed(scenario: Scenario, layout: Layout) -> int:
    legs = scenario.legs
    at_open_site = np.append(layout.is_open, False)[legs.site]
    return int(np.bincount(owners(legs.starts)[at_open_site]).max(initial=1))


def _longest_wait(journeys: Journeys) -> int:
    """A night is nearly always taken, so its time is not left over."""
    scenario = journeys.scenario
    nights = (journeys.slack - ticks(scenario.trips.buffer_min)).clip(0)
    nights -= nights % (scenario.rule.night or ENDLESS)
    return int((journeys.slack - nights).max(initial=0, where=~scenario.trips.leaves))


def _within(table: pd.DataFrame, bays: Floats, *measures: str) -> pd.DataFrame:
    """No interval reaches past what a site can hold."""
    return table.assign(**{f"{m}_high": np.minimum(table[f"{m}_high"], bays) for m in measures})


def _mean_taken(taken: Ints, edges: Floats) -> Floats:
    """By site and span, the bays that other traffic would hold on average."""
    days, hour = np.divmod(edges // HOUR, 24)
    hour = hour.astype(int)
    by_hour = np.cumsum(taken, axis=1) - taken
    held = (np.outer(taken.sum(axis=1), days) + by_hour[:, hour]) * HOUR
    return np.diff(held + taken[:, hour] * (edges % HOUR), axis=1) / np.diff(edges)
