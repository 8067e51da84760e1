"""The world's towns of 15,000 people or more, and where points lie from them.

The table is from GeoNames (geonames.org, CC BY 4.0). `tools/towns.py` renews it.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import scipy

from ..arrays import Floats, Ints

_POINTS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
_FURTHEST_KM = 300  # from further away, a town says less than the coordinates
_EARTH_KM = 6371
_ENOUGH_POINTS = 2000  # to tell the country or the time zone of a network
_RADIUS_KM = 0.006  # times the root of its people: how far a city's own districts lie from it
# A city is known in many languages. A row with many people and few names is a ward, or misplaced.
_CITY, _FEWEST_NAMES = 250_000, 5
# A point is named after the town with the most people / (km + _NEAR_KM) ** _DECAY. It is sought
# among the nearest few towns above each size.
_NEAR_KM, _DECAY, _SIZES, _FEW = 10, 2.5, (0, 100_000, 500_000, 2_000_000), 8


@cache
def towns() -> pd.DataFrame:
    """`name`, `lon`, `lat`, `people`, `country`, `time_zone` and its count of `other_names`.

    The largest come first.
    """
    return pd.read_csv(Path(__file__).with_name("towns.csv.gz"), keep_default_na=False)


@cache
def well_known_towns() -> pd.DataFrame:
    """Without implausible rows, and without the districts of a city twice their size or more."""
    table = towns()[(towns()["people"] < _CITY) | (towns()["other_names"] >= _FEWEST_NAMES)]
    spots = _in_space(table[["lon", "lat"]].to_numpy())
    people = table["people"].to_numpy()
    cities = np.flatnonzero(people >= _CITY)
    radii = _RADIUS_KM * np.sqrt(people[cities]) / _EARTH_KM
    around = scipy.spatial.KDTree(spots).query_ball_point(spots[cities], radii)
    is_district = np.zeros(len(table), dtype=bool)
    for city, within in zip(cities, around, strict=True):
        is_district[within] |= 2 * people[within] <= people[city]
    return table[~is_district].reset_index(drop=True)


def near_towns(lonlat: Floats, within_km: float = -1) -> list[str]:
    """Each point in words, such as "9 km north of Carlisle", or `within_km` just "Carlisle"."""
    if not len(lonlat):
        return []
    town = well_known_towns().iloc[_landmarks(lonlat)]
    ends = (*town[["lon", "lat"]].to_numpy().T.tolist(), *lonlat.T.tolist())
    import pyproj  # only where there are coordinates, as it is slow to import

    degrees, _, metres = pyproj.Geod(ellps="WGS84").inv(*ends)
    words = list(map(_in_words, town["name"], degrees, metres, lonlat))
    return np.where(np.round(metres, -3) <= 1000 * within_km, town["name"], words).tolist()


def country(lonlat: Floats) -> str | None:
    """The code of the country that most of these points lie in, or None far from any town."""
    return _most_usual(lonlat, "country")


def time_zone(lonlat: Floats) -> str | None:
    """Likewise their time zone, such as "America/Chicago"."""
    return _most_usual(lonlat, "time_zone")


def _most_usual(lonlat: Floats, column: str) -> str | None:
    sample = lonlat[:: len(lonlat) // _ENOUGH_POINTS + 1]
    distances, rows = _tree(0).query(_in_space(sample[~np.isnan(sample).any(axis=1)]))
    near = well_known_towns()[column].iloc[rows[_EARTH_KM * distances < _FURTHEST_KM]]
    return str(near.mode().iloc[0]) if len(near) else None


def compass(degrees: float) -> str:
    return _POINTS[round(degrees / 45) % 8]


def _in_words(town: str, degrees: float, metres: float, point: Floats) -> str:
    if (km := round(metres / 1000)) <= _FURTHEST_KM:
        return f"{km} km {compass(degrees)} of {town}" if km else f"in {town}"
    lon, lat = point.tolist()
    return f"at {abs(lat):.3f}° {'NS'[lat < 0]}, {abs(lon):.3f}° {'EW'[lon < 0]}"


def _landmarks(lonlat: Floats) -> Ints:
    """For each point, the row of the town by which a local would place it."""
    found = [_tree(size).query(_in_space(lonlat), _FEW) for size in _SIZES]
    km = _EARTH_KM * np.hstack([distances for distances, _ in found])
    rows = np.hstack([own for _, own in found])
    weight = well_known_towns()["people"].to_numpy()[rows] / (km + _NEAR_KM) ** _DECAY
    return rows[np.arange(len(rows)), (weight * (km < _FURTHEST_KM)).argmax(axis=1)]


@cache
def _tree(fewest_people: int) -> "scipy.spatial.KDTree":
    """The largest come first, so its rows are those of the whole table."""
    large = well_known_towns()[well_known_towns()["people"] >= fewest_people]
    return scipy.spatial.KDTree(_in_space(large[["lon", "lat"]].to_numpy()))


def _in_space(lonlat: Floats) -> Floats:
    lon, lat = np.radians(lonlat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
