"""What an existing site with no count is taken to hold.

Its kind gives two forecasts: the model, scaled to the counted sites of that kind, and as many
trucks for each bay as those have. They are mixed in the proportion that fits the counted sites.
"""

import numpy as np

from ...scenarios import Bools, Floats
from .counts import Counts
from .trials import Parked

_FEWEST_SITES = 3  # to stand for a kind, or to show that the model is the worse forecast


def with_uncounted_sites(counts: Counts, parked: Parked) -> Counts:
    """With a cell for each such site on the network, in each hour that was counted."""
    sites = counts.sites
    hours = np.flatnonzero(np.isfinite(counts.fullness))
    is_open = (sites["number"] >= 0) & (sites["capacity"] > 0)
    rows = np.setdiff1d(np.flatnonzero(is_open), counts.row)
    minutes = counts.by_hour(counts.minute)[hours] / counts.by_hour(np.ones(len(counts.row)))[hours]
    row = np.append(counts.row, rows.repeat(len(hours)))
    minute = np.append(counts.minute, np.tile(minutes, len(rows)))
    every = Counts(sites, row, minute, np.append(counts.trucks, np.zeros(len(rows) * len(hours))))
    is_counted = np.arange(len(row)) < len(counts.row)
    model, guess = (_scaled(every, is_counted, own) for own in (parked.beside(every), every.bays))
    trust = _trust(counts, model[is_counted], guess[is_counted])
    forecast = guess + trust * (model - guess)
    return Counts(sites, row, minute, np.where(is_counted, every.trucks, forecast))


def _scaled(cells: Counts, is_counted: Bools, forecast: Floats) -> Floats:
    """So that it has the counted total of each kind in each hour."""
    owner = cells.sites["owner"].to_numpy()[cells.row]
    scaled = forecast.copy()
    for own in (owner == each for each in set(owner)):
        is_enough = len(set(cells.row[own & is_counted])) >= _FEWEST_SITES
        among = is_counted & own if is_enough else is_counted
        ratio = (cells.by_hour(cells.trucks * among) + 1) / (cells.by_hour(forecast * among) + 1)
        scaled[own] *= ratio[cells.hour[own]]
    return scaled


def _trust(counts: Counts, model: Floats, guess: Floats) -> float:
    """The model's share in the mix, by least squares around the peak."""
    weight = counts.at_the_peak / counts.bays
    spread = weight @ (model - guess) ** 2
    if len(set(counts.row)) < _FEWEST_SITES or spread < 1e-9:
        return 1
    return float(np.clip(weight @ ((counts.trucks - guess) * (model - guess)) / spread, 0, 1))
