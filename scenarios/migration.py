"""Scenario files of earlier releases, as this one reads them."""

from collections.abc import Mapping
from typing import Any


def migrated(values: Mapping[str, Any]) -> dict[str, Any]:
    """A file's keys, less those that no longer exist, and with the version of its calibration."""
    values = dict(values)
    if isinstance(sim := values.get("sim"), Mapping):
        values["sim"] = {key: value for key, value in sim.items() if key != "by_pull"}
    calibration = values.get("calibration")
    if isinstance(calibration, Mapping) and {"counts", "anchors"} & calibration.keys():
        values["calibration"] = {"version": 1, **calibration}
    return values
