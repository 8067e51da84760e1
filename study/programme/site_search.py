"""The search for drivers with no schedule: a MIP that the replay corrects, and then exchanges."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...optimize import (
    Budget,
    CaptureModel,
    Deadline,
    Exchanges,
    Layers,
    ReplayTrials,
    select_sites,
)
from ...scenarios import Floats, Ints, counted
from ...sim import Layout, Survey
from .valuation import Valuation

_AGREEMENT = 0.05  # of the gain, within which the model and the replay agree
_SLIGHT = 0.003  # a round that adds less to the value has settled
# New sites take trucks from each other. With a smaller share of all bays, today's sites take more.
_SHARE_THAT_MOVES_TRUCKS = 0.2


class Proposal(NamedTuple):
    bays: Ints
    method: str
    timed_out: bool
    gain: float = np.nan  # that the model expected of it, before it was replayed
    bound: float = np.nan


class SiteSearch:
    """All its layouts have the reserve `on_time`."""

    def __init__(self, valuation: Valuation, on_time: float | None) -> None:
        self._valuation = valuation
        self._on_time = on_time
        self._scenario = valuation.evaluation.scenario
        self._effort = valuation.evaluation.effort
        self._measured: set[int] = set()  # the sites whose gain a replay has corrected
        self.stopped = ""  # why its last rounds ended

    @cached_property
    def model(self) -> CaptureModel:
        sites = self._scenario.sites
        layers = Layers.of(*self._survey.wants(), len(sites))
        layers = layers.thinned(self._effort.layers)
        return CaptureModel(layers, self._survey.relief(), *self._survey.curves(), sites.built)

    def proposals(self, budget: Budget, start: Ints | None = None) -> Iterator[Proposal]:
        """One for each round, and last the best that exchanges make of those and of `start`."""
        spending = self._valuation.spending.within(budget)
        plan = self._scenario.settings.plan
        tried = [spending.cheapest]
        if start is not None and spending.allows(
            start := np.maximum(start, spending.problem.least)
        ):
            tried.append(start)
        for proposal in self._rounds(budget):
            tried.append(proposal.bays)
            yield proposal
        exchanges = Exchanges(
            self.model, spending, self._trials(self.layout), max(tried, key=self._value)
        )
        exchanges.improve(deadline := Deadline.after(plan.time_limit_s))
        yield Proposal(exchanges.best, "exchanges", deadline.met)

    def best(self, budget: Budget, start: Ints | None = None) -> Proposal:
        if (
            self._effort.is_a_variant
            and self._effort.rounds == 1
            and not self._effort.days_to_exchange
        ):
            return self.solved(budget, in_brief=True)
        proposals = list(self.proposals(budget, start))
        return proposals[-1]._replace(timed_out=any(each.timed_out for each in proposals))

    def solved(self, budget: Budget, in_brief: bool = False) -> Proposal:
        """The model's own answer, as it stands. `in_brief`, it may be a few per mille worse."""
        spending = self._valuation.spending.within(budget)
        plan = self._scenario.settings.plan
        found = select_sites(self.model, spending, plan.solver, plan.time_limit_s, in_brief)
        return Proposal(found.bays, "sites", found.timed_out, found.gain, found.bound)

    def pruned(self, layout: Layout) -> Ints:
        """Its bays, without the works that do not pay. Its trucks keep what schedule they can."""
        exchanges = Exchanges(
            self.model, self._valuation.spending, self._trials(layout.with_bays), layout.bays
        )
        exchanges.prune()
        return exchanges.best

    def layout(self, bays: Ints) -> Layout:
        return Layout.of_bays(self._scenario, bays, self._on_time)

    def _rounds(self, budget: Budget) -> Iterator[Proposal]:
        seen = set[bytes]()
        best = -np.inf
        self.stopped = f"It stopped at the limit of {counted(self._effort.rounds, 'round')}."
        for number in range(1, self._effort.rounds + 1):
            proposal = self.solved(budget, self._effort.is_a_variant)
            if proposal.bays.tobytes() in seen:
                self.stopped = "Corrected by the last round, the model chose the same sites again."
                return
            seen.add(proposal.bays.tobytes())
            yield proposal
            gain, value = self._gain(proposal.bays), self._value(proposal.bays)
            agrees = abs(proposal.gain - gain) <= _AGREEMENT * abs(gain)
            if agrees and value <= best + _SLIGHT * abs(value):
                self.stopped = "The model and the replay agreed, and the last round gained little."
                return
            best = max(best, value)
            if number < self._effort.rounds:
                self._correct_loads(proposal.bays)
                self._correct_works(proposal.bays)
            self.model = self.model.agreeing_with(proposal.bays, gain)

    def _correct_loads(self, bays: Ints) -> None:
        """Measure how full each site would be, now that new ones take trucks from each other."""
        built = self._scenario.sites.built
        with_new_sites = np.where(built > 0, built, bays)
        if built.sum() < (1 - _SHARE_THAT_MOVES_TRUCKS) * with_new_sites.sum():
            self.model = self.model.with_curves(*self._survey.curves(self.layout(with_new_sites)))

    def _correct_works(self, bays: Ints) -> None:
        """Replay the layout without each work that is new to the rounds, the dearest first."""
        built, days = self._scenario.sites.built, self._effort.choosing
        dearest = np.argsort(-self._valuation.spending.costs(bays), kind="stable").tolist()
        works = [
            site for site in dearest if bays[site] > built[site] and site not in self._measured
        ]
        if not (works := works[: self._effort.works_to_measure]):
            return
        layouts = (np.where(np.arange(len(bays)) == site, built, bays) for site in works)
        whole, *without = (
            self._valuation.gains(self.layout(own), days) for own in (bays, *layouts)
        )
        gains = whole - np.array(without)
        errors = gains.std(axis=1, ddof=1) / np.sqrt(days)
        self.model = self.model.with_works_measured(
            bays, np.array(works), gains.mean(axis=1), errors
        )
        self._measured |= set(works)

    @cached_property
    def _survey(self) -> Survey:
        return self._valuation.survey(self._on_time)

    def _gain(self, bays: Ints) -> float:
        """Of the works alone, and not of the reserve."""
        with_them, without = (
            self._valuation.gains(self.layout(own), self._effort.choosing).mean()
            for own in (bays, self._scenario.sites.built)
        )
        return float(with_them - without)

    def _value(self, bays: Ints) -> float:
        return float(self._valuation.values(self.layout(bays)).mean())

    def _trials(self, layout_of: Callable[[Ints], Layout]) -> ReplayTrials:
        def gains(bays: Ints, days: int) -> Floats:
            return self._valuation.gains(layout_of(bays), days)

        return ReplayTrials(gains, self._effort.looks, self._effort.days_to_exchange)
