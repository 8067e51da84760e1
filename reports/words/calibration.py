"""What a calibration found, and how far it can be trusted."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...scenarios import Scenario, counted, listing
from ...sim import Calibration, DelayFit, DeliveryFit
from .numbers import number, percent, some

TESTS = {
    "fitted_sites": "Sites that were fitted",
    "left_out_sites": "Sites that were left out",
    "left_out_dates": "Dates that were left out",
}
_CLOSE, _ROUGH = 0.1, 0.25  # errors of the fitted sites, up to which the match is called so
_CLEARLY = 0.02  # by which one error must be below another, to be called better
_FEW_SITES, _FEW_TRUCKS = 5, 50
_MUCH_OTHER_TRAFFIC = 0.1  # of the counted trucks


def hour_of(calibration: Calibration) -> int:
    return int(calibration.at.partition(":")[0])


def verdict(calibration: Calibration) -> list[str]:
    lines = [*_of_the_counts(calibration)] if len(calibration.sites) else []
    lines += _of_the_drives(calibration) if calibration.delays else ()
    lines += _of_the_deliveries(calibration.deliveries) if calibration.deliveries else ()
    return [*lines, *(_of_the_roadside(calibration) if len(calibration.roadside) else ())]


def _of_the_deliveries(fit: DeliveryFit) -> Iterator[str]:
    def in_words(row: Any) -> str:
        return (
            f"{row.early_share:.0%} are early, {row.within_share:.0%} within their window and "
            f"{row.late_share:.0%} late, with a mean wait of {row.wait_min:,.0f} minutes"
        )

    observed, model, *later = fit.scores.itertuples()
    matches = "matches" if fit.is_close else "does not match"
    yield f"The calibrated scenario {matches} the deliveries."
    yield (
        f"Of {fit.rows:,} recorded deliveries, {fit.rows - observed.deliveries:,} were left out. "
        f"Of the others, {in_words(observed)}. In the replay, {in_words(model)}."
    )
    if later:
        of_shares, of_wait = fit.errors("left_out_dates")
        yield (
            "On dates that were left out of the fit, the three shares are off by up to "
            f"{100 * of_shares:.1f} points, and the mean wait by {of_wait:.0%}."
        )


def _of_the_roadside(calibration: Calibration) -> Iterator[str]:
    cells, pull = calibration.roadside, calibration.scenario.settings.sim.roadside_pull
    yield (
        f"The survey's counts add up to {some(cells['observed'].sum(), 'truck')} on the "
        f"roadside. The model has {cells['model'].sum():,.0f} at those places and "
        f"times, with a pull of the roadside of {pull:g}."
    )


def poor_verdict(calibration: Calibration) -> str | None:
    """What every study from this calibration must say beside its answer, if anything."""
    found = []
    if len(calibration.sites) and (how := _how_well(calibration)) != "closely":
        found.append(f"The model matches the counts of parked trucks {how}.")
    if len(calibration.sites) and _is_thin(calibration):
        found.append("Too few parked trucks were counted to tell how drivers behave.")
    if calibration.deliveries and not calibration.deliveries.is_close:
        found.append("The model does not match the delivery records.")
    return " ".join(found) or None


def _how_well(calibration: Calibration) -> str:
    tests = calibration.validation
    tests = tests[tests["hour"] == hour_of(calibration)].set_index("test")
    error = tests["model_error"]["fitted_sites"]
    how = "closely" if error <= _CLOSE else "only roughly" if error <= _ROUGH else "poorly"
    gains = (tests["plain_guess_error"] - tests["model_error"]).filter(["left_out_sites"])
    but = ", but predicts an uncounted site no better than a plain guess"
    return how + but * bool((gains < _CLEARLY).any())


def _is_thin(calibration: Calibration) -> bool:
    observed = calibration.sites["observed"].dropna()
    return bool(len(observed) < _FEW_SITES or observed.sum() < _FEW_TRUCKS)


def _of_the_counts(calibration: Calibration) -> Iterator[str]:
    sites = calibration.sites.dropna(subset="observed")
    tests = calibration.validation
    tests = tests[tests["hour"] == hour_of(calibration)].set_index("test")
    error = tests["model_error"]["fitted_sites"]
    yield f"The calibrated scenario matches the counts {_how_well(calibration)}."
    yield (
        f"At {calibration.at} it has {some(sites['trucks'].sum(), 'truck')} at the "
        f"{counted(len(sites), 'site')} where the counts have "
        f"{some(sites['observed'].sum(), 'truck')}, and the "
        f"sites' errors add up to {error:.0%} of that."
    )
    for test, row in tests.drop("fitted_sites").iterrows():
        yield (
            f"On {TESTS[str(test)].lower()} of the fit, the error is {row['model_error']:.0%}, "
            f"which is {_beside(row['model_error'], row['plain_guess_error'])} the "
            f"{row['plain_guess_error']:.0%} of a plain guess that fills every bay alike."
        )
    yield from _of_the_unlisted(calibration.places)


def _beside(error: float, other: float) -> str:
    if abs(error - other) < _CLEARLY:
        return "about the same as"
    return "better than" if error < other else "worse than"


def _of_the_unlisted(places: pd.DataFrame) -> Iterator[str]:
    unlisted = places[places["place"] == "unlisted stops"] if len(places) else places
    if shares := [f"{s.stop_share:.0%} of the {s.stop}s" for s in unlisted.itertuples() if s.stops]:
        yield (
            f"Stops that the inventory does not list take {' and '.join(shares[::-1])}. "
            "That is not counted as unauthorised parking."
        )


def _of_the_drives(calibration: Calibration) -> Iterator[str]:
    assert calibration.delays
    fit, on_time = calibration.delays, calibration.scenario.settings.sim.on_time
    drives = fit.by_length["drives"].sum()
    shares = fit.by_length["exceeded_share"]
    yield (
        f"An hour's drive is delayed by {number(round(60 * fit.mean, 1))} minutes on average, with "
        f"a standard deviation of {number(round((60 * fit.variance) ** 0.5, 1))}."
    )
    ends = dict.fromkeys(map(percent, (shares.min(), shares.max())))
    yield (
        f"That is fitted to {counted(drives, 'drive')}. A driver's reserve is meant to fall short "
        f"on {1 - on_time:.0%} of drives. On {left_out(fit)} that were left out of the fit it did "
        f"on {' to '.join(ends)}{', by length of drive' * (len(ends) > 1)}."
    )


def left_out(fit: DelayFit) -> str:
    return "dates" if fit.by_date else "drives"


def doubts(calibration: Calibration) -> Iterator[str]:
    """What weakens the verdict."""
    if len(calibration.sites):
        yield from _about_the_sample(calibration)
        yield from _about_the_fit(calibration)
    if calibration.delays:
        yield from _about_the_delays(calibration)
    if calibration.deliveries:
        yield from _about_the_deliveries(calibration.deliveries, calibration.scenario)
    if len(calibration.roadside):
        yield from _about_the_survey(calibration.roadside)
    if calibration.scenario.settings.calibration.counts and calibration.sites.empty:
        yield "The sites were anchored before this fit. Calibrate on the counts again."
    yield from calibration.warnings


def _about_the_deliveries(fit: DeliveryFit, scenario: Scenario) -> Iterator[str]:
    if not scenario.draws_trips:
        yield (
            "The scenario's trips are a table, so their buffers and windows are not fitted. Give "
            "that table the columns window_start and window_end, or draw the trips from volumes."
        )
    elif not fit.is_close:
        yield (
            "The fit found no buffers and windows that match these records. Check that the "
            "scenario has the delays and the parking that those trucks met."
        )
    if "trips.received_early_share" not in fit.settings:
        yield (
            "The records do not say when early trucks left, so all are taken to have waited for "
            "their windows. Add a column leave."
        )
    yield "The records do not say whether a truck waited on the street or in a yard."


def _about_the_survey(cells: pd.DataFrame) -> Iterator[str]:
    observed, model = cells[["observed", "model"]].sum()
    if observed < _FEW_TRUCKS:
        yield "The survey found few trucks, so it fixes the roadside's pull only roughly."
    if abs(model - observed) > _ROUGH * observed + 2 * (observed + 1) ** 0.5:
        yield (
            "No pull of the roadside gives the surveyed trucks. Check the times of the survey, "
            "and that the scenario has the trips and the sites of those roads."
        )


def _about_the_sample(calibration: Calibration) -> Iterator[str]:
    sites = calibration.sites
    seen = calibration.sites.dropna(subset="observed")
    if _is_thin(calibration):
        yield (
            f"{counted(len(seen), 'site')} with {some(seen['observed'].sum(), 'truck')} "
            "is too little to tell how drivers behave. Count more sites, or on more dates."
        )
    if calibration.scores.empty:
        yield "Too few sites are counted to leave some out, so the fit is not tested on others."
    if missing := len(sites) - len(seen):
        yield f"{counted(missing, 'site')} had no count, and got what is usual for their kind."
    if off := calibration.off_network:
        yield (
            f"The scenario leaves out {counted(len(off), 'site')} off the network, here taken to "
            f"be as full as the others on average: {listing(off, 20)}."
        )


def _about_the_fit(calibration: Calibration) -> Iterator[str]:
    parameters, cells = calibration.parameters, calibration.counted
    if untold := [f'"{each}"' for each in parameters["meaning"][~parameters["told"]]]:
        stays = "it stays as it was" if len(untold) == 1 else "they stay as they were"
        yield f"The counts cannot tell {listing(untold)}, so {stays}."
    cells = cells[(cells["test"] == "fitted_sites") & (cells["hour"] == hour_of(calibration))]
    if (share := cells["other_traffic"].sum() / max(1, cells["model"].sum())) > _MUCH_OTHER_TRAFFIC:
        yield (
            f"At {calibration.at}, {share:.0%} of the trucks at the counted sites are other "
            "traffic, which the scenario's trips do not explain. They stay at their sites, "
            "unless they lack a bay there."
        )
    places = calibration.places
    for row in (places[places["place"] == "the shoulder"] if len(places) else places)[
        -1:
    ].itertuples():
        if row.highest >= 1 and calibration.roadside.empty:
            ends = dict.fromkeys(f"{each:,.0f}" for each in (row.lowest, row.highest))
            others = f", and {' to '.join(ends)} in the fits to parts of the counts" * (
                len(ends) > 1
            )
            yield (
                f"No count checks the parking on the shoulder. The model has "
                f"{some(row.stops, row.stop)} a day there{others}."
            )


def _about_the_delays(calibration: Calibration) -> Iterator[str]:
    assert calibration.delays
    settings, lengths = calibration.scenario.settings, calibration.delays.by_length
    sim = settings.sim
    aim = 1 - settings.sim.on_time
    if (lengths["exceeded_share_low"] > 1.4 * aim).any():
        yield "At some lengths the reserve falls short too often, so lateness is understated."
    if sim.incidents_per_day or sim.slow_day_share or any(sim.congestion or ()):
        yield (
            "Measured drives include congestion, incidents and slow days, and the scenario adds "
            "some of those again. Switch them off, or their delay counts twice."
        )
