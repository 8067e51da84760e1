"""The files that each key of a scenario names, with the keys that hold for them."""

from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

from .input_keys import FileSection
from .network.network import Network
from .network.towns import time_zone
from .readers.input_file import EVERY_KEY, InputFile, shared_names, sources_of
from .settings import Settings

Clock = Callable[[], tzinfo | None]

# The filter and the layer of [network] are the links' own, and those of [sites] are the sites'.
_OF_THE_TEXT = frozenset({"columns", "encoding", "crs"})
_INHERITED = {
    "network.nodes": _OF_THE_TEXT,
    "network.zones": _OF_THE_TEXT,
    "network.within": frozenset[str](),
    "sites.within": frozenset[str](),
}
_SHARING = ("network.links", "network.nodes", "network.zones"), ("trips.od", "trips.counts")


def section_source(settings: Settings, key: str, clock: Clock = lambda: None) -> InputFile:
    """With only the keys of its section, as for a graph or a DataFrame."""
    section = getattr(settings, key.partition(".")[0])
    if not isinstance(section, FileSection):
        return InputFile(key=key, in_section=frozenset(), clock=clock)
    keys = FileSection(**section.model_dump(include=set(EVERY_KEY), exclude_unset=True))
    others = (other for group in _SHARING if key in group for other in group if other != key)
    is_shared = any(map(settings.value_of, others))
    inherited = _INHERITED.get(key, EVERY_KEY)
    shared = shared_names(keys) if is_shared else frozenset()
    return InputFile(keys=keys, key=key, in_section=inherited, clock=clock, shared=shared)


def files_of(
    settings: Settings, key: str, path_of: Callable[[str], Path], clock: Clock = lambda: None
) -> list[InputFile]:
    """None if the key is not set."""
    named = settings.value_of(key)
    section = section_source(settings, key, clock)
    own = FileSection(
        **section.keys.model_dump(include=set(section.in_section), exclude_unset=True)
    )
    return sources_of(named, replace(section, keys=own), path_of) if named else []


def study_clock(settings: Settings, network: Network | None) -> Clock:
    """`network.time_zone`, or else the zone that most of the network lies in."""

    @cache
    def clock() -> tzinfo | None:
        name = settings.network.time_zone
        if name is None and network is not None and network.lonlat is not None:
            name = time_zone(network.lonlat)
        return ZoneInfo(name) if name else None

    return clock
