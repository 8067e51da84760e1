"""The page of a calibration."""

from collections.abc import Iterator

import pandas as pd

from ...sim import Calibration, DelayFit, DeliveryFit
from ..figures import calibration as figures
from ..words.calibration import TESTS, doubts, hour_of, left_out, verdict
from ..words.caveats import data_caveats
from .evidence import evidence
from .layout import Block, Chart, Facts, Page, PageSection, PageTable

_NAMES = {"model": "The model", "plain_guess": "The plain guess"}
_HOURS_FOR_A_DAY = 6  # with fewer, a chart of the counted day would be a few dots


def calibration_page(calibration: Calibration, command: str | None) -> Page:
    sections = []
    record = evidence(calibration.scenario, command, True)
    if len(calibration.sites):
        sections.append(PageSection("Counted and modelled trucks", [*_trucks(calibration)]))
        sections.append(PageSection("How well it predicts", [*_tests(calibration)]))
        record = [_sites(calibration), *record]
    if calibration.delays:
        sections.append(PageSection("Measured delays", [*_delays(calibration, calibration.delays)]))
    if calibration.deliveries:
        sections.append(PageSection("Deliveries", [*_deliveries(calibration.deliveries)]))
    if len(calibration.roadside):
        sections.append(PageSection("The roadside", [*_roadside(calibration)]))
    sections.append(PageSection("What was fitted", [*_fitted(calibration)]))
    record = [*record, Facts("What was read", list(calibration.readings.items()))]
    sections.append(PageSection("The evidence", record, folded=True))
    caveats = [*doubts(calibration), *data_caveats(calibration.scenario, calibrating=True)]
    title = calibration.scenario.name
    notes = [
        *(f"{name}: {text}." for name, text in calibration.readings.items()),
        *calibration.treatment,
        *(calibration.deliveries.treatment if calibration.deliveries else ()),
    ]
    return Page(
        title, verdict(calibration), caveats, sections, notes=notes, scenario=calibration.scenario
    )


def _trucks(calibration: Calibration) -> Iterator[Block]:
    caption = "Each point is a site. On the line, model and count agree."
    yield Chart(f"By site, at {calibration.at}", figures.counts_figure(calibration), caption, True)
    if calibration.counted["hour"].nunique() >= _HOURS_FOR_A_DAY:
        caption = "Choose a site in the menu. The model's trucks include the other traffic."
        yield Chart("By hour", figures.counted_day_figure(calibration), caption, True)
    else:
        caption = "The counts cover too few hours to check this shape."
        yield Chart("By hour, at all sites", figures.day_figure(calibration), caption, True)
    if calibration.treatment:
        items = [("Readings", text) for text in calibration.treatment]
        yield Facts("What was done with faulty counts", items)


def _tests(calibration: Calibration) -> Iterator[Block]:
    whole = calibration.validation
    hour = hour_of(calibration)
    shown = whole[whole["hour"].isin([hour, (hour + 12) % 24])]
    shown = shown.assign(
        test=shown["test"].map(TESTS),
        hour=[f"{each:02}:00–{each + 1:02}:00" for each in shown["hour"]],
    )
    caption = (
        "An error is the sum of the sites' errors, over the trucks counted. The plain guess puts "
        "as many trucks into every bay."
    )
    if not calibration.scores.empty:
        caption += " Each quarter of the sites is predicted by a fit to the other three."
    if (whole["test"] == "left_out_dates").any():
        caption += " The last third of the dates is predicted by a fit to the earlier ones."
    yield PageTable("Errors by site", shown, "validation.csv", list(shown), caption, whole)
    if calibration.scores.empty:
        return
    caption = (
        "Each site as it was predicted when its region was left out. Larger sites have more bays."
    )
    yield Chart("Errors on the map", figures.errors_figure(calibration), caption)
    regions = calibration.regions
    yield PageTable("Regions that were left out", regions, "regions.csv", list(regions))
    scores = calibration.scores.replace(_NAMES)
    caption = "The cell error adds up the errors of 100 km squares, over the trucks counted."
    if scores["correlation"].notna().any():
        caption += " The correlation is of trucks for each bay, over 50 km squares with 100 bays."
    shown_scores = ["prediction", "total_error", "cell_error", "correlation"]
    yield PageTable("Their errors by area", scores, "scores.csv", shown_scores, caption)


