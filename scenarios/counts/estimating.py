"""Volumes from counts: the matrix nearest to a starting one whose routes give the counts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Ints
from ..errors import InputError, counted, listing
from ..network.network import Network, link_km
from ..network.routes import Routes, fastest_routes
from ..readers.limits import within_limit
from ..readers.table import Table
from ..settings import Settings
from ..trips.beyond import USUAL_BEYOND_KM
from ..trips.days import DAY_MIN, ONE_DAY
from ..trips.drawn import Volumes
from .entropy import nearest_volumes
from .fit import GOOD_GEH, CountFit, length_table, link_table, od_table
from .gravity import gravity_of

# A count is weighed against the start by the square of their errors. The start's is about this
# share of a link's volume. Less trusts the start more, and fits noisy counts less closely.
_START_ERROR = 0.2
_LEAST_ERROR = 0.004  # of a count; less meets exact counts more closely, and converges slowly
_LENGTH_MISS, _TOTAL_MISS = 0.05, 2  # the share and the factor beyond which a miss is said
_MOSTLY_UNSEEN = 2 / 3  # and the share of trips that pass no count


_PERIODS = {"day": "a day, and the counts correct them", "year": "a year"}


class _Start(NamedTuple):
    volumes: Volumes  # unsampled
    use: sparse.csr_array  # by pair and counted arc: 1 where its route passes
    inside_km: Floats
    beyond_km: float | None  # the mean beyond a gateway, if the fit is to keep the mean length


def estimate(
    table: Table, counts: pd.DataFrame, network: Network, given: Volumes | None, settings: Settings
) -> tuple[Volumes, CountFit]:
    """`counts` are the `link_counts` of the `table`. `given` is the user's starting matrix."""
    if not counts["trucks"].any():
        raise InputError(f"{table.name}: every count is 0. Check which column holds the trucks.")
    if given is None:
        start = _gravity_start(network, counts, settings)
    else:
        start = _given_start(table, given, counts, settings)
    if not start.use.nnz:
        raise InputError(
            f"{table.name}: no trip passes any of its counts. Check that they are on the roads "
            "that the trips use."
        )
    trips = _fitted(start, counts, settings.trips.mean_trip_km).round(6)
    within_limit(table.name, trips.sum() * settings.trips.sample_share, "trips")
    whole_km = _whole_km(start, trips, settings.trips.mean_trip_km)
    volumes = _only(start.volumes, trips)
    fit = CountFit(
        links=link_table(network, counts, trips @ start.use),
        lengths=length_table(whole_km[trips > 0], volumes.expected),
        mean_trip_km=float(np.average(whole_km, weights=trips)),
        od=od_table(volumes),
    )
    _explain(table, counts, start, trips, fit, settings)
    return replace(volumes, expected=volumes.expected * settings.trips.sample_share), fit


def _gravity_start(network: Network, counts: pd.DataFrame, settings: Settings) -> _Start:
    """With the stated mean length, and as many trucks on the counted links as were counted."""
    section, km = settings.trips, link_km(network, settings.network.speed_kmh)
    assert section.mean_trip_km is not None
    gravity = gravity_of(network, km, section.mean_trip_km)
    routes = _routes(network, gravity.origin, gravity.destination)
    inside_km, use = routes @ km.repeat(2), routes[:, counts.index.to_numpy()]
    _check_mean_length(section.mean_trip_km, inside_km, network)
    decay_km = gravity.decay_km(inside_km, section.mean_trip_km)
    trips = gravity.trips(inside_km, decay_km)
    trips *= counts["trucks"].sum() / ((trips @ use).sum() or 1)
    span, day = section.spread_min or DAY_MIN, np.zeros(len(trips), dtype=np.int64)
    ends = gravity.origin, gravity.destination
    volumes = Volumes(network, section, *ends, trips, None, span, ONE_DAY, day)
    return _Start(volumes, use, inside_km, decay_km)


