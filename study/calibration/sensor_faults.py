"""What sensors get wrong, what is done about it, and the words for that."""

from collections.abc import Iterator

import pandas as pd

from ...scenarios import counted, listing

_STUCK_HOURS = 18  # with one value; fewer would take a site that is full all night for a fault
_SPIKE, _SPIKE_TRUCKS = 2, 5  # so many times the bays and the usual peak, and so many trucks more
_DRIFT, _DRIFT_TRUCKS = 0.25, 8  # of the bays and in trucks, by which the daily low must move


def cleaned(readings: pd.DataFrame, sites: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The readings to fit to, and a sentence for each kind of fault that was found."""
    names = sites["name"].mask(sites["name"].fillna("") == "", sites["site"])
    readings = readings.assign(
        bays=sites["capacity"].to_numpy()[readings["row"]], name=names.to_numpy()[readings["row"]]
    )
    said: list[str] = []

    def say(marked: "pd.Series[bool]", what: str) -> None:
        if marked.any():
            own = readings["name"][marked]
            said.append(f"{counted(len(own), 'reading')} {what}: {listing(own.unique(), 3)}.")

    say(readings["trucks"].isna(), "left blank, and so not taken as 0")
    readings = readings.dropna(subset="trucks")
    moment = ["row", "date", "minute"]
    say(readings.duplicated(moment), "repeating a site and time, and averaged with the first")
    readings = readings.assign(trucks=readings.groupby(moment)["trucks"].transform("mean"))
    readings = readings.drop_duplicates(moment)
    say(stuck := _is_stuck(readings), "left out, as the sensor gave one value for a whole day")
    readings = readings[~stuck]
    say(spike := _is_spike(readings), "left out, as far above both the bays and the usual peak")
    readings = readings[~spike]
    say(readings["trucks"] < 0, "below zero, and taken as 0")
    say(readings["trucks"] > readings["bays"], "above the bays, and kept as trucks beyond them")
    said += [*_about_drift(readings), *_about_gaps(readings)]
    return readings.assign(trucks=readings["trucks"].clip(lower=0)), said


def _is_stuck(readings: pd.DataFrame) -> "pd.Series[bool]":
    """Unless most days are like that, as they are in a table of round figures."""
    days = readings.assign(hour=readings["minute"] // 60).groupby(["row", "date"])
    is_whole = days["hour"].transform("nunique") >= _STUCK_HOURS
    stuck = is_whole & (days["trucks"].transform("nunique") == 1)
    return stuck & (2 * stuck.sum() < is_whole.sum())


def _is_spike(readings: pd.DataFrame) -> "pd.Series[bool]":
    peak = readings.groupby("row")["trucks"].transform("quantile", 0.9, interpolation="lower")
    return readings["trucks"] > _SPIKE * peak.clip(lower=readings["bays"]) + _SPIKE_TRUCKS


def _about_drift(readings: pd.DataFrame) -> Iterator[str]:
    """A sensor that counts trucks in and out loses some, so its lowest reading wanders."""
    days = readings.groupby(["row", "date"]).agg(
        low=("trucks", "min"),
        size=("trucks", "size"),
        bays=("bays", "first"),
        name=("name", "first"),
    )
    sites = days[days["size"] >= _STUCK_HOURS].groupby("row")
    moved = sites["low"].max() - sites["low"].min()
    drifts = moved > (_DRIFT * sites["bays"].first()).clip(lower=_DRIFT_TRUCKS)
    if drifts.any():
        yield (
            f"The lowest reading of the day drifts at {counted(drifts.sum(), 'site')}, by up to "
            f"{moved[drifts].max():,.0f} trucks. The mean of all dates is used, as none is known "
            f"to be right: {listing(list(sites['name'].first()[drifts]), 3)}."
        )


def _about_gaps(readings: pd.DataFrame) -> Iterator[str]:
    hours = readings.assign(hour=readings["minute"] // 60).drop_duplicates(["row", "date", "hour"])
    by_site = hours.groupby("row")["name"].agg(["first", "size"])
    lacking = len(hours.drop_duplicates(["date", "hour"])) - by_site["size"]
    if lacking.any() and by_site["size"].max() > 1:
        yield (
            f"Gaps of {counted(lacking.sum(), 'hour')} in all, at "
            f"{counted((lacking > 0).sum(), 'site')}, are not filled. Each mean is of the dates "
            f"that were counted: {listing(list(by_site['first'][lacking > 0]), 3)}."
        )
