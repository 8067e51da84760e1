"""One set of trips, made ready for days of delay."""

from collections.abc import Hashable

import numpy as np

from ...scenarios import Ints, Scenario
from ..delays.draws import Days, DelayModel, Delays
from ..delays.reserve import Reserve
from ..journeys import lay_journeys
from .layout import Layout
from .stops import Stops, find_stops

_DAYS_FOR_USUAL_DELAY = 10  # of a user's delay model: a truer mean, or a quicker start


class Traffic:
    def __init__(
        self, scenario: Scenario, model: DelayModel | None, like: "Traffic | None" = None
    ) -> None:
        """That of an unseen day is `like` that of a typical one."""
        self.usual_delay: float = like.usual_delay if like else _usual_delay(scenario, model)
        self.scenario, self.journeys = scenario, lay_journeys(scenario, self.usual_delay)
        self.delays = Delays(self.journeys, model)
        self.reserve: Reserve = Reserve(self.delays, like.reserve if like else None)
        # What is kept for speed: each booking's rests, and the stops that were last asked for.
        self._booked: dict[Hashable, tuple[Ints, Ints, Ints]] = {}
        self._last: tuple[Layout, Stops] | None = None
        self._every: Stops | None = None

    def stops(self, layout: Layout) -> Stops:
        if self._last is None or self._last[0] is not layout:
            self._last = layout, self._find(self._with_booked_rests(layout))
        return self._last[1]

    def every_stop(self, on_time: float | None) -> Stops:
        """If every site were open. Any layout's with this reserve are then quicker to find."""
        if self._every is None or self._every.layout.on_time != on_time:
            sites = self.scenario.sites
            layout = Layout.of_bays(self.scenario, np.ones(len(sites), np.int64), on_time)
            self._every = find_stops(self.journeys, self.reserve, layout)
        return self._every

    def _find(self, layout: Layout) -> Stops:
        if self._every and self._every.layout.on_time == layout.on_time:
            return self._every.of(layout)
        return find_stops(self.journeys, self.reserve, layout)

    def _with_booked_rests(self, layout: Layout) -> Layout:
        if not (booking := layout.booking):
            return layout
        if booking not in self._booked:
            self._booked[booking] = booking(self)
        return layout.with_rests(self.scenario, *self._booked[booking])


def _usual_delay(scenario: Scenario, model: DelayModel | None) -> float:
    """The mean delay for each minute driven. It matters only for breaks and nights."""
    sim = scenario.settings.sim
    if model is None or not scenario.rule.pause:
        return sim.usual_delay
    delays = Delays(lay_journeys(scenario, 0), model)
    rng = np.random.default_rng([sim.seed, Days.RESERVE])
    minutes = np.mean([delays.everyday(rng).sum() for _ in range(_DAYS_FOR_USUAL_DELAY)])
    everyday = max(0.0, float(minutes / max(1e-9, delays.journeys.minutes.sum())))
    return sim.model_copy(update={"delay_mean": everyday}).usual_delay
