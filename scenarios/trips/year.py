"""Whether a table's dates can stand for every day of a year, as an appraisal takes them to."""

import numpy as np

from ..errors import Findings
from ..readers.cells.dates import weekday_of
from ..settings import AppraisalSettings
from .days import Calendar

_WEEKEND = {5, 6}
_WORKING_WEEK = 5  # fewer dates cannot show that a day of the week has no trucks


def ask_about_the_year(
    calendar: Calendar, first_date: int, appraisal: AppraisalSettings, findings: Findings
) -> None:
    """A table of weekdays, counted 365 times a year, would overstate the benefits by 40%."""
    if not appraisal.value_per_hour or "days_per_year" in appraisal.model_fields_set:
        return
    dates = first_date + np.array(calendar.whole)
    present = set(weekday_of(dates).tolist())
    has_no_weekend = not present & _WEEKEND
    lacks_a_day = has_no_weekend or (len(present) < 7 and np.ptp(dates) >= 7)
    if lacks_a_day and len(dates) >= _WORKING_WEEK:
        findings.problems.append(
            f"The trips are on only {len(present)} of the week's 7 days, so the appraisal cannot "
            f"tell how many such days a year has. Set appraisal.days_per_year = "
            f"{round(365 * len(present) / 7)} if the other days have few trucks, or 365 if they "
            "have as many."
        )
    elif has_no_weekend:
        findings.warnings.append(
            "The trips are of weekdays only, and the appraisal counts 365 such days a year. If "
            "weekends have fewer trucks, set appraisal.days_per_year, for example to 261."
        )
