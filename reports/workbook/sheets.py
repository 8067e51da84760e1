"""What each sheet of `results.xlsx` holds."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ...scenarios import Scenario, known_keys, without_folders
from ...sim import Result
from ..words.caveats import caveats
from ..words.grounds import what_it_rests_on
from ..words.investment import what_matters
from ..words.measure import measure_of
from ..words.recommendation import BUFFER
from .appraisal import HOURS, LIVE_KEYS, YEARS, hours_sheet, totals, with_live_values, years_sheet
from .excel import DECIMAL, SHARE, WHOLE, Column, ExcelCell, Worksheet, workbook_bytes

_HOURS = "truck-hours a day"
_LIVE = "Change it here, and the appraisal follows"
_AS_RUN = (
    "The yellow cells of the assumptions change the value of these works. They do not choose other "
    "works or change any hours: for that, run the scenario again."
)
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
        sheets[YEARS] = years_sheet(result, money)
        sheets[HOURS] = hours_sheet(result.appraisal)
    if result.appraisal and result.steps:
        sheets["Programme"] = with_live_values(sheets["Programme"], result.appraisal)
    if len(result.sensitivity):
        sheets["Sensitivity"] = _sensitivity(result.sensitivity)
    sheets |= {"Assumptions": _assumptions(result), "Caveats": _caveats(result)}
    return workbook_bytes(sheets, result.scenario.wording)


def _summary(result: Result, money: str) -> Worksheet:
    headline, sites = result.headline, result.plan.sites
    assert headline
    today, final = result.outcomes["baseline"], result.outcomes["final"]
    parking = measure_of(final).parking.capitalize()
    share = "share of today's"
    rows: list[tuple[str, str, str, Sequence[Any]]] = [
        ("Works", "sites", WHOLE, [int((sites["added_bays"] > 0).sum())]),
        ("Bays added", "bays", WHOLE, [int(sites["added_bays"].sum())]),
        ("Cost", money, WHOLE, [result.plan.cost]),
        (f"{parking} today", _HOURS, DECIMAL, headline.baseline),
        (f"{parking} with the plan", _HOURS, DECIMAL, headline.final),
        (f"{parking} removed", _HOURS, DECIMAL, today.difference(final)),
        (f"{parking} removed", share, SHARE, headline.reduction),
        ("Late trucks today", "share", SHARE, today.measures["late_share"]),
        ("Late trucks with the plan", "share", SHARE, final.measures["late_share"]),
    ]
    if spread := result.range:
        rows.append(("Least removed in any variant", share, SHARE, [spread.low]))
        rows.append(("Most removed in any variant", share, SHARE, [spread.high]))
    if appraisal := result.appraisal:
        value, ratio = totals(appraisal)
        rows.append(("Net present value", money, WHOLE, [value]))
        rows.append(("Benefit-cost ratio", "ratio", DECIMAL, [ratio]))
        rows.append(("Net present value, as run", money, WHOLE, appraisal.net_present_value))
    headers = "Figure", "Unit", "Value", "Low (95% interval)", "High (95% interval)"
    cells = (
        [
            figure,
            unit,
            *(own if isinstance(own, ExcelCell) else ExcelCell(own, form) for own in values),
        ]
        for figure, unit, form, values in rows
    )
    frame = pd.DataFrame(dict(zip(headers, row, strict=False)) for row in cells)
    return Worksheet(frame, {header: Column(header) for header in headers})


def _programme(result: Result, money: str) -> Worksheet:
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
    return Worksheet(steps, columns)


def _corridors(result: Result) -> Worksheet:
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
    return Worksheet(both.sort_values("deficit", ascending=False, kind="stable"), columns)


def _sites(result: Result, money: str) -> Worksheet:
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
    return Worksheet(result.sites, columns)


def _sensitivity(variants: pd.DataFrame) -> Worksheet:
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
    return Worksheet(variants, columns)


def _assumptions(result: Result) -> Worksheet:
    """The keys that the appraisal's formulas follow come first."""
    rows = list(_settings(result.scenario))
    live = LIVE_KEYS if result.appraisal else {}
    first = [
        (
            key,
            ExcelCell(value, live[key], name=key.partition(".")[2]),
            origin,
            f"{meaning}. {_LIVE}",
        )
        for key, value, origin, meaning in rows
        if key in live
    ]
    headers = "Key", "Value", "Origin", "Meaning"
    rows = [*first, *(row for row in rows if row[0] not in live)]
    return Worksheet(
        pd.DataFrame(rows, columns=headers, dtype=object), {own: Column(own) for own in headers}
    )


def _caveats(result: Result) -> Worksheet:
    said = [*caveats(result), *what_it_rests_on(result.scenario), *what_matters(result), BUFFER]
    said += [_AS_RUN] * bool(result.appraisal)
    return Worksheet(pd.DataFrame({"caveat": said}), {"caveat": Column("Bear in mind")})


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
