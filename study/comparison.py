"""Saved plans side by side, on the same days."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..optimize import Plan
from ..scenarios import InputError, Scenario, counted, suggestion
from ..sim import Comparison, DelayModel
from .evaluation.evaluation import evaluation_of
from .pipeline import faults_of, tracked_workers
from .progress import Progress


def compare(
    scenario: Scenario,
    plans: Mapping[str, Plan],
    *,
    close: Iterable[str] = (),
    delays: DelayModel | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Comparison:
    """Replay several plans on the same days, and give each one's difference from the first.

    A truck that a plan has not scheduled takes the first free bay. On unseen days, all do.

    Args:
        scenario: What to study, from `load` or `build`.
        plans: The plans by their names.
        close: Ids of sites. Each plan that has one of them is also replayed without them.
        delays: Your own model of delay, in place of the gamma distribution. See
            `restarea.sim.simulate`.
        workers: How many local processes to use. By default all cores, for a long job. The result
            does not depend on it.
        scheduler: The address of a Dask cluster, to run there instead.
        progress: Whether to show progress on standard error.

    Returns:
        The outcomes, and a table of their paired differences.

    Raises:
        InputError: There is no plan, or no plan has a site to close.
        WorkerError: A task killed two workers, or the cluster was lost.
    """
    if not plans:
        raise InputError("There is no plan to compare. Name at least one.")
    close, plans = list(close), dict(plans)
    faults = {name: found for name, plan in plans.items() if (found := faults_of(scenario, plan))}
    used = {site for plan in plans.values() for site in plan.sites["site"]}
    for site in close:
        if site not in used:
            raise InputError(
                f'No plan has a site "{site}" to close. '
                + suggestion(site, used, "See their sites.csv.")
            )
    for name, plan in list(plans.items()):
        closed = plan.sites["site"].isin(close)
        if closed.any():
            plans[f"{name} without {', '.join(plan.sites['site'][closed])}"] = replace(
                plan, sites=plan.sites[~closed]
            )
    reporter = Progress(progress)
    reporter.say(f"Replaying the baseline and {counted(len(plans), 'plan')}")
    with tracked_workers(scenario, workers, scheduler, reporter) as mapper:
        evaluation = evaluation_of(scenario, delays, None, mapper, reporter)
        evaluation.report_on(layouts := [evaluation.layout(plan) for plan in plans.values()])
        baseline, *outcomes = evaluation.reported([evaluation.today, *layouts])
    return Comparison(
        scenario,
        plans,
        baseline,
        dict(zip(plans, outcomes, strict=True)),
        faults,
        delays is not None,
    )
