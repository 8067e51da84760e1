"""The section that says what the programme achieves, what it is worth, and what it leaves."""

from collections.abc import Iterator

import pandas as pd

from ...scenarios import called
from ...sim import Result, with_interval
from ..figures import decision
from ..words.answer import answer, plan_names
from ..words.investment import smaller_budgets
from ..words.measure import measure_of, shown_columns
from ..words.programme import about_fewer_days, about_lateness, about_the_days, about_the_last_bar
from ..words.works import about_the_order
from .investment import appraisal_table, grounds, variants_table
from .layout import Block, Chart, PageSection, PageTable
from .shortage import corridors_table, remaining_shortage


def programme_section(result: Result) -> PageSection:
    late = decision.plans_figure(result, "late_share")
    blocks = [
        Chart(
            "Parking under each plan",
            decision.plans_figure(result),
            about_the_last_bar(result),
            half=True,
        ),
        Chart("Lateness under each plan", late, about_lateness(result), half=True),
        *_curve(result),
    ]
    intro = [*answer(result)[1:], *smaller_budgets(result), about_the_days(result)]
    return PageSection("What the programme achieves", blocks, " ".join(intro))


def details_section(result: Result) -> PageSection:
    blocks = [
        _plans_table(result),
        _build_order(result),
        _smaller_budgets(result),
        *appraisal_table(result),
        corridors_table(result),
        *remaining_shortage(result),
        *grounds(result),
        *variants_table(result),
    ]
    return PageSection("The programme in detail", blocks, folded=True)


def _curve(result: Result) -> Iterator[Block]:
    if len(result.curve) > 1:
        caption = "Each point adds the next step of the build order."
        yield Chart(
            "What less would achieve",
            decision.curve_figure(result).update_layout(height=300),
            caption,
        )


def _smaller_budgets(result: Result) -> PageTable:
    return PageTable(
        "Smaller budgets that are better spent on other works",
        result.smaller_budgets,
        "smaller_budgets.csv",
        ["cost", "works", "reduction", "late_share", "list_cost", "list_reduction"],
        currency=result.scenario.sites.currency,
        measure=measure_of(result.outcomes["final"]),
    )


def _build_order(result: Result) -> PageTable:
    order, sites = result.build_order, result.scenario.sites
    if len(order):
        by_step = called(sites, result.steps).groupby(dict(result.steps)).agg("; ".join)
        order = order.assign(works=order["step"].map(by_step).fillna(""))
    costs = ["cost", "total_cost", "cost_per_hour"] if sites.have_costs else []
    shown = ["step", "action", "works", "bays", "hours_removed", *costs, "late_share"]
    shown += ["net_present_value", "benefit_cost_ratio", "chosen_share", "note"]
    return PageTable(
        "Build order",
        order,
        "build_order.csv",
        shown,
        about_the_order(result),
        result.build_order,
        sites.currency,
        measure_of(result.outcomes["final"]),
    )


def _plans_table(result: Result) -> PageTable:
    baseline = result.outcomes["baseline"]
    measure = measure_of(result.outcomes["final"])
    rows = []
    for name, label in plan_names(result).items():
        outcome = result.outcomes[name]
        reduction = outcome.reduction(baseline.first_days(len(outcome.days)), measure.column)
        rows.append(
            {"plan": label, "sites": len(outcome.sites)}
            | outcome.headline()
            | with_interval("late_min", outcome.measures["late_min"])
            | with_interval("reduction", reduction)
        )
    shown = ["plan", "sites", "reduction", *shown_columns(measure), "late_min"]
    plans = pd.DataFrame(rows)
    caption = about_fewer_days(result)
    return PageTable("The plans side by side", plans, "plans.csv", shown, caption, measure=measure)
