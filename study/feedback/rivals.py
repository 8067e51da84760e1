"""The two plans that any advice must beat: its own sites with no schedule, and today.

A schedule is made for a day with no delay, so under delay drivers may do better without it.
"""

import numpy as np

from ...optimize import without_schedule
from ...scenarios import Ints
from ...sim import Outcome
from ..optimisers.optimiser import Trial
from ..optimisers.site_chooser import SiteChooser
from .rounds import Rounds
from .targets import shortfall


def drop_schedule_if_harmful(rounds: Rounds) -> bool:
    """Whether it was dropped. The study then goes on as one of drivers with no schedule."""
    layout = rounds.best.layout
    return bool(len(layout.scheduled)) and _replaced_by(rounds, layout.bays)


def keep_today_if_better(rounds: Rounds) -> bool:
    """Whether today's sites took the plan's place. They cannot if the user has forced a work."""
    sites = rounds.scenario.sites
    may_build_nothing = not (sites.forced & (sites.built == 0)).any()
    has_works = rounds.best.plan.sites["added_bays"].any()
    if not (may_build_nothing and has_works and _beats(rounds.baseline, rounds.best)):
        return False
    return _replaced_by(rounds, sites.built)


def _replaced_by(rounds: Rounds, bays: Ints) -> bool:
    """Keep these bays with no schedule, if they beat the best plan and miss no target by more."""
    best, rival = rounds.best, rounds.trial(without_schedule(rounds.scenario, bays))
    if not _beats(rival.outcome, best):
        return False
    own, other = (shortfall(rounds.scenario, t.outcome, rounds.baseline) for t in (best, rival))
    if other > own:
        return False
    rounds.record(rival, kept=True)
    if not isinstance(rounds.optimiser, SiteChooser):
        rounds.optimiser = SiteChooser(rounds.evaluation)
    return True


def _beats(rival: Outcome, best: Trial) -> bool:
    """By more than a standard error. Anything less is a tie, and keeps the plan."""
    gains = best.outcome.daily(rival.measure) - rival.daily(rival.measure)
    return bool(gains.mean() > gains.std(ddof=1) / np.sqrt(len(gains)) + 1e-9)
