"""The final plan under each variant of the assumptions, and what would be chosen there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from ...optimize import Budget
from ...scenarios import Floats, InputError, Ints, Scenario, counted
from ...sim import Days, DelayModel, Layout, Result, Weights, with_interval
from ..appraisal.present_value import Discounting
from ..evaluation.evaluation import Evaluation, evaluation_of
from ..programme.site_search import SiteSearch
from ..programme.valuation import Valuation
from ..progress import Stage
from ..tasks import free_memory
from .neighbours import with_choices
from .variants import DRIVING_TIME, Variant, variants_of


class Means(NamedTuple):
    """Of some days, today and with the plan."""

    today: float
    hours: float
    late_today: float
    late_share: float
    net_hours: float  # of the works alone, as an appraisal counts them

    @property
    def reduction(self) -> float:
        return 1 - self.hours / self.today if self.today else 0


class Choice(NamedTuple):
    """A variant's own works. Values are in hours a day, or with an appraisal in money."""

    bays: Ints
    best_value: float
    regret: float  # by how much the recommended works are worth less


class _VariantTask(NamedTuple):
    turn: int
    scenario: Scenario
    bare: Layout  # the plan without its works
    final: Layout
    values_driving: bool


def with_sensitivity(
    result: Result, evaluation: Evaluation, search: SiteSearch, limits: Budget
) -> Result:
    """Each variant is replayed on the first few of the reported days, and chooses on its own.

    What is luck in those days is luck in the scenario's own figures on them too. So each figure is
    the headline's, changed as the variant differs from the scenario on those days.
    """
    scenario = result.scenario
    final = evaluation.layout(result.plan)
    if not scenario.settings.feedback.sensitivity:
        return result
    variants, skipped = _scenarios(scenario, variants_of(scenario, result.own_delays))
    result = replace(result, skipped_variants=skipped)
    if not variants:
        return result
    count = counted(len(variants), "variant")
    evaluation.progress.say(f"Choosing again in {count} of the assumptions", Stage.SENSITIVITY)
    days = evaluation.effort.for_a_variant(evaluation.days)
    bare = evaluation.without_works(final, np.minimum(final.bays, scenario.sites.built))
    tasks = [
        _VariantTask(
            turn,
            own,
            bare.carried(scenario, own),
            final.carried(scenario, own),
            variant.key != DRIVING_TIME,
        )
        for turn, (variant, own) in enumerate(variants.items(), 1)
    ]
    usual, whole = (_means(evaluation, bare, final, count) for count in (days, evaluation.days))
    evaluation.simulator.series.forget()
    free_memory()  # the variants need more than any other stage
    job = _VariantJob(
        evaluation.simulator.series.model, days, limits, evaluation.effort.is_very_large
    )
    found, choices = zip(*evaluation.mapper(job, tasks), strict=True)
    table = pd.DataFrame(
        {name: getattr(variant, name) for name in ("key", "value", "assumption", "usual")}
        | _figures(result, own, usual, whole, days)
        | _regret(choice)
        for variant, own, choice in zip(variants, found, choices, strict=True)
    )
    first = ["key", "value", "reduction"]
    result = replace(result, sensitivity=table[[*first, *table.columns.drop(first)]])
    bays = np.array([scenario.sites.with_listed(choice.bays) for choice in choices])
    return with_choices(result, evaluation, search, bays)


