"""How a heavy truck may use a road that has OpenStreetMap's tags, in whichever format."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..conventions import osm
from ..conventions.directions import BACK, BOTH, CLOSED, CODINGS, FORTH
from ..conventions.units import SPEED

Tags = Mapping[str, str]  # with folded keys

# As in "no @ (weight>7.5)", with no other condition such as a time of day.
_CONDITION = re.compile(
    r"(?:^|;) *([^@;]+?) *@ *\(? *(weight|weightrating|length|height|width|axleload) *>=? *"
    r"(\d+(?:\.\d+)?) *([a-z]*) *\)? *(?=;|$)"
)
_WAY_OF = {(True, True): BOTH, (True, False): FORTH, (False, True): BACK, (False, False): CLOSED}
_ONE_WAY = next(coding.ways for coding in CODINGS if "reversible" in coding.ways)


class Passage(NamedTuple):
    way: str
    speed: float  # the limit in km/h; NaN if it states none
    back_speed: float
    truck_kmh: float  # the limit, if it is one for trucks
    local: bool  # only for those who have no other way


def passage(tags: Tags) -> Passage:
    tags = {**tags, **_for_a_heavy_truck(tags)}
    implied = any(values_of(tags, key) & own for key, own in osm.ONE_WAY_UNLESS_TAGGED.items())
    stated = (tags.get("oneway_hgv") or tags.get("oneway", "")).lower()
    way = _ONE_WAY.get(stated, FORTH if implied else BOTH)
    access = [access_of(tags, side) for side in ("forward", "backward")]
    too_large = _too_large(tags)
    exempt = any("destination" in tags.get(f"{key}_conditional", "") for key in osm.LEAST_LIMITS)
    forth, back = (
        way in (BOTH, own) and not values & osm.NO_ACCESS and (exempt or not too_large)
        for own, values in zip((FORTH, BACK), access, strict=True)
    )
    speed, back_speed = _limit(tags, "forward"), _limit(tags, "backward")
    for_trucks = any(key.startswith("maxspeed_hgv") and "cond" not in key for key in tags)
    return Passage(
        _WAY_OF[forth, back],
        speed,
        back_speed,
        truck_kmh=float(np.fmax(speed, back_speed)) if for_trucks else np.nan,
        local=too_large or all(values & osm.LOCAL_ACCESS for values in access),
    )


def _for_a_heavy_truck(tags: Tags) -> dict[str, str]:
    """The conditional tags that every heavy truck meets at all times, as plain ones."""
    found = {}
    for key, text in tags.items():
        plain = key.removesuffix("_conditional")
        if plain != key and plain.startswith(("maxspeed", *osm.ACCESS_KEYS)):
            for value, size, least, unit in _CONDITION.findall(text[:255]):
                limit, units = osm.LEAST_LIMITS[f"max{size}"]
                if float(least) * units.get(unit, np.nan) < limit:
                    found[plain.replace("maxspeed", "maxspeed_hgv").replace("_hgv_hgv", "_hgv")] = (
                        value
                    )
    return found


def values_of(tags: Tags, key: str) -> set[str]:
    """A tag may hold several, with semicolons, or as OSMnx lists those of merged ways."""
    return set(re.findall(r"\w+", tags.get(key, "").lower()))


def access_of(tags: Tags, side: str = "") -> set[str]:
    keys = (name for key in osm.ACCESS_KEYS for name in (f"{key}_{side}", key))
    return next((values_of(tags, key) for key in keys if key in tags), set())


def _too_large(tags: Tags) -> bool:
    for key, (least, units) in osm.LEAST_LIMITS.items():
        text = tags.get(f"{key}_hgv") or tags.get(key) or tags.get(f"{key}_physical", "")
        for value in re.split(r";|', '", text.removeprefix("['").removesuffix("']")):
            parts = re.findall(r"""(\d+(?:[.,]\d+)?) ?([a-z]+|['"]|)""", value)
            size = sum(float(n.replace(",", ".")) * units.get(unit, np.nan) for n, unit in parts)
            if 0 < size < least:
                return True
    return False


def _limit(tags: Tags, side: str) -> float:
    keys = f"maxspeed_hgv_{side}", "maxspeed_hgv", f"maxspeed_{side}", "maxspeed"
    return next((kmh for key in keys if (kmh := _kmh(tags.get(key, ""))) > 0), np.nan)


def _kmh(tag: str) -> float:
    """The lowest limit in a `maxspeed` tag."""
    figures = re.findall(r"(?<![\d.])(\d+(?:\.\d+)?) ?(mph)?", tag)
    limits = [float(value) * SPEED.sizes[unit or "kmh"] for value, unit in figures]
    limits += [kmh for word, kmh in osm.KMH_OF_WORDS.items() if word in tag]
    return min(limits, default=np.nan)
