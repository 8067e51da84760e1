"""Scenario files of earlier releases, as this one reads them."""

from collections.abc import Mapping
from typing import Any

# The keys that no longer exist, by their section and name, with the reason.
_DROPPED = {("sim", "by_pull"): "every driver now chooses his place by pull"}


def migrated(values: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Return a file's keys as this release knows them, and a note on each that was dropped."""
    values, notes = dict(values), []
    for (section, name), reason in _DROPPED.items():
        if isinstance(keys := values.get(section), Mapping) and name in keys:
            values[section] = {key: value for key, value in keys.items() if key != name}
            notes.append(
                f"{section}.{name} is left out, because {reason}. Remove it from the file."
            )
    calibration = values.get("calibration")
    if isinstance(calibration, Mapping) and {"counts", "anchors"} & calibration.keys():
        values["calibration"] = {"version": 1, **calibration}
    return values, tuple(notes)
