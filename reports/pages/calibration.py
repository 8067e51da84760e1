"""The page of a calibration."""

from collections.abc import Iterator

import numpy as np

from ...scenarios import counted, listing
from ...sim import Calibration
from ..figures.calibration import counts_figure, day_figure, errors_figure
from ..words.caveats import data_caveats
from ..words.numbers import percent
from .evidence import evidence
from .layout import Block, Chart, Page, Section, Table

_NAMES = {"model": "The model", "plain_guess": "As many trucks for every bay"}


def calibration_page(calibration: Calibration, command: str | None) -> Page:
    fitted = ["key", "meaning", "before", "fitted", "lowest", "highest"]
    spread = "The lowest and highest are of the fits that left a region out."
    cells = (
        "The cell error is the summed absolute error of 100 km squares, over the total. The "
        "correlation is of trucks for each bay, over 50 km squares with 100 bays or more. Its "
        "lowest, mean and highest are over 25 positions of the squares."
    )
    scores = calibration.scores.replace(_NAMES)
    fit: list[Block] = [
        Table("On regions that were left out", scores, "scores.csv", list(scores), cells),
        Table("By region", calibration.regions, "regions.csv", list(calibration.regions)),
        Table("Parameters", calibration.parameters, "parameters.csv", fitted, spread),
        Chart("Predicted against counted", counts_figure(calibration), half=True),
        Chart(
            "Occupancy by hour", day_figure(calibration), "Only one time of day was fitted.", True
        ),
        Chart("Errors", errors_figure(calibration), "Sites are larger with more bays."),
    ]
    predicted = calibration.predicted
    with_names = predicted.assign(name=calibration.sites["name"])
    shown = ["site", "name", "capacity", "trucks", "observed"]
    sites = Table("Sites", with_names, "predicted.csv", shown, whole=predicted)
    sections = [
        Section("The fit", fit),
        Section(
            "The evidence", [sites, *evidence(calibration.scenario, command, True)], folded=True
        ),
    ]
    caveats = [*_caveats(calibration), *data_caveats(calibration.scenario)]
    return Page(calibration.scenario.name, list(_answer(calibration)), caveats, sections)


def _answer(calibration: Calibration) -> Iterator[str]:
    sites = calibration.sites.dropna(subset="observed")
    yield (
        f"At {calibration.at}, the model has {sites['trucks'].sum():,.0f} trucks at the "
        f"{counted(len(sites), 'site')} where {sites['observed'].sum():,.0f} were counted."
    )
    if calibration.scores.empty:
        return
    model, guess = calibration.scores.itertuples()
    verdict = "beats" if guess.cell_error < model.cell_error else "does not beat"
    yield (
        f"On regions that it was not fitted on, its total is off by {model.total_error:+.1%}, and "
        f"its 100 km squares by {percent(model.cell_error)}. The plain guess of as many trucks for "
        f"every bay is off by {percent(guess.cell_error)} there, and so {verdict} the model."
    )
    if not np.isnan(model.correlation):
        low, high = model.correlation_lowest, model.correlation_highest
        yield (
            f"Predicted and counted trucks for each bay correlate at {model.correlation:.2f}"
            + (
                f", and from {low:.2f} to {high:.2f} as the squares are moved."
                if low < high
                else "."
            )
        )


def _caveats(calibration: Calibration) -> Iterator[str]:
    sites, regions = calibration.sites, calibration.regions
    yield from calibration.warnings
    if calibration.scores.empty:
        yield "Too few sites are counted to leave a region out, so the fit is not tested."
    errors = regions[["plain_guess", "model"]].sub(regions["observed"], axis=0).abs()
    if won := regions["region"][errors["plain_guess"] < errors["model"]].tolist():
        yield f"The plain guess is closer to the total of: {listing(won)}."
    if sites["observed"].sum() > sites["capacity"][sites["observed"].notna()].sum():
        yield (
            "The counted sites are overfull, so the counts say more about how many trucks fit than "
            "about how many come. The hours on the shoulder are not checked by them."
        )
    if missing := int(sites["observed"].isna().sum()):
        yield f"{counted(missing, 'site')} with no count are predicted, but not fitted to."
    if off := calibration.off_network:
        yield (
            f"{counted(len(off), 'site')} lie off the network, and are taken to be as full as the "
            f"others on average: {listing(off, 50)}."
        )
    if calibration.replayed_share < 1:
        share = calibration.replayed_share
        yield f"For speed, {share:.0%} of the trucks and of the bays were replayed."
