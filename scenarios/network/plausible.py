"""What was read of a network, checked against what roads are like."""

import numpy as np
import shapely

from ..arrays import Floats
from ..errors import Findings, counted, listing
from ..geometry import projection
from ..readers.conventions.units import SPEED, TIME
from ..readers.networks.roads import Roads
from ..settings import NetworkSettings
from .top_speed import CARS_KMH, LIMITER_KMH
from .towns import country

# Narrower ranges catch more misreads, and ask about more files that are right.
POSSIBLE_KMH, BELIEVABLE_KMH, _USUAL_KMH = (0.5, 500), (3.4, 200), (30, 130)
TIME_ANSWERS = {"min": "minutes", "h": "hours", "s": "seconds"}
_LONG_KM = 5  # a shorter link's speed says little, where nodes were merged or moved
_LONGEST_USUAL_KM, _SHORTEST_NETWORK_KM, _MANY_LINKS = 1500, 0.5, 10
_DENSEST, _AN_AREA_KM2 = 60, 25  # km of road for each km², over at least such an area
_TOP_MPH = {"US": 85, "GB": 70}  # the highest limit, where limits are in mph
TOP_MS = 40


def likely_speed_unit(speeds: Floats, lonlat: Floats | None) -> tuple[str, str] | None:
    """For bare speeds that may not be km/h: their unit, and the reason."""

    def are_round(values: Floats) -> bool:
        return bool(np.allclose(values, 5 * np.round(values / 5), rtol=0, atol=0.2))

    top = speeds.max()
    kmh = speeds * SPEED.sizes["ms"]
    is_converted = not are_round(speeds) and (are_round(kmh) or are_round(kmh / SPEED.sizes["mph"]))
    if top <= TOP_MS and is_converted:
        return "ms", "they are round limits in that unit"
    may_be_mph = lonlat is not None and are_round(speeds) and top <= max(_TOP_MPH.values())
    if may_be_mph and lonlat is not None and top <= _TOP_MPH.get(country(lonlat) or "", 0):
        return "mph", "limits are in mph in that country"
    return None


def fitting_time_units(km: Floats, times: Floats, kmh: tuple[float, float]) -> list[str]:
    """Those in which the times give a mean speed in this range."""
    if not (both := (km > 0) & (times > 0)).any():
        return []
    in_minutes = 60 * km[both].sum() / times[both].sum()
    return [unit for unit in TIME_ANSWERS if kmh[0] <= in_minutes / TIME.sizes[unit] <= kmh[1]]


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
        answers = {
            f'network.length_unit = "{unit}"': "or check network.crs"
            for unit in ("km", "m", "mi", "ft")
        }
        findings.ask(f"{name}: {found}.", answers)


def check_speeds(
    roads: Roads, km: Floats, minutes: Floats, settings: NetworkSettings, findings: Findings
) -> None:
    links = roads.links
    known = (km > 0) & (minutes > 0) & ((links["time"] > 0) | (links["speed"] > 0)).to_numpy()
    if not known.any():
        return
    usual = 60 * km[known].sum() / minutes[known].sum()
    found = f"{roads.name}: trucks would drive at {usual:,.1f} km/h on average."
    # Straight lines between the nodes may be only a sketch, and then they show no speed.
    is_measured = ((links["length"] > 0) | links["shape"].notna() | links["time"].isna()).to_numpy()
    is_racing = known & is_measured & (km > _LONG_KM) & (60 * km > BELIEVABLE_KMH[1] * minutes)
    if not BELIEVABLE_KMH[0] <= usual <= BELIEVABLE_KMH[1]:
        if usual < BELIEVABLE_KMH[0]:
            slowest = links["place"][known].iloc[(km[known] / minutes[known]).argmin()]
            found += f" The slowest link is that of {slowest}."
        _ask_about_units(roads, km, usual, found, is_measured[known].any(), settings, findings)
    elif settings.max_speed_kmh or not is_measured[known].any():
        return
    elif usual > CARS_KMH:
        answers = {f"network.max_speed_kmh = {LIMITER_KMH}": "or the limit for trucks there"}
        answers[f"network.max_speed_kmh = {BELIEVABLE_KMH[1]}"] = "they do drive so fast"
        findings.ask(found, answers)
    elif racing := links["place"][is_racing].tolist():
        findings.ask(
            f"{counted(len(racing), 'link')} would be driven at over {BELIEVABLE_KMH[1]} km/h: "
            f"{listing(racing, 3)}. Correct them, or limit the speed.",
            {f"network.max_speed_kmh = {LIMITER_KMH}": "or the limit for trucks there"},
        )


def _ask_about_units(
    roads: Roads,
    km: Floats,
    kmh: float,
    found: str,
    is_measured: bool,
    settings: NetworkSettings,
    findings: Findings,
) -> None:
    times = roads.links["time"].to_numpy(float)
    if np.isnan(times).all():
        if not (settings.speed_unit and POSSIBLE_KMH[0] <= kmh <= POSSIBLE_KMH[1]):
            findings.problems.append(f"{found} Correct its speeds, or set network.speed_unit.")
    elif roads.units.time and not roads.source.keys.time_unit:
        fitting = fitting_time_units(km, times, _USUAL_KMH)
        answers = {
            roads.source.line("time_unit", unit): "this fits the lengths" for unit in fitting
        }
        answers[roads.source.line("time_unit", roads.units.time)] = "the times are as stated"
        if fitting or is_measured:
            findings.ask(f"{found} Check the lengths and the times.", answers)
