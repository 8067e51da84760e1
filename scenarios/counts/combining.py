"""From the rows of a table of counts to one count for each link and direction."""

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, counted, listing
from ..network.nearby import Spot
from ..network.network import Network
from ..readers.columns import fold, in_words
from ..readers.conventions.counts import BACKWARD, BOTH_WAYS, EACH_WAY, FORWARD
from ..readers.conventions.directions import means_both
from ..readers.table import Table
from ..sites.directions import arcs_served
from .placing import place
from .reading import a_day, daily_trucks

_BOTH = {"b", "c", "combined", "total", "all"}
# Counts on one link contradict each other if one is so many times another, and so many trucks more.
_APART_TIMES, _APART_TRUCKS = 1.5, 50
# With fewer links or a higher limit, some stray counts would loosen the fit to all others.
_FEW_LINKS, _MOST_ERROR = 10, 0.1
_SAME_PLACE = 0.02  # of a link; more takes short lines that follow each other for two directions


def link_counts(table: Table, network: Network, snap_m: float, is_network: bool) -> pd.DataFrame:
    """By arc: `trucks` a day, the `share` of the way along its link, and a `row` that counts it.

    `error` is how far counts on one link differ from each other, as a share of them.
    """
    trucks, title = daily_trucks(table)
    back = a_day(table, "back_trucks") if "back_trucks" in table else None
    years = table.numbers("year", 0, high=9999, whole=True)
    placed = place(table, network, snap_m, is_network)
    counts = _by_direction(table, network, placed, (trucks, back), title, is_network)
    table.findings.raise_problems()
    is_blank = np.isnan(trucks if back is None else np.fmax(trucks, back))
    _account_for_rows(table, is_blank, counts["row"].to_numpy(), snap_m, is_network)
    counts = _latest(table, counts.assign(year=years[counts["row"]]))
    _warn_of_contradictions(table, counts)
    by_arc = counts.groupby("arc")
    if several := (by_arc.size() > 1).groupby(lambda arc: arc // 2).any().sum():
        table.note(f"several counts lie on {counted(several, 'link')}, and their median is taken")
    combined = by_arc.agg({"trucks": "median", "share": "median", "row": "first"})
    return combined.assign(error=_usual_error(counts))


def _usual_error(counts: pd.DataFrame) -> float:
    """The median spread of the counts on one link, or 0 if too few links show it."""
    by_arc = counts.groupby("arc")["trucks"]
    spread = (by_arc.std() / by_arc.mean()).dropna()
    links = len(set(spread.index // 2))
    return min(float(spread.median()), _MOST_ERROR) if links >= _FEW_LINKS else 0.0


def _by_direction(
    table: Table,
    network: Network,
    placed: pd.DataFrame,
    amounts: tuple[Floats, Floats | None],
    title: str,
    is_network: bool,
) -> pd.DataFrame:
    """A row for each arc that a count is of. A count of both ways is halved between them."""
    rows, arcs = placed["row"].to_numpy(), placed[["arc", "twin"]].to_numpy().T
    is_open = np.isfinite(network.minutes.ravel()[arcs])
    trucks, back = amounts
    if back is not None:
        table.note("each row has a count for each direction")
        unclear = np.isin(np.arange(len(table)), rows[~placed["oriented"]])
        table.reject(unclear, lambda _: _NO_WAY_ALONG)
        each = np.array([trucks[rows], back[rows]])
        is_counted = np.ones_like(is_open)
    else:
        is_counted = _ways_counted(table, network, placed, title, is_network)
        ways = 1 if EACH_WAY.search(in_words(title)) else (is_counted & is_open).sum(axis=0).clip(1)
        each = np.tile(trucks[rows] / ways, (2, 1))
    way, at = np.nonzero(is_counted & is_open & ~np.isnan(each))
    counts = {"row": rows[at], "arc": arcs[way, at], "trucks": each[way, at]}
    return pd.DataFrame(counts | {"share": placed["share"].to_numpy()[at]})


_NO_WAY_ALONG = (
    "a point has no forward and backward. Give each direction a row with a direction such as "
    "northbound, or add them up."
)


def _ways_counted(
    table: Table, network: Network, placed: pd.DataFrame, title: str, is_network: bool
) -> Bools:
    """Whether each count is of its arc, and of the twin: as its row says, or else the table."""
    texts = np.array(table.optional("direction"), dtype=object)[placed["row"]]
    says_both = bool(BOTH_WAYS.search(in_words(title)))
    one_way = _lists_each_direction(placed, network) & (not says_both)
    ways = np.array([np.ones(len(placed), dtype=bool), ~one_way])
    unclear = np.zeros(len(table), dtype=bool)
    for at, (row, arc, twin, oriented) in enumerate(
        placed[["row", "arc", "twin", "oriented"]].itertuples(index=False)
    ):
        if texts[at]:
            ways[:, at] = _ways_named(texts[at], network, (arc, twin), oriented)
            unclear[row] |= not ways[:, at].any()
    table.reject(
        unclear,
        lambda row: (
            f'direction "{table.text("direction")[row]}" is neither way along its link. Write '
            "both, the next node, or the compass direction in which the link runs there, such as N."
        ),
    )
    is_assumed = (texts == "") & ~one_way & np.isfinite(network.minutes.ravel()[placed["twin"]])
    if EACH_WAY.search(in_words(title)):
        table.note("a count is of one direction, and holds for each unless its row names one")
        return ways
    if is_assumed.any():
        could_be_one_way = placed["oriented"][is_assumed].any() and "from" in table
        say = table.warn if could_be_one_way and not (says_both or is_network) else table.note
        say(
            "a count with no direction is taken as both ways together. If it is not, add a column "
            "direction, or call the count trucks_each_way."
        )
    if (one_way & (texts == "")).any():
        say = table.note if is_network or "from" in table else table.warn
        say(
            "it has a row for each direction, so each count is taken as one way. If both rows hold "
            "the sum, call the count trucks_both_ways."
        )
    return ways


def _lists_each_direction(placed: pd.DataFrame, network: Network) -> Bools:
    """Counts that have a row for the opposite direction too, or all if most of them have."""
    oriented = placed["oriented"].to_numpy(dtype=bool)
    own = placed[oriented].reset_index()
    pairs = own.merge(own, left_on="twin", right_on="arc", suffixes=("", "_twin"))
    is_beside = (pairs["share"] - pairs["share_twin"]).abs() < _SAME_PLACE
    paired = placed.index.isin(pairs["index"][is_beside | (pairs["twin"] != pairs["arc"] ^ 1)])
    two_way = oriented & np.isfinite(network.minutes[placed["arc"] // 2, 1])
    return oriented if paired[two_way].sum() > two_way.sum() / 2 else paired


def _ways_named(
    text: str, network: Network, arcs: tuple[int, int], oriented: bool
) -> tuple[bool, bool]:
    word = fold(text)
    served = {a for arc in arcs for a in arcs_served(network, Spot(-1, arc // 2, 0.5), text)}
    if served:
        return arcs[0] in served, arcs[1] in served
    if word in _BOTH or means_both(text):
        return True, True
    return oriented and word in FORWARD, oriented and word in BACKWARD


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
    table.without(is_blank, "with no count", expected=is_network)
    where = "" if is_network else f", or over trips.snap_m = {snap_m:g} from one"
    table.without(is_off, f"on no link of the network{where}", expected=is_network)


def _latest(table: Table, counts: pd.DataFrame) -> pd.DataFrame:
    """For each arc, the counts of its latest year."""
    latest = counts[counts["year"] == counts.groupby("arc")["year"].transform("max")]
    is_older = np.isin(np.arange(len(table)), np.setdiff1d(counts["row"], latest["row"]))
    table.without(is_older, "of a link that has a count of a later year", expected=True)
    if len(years := sorted(set(latest["year"]) - {0})) > 1:
        table.warn(
            f"the links' latest counts are of {years[0]:.0f} to {years[-1]:.0f}, and are used as "
            "they are. To keep one year, set trips.where."
        )
    return latest


def _warn_of_contradictions(table: Table, counts: pd.DataFrame) -> None:
    by_arc = counts.groupby("arc")["trucks"]
    low, high = counts.loc[by_arc.idxmin()], counts.loc[by_arc.idxmax()]
    least, most = low["trucks"].to_numpy(), high["trucks"].to_numpy()
    apart = (most > _APART_TIMES * least) & (most > least + _APART_TRUCKS)
    lines = [table.cells.index[each["row"][apart]] for each in (low, high)]
    if pairs := list(dict.fromkeys(f"{a} and {b}" for a, b in zip(*lines, strict=True))):
        table.warn(
            f"on {counted(len(pairs), 'link')} one count is over {_APART_TIMES:g} times another "
            f"({table.row_word} {listing(pairs, 3)}). The median is taken. Remove any that is of "
            "another road, or lower trips.snap_m."
        )
