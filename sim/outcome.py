"""What a replay measured, as tables."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import pandas as pd

from ..scenarios import Floats, InputError
from .intervals import Estimate, Scale, difference_of, mean_of, ratio_of, size_of

T = TypeVar("T")

UNAUTHORISED = "unauthorised_hours"  # on the street, on the shoulder and beyond the bays together


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """A plan's replay. Beside each column `x` of a mean stand `x_low` and `x_high`, at 95%.

    - `days`: a row for each day, with its totals.
    - `streets`: `on_street_hours`, `trucks` and their `peak`, by `node` and `hour`.
    - `sites`: `rests`, `refusals`, `refusal_rate`, `peak`, and `critical_hours` above 85% full.
    - `occupancy`: `trucks` on average, their `peak`, and `refusals`, by `site` and span of time,
      with the bays `taken` by other traffic.
    - `trips`: `on_street_min` and `late_share`, if all days have the same trips. A trip that
      leaves by a gateway has no `late_share`.
    - `corridors`: `bays`, `peak_demand`, `deficit` and `unauthorised_hours`, for each direction
      `from` one junction `to` the next.
    """

    days: pd.DataFrame
    streets: pd.DataFrame
    sites: pd.DataFrame
    occupancy: pd.DataFrame
    trips: pd.DataFrame
    has_rule: bool = False
    _scales: Mapping[str, Scale] = field(default_factory=dict)  # by measure
    _corridors: Callable[[], pd.DataFrame] | pd.DataFrame = pd.DataFrame

    @cached_property
    def corridors(self) -> pd.DataFrame:
        """It is made when it is first read, as naming the places takes time."""
        return self._corridors() if callable(self._corridors) else self._corridors

    @cached_property
    def measures(self) -> dict[str, Estimate]:
        """The mean of each daily total, `late_min` for each late truck, and the `refusal_rate`."""
        days = self.days.drop(columns="day")
        tries = days["refusals"] + days["rests"]
        share = self._scale("refusals")._replace(highest=1)
        by_chance = bool(self._scale("late_hours").event)
        return {name: mean_of(days[name], self._scale(name)) for name in days.columns} | {
            "late_min": size_of(60 * days["late_hours"], days["late_trucks"], by_chance),
            "refusal_rate": ratio_of(days["refusals"], tries, share),
        }

    @property
    def measure(self) -> str:
        """The name of the measure that a plan is judged by."""
        return UNAUTHORISED if self.has_rule else "on_street_hours"

    def daily(self, measure: str) -> Floats:
        """A column of `days`."""
        return self.days[measure].to_numpy()

    def first_days(self, count: int) -> "Outcome":
        """With only so many `days`, to be paired with an outcome that has no more."""
        return self if count == len(self.days) else replace(self, days=self.days[:count])

    def headline(self) -> dict[str, float]:
        """Hours, lateness and refusals with their intervals, as one row of a table."""
        return _as_a_row({name: self.measures[name] for name in self._main_figures})

    def headline_beside(self, longer: "Outcome") -> dict[str, float]:
        """The same, as the figures of an outcome with more days plus the paired differences."""
        paired = longer.first_days(len(self.days))
        figures = {}
        for name in self._main_figures:
            level = longer.measures[name]
            change = self.difference(paired, name)
            mean = max(0.0, level.mean + change.mean)
            below = math.hypot(level.mean - level.low, change.mean - change.low)
            above = math.hypot(level.high - level.mean, change.high - change.mean)
            figures[name] = Estimate(mean, max(0.0, mean - below), mean + above)
        return _as_a_row(figures)

    @property
    def _main_figures(self) -> list[str]:
        names = ["on_street_hours", "late_share", "refusals"]
        names += ["shoulder_hours", "lost_drive_hours"] if self.has_rule else []
        names += ["overflow_hours"] if "overflow_hours" in self.days else []
        return [*names, UNAUTHORISED]

    def difference(self, other: "Outcome", measure: str | None = None) -> Estimate:
        """Subtract another outcome of the same days from this one.

        Args:
            other: The outcome to subtract.
            measure: A column of `days`. By default the outcome's own `measure`.

        Returns:
            The mean difference a day, with its paired 95% interval.

        Raises:
            InputError: The two have different numbers of days.
        """
        self._require_same_days(other)
        measure = measure or self.measure
        scale = Scale() if other is self else max(self._scale(measure), other._scale(measure))
        return difference_of(self.daily(measure), other.daily(measure), scale)

    def reduction(self, baseline: "Outcome", measure: str | None = None) -> Estimate:
        """Work out the share of a baseline's hours that this outcome removes.

        Args:
            baseline: Usually today's outcome, on the same days.
            measure: A column of `days`. By default the outcome's own `measure`.

        Returns:
            The share, with its paired 95% interval.

        Raises:
            InputError: The two have different numbers of days.
        """
        self._require_same_days(baseline)
        measure = measure or self.measure
        before = baseline.daily(measure)
        scale = max(self._scale(measure), baseline._scale(measure))
        if self._is_just_like(baseline):
            return Estimate(0, 0, 0)
        if not before.any():  # but chance may have hidden some hours, and all may be removed
            return Estimate(0, 0, 1 if scale.event else 0)
        left = ratio_of(self.daily(measure), before, scale)
        return Estimate(1 - left.mean, 1 - left.high, 1 - left.low)

    def _is_just_like(self, other: "Outcome") -> bool:
        """Whether the two have the same bays along the roads, and the same figures on every day."""
        if not self.days.equals(other.days) or self.corridors.empty:
            return False
        return self.corridors.equals(other.corridors)

    def removed_at_equal_lateness(self, others: Sequence["Outcome"]) -> Estimate | None:
        """The hours that others, with a range of reserves, remove at this one's lateness.

        The others come in the order of their reserves, the smallest risk first. The hours are
        interpolated between the first two that lie on either side, since the curve can bend back.
        None if no two do.
        """

        def lateness(outcome: Outcome) -> float:
            """Rounded, since equal shares differ in their last digits by the order of the days."""
            return round(float(outcome.daily("late_share").mean()), 12)

        for fewer, more in pairwise(others):
            own, low, high = (each.daily("late_share") for each in (self, fewer, more))
            if lateness(fewer) <= lateness(self) <= lateness(more) > lateness(fewer):
                share = (own - low).mean() / (high - low).mean()
                hours = fewer.daily(self.measure)
                step = more.daily(self.measure) - hours
                # Where the two meet is uncertain too, and each day's lateness says by how much.
                astray = (own - low - share * (high - low)) * step.mean() / (high - low).mean()
                between = hours + share * step + astray
                return difference_of(self.daily(self.measure), between, Scale())
        return None

    def _scale(self, measure: str) -> Scale:
        return self._scales.get(measure, Scale())

    def _require_same_days(self, other: "Outcome") -> None:
        if len(self.days) != len(other.days):
            raise InputError(
                f"Outcomes of {len(self.days)} and {len(other.days)} days cannot be paired. "
                "Replay both with the same sim.days, and without sim.precision_hours."
            )

    def __repr__(self) -> str:
        hours = self.measures[self.measure]
        late = self.measures["late_share"]
        kind = "unauthorised" if self.has_rule else "on-street"
        return (
            f"<Outcome of {len(self.days):,} days: {hours.mean:.2f} {kind} hours a day "
            f"({hours.low:.2f} to {hours.high:.2f}), {late.mean:.1%} late>"
        )


def _as_a_row(figures: dict[str, Estimate]) -> dict[str, float]:
    return {k: v for name, own in figures.items() for k, v in with_interval(name, own).items()}


def with_interval(name: str, values: tuple[T, T, T]) -> dict[str, T]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
