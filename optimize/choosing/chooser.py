"""Re-solving for unseen days, with the savings and the loads that the replay has measured."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import Floats, Ints, Scenario
from ..plan import Plan
from ..problem.objective import Budget, Objective, in_units
from ..problem.problem import Problem, make_problem
from ..replanning.scheduling import without_schedule
from ..solver import milp
from ..solver.deadline import Deadline
from .loads import load_behind, minutes_wanted, refused
from .median import Median
from .needs import Measuring, needs_of_day
from .relaxation import relax
from .savings import Savings
from .sizes import sizes_of, usefulness

# The MIP chooses among the sites that the relaxation used at least this much, and twice as many as
# it needs: better sites, or speed.
_FAVOURED, _SPARE_SITES = 0.02, 10
_SURE_RATE = 0.01  # of refusals, above which they tell a site's load better than its occupancy


class Choice(NamedTuple):
    """The hours of parking a day that the model expects of some bays, and its bound on them."""

    hours: float
    bound: float


def sites_alone(scenario: Scenario) -> Problem:
    """What may be built and at what cost, with no trips to schedule."""
    return make_problem(_without_trips(scenario).behaving({"plan.model": "ralmtd"}))


def _without_trips(scenario: Scenario) -> Scenario:
    return replace(scenario, trips=scenario.trips.chosen(np.zeros(0, np.int64)))


class Chooser:
    def __init__(self, typical: Scenario, weights: Floats, measure: Measuring) -> None:
        self.scenario, self.problem = _without_trips(typical), sites_alone(typical)
        self.needs, self._at_stake = needs_of_day(typical, weights, measure)
        self._objective, self._bound = Objective(self.problem), np.nan
        # By site: the load for each minute of bay time that is wanted, and other traffic's bays.
        self._density = np.full(
            len(typical.sites), 1 / max(60, float(np.ptp(typical.trips.depart_min)))
        )
        self._taken = self.problem.taken.mean(axis=1)

    def set_loads(self, bays: Ints, use: pd.DataFrame, occupancy: pd.DataFrame) -> None:
        """Fit the model's loads to the `sites` and `occupancy` of these bays' replay."""
        site = pd.Index(self.scenario.sites.ids).get_indexer(use["site"])
        trucks, taken = (
            (occupancy[c].to_numpy().reshape(len(site), -1) for c in ("trucks", "taken"))
            if len(site)
            else np.zeros((2, 0, 1))
        )
        if not len(self.needs.site) or not (busy := trucks.sum(axis=1) > 0).any():
            return
        site, trucks, rate = (
            site[busy],
            trucks[busy],
            use["refusal_rate"].to_numpy()[busy].clip(max=0.99),
        )
        self._taken[site] = (taken[busy] * trucks).sum(axis=1) / trucks.sum(axis=1)
        load = (trucks**2).sum(axis=1) / trucks.sum(axis=1) / (1 - rate)
        if not self.scenario.rule.night:  # or a few long stays would hide among many short ones
            load = np.where(
                rate > _SURE_RATE, load_behind(rate, bays[site] - self._taken[site]), load
            )
        wanted = self._wanted(bays)[site]
        usual = load.sum() / max(1e-9, wanted.sum())
        # A site that is little used says little, and a night's load is hidden by its full site.
        trust = 0 if self.scenario.rule.night else wanted / (wanted + wanted.mean() / 2 + 1e-9)
        self._density[:] = usual
        self._density[site] = trust * load / wanted.clip(1e-9) + (1 - trust) * usual

    def choose(self, bays: Ints, budget: Budget, effort: float = 1) -> tuple[Ints, bool]:
        """The best bays found within the budget, and whether the time limit cut that short."""
        if not len(self.needs.site):
            return bays, False
        deadline = Deadline.after(self.scenario.settings.plan.time_limit_s)
        limit = in_units(budget, self.problem)
        bays, self._bound = self._solve(self._load(bays), bays, limit, deadline, effort)
        if self.problem.sized.any():  # the loads have moved with the sites
            bays, _ = self._solve(self._load(bays), bays, limit, deadline, 0)
        return bays, deadline.met

    def expected(self, bays: Ints) -> Choice:
        """The bound is that of the last choice."""
        hours = self._hours(bays, self._load(bays)) if len(self.needs.site) else np.nan
        return Choice(hours, min(hours, self._bound))

    def plan_of(self, bays: Ints) -> Plan:
        """Nobody is scheduled."""
        return without_schedule(self.scenario, bays)

    def order_of_works(self, final: Ints) -> list[str]:
        """The sites with works, each next the one that spares most for its cost."""
        today = np.minimum(self.problem.built, final)
        if not len(self.needs.site):
            return [self.scenario.sites.ids[site] for site in np.flatnonzero(final > today)]
        load, left = self._load(final), np.flatnonzero(final > today)
        savings = Savings.of(self.needs, refused(load, today - self._taken)).at(final > today)
        whole, useful = usefulness(load, self._taken, today, final), np.zeros(len(final))
        cost = self._objective.costs(slice(None), final).astype(float).clip(0.5)
        order = []
        while len(left):
            order.append(left[(savings.gains(useful, whole) / cost)[left].argmax()])
            useful[order[-1]], left = whole[order[-1]], left[left != order[-1]]
        return [self.scenario.sites.ids[site] for site in order]

    def _solve(
        self, load: Floats, bays: Ints, limit: Budget, deadline: Deadline, effort: float
    ) -> tuple[Ints, float]:
        """The MIP's bays, and the bound in hours. With no `effort` it keeps to the open sites."""
        today = self.problem.least
        savings = Savings.of(self.needs, refused(load, today - self._taken)).at(
            self.problem.bays > today
        )
        left, most = self._at_stake - savings.already, np.nan
        if not len(savings.site) or not replace(self._objective, budget=limit).affords(today):
            return today, left / 60
        sizes, favoured = sizes_of(self.problem, load, self._taken), bays > (today if effort else 0)
        if effort:
            most, chosen = relax(savings, sizes, self._objective, limit, effort)
            needed = (chosen / sizes.useful[:, -1].clip(0.1)).sum()
            count = max(
                round((1 + effort) * needed + _SPARE_SITES * effort),
                (chosen > _FAVOURED / effort).sum(),
            )
            favoured[np.argsort(-chosen, kind="stable")[: min(count, np.count_nonzero(chosen))]] = (
                True
            )
        if len((savings := savings.at(favoured)).site):
            model = Median(self._objective, limit, savings, sizes, effort)
            found = milp.solve(model, self.scenario.settings.plan.solver, deadline.share(1 / 2))
            bays = bays if found.solution is None else found.solution
        affordable = replace(self._objective, budget=limit).affords(bays)
        return bays if affordable else today, (left - most) / 60

    def _hours(self, bays: Ints, load: Floats) -> float:
        today = self.problem.least
        savings = Savings.of(self.needs, refused(load, today - self._taken))
        spared = savings.spared(usefulness(load, self._taken, today, bays))
        return (self._at_stake - savings.already - spared) / 60

    def _load(self, bays: Ints) -> Floats:
        return self._density * self._wanted(bays)

    def _wanted(self, bays: Ints) -> Floats:
        """What one site refuses comes to the next, so this is repeated until it has settled."""
        admitted, access = (bays > 0) * 1.0, self.scenario.sites.access_min
        for _ in range(6):
            wanted = minutes_wanted(self.needs, admitted, access)
            admitted = (
                admitted + 3 * (1 - refused(self._density * wanted, bays - self._taken))
            ) / 4
        return wanted
