"""The measure that a page leads with: what it is called, and what it is made of."""

from collections.abc import Container
from typing import Any, NamedTuple

from ...sim import UNAUTHORISED, Estimate, Outcome, Sweep
from .numbers import about


class Measure(NamedTuple):
    column: str
    parking: str  # as in "removes 80% of on-street parking"
    hours: str  # as in "leaves 12 on-street truck-hours"
    short_hours: str  # the same, where a page has already said which parking it is about

    @property
    def has_parts(self) -> bool:
        return self.column == UNAUTHORISED

    @property
    def peak(self) -> str:
        """The column with the most trucks that are parked so at once."""
        return self.column.replace("_hours", "_peak")


ON_STREET = Measure("on_street_hours", "on-street parking", "on-street truck-hours", "truck-hours")
UNDER_A_RULE = Measure(
    UNAUTHORISED, "unauthorised parking", "unauthorised truck-hours", "truck-hours"
)

_DEFINITION = "Parking is unauthorised if it is outside a bay"
_PARTS = {
    "on_street_hours": "on the street",
    "shoulder_hours": "on the shoulder",
    "overflow_hours": "at overfull sites",
}


def measure_of(outcome: Outcome) -> Measure:
    return UNDER_A_RULE if outcome.measure == UNAUTHORISED else ON_STREET


def measure_of_sweep(sweep: Sweep) -> Measure:
    """One cell under a rule decides it, since the others' hours are all on the street."""
    return UNDER_A_RULE if "shoulder_hours" in sweep.table else ON_STREET


def shown_columns(measure: Measure) -> list[str]:
    """For a table of outcomes: the measure with lateness beside it, and then its parts."""
    parts = list(_PARTS) if measure.has_parts else []
    return [measure.column, "late_share", *parts, "lost_drive_hours", "refusals"]


def definition(columns: Container[str]) -> str:
    """What unauthorised hours are, by the parts that are among these columns."""
    places = [place for part, place in _PARTS.items() if part in columns]
    return f"{_DEFINITION}: {_series(places, 'or')}."


def in_parts(today: Outcome, final: Outcome) -> list[str]:
    """What unauthorised hours are, and how each part changes. Nothing without a rule."""
    if not measure_of(final).has_parts:
        return []
    changes = [
        f"from {about(today.measures[part])} to {about(final.measures[part])} {place}"
        for part, place in _PARTS.items()
        if part in final.measures and (today.measures[part].mean or final.measures[part].mean)
    ]
    return [
        f"{_DEFINITION}." + (f" Its truck-hours go {_series(changes, 'and')}." if changes else "")
    ]


def estimate_in(row: Any, column: str) -> Estimate:
    """From a row's `column`, with its `_low` and `_high`."""
    return Estimate(*(row[f"{column}{end}"] for end in ("", "_low", "_high")))


def negated(estimate: Estimate) -> Estimate:
    return Estimate(-estimate.mean, -estimate.high, -estimate.low)


def _series(items: list[str], conjunction: str) -> str:
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if items[1:] else items[0]
