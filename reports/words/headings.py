"""What each column is called on a page, in a table or on an axis."""

from .measure import ON_STREET, UNDER_A_RULE, Measure

_HEADINGS = {
    "action": "Work",
    "works": "Sites",
    "added_bays": "Bays added",
    "bays": "Bays added",
    "before_share": "Before the fit",
    "exceeded_share": "Exceed the reserve",
    "longest_min": "To, min",
    "shortest_min": "From, min",
    "meaning": "Parameter",
    "model_error": "Error of the model",
    "night": "Constant for nights",
    "plain_guess_error": "Error of the plain guess",
    "short": "Constant for short stops",
    "stop_share": "Share",
    "stops": "Stops a day",
    "told": "The data tell it",
    "benefit_cost_ratio": "Benefit-cost ratio",
    "chosen_share": "Chosen again",
    "hours_a_year": "Truck-hours of parking removed",
    "late_hours_a_year": "Truck-hours of lateness added",
    "drive_hours_a_year": "Truck-hours of driving regained",
    "regret": "Regret",
    "regret_share": "Regret, of the best value",
    "list_cost": "Cost of the list's first works",
    "list_reduction": "Removed by those",
    "method": "Found by",
    "answer": "The work that answers it",
    "source": "In your file",
    "given": "Counted, as given",
    "given_at": "Given at (lat, lon)",
    "moved": "Moved by",
    "status": "Proof of the first plan",
    "first_sites": "Sites of the first plan",
    "first_cost": "Cost of the first plan",
    "baseline_late_share": "Late trucks today",
    "first_late_share": "Late trucks with the first plan",
    "unscheduled_late_share": "Late trucks with no schedule",
    "total_cost": "Cost so far",
    "tried": "Value tried",
    "capacity": "Bays",
    "cost_per_hour": "Cost for each truck-hour a day",
    "label": "Site",
    "remedy": "What would help",
    "cause": "Main cause",
    "days": "Days simulated",
    "critical_hours": "Hours above 85%",
    "direction": "Towards",
    "buffer_min": "Buffer, min",
    "deficit": "Bays lacking today",
    "final_deficit": "Bays lacking with the plan",
    "fhwa_demand": "Peak demand by FHWA's formula",
    "geh": "GEH",
    "rank": "No.",
    "depart_min": "Leaves at minute",
    "drive_min": "Driving, min",
    "early_share": "Early",
    "within_share": "Within the window",
    "wait_min": "Mean wait, min",
    "lost_drive_hours": "Driving hours lost a day",
    "late_min": "Minutes late, if late",
    "late_share": "Late trucks",
    "observed": "Counted",
    "model_bound": "Its lower bound",
    "model_hours": "Hours in the model",
    "on_time": "Aim to be on time",
    "overflow_hours": "Truck-hours a day beyond the bays",
    "peak": "Peak trucks",
    "refusal_rate": "Refused",
    "refusals": "Refusals a day",
    "rests": "Rests a day",
    "seconds": "Seconds to solve",
    "shoulder_hours": "Shoulder truck-hours a day",
    "unserved": "Trips unserved",
} | {each.column: f"{each.hours.capitalize()} a day" for each in (ON_STREET, UNDER_A_RULE)}


def heading(column: object, measure: Measure = ON_STREET) -> str:
    """A scenario's key, such as `sites.capacity`, stays as it is."""
    name = str(column).removesuffix("_change")
    if "." in name:
        return name
    headings = _HEADINGS | _of_the_measure(measure)
    return headings.get(name, name[:1].upper() + name[1:].replace("_", " "))


def _of_the_measure(measure: Measure) -> dict[str, str]:
    """The columns that count whichever measure a page leads with."""
    hours = measure.short_hours.capitalize()
    parking = measure.parking.capitalize() if measure.has_parts else "Parking"
    return {
        "baseline_hours": f"{hours} a day today",
        "final_hours": f"{hours} a day with the plan",
        "first_hours": f"{hours} a day with the first plan",
        "unscheduled_hours": f"{hours} a day with no schedule",
        "hours_removed": f"{hours} a day removed",
        "reduction": f"{parking} removed",
    }


def is_share(column: object) -> bool:
    return (
        str(column)
        .removesuffix("_change")
        .endswith(("_share", "_rate", "reduction", "on_time", "_error"))
    )
