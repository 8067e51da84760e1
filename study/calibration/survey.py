"""A survey of trucks that are parked on ramps and shoulders."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ...scenarios import (
    HOUR,
    MOST_BAYS,
    ROADSIDE_COLUMNS,
    Findings,
    Floats,
    InputError,
    Network,
    Scenario,
    Table,
    ask_about_unread,
    fastest_routes,
    gather,
    links_at_points,
    offsets,
    owners,
    require_trucks,
    ticks,
    without_other_vehicles,
)
from ...sim import Roadside
from .readings import Data, minute_of, table_from, times_of

_DAY = 24 * HOUR
_OF_A_SPOT = "lon", "lat", "x", "y", "geometry", "vehicle"  # rows that differ in these are added up
_NO_PLACE = "nothing says where it is. Give lon and lat, a node, or the nodes from and to."
Stretch = tuple[tuple[int, float], ...]  # its arcs, each with the share of it that was surveyed


@dataclass(frozen=True, eq=False)
class RoadsideSurvey:
    """A cell is one stretch in one hour of the day, with the mean of its dates."""

    cells: pd.DataFrame  # `place`, `minute` and `observed`
    covers: csr_array  # by arc and cell

    @cached_property
    def trucks(self) -> float:
        return float(self.cells["observed"].sum())

    def modelled(self, roadside: Roadside) -> Floats:
        """By cell, the mean number of trucks in the hour around its time."""
        starts, entry = gather(self.covers.indptr.astype(np.int64), roadside.arc)
        stop = owners(starts)
        cell = self.covers.indices[entry]
        opens = ticks(self.cells["minute"].to_numpy() - 30)[cell]

        def surveyed_until(time: Floats) -> Floats:
            days, into_day = np.divmod(time[stop] - opens, _DAY)
            return days * HOUR + np.minimum(into_day, HOUR)

        seen = surveyed_until(roadside.end) - surveyed_until(roadside.begin)
        weights = seen / HOUR * self.covers.data[entry] / roadside.days
        return np.bincount(cell, weights, len(self.cells)).astype(float)


def read_survey(
    source: Data | None, at: str | None, scenario: Scenario, findings: Findings
) -> RoadsideSurvey:
    """A row with 0 trucks was surveyed and found empty. One with no number was not surveyed."""
    if not scenario.rule.pause:
        raise InputError(
            "With no driving-time rule no truck stops on the roadside, so a survey has nothing to "
            "fit. Set rules.preset, or leave out --roadside."
        )
    table = table_from(scenario, "roadside", source, ROADSIDE_COLUMNS, findings)
    table = without_other_vehicles(table.without(table.totals(), "of totals"))
    ask_about_unread(table, "date")
    require_trucks(table, "trucks")
    is_blank = np.array([not cell for cell in table.optional("trucks")], dtype=bool)
    table = table.without(is_blank, "with no count, as not surveyed")
    if not len(table):
        raise InputError(f"{table.name}: it holds no count. Write 0 for a stretch that was empty.")
    trucks = table.numbers("trucks", high=MOST_BAYS)
    times = times_of(table, None if at is None else minute_of(at))
    stretches, places = _stretches(table, scenario)
    findings.raise_problems()
    is_placed = np.array([bool(stretch) for stretch in stretches], dtype=bool)
    table.without(~is_placed, "further than trips.snap_m from any road of the network")
    if not is_placed.any():
        raise InputError(f"{table.name}: it has no count on the network. Add some.")
    spots = ["|".join(cells) for cells in zip(*map(table.text, _OF_A_SPOT), strict=True)]
    number, distinct = pd.factorize(pd.Series(stretches, dtype=object))
    rows = pd.DataFrame(
        {"stretch": number, "place": places, "spot": spots, "observed": trucks}
        | {"date": times // 1440, "hour": times % 1440 // 60, "minute": times % 1440}
    )
    cells = _mean_day(rows[is_placed])
    return RoadsideSurvey(
        cells.drop(columns="stretch"), _covers(distinct[cells["stretch"]], scenario.network)
    )


def _mean_day(rows: pd.DataFrame) -> pd.DataFrame:
    """Repeated counts of a spot are averaged, and the spots of one link are added up."""
    keys = ["stretch", "hour", "date", "spot"]
    means = {"place": "first", "minute": "mean"}
    by_spot = rows.groupby(keys).agg(means | {"observed": "mean"})
    by_date = by_spot.groupby(keys[:3]).agg(means | {"observed": "sum"})
    return by_date.groupby(keys[:2]).agg(means | {"observed": "mean"}).reset_index()


def _covers(stretches: pd.Index, network: Network) -> csr_array:
    arc, share = np.array([part for stretch in stretches for part in stretch]).T
    cell = owners(offsets([len(stretch) for stretch in stretches]))
    return csr_array((share, (arc.astype(np.int64), cell)), (len(network.tails), len(stretches)))


def _stretches(table: Table, scenario: Scenario) -> tuple[list[Stretch], list[str]]:
    """By row, what it stands for and its name. A row that is off the network stands for nothing.

    A stretch is one direction. A point stands for both directions of its link, and a node for
    the nearer half of each link that meets there.
    """
    network, ids = scenario.network, scenario.network.ids
    tail, head, node = (
        network.places.nodes_in(table, c, network.name) for c in ("from", "to", "node")
    )
    stretches: list[Stretch] = [()] * len(table)
    names = [""] * len(table)
    has_point = table.has_point()
    is_named = (node >= 0) | ((tail >= 0) & (head >= 0))
    if not table.findings.problems:
        table.reject(~has_point & ~is_named, lambda _: _NO_PLACE)
    if (has_point & ~is_named).any():
        for row, arc, twin in links_at_points(table, network, scenario.settings.trips.snap_m):
            stretches[row] = tuple((own, 1.0) for own in sorted({arc, twin} - {-1}))
            names[row] = "–".join(ids[end] for end in network.ends[arc // 2])
    for row in np.flatnonzero(node >= 0).tolist():
        meeting = np.flatnonzero((network.tails == node[row]) | (network.heads == node[row]))
        stretches[row], names[row] = tuple((arc, 0.5) for arc in meeting.tolist()), ids[node[row]]
    along = np.flatnonzero((tail >= 0) & (head >= 0))
    for row, route in zip(
        along.tolist(), fastest_routes(network, tail[along], head[along]), strict=True
    ):
        stretches[row] = tuple((arc, 1.0) for arc in route or ())
        names[row] = f"{ids[tail[row]]} to {ids[head[row]]}"
    table.reject(
        np.isin(np.arange(len(table)), [row for row in along if not stretches[row]]),
        lambda row: f"no road leads from {names[row]}. Name two nodes in driving order.",
    )
    return stretches, names
