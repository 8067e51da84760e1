"""The section that shows how the estimated volumes fit the counts."""

from ...scenarios import Scenario
from ..figures.volumes import fit_figure, fit_map, lengths_figure
from ..words.volumes import about_the_fit, named_counts
from .layout import Block, Chart, Section, Table

_TITLE = "Volumes from counts"
_MOST_COUNTS = 5000  # the page offers no larger table for download


def volumes_section(scenario: Scenario, folded: bool = False) -> Section:
    """Without counts it is empty, and a page leaves it out."""
    if not (fit := scenario.count_fit):
        return Section(_TITLE, [])
    counts = named_counts(scenario.network, fit)
    rows = counts.drop(columns="link").round({"counted": 0, "modelled": 0})[:_MOST_COUNTS]
    blocks: list[Block] = [
        Chart("Modelled against counted", fit_figure(counts), half=True),
        Chart(
            "Trip lengths",
            lengths_figure(fit),
            "Counts do not show how long trips are, and long trips need the rests. "
            "Sweep trips.mean_trip_km to see what depends on it.",
            half=True,
        ),
        Chart(
            "The counts on the map",
            fit_map(scenario, counts),
            "A road's width shows the trucks of one modelled day, both ways. Each circle is a "
            "counted link. Its size and its figure are the count, with both directions added up.",
        ),
        Table(
            "Counts, with the worst fitted first",
            rows,
            "count_fit.csv",
            ["corridor", "from", "to", "counted", "modelled", "geh"],
            "Trucks a day in one direction.",
        ),
    ]
    return Section(_TITLE, blocks, about_the_fit(fit), folded)
