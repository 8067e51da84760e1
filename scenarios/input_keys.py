"""The keys that every input takes, and the ways in which a scenario names its files."""

from collections.abc import Callable
from datetime import date, time
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
)
from pydantic_core import PydanticKnownError

WEEKDAYS = "mon", "tue", "wed", "thu", "fri", "sat", "sun"


def setting(default: Any, meaning: str, **bounds: Any) -> Any:
    return Field(default, description=meaning, **bounds)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @field_validator("*")
    @classmethod
    def _within_its_own_limits(cls, value: Any, info: ValidationInfo) -> Any:
        """pydantic lets the limit of a key's type replace a tighter one of the key itself."""
        for limit in cls.model_fields[str(info.field_name)].metadata if value is not None else ():
            if hasattr(limit, "ge") and value < limit.ge:
                raise PydanticKnownError("greater_than_equal", {"ge": limit.ge})
            if hasattr(limit, "le") and value > limit.le:
                raise PydanticKnownError("less_than_equal", {"le": limit.le})
        return value


def _checked_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f'"{name}" is not a time zone. Write "UTC", or a name such as "America/Chicago"'
        ) from None


def _checked_headers(named: Any) -> Any:
    is_list = isinstance(named, list | tuple) and named and all(isinstance(n, str) for n in named)
    if not (is_list or named is False or isinstance(named, str)):
        raise ValueError("a column needs its header in quotes, a list of headers, or false")
    return list(named) if is_list else named


def _checked_filter(wanted: Any) -> Any:
    """A value, a list of values, or a range. TOML's own dates and times become text."""
    if isinstance(wanted, list | tuple):
        return [_plain(value) for value in wanted]
    if not isinstance(wanted, dict):
        return _plain(wanted)
    if not wanted or not wanted.keys() <= {"from", "to", "weekdays"}:
        raise ValueError("a range in where takes from, to and weekdays, as in { from = 2022 }")
    days = wanted.get("weekdays", [])
    days = list(days) if isinstance(days, list | tuple) else [days]
    if any(str(day)[:3].lower() not in WEEKDAYS for day in days):
        raise ValueError('weekdays are written as in ["Tue", "Wed"]')
    return {part: days if part == "weekdays" else _plain(own) for part, own in wanted.items()}


def _plain(value: Any) -> str | float | bool:
    if isinstance(value, date | time):
        return value.isoformat()
    if not isinstance(value, str | float | int):
        raise ValueError("where takes a value, a list of values, or a range")
    return value


class FileSection(Section):
    """How the files of a section, or of one input, are read."""

    columns: dict[str, Annotated[Any, AfterValidator(_checked_headers)]] = setting(
        {},
        'Your headers, as in `{ from = "A_NODE" }`. A list is added up, and `false` passes a '
        "column over",
    )
    where: dict[str, Annotated[Any, AfterValidator(_checked_filter)]] = setting(
        {}, "Keep only rows with this value, one of these values, or a value in this range"
    )
    layer: str | None = setting(None, "The sheet, layer or matrix to read, or the file of a zip")
    crs: Annotated[str, BeforeValidator(str)] | None = setting(
        None, 'Coordinate system, as in `"EPSG:3857"`; if unset, what the file says'
    )
    encoding: str | None = setting(None, "Text encoding; detected if unset")
    date_order: Literal["dmy", "mdy", "ymd"] | None = setting(
        None, "The order of day, month and year in a date: `dmy`, `mdy` or `ymd`"
    )
    time_unit: Literal["min", "h", "s", "day", "hhmm"] | None = setting(
        None, "Unit of times that are bare numbers: `min`, `h`, `s`, `day`, or `hhmm` as in 730"
    )
    time_zone: Annotated[str, AfterValidator(_checked_zone)] | None = setting(
        None, 'Zone of times that name none, as in `"UTC"`. Under `[network]`, the study\'s clock'
    )


def _form(named: Any) -> str:
    """The brackets keep these tags out of the keys that a message names."""
    if isinstance(named, str):
        return "(name)"
    return "(list)" if isinstance(named, list | tuple) else "(table)"


_Name = Annotated[str, Tag("(name)")]
_Names = Annotated[tuple[str, ...], Field(min_length=1), Tag("(list)")]


class Input(FileSection):
    """One input in a table of its own, such as `[trips.counts]`."""

    file: Annotated[_Name | _Names, Discriminator(_form)] | None = setting(
        None, "A file, or a list"
    )


_Table = Annotated[Input, Tag("(table)")]
_List = tuple[Annotated[_Name | _Table, Discriminator(_form)], ...]
# A file's name, a table of keys, or a list of either.
Files = Annotated[
    _Name | _Table | Annotated[_List, Field(min_length=1), Tag("(list)")], Discriminator(_form)
]


def renamed_files(named: Any, rename: Callable[[str], str]) -> Any:
    """The dumped value of a `Files` key, with each file's name changed."""
    if isinstance(named, str):
        return named and rename(named)
    if isinstance(named, dict):
        return named | ({"file": renamed_files(named["file"], rename)} if "file" in named else {})
    return [renamed_files(each, rename) for each in named]
