"""What was read of a network, checked against what roads are like."""

import numpy as np
import shapely

from ..arrays import Floats
from ..errors import Findings, counted, listing
from ..readers.conventions.units import SPEED
from ..readers.networks.roads import Roads
from ..settings import NetworkSettings
from .geometry import projection
from .towns import country

# Narrower ranges catch more misreads, and warn of more files that are right.
POSSIBLE_KMH, _BELIEVABLE_KMH, _TRUCK_KMH = (0.5, 500), (3, 200), 115
_LONG_KM = 5  # a shorter link's speed says little, where nodes were merged or moved
_LONGEST_USUAL_KM, _SHORTEST_NETWORK_KM, _MANY_LINKS = 1500, 0.5, 10
_DENSEST, _AN_AREA_KM2 = 60, 25  # km of road for each km², over at least such an area
_TOP_MPH = {"US": 85, "GB": 70}  # the highest limit, where limits are in mph
_TOP_MS = 40
_SET_UNITS = "Check network.length_unit, network.time_unit and network.speed_unit."


def likely_speed_unit(speeds: Floats, lonlat: Floats | None) -> tuple[str, str] | None:
    """For bare speeds that may not be km/h: their unit, and the reason."""

    def are_round(values: Floats) -> bool:
        return bool(np.allclose(values, 5 * np.round(values / 5), rtol=0, atol=0.2))

    top, kmh = speeds.max(), speeds * SPEED.sizes["ms"]
    is_converted = not are_round(speeds) and (are_round(kmh) or are_round(kmh / SPEED.sizes["mph"]))
    if top <= _TOP_MS and is_converted:
        return "ms", "they are round limits in that unit"
    may_be_mph = lonlat is not None and are_round(speeds) and top <= max(_TOP_MPH.values())
    if may_be_mph and lonlat is not None and top <= _TOP_MPH.get(country(lonlat) or "", 0):
        return "mph", "limits are in mph in that country"
    return (
        ("kmh", f"nothing says otherwise, though none is over {top:g}") if top < _TOP_MS else None
    )


def check_extent(name: str, km: Floats, lonlat: Floats | None, findings: Findings) -> None:
    """The length of the links, and of all roads for the area that they cover."""
    if not len(km := km[km > 0]):
        return
    found = None
    if np.median(km) > _LONGEST_USUAL_KM:
        found = f"its usual link would be {np.median(km):,.0f} km long"
    elif len(km) >= _MANY_LINKS and km.sum() < _SHORTEST_NETWORK_KM:
        found = f"all its roads together would be {1000 * km.sum():,.0f} m long"
    elif lonlat is not None:
        area = shapely.multipoints(projection(lonlat)(lonlat)).convex_hull.area / 1e6
        if area > _AN_AREA_KM2 and km.sum() / area > _DENSEST and len(km) >= _MANY_LINKS:
            found = f"it would have {km.sum():,.0f} km of road on {area:,.0f} km²"
    if found:
        findings.warnings.append(f"{name}: {found}. Check network.length_unit and network.crs.")


def check_speeds(
    roads: Roads, km: Floats, minutes: Floats, settings: NetworkSettings, findings: Findings
) -> None:
    links = roads.links
    known = (km > 0) & (minutes > 0) & ((links["time"] > 0) | (links["speed"] > 0)).to_numpy()
    if not known.any():
        return
    usual = 60 * km[known].sum() / minutes[known].sum()
    found = f"{roads.name}: trucks would drive at {usual:,.1f} km/h on average."
    racing = links["place"][
        known & (km > _LONG_KM) & (60 * km > _BELIEVABLE_KMH[1] * minutes)
    ].tolist()
    if links["time"].isna().all() and not POSSIBLE_KMH[0] <= usual <= POSSIBLE_KMH[1]:
        findings.problems.append(f"{found} {_SET_UNITS}")
    elif not _BELIEVABLE_KMH[0] <= usual <= _BELIEVABLE_KMH[1]:
        findings.warnings.append(f"{found} {_SET_UNITS}")
    elif usual > _TRUCK_KMH and not settings.max_speed_kmh:
        findings.warnings.append(f"{found} If that is a car's speed, set network.max_speed_kmh.")
    elif racing:
        findings.warnings.append(
            f"{counted(len(racing), 'link')} would be driven at over {_BELIEVABLE_KMH[1]} km/h: "
            f"{listing(racing, 3)}. Correct the times, or set network.max_speed_kmh."
        )
