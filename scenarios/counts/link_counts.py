"""From the rows of a table of counts to one count for each link and direction."""

import numpy as np
import pandas as pd

from ..arrays import Bools, Ints
from ..errors import InputError, counted, listing
from ..network.nearby import FURTHER_M
from ..network.network import Network
from ..readers.conventions.columns import fold
from ..readers.conventions.meanings import RAMPS
from ..readers.table import Table
from ..readers.unused import MOST_KINDS, ask_about, ask_about_unread
from ..settings import TripSettings
from .count_locations import place
from .count_table import a_day, daily_trucks, without_false_zeros
from .stations import whole_days
from .ways import by_direction

# Counts on one link contradict each other if one is so many times another, and so many trucks more.
_APART_TIMES, _APART_TRUCKS = 1.5, 50
_OTHER_ROAD_TIMES = 4
_FEW_STRAYS = 0.05  # of the links with several counts; so few are part of the counts' usual error
_MANY_TRUCKS = 50  # a day, each way
# With fewer links or a higher limit, some stray counts would loosen the fit to all others.
_FEW_LINKS, _MOST_ERROR = 10, 0.1


def link_counts(
    table: Table, network: Network, settings: TripSettings, is_network: bool
) -> tuple[Table, pd.DataFrame]:
    """The table with a row for each count, and a row for each count and arc that it is of.

    Each has `trucks` a day, the `share` of the way along its link, and the table's `row`. It
    `is_point`, or else it is of the whole link. `error` is how far counts on one link differ from
    each other, as a share of them.
    """
    if not is_network:
        _ask_about_other_columns(table)
    trucks, column = daily_trucks(table)
    ways = [trucks, a_day(table, "back_trucks")] if "back_trucks" in table else [trucks]
    table, amounts = whole_days(table, np.column_stack(ways), column)
    if len(ways) == 1:
        amounts = without_false_zeros(table, amounts[:, 0], column)[:, None]
    table.findings.raise_problems()
    years = table.numbers("year", 0, high=9999, whole=True)
    placed = place(table, network, settings.snap_m, is_network)
    counts = by_direction(table, network, placed, amounts, column)
    table.findings.raise_problems()
    is_blank = ~np.isfinite(amounts).sum(axis=1).astype(bool)
    _account_for_rows(table, is_blank, counts["row"].to_numpy(), settings.snap_m, is_network)
    counts = _latest(table, counts.assign(year=years[counts["row"]]))
    counts = counts.assign(given=np.nansum(amounts, axis=1)[counts["row"]])
    _ask_about_zeros(table, network, counts, table.titles[column])
    _account_for_contradictions(table, counts, settings)
    by_arc = counts.groupby("arc")
    if several := (by_arc.size() > 1).groupby(lambda arc: arc // 2).any().sum():
        table.note(f"several counts lie on {counted(several, 'link')}, and their median is taken")
    low, high = by_arc["trucks"].median().agg(["min", "max"])
    table.note(
        f"{counted(counts['row'].nunique(), 'count')}, of {low:,.0f} to {high:,.0f} trucks a day "
        "each way"
    )
    is_point = counts["row"].isin(placed["row"][~placed["oriented"].astype(bool)])
    return table, counts.assign(is_point=is_point, error=_usual_error(counts)).reset_index(
        drop=True
    )


def _ask_about_other_columns(table: Table) -> None:
    ask_about_unread(table, "direction")
    for title, cells in table.others.items():
        values = cells.unique().tolist()[:MOST_KINDS]
        if ramps := [value for value in values if fold(value) in RAMPS]:
            line = table.source.choosing(title, [value for value in values if value not in ramps])
            ask_about(table, title, "marks counts on ramps", {line: "leave those rows out"})


def _usual_error(counts: pd.DataFrame) -> float:
    """The median spread of the counts on one link, or 0 if too few links show it."""
    by_arc = counts.groupby("arc")["trucks"]
    spread = (by_arc.std() / by_arc.mean()).dropna()
    links = len(set(spread.index // 2))
    return min(float(spread.median()), _MOST_ERROR) if links >= _FEW_LINKS else 0.0


def _account_for_rows(
    table: Table, is_blank: Bools, used: Ints, snap_m: float, is_network: bool
) -> None:
    """Say which rows give no count, and why."""
    is_off = ~is_blank & ~np.isin(np.arange(len(table)), used)
    if is_blank.all():
        raise InputError(f"{table.name}: it holds no counts. Fill in the trucks of some rows.")
    if not len(used):
        raise InputError(
            f"{table.place(int(is_off.argmax()))}: neither this count nor any other is on a link. "
            f"Check that lon and lat are not swapped, or raise trips.snap_m from {snap_m:g}."
        )
    table.without(is_blank, "with no count")
    where = "" if is_network else f", or over trips.snap_m = {snap_m:g} from one"
    table.without(is_off, f"on no link of the network{where}")


def _latest(table: Table, counts: pd.DataFrame) -> pd.DataFrame:
    """For each arc, the counts of its latest year."""
    latest = counts[counts["year"] == counts.groupby("arc")["year"].transform("max")]
    is_older = np.isin(np.arange(len(table)), np.setdiff1d(counts["row"], latest["row"]))
    table.without(is_older, "of a link that has a count of a later year")
    if len(years := sorted(set(latest["year"]) - {0})) > 1:
        table.note(f"the links' latest counts are of {years[0]:.0f} to {years[-1]:.0f}")
    return latest


def _ask_about_zeros(table: Table, network: Network, counts: pd.DataFrame, title: str) -> None:
    """A count of 0 is odd if many trucks pass on its link, or on the road to each side of it."""
    link = counts["arc"].to_numpy() // 2
    at_node = np.zeros(len(network.ids))
    np.maximum.at(at_node, network.ends[link], counts["trucks"].to_numpy()[:, None])
    goes_on = (np.bincount(network.tails) == 2) & (at_node >= _MANY_TRUCKS)
    on_arc = counts.groupby("arc")["trucks"].transform("max") >= _MANY_TRUCKS
    on_link = counts.groupby(link)["trucks"].transform("max") > 0
    is_odd = (counts["trucks"] == 0) & (
        on_arc | (goes_on[network.ends[link]].all(axis=1) & ~on_link)
    )
    if "from" not in table:  # a station that has counted nothing has failed
        is_odd |= (counts["trucks"] == 0) & (counts["trucks"].max() >= _MANY_TRUCKS)
    if is_odd.any() and not table.source.keys.where.keys() & {title, "trucks"}:
        table.ask(
            "beside counts of hundreds, it has a count of 0 "
            f"({table.lines(counts['row'][is_odd].to_numpy())}).",
            {
                table.source.choosing(title, {"from": 1}): "0 means that trucks were not counted",
                table.source.choosing(title, {"from": 0}): "no truck passes there",
            },
        )


def _account_for_contradictions(table: Table, counts: pd.DataFrame, settings: TripSettings) -> None:
    """A count that is far lower than another, and further from the link, may be of another road."""
    by_arc = counts.groupby("arc")["trucks"]
    low, high = counts.loc[by_arc.idxmin()], counts.loc[by_arc.idxmax()]
    least, most = low["trucks"].to_numpy(), high["trucks"].to_numpy()
    apart = (most > _APART_TIMES * least) & (most > least + _APART_TRUCKS)
    lines = [table.cells.index[each["row"][apart]] for each in (low, high)]
    if pairs := list(dict.fromkeys(f"{a} and {b}" for a, b in zip(*lines, strict=True))):
        table.note(
            f"on {counted(len(pairs), 'link')} one count is over {_APART_TIMES:g} times another "
            f"({table.row_word} {listing(pairs, 3)})"
        )
    further = low["metres"].to_numpy() - high["metres"].to_numpy()
    is_stray = apart & (most > _OTHER_ROAD_TIMES * least) & (further > FURTHER_M)
    are_many = is_stray.sum() > _FEW_STRAYS * (by_arc.size() > 1).sum()
    if are_many and "snap_m" not in settings.model_fields_set:
        nearest = low["metres"][is_stray].min()
        table.ask(
            f"a count that lies {nearest:,.0f} m from its link is far lower than one on the link "
            f"({table.lines(low['row'][is_stray].to_numpy())}).",
            {
                f"trips.snap_m = {nearest - FURTHER_M / 2:.0f}": "it is of another road",
                f"trips.snap_m = {settings.snap_m:g}": "it is of this one",
            },
        )
