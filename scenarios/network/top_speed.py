"""Files give the speeds of cars, and a truck drives no faster than its own limit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import Findings
from ..readers.networks.roads import Roads
from ..settings import NetworkSettings
from .towns import country

LIMITER_KMH = 90  # of trucks in Europe and Japan
# Where trucks go faster. In the US and Canada most fleets govern them at about 65 mph.
_KMH_OF_COUNTRY = {"US": 105, "CA": 105, "AU": 100}
CARS_KMH = 115  # a network's mean speed, above which it is no truck's anywhere


class TopSpeed(NamedTuple):
    kmh: float
    is_known: bool  # from the rule or the country
    is_law: bool  # the rule is that of a place where every truck has a limiter


def top_speed(preset: str | None, lonlat: Floats | None) -> TopSpeed:
    if preset in ("eu", "japan"):
        return TopSpeed(LIMITER_KMH, True, True)
    place = "US" if preset else None if lonlat is None else country(lonlat)
    return TopSpeed(_KMH_OF_COUNTRY.get(place or "", LIMITER_KMH), place is not None, False)


def at_trucks_speed(
    roads: Roads,
    km: Floats,
    minutes: Floats,
    find_top: Callable[[], TopSpeed],
    settings: NetworkSettings,
    findings: Findings,
) -> Floats:
    """The minutes of each link.

    `network.max_speed_kmh` holds on every link. Without it, a speed for cars is cut to the top
    speed, and a stated time stays as it is, unless it is from a source that is all about cars.
    """
    by_speed = (roads.links["time"].isna() & (roads.links["speed"] > 0)).to_numpy()
    are_cars = km[by_speed].sum() * 60 > CARS_KMH * minutes[by_speed].sum()
    if settings.max_speed_kmh:
        most = np.full(len(km), float(settings.max_speed_kmh))
    elif roads.has_car_speeds:
        most = np.full(len(km), max(find_top().kmh, settings.speed_kmh))
    elif not by_speed.any():
        return minutes
    else:
        top = find_top()
        most = np.where(by_speed & (top.is_law or (top.is_known and are_cars)), top.kmh, np.inf)
    for_trucks = roads.links["truck_kmh"].to_numpy(float)
    most = np.where(
        np.isnan(for_trucks), most, np.fmin(for_trucks, settings.max_speed_kmh or np.inf)
    )
    least = 60 * km / most
    if (is_slowed := least > minutes + 1e-9).any():
        findings.note(roads.name, f"trucks drive at no more than {most[is_slowed].max():g} km/h")
    return np.where(np.isinf(most), minutes, np.fmax(minutes, least))