def _delays(calibration: Calibration, fit: DelayFit) -> Iterator[Block]:
    aim = 1 - calibration.scenario.settings.sim.on_time
    caption = f"The reserve is the delay that {aim:.0%} of drives exceed."
    yield Chart("Delay by length of drive", figures.delays_figure(fit), caption, True)
    caption = f"On {left_out(fit)} that were left out of the fit, with 95% intervals."
    yield Chart("Drives that exceed the reserve", figures.exceeded_figure(fit, aim), caption, True)
    shown = ["shortest_min", "longest_min", "drives", "exceeded_share", "before_share"]
    yield PageTable("By length of drive", fit.by_length, "delays.csv", shown)


def _deliveries(fit: DeliveryFit) -> Iterator[Block]:
    shown = ["source", "deliveries", "early_share", "within_share", "late_share", "wait_min"]
    caption = "A wait ends when the window starts or the truck leaves, whichever is first."
    yield Chart("Early, within the window and late", figures.arrivals_figure(fit), "", True)
    yield Chart("Mean wait for each delivery", figures.waits_figure(fit), caption, True)
    scores = fit.scores.replace(TESTS | {"fitted": "All records"} | figures.SOURCES)
    caption = "The last third of the dates is predicted by a fit to the earlier ones."
    caption *= (fit.scores["test"] != "fitted").any().item()
    yield PageTable(
        "Recorded and replayed",
        scores,
        "delivery_scores.csv",
        ["test", *shown],
        caption,
        fit.scores,
    )
    caption = (
        "The fit does not aim at these. A replayed trip's driving is that inside the study area, "
        "and a class that the scenario has too few trips of has no row for the model."
    )
    lengths = fit.by_length.replace(figures.SOURCES)
    name = "deliveries_by_length.csv"
    yield PageTable("By length of trip", lengths, name, ["driving", *shown], caption, fit.by_length)
    if fit.treatment:
        yield Facts(
            "What was done with faulty records", [("Records", text) for text in fit.treatment]
        )


def _roadside(calibration: Calibration) -> Iterator[Block]:
    caption = "Each point is a stretch in one hour. Only their total is fitted."
    yield Chart("Surveyed and modelled trucks", figures.roadside_figure(calibration), caption)
    cells = calibration.roadside
    yield PageTable(
        "By stretch and hour", cells, "roadside_fit.csv", ["place", "hour", "observed", "model"]
    )


def _fitted(calibration: Calibration) -> Iterator[Block]:
    parameters = calibration.parameters
    caption = ""
    if parameters["lowest"].notna().any():
        caption = "The lowest and highest are of all fits, those to parts of the counts included."
    if calibration.replayed_share < 1:
        caption += f" They were fitted on {calibration.replayed_share:.0%} of the trucks and bays."
    shown = ["meaning", "before", "fitted", "lowest", "highest", "told", "key"]
    values = parameters[["before", "fitted", "lowest", "highest"]]
    in_full = parameters.assign(**values.map("{:g}".format, na_action="ignore"))
    yield PageTable("Parameters", in_full, "parameters.csv", shown, caption, parameters)
    shown = ["stop", "place", "stops", "stop_share"]
    yield PageTable("Where drivers stop", calibration.places, "places.csv", shown)


def _sites(calibration: Calibration) -> PageTable:
    sites: pd.DataFrame = calibration.sites
    shown = ["site", "name", "owner", "capacity", "trucks", "observed", "night", "short"]
    caption = "A constant above 1 draws more trucks than a site's size and kind alone would."
    return PageTable("Sites", sites, "predicted.csv", shown, caption, calibration.predicted)
