"""Where a driver with no schedule parks.

Of the places in reach, a driver picks one with a chance in proportion to its pull. To that end each
driver has a random liking for each place, and goes to the one that they like best. A liking
does not depend on which other sites are open, so plans are compared on the same drivers.

Stops that the inventory does not list lie at random along the road. Each is a private one of the
usual size, and always has room. But a driver may pass none, above all when little time is left
after a refusal.
"""

import math

import numpy as np

from ...scenarios import USUAL_BAYS, Floats, Ints, Sites
from .ahead import Ahead
from .compiling import step
from .records import NIGHT, SHORT, Record, Records

# For a short stop and for a night. Size counts for less on a short stop. In FHWA's national study,
# just over half of drivers prefer a public site for that, and two thirds a private one at night.
_POWER_OF_SIZE, _ODDS_IF_PRIVATE = (0.5, 1.0), (0.8, 2.0)


def pulls(sites: Sites, bays: Ints) -> Floats:
    """By site, for a short stop and for a night. A public site of the usual size has 1."""
    size = (bays[:, None] / USUAL_BAYS) ** np.array(_POWER_OF_SIZE)
    kind = np.where(sites.is_private[:, None], _ODDS_IF_PRIVATE, 1)
    return size * kind * sites.constants / sites.own_shares


@step
def picks_this_site(trip: Record, ahead: Ahead, rule: Record, kind: int, in_reach: float) -> bool:
    """For a break or a night that is due, within so much driving."""
    if trip.has_schedule or not rule.by_pull:
        return True
    here, is_last = ahead.stops[0], trip.urgency == 1
    unlisted = liking_for_unlisted(trip, rule, kind)
    if is_last and unlisted and in_reach > rule.search:  # there is no need to stop so early
        return False
    own = _liking(trip, ahead, here, kind)
    for stop in ahead.stops[1:]:
        if is_last or here.left - stop.left + stop.way_in > in_reach:
            break
        if _liking(trip, ahead, stop, kind) > own:
            return False
    return own >= unlisted


@step
def parks_next_door(trip: Record, sites: Records, stop: Record, kind: int) -> bool:
    """Where fewer trucks are counted than come, the others use an unlisted stop beside the site."""
    share = sites[stop.site].own_share[kind]
    return (
        share < 1 and not trip.scheduled and _lot(trip, 2 * (len(sites) + stop.site) + kind) > share
    )


@step
def liking_for_unlisted(trip: Record, rule: Record, kind: int) -> float:
    """For the best of those on the road that is left to search, or 0 if there is none."""
    if not (rule.unlisted and trip.to_search):
        return 0.0
    expected = rule.unlisted * trip.to_search / rule.search
    made = trip.nights if kind == NIGHT else trip.breaks
    best = -math.log(_lot(trip, -2 * made - kind - 1)) / expected  # the least of their lots
    pull = _ODDS_IF_PRIVATE[NIGHT] if kind == NIGHT else _ODDS_IF_PRIVATE[SHORT]
    return pull / -math.log1p(-best) if best < 1 else 0.0


@step
def _liking(trip: Record, ahead: Ahead, stop: Record, kind: int) -> float:
    """The pull over an exponential draw, which makes each best in proportion to its pull."""
    return ahead.sites[stop.site].pull[kind] / -math.log1p(-_lot(trip, 2 * stop.site + kind))


@step
def _lot(trip: Record, place: int) -> float:
    """Uniform between 0 and 1, and the same whenever it is asked for. This is SplitMix64."""
    bits = trip.lot + np.uint64(np.int64(place)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52
