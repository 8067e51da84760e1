"""From the fits to the tables of a calibration."""

from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import Floats, Scenario
from ...sim import Scale, mean_of, ratio_of, with_interval
from .counts import Counts
from .cross_validation import OTHER_SITES, Fit
from .parameters import parameters_of
from .regions import scores_of

_PLACES = "listed sites", "unlisted stops", "the shoulder"


def tables_of(start: Scenario, fitted: Scenario, fits: list[Fit], minute: float) -> dict[str, Any]:
    """By their names in a `Calibration`. Those by site are of the hour of this minute."""
    whole = fits[0]
    hour = int(minute // 60)
    cells = pd.concat(map(_cells, fits), ignore_index=True)
    sites = _sites(fitted, whole, minute)
    left_out = cells[(cells["test"] == OTHER_SITES) & (cells["hour"] == hour)].set_index("row")
    left_out = sites.dropna(subset="observed").join(left_out[["model", "plain_guess", "region"]])
    return {
        "parameters": _parameters(start, fits),
        "sites": sites,
        "left_out": left_out,
        "scores": scores_of(left_out) if left_out["model"].notna().all() else pd.DataFrame(),
        "by_hour": _by_hour(whole, fitted.sites.listed.built.astype(float)),
        "counted": cells.drop(columns="row"),
        "places": _places(fits),
    }


def _cells(fit: Fit) -> pd.DataFrame:
    counts = fit.split.scored
    return pd.DataFrame(
        {
            "test": fit.split.test,
            "region": fit.split.region,
            "row": counts.row,
            "site": counts.sites["site"].to_numpy()[counts.row],
            "hour": counts.hour,
            "observed": counts.trucks,
            "model": fit.predicted(counts),
            "other_traffic": fit.parked.others[counts.site, counts.hour] * (counts.site >= 0),
            "plain_guess": fit.plain_guess(counts),
        }
    )


def _sites(fitted: Scenario, fit: Fit, minute: float) -> pd.DataFrame:
    counts, sites = fit.split.scored, fit.split.scored.sites
    own = counts.among(counts.hour == minute // 60)
    minutes = np.full(len(sites), minute)
    observed = np.full(len(sites), np.nan)
    minutes[own.row], observed[own.row] = own.minute, own.trucks
    number = sites["number"].to_numpy()
    short, night = np.where(number[:, None] >= 0, fitted.sites.constants[number], np.nan).T
    trucks = fit.predicted(Counts(sites, np.arange(len(sites)), minutes, observed))
    return sites.assign(observed=observed, trucks=trucks, night=night, short=short)


def _parameters(start: Scenario, fits: list[Fit]) -> pd.DataFrame:
    rows = []
    for parameter in parameters_of(start):
        values = [fit.behaviour.values[parameter.key] for fit in fits]
        lowest, highest = (min(values), max(values)) if fits[1:] else (np.nan, np.nan)
        rows.append(
            {"key": parameter.key, "meaning": parameter.meaning}
            | {"before": parameter.value_in(start), "fitted": values[0]}
            | {"lowest": lowest, "highest": highest}
            | {"told": parameter.key in fits[0].behaviour.told}
        )
    return pd.DataFrame(rows)


def _by_hour(fit: Fit, bays: Floats) -> pd.DataFrame:
    """All trucks, and the mean share of a site's bays in use."""
    days = fit.parked.by_day.sum(axis=1) + fit.parked.others
    fullness = (days.mean(axis=0)[bays > 0] / bays[bays > 0, None]).clip(max=1).mean(axis=0)
    return pd.DataFrame(
        {"hour": hour}
        | with_interval("trucks", mean_of(days[:, :, hour].sum(axis=1), Scale()))
        | {"occupied_share": fullness[hour]}
        for hour in range(24)
    )


def _places(fits: list[Fit]) -> pd.DataFrame:
    """Where the breaks and the nights of the modelled trips are taken, with all fits' range."""
    means = np.array([fit.parked.places.mean(axis=0) for fit in fits])
    return pd.DataFrame(
        {"stop": ("break", "night")[kind], "place": place}
        | with_interval("stops", mean_of(days[:, at], Scale(1)))
        | with_interval("stop_share", ratio_of(days[:, at], days.sum(axis=1), Scale(1, highest=1)))
        | {"lowest": means[:, kind, at].min(), "highest": means[:, kind, at].max()}
        for kind, days in enumerate(fits[0].parked.places.swapaxes(0, 1))
        if days.any()
        for at, place in enumerate(_PLACES)
    )
