"""The tuning of the searches, which was found by trial.

Work is counted in the steps of the compiled moves and not in seconds, so that a run is repeatable.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ProofParameters:
    """How `bound_and_search.py` shares each unit of effort between the bound and the plan."""

    # The sets of sites that are tried, with cuts in between.
    tries: int = 4
    # The trips whose need for spare sites the MIP hears. More give likelier sites, more slowly.
    most_wishes: int = 1000
    # The trips that join the MIP's core at once. Each makes every later MIP slower.
    core_step: int = 8
    # The work spent on improving the plan, for each possible stay.
    work_a_stay: int = 2000
    # The most of that work in all.
    most_work: int = 400_000_000
    # With at most so many trips short, a few swaps of sites may serve them all.
    nearly: int = 3
    # The work that is spent on those swaps.
    work_a_stay_if_nearly: int = 300
    # Longer ejection chains pay only once the easy gains are made.
    most_pushes_on_trial: int = 6
    # Of the priced search, where a user's rows leave some trips out.
    effort_to_serve_most: float = 0.5
    # Below this ratio of plan to bound, the MIP is quicker than the Lagrangian.
    wide_gap: float = 1.08


@dataclass(frozen=True)
class LocalParameters:
    """The steps of `local.py`. Most of these buy a better step with time, so leave fewer steps."""

    # The share of the time that is not kept for closing needless sites.
    before_tidying: float = 0.97
    # The longest ejection chain.
    pushes: int = 60
    # Rounds of mending without progress, after which mending ends.
    patience: int = 150
    # The same within one step of the search.
    patience_in_a_step: int = 6
    # The sites that one step compares for more bays.
    most_to_grow: int = 30
    # The sites that one step compares for fewer bays.
    most_to_shrink: int = 100
    # The sites that are closed on trial, of those that an estimate puts first.
    most_to_close: int = 4
    # A large site changes by this part of its bays at once.
    steps_a_site: int = 16
    # The trips that are searched for one cut.
    group: int = 80
    # The cuts that are sought for one set of sites.
    most_groups: int = 12
    # More turns to a short trip sooner, and unsettles more of the others.
    weight_step: float = 0.15
    # Stands for the time spent in Python. With less, small cases take longer.
    work_a_step: int = 20_000


@dataclass(frozen=True)
class PricedParameters:
    """The search of `priced.py`. More work finds less parking, with gains that fall off quickly."""

    # The work of one search, for each possible stay.
    work_a_stay: int = 3000
    # The least work of one search.
    least_work: int = 5_000_000
    # The most work of one search.
    most_work: int = 100_000_000
    # The share of it for a step that leaves trips short. More allows bolder steps.
    work_to_repair: float = 0.0015
    # The loss that a step may make, over a site's mean cost. More leaves local optima sooner.
    heat: float = 0.03
    # How often all trips may choose their schedules anew.
    most_sweeps: int = 12
    # Sweeps end when one leaves this share of the cost.
    settled: float = 0.999
    # The sets of sites that the MIP may propose, at one solve each.
    jumps: int = 6
    # Another set is asked for only if at most so many trips are short.
    nearly: int = 3
    # The work to serve every trip at the MIP's sites, over that of a search.
    work_to_land: float = 1.5
    # With more trips short, mending takes longer than the search that it would spare.
    hopeless: int = 50
    # The trips whose prices that MIP is given. More are truer, and slower.
    most_wishing: int = 5000
    # The rows that it gets from them.
    most_wishes: int = 2000
    # The levels to which their prices are rounded.
    price_levels: int = 30
    # The sites that one step compares.
    most_wanted: int = 6
    # The trips whose gains pick those sites.
    trips_asked: int = 2000


@dataclass(frozen=True)
class TollParameters:
    """The tolls of `peak_tolls.py`. More sweeps and batches give lower peaks, and take longer."""

    # How often all trips choose their schedules anew.
    sweeps: int = 16
    # The parts of a sweep, between which the tolls are updated.
    batches: int = 20
    # The width of the soft maximum at first, as a share of a site's peak.
    softest: float = 0.25
    # Its width at last.
    sharpest: float = 0.1
    # In trucks. With less, a batch overshoots.
    least_width: float = 0.5
    # How much of a slot's distance from the peak each sweep remembers. More swings.
    memory: float = 0.5
    # For the whole day at the dearest site. It is far less than leaving a trip short.
    toll: float = 0.01


PROOF = ProofParameters()
LOCAL = LocalParameters()
PRICED = PricedParameters()
TOLLS = TollParameters()
