"""The parts of `summary.json` that several kinds of result share."""

import math
import platform
from functools import cache
from importlib.metadata import version
from typing import Any

from ...optimize import Plan
from ...scenarios import Scenario, without_folders
from ..outcome import Outcome

FORMAT = 2
_LIBRARIES = "restarea", "mip", "simpy", "numpy", "scipy", "pandas", "numba", "networkx", "plotly"


@cache
def library_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def describe_measures(outcome: Outcome) -> dict[str, dict[str, float | None]]:
    """JSON has no infinity, so the open end of an interval is null."""
    return {
        name: {end: None if value == math.inf else value for end, value in each._asdict().items()}
        for name, each in outcome.measures.items()
    }


def describe_plan(plan: Plan) -> dict[str, Any]:
    def plain(number: float | None) -> float | None:
        return int(number) if number is not None and float(number).is_integer() else number

    return {
        "status": plan.status,
        "sites": len(plan.sites),
        "cost": plain(plan.cost),
        "bound": plain(plan.bound),
        "unserved": len(plan.unserved),
        "seconds": round(plan.seconds, 3),
    } | {
        key: value
        for key in ("unspent_min", "unspent_bound_min")
        if (value := getattr(plan, key)) is not None
    }


def describe_scenario(scenario: Scenario) -> dict[str, Any]:
    """The part of `summary.json` that every command writes."""
    network = scenario.network
    return {
        "format": FORMAT,
        "name": scenario.name,
        "network": {
            "nodes": len(network.ids),
            "links": len(network.ends),
            "split_nodes": network.split_nodes,
        },
        "trips": len(scenario.trips),
        "draw": scenario.draw,
        "sample_share": scenario.settings.trips.sample_share,
        "warnings": list(scenario.warnings),
        "settings": without_folders(scenario.settings).model_dump(mode="json"),
        "versions": library_versions(),
        "inputs": scenario.input_hashes,
    }
