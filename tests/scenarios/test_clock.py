"""The fewest stops of a drive, against trying every way to make it."""

from functools import cache

import numpy as np
import pytest

from restarea.scenarios import Rule, clock_with, fewest_stops, list_stops


def by_trying(rule, driving, left):
    """The fewest nights and then breaks, if a driver may stop after any minute."""

    @cache
    def fewest(driving, stretch, day, duty, stops):
        if not driving:
            return 0, 0
        options = []
        if min(stretch, day, duty) > 0:
            options.append(fewest(driving - 1, stretch - 1, day - 1, duty - 1, 0))
        if not stops:
            nights, breaks = fewest(driving, rule.limit, rule.day, rule.duty, 1)
            options.append((nights + 1, breaks))
            nights, breaks = fewest(driving, rule.limit, day, duty - rule.pause, 1)
            options.append((nights, breaks + 1))
        return min(options, default=(np.inf, 0))

    return fewest(driving, *left, 0)


@pytest.mark.parametrize("seed", range(5))
def test_the_fewest_stops_are_those_of_the_best_way_to_drive(seed):
    rng = np.random.default_rng(seed)
    rule = Rule(*rng.integers([3, 1, 0, 8, 12, 30], [8, 3, 1, 13, 16, 40]).tolist())
    for driving, *left in rng.integers(
        [40, rule.limit, rule.day, rule.duty], size=(40, 4)
    ).tolist():
        nights, breaks = by_trying(rule, driving, left)
        assert fewest_stops(rule, clock_with(rule, *left), driving) == (nights, breaks)
        lengths = list_stops(rule, np.array([left]).T.copy(), np.array([driving]))[3]
        assert lengths.sum() == nights * rule.night + breaks * rule.pause
