"""The keys that a calibration may move, and how far."""

from typing import Any, NamedTuple

import numpy as np

from ...scenarios import Scenario, bays_taken


class Parameter(NamedTuple):
    """It is fitted on a scale from 0 to 1, whose `power` makes small values take more of it.

    A key that has a value for each hour is fitted by its highest, and keeps its shape.
    """

    key: str
    meaning: str
    most: float
    power: float = 1

    def value_in(self, scenario: Scenario) -> float:
        return float(np.max(scenario.settings.value_of(self.key)))

    def scaled(self, value: float) -> float:
        return float((value / self.most) ** (1 / self.power))

    def value_at(self, scaled: float) -> float:
        return round(self.most * float(scaled) ** self.power, 2 if self.most < 100 else 0)

    def setting(self, scenario: Scenario, value: float) -> Any:
        stated = np.array(scenario.settings.value_of(self.key))
        return (value * stated / stated.max()).round(3).tolist() if stated.ndim else value


SLEEPERS = Parameter("rules.sleeper_share", "Share of long trips with a night on the road", 1)
UNLISTED = Parameter(
    "sites.unlisted_bays_per_km", "Unlisted bays for each kilometre of road", 40, 2
)
OVERFLOW = Parameter("sites.overflow_share", "How far beyond its bays drivers fill a site", 2)
SEARCH = Parameter("sim.search_min", "Minutes before their limit that drivers start to look", 240)
OTHERS = Parameter("sites.taken_share", "Share of bays that other traffic holds, at most", 1)
SHIFT_END = Parameter("rules.shift_end_min", "Minute of the day at which shifts end", 1440)
LEAST_DENSITY = 0.1  # of unlisted bays for each km, from which a fit raises it


def parameters_of(scenario: Scenario) -> list[Parameter]:
    """Those that the scenario uses. A table of trips says itself who needs a night."""
    settings, sites = scenario.settings, scenario.sites.listed
    by_share = np.array_equal(sites.taken, bays_taken(sites.built, settings.sites.taken_share))
    used = {
        SLEEPERS: scenario.draws_shifts,
        UNLISTED: scenario.rule.pause,
        OVERFLOW: True,
        SEARCH: settings.rules.nights,
        OTHERS: sites.taken.any() and by_share,
        SHIFT_END: scenario.draws_shifts,
    }
    return [parameter for parameter, is_used in used.items() if is_used]
