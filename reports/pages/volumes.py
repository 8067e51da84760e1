"""The section that shows how the estimated volumes fit the counts."""

from ...scenarios import Scenario
from ..figures.volumes import fit_figure, fit_map, lengths_figure
from ..words.volumes import about_the_fit, counts_as_given, named_counts
from .layout import Block, Chart, PageSection, PageTable

_TITLE = "Volumes from counts"
_MOST_COUNTS = 5000  # the page offers no larger table for download


def volumes_section(scenario: Scenario, folded: bool = False) -> PageSection:
    """Without counts it is empty, and a page leaves it out."""
    if not (fit := scenario.count_fit):
        return PageSection(_TITLE, [])
    counts = named_counts(scenario.network, fit)
    blocks: list[Block] = [
        Chart("Modelled against counted", fit_figure(counts), half=True),
        Chart(
            "Trip lengths",
            lengths_figure(fit, scenario.settings.units),
            "Counts do not show how long trips are, and long trips need the rests. "
            "A sweep of the mean trip length shows what depends on it.",
            half=True,
        ),
        Chart(
            "The counts on the map",
            fit_map(scenario, counts),
            "A road's width shows the trucks of one modelled day, both ways. Each circle is a "
            "counted link. Its size and its figure are the count, with both directions added up.",
        ),
        PageTable(
            "Your counts, with the worst fitted first",
            counts_as_given(scenario.network, fit)[:_MOST_COUNTS],
            "count_fit.csv",
            ["source", "corridor", "given", "modelled", "model_error"],
            "Trucks a day, in the directions that each count is of.",
        ),
    ]
    return PageSection(_TITLE, blocks, about_the_fit(fit), folded)
