"""Adding sites and bays until a target for parking or refusals is met."""

from bisect import bisect_left

import numpy as np

from ...optimize import Budget, Plan, budget_of
from ...scenarios import Bools, Ints, counted, owners, ranges
from ...sim import Outcome
from .rounds import Trial
from .search import Search, with_extra_sites

_MET = 0, 0


def achieved(outcome: Outcome, baseline: Outcome) -> str:
    return (
        f"{outcome.reduction(baseline, outcome.measure).mean:.1%} of the parking is removed and "
        f"{outcome.measures['refusal_rate'].mean:.1%} of stops are refused"
    )


def reach_target(search: Search) -> str:
    """Go on to the plan that meets the target. If none does, say why, and keep the closest."""
    rounds = search.rounds
    ladder = _Ladder(search)
    if ladder.missed:
        ladder.replan()
    if ladder.missed:
        ladder.add_spare_room()
    if not ladder.missed:
        return ""
    scenario, best = rounds.scenario, rounds.best
    state = f"{counted(len(best.plan.sites), 'site')}, {achieved(best.outcome, rounds.baseline)}"
    if rounds.timed_out:
        why = "was not met before time ran out, and may be with a higher time limit"
    elif budget_of(scenario):
        why = "cannot be met within the plan's budget, where no further site or bay helps"
    else:
        why = "cannot be met, since no further site or bay helps"
    return f"The target {why}. With {state}."


class _Ladder:
    """The search, within larger and larger limits."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.rounds = search.rounds
        self.scenario = search.rounds.scenario

    @property
    def missed(self) -> bool:
        return self._gap(self.rounds.best)[0] > 0

    def replan(self) -> None:
        """Allow more sites in growing steps until the target is met, then halve the last step."""
        search, scenario, short = self.search, self.scenario, self.rounds.best
        if budget := budget_of(scenario):
            self._offer(search.after(short, budget))
            return
        too_few = scenario.settings.feedback.extra_sites
        step = 1
        every = len(scenario.sites)
        enough: int | None = None
        while enough is None or enough > too_few + 1:
            extra = too_few + step if enough is None else (too_few + enough) // 2
            trial = search.after(short, self._allowing(extra))
            closer = self._offer(trial)
            if self._gap(trial) == _MET:
                enough = bisect_left(
                    range(extra), True, key=lambda n: self._allowing(n).allows(trial.plan)
                )
            elif enough is None and extra >= every:
                return
            else:
                # One site may not help where several do, so a step in vain is followed by all.
                short = min(short, trial, key=self._gap)
                too_few = extra
                step = 2 * step if closer else every

    def add_spare_room(self) -> None:
        """Add sites and bays that no schedule asks for, but refused or unscheduled trucks use.

        They are taken in order of promise, and only as many as do all the good that they can.
        """
        base = self.rounds.best
        budget = budget_of(self.scenario) or Budget()
        site, bays = self._additions(base, budget)

        def plan(count: int) -> Plan:
            return self._enlarged(base.plan, site[:count], bays[:count])

        fitting = bisect_left(
            range(1, len(site) + 1), True, key=lambda n: not budget.allows(plan(n))
        )
        too_few = 0
        enough = fitting
        if not fitting or not self._offer(self.rounds.trial(plan(fitting))):
            return
        while enough > too_few + 1:
            count = (too_few + enough) // 2
            if self._offer(self.rounds.trial(plan(count))):
                enough = count
            else:
                too_few = count

    def _additions(self, base: Trial, budget: Budget) -> tuple[Ints, Ints]:
        """Each as a site and its bays by then, with the most promising for its cost first."""
        sites = self.scenario.sites
        now = self._bays(base.plan)
        sized = self.scenario.sized_sites
        smallest = sites.built + sites.min_added_bays
        enough = np.maximum(smallest, len(self.scenario.trips) + sites.taken.max(axis=1))
        most = np.where(sized, np.minimum(sites.max_capacity, enough), sites.max_capacity)
        if not (most > now).any():
            return now[:0], now[:0]
        widest = self.rounds.trial(self._enlarged(base.plan, np.arange(len(sites)), most)).outcome
        rests = widest.sites.set_index("site")["rests"].reindex(sites.ids, fill_value=0).to_numpy()
        refused = base.outcome.sites.set_index("site")["refusals"].reindex(sites.ids, fill_value=0)
        wanted = np.where(now > 0, refused.to_numpy(), rests)
        first = np.where(sized, np.maximum(now + 1, smallest), most)
        starts, bays = ranges(first, np.where((most > now) & (rests > 0), most - first + 1, 0))
        site = owners(starts)
        price = sites.cost_of(site, bays) - sites.cost_of(site, now[site]) * (now[site] > 0)
        left = budget.less(Budget.of(base.plan))
        may_grow = ((now > 0) | (left.sites > 0)) & ((now > sites.built) | (left.works > 0))
        affordable = (base.plan.cost + price <= budget.cost) & may_grow[site]
        order = np.lexsort((bays, -wanted[site] / price.clip(1e-9)))
        order = order[affordable[order]]
        order = order[self._are_allowed_in_turn(now, site[order])]
        return site[order], bays[order]

    def _are_allowed_in_turn(self, bays: Ints, sites: Ints) -> Bools:
        """Which of these a user's rows allow to be open, after those before it."""
        rows = self.scenario.site_rows
        is_open = np.minimum(bays, 1)
        for site in dict.fromkeys(sites.tolist()):
            is_open[site] |= rows.excess_if_switched(is_open)[site] <= 0
        return is_open[sites] > 0

    def _offer(self, trial: Trial) -> bool:
        """Keep a plan that comes closer than the best, or as close for less."""
        own, best = (
            (self._gap(each), each.plan.cost, each.plan.sites["capacity"].sum())
            for each in (trial, self.rounds.best)
        )
        is_kept = own < best and self.rounds.valuation.spending.allows(trial.layout.bays)
        self.rounds.record(trial, "target", kept=is_kept)
        return is_kept

    def _gap(self, trial: Trial) -> tuple[float, float]:
        """To the target, and then to the first plan's parking, which should not be given up."""
        first, own = (
            each.outcome.daily(each.outcome.measure) for each in (self.rounds.first, trial)
        )
        return self.rounds.shortfall(trial), max(0, own.mean() - first.mean())

    def _allowing(self, extra: int) -> Budget:
        return with_extra_sites(self.scenario, self.rounds.first.plan, extra)

    def _bays(self, plan: Plan) -> Ints:
        return self.scenario.sites.bays_of(plan.sites)

    def _enlarged(self, plan: Plan, site: Ints, bays: Ints) -> Plan:
        sites = self.scenario.sites
        total = self._bays(plan)
        np.maximum.at(total, site, bays)
        is_open = np.flatnonzero((total > 0) | sites.existing)
        table = sites.with_bays(is_open, total[is_open])
        return Plan(table, plan.rests, plan.unserved, plan.shortages)
