"""What is said of the programme beside today, each sentence as its figure has it."""

from ...scenarios import counted
from ...sim import Result
from .answer import plan_names
from .caveats import why_so_many_days
from .numbers import about


def about_the_days(result: Result) -> str:
    days = counted(len(result.outcomes["final"].days), "simulated day")
    own = "trips and delays" if result.is_of_unseen_days else "delays"
    sentences = [
        f"Results are averages over {days}, each with {own} of its own.",
        "None of those days was used to choose the sites. Small figures are 95% intervals.",
        *why_so_many_days(result.scenario),
    ]
    return " ".join(sentences)


def about_fewer_days(result: Result) -> str:
    """The rows of the plans that were simulated on only some of those days."""
    most = len(result.outcomes["final"].days)
    days = {label: len(result.outcomes[name].days) for name, label in plan_names(result).items()}
    fewer = [f'"{label}" is of the first {own:,}.' for label, own in days.items() if own < most]
    return " ".join([f"Means of {'' if fewer else 'the same '}{most:,} days.", *fewer])


def about_lateness(result: Result) -> str:
    change = result.outcomes["final"].difference(result.outcomes["baseline"], "late_share")
    points = about(change._replace(mean=abs(change.mean)), True).replace("%", " percentage points")
    if abs(change.mean) < 0.01:  # one decimal could differ from the gap between the two bars
        points = f"{abs(100 * change.mean):.2f} percentage points"
    if change.low > 0:
        return (
            f"With the plan more trucks are late, by {points}: a stop uses time that a later "
            "delay may need."
        )
    if change.high < 0:
        return f"With the plan fewer trucks are late, by {points}."
    return "The plan makes no clear difference to the share of trucks that are late."


def about_the_last_bar(result: Result) -> str:
    if "booked" in result.outcomes:
        return (
            "The last bar supposes a system in which every driver books a bay ahead. It is no "
            "part of the programme."
        )
    if "unscheduled" in result.outcomes:
        return "The last bar is of the sites alone, since an agency cannot schedule hauliers."
    return ""
