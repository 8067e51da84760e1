"""Units, their sizes and their spellings."""

from typing import NamedTuple


class Quantity(NamedTuple):
    sizes: dict[str, float]  # of each unit, in the first
    spellings: dict[str, str]  # the unit that each folded spelling means

    @property
    def base(self) -> str:
        return next(iter(self.sizes))


def _quantity(**units: tuple[float, str]) -> Quantity:
    return Quantity(
        {unit: size for unit, (size, _) in units.items()},
        {word: unit for unit, (_, words) in units.items() for word in (unit, *words.split())},
    )


def _per(lengths: str, times: str) -> str:
    return " ".join(
        f"{a}_{per}{b}" for a in lengths.split() for b in times.split() for per in ("", "per_")
    )


_KM, _M = "km kms kilometer kilometers kilometre kilometres", "m meter meters metre metres"
_MI, _H, _S = "mi mile miles", "h hr hrs hour hours std", "s sec secs second seconds"

LENGTH = _quantity(
    km=(1, _KM),
    m=(0.001, _M),
    mi=(1.609344, _MI),
    ft=(0.0003048, "foot feet"),
    yd=(0.0009144, "yard yards"),
)
TIME = _quantity(
    min=(1, "m mins minute minutes minuten 分"),
    h=(60, f"{_H} stunden 時間"),
    s=(1 / 60, f"{_S} 秒"),
    day=(1440, "days"),
)
SPEED = _quantity(
    kmh=(1, f"kph kmph {_per(_KM, _H)}"),
    mph=(1.609344, _per(_MI, _H)),
    ms=(3.6, f"mps {_per(_M, _S)}"),
)
PERIOD = _quantity(
    day=(1, "daily per_day aadt tag jour"),
    hour=(1 / 24, "h hourly per_hour stunde"),
    week=(7, "weekly per_week woche"),
    month=(365 / 12, "monthly per_month monat"),
    year=(365, "yr yearly annual annually per_year per_annum annum jahr"),
)

QUANTITY_OF = {"length_km": LENGTH, "speed_kmh": SPEED, "back_speed_kmh": SPEED, "volume": PERIOD}
QUANTITY_OF |= dict.fromkeys(
    (
        "minutes",
        "back_minutes",
        "depart_min",
        "departure",
        "arrival",
        "leave",
        "drive_min",
        "due",
        "window_start",
        "window_end",
        "buffer_min",
        "driven_min",
        "rest_min",
        "access_min",
        "driven_today_min",
        "duty_min",
        "planned_min",
        "actual_min",
    ),
    TIME,
)
QUANTITY_OF |= dict.fromkeys(
    ("trucks", "back_trucks", "single_unit", "combination", "traffic"), PERIOD
)
SPEED_BESIDE = {
    "mi": "mph",
    "ft": "mph",
    "yd": "mph",
}  # a speed with no unit, by that of the lengths
OTHER_UNITS = frozenset(
    ["deg", "degrees", "bays", "y_n", "yes_no", "hh_mm", "hh_mm_ss", "trucks", "veh"]
)
