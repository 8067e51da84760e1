"""Regions to leave out of a fit, and how well they are then predicted."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from ...scenarios import Ints, distinct_rows, projection

_CELL_KM, _SMALL_CELL_KM, _LEAST_BAYS = 100, 50, 100
_SHIFTS = 5  # positions of the grid along each axis, for the range of the correlation
_MANY_SITES = 200  # more are fitted by cell, since which of two neighbours is used is chance


def cells_of(sites: pd.DataFrame, km: float, shift: Sequence[float] = (0, 0)) -> Ints:
    """A number for the square that each site lies in. Without coordinates each has its own."""
    lonlat = sites[["lon", "lat"]].to_numpy(dtype=float)
    if np.isnan(lonlat).any():
        return np.arange(len(sites))
    squares = projection(lonlat)(lonlat) / (1000 * km) + shift
    return distinct_rows(np.floor(squares).astype(np.int64))[1]


def units_of(sites: pd.DataFrame) -> Ints:
    """A number for what each row is fitted as: its site, or of many sites its square."""
    own, names = pd.factorize(sites["site"])
    has_places = sites[["lon", "lat"]].notna().all(axis=None)
    return cells_of(sites, _SMALL_CELL_KM) if len(names) > _MANY_SITES and has_places else own


def regions_of(sites: pd.DataFrame) -> np.ndarray:
    """Four with as many sites each: by their place, or else by their order."""
    if sites[["lon", "lat"]].isna().any(axis=None):
        return np.array([f"Part {1 + 4 * row // len(sites)}" for row in range(len(sites))])
    east = sites["lon"].rank(method="first", pct=True) > 0.5
    north = sites["lat"].groupby(east).rank(method="first", pct=True) > 0.5
    return np.char.add(np.where(north, "North-", "South-"), np.where(east, "east", "west"))


def scores_of(sites: pd.DataFrame) -> pd.DataFrame:
    """The plain guess fills all bays alike, so it has no correlation."""
    return pd.DataFrame(
        [
            {"prediction": "model"} | _errors(sites, "model") | _correlations(sites),
            {"prediction": "plain_guess"} | _errors(sites, "plain_guess"),
        ]
    )


def _errors(sites: pd.DataFrame, prediction: str) -> dict[str, float]:
    errors = sites[prediction] - sites["observed"]
    total = max(sites["observed"].sum(), 1e-9)
    return {
        "total_error": errors.sum() / total,
        "cell_error": errors.groupby(cells_of(sites, _CELL_KM)).sum().abs().sum() / total,
    }


def _correlations(sites: pd.DataFrame) -> dict[str, float]:
    """With few cells it matters where their edges fall, so the grid is also moved."""
    shifts = product(np.arange(_SHIFTS) / _SHIFTS, repeat=2)
    found = pd.Series([_correlation(sites, shift) for shift in shifts])
    return {
        "correlation": found[0],
        "correlation_lowest": found.min(),
        "correlation_mean": found.mean(),
        "correlation_highest": found.max(),
    }


def _correlation(sites: pd.DataFrame, shift: Sequence[float]) -> float:
    """Of trucks a bay. NaN where too few cells have enough bays."""
    cells = sites.groupby(cells_of(sites, _SMALL_CELL_KM, shift))
    totals = cells[["model", "observed", "capacity"]].sum()
    totals = totals[totals["capacity"] >= _LEAST_BAYS]
    fullness = totals[["model", "observed"]].div(totals["capacity"], axis=0)
    varies = len(totals) > 2 and (fullness.std() > 1e-9).all()
    return fullness.corr().iloc[0, 1] if varies else np.nan
