"""The order of a plan's works: the best buy first, given the works before it.

Each step is replayed on the headline's days, so the steps add up to the headline.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...optimize import CaptureModel
from ...sim import Estimate, Layout, Scale, difference_of
from ..appraisal.appraiser import Appraiser, Benefits
from ..evaluation.evaluation import Evaluation
from ..progress import Stage

Step = tuple[int, ...]  # the sites that it opens or enlarges

_MOST_SORTS = 6
_TRUCK_DAYS_FOR_TIES = 500_000  # of a whole list, up to which even a doubtful pair is sorted


@dataclass(frozen=True, eq=False)
class Programme:
    """A ranked list of works."""

    evaluation: Evaluation
    appraiser: Appraiser | None
    final: Layout
    steps: Sequence[Step]
    # By site, what the model has it gain, where a step is of several only to save replays.
    parts: Mapping[int, float] = field(default_factory=dict)

    @cached_property
    def stages(self) -> list[Layout]:
        """Before the first step, and after each."""
        bays = np.minimum(self.evaluation.scenario.sites.built, self.final.bays)
        stages = []
        for step in self.steps:
            stages.append(self.evaluation.without_works(self.final, bays.copy()))
            bays[list(step)] = self.final.bays[list(step)]
        return [*stages, self.final]

    @cached_property
    def costs(self) -> list[float]:
        sites = self.evaluation.scenario.sites
        steps = map(np.array, self.steps)
        return [float(sites.cost_of(step, self.final.bays[step]).sum()) for step in steps]

    @cached_property
    def benefits(self) -> list[Benefits]:
        assert self.appraiser
        return self.appraiser.benefits(self.stages)

    @cached_property
    def returns(self) -> list[Estimate]:
        """By step, what it is ranked by: its net present value or else its hours, over its cost."""
        if self.appraiser:
            gains = [each[0] for each in map(self.appraiser.worth, self.benefits, self.costs)]
        else:
            hours = [each.daily(each.measure) for each in self.evaluation.reported(self.stages)]
            gains = [difference_of(before, after, Scale()) for before, after in pairwise(hours)]
        return [
            Estimate(*(end / max(1e-9, cost) for end in gain))
            for gain, cost in zip(gains, self.costs, strict=True)
        ]

    def with_steps(self, steps: Sequence[Step]) -> "Programme":
        return replace(self, steps=steps)


def ranked(whole: Programme, model: CaptureModel, most_steps: int) -> Programme:
    """Split a programme of one step, in the model's order, and then sort by what is measured.

    A step that only does better than an earlier one because it follows it is joined to that one.
    """
    gains = _by_the_model(whole, model)
    works = np.array(list(gains))
    feedback = whole.evaluation.scenario.settings.feedback
    if len(works) > most_steps and "build_steps" not in feedback.model_fields_set:
        whole = replace(whole, parts=gains)
    groups = np.array_split(works[::-1], min(most_steps, len(works)))[::-1]
    programme = whole.with_steps([tuple(group[::-1].tolist()) for group in groups])
    tried = [programme.steps]
    for _ in range(_MOST_SORTS):
        whole.evaluation.progress.say("Replaying each step of the build order", Stage.BUILD_ORDER)
        if not (misplaced := _misplaced(programme, _counts_ties(programme))):
            break
        steps = _sorted(programme, misplaced)
        if steps in tried and (steps := _joined(programme)) == programme.steps:
            break
        tried.append(steps)
        programme = whole.with_steps(steps)
    return programme


def _by_the_model(whole: Programme, model: CaptureModel) -> dict[int, float]:
    """The works, the best buy first, each with what it gains after those before it."""
    sites, final = whole.evaluation.scenario.sites, whole.final.bays
    bays = np.minimum(sites.built, final)
    model = model.at(final > bays)
    costs = sites.cost_of(np.arange(len(final)), final).clip(1e-9)
    order = {}
    while len(left := np.flatnonzero(final > bays)):
        gains = model.gains_beside(bays, final)
        site = int(left[(gains / costs)[left].argmax()])
        order[site], bays[site] = float(gains[site]), final[site]
    return order


def _counts_ties(programme: Programme) -> bool:
    evaluation = programme.evaluation
    return (
        len(programme.steps) * evaluation.days * evaluation.simulator.trucks <= _TRUCK_DAYS_FOR_TIES
    )


def _misplaced(programme: Programme, counts_ties: bool) -> list[tuple[int, int]]:
    """The pairs of steps of which the later does better. In a tie, their intervals overlap."""
    returns = programme.returns
    return [
        (earlier, later)
        for later, own in enumerate(returns)
        for earlier, other in enumerate(returns[:later])
        if (own.mean - other.mean if counts_ties else own.low - other.high) > 1e-9 * abs(own.mean)
    ]


def _sorted(programme: Programme, misplaced: list[tuple[int, int]]) -> list[Step]:
    """Only the steps from the first to the last misplaced one move, so the rest need no replay."""
    first, last = min(map(min, misplaced)), max(map(max, misplaced))
    places = list(range(len(programme.steps)))
    places[first : last + 1] = sorted(
        places[first : last + 1], key=lambda at: -programme.returns[at].mean
    )
    return [programme.steps[at] for at in places]


def _joined(programme: Programme) -> list[Step]:
    """With the first step that clearly beats an earlier one joined to the nearest such."""
    steps = list(programme.steps)
    if misplaced := _misplaced(programme, counts_ties=False):
        earlier, later = min(misplaced, key=lambda pair: (pair[1], -pair[0]))
        steps[earlier] += steps.pop(later)
    return steps
