"""What each column is called on a page, in a table or on an axis."""

HEADLINE = "on_street_hours", "late_share", "refusals", "shoulder_hours", "overflow_hours"

_HEADINGS = {
    "action": "Work",
    "added_bays": "Bays added",
    "bays": "Bays added",
    "capacity": "Bays",
    "cost_per_hour": "Cost for each hour",
    "label": "Site",
    "critical_hours": "Hours above 85%",
    "direction": "Towards",
    "buffer_min": "Buffer, min",
    "depart_min": "Leaves at minute",
    "drive_min": "Driving, min",
    "hours_removed": "Hours a day removed",
    "late_min": "Minutes late, if late",
    "late_share": "Late trucks",
    "observed": "Counted",
    "model_bound": "Its lower bound",
    "model_hours": "Hours in the model",
    "on_time": "Aim to be on time",
    "overflow_hours": "Hours a day beyond the bays",
    "on_street_hours": "On-street hours a day",
    "peak": "Peak trucks",
    "reduction": "Parking removed",
    "refusal_rate": "Refused",
    "refusals": "Refusals a day",
    "rests": "Rests a day",
    "seconds": "Seconds to solve",
    "shoulder_hours": "Shoulder hours a day",
    "unserved": "Trips unserved",
}


def heading(column: object) -> str:
    """A scenario's key, such as `sites.capacity`, stays as it is."""
    name = str(column).removesuffix("_change")
    if "." in name:
        return name
    return _HEADINGS.get(name, name[:1].upper() + name[1:].replace("_", " "))


def is_share(column: object) -> bool:
    return (
        str(column)
        .removesuffix("_change")
        .endswith(("_share", "_rate", "reduction", "on_time", "_error"))
    )
