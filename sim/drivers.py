"""How drivers choose their stops. A driver is a function from an offer to the minutes to stay."""

from collections.abc import Callable
from typing import NamedTuple


class Offer(NamedTuple):
    """What a driver knows on coming to an open site. Whether it has a free bay is not among it.

    - `trip` and `site` are ids, and `time_min` is the time now.
    - `rest_min`: how long a stop here lasts, by the site or by the schedule.
    - `in_hand_min`: how long it can stay and keep its reserve, and time for its breaks to come.
      It is 0 at a site that the driver has passed up for a break or a night elsewhere.
    - `scheduled`: whether its schedule has it stop here.
    - `sites_ahead`: how many open sites are still to come.
    - `to_make_up`: how many scheduled stops were refused, and not yet made up elsewhere.
    - `break_due`: the driving-time rule has it take a break or night here, whatever the answer.
    """

    trip: str
    site: str
    time_min: float
    rest_min: float
    in_hand_min: float
    scheduled: bool
    sites_ahead: int
    to_make_up: int = 0
    break_due: bool = False


Driver = Callable[[Offer], float]


def first_free(offer: Offer) -> float:
    """Has no schedule, and tries each site for as long as there is time in hand."""
    return offer.rest_min if offer.rest_min <= offer.in_hand_min else offer.in_hand_min


def plan(offer: Offer) -> float:
    """Stops where the schedule says, and makes up a refused stop at the next site."""
    return first_free(offer) if offer.scheduled or offer.to_make_up or offer.break_due else 0


def rigid(offer: Offer) -> float:
    """Takes every scheduled rest in full, however late."""
    return offer.rest_min if offer.scheduled or offer.break_due else 0


DRIVERS: dict[str, Driver] = {"plan": plan, "first_free": first_free, "rigid": rigid}
