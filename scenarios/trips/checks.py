"""Whether the routes make sense, which shows misreads that no reader can know of."""

import numpy as np

from ..errors import Findings, InputError, counted
from ..geometry import projection
from ..rules import DAILY
from ..settings import RuleSettings
from .trips import Trips

# Lower figures catch more misreads, and warn of more networks that are right.
_MOST_LOST, _FEW_TRIPS = 0.5, 10  # the share with no route that is refused, unless of so few
_ROUNDABOUT, _ROUNDABOUT_KM, _ROUNDABOUT_SHARE = 3, 5, 0.25
_USUAL_MIN = 0.5, 5 * 1440  # the range of a believable median drive


def check_routes(trips: Trips, name: str, findings: Findings) -> None:
    if not len(trips):
        raise InputError(
            f"{name}: its volumes make no trip. Check trips.od_per and trips.sample_share."
        )
    network = trips.network
    lost = ~trips.routed
    if lost.any():
        piece = network.piece
        apart = (piece[trips.origin] != piece[trips.destination])[lost].mean() >= 0.5
        cause = (
            f"The network is in {network.pieces:,} pieces. Check network.where, network.bbox and "
            "network.road_classes, or close gaps with network.join_m or network.merge_m."
            if apart
            else "One-way links or centroids are in the way. Check the directions, or set "
            "network.two_way."
        )
        text = f"{name}: {lost.sum():,} of its {counted(len(trips), 'trip')} have no route. {cause}"
        nonsense = lost.mean() > _MOST_LOST and len(trips) >= _FEW_TRIPS
        (findings.problems if nonsense else findings.warnings).append(text)
    _check_lengths(trips, name, findings)
    if network.lonlat is None or lost.all():
        return
    xy = projection(network.lonlat)(network.lonlat)
    straight = np.hypot(*(xy[trips.origin] - xy[trips.destination]).T) / 1000
    driven = trips.routes.total(network.km.repeat(2))
    long = (driven[trips.route] > _ROUNDABOUT * straight + _ROUNDABOUT_KM)[~lost]
    if long.mean() > _ROUNDABOUT_SHARE:
        findings.warnings.append(
            f"{name}: {long.mean():.0%} of its routes are over {_ROUNDABOUT} times as long as the "
            "straight line. Links may be missing or run the wrong way, or the ids may be those of "
            "another network. Check network.two_way, network.join_m and network.length_unit."
        )


def _check_lengths(trips: Trips, name: str, findings: Findings) -> None:
    minutes = trips.routes.minutes(trips.network)[trips.route[trips.routed]]
    usual = np.median(minutes[minutes > 0]) if minutes.any() else 1
    if not _USUAL_MIN[0] <= usual <= _USUAL_MIN[1]:
        length = f"{60 * usual:.0f} seconds" if usual < 1 else f"{usual / 1440:,.0f} days"
        findings.warnings.append(
            f"{name}: its usual trip would be {length} of driving. Check network.time_unit, "
            "network.length_unit and network.crs."
        )


def ask_about_nights(trips: Trips, rules: RuleSettings, findings: Findings) -> None:
    """A preset has daily limits too, which apply only with `nights`."""
    if rules.preset is None or "nights" in rules.model_fields_set or not len(trips):
        return
    most = DAILY[rules.preset][0]
    if (longest := np.max(trips.drive_min + np.nan_to_num(trips.driven_today_min))) > most:
        findings.ask(
            f'A trip has {longest / 60:,.1f} hours of driving, and the rule "{rules.preset}" '
            "allows "
            f"{most / 60:g} in a day.",
            {
                "rules.nights = true": "drivers stop for the night",
                "rules.nights = false": "study only their breaks",
            },
        )
