"""What each sheet of `results.xlsx` holds."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...scenarios import Scenario, known_keys, without_folders
from ...sim import Result
from ..words.measure import measure_of
from .excel import DECIMAL, SHARE, WHOLE, Column, Sheet, workbook_bytes

_HOURS = "truck-hours a day"
_NO_ASSUMPTIONS = "calibration.", "network.columns", "trips.columns", "sites.columns"


def workbook_of(result: Result) -> bytes:
    """Of a plan that was replayed."""
    money = result.scenario.sites.currency or "cost units"
    sheets = {
        "Summary": _summary(result, money),
        "Programme": _programme(result, money),
        "Corridors": _corridors(result),
        "Sites": _sites(result, money),
    }
    if result.appraisal:
        sheets["Appraisal"] = _appraisal(result.appraisal.by_year, money)
    if len(result.sensitivity):
        sheets["Sensitivity"] = _sensitivity(result.sensitivity)
    return workbook_bytes(sheets | {"Assumptions": _assumptions(result.scenario)})


def _summary(result: Result, money: str) -> Sheet:
    headline, sites = result.headline, result.plan.sites
    assert headline
    today, final = result.outcomes["baseline"], result.outcomes["final"]
    parking = measure_of(final).parking.capitalize()
    rows: list[tuple[Any, ...]] = [
        ("Works", "sites", int((sites["added_bays"] > 0).sum())),
        ("Bays added", "bays", int(sites["added_bays"].sum())),
        ("Cost", money, result.plan.cost),
        (f"{parking} today", _HOURS, *headline.baseline),
        (f"{parking} with the plan", _HOURS, *headline.final),
        (f"{parking} removed", _HOURS, *today.difference(final, final.measure)),
        (f"{parking} removed", "share of today's", *headline.reduction),
        ("Late trucks today", "share", *today.measures["late_share"]),
        ("Late trucks with the plan", "share", *final.measures["late_share"]),
    ]
    if spread := result.range:
        rows += [("Least removed in any variant", "share of today's", spread.low)]
        rows += [("Most removed in any variant", "share of today's", spread.high)]
    if appraisal := result.appraisal:
        rows += [("Net present value", money, *appraisal.net_present_value)]
        rows += [("Benefit-cost ratio", "ratio", *(appraisal.benefit_cost_ratio or ()))]
    headers = "Figure", "Unit", "Value", "Low (95% interval)", "High (95% interval)"
    columns = {header: Column(header, "#,##0.000") for header in headers}
    return Sheet(pd.DataFrame(dict(zip(headers, row, strict=False)) for row in rows), columns)


def _programme(result: Result, money: str) -> Sheet:
    """The build order, or else just the works."""
    steps = result.build_order
    if steps.empty:
        works = result.sites[result.sites["added_bays"] > 0]
        steps = works[["site", "place", "added_bays", "cost"]].set_axis(
            ["sites", "place", "bays", "cost"], axis=1
        )
    columns = {
        "step": Column("Step"),
        "action": Column("Work"),
        "sites": Column("Sites"),
        "place": Column("Place"),
        "bays": Column("Bays added (bays)", WHOLE),
        "cost": Column(f"Cost ({money})", WHOLE),
        "total_cost": Column(f"Cost so far ({money})", WHOLE),
        "hours_removed": Column(f"Parking removed ({_HOURS})", DECIMAL),
        "hours_removed_low": Column(f"Low, 95% ({_HOURS})", DECIMAL),
        "hours_removed_high": Column(f"High, 95% ({_HOURS})", DECIMAL),
        "drive_hours_regained": Column(f"Driving time regained ({_HOURS})", DECIMAL),
        "late_hours_added": Column(f"Lateness added ({_HOURS})", DECIMAL),
        "late_share": Column("Late trucks after this step (%)", SHARE),
        "cost_per_hour": Column(f"Price of each truck-hour a day removed ({money})", WHOLE),
        "net_present_value": Column(f"Net present value ({money})", WHOLE),
        "benefit_cost_ratio": Column("Benefit-cost ratio", DECIMAL),
        "chosen_share": Column("Chosen (% of variants)", SHARE),
        "nearby_share": Column("It or a site next door chosen (% of variants)", SHARE),
        "alternative": Column("Equally good site next door"),
        "note": Column("Note"),
    }
    return Sheet(steps, columns)


def _corridors(result: Result) -> Sheet:
    today, final = (result.outcomes[name].corridors for name in ("baseline", "final"))
    both = today.merge(final, "outer", ["from", "to", "place"], suffixes=("", "_final"))
    columns = {name: Column(name.capitalize()) for name in ("place", "from", "to")}
    for name, header, unit in [
        ("bays", "Bays", "bays"),
        ("peak_demand", "Peak demand", "trucks"),
        ("deficit", "Deficit", "bays"),
        ("unauthorised_hours", "Unauthorised parking", _HOURS),
    ]:
        columns[name] = Column(f"{header} today ({unit})", DECIMAL)
        columns[f"{name}_final"] = Column(f"{header} with the plan ({unit})", DECIMAL)
    columns["fhwa_demand"] = Column("Peak demand by the FHWA formula (trucks)", DECIMAL)
    return Sheet(both.sort_values("deficit", ascending=False, kind="stable"), columns)


def _sites(result: Result, money: str) -> Sheet:
    columns = {
        "site": Column("Site"),
        "name": Column("Name"),
        "place": Column("Place"),
        "lon": Column("Longitude (degrees)"),
        "lat": Column("Latitude (degrees)"),
        "existing": Column("Exists today"),
        "capacity": Column("Size with the plan (bays)", WHOLE),
        "added_bays": Column("Bays added (bays)", WHOLE),
        "cost": Column(f"Cost ({money})", WHOLE),
        "step": Column("Step"),
        "rests": Column("Use (stops a day)", DECIMAL),
        "refusals": Column("Turned away (trucks a day)", DECIMAL),
        "peak": Column("Peak (trucks)", DECIMAL),
        "critical_hours": Column("Over 85% full (hours a day)", DECIMAL),
        "chosen_share": Column("Chosen (% of variants)", SHARE),
    }
    return Sheet(result.sites, columns)


def _appraisal(by_year: pd.DataFrame, money: str) -> Sheet:
    columns = {
        "year": Column("Year"),
        "cost": Column(f"Cost ({money})", WHOLE),
        "hours_removed": Column("Parking removed (truck-hours a year)", WHOLE),
        "drive_hours_regained": Column("Driving time regained (truck-hours a year)", WHOLE),
        "late_hours_added": Column("Lateness added (truck-hours a year)", WHOLE),
        "benefit": Column(f"Benefit ({money})", WHOLE),
        "upkeep": Column(f"Upkeep ({money})", WHOLE),
        "discount_factor": Column("Discount factor", "0.0000"),
        "present_value": Column(f"Present value ({money})", WHOLE),
    }
    return Sheet(by_year, columns)


def _sensitivity(variants: pd.DataFrame) -> Sheet:
    columns = {
        "assumption": Column("Assumption"),
        "key": Column("Key"),
        "usual": Column("Value in the scenario"),
        "value": Column("Value tried"),
        "reduction": Column("Parking removed (% of today's)", SHARE),
        "baseline_hours": Column(f"Parking today ({_HOURS})", DECIMAL),
        "final_hours": Column(f"Parking with the plan ({_HOURS})", DECIMAL),
        "baseline_late_share": Column("Late trucks today (%)", SHARE),
        "late_share": Column("Late trucks with the plan (%)", SHARE),
        "benefit_cost_ratio": Column("Benefit-cost ratio", DECIMAL),
        "regret_share": Column("Regret (% of the variant's best value)", SHARE),
    }
    return Sheet(variants, columns)


def _assumptions(scenario: Scenario) -> Sheet:
    headers = "Key", "Value", "Origin", "Meaning"
    frame = pd.DataFrame(_settings(scenario), columns=headers, dtype=object)
    return Sheet(frame, {header: Column(header) for header in headers})


def _settings(scenario: Scenario) -> Iterator[tuple[str, Any, str, str]]:
    """Every key that has a value."""
    settings = without_folders(scenario.settings)
    dumped = settings.model_dump(mode="json", exclude_none=True)
    for key in known_keys():
        section, _, name = key.partition(".")
        value = settings.value_of(key)
        if value not in (None, (), {}) and not key.startswith(_NO_ASSUMPTIONS):
            is_plain = isinstance(value, str | float | int)
            meaning = type(getattr(settings, section)).model_fields[name].description
            shown = value if is_plain else json.dumps(dumped[section][name], ensure_ascii=False)
            yield key, shown, settings.origin_of(key), meaning.replace("`", "")