def _given_start(table: Table, given: Volumes, counts: pd.DataFrame, settings: Settings) -> _Start:
    """With gateways, what lies beyond them makes up the mean length, so the fit need not."""
    network, section = given.network, settings.trips
    is_hourly = given.hour is None and given.span != (section.spread_min or DAY_MIN)
    if is_hourly or given.calendar.worth != 1:
        raise InputError(
            f"{table.name}: counts are of one day, and the volumes of trips.od are not. "
            "Give those for a mean day."
        )
    routes = _routes(network, given.origin, given.destination)
    trips = given.expected / section.sample_share
    inside_km = routes @ link_km(network, settings.network.speed_kmh).repeat(2)
    start = _Start(replace(given, expected=trips), routes[:, counts.index.to_numpy()], inside_km, 0)
    ratio = (trips @ start.use).sum() / counts["trucks"].sum()
    is_off = ratio > 0 and not 1 / _TOTAL_MISS < ratio < _TOTAL_MISS
    if is_off and "od_per" not in section.model_fields_set:
        raise table.unclear(
            f"trips.od puts {ratio:,.2f} times as many trucks on its links as were counted. "
            "Check whether the counts are of one way or both.",
            {
                f'trips.od_per = "{per}"': f"its volumes are for {said}"
                for per, said in _PERIODS.items()
            },
        )
    if section.mean_trip_km is None or _crossings(given) @ trips > 0:
        return start._replace(beyond_km=None)
    _check_mean_length(section.mean_trip_km, inside_km[trips > 0], network)
    return start


def _routes(network: Network, origin: Ints, destination: Ints) -> sparse.csr_array:
    """By pair and arc, 1 where its fastest route passes."""
    routes = Routes.of([path or () for path in fastest_routes(network, origin, destination)])
    cells = np.ones(len(routes.arcs)), routes.arcs, routes.starts
    return sparse.csr_array(cells, (len(routes), len(network.tails)))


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


def _crossings(volumes: Volumes) -> Ints:
    """By pair, how many of its ends are gateways."""
    return volumes.network.is_gateway[[volumes.origin, volumes.destination]].sum(axis=0)


def _fitted(start: _Start, counts: pd.DataFrame, mean_km: float | None) -> Floats:
    """The mean length is one more target: that the trips' excesses over it add up to nothing."""
    trips, sums, targets = start.volumes.expected, start.use.T, counts["trucks"].to_numpy()
    error = counts["error"].to_numpy().clip(_LEAST_ERROR)
    slack = (error / _START_ERROR) ** 2 * targets.clip(targets.mean() / 100)
    if start.beyond_km is not None and mean_km is not None:
        excess = (start.inside_km + _crossings(start.volumes) * start.beyond_km) / mean_km - 1
        sums = sparse.vstack([sums, sparse.csr_array(excess[None])])
        targets = np.append(targets, 0)
        slack = np.append(slack, (_LEAST_ERROR / _START_ERROR) ** 2 * trips.sum())
    return nearest_volumes(trips, sparse.csr_array(sums), targets, slack)


def _whole_km(start: _Start, trips: Floats, mean_km: float | None) -> Floats:
    """By pair, with the mean length beyond each gateway."""
    crossings, beyond_km = _crossings(start.volumes), float(USUAL_BEYOND_KM)
    if mean_km is not None and crossings @ trips > 0:
        beyond_km = max(0.0, float((mean_km - start.inside_km) @ trips / (crossings @ trips)))
    return start.inside_km + crossings * beyond_km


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
    table: Table,
    counts: pd.DataFrame,
    start: _Start,
    trips: Floats,
    fit: CountFit,
    settings: Settings,
) -> None:
    """Say which counts are not met, and how much of the estimate rests on none."""
    unseen = trips[start.use.sum(axis=1) == 0].sum() / trips.sum()
    say = table.warn if unseen > _MOSTLY_UNSEEN else table.note
    say(
        f"{unseen:.0%} of the estimated trips pass no count, and rest on the starting matrix alone."
    )
    rows, geh = counts["row"].to_numpy(), fit.links["geh"].to_numpy()
    is_passed = start.volumes.expected @ start.use > 0
    worst_first = np.argsort(-geh, kind="stable")
    for marked, cause in [
        (
            ~is_passed & (counts["trucks"].to_numpy() > 0),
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
    stated = settings.trips.mean_trip_km
    if stated and abs(fit.mean_trip_km / stated - 1) > _LENGTH_MISS:
        table.warn(
            f"the estimated trips average {fit.mean_trip_km:,.0f} km, as its counts do not allow "
            f"trips.mean_trip_km = {stated:g}. Check that, and network.gateways."
        )
