"""Whether each count is of one direction or of both."""

import re

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..network.nearby import NearestPoint
from ..network.network import Network
from ..readers.cells.headcounts import CLASSES
from ..readers.conventions.columns import fold, in_words
from ..readers.conventions.counts import BACKWARD, BOTH_WAYS, EACH_WAY, FORWARD, WAYS_OF_TRUCKS
from ..readers.conventions.directions import means_both
from ..readers.table import Table
from ..sites.directions import arcs_served

_AADT = re.compile("aadt|aadf|adt|dtv")  # by its definition, the sum of both ways
_MOSTLY_EQUAL = 0.8  # of the pairs of directions; true counts agree by chance on hardly any
_SAME_PLACE = 0.02  # of a link; more takes short lines that follow each other for two directions


def by_direction(
    table: Table,
    network: Network,
    placed: pd.DataFrame,
    amounts: Floats,
    column: str,
) -> pd.DataFrame:
    """A row for each arc that a count is of. A count of both ways is halved between them."""
    title = _title(table, column)
    rows = placed["row"].to_numpy()
    arcs = placed[["arc", "twin"]].to_numpy().T
    is_open = np.isfinite(network.minutes.ravel()[arcs])
    if amounts.shape[1] > 1:
        table.note("each row has a count for each direction")
        unclear = np.isin(np.arange(len(table)), rows[~placed["oriented"]])
        table.reject(unclear, lambda _: _NO_WAY_ALONG)
        each = amounts[rows].T
        is_counted = np.ones_like(is_open)
    else:
        is_counted = _ways_counted(table, network, placed, title)
        ways = (is_counted & is_open).sum(axis=0).clip(1)
        is_sum = _is_of_both_ways(table, title, is_open.all(axis=0), rows)
        is_counted = is_counted | (is_sum & _lacks_a_count_back(arcs, is_counted))
        ways = np.where(is_sum, 2, 1 if EACH_WAY.search(title) else ways)
        each = np.tile(amounts[rows, 0] / ways, (2, 1))
        _ask_about_equal_ways(table, placed, each[0], is_counted, title)
    way, at = np.nonzero(is_counted & is_open & ~np.isnan(each))
    counts = {"row": rows[at], "arc": arcs[way, at], "trucks": each[way, at]}
    return pd.DataFrame(counts | {c: placed[c].to_numpy()[at] for c in ("share", "metres")})


def _lacks_a_count_back(arcs: Ints, is_counted: Bools) -> Bools:
    """Whether each count is on a link whose opposite direction no row is of."""
    return (arcs[1] == arcs[0] ^ 1) & ~np.isin(arcs, arcs[is_counted]).all(axis=0)


def _is_of_both_ways(table: Table, title: str, has_both: Bools, rows: Ints) -> Bools:
    """Whether each count is the sum of both ways, though its row may be of one carriageway.

    In the US's federal files, a facility type of 2 says so, and 1 is a one-way road.
    """
    if EACH_WAY.search(title):
        return np.zeros(len(rows), dtype=bool)
    is_two_way = np.array(table.text("facility"))[rows] == "2"
    if is_two_way.any():
        table.note(
            f'where "{table.titles["facility"]}" is 2, a count is of both ways, and is halved'
        )
    return is_two_way | (has_both & bool(BOTH_WAYS.search(title)))


def _ask_about_equal_ways(
    table: Table, placed: pd.DataFrame, trucks: Floats, is_counted: Bools, title: str
) -> None:
    """Rows for the two directions that always agree may each hold the AADT of the whole road."""
    if (
        "facility" in table
        or EACH_WAY.search(title)
        or BOTH_WAYS.search(title)
        or not _AADT.search(title)
    ):
        return
    arc = np.where(is_counted[0], placed["arc"], placed["twin"])
    twin = np.where(is_counted[0], placed["twin"], placed["arc"])
    own = pd.DataFrame({"arc": arc, "twin": twin, "trucks": trucks})[is_counted.sum(axis=0) == 1]
    by_arc = own.dropna().groupby("arc").agg({"twin": "first", "trucks": "median"})
    pairs = by_arc.join(by_arc["trucks"].rename("back"), on="twin", how="inner")
    is_no_chance = pairs["trucks"].nunique() > 2 or ("traffic" in table and len(pairs) > 2)
    if is_no_chance and (pairs["trucks"] == pairs["back"]).mean() > _MOSTLY_EQUAL:
        titles = [
            table.titles[c] for c in (["trucks"] if "trucks" in table else CLASSES) if c in table
        ]
        each, both = (
            table.source.line(f"columns.{name}", titles or "...") for name in WAYS_OF_TRUCKS
        )
        table.ask(
            "the rows of the two directions have the same counts.",
            {both: "each holds the sum of both directions", each: "each is of its own direction"},
        )


_NO_WAY_ALONG = (
    "a point has no forward and backward. Give each direction a row with a direction such as "
    "northbound, or add them up."
)


def _ways_counted(table: Table, network: Network, placed: pd.DataFrame, title: str) -> Bools:
    """Whether each count is of its arc, and of the twin: as its row says, or else the table."""
    texts = np.array(table.optional("direction"), dtype=object)[placed["row"]]
    says_both = bool(BOTH_WAYS.search(title))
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
    if EACH_WAY.search(title):
        table.note("a count is of one direction, and holds for each unless its row names one")
        return ways
    if is_assumed.any():
        table.note("a count with no direction is of both ways together")
    if (one_way & (texts == "")).any():
        table.note("it has a row for each direction")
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
    served = {
        a for arc in arcs for a in arcs_served(network, NearestPoint(-1, arc // 2, 0.5), text)
    }
    if served:
        return arcs[0] in served, arcs[1] in served
    if is_of_both(text):
        return True, True
    return oriented and word in FORWARD, oriented and word in BACKWARD


def is_of_both(direction: str) -> bool:
    return fold(direction) in ("b", "c", "combined", "total", "all") or means_both(direction)


def _title(table: Table, column: str) -> str:
    """The header of the counts in words, or the name by which the scenario says their ways."""
    stated = [name for name in WAYS_OF_TRUCKS if name in table.source.keys.columns]
    return stated[0] if stated else in_words(table.titles[column])
