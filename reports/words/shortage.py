"""The corridors in the order of their shortage, and what is said of them."""

from collections.abc import Hashable

import pandas as pd

from ...scenarios import counted, named
from ...sim import UNAUTHORISED, Corridors, Result
from .measure import Measure
from .numbers import number

# One truck that waits for a minute makes a peak of 1. So a deficit tells little unless some
# corridor lacks this many bays, and one of less than a bay is not shown as a shortage.
_TELLING_DEFICIT, LEAST_DEFICIT = 5, 1
_MOST_NAMED = 2  # of the works that relieve a corridor
_NEARLY_ALL = 0.9  # of the budget


_CAUSES = {
    "full sites": ("The sites are full", "More bays on this stretch, or just before it"),
    "no site": (
        "No site is in reach when drivers need one",
        "A new site on this stretch, or just before it",
    ),
    "early arrival": (
        "Trucks arrive early, with time left after their last stop",
        "A waiting area close to their destinations",
    ),
}


def worst_corridors(result: Result, ranked: pd.DataFrame) -> pd.DataFrame:
    """These rows of `ranked_corridors`, each with its `cause` and what the programme does there."""
    causes = result.outcomes["baseline"].corridors["cause"].reindex(ranked.index).fillna("")
    sites = result.scenario.sites
    site, corridor = Corridors(result.scenario.network).beside(sites)
    has_room = set(corridor[(sites.max_capacity > sites.built)[site]].tolist())
    answers = [
        _works_on(result, number) or _why_no_work(result, number in has_room)
        for number in ranked.index
    ]
    words = causes.map({cause: own[0] for cause, own in _CAUSES.items()})
    return ranked.assign(cause=words, answer=answers)


def _works_on(result: Result, corridor: Hashable) -> str:
    relief = result.relief
    own = (
        relief["site"][relief["corridor"] == corridor].unique()[:_MOST_NAMED] if len(relief) else []
    )
    ranks = {site: rank for rank, site in enumerate(result.steps, 1)}
    titles = named(result.scenario.sites, own)["title"]
    return "; ".join(f"No. {ranks[site]}, {title}" for site, title in titles.items())


def _why_no_work(result: Result, has_room: bool) -> str:
    if not has_room:
        return "None: no site on it can be built or enlarged. Add a candidate"
    if result.rounds.empty or (not result.steps and result.plan.sites["added_bays"].any()):
        return ""  # no search chose the works, or none has measured them one by one
    if result.scenario.settings.appraisal.value_per_hour:
        is_spent = _limits_are_reached(result)
        return (
            "None: other works return more for the money"
            if is_spent
            else "None: no work there pays"
        )
    is_spent = _limits_are_reached(result) or not result.scenario.settings.plan.has_budget
    return (
        "None: other works remove more for their cost"
        if is_spent
        else "None: more bays there would not help"
    )


def _limits_are_reached(result: Result) -> bool:
    limits = result.scenario.settings.plan
    works = result.plan.sites.query("added_bays > 0")
    used = [
        (result.plan.cost / _NEARLY_ALL, limits.budget),
        ((~works["existing"]).sum(), limits.max_sites),
        (len(works), limits.max_works),
    ]
    return any(most is not None and own >= most for own, most in used)


def what_is_left(result: Result) -> pd.DataFrame:
    """The corridors that keep some hours with the plan, worst first, with `cause` and `remedy`."""
    table = result.outcomes["final"].corridors.rename(columns=_called("final_hours"))
    table = table[table["cause"] != ""].sort_values("final_hours", ascending=False, kind="stable")
    cause, remedy = (
        table["cause"].map({k: own[at] for k, own in _CAUSES.items()}) for at in (0, 1)
    )
    hours = table.filter(like="final_hours")
    return pd.concat([table["place"].rename("corridor"), hours], axis=1).assign(
        cause=cause, remedy=remedy
    )


def about_what_is_left(left: pd.DataFrame) -> str:
    by_cause = left.groupby("cause")["final_hours"].sum()
    if not by_cause.sum():
        return ""
    return (
        f"Of the truck-hours that remain, {by_cause.max() / by_cause.sum():.0%} are on corridors "
        f"where the main cause is this: {str(by_cause.idxmax()).lower()}."
    )


def ranked_corridors(result: Result) -> pd.DataFrame:
    """Today beside the plan, with the worst first. The index is the corridors' own."""
    today, final = (result.outcomes[plan].corridors for plan in ("baseline", "final"))
    table = final[["place"]].combine_first(today[["place"]])
    figures = [
        today.filter(regex="^(bays|peak_demand|deficit|fhwa_demand)"),
        today.filter(like=UNAUTHORISED).rename(columns=_called("baseline_hours")),
        final.filter(regex="^(bays|deficit)").add_prefix("final_"),
        final.filter(like=UNAUTHORISED).rename(columns=_called("final_hours")),
    ]
    table = table.join(figures).fillna(0)
    table = table.sort_values(["baseline_hours", "deficit"], ascending=False, kind="stable")
    return table.assign(rank=range(1, len(table) + 1))


def _called(name: str) -> dict[str, str]:
    return {f"{UNAUTHORISED}{end}": f"{name}{end}" for end in ("", "_low", "_high")}


def lacks_bays(ranked: pd.DataFrame) -> bool:
    """Whether a deficit is worth a word. A few short waits can make a small one."""
    return bool((ranked["deficit"] >= _TELLING_DEFICIT).any())


def about_the_shortage(ranked: pd.DataFrame, measure: Measure) -> str:
    terms = (
        "A corridor is one direction of a road, for about 80 km or between two junctions. The "
        f"worst are those with most {measure.hours}."
    )
    if not lacks_bays(ranked):
        return terms
    terms += " A corridor lacks bays if it has fewer than the trucks that want one at its peak."
    today, final = (
        ranked[name][ranked[name] >= LEAST_DEFICIT] for name in ("deficit", "final_deficit")
    )
    return (
        f"{terms} Today {trucks(today.sum())} bays are lacking, on {len(today):,} of "
        f"{counted(len(ranked), 'corridor')}. With the plan {trucks(final.sum())} are lacking, on "
        f"{len(final):,}."
    )


def about_the_ranking(ranked: pd.DataFrame) -> str:
    text = (
        "A truck that is turned away counts as demand where it first wanted to park, and its hours "
        "count where it parked instead. A site that serves several corridors shares its bays among "
        "them, so bays can be fractions. Corridors peak at different times, so they lack more bays "
        "than there are trucks outside one at any moment. Works are chosen by the truck-hours that "
        "they remove, and not by the bays that are lacking."
    )
    if "fhwa_demand" in ranked:
        ours, theirs = (trucks(ranked[name].sum()) for name in ("peak_demand", "fhwa_demand"))
        text += (
            f" Peak demand adds up to {ours} trucks, and to {theirs} by the formula of "
            "FHWA-RD-01-158 for rural US roads, which uses only truck volume and driving time. "
            "The formula also counts trucks at private stops that the inventory lacks."
        )
    return text


def trucks(value: float) -> str:
    """A mean number of trucks or bays."""
    return number(rounded(value)) if value >= 10 else f"{rounded(value):g}"


def rounded(value: float) -> float:
    return round(value, 0 if abs(value) >= 10 else 1)
