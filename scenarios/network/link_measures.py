"""Each link's length in kilometres and time in minutes, from whatever its file states."""

from functools import partial

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import Findings, InputError, counted, listing, question
from ..readers.conventions.units import LENGTH, SPEED, SPEED_BESIDE, TIME
from ..readers.networks.roads import Roads
from ..settings import NetworkSettings
from .plausible import (
    BELIEVABLE_KMH,
    POSSIBLE_KMH,
    TIME_ANSWERS,
    TOP_MS,
    check_extent,
    check_speeds,
    fitting_time_units,
    likely_speed_unit,
)
from .top_speed import at_trucks_speed, top_speed
from .towns import country

_LENGTHS = {"km": "kilometres", "m": "metres", "mi": "miles", "ft": "feet"}
_LENGTH_ANSWERS = {f'network.length_unit = "{unit}"': said for unit, said in _LENGTHS.items()}
_SPEEDS = {"kmh": "km/h", "mph": "mph", "ms": "m/s"}
# Narrower ranges catch more misreads, and ask about more files that are right.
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
    preset: str | None,
) -> tuple[pd.DataFrame, str]:
    """Links with `km` and `minutes`, and in words how they were found."""
    said: list[str] = []
    km, unit = _kilometres(roads, mapped_km, settings, findings, said)
    units = _time_unit(roads, km, findings), _speed_unit(roads, unit, lonlat, findings)
    minutes = _minutes(roads, km, units, settings, findings, said)
    minutes = at_trucks_speed(
        roads, km, minutes, partial(top_speed, preset, lonlat), settings, findings
    )
    bare = links["place"][np.isnan(minutes)]
    findings.add(
        (
            f"{place}: the link has no time and no length. Give minutes or length_km."
            for place in bare
        ),
        len(bare),
    )
    check_speeds(roads, km, minutes, settings, findings)
    if not settings.length_unit and (roads.links["length"] > 0).any():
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
    if not (stated := longest > 0).any():
        if not (roads.nodes.lonlat.to_numpy() % 1).any():
            findings.ask(
                f"{roads.name}: its links are measured between its nodes, whose x and y are small "
                "whole numbers. If those are not degrees, give each link its length.",
                {'network.crs = "EPSG:4326"': "they are degrees"},
            )
        return False
    is_too_far = np.median(mapped_km[stated] / longest[stated]) > 1
    if on_a_plane := bool(is_too_far or _belie_the_lengths(roads, mapped_km, lonlat)):
        findings.warnings.append(
            f"{roads.name}: its nodes' x and y do not fit its links as degrees, so the network "
            "has no coordinates. To draw it on a map, set network.crs."
        )
    return on_a_plane


def _belie_the_lengths(roads: Roads, mapped_km: Floats, lonlat: Floats) -> bool:
    """On land, the lengths may be in another unit than is said. At sea, they must fit as stated."""
    length = roads.links["length"].to_numpy(float)
    unit = roads.units.length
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
        found = f"{roads.name}: nothing says what unit its lengths are in."
        raise InputError(question(found, _LENGTH_ANSWERS))
    if (km > 0).any():
        said.append(
            f"lengths in {unit}" + ("" if unit == roads.units.length else " (as fits the map)")
        )
    from_map = ~(km > 0) & ~np.isnan(mapped_km)
    if from_map.any():
        said.append(f"{counted(from_map.sum(), 'length')} from the map")
    return np.where(from_map, mapped_km, km), unit


def _time_unit(roads: Roads, km: Floats, findings: Findings) -> str:
    """As it is stated, or else the only one at which trucks drive at a believable speed."""
    time = roads.links["time"].to_numpy(float)
    if roads.units.time or not (time > 0).any():
        return roads.units.time or "min"
    if len(fitting := fitting_time_units(km, time, BELIEVABLE_KMH)) == 1:
        findings.note(roads.name, f"its times are in {fitting[0]}, which fits its lengths")
        return fitting[0]
    # Lengths with no unit that are about as large as the times are km or miles beside minutes.
    bare = roads.links["length"].to_numpy(float)
    if np.isnan(km).all() and fitting_time_units(bare, time, (15, 130)) == ["min"]:
        return "min"
    findings.ask(
        f"{roads.name}: its times, such as {np.nanmax(time):,.10g}, have no unit, and neither "
        "lengths nor coordinates show one.",
        {roads.source.line("time_unit", unit): said for unit, said in TIME_ANSWERS.items()},
    )
    return "min"


