"""The main job: plan, replay, feed back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from ..optimize import Plan, check_plan, solve
from ..reports import Result
from ..scenarios import Scenario
from ..scenarios.errors import counted
from ..sim.delays import DelayModel
from ..sim.outcome import with_interval
from ..sim.simulator import Mapper, Simulator
from ..sim.stops import Layout
from . import workers as pools
from .feedback import Feedback
from .progress import Progress

_TRUCKS_SHOWN = 400


def run(
    scenario: Scenario,
    *,
    delays: DelayModel | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> Result:
    """Find the fewest sites, improve that plan from its replays, and measure it on fresh days.

    `delays` is as in `restarea.sim.simulate`. The result does not depend on `workers`.
    """
    reporter = Progress(progress)
    with tracked_workers(workers, reporter) as mapper:
        simulator = Simulator(scenario, delays)
        reporter.say(f"Planning {counted(len(scenario.trips), 'trip')}")
        first = solve(scenario)
        reporter.say(f"{counted(len(first.sites), 'site')}, {first.status}")
        if first.interrupted:
            return Result(scenario, first, first)
        feedback = Feedback(simulator, first, mapper, reporter)
        stopped = feedback.run()
        curve = _curve(feedback)
        result = _measure(simulator, feedback.best.plan, first, mapper, reporter)
    return replace(result, rounds=feedback.rounds, stopped=stopped, curve=curve)


def replay(
    scenario: Scenario,
    plan: Plan,
    *,
    delays: DelayModel | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> Result:
    """Measure a saved or edited plan beside the baseline. It need not pass its check."""
    reporter = Progress(progress)
    with tracked_workers(workers, reporter) as mapper:
        result = _measure(Simulator(scenario, delays), plan, None, mapper, reporter)
    return replace(result, faults=tuple(check_plan(scenario, plan)))


@contextmanager
def tracked_workers(workers: int | None, progress: Progress) -> Iterator[Mapper]:
    with pools.start(workers) as pool:
        yield lambda job, tasks: progress.track(pool.map(job, tasks), len(tasks))


def _measure(
    simulator: Simulator, plan: Plan, first: Plan | None, mapper: Mapper, progress: Progress
) -> Result:
    scenario = simulator.scenario
    progress.say(
        f"Replaying the baseline and the plan over {scenario.settings.sim.days} fresh days"
    )
    layouts = {"baseline": Layout.of(scenario, None)}
    if first is not None:
        layouts["first"] = Layout.of(scenario, first)
    layouts["unscheduled"] = Layout.of(scenario, plan, "first_free")
    layouts["final"] = Layout.of(scenario, plan)
    outcomes = dict(
        zip(layouts, simulator.outcomes(list(layouts.values()), mapper=mapper), strict=True)
    )
    trips = simulator.journeys.trips
    shown = np.random.default_rng(0).permutation(trips)[:_TRUCKS_SHOWN]
    day = simulator.log(layouts["final"], 0, [scenario.trips.ids[trip] for trip in shown], True)
    return Result(scenario, plan, first, outcomes, day=day, own_delays=simulator.model is not None)


def _curve(feedback: Feedback) -> pd.DataFrame:
    """On-street hours against the number of sites, on fresh days."""
    plans = feedback.curve()
    if not plans:
        return pd.DataFrame()
    layouts = [Layout.of(feedback.scenario, plan) for plan in (None, *plans)]
    baseline, *outcomes = feedback.simulator.outcomes(
        layouts, days=feedback.days, mapper=feedback.mapper
    )
    return pd.DataFrame(
        {"sites": len(plan.sites), "cost": plan.cost, "unserved": len(plan.unserved)}
        | outcome.headline()
        | with_interval("reduction", outcome.reduction(baseline))
        | {"days": feedback.days}
        for plan, outcome in zip(plans, outcomes, strict=True)
    )
