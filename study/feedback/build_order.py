"""The order in which to build a plan: proposed by the model, and corrected by the screen.

The steps are then measured on the days of the headline, so they add up to it.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import Floats, named
from ...sim import Estimate, Layout, Outcome, Scale, difference_of, with_interval
from ..optimisers.optimiser import Trial
from ..progress import Stage
from .rounds import Rounds

Step = tuple[str, ...]  # the sites that it opens or enlarges
Built = frozenset[Step]

# Two steps swap places where the later pays better. Each try costs a replay. So beyond a few
# steps, only clear cases are tried.
_MOST_TRIES, _FEW_STEPS = 40, 12
_ABOUT_AS_GOOD = 1.15  # the most by which such a step removes more for its cost


class BuildOrder(NamedTuple):
    table: pd.DataFrame  # a row for each step
    steps: dict[str, int]  # by site
    stages: list[Layout]  # before the first work, and after each step


def build_order(rounds: Rounds, best: Trial) -> BuildOrder:
    most = rounds.evaluation.effort.build_steps
    if not most or not rounds.can_help or not best.plan.sites["added_bays"].any():
        return BuildOrder(pd.DataFrame(), {}, [])
    rounds.progress.say("Finding the build order", Stage.BUILD_ORDER)
    rounds.optimiser.learn(best)
    if not (sites := rounds.optimiser.order_of_works(best.plan)):
        return BuildOrder(pd.DataFrame(), {}, [])
    sizes = [len(part) for part in np.array_split(sites, min(most, len(sites)))][::-1]
    ends = np.cumsum([0, *sizes])
    order = _Order(rounds, best, [tuple(sites[a:b]) for a, b in pairwise(ends)])
    order.correct()
    steps = {site: number for number, step in enumerate(order.steps, 1) for site in step}
    return BuildOrder(order.table(), steps, order.stage_layouts)


class _Order:
    def __init__(self, rounds: Rounds, best: Trial, steps: list[Step]) -> None:
        self.evaluation, self.optimiser = rounds.evaluation, rounds.optimiser
        self.plan, self.steps, self.sites = best.plan, steps, best.plan.sites.set_index("site")
        self.layouts: dict[Built, Layout] = {frozenset(steps): best.layout}
        self._lay_out(self._stages)

    def correct(self) -> None:
        steps, tries = self.steps, _MOST_TRIES
        while places := self._to_try()[: max(0, tries)]:
            swapped = {at: [*steps[:at], steps[at + 1]] for at in places}
            tries -= self._lay_out(list(swapped.values()))
            better = [at for at in places if self._worth(swapped[at]).mean > self._at(at).mean]
            for at in better:
                steps[at : at + 2] = steps[at + 1], steps[at]

    def table(self) -> pd.DataFrame:
        """Step 0, if there is one, is what the plan's drivers gain at today's sites."""
        layouts = self.stage_layouts
        self.evaluation.progress.say("Replaying each step of the build order", Stage.BUILD_ORDER)
        today, *outcomes = self.evaluation.reported([self.evaluation.today, *layouts])
        rows = [
            self._row(step, *pair)
            for step, pair in zip(self.steps, pairwise(outcomes), strict=True)
        ]
        worths = [_for_its_cost(row) for row in rows]
        rows = [row | {"note": self._note(at, worths)} for at, row in enumerate(rows)]
        action = self._first_action(layouts[0])
        first = [self._row((), today, outcomes[0]) | {"action": action, "note": ""}] * bool(action)
        table = pd.DataFrame([*first, *rows])
        table.insert(0, "step", table.index + 1 - len(first))
        table.insert(5, "total_cost", table["cost"].cumsum())
        return table

    @property
    def stage_layouts(self) -> list[Layout]:
        first, *others = (self.layouts[frozenset(stage)] for stage in self._stages)
        return [first if first.is_open.any() else self.evaluation.today, *others]

    @property
    def _stages(self) -> list[list[Step]]:
        return [self.steps[:count] for count in range(len(self.steps) + 1)]

    def _first_action(self, layout: Layout) -> str:
        if layout.is_open.any() and not np.isnan(self.optimiser.unserved(self.plan)):
            return "schedule"
        return "" if layout.key == self.evaluation.today.key else "drivers"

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
        tried = frozenset(earlier) in self.layouts
        return tried and self._worth(earlier).mean <= self._at(at - 1).mean

    def _note(self, at: int, worths: list[Estimate]) -> str:
        """Why a step is not as the order would have it."""
        own, worst = worths[at], min(range(at + 1), key=lambda place: worths[place].mean)
        if own.low <= 0:
            return "No clear gain"
        if worths[worst].mean >= own.mean:
            return ""
        if own.mean <= _ABOUT_AS_GOOD * worths[worst].mean:
            return f"Removes about as much for its cost as step {worst + 1}"
        if own.low <= worths[worst].high:
            return f"Seems a better buy than step {worst + 1}, but that may be chance"
        if any(self._must_wait(place) for place in range(worst + 1, at + 1)):
            return f"A better buy than step {worst + 1} only with the steps before it"
        return f"A better buy than step {worst + 1} here, though not on the days that set the order"

    def _at(self, place: int) -> Estimate:
        return self._worth(self.steps[: place + 1])

    def _worth(self, steps: list[Step]) -> Estimate:
        """The hours a day that the last of these removes, for each unit of its cost."""
        cost = max(1e-9, self._cost(steps[-1]))
        removed = difference_of(self._screened(steps[:-1]), self._screened(steps), Scale())
        return Estimate(*(hours / cost for hours in removed))

    def _screened(self, steps: list[Step]) -> Floats:
        evaluation = self.evaluation
        days = evaluation.effort.to_order_works(evaluation.days)
        return evaluation.screen.hours(self.layouts[frozenset(steps)], days)

    def _lay_out(self, stages: list[list[Step]]) -> int:
        """Those that have no layout yet. Returns how many they were."""
        new = [steps for steps in stages if frozenset(steps) not in self.layouts]
        builds = [[site for step in steps for site in step] for steps in new]
        self.layouts |= zip(
            map(frozenset, new), self.optimiser.stages(self.plan, builds), strict=True
        )
        return len(new)

    def _cost(self, step: Step) -> float:
        return float(sum(self.sites.at[site, "cost"] for site in step))

    def _row(self, step: Step, before: Outcome, after: Outcome) -> dict[str, Any]:
        sites, names = self.sites.loc[list(step)], named(self.evaluation.scenario.sites, step)
        works = sorted({"enlarge" if exists else "build" for exists in sites["existing"]})
        removed, cost = before.difference(after, after.measure), self._cost(step)
        return (
            {"action": " and ".join(works), "sites": "; ".join(names["label"])}
            | {"bays": sites["added_bays"].sum(), "cost": cost}
            | with_interval("hours_removed", removed)
            | {"cost_per_hour": cost / removed.mean if removed.mean > 0 else np.nan}
            | after.headline()
            | {"place": "; ".join(names["place"])}
        )


def _for_its_cost(row: dict[str, Any]) -> Estimate:
    cost = max(1e-9, row["cost"])
    return Estimate(*(row[f"hours_removed{end}"] / cost for end in ("", "_low", "_high")))
