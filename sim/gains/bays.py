"""Which of a site's added bays each stay would get.

Every truck takes the lowest-numbered bay that is free. The first n bays then hold just the trucks
that a site with only n bays would admit, so one pass gives the gain of every size.
"""

import numpy as np

from ...scenarios import ENDLESS, HOUR, Ints, compiled

NO_BAY = -1


def bays_taken(site: Ints, begin: Ints, length: Ints, room: Ints, blocked: Ints) -> Ints:
    """By stay, the number of its bay. `room` has the most bays that each site may add.

    Other traffic holds the first `blocked` bays, by site and hour of the day.
    """
    order = np.lexsort((begin, site))
    bays = np.empty(len(site), np.int64)
    most = min(len(site), room.max(initial=0)) + blocked.max(initial=0)
    ends = (begin + length)[order]
    bays[order] = _lowest_free(site[order], begin[order], ends, room, blocked, most)
    return bays


@compiled
def _lowest_free(site: Ints, begin: Ints, end: Ints, room: Ints, blocked: Ints, most: int) -> Ints:
    bays = np.empty(len(site), np.int64)
    free_from = np.empty(most, np.int64)
    for stay in range(len(site)):
        own = site[stay]
        if stay == 0 or own != site[stay - 1]:
            for bay in range(most):
                free_from[bay] = -ENDLESS
        lowest = 0
        for hour in range(begin[stay] // HOUR, (end[stay] - 1) // HOUR + 1):
            lowest = max(lowest, blocked[own, hour % 24])
        bays[stay] = NO_BAY
        for bay in range(lowest, min(most, room[own])):
            if free_from[bay] <= begin[stay]:
                bays[stay], free_from[bay] = bay, end[stay]
                break
    return bays
