"""Why a work is in the programme: whom it serves, how full it is, and what it relieves."""

from functools import cached_property

import numpy as np
import pandas as pd

from ...scenarios import counted, named, near_towns, owners
from ...sim import Result
from .investment import chosen_in_words
from .numbers import clock, some

_PURPOSES = {
    "on_street_hours": "Mostly early trucks that now wait on the street.",
    "shoulder_hours": "Mostly drivers who now stop on the shoulder.",
    "overflow_hours": "Mostly drivers who now park at overfull sites.",
}
_OF_A_TOWN_KM = 60  # within which a destination is called by its town
_WORTH_NAMING = 0.2  # the share of a site's trucks that must have one destination


class Reasons:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._scenario = result.scenario

    def of(self, site: str) -> list[tuple[str, str]]:
        if not self._result.outcomes:
            return []
        reasons = {
            "Serves": f"{self._purpose(site)} {self._traffic(site)}".strip(),
            "Use": self.use(site, "final"),
            "Relieves": self._relief(site),
            "How sure": self._certainty(site),
        }
        return [(heading, text) for heading, text in reasons.items() if text]

    def use(self, site: str, plan: str) -> str:
        """How full a site is, today or with the plan. Nothing if it is not open then."""
        outcome = self._result.outcomes[plan]
        spans = outcome.occupancy[outcome.occupancy["site"] == site]
        if spans.empty:
            return ""
        own = outcome.sites[outcome.sites["site"] == site].iloc[0]
        trucks = (spans["trucks"] + spans["taken"]).to_numpy()
        busiest = clock(spans["start_min"].iloc[trucks.argmax()] % 1440)
        return (
            f"{some(own['rests'], 'stop')} a day. Its {counted(own['capacity'], 'bay')} "
            f"{'is' if own['capacity'] == 1 else 'are'} "
            f"{trucks.max() / max(1, own['capacity']):.0%} "
            f"full at {busiest}, the busiest time, and it turns away "
            f"{some(own['refusals'], 'truck')} a day."
        )

    def _purpose(self, site: str) -> str:
        """Which kind of parking its step removes most of, where there are several."""
        result = self._result
        if not (step := result.steps.get(site)):
            return ""
        order = result.build_order.set_index("step")
        today = result.outcomes["baseline"].headline()
        before = order.loc[step - 1] if step - 1 in order.index else today
        removed = {
            part: before[part] - order.loc[step, part] for part in _PURPOSES if part in today
        }
        main = max(removed, key=removed.__getitem__)
        return _PURPOSES[main] if len(removed) > 1 and removed[main] > 0 else ""

    def _traffic(self, site: str) -> str:
        trips, legs = self._scenario.trips, self._scenario.legs
        passes = np.zeros(len(trips.routes), dtype=bool)
        passes[self._route_of_leg[legs.site == self._scenario.sites.ids.index(site)]] = True
        bound_for = self._destinations[passes[trips.route]].value_counts()
        if not bound_for.sum():
            return ""
        text = (
            f"It lies on the way of {some(bound_for.sum() / trips.calendar.worth, 'truck')} a day"
        )
        if (share := bound_for.iloc[0] / bound_for.sum()) < _WORTH_NAMING:
            return f"{text}."
        return f"{text}, {share:.0%} of them bound {bound_for.index[0]}."

    @cached_property
    def _route_of_leg(self) -> np.ndarray:
        return owners(self._scenario.legs.starts)

    @cached_property
    def _destinations(self) -> "pd.Series[str]":
        """By trip, as in "for Omaha"."""
        network = self._scenario.network
        nodes, end = np.unique(self._scenario.trips.destination, return_inverse=True)
        names = list(map(network.name_of, nodes))
        if network.lonlat is not None:
            towns = near_towns(network.lonlat[nodes], _OF_A_TOWN_KM)
            names = [
                own if town[0].isdigit() or "°" in town else town
                for own, town in zip(names, towns, strict=True)
            ]
        words = np.where(
            network.is_gateway[nodes], "beyond the study area", [f"for {name}" for name in names]
        )
        kinds, which = np.unique(words, return_inverse=True)
        return pd.Series(pd.Categorical.from_codes(which[end], kinds.tolist()))

    def _relief(self, site: str) -> str:
        relief = self._result.relief
        worst = relief[relief["site"] == site][:2].itertuples() if len(relief) else ()
        parts = [f"{own.place} ({some(own.hours_removed, 'truck-hour')} a day)" for own in worst]
        return "; ".join(parts) + "." * bool(parts)

    def _certainty(self, site: str) -> str:
        result = self._result
        sentences = []
        if step := result.steps.get(site):
            sentences.append(result.build_order.set_index("step")["note"][step])
        if len(result.choices):
            work = result.choices.set_index("site").loc[site]
            others = named(self._scenario.sites, filter(None, [work["alternative"]]))["title"]
            sentences.append(chosen_in_words(work, len(result.sensitivity), "".join(others)))
        return " ".join(f"{each}." for each in sentences if each)
