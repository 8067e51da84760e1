"""The page that shows what was read."""

import os
from collections.abc import Sequence
from pathlib import Path

from ...scenarios import Scenario, named, write_file
from ..figures.input_map import reading_figure, sample_trips
from ..words.inputs import understood
from .layout import Block, Chart, Facts, Page, PageSection, PageTable
from .volumes import volumes_section


def write_check(scenario: Scenario, path: str | os.PathLike[str]) -> Path:
    """Write a page with the network, the sites and some routes as they were read. Nothing is
    solved.

    Args:
        scenario: What to study, from `load` or `build`.
        path: The HTML file to write. It is replaced if it exists.

    Returns:
        The path of the page.

    Raises:
        InputError: The file cannot be written.
    """
    write_file(Path(path), check_page(scenario).html())
    return Path(path)


def check_page(scenario: Scenario, more_facts: Sequence[tuple[str, str]] = ()) -> Page:
    facts = [*understood(scenario, {}), *more_facts]
    trips = scenario.trips.table.rename(columns={"id": "trip"})
    shown = ["trip", "origin", "destination", "depart_min", "buffer_min", "drive_min"]
    listed = scenario.sites.listed
    sites = scenario.sites.table.assign(
        place=named(listed, listed.ids)["place"].to_numpy(),
        given_at=[f"{lat:.4f}, {lon:.4f}" * (lon == lon) for lon, lat in listed.stated.tolist()],
        moved=[f"{metres:,.0f} m" * bool(metres) for metres in listed.metres.tolist()],
    ).sort_values("existing", ascending=False, kind="stable")
    caption = "Drag to zoom in, and click a name in the legend to hide or show it."
    blocks: list[Block] = [
        Chart("Roads, sites and some routes", reading_figure(scenario), caption),
        Facts("Files, columns and units", facts),
        PageTable("The routes on the map", trips.iloc[sample_trips(scenario)], "routes.csv", shown),
        PageTable("Trips with no route", trips[~scenario.trips.routed], "no_route.csv", shown[:3]),
        PageTable(
            "Sites",
            sites,
            "candidates.csv",
            ["site", "name", "capacity", "cost", "existing", "given_at", "place", "moved"],
            currency=scenario.sites.currency,
        ),
    ]
    answer = [f"{name}: {text}." for name, text in facts if name in ("Network", "Sites", "Trips")]
    sections = [PageSection("What was read", blocks), volumes_section(scenario)]
    return Page(scenario.name, answer, scenario.warnings, sections, scenario=scenario)
