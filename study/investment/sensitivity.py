"""The final plan under each variant of the assumptions, and what would be chosen there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...optimize import Budget, stop_solver
from ...scenarios import InputError, Ints, Scenario, counted
from ...sim import Days, DelayModel, Layout, Result, with_interval
from ..judging.evaluation import Evaluation, evaluation_of
from ..optimisers.siting import Siting
from ..progress import Stage
from ..tasks import free_memory
from .discounting import Discounting
from .neighbours import with_choices
from .variants import Variant, variants_of

_EFFORT = 0.04  # of a round's search, in each variant: finds more changes of mind, or is quicker


class Means(NamedTuple):
    """Of some days, today and with the plan."""

    today: float
    hours: float
    late_today: float
    late_share: float
    net_hours: float  # removed, less those of lateness added


def with_sensitivity(result: Result, evaluation: Evaluation, budget: Budget) -> Result:
    """Each variant is replayed on the first few of the reported days.

    What is luck in those days is luck in the scenario's own figures on them too. So each figure is
    the headline's, changed as the variant differs from the scenario on those days.
    """
    scenario, final = result.scenario, evaluation.layout(result.plan)
    if not scenario.settings.feedback.sensitivity:
        return result
    variants, skipped = _scenarios(scenario, variants_of(scenario, result.own_delays))
    if not variants:
        return replace(result, skipped_variants=skipped)
    evaluation.progress.say(
        f"Trying {counted(len(variants), 'variant')} of the assumptions", Stage.SENSITIVITY
    )
    days = evaluation.effort.for_a_variant(evaluation.days)
    chooses = bool(result.steps) and not evaluation.effort.is_very_large
    job = _Job(evaluation.simulator.series.model, days, budget if chooses else None)
    tasks = [(own, final.carried(scenario, own)) for own in variants.values()]
    evaluation.simulator.series.forget_if_large()
    stop_solver()  # the variants need more memory than any other stage
    free_memory()
    found, choices = zip(*evaluation.mapper(job, tasks), strict=True)
    usual, whole = (_means(evaluation, final, count) for count in (days, evaluation.days))
    rows = [
        variant._asdict() | _figures(result, own, usual, whole, days)
        for variant, own in zip(variants, found, strict=True)
    ]
    table = pd.DataFrame(rows)
    first = ["key", "value", "reduction"]
    table = table[[*first, *table.columns.drop(first)]]
    result = replace(result, sensitivity=table, skipped_variants=skipped)
    if not chooses:
        return result
    return with_choices(result, evaluation, np.array([*map(scenario.sites.with_listed, choices)]))


def _scenarios(
    scenario: Scenario, variants: Sequence[Variant]
) -> tuple[dict[Variant, Scenario], tuple[str, ...]]:
    """Those that can be made, and why the others cannot. One that changes nothing is no variant."""
    made, skipped = {}, []
    for variant in variants:
        try:
            own = variant.of(scenario)
            if own.inputs != scenario.inputs:
                raise InputError("An input file has changed since it was read.")
        except InputError as error:
            skipped.append(f"{variant.key} = {variant.value:g} was not tried. {error.problems[0]}")
            continue
        is_of_buffers = variant.key == "trips.buffer_scale"
        if not (is_of_buffers and np.array_equal(own.trips.buffer_min, scenario.trips.buffer_min)):
            made[variant] = own
    return made, tuple(skipped)


@dataclass(frozen=True)
class _Job:
    model: DelayModel | None
    days: int
    budget: Budget | None  # within which to choose again

    def __call__(self, task: tuple[Scenario, Layout]) -> tuple[Means, Ints]:
        scenario, final = task
        evaluation = evaluation_of(scenario, self.model)
        means = _means(evaluation, final, self.days)
        if self.budget is None:
            return means, final.bays
        bays, _ = Siting(evaluation).improved([final.bays], self.budget, final.on_time, _EFFORT)
        return means, bays


def _means(evaluation: Evaluation, final: Layout, days: int) -> Means:
    """A single day is a very large one, for which the screen stands in for SimPy."""
    layouts = evaluation.today, final
    if days == 1:
        totals = [evaluation.screen.totals(each, 1, Days.REPORTED)[0] for each in layouts]
    else:
        totals = [
            each.days[[each.measure, "late_share", "late_hours"]].mean().to_numpy()
            for each in evaluation.simulator.outcomes(
                layouts, Days.REPORTED, days, evaluation.mapper
            )
        ]
    (today, late_today, late_before), (hours, late, late_after) = totals
    return Means(today, hours, late_today, late, today - hours + late_before - late_after)


def _figures(result: Result, own: Means, usual: Means, whole: Means, days: int) -> dict[str, Any]:
    headline = result.headline
    assert headline

    def moved(name: str) -> float:
        return float(getattr(whole, name) + getattr(own, name) - getattr(usual, name))

    def scaled(name: str) -> float:
        before = getattr(usual, name)
        return float(getattr(own, name) * (getattr(whole, name) / before if before else 1))

    today, hours = scaled("today"), scaled("hours")
    reduction = 1 - hours / today if today else 0
    wider = np.sqrt(len(result.reported["final"].days) / days)
    mean, low, high = headline.reduction
    ends = reduction - wider * (mean - low), min(1, reduction + wider * (high - mean))
    figures = with_interval("reduction", (reduction, *ends))
    figures |= {"baseline_hours": today, "final_hours": hours}
    figures |= {"baseline_late_share": max(0, moved("late_today"))}
    figures |= {"late_share": max(0, moved("late_share"))}
    return figures | _ratio(result, moved("net_hours"), whole.net_hours) | {"days": days}


def _ratio(result: Result, net_hours: float, usual: float) -> dict[str, float]:
    """The programme's benefits follow its net hours a day, in every year alike."""
    if not (result.appraisal and (ratio := result.appraisal.benefit_cost_ratio)):
        return {}
    sums, cost = Discounting(result.scenario.settings.appraisal), result.plan.cost
    benefits = ratio.mean * cost + sums.upkeep(cost)
    is_telling = usual > 0 and benefits > 0
    more = net_hours - usual
    change = benefits * more / usual if is_telling else sums.benefits(more, more)
    return {"benefit_cost_ratio": ratio.mean + change / cost}
