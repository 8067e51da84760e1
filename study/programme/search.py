"""The one search for the best works within some limits, for given trips and for unseen days."""

from dataclasses import replace

import numpy as np

from ...optimize import (
    Budget,
    Plan,
    budget_of,
    left_to_the_drivers,
    schedule_at,
    verified,
    without_schedule,
)
from ...scenarios import Ints, Scenario, counted
from ..evaluation.evaluation import UnseenDays
from ..progress import Stage
from .rounds import Rounds, Trial
from .schedule_search import ScheduleSearch, pricing_of
from .site_search import Proposal, SiteSearch

# So many rounds in a row that remove less than this share end it; a third seldom does better.
_PATIENCE, _SLIGHT = 2, 0.003
_PRICED_TRUCK_DAYS, _PRICING_DAYS = 60_000, (6, 1000)  # beside unseen days: truer prices, or speed


class Search:
    """Every plan that it finds is offered to the `rounds`, which hold the best."""

    def __init__(self, rounds: Rounds) -> None:
        self.rounds = rounds
        self._evaluation = rounds.evaluation
        self._scenario = rounds.scenario
        self._is_appraised = rounds.valuation.is_appraised
        self.sites = SiteSearch(rounds.valuation, rounds.first.layout.on_time)
        self._schedules = None
        if not isinstance(self._evaluation, UnseenDays):
            self._schedules = ScheduleSearch(self._evaluation.simulator.traffic, rounds.first)

    @property
    def limits(self) -> Budget:
        """As stated. Else the value of the works is the limit, or else the first plan's size."""
        scenario = self._scenario
        unstated = Budget()
        if not self._is_appraised:
            extra = scenario.settings.feedback.extra_sites
            unstated = with_extra_sites(scenario, self.rounds.first.plan, extra)
        return budget_of(scenario) or unstated

    def improve(self) -> str:
        """Go through the rounds, and say why they ended."""
        if not self._evaluation.effort.rounds:
            return "It stopped at the limit of 0 rounds."
        stopped = ""
        if self._schedules and not self._is_appraised:
            stopped = self._reschedule(self._schedules, self.limits, self._evaluation.effort.rounds)
            self.drop_schedule_if_harmful()
        if self._needs_the_drivers_choice:
            self._choose_sites()
            stopped = stopped if stopped and self.rounds.best.has_schedule else self.sites.stopped
        self._prune()
        return stopped

    def after(self, trial: Trial, budget: Budget) -> Trial:
        """The best plan that one round finds from this trial, within another budget."""
        rounds = self.rounds
        found = list[Trial]()
        rounds.announce("re-solving with what the last replay measured")
        if self._schedules and self._keeps_a_schedule:
            found.append(rounds.trial(self._schedules.after(trial, budget)))
        if self._needs_the_drivers_choice:
            proposal = self.sites.best(budget, trial.layout.bays)
            found.append(rounds.trial(self._plan_of(proposal, self._keeps_a_schedule)))
        return max(found, key=lambda each: each.value)

    def drop_schedule_if_harmful(self) -> None:
        """A schedule is made for a day with no delay, so drivers may do better without it."""
        if len(self.rounds.best.layout.scheduled):
            self._offer_unscheduled(self.rounds.best.layout.bays, "no schedule")

    def keep_today_if_better(self) -> bool:
        """Whether today's sites took the plan's place. They cannot if a work is demanded."""
        sites = self._scenario.sites
        has_works = self.rounds.best.plan.sites["added_bays"].any()
        may_build_nothing = not (sites.forced & (sites.built == 0)).any()
        may_build_nothing &= self.rounds.valuation.spending.allows(sites.built)
        return has_works and may_build_nothing and self._offer_unscheduled(sites.built, "today")

    def finished(self, first: Plan | None) -> Plan:
        """The best plan as the user gets it: checked, and with a schedule for the given trips."""
        evaluation, best = self._evaluation, self.rounds.best
        if not isinstance(evaluation, UnseenDays):
            if best.has_schedule or best.plan is first:
                return verified(self._scenario, best.plan)
            return left_to_the_drivers(self._scenario, best.layout.bays)
        if best.plan is first and not evaluation.effort.rounds:
            return best.plan
        evaluation.progress.say("Scheduling the given trips at those sites", Stage.RESULT)
        given = evaluation.given.simulator.traffic
        days = int(np.clip(_PRICED_TRUCK_DAYS // len(given.journeys), *_PRICING_DAYS))
        start = best.plan if best.plan is first else replace(best.plan, rests=best.plan.rests[:0])
        return schedule_at(
            self._scenario, start, pricing_of(given, best.layout.on_time, most_days=days)
        )

    @property
    def _keeps_a_schedule(self) -> bool:
        best = self.rounds.best
        return self._schedules is not None and (best.has_schedule or best is self.rounds.first)

    @property
    def _needs_the_drivers_choice(self) -> bool:
        """Whether the prices of a schedule leave out some of what sites can gain."""
        serves_all = not (self._is_appraised or budget_of(self._scenario))
        is_followed = self._keeps_a_schedule and len(self.rounds.best.layout.scheduled) > 0
        return not (
            serves_all and is_followed and self._schedules and self._schedules.knows_every_gain
        )

    def _reschedule(self, schedules: ScheduleSearch, budget: Budget, most: int) -> str:
        rounds = self.rounds
        in_vain = 0
        for _ in range(most):
            before = rounds.best
            if not (hours := before.outcome.measures[before.outcome.measure].mean):
                return "No parking was left to remove."
            rounds.announce("re-solving with what the last replay measured")
            trial = rounds.trial(schedules.after(before, budget))
            rounds.record(trial, "schedule", kept=trial.beats(before))
            if trial.layout.key == before.layout.key:
                return "The last round changed nothing."
            in_vain = 0 if trial.value > before.value + _SLIGHT * hours else in_vain + 1
            if in_vain == _PATIENCE:
                return f"{_PATIENCE} rounds in a row brought next to no gain."
        return f"It stopped at the limit of {counted(most, 'round')}."

    def _choose_sites(self) -> None:
        """For drivers with no schedule. Given trips then get one at those sites, if that helps."""
        rounds, scheduled = self.rounds, self._keeps_a_schedule
        rounds.announce("choosing sites by what each truck would gain there")
        for proposal in self.sites.proposals(self.limits, rounds.best.layout.bays):
            trial = rounds.trial(self._plan_of(proposal, scheduled=False))
            kept = trial.beats(rounds.best) or _has_had_more_days(proposal, trial, rounds.best)
            rounds.record(trial, proposal.method, kept, proposal.gain, proposal.bound)
            rounds.announce("correcting the choice of sites by its replay")
        if not (scheduled and self._schedules):
            return
        trial = rounds.trial(self._plan_of(proposal._replace(timed_out=False), scheduled=True))
        serves_fewer = len(trial.plan.unserved) > len(rounds.first.plan.unserved)
        is_allowed = self._is_appraised or budget_of(self._scenario) or not serves_fewer
        rounds.record(trial, "schedule", kept=bool(is_allowed) and trial.beats(rounds.best))
        if rounds.best is trial and trial.has_schedule:
            limits = Budget.of(trial.plan) if self._is_appraised else self.limits
            self._reschedule(self._schedules, limits, 1)
        self.drop_schedule_if_harmful()

    def _prune(self) -> None:
        """Give up the works that do not pay their price."""
        rounds, best = self.rounds, self.rounds.best
        if np.array_equal(bays := self.sites.pruned(best.layout), best.layout.bays):
            return
        plan = without_schedule(self._scenario, bays)
        if self._schedules and best.has_schedule:
            plan = self._schedules.at(bays, "not worth it", best.plan)
        rounds.record(rounds.trial(plan), "pruning", kept=True)
        self.drop_schedule_if_harmful()

    def _plan_of(self, proposal: Proposal, scheduled: bool) -> Plan:
        plan = without_schedule(self._scenario, proposal.bays)
        if scheduled and self._schedules:
            plan = self._schedules.at(
                proposal.bays, "not worth it" if self._is_appraised else "budget"
            )
        return replace(plan, timed_out=proposal.timed_out)

    def _offer_unscheduled(self, bays: Ints, method: str) -> bool:
        rival = self.rounds.trial(without_schedule(self._scenario, bays))
        misses_more = self.rounds.shortfall(rival) > self.rounds.shortfall(self.rounds.best)
        if is_better := rival.beats(self.rounds.best) and not misses_more:
            self.rounds.record(rival, method, kept=True)
        return is_better


def _has_had_more_days(proposal: Proposal, trial: Trial, best: Trial) -> bool:
    """The exchanges settle a close call on more days than a round has, so their word holds."""
    is_alike = not len(best.layout.scheduled) and trial.layout.on_time == best.layout.on_time
    return proposal.method == "exchanges" and is_alike and trial.layout.key != best.layout.key


def with_extra_sites(scenario: Scenario, plan: Plan, extra: int) -> Budget:
    """What a plan costs, and enough for any so many sites more, or enlargements, however dear."""
    sites = scenario.sites
    if extra >= len(sites) > 0:
        return Budget()
    new = plan.sites["cost"][~plan.sites["existing"]]
    bays = np.where(sites.existing | (not len(new)), sites.max_capacity, sites.capacity.clip(1))
    prices = (sites.cost + sites.bay_cost * (bays - sites.built)) * (sites.max_capacity > 0)
    dearest = np.sort(prices.clip(new.mean() if len(new) else 0))[::-1][:extra]
    return Budget(plan.cost + dearest.sum(), Budget.of(plan).sites + extra)
