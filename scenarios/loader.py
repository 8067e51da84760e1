"""The ways to get a scenario: from a file, by name, from Python objects, or a new one to edit."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from .atomic_files import held, write_files
from .errors import InputError, listing, suggestion
from .migration import migrated
from .readers.formats.toml import read_toml
from .scenario import Scenario, Sources
from .settings import known_keys
from .sources import assemble
from .units import in_metric

if TYPE_CHECKING:
    import networkx as nx

_HERE = Path(__file__).parent
_FILE = "scenario.toml"


def load(scenario: str | os.PathLike[str], settings: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario from its files, and check it.

    Args:
        scenario: A TOML file, a folder that holds `scenario.toml`, or a bundled name: "tokyo" or
            "small".
        settings: Keys that override the file, dotted or nested, as in `{"sites.capacity": 4}`.

    Returns:
        The scenario. Its `warnings` say what was unclear or left out.

    Raises:
        InputError: A file or a key cannot be used. It lists every problem that was found.
    """
    path = _locate(Path(scenario))
    values, places = read_toml(path)
    values, dropped = migrated(values)
    values = in_metric(values, known_keys())
    name = path.resolve().parent.name if path.name == _FILE else path.stem
    sources = Sources(name, values, path.absolute(), places, dropped=dropped)
    return assemble(sources.changed(settings or {}))


def build(
    graph: "nx.Graph[Any]",
    trips: pd.DataFrame | None = None,
    sites: pd.DataFrame | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Scenario:
    """Make a scenario from Python objects, with the same checks as `load`.

    Args:
        graph: A NetworkX graph. Edges carry `minutes` or `length_km`, and nodes may carry `lon` and
            `lat`. The edges of a directed graph are one-way.
        trips: A table with the columns of a trips file. Leave it out if `settings` gives the trips
            another way.
        sites: A table with the columns of a sites file. Without it, every node is a candidate.
        settings: Scenario keys to set, dotted or nested, as in `{"sites.capacity": 4}`.

    Returns:
        The scenario.

    Raises:
        InputError: A table or a key cannot be used. It lists every problem that was found.
    """
    sources = Sources(
        "scenario",
        graph=graph.copy(),
        trips=None if trips is None else trips.copy(),
        sites=None if sites is None else sites.copy(),
    )
    return assemble(sources.changed(settings or {}))


def init(folder: str | os.PathLike[str]) -> Path:
    """Write a small commented scenario to start from.

    Args:
        folder: Where to write it. The folder is made if needed.

    Returns:
        The path of its `scenario.toml`.

    Raises:
        InputError: The folder already holds one of its files, or cannot be written.
    """
    target = Path(folder)
    files = sorted((_HERE / "examples" / "starter").iterdir())
    if taken := [file.name for file in files if (target / file.name).exists()]:
        raise InputError(f"{target}: it already holds {listing(taken)}. Name another folder.")
    with held(target):
        write_files(target, {file.name: file.read_bytes() for file in files})
    return target / _FILE


def _locate(path: Path) -> Path:
    bundled = {folder.name: folder / _FILE for folder in sorted((_HERE / "bundled").iterdir())}
    if path.is_file():
        return path
    if (path / _FILE).is_file():
        return path / _FILE
    if str(path) in bundled:
        return bundled[str(path)]
    beside = [str(file) for file in path.parent.glob("*.toml")]
    hint = suggestion(
        str(path), [*bundled, *beside], f"Name a TOML file, or {' or '.join(bundled)}."
    )
    raise InputError(f"{path}: there is no such scenario file. {hint}")