def _speed_unit(
    roads: Roads, length_unit: str | None, lonlat: Floats | None, findings: Findings
) -> str:
    """As it is stated, or as the lengths, the country or the numbers show. Or else km/h."""
    links = roads.links
    speeds = np.unique(links["speed"][links["time"].isna() & (links["speed"] > 0)].to_numpy(float))
    if roads.units.speed or not len(speeds):
        return roads.units.speed or "kmh"
    if length_unit in SPEED_BESIDE:
        unit = SPEED_BESIDE[length_unit]
        reason = f"its lengths are in {length_unit}"
    elif guess := likely_speed_unit(speeds, None if length_unit == "km" else lonlat):
        unit, reason = guess
    else:
        if speeds.max() < TOP_MS:
            findings.ask(
                f"{roads.name}: its speeds have no unit, and none is over {speeds.max():g}.",
                {f'network.speed_unit = "{unit}"': said for unit, said in _SPEEDS.items()},
            )
        return "kmh"
    findings.note(roads.name, f"its speeds are in {_SPEEDS[unit]}, since {reason}")
    return unit


def _minutes(
    roads: Roads,
    km: Floats,
    units: tuple[str, str],
    settings: NetworkSettings,
    findings: Findings,
    said: list[str],
) -> Floats:
    time, speed = (roads.links[column].to_numpy(float) for column in ("time", "speed"))
    timed = ~np.isnan(time)
    (time_unit, speed_unit) = units
    if timed.any():
        said.append(f"times in {time_unit}")
    has_speed = ~timed & (speed > 0)
    if has_speed.any():
        said.append(f"speeds in {speed_unit}")
    if unknown := (~timed & ~has_speed).sum():
        said.append(f"{counted(unknown, 'link')} at {settings.speed_kmh:g} km/h")
        is_many = _FEW_BLANKS < unknown / len(time) < 1 and unknown >= _SOME_BLANKS
        if is_many and not (roads.has_car_speeds or "speed_kmh" in settings.model_fields_set):
            findings.ask(
                f"{roads.name}: {unknown:,} of its {len(time):,} links have no time and no speed. "
                "Fill them in, or give one speed for all.",
                {f"network.speed_kmh = {settings.speed_kmh:g}": "or whichever is right"},
            )
    kmh = np.where(has_speed, speed * SPEED.sizes[speed_unit], settings.speed_kmh)
    return np.where(timed, time * TIME.sizes[time_unit], 60 * km / kmh)


def _length_unit(
    roads: Roads, length: Floats, mapped_km: Floats, settings: NetworkSettings, findings: Findings
) -> str | None:
    """The stated unit, or else the one that the map shows. Where they disagree, it is asked."""
    unit = roads.units.length
    both = (length > 0) & (mapped_km > 0)
    km_in = LENGTH.sizes
    ratio = float(np.median(length[both] / mapped_km[both]))
    fitting = _fitting_units(ratio)
    usual = (u for u in fitting if u in _LENGTHS)
    likely = min(usual, key=lambda u: abs(np.log(ratio * km_in[u] / 1.05)), default=None)
    if unit is None:
        is_measured_straight = (roads.links["time"].isna() & roads.links["shape"].isna()).any()
        if likely is None and is_measured_straight:
            findings.ask(
                f"{roads.name}: its lengths fit the map in no usual unit.", _LENGTH_ANSWERS
            )
        return likely
    if unit in fitting:
        _note_odd_lengths(roads, length * km_in[unit], mapped_km, findings)
        return unit
    times = ratio * km_in[unit]
    found = f"read as {unit}, its lengths are {times:,.4g} times those on the map"
    if settings.length_unit or likely is None:
        findings.warnings.append(f"{roads.name}: {found}. They are used as they are stated.")
    elif max(times, 1 / times) > _ABSURD_RATIO:
        findings.note(roads.name, f"{found}, so they are in {likely}")
        return likely
    else:
        answers = {f'network.length_unit = "{likely}"': "this fits the map"}
        answers[f'network.length_unit = "{unit}"'] = "the map is only a sketch"
        findings.ask(f"{roads.name}: {found}.", answers)
    return unit


def _note_odd_lengths(roads: Roads, km: Floats, mapped_km: Floats, findings: Findings) -> None:
    too_short = (km > 0) & (km * _FAR_OFF_RATIO < mapped_km)
    # A straight line may well be shorter.
    too_long = roads.links["shape"].notna().to_numpy() & (km > _FAR_OFF_RATIO * mapped_km)
    far_off = (too_short | too_long) & (abs(km - mapped_km) > _FAR_OFF_KM)
    if places := roads.links["place"][far_off].tolist():
        findings.note(
            roads.name,
            f"the stated length of {counted(len(places), 'link')} is used, though it is far from "
            f"that on the map ({listing(places, 3)})",
        )
