"""DATEX II: a table of parking sites, or their state at a time."""

from xml.etree.ElementTree import Element

import pandas as pd

from ...errors import InputError, counted, listing, question
from ..input_file import InputFile
from ..sheet import Sheet
from .text import unreadable
from .xml import elements

_LORRIES = {"lorry", "heavyGoodsVehicle", "heavyGoodsVehicleWithTrailer", "articulatedVehicle"}
_ANY = "with unassigned spaces"
_SPACES = "parkingNumberOfSpaces", "numberOfSpaces"


def read_datex(source: InputFile) -> Sheet:
    """A row for each site, with its lorries' spaces, or for each reading of a site."""
    path = source.path
    with unreadable(path, "DATEX II", "Download it again, or export it as CSV."):
        records = list(elements(path, ("parkingRecord", "parkingRecordStatus")))
        sites = [record for record in records if record.tag == "parkingRecord"]
        rows = list(map(_site, sites)) or list(map(_reading, records))
    if not rows:
        raise InputError(
            f"{path.name}: it is DATEX II, but holds no parking records. Name a parking table."
        )
    mixed = [
        str(row["id"]) for row in rows if row.get("capacity") != row.get(_ANY, row.get("capacity"))
    ]
    if mixed and not source.is_answered("capacity"):
        answers = {
            source.line("columns.capacity", _ANY): "lorries may use them all",
            source.line("columns.capacity", "capacity"): "they are for cars",
        }
        found = f"at {counted(len(mixed), 'site')} it does not say which spaces are for lorries"
        raise InputError(question(f"{path.name}: {found} ({listing(mixed, 3)}).", answers))
    return Sheet(path.name, pd.DataFrame(rows, range(1, len(rows) + 1), dtype=object), "record")


def _site(record: Element) -> dict[str, object]:
    place = record.find("parkingLocation")
    place = record if place is None else place
    return {
        "id": record.get("id"),
        "name": _first(record, "parkingName//value", "name//value"),
        "lon": _first(place, ".//longitude"),
        "lat": _first(place, ".//latitude"),
        "capacity": 0 if _may_count_cars(record) else _lorry_spaces(record),
        _ANY: _lorry_spaces(record),
    }


def _groups(record: Element) -> list[tuple[bool | None, str]]:
    """For each group that states its spaces, whether lorries may use them."""
    groups = (
        (_admits_lorries(group), _first(group, *(f".//{tag}" for tag in _SPACES)))
        for group in record.findall("groupOfParkingSpaces")
    )
    return [(admits, spaces) for admits, spaces in groups if spaces]


def _vehicles(holder: Element, *roles: str) -> set[str]:
    parts = (part for part in holder.iter() if part.tag.lower().startswith(roles))
    return {(kind.text or "").strip() for part in parts for kind in part.iter("vehicleType")}


def _admits_lorries(holder: Element) -> bool | None:
    """None if it names no vehicles that may park."""
    if _vehicles(holder, "prohibited") & _LORRIES:
        return False
    allowed = _vehicles(holder, "only", "assigned")
    return bool(allowed & {*_LORRIES, "anyVehicle"}) if allowed else None


def _has_groups(record: Element) -> bool:
    return any(admits is not None for admits, _ in _groups(record))


def _lorry_spaces(record: Element) -> object:
    if _has_groups(record):
        return sum(int(spaces) for admits, spaces in _groups(record) if admits)
    return 0 if _admits_lorries(record) is False else _first(record, *_SPACES)


def _may_count_cars(record: Element) -> bool:
    is_for_trucks = any((part.text or "").strip() == "truckParking" for part in record.iter())
    vehicles = _vehicles(record, "only", "assigned")
    is_clear = _has_groups(record) or is_for_trucks or (vehicles and vehicles <= _LORRIES)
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
        "capacity": _first(status, "parkingOccupancy/parkingNumberOfSpacesOverride"),
        "open": _first(status, "parkingSiteOpeningStatus"),
    }


def _first(holder: Element, *paths: str) -> str:
    return next(filter(None, (holder.findtext(path, "").strip() for path in paths)), "")
