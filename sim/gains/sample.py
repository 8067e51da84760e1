"""The probes of some of one day's trucks.

A truck is sampled with a probability that grows with what is at stake for it, and it then stands
for 1 / that probability trucks.
"""

import numpy as np

from ...scenarios import HOUR, Floats, Ints
from ..day.day import Day
from ..day.layout import Layout
from ..delays.draws import Days
from ..driver_rules.records import LISTED, UNLISTED, VOLUNTARY
from ..screen import Screen
from .options import worth_trying
from .passes import Passes
from .probes import probe

# What is at stake, beside the truck's own hours: this share of the mean hours, since every truck
# may take a bay, and this share of its breaks and nights, since it may free one.
_OF_THE_MEAN, _OF_ITS_STOPS = 0.5, 0.05
_SPREAD = HOUR // 2  # by which the copies of a sampled stay are shifted, either way
_SEED = 12


class Sample:
    """Of one of the days of choosing, with today's sites."""

    def __init__(self, screen: Screen, number: int, today: Layout, most_trucks: float) -> None:
        self._screen = screen
        self._number = number
        self._on_time = today.on_time
        self.scenario = screen.scenario
        self._seed = [self.scenario.settings.sim.seed, number, _SEED]
        every = screen.every_stop(number, today.on_time)
        day = screen.day(today, Days.CHOOSING, number)
        chance = _chances(_at_stake(day), most_trucks)
        self._trucks = _systematic_sample(chance, every.way, np.random.default_rng(self._seed))
        passes = Passes.of(every, self._trucks)
        self._is_option = worth_trying(day, passes)
        self.options = probe(day, passes, self._is_option)
        self.weight: Floats = 1 / chance[self._trucks]  # by sampled truck
        self.hours_in_bays = _hours_in_bays(day)

    def stays(self, layout: Layout | None) -> tuple[Ints, Ints, Ints]:
        """The option, beginning and length of each stay of the trucks that the sample stands for.

        With a layout, they are those that the trucks would make if its sites were open too.
        """
        options = self.options
        if layout is not None:
            passes = Passes.of(self._screen.every_stop(self._number, self._on_time), self._trucks)
            day = self._screen.day(layout, Days.CHOOSING, self._number)
            options = probe(day, passes, self._is_option)
        rng = np.random.default_rng([*self._seed, 1])
        weight = self.weight[options.truck] * (options.length > 0)
        option = np.repeat(np.arange(len(weight)), (weight + rng.random(len(weight))).astype(int))
        shift = rng.integers(-_SPREAD, _SPREAD, len(option)) * (weight[option] > 1)
        return option, options.begin[option] + shift, options.length[option]


def _at_stake(day: Day) -> Floats:
    visits, hours = day.every_visit, day.losses.parking
    stood = visits["stay"].clip(0) * (visits["need"] != VOLUNTARY) / HOUR
    stops = np.bincount(visits["truck"], stood, len(hours))
    return hours + _OF_THE_MEAN * hours.sum() / max(1, len(hours)) + _OF_ITS_STOPS * stops + 1e-9


def _chances(at_stake: Floats, most_trucks: float) -> Floats:
    """In proportion to what is at stake, but at most 1, so that they add up to the most."""
    is_sure = np.zeros(len(at_stake), dtype=bool)
    while not is_sure.all():
        scale = (most_trucks - is_sure.sum()) / at_stake[~is_sure].sum()
        chance = np.where(is_sure, 1, scale * at_stake)
        if chance.max() <= 1:
            return chance
        is_sure = chance >= 1
    return np.ones(len(at_stake))


def _systematic_sample(chance: Floats, route: Ints, rng: np.random.Generator) -> Ints:
    """Evenly through the routes, which leaves less to luck than a draw for each truck."""
    order = np.argsort(route, kind="stable")
    reached = np.floor(np.cumsum(chance[order]) + rng.random())
    return np.sort(order[np.diff(reached, prepend=0) > 0])


def _hours_in_bays(day: Day) -> Floats:
    """By site, other traffic included."""
    visits = day.every_visit
    visits = visits[np.isin(visits["ground"], (LISTED, UNLISTED)) & day.is_counted(visits["time"])]
    hours = np.bincount(visits["place"], visits["stay"].clip(0) / HOUR, len(day.stops.others))
    return hours / day.journeys.scenario.trips.calendar.worth + day.stops.others.sum(axis=1)
