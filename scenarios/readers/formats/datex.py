"""DATEX II: a table of parking sites, or their state at a time."""

from pathlib import Path
from xml.etree.ElementTree import Element

import pandas as pd

from ...errors import Findings, InputError, counted, listing
from ..sheet import Sheet
from .text import unreadable
from .xml import elements

_LORRIES = {"lorry", "heavyGoodsVehicle", "heavyGoodsVehicleWithTrailer", "articulatedVehicle"}
_SPACES = "parkingNumberOfSpaces", "numberOfSpaces"


def read_datex(path: Path, findings: Findings) -> Sheet:
    """A row for each site, with its lorries' spaces, or for each reading of a site."""
    with unreadable(path, "DATEX II", "Download it again, or export it as CSV."):
        records = list(elements(path, ("parkingRecord", "parkingRecordStatus")))
        sites = [record for record in records if record.tag == "parkingRecord"]
        rows = list(map(_site, sites)) or list(map(_reading, records))
    if not rows:
        raise InputError(
            f"{path.name}: it is DATEX II, but holds no parking records. Name a parking table."
        )
    if mixed := [site.get("id") for site in sites if _may_count_cars(site)]:
        findings.warnings.append(
            f"{path.name}: at {counted(len(mixed), 'site')} it does not say which spaces are for "
            f"lorries, so all count as bays: {listing(mixed, 3)}. If that is wrong, give the "
            "sites as CSV."
        )
    return Sheet(path.name, pd.DataFrame(rows, range(1, len(rows) + 1), dtype=object), "record")


def _site(record: Element) -> dict[str, object]:
    place = record.find("parkingLocation")
    place = record if place is None else place
    return {
        "id": record.get("id"),
        "name": _first(record, "parkingName//value", "name//value"),
        "lon": _first(place, ".//longitude"),
        "lat": _first(place, ".//latitude"),
        "capacity": _lorry_spaces(record),
    }


def _groups(record: Element) -> list[tuple[set[str], str]]:
    """The vehicles and the spaces of each group that names both."""
    groups = (
        (_vehicles(group), _first(group, *(f".//{tag}" for tag in _SPACES)))
        for group in record.findall("groupOfParkingSpaces")
    )
    return [(vehicles, spaces) for vehicles, spaces in groups if vehicles and spaces]


def _vehicles(holder: Element) -> set[str]:
    allowed = (part for part in holder.iter() if part.tag.lower().startswith(("only", "assigned")))
    return {(kind.text or "").strip() for part in allowed for kind in part.iter("vehicleType")}


def _lorry_spaces(record: Element) -> object:
    if groups := _groups(record):
        return sum(int(spaces) for vehicles, spaces in groups if vehicles & _LORRIES)
    vehicles = _vehicles(record) - {"anyVehicle"}
    return 0 if vehicles and not vehicles & _LORRIES else _first(record, *_SPACES)


def _may_count_cars(record: Element) -> bool:
    is_for_trucks = any((part.text or "").strip() == "truckParking" for part in record.iter())
    vehicles = _vehicles(record)
    is_clear = _groups(record) or is_for_trucks or (vehicles and vehicles <= _LORRIES)
    return not is_clear and bool(_lorry_spaces(record))


def _reading(status: Element) -> dict[str, object]:
    reference = status.find("parkingRecordReference")
    return {
        "site": None if reference is None else reference.get("id"),
        "time": _first(status, "parkingStatusOriginTime"),
        "trucks": _first(
            status,
            "parkingOccupancy/parkingNumberOfOccupiedSpaces",
            "parkingOccupancy/parkingNumberOfVehicles",
        ),
        "free": _first(status, "parkingOccupancy/parkingNumberOfVacantSpaces"),
    }


def _first(holder: Element, *paths: str) -> str:
    return next(filter(None, (holder.findtext(path, "").strip() for path in paths)), "")
