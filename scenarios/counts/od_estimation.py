"""Volumes from counts: the matrix nearest to a starting one whose routes give the counts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Ints
from ..errors import InputError, counted, listing
from ..limits import within_limit
from ..network.network import Network
from ..network.routes import Routes, fastest_routes
from ..readers.table import Table
from ..settings import Settings, TripSettings
from ..trips.beyond import USUAL_BEYOND_KM
from ..trips.days import DAY_MIN, ONE_DAY
from ..trips.drawn import Volumes
from .coverage import coverage, mean_by_count, trucks_by_way
from .entropy import nearest_volumes
from .fit import GOOD_GEH, CountFit, given_table, length_table, link_table, od_table
from .gravity import gravity_of
from .zones import Zoning, cut_at_nodes, lay_zones

# A count is weighed against the start by the square of their errors. The start's is about this
# share of a link's volume. Less trusts the start more, and fits noisy counts less closely.
_START_ERROR = 0.2
_LEAST_ERROR = 0.004  # of a count; less meets exact counts more closely, and converges slowly
_LENGTH_MISS, _TOTAL_MISS = 0.05, 2  # the share and the factor beyond which a miss is said
_MOSTLY_UNSEEN = 2 / 3  # and the share of trips that pass no count


_PERIODS = {"day": "a day, and the counts correct them", "year": "a year"}


class _Start(NamedTuple):
    """The starting matrix, by pair of zones."""

    trips: Floats  # unsampled
    routes: Routes  # through the zoning's graph
    inside_km: Floats
    crossings: Ints  # how many of its ends are gateways
    beyond_km: float | None  # the mean beyond a gateway, if the fit is to keep the mean length


def estimate(
    table: Table, counts: pd.DataFrame, network: Network, given: Volumes | None, settings: Settings
) -> tuple[Volumes, CountFit]:
    """`counts` are the `link_counts` of the `table`. `given` is the user's starting matrix."""
    section = settings.trips
    if not counts["trucks"].any():
        raise InputError(f"{table.name}: every count is 0. Check which column holds the trucks.")
    if given is None:
        zoning, zones = lay_zones(network, counts)
        start = _gravity_start(zoning, zones, section)
    else:
        zoning = cut_at_nodes(network, np.append(given.origin, given.destination))
        start = _given_start(table, zoning, given, section)
    covered = coverage(zoning, counts)
    targets = trucks_by_way(covered)
    use = _use(start.routes, zoning)[:, targets.index.to_numpy()]
    ratio = _ratio_to_counts(table, start.trips @ use, targets, given is not None, section)
    if given is None:
        start = start._replace(trips=start.trips / ratio)
    trips = _fitted(table, start, use, targets, counts["error"].iloc[0], section.mean_trip_km)
    within_limit(table.name, trips.sum() * section.sample_share, "trips")
    volumes = (
        _between_zones(zoning, start, trips, section) if given is None else _only(given, trips)
    )
    whole_km = _whole_km(start, trips, section.mean_trip_km)
    is_passed = pd.Series(start.trips @ use > 0, targets.index, dtype=float)
    counts = counts.assign(
        modelled=mean_by_count(covered, pd.Series(trips @ use, targets.index)),
        is_passed=mean_by_count(covered, is_passed) > 0,
    )
    truck_km = targets * zoning.sections.km[targets.index // 2]
    fit = CountFit(
        links=link_table(network, counts),
        given=given_table(table, counts),
        lengths=length_table(whole_km[trips > 0], volumes.expected),
        mean_trip_km=float(np.average(whole_km, weights=trips)),
        od=od_table(volumes),
        trips=float(trips.sum()),
        uncarried_share=float(truck_km @ (1 - is_passed) / (truck_km.sum() or 1)),
    )
    _explain(table, counts, trips[use.sum(axis=1) == 0].sum() / trips.sum(), fit, section)
    return replace(volumes, expected=volumes.expected * section.sample_share), fit


def _gravity_start(zoning: Zoning, zones: Ints, section: TripSettings) -> _Start:
    """With the stated mean length, and with no trip that turns back on its road."""
    assert section.mean_trip_km is not None
    gravity = gravity_of(zoning.graph, zones, section.mean_trip_km)
    routes = _routes(zoning, gravity.origin, gravity.destination)
    straight_on = np.flatnonzero(~zoning.turns_back(routes))
    gravity = gravity.chosen(straight_on, gravity.stands_for[straight_on])
    start = _start_on(zoning, routes.chosen(straight_on), gravity.origin, gravity.destination)
    _check_mean_length(section.mean_trip_km, start.inside_km, zoning.network)
    decay_km = gravity.decay_km(start.inside_km, section.mean_trip_km)
    return start._replace(trips=gravity.trips(start.inside_km, decay_km), beyond_km=decay_km)


def _given_start(table: Table, zoning: Zoning, given: Volumes, section: TripSettings) -> _Start:
    """With gateways, what lies beyond them makes up the mean length, so the fit need not."""
    is_hourly = given.hour is None and given.span != (section.spread_min or DAY_MIN)
    if is_hourly or given.calendar.worth != 1:
        raise InputError(
            f"{table.name}: counts are of one day, and the volumes of trips.od are not. "
            "Give those for a mean day."
        )
    ends = zoning.node_of(given.origin), zoning.node_of(given.destination)
    start = _start_on(zoning, _routes(zoning, *ends), *ends)
    start = start._replace(trips=given.expected / section.sample_share)
    if section.mean_trip_km is None or start.crossings @ start.trips > 0:
        return start._replace(beyond_km=None)
    _check_mean_length(section.mean_trip_km, start.inside_km[start.trips > 0], zoning.network)
    return start


def _routes(zoning: Zoning, origin: Ints, destination: Ints) -> Routes:
    return Routes.of([path or () for path in fastest_routes(zoning.graph, origin, destination)])


def _start_on(zoning: Zoning, routes: Routes, origin: Ints, destination: Ints) -> _Start:
    """With one trip on each of these routes."""
    inside_km = routes.total(zoning.sections.km.repeat(2))
    crossings = zoning.graph.is_gateway[[origin, destination]].sum(axis=0)
    return _Start(np.ones(len(routes)), routes, inside_km, crossings, 0)


def _use(routes: Routes, zoning: Zoning) -> sparse.csr_array:
    """By pair and way, 1 where its route passes."""
    cells = np.ones(len(routes.arcs)), routes.arcs, routes.starts
    return sparse.csr_array(cells, (len(routes), 2 * len(zoning.sections)))


def _ratio_to_counts(
    table: Table,
    modelled: Floats,
    targets: "pd.Series[float]",
    is_given: bool,
    section: TripSettings,
) -> float:
    """The trucks that the start puts on the counted sections, over those that were counted."""
    if not modelled.any():
        raise InputError(
            f"{table.name}: no trip passes any of its counts. Check that they are on the roads "
            "that the trips use."
        )
    ratio = float(modelled.sum() / (targets.sum() or 1))
    is_off = is_given and not 1 / _TOTAL_MISS < ratio < _TOTAL_MISS
    if is_off and "od_per" not in section.model_fields_set:
        raise table.unclear(
            f"trips.od puts {ratio:,.2f} times as many trucks on its links as were counted. "
            "Check whether the counts are of one way or both.",
            {
                f'trips.od_per = "{per}"': f"its volumes are for {said}"
                for per, said in _PERIODS.items()
            },
        )
    return ratio


def _check_mean_length(mean_km: float, inside_km: Floats, network: Network) -> None:
    if mean_km < inside_km.min() * (1 - _LENGTH_MISS):
        raise InputError(
            f"trips.mean_trip_km is {mean_km:g}, but the shortest trip on {network.name} is "
            f"{inside_km.min():,.0f} km. Raise it, or check the units of the links."
        )
    if mean_km > inside_km.max() * (1 + _LENGTH_MISS) and not network.is_gateway.any():
        raise InputError(
            f"trips.mean_trip_km is {mean_km:g}, but the longest trip on {network.name} is "
            f"{inside_km.max():,.0f} km. Lower it, or set network.gateways where trips go further."
        )


def _fitted(
    table: Table,
    start: _Start,
    use: sparse.csr_array,
    by_way: "pd.Series[float]",
    error: float,
    mean_km: float | None,
) -> Floats:
    """The mean length is one more target: that the trips' excesses over it add up to nothing.

    Only trips that pass a count are changed for it, as nothing would limit the others.
    """
    trips = start.trips
    is_passed = start.trips @ use > 0
    sums = use.T.tocsr()[is_passed]
    targets = by_way.to_numpy()[is_passed]
    slack = (max(error, _LEAST_ERROR) / _START_ERROR) ** 2 * targets.clip(targets.mean() / 100)
    if start.beyond_km is not None and mean_km is not None:
        excess = (start.inside_km + start.crossings * start.beyond_km) / mean_km - 1
        is_seen = use.sum(axis=1) > 0
        least_slack = (_LEAST_ERROR / _START_ERROR) ** 2 * start.trips.sum()
        trips = _with_no_excess(start.trips, excess, least_slack)
        sums = sparse.vstack([sums, sparse.csr_array((excess * is_seen)[None])])
        targets = np.append(targets, -trips @ (excess * ~is_seen))
        slack = np.append(slack, least_slack)
    fitted = nearest_volumes(trips, sparse.csr_array(sums), targets, slack)
    if fitted is None:
        raise InputError(
            f"{table.name}: the fit of the volumes to its counts does not converge, so they "
            "contradict each other or trips.mean_trip_km. Check that all are of trucks a day, and "
            "leave out those of ramps and other roads with trips.counts.where."
        )
    return fitted.round(6)


def _with_no_excess(trips: Floats, excess: Floats, slack: float) -> Floats:
    """As many trips, with the stated mean length. A gravity model's have it already."""
    sums = sparse.csr_array(np.array([excess, np.ones(len(trips))]))
    found = nearest_volumes(trips, sums, np.array([0, trips.sum()]), np.full(2, slack))
    return trips if found is None else found


def _whole_km(start: _Start, trips: Floats, mean_km: float | None) -> Floats:
    """By pair, with the mean length beyond each gateway."""
    crossings = start.crossings
    beyond_km = float(USUAL_BEYOND_KM)
    if mean_km is not None and crossings @ trips > 0:
        beyond_km = max(0.0, float((mean_km - start.inside_km) @ trips / (crossings @ trips)))
    return start.inside_km + crossings * beyond_km


def _between_zones(zoning: Zoning, start: _Start, trips: Floats, section: TripSettings) -> Volumes:
    """These trips on the roads, without the pairs that have none."""
    network = zoning.network
    kept = np.flatnonzero(trips)
    routes = zoning.on_roads(start.routes.chosen(kept))
    origin = network.tails[routes.arcs[routes.starts[:-1]]]
    destination = network.heads[routes.arcs[routes.starts[1:] - 1]]
    span = section.spread_min or DAY_MIN
    day = np.zeros(len(kept), dtype=np.int64)
    return Volumes(
        network, section, origin, destination, trips[kept], None, span, ONE_DAY, day, routes
    )


def _only(volumes: Volumes, trips: Floats) -> Volumes:
    """These trips, without the pairs that have none."""
    kept = trips > 0
    return replace(
        volumes,
        origin=volumes.origin[kept],
        destination=volumes.destination[kept],
        expected=trips[kept],
        hour=None if volumes.hour is None else volumes.hour[kept],
        day_of=volumes.day_of[kept],
    )


def _explain(
    table: Table, counts: pd.DataFrame, unseen: float, fit: CountFit, section: TripSettings
) -> None:
    """Say which counts are not met. `unseen` is the share of the trips that pass none."""
    say = table.warn if unseen > _MOSTLY_UNSEEN else table.note
    say(
        f"{unseen:.0%} of the estimated trips pass no count, and rest on the starting matrix alone."
    )
    by_arc = counts.groupby("arc").agg({"row": "first", "trucks": "median", "is_passed": "any"})
    rows, is_passed = by_arc["row"].to_numpy(), by_arc["is_passed"].to_numpy()
    geh = fit.links["geh"].to_numpy()
    worst_first = np.argsort(-geh, kind="stable")
    for marked, cause in [
        (
            ~is_passed & (by_arc["trucks"].to_numpy() > 0),
            "no trip's fastest route passes {}. Check the links' times, and any trips.od.",
        ),
        (
            is_passed & (geh >= 2 * GOOD_GEH),
            "the estimate is far from {}, with a GEH of 10 or more. They disagree with other "
            "counts, or with trips.mean_trip_km or trips.od. Check them.",
        ),
    ]:
        if lines := list(dict.fromkeys(table.cells.index[rows[worst_first[marked[worst_first]]]])):
            which = f"{counted(len(lines), 'count')} ({table.row_word} {listing(lines, 3)})"
            table.warn(cause.format(which))
    stated = section.mean_trip_km
    if stated and abs(fit.mean_trip_km / stated - 1) > _LENGTH_MISS:
        table.warn(
            f"the estimated trips average {fit.mean_trip_km:,.0f} km, as its counts do not allow "
            f"trips.mean_trip_km = {stated:g}. Check that, and network.gateways."
        )
