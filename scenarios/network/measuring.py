"""Each link's length in kilometres and time in minutes, from whatever its file states."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import Findings, InputError, counted, listing
from ..readers.conventions import osm
from ..readers.conventions.units import LENGTH, SPEED, SPEED_BESIDE, TIME
from ..readers.networks.roads import Roads
from ..settings import NetworkSettings
from .plausible import POSSIBLE_KMH, check_extent, check_speeds, likely_speed_unit
from .towns import country

_LENGTHS = "km", "m", "mi", "ft"
# Narrower ranges catch more misreads, and warn of more files that are right.
_DETOUR = 0.6, 2.5  # a believable ratio of stated length to the length on the map, at the median
_FAR_OFF_KM, _FAR_OFF_RATIO = 1, 1.5  # for a single link
_FEW_BLANKS, _SOME_BLANKS = 0.1, 3  # of the links' speeds, as a share and as a number
_ABSURD_RATIO = 100  # a file's own unit that is so far from the map is overruled


def measure(
    roads: Roads,
    links: pd.DataFrame,
    mapped_km: Floats,
    lonlat: Floats | None,
    settings: NetworkSettings,
    findings: Findings,
) -> tuple[pd.DataFrame, str]:
    """Links with `km` and `minutes`, and in words how they were found."""
    said: list[str] = []
    km, unit = _kilometres(roads, mapped_km, settings, findings, said)
    minutes = _minutes(
        roads, km, _speed_unit(roads, unit, lonlat, findings), settings, findings, said
    )
    top = np.full(len(links), settings.max_speed_kmh or np.inf)
    if roads.has_car_speeds:
        own = roads.links["truck_kmh"].to_numpy(float)
        usual = settings.max_speed_kmh or max(osm.TOP_KMH, settings.speed_kmh)
        top = np.where(np.isnan(own), usual, np.minimum(own, top))
        said.append(f"at most {usual:g} km/h where a limit is for cars")
    minutes = np.where(np.isinf(top), minutes, np.fmax(minutes, 60 * km / top))
    bare = links["place"][np.isnan(minutes)]
    findings.add(
        (
            f"{place}: the link has no time and no length. Give minutes or length_km."
            for place in bare
        ),
        len(bare),
    )
    check_speeds(roads, km, minutes, settings, findings)
    check_extent(roads.name, km, lonlat, findings)
    return links.assign(km=km, minutes=np.nan_to_num(minutes)), ", ".join(said)


def is_on_a_plane(roads: Roads, mapped_km: Floats, lonlat: Floats, findings: Findings) -> bool:
    """Whether bare x and y, taken as degrees, do not fit the links between them."""
    if not roads.nodes.maybe_plane or not (mapped_km > 0).any():
        return False
    length, time = (roads.links[column].to_numpy(float) for column in ("length", "time"))
    km = length * LENGTH.sizes[roads.units.length or "mi"]
    hours = time * TIME.sizes[roads.units.time or "min"] / 60
    longest = np.where(hours > 0, hours * POSSIBLE_KMH[1], km * 5)
    if (stated := longest > 0).any():
        on_a_plane = bool(np.median(mapped_km[stated] / longest[stated]) > 1)
        on_a_plane = on_a_plane or _belie_the_lengths(roads, mapped_km, lonlat)
        fate = "as degrees they do not fit its links, so the network has no coordinates"
    else:
        on_a_plane, fate = False, "they are read as degrees, though all are whole numbers"
    if on_a_plane or not (stated.any() or (roads.nodes.lonlat.to_numpy() % 1).any()):
        findings.warnings.append(
            f"{roads.name}: nothing says what its nodes' x and y are, and {fate}. "
            'Set network.crs, which is "EPSG:4326" for degrees.'
        )
    return on_a_plane


def _belie_the_lengths(roads: Roads, mapped_km: Floats, lonlat: Floats) -> bool:
    """On land, the lengths may be in another unit than is said. At sea, they must fit as stated."""
    length, unit = roads.links["length"].to_numpy(float), roads.units.length
    if not (both := (length > 0) & (mapped_km > 0)).any():
        return False
    fitting = _fitting_units(float(np.median(length[both] / mapped_km[both])))
    if unit in fitting or (fitting and unit is None):
        return False
    is_measured = roads.links["time"].isna().any()
    return bool(is_measured and not fitting) or country(lonlat) is None


def _fitting_units(ratio: float) -> list[str]:
    """Those in which lengths fit the map, if they are so many times its kilometres."""
    return [unit for unit, km in LENGTH.sizes.items() if _DETOUR[0] <= ratio * km <= _DETOUR[1]]


def _kilometres(
    roads: Roads, mapped_km: Floats, settings: NetworkSettings, findings: Findings, said: list[str]
) -> tuple[Floats, str | None]:
    """The lengths, and the unit that the stated ones were in."""
    links, unit = roads.links, roads.units.length
    length = links["length"].to_numpy(float)
    if ((length > 0) & (mapped_km > 0)).any():
        unit = _length_unit(roads, length, mapped_km, settings, findings)
    km = length * LENGTH.sizes.get(unit or "", np.nan)
    if unit is None and (links["time"].isna() & ~np.isnan(length) & np.isnan(mapped_km)).any():
        raise InputError(
            f"{roads.name}: nothing says what unit its lengths are in. Set network.length_unit to "
            f'{_choices(_LENGTHS)}, or if they are times, network.columns.minutes = "...".'
        )
    if (km > 0).any():
        said.append(
            f"lengths in {unit}" + ("" if unit == roads.units.length else " (as fits the map)")
        )
    if zero := links["place"][(km == 0) & (mapped_km > 0.01)].tolist():
        findings.warnings.append(
            f"Measured {counted(len(zero), 'link')} of stated length 0 on the map: "
            f"{listing(zero, 3)}."
        )
    from_map = ~(km > 0) & ~np.isnan(mapped_km)
    if from_map.any():
        said.append(f"{counted(from_map.sum(), 'length')} from the map")
    return np.where(from_map, mapped_km, km), unit


def _speed_unit(
    roads: Roads, length_unit: str | None, lonlat: Floats | None, findings: Findings
) -> str:
    """The stated unit. Without one it is km/h, unless a warning gives the reason for another."""
    links = roads.links
    speeds = np.unique(links["speed"][links["time"].isna() & (links["speed"] > 0)].to_numpy(float))
    if roads.units.speed or not len(speeds):
        return roads.units.speed or "kmh"
    if length_unit in SPEED_BESIDE:
        unit, reason = SPEED_BESIDE[length_unit], f"its lengths are in {length_unit}"
    elif guess := likely_speed_unit(speeds, None if length_unit == "km" else lonlat):
        unit, reason = guess
    else:
        return "kmh"
    findings.warnings.append(
        f"{roads.name}: its speeds are read as {unit.replace('ms', 'm/s')}, since {reason}. "
        "Set network.speed_unit to confirm or change that."
    )
    return unit


def _minutes(
    roads: Roads,
    km: Floats,
    speed_unit: str,
    settings: NetworkSettings,
    findings: Findings,
    said: list[str],
) -> Floats:
    time, speed = (roads.links[column].to_numpy(float) for column in ("time", "speed"))
    timed, units = ~np.isnan(time), roads.units
    if timed.any():
        said.append(f"times in {units.time or 'min'}")
        if units.time is None:
            findings.warnings.append(
                f"{roads.name}: its times are read as minutes. Set network.time_unit to "
                f"{_choices(('min', 'h', 's'))}."
            )
    has_speed = ~timed & (speed > 0)
    if has_speed.any():
        said.append(f"speeds in {speed_unit}")
    if unknown := (~timed & ~has_speed).sum():
        said.append(f"{counted(unknown, 'link')} at {settings.speed_kmh:g} km/h")
        is_many = _FEW_BLANKS < unknown / len(time) < 1 and unknown >= _SOME_BLANKS
        if is_many and not (roads.has_car_speeds or "speed_kmh" in settings.model_fields_set):
            findings.warnings.append(
                f"{roads.name}: {unknown:,} of its {len(time):,} links have no time and no speed, "
                f"so they are driven at {settings.speed_kmh:g} km/h. Fill them in, or set "
                "network.speed_kmh."
            )
    kmh = np.where(has_speed, speed * SPEED.sizes[speed_unit], settings.speed_kmh)
    return np.where(timed, time * TIME.sizes[units.time or "min"], 60 * km / kmh)


def _length_unit(
    roads: Roads, length: Floats, mapped_km: Floats, settings: NetworkSettings, findings: Findings
) -> str | None:
    """The stated unit, with a warning if the map disagrees; or else the one that the map shows."""
    unit, both, km_in = roads.units.length, (length > 0) & (mapped_km > 0), LENGTH.sizes
    ratio = float(np.median(length[both] / mapped_km[both]))
    fitting = _fitting_units(ratio)
    usual = (u for u in fitting if u in _LENGTHS)
    likely = min(usual, key=lambda u: abs(np.log(ratio * km_in[u] / 1.05)), default=None)
    if unit is None:
        if roads.links["time"].isna().any():
            findings.warnings.append(
                f"{roads.name}: its lengths are read as {likely}, which fits the map. "
                "Set network.length_unit to confirm or change that."
                if likely
                else f"{roads.name}: its lengths fit the map in no usual unit, so the map's are "
                "used. Set network.length_unit to use them."
            )
        return likely
    if unit in fitting:
        _check_each_length(roads, length * km_in[unit], mapped_km, findings)
        return unit
    times = ratio * km_in[unit]
    overruled = likely and not settings.length_unit and max(times, 1 / times) > _ABSURD_RATIO
    findings.warnings.append(
        f"{roads.name}: read as {unit}, its lengths are {times:,.4g} times those on the map. "
        + (
            f'They fit network.length_unit = "{likely}"{", and are read so" if overruled else ""}.'
            if likely
            else "Check network.length_unit and network.crs."
        )
    )
    return likely if overruled else unit


def _check_each_length(roads: Roads, km: Floats, mapped_km: Floats, findings: Findings) -> None:
    too_short = (km > 0) & (km * _FAR_OFF_RATIO < mapped_km)
    # A straight line may well be shorter.
    too_long = roads.links["shape"].notna().to_numpy() & (km > _FAR_OFF_RATIO * mapped_km)
    far_off = (too_short | too_long) & (abs(km - mapped_km) > _FAR_OFF_KM)
    if places := roads.links["place"][far_off].tolist():
        findings.warnings.append(
            f"The stated length of {counted(len(places), 'link')} is far from that on the map, "
            f"and is used all the same: {listing(places, 3)}."
        )


def _choices(units: tuple[str, ...]) -> str:
    return " or ".join(f'"{unit}"' for unit in units)
