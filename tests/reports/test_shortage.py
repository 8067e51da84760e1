"""What a page says of the shortage, for a case worked out by hand."""

import pandas as pd
import pytest
from small import NO_DELAY, line
from studies import by_hand

from restarea.reports import page_of, shortage_figure
from restarea.study import replay


def ten_or_so_trucks(count):
    """All need a break 70 minutes after B, where the plan builds four bays."""
    sites = pd.DataFrame([{"node": "B", "capacity": 4}])
    settings = NO_DELAY | {"rules.preset": "eu"}
    scenario = line([200, 100, 100], [("A", "D", 0, 0)] * count, sites, settings)
    return replay(scenario, by_hand(scenario, {"B": 4}), workers=1)


def section_of(result):
    return next(each for each in page_of(result, None).sections if "shortage" in each.title)


@pytest.fixture(scope="module")
def crowded():
    return ten_or_so_trucks(10)


def test_the_worst_corridor_comes_first_with_what_the_plan_does_for_it(crowded):
    section = section_of(crowded)
    first = [cell.text for cell in section.blocks[-1].rows[0]]
    assert first == ["1", "B to C", "0", "10", "10", "7.50", "4", "6", "4.50"]
    assert "Today 10 bays are lacking, on 1 of 3 corridors. With the plan 6 are" in section.intro


def test_the_map_marks_only_the_corridor_that_is_short(crowded):
    (label,) = shortage_figure(crowded).data[-1].hovertext
    assert label.startswith("B to C<br>Peak demand 10, bays 4, deficit 6<br>4.50 hours")


def test_a_few_trucks_are_ranked_by_their_hours():
    section = section_of(ten_or_so_trucks(2))
    assert section.blocks[-1].title == "Corridors, ranked by today's unauthorised hours"
    today, final = (chart.figure.data for chart in section.blocks[:2])
    assert (today[1].name, len(final)) == ("1 or more hours a day", 1)
