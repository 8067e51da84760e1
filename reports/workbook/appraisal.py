"""The appraisal as live formulas, which follow four named cells of the sheet of assumptions."""

import numpy as np
import pandas as pd

from ...sim import Appraisal, Result
from .excel import DECIMAL, SHARE, WHOLE, Column, ExcelCell, Worksheet

# The keys that the formulas read by their last names, with their formats.
LIVE_KEYS = {
    "appraisal.value_per_hour": DECIMAL,
    "appraisal.discount_rate": SHARE,
    "appraisal.days_per_year": "General",
    "appraisal.upkeep_share": SHARE,
}
YEARS, HOURS = "Appraisal", "Hours by year"  # the titles of two sheets


def years_sheet(result: Result, money: str) -> Worksheet:
    """Row 2 is year 0. The columns are A to I, in this order."""
    assert result.appraisal
    table, days = result.appraisal.by_year, result.scenario.settings.appraisal.days_per_year
    hours = ["hours_removed", "drive_hours_regained", "late_hours_added"]
    frame = table.assign(**{name: table[name] / days for name in hours}).astype(object)
    formulas = {
        "benefit": "=days_per_year*value_per_hour*(C{0}+D{0}-E{0})",
        "upkeep": "=IF(A{0}>0,upkeep_share*$B$2,0)",
        "discount_factor": "=1/(1+discount_rate)^A{0}",
        "present_value": "=(F{0}-G{0}-B{0})*H{0}",
    }
    for name, formula in formulas.items():
        frame[name] = _cells(table[name], [formula.format(row + 2) for row in range(len(table))])
    columns = {
        "year": Column("Year"),
        "cost": Column(f"Cost ({money})", WHOLE),
        "hours_removed": Column("Parking removed (truck-hours a day)", DECIMAL),
        "drive_hours_regained": Column("Driving time regained (truck-hours a day)", DECIMAL),
        "late_hours_added": Column("Lateness added (truck-hours a day)", DECIMAL),
        "benefit": Column(f"Benefit ({money})", WHOLE),
        "upkeep": Column(f"Upkeep ({money})", WHOLE),
        "discount_factor": Column("Discount factor", "0.0000"),
        "present_value": Column(f"Present value ({money})", WHOLE),
    }
    return Worksheet(frame, columns)


def hours_sheet(appraisal: Appraisal) -> Worksheet:
    """A row for each year from 1, and a column for each step."""
    steps = [f"Step {step}" for step in range(1, len(appraisal.net_hours) + 1)]
    frame = pd.DataFrame(appraisal.net_hours.T, columns=steps)
    columns = {step: Column(f"{step}: net gain (truck-hours a day)", DECIMAL) for step in steps}
    return Worksheet(
        frame.assign(year=np.arange(len(frame)) + 1), {"year": Column("Year")} | columns
    )


def with_live_values(programme: Worksheet, appraisal: Appraisal) -> Worksheet:
    """The build order, with each step's value and ratio as formulas."""
    frame = programme.frame.copy()
    hours = hours_sheet(appraisal)
    years = len(appraisal.by_year) - 1
    factors = f"{YEARS}!$H$3:$H${years + 2}"
    values, ratios = [], []
    for row, step in enumerate(frame["step"], 2):
        own = hours.letter(f"Step {max(1, step)}")
        cost = f"{programme.letter('cost')}{row}"
        gains = f"SUMPRODUCT('{HOURS}'!{own}2:{own}{years + 1},{factors})"
        values.append(
            f"=days_per_year*value_per_hour*{gains}-{cost}*(1+upkeep_share*SUM({factors}))"
        )
        ratios.append(f"=1+{programme.letter('net_present_value')}{row}/{cost}")
    for name, formulas in ("net_present_value", values), ("benefit_cost_ratio", ratios):
        frame[name] = _cells(frame[name], formulas)
    return programme._replace(frame=frame)


def totals(appraisal: Appraisal) -> tuple[ExcelCell, ExcelCell]:
    """The programme's net present value and its ratio."""
    value = f"SUM({YEARS}!I2:I{len(appraisal.by_year) + 1})"
    ratio = appraisal.benefit_cost_ratio
    return (
        ExcelCell(appraisal.net_present_value.mean, WHOLE, f"={value}"),
        ExcelCell(ratio and ratio.mean, DECIMAL, f"=1+{value}/{YEARS}!B2"),
    )


def _cells(values: "pd.Series[float]", formulas: list[str]) -> pd.Series:
    cells = [ExcelCell(value, formula=own) for value, own in zip(values, formulas, strict=True)]
    return pd.Series(cells, values.index, dtype=object)