def _scenarios(
    scenario: Scenario, variants: Sequence[Variant]
) -> tuple[dict[Variant, Scenario], tuple[str, ...]]:
    """Those that can be made, and why the others cannot. One that changes nothing is no variant."""
    made = {}
    skipped = []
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
class _VariantJob:
    model: DelayModel | None
    days: int
    limits: Budget
    needs_all_memory: bool

    def __call__(self, task: _VariantTask) -> tuple[Means, Choice]:
        evaluation = evaluation_of(task.scenario, self.model, turn=task.turn)
        valuation = Valuation(evaluation, task.values_driving)
        search = SiteSearch(valuation, task.final.on_time)
        own = search.best(self.limits).bays
        means = _means(evaluation, task.bare, task.final, self.days, task.values_driving)
        bare, recommended, chosen = (
            self._value(valuation, search.layout(bays))
            for bays in (task.bare.bays, task.final.bays, own)
        )
        regret = _beyond_chance(chosen - recommended)
        return means, Choice(own, float((recommended - bare).mean()) + regret, regret)

    def _value(self, valuation: Valuation, layout: Layout) -> Floats:
        """By day, on days that neither the variant nor the plan was chosen on."""
        hours = valuation.gains(layout, self.days, Days.REPORTED)
        if not valuation.is_appraised:
            return hours
        scenario = valuation.evaluation.scenario
        is_open = np.flatnonzero(layout.bays)
        sums = Discounting(scenario.settings.appraisal)
        cost = scenario.sites.cost_of(is_open, layout.bays[is_open]).sum()
        return sums.present_worth * (hours - sums.hours_for_money * cost)


def _beyond_chance(gains: Floats) -> float:
    """Their mean if it is more than two standard errors, and otherwise 0."""
    error = gains.std(ddof=1) / np.sqrt(len(gains)) if len(gains) > 1 else 0
    return float(gains.mean()) if gains.mean() > 2 * error else 0.0


def _means(
    evaluation: Evaluation, bare: Layout, final: Layout, days: int, values_driving: bool = True
) -> Means:
    today, before, after = (
        evaluation.totals(layout, days, Days.REPORTED) for layout in (evaluation.today, bare, final)
    )
    weights = Weights(1, values_driving)
    net_hours = weights.hours_of(before) - weights.hours_of(after)
    by_day = today.parking, after.parking, today.late_share, after.late_share, net_hours
    return Means(*np.mean(by_day, axis=1).tolist())


def _regret(choice: Choice) -> dict[str, float]:
    """Where the best is to build nothing, a loss is no share of anything."""
    share = choice.regret / choice.best_value if choice.best_value > 0 else np.nan
    return {"regret": choice.regret, "regret_share": share if choice.regret else 0}


def _figures(result: Result, own: Means, usual: Means, whole: Means, days: int) -> dict[str, Any]:
    headline = result.headline
    assert headline

    def moved(name: str) -> float:
        return float(getattr(whole, name) + getattr(own, name) - getattr(usual, name))

    today = own.today * (whole.today / usual.today if usual.today else 1)
    reduction = _moved_share(own.reduction, usual.reduction, whole.reduction)
    hours = today * (1 - reduction)
    wider = np.sqrt(len(result.outcomes["final"].days) / days)
    mean, low, high = headline.reduction
    ends = reduction - wider * (mean - low), min(1, reduction + wider * (high - mean))
    figures = with_interval("reduction", (reduction, *ends))
    figures |= {"baseline_hours": today, "final_hours": hours}
    figures |= {"baseline_late_share": max(0, moved("late_today"))}
    figures |= {"late_share": max(0, moved("late_share"))}
    is_telling = usual.net_hours > 0 and whole.net_hours > 0
    net = own.net_hours * whole.net_hours / usual.net_hours if is_telling else moved("net_hours")
    return figures | _ratio(result, net, whole.net_hours) | {"days": days}


def _moved_share(share: float, before: float, after: float) -> float:
    """Changed as another has changed. That is done on their odds, so that it stays a share."""
    if not all(0 < each < 1 for each in (share, before, after)):
        return min(1, share + (after - before) * (share not in (0, 1)))
    return float(expit(logit(share) + logit(after) - logit(before)))


def _ratio(result: Result, net_hours: float, usual: float) -> dict[str, float]:
    """The programme's benefits follow its net hours a day, in every year alike."""
    if not (result.appraisal and (ratio := result.appraisal.benefit_cost_ratio)):
        return {}
    sums = Discounting(result.scenario.settings.appraisal)
    cost = result.plan.cost
    benefits = ratio.mean * cost + sums.upkeep(cost)
    is_telling = usual > 0 and benefits > 0
    more = net_hours - usual
    change = benefits * more / usual if is_telling else sums.present_worth * more
    return {"benefit_cost_ratio": ratio.mean + change / cost}
