"""The order in which to build a plan: proposed by the model, and corrected by the replay."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ...optimize import Chooser, Plan, Replanner, order_of_works, schedules_at
from ...scenarios import named
from ...sim import UNAUTHORISED, Estimate, Layout, Outcome, with_interval
from .rounds import Rounds

Step = tuple[str, ...]  # the sites that it opens or enlarges
Built = frozenset[Step]

# Two steps swap places where the later pays better. Each try costs a replay. So beyond a few
# steps, only clear cases are tried.
_MOST_TRIES, _FEW_STEPS = 40, 12


def build_order(rounds: Rounds, best: Plan) -> tuple[pd.DataFrame, dict[str, int]]:
    """A row for each step, and the step of each site."""
    most, replanner = rounds.scenario.settings.feedback.build_steps, rounds.replanner
    if not most or not replanner or not best.sites["added_bays"].any():
        return pd.DataFrame(), {}
    rounds.progress.say("Finding the build order")
    sites = (
        replanner.order_of_works(best)
        if isinstance(replanner, Chooser)
        else order_of_works(replanner, best)
    )
    if not sites:
        return pd.DataFrame(), {}
    sizes = [len(part) for part in np.array_split(sites, min(most, len(sites)))][::-1]
    ends = np.cumsum([0, *sizes])
    order = _Order(rounds, best, [tuple(sites[a:b]) for a, b in pairwise(ends)])
    order.correct()
    return order.table(), {site: n for n, step in enumerate(order.steps, 1) for site in step}


class _Order:
    def __init__(self, rounds: Rounds, plan: Plan, steps: list[Step]) -> None:
        self.rounds, self.plan, self.steps = rounds, plan, steps
        self.sites = plan.sites.set_index("site")
        (self.today,) = rounds.briefly([rounds.layout(None)])
        # On the given trips, the first thing to do is to schedule them at today's sites.
        self.schedules = isinstance(rounds.replanner, Replanner) and len(self.today.sites) > 0
        self.outcomes: dict[Built, Outcome] = {} if self.schedules else {frozenset(): self.today}
        self._worths: dict[tuple[Built, Step], Estimate] = {}
        self._replay([steps[:count] for count in range(len(steps) + 1)])

    def correct(self) -> None:
        steps, tries = self.steps, _MOST_TRIES
        while places := self._to_try()[: max(0, tries)]:
            swapped = {at: [*steps[:at], steps[at + 1]] for at in places}
            tries -= self._replay(list(swapped.values()))
            better = [at for at in places if self._worth(swapped[at]).mean > self._at(at).mean]
            for at in better:
                steps[at : at + 2] = steps[at + 1], steps[at]

    def table(self) -> pd.DataFrame:
        first = [self._row((), self.today, self.outcomes[frozenset()])] if self.schedules else []
        rows = [
            self._row(step, *self._around(self.steps[: at + 1])) | {"note": self._note(at)}
            for at, step in enumerate(self.steps)
        ]
        table = pd.DataFrame([*first, *rows]).fillna({"note": ""})
        table.insert(0, "step", table.index + 1 - len(first))
        table.insert(5, "total_cost", table["cost"].cumsum())
        return table

    def _to_try(self) -> list[int]:
        """Places, none next to another, whose step may do better after the next one."""
        places: list[int] = []
        for at in range(len(self.steps) - 1):
            own, later = self._at(at), self._at(at + 1)
            doubt = later.mean > own.mean if len(self.steps) <= _FEW_STEPS else later.low > own.high
            if doubt and at - 1 not in places and not self._must_wait(at + 1):
                places.append(at)
        return places

    def _must_wait(self, at: int) -> bool:
        """Whether this step was tried a place earlier, and did no better than the one there."""
        earlier = [*self.steps[: at - 1], self.steps[at]]
        tried = frozenset(earlier) in self.outcomes
        return tried and self._worth(earlier).mean <= self._at(at - 1).mean

    def _note(self, at: int) -> str:
        """Why a step is not as the order would have it."""
        own = self._at(at)
        if own.low <= 0:
            return "No clear gain"
        worst = min(range(at + 1), key=lambda place: self._at(place).mean)
        if self._at(worst).mean >= own.mean:
            return ""
        if own.low <= self._at(worst).high:
            return f"About as good a buy as step {worst + 1}"
        if any(self._must_wait(place) for place in range(worst + 1, at + 1)):
            return f"A better buy than step {worst + 1} only with the steps before it"
        return f"A better buy than step {worst + 1} in the replay, though not in the model"

    def _at(self, place: int) -> Estimate:
        return self._worth(self.steps[: place + 1])

    def _worth(self, steps: list[Step]) -> Estimate:
        """The hours a day that the last of these removes, for each unit of its cost."""
        key = frozenset(steps[:-1]), steps[-1]
        if key not in self._worths:
            before, after = self._around(steps)
            cost = max(1e-9, self.sites["cost"][list(steps[-1])].sum())
            removed = before.difference(after, UNAUTHORISED)
            self._worths[key] = Estimate(*(hours / cost for hours in removed))
        return self._worths[key]

    def _around(self, steps: list[Step]) -> tuple[Outcome, Outcome]:
        return self.outcomes[frozenset(steps[:-1])], self.outcomes[frozenset(steps)]

    def _replay(self, builds: list[list[Step]]) -> int:
        """Those that have not been replayed. Returns how many they were."""
        new = [steps for steps in builds if frozenset(steps) not in self.outcomes]
        if new:
            layouts = self._layouts([[site for step in steps for site in step] for steps in new])
            self.outcomes |= zip(map(frozenset, new), self.rounds.briefly(layouts), strict=True)
        return len(new)

    def _layouts(self, builds: list[list[str]]) -> list[Layout]:
        rounds, final, sites = (
            self.rounds,
            self.rounds.layout(self.plan),
            self.rounds.scenario.sites,
        )
        if isinstance(rounds.replanner, Replanner):
            return [
                replace(
                    Layout.of_rests(
                        rounds.scenario,
                        np.minimum(rests.bays, sites.max_capacity),
                        rests.trip,
                        rests.site,
                        rests.length,
                        rounds.driver,
                    ),
                    on_time=final.on_time,
                )
                for rests in schedules_at(rounds.replanner, self.plan, builds)
            ]
        today, ids = np.minimum(sites.built, final.bays), pd.Index(sites.ids)
        bays = (np.where(ids.isin(built), final.bays, today) for built in builds)
        return [replace(final, bays=own, is_open=own > 0) for own in bays]

    def _row(self, step: Step, before: Outcome, after: Outcome) -> dict[str, object]:
        sites, names = self.sites.loc[list(step)], named(self.rounds.scenario.sites, step)
        works = sorted({"enlarge" if exists else "build" for exists in sites["existing"]})
        removed, cost = before.difference(after, UNAUTHORISED), float(sites["cost"].sum())
        return (
            {"action": " and ".join(works) or "schedule", "sites": "; ".join(names["label"])}
            | {"bays": sites["added_bays"].sum(), "cost": cost}
            | with_interval("hours_removed", removed)
            | {"cost_per_hour": cost / removed.mean if removed.mean > 0 else np.nan}
            | after.headline()
            | {"place": "; ".join(names["place"])}
        )
