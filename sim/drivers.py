"""How drivers choose their stops. A driver is a function from an offer to the minutes to stay."""

from collections.abc import Callable
from typing import NamedTuple

from .driver_rules.offers import Prospect


class Offer(NamedTuple):
    """What a driver knows on coming to an open site.

    - `trip` and `site` are ids, and `time_min` is the time now.
    - `rest_min`: how long a stop here lasts, by the site or by the schedule. For a driver with
      hours to spare it is his whole wait at the last site that has room for it, and 0 before.
    - `in_hand_min`: how long it can stay and keep its reserve, and time for its breaks to come.
      It is 0 where a rest would cost it a further break, or its bay for the next one.
    - `scheduled`: whether its schedule has it stop here.
    - `sites_ahead`: how many open sites are still to come.
    - `to_make_up`: how many scheduled stops were refused, and not yet made up elsewhere.
    - `break_due`: the driving-time rule has it take a break or night here, whatever the answer.
    - `scheduled_later_min`: how much of the time in hand its later scheduled rests will take.
    - `free_bays`: the site's bays that are free for a whole rest from now. The built-in drivers do
      not look at it. A bay that he holds for a break or a night is not among them.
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
    scheduled_later_min: float = 0
    free_bays: int = 0


Driver = Callable[[Offer], float]


def first_free(offer: Offer | Prospect) -> float:
    """Has no schedule, and tries each site for as long as there is time in hand."""
    return min(offer.rest_min, offer.in_hand_min)


def plan(offer: Offer | Prospect) -> float:
    """Stops where the schedule says, and elsewhere spends the time that those stops will leave."""
    if offer.scheduled:
        return first_free(offer)
    return max(0.0, min(offer.rest_min, offer.in_hand_min - offer.scheduled_later_min))


def rigid(offer: Offer | Prospect) -> float:
    """Takes every scheduled rest in full, however late."""
    return offer.rest_min if offer.scheduled else 0.0
