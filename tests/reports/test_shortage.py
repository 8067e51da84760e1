"""What a page says of the shortage, for a case worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from small import NO_DELAY, line
from studies import by_hand

from restarea.reports import page_of, shortage_figure
from restarea.sim.measures.presence import beyond_the_room
from restarea.study import replay, run

# The fifth of seven equal corridors, from minute 229 to minute 286.
SHORT = "km 305 of A–B to km 61 of B–C"


def ten_or_so_trucks(count):
    """All need a break 30 minutes after B, where the plan builds four bays."""
    sites = pd.DataFrame([{"node": "B", "capacity": 4}])
    settings = NO_DELAY | {"rules.preset": "eu", "sim.roadside_pull": 0}
    scenario = line([240, 60, 100], [("A", "D", 0, 0)] * count, sites, settings)
    return replay(scenario, by_hand(scenario, {"B": 4}), workers=1)


def section_of(result):
    return next(each for each in page_of(result, None).sections if "problem" in each.title)


def rows_of(result, title):
    blocks = (each for section in page_of(result, None).sections for each in section.blocks)
    table = next(each for each in blocks if each.title.startswith(title))
    return [[cell.text for cell in row] for row in table.rows]


@pytest.fixture(scope="module")
def crowded():
    return ten_or_so_trucks(10)


def test_the_worst_corridor_comes_first_with_what_the_plan_does_for_it(crowded):
    section = section_of(crowded)
    assert rows_of(crowded, "Corridors, ranked")[0] == (
        ["1", SHORT, "0", "10", "10", "7.50", "4", "6", "4.50"]
    )
    assert rows_of(crowded, "The worst corridors") == [
        ["1", SHORT, "10", "7.50", "4.50", "No site is in reach when drivers need one"]
    ]
    assert "Today 10 bays are lacking, on 1 of 7 corridors. With the plan 6 are" in section.intro


def test_the_map_marks_only_the_corridor_that_is_short(crowded):
    (label,) = shortage_figure(crowded).data[-1].hovertext
    assert label.startswith(f"{SHORT}<br>Peak demand 10, bays 4, deficit 6<br>4.50 truck-hours")


def test_a_few_trucks_are_ranked_by_their_hours():
    section = section_of(result := ten_or_so_trucks(2))
    assert rows_of(result, "Corridors, ranked by the unauthorised truck-hours today")
    today, final = section.blocks[0].figure.data, shortage_figure(result).data
    assert (today[1].name, len(final)) == ("1.5 or more truck-hours a day", 1)


def what_is_left(result):
    return [row[:3] for row in rows_of(result, "The worst places that remain")]


def test_what_remains_has_its_cause(crowded):
    """Six trucks are refused at B. Today all ten find no site, and stop at once."""
    assert what_is_left(crowded) == [[SHORT, "4.50", "The sites are full"]]
    causes = crowded.outcomes["baseline"].corridors.set_index("place")["cause"]
    assert causes[causes != ""].to_dict() == {SHORT: "no site"}
    assert (
        "about 10 trucks are parked outside a bay today, and 6 with"
        in page_of(crowded, None).answer[2]
    )


def test_a_wait_on_the_street_is_for_want_of_a_site_or_of_time_to_spend_there():
    """The first truck rests 15 of its 60 minutes at B. The second passes no site."""
    trips, sites = [("A", "C", 0, 60), ("C", "D", 0, 30)], [{"node": "B"}]
    scenario = line([60, 60, 60], trips, sites, NO_DELAY)
    assert what_is_left(replay(scenario, by_hand(scenario, {"B": 1}), workers=1)) == [
        ["B to C", "0.75", "Trucks arrive early, with time left after their last stop"],
        ["C to D", "0.50", "No site is in reach when drivers need one"],
    ]


def test_the_peak_beyond_the_bays_equals_a_count_of_every_minute():
    rng = np.random.default_rng(0)
    place, begin, room = rng.integers(3, size=200), rng.integers(50, size=200), np.array([0, 5, 9])
    end, minutes = begin + rng.integers(1, 12, size=200), np.arange(62)[:, None]
    there = (begin <= minutes) & (minutes < end)
    at, first, last = beyond_the_room(place, begin, end, room)
    for own in range(3):
        beyond = ((first <= minutes) & (minutes < last) & (at == own)).sum(axis=1)
        assert beyond.tolist() == (there[:, place == own].sum(axis=1) - room[own]).clip(0).tolist()


def test_each_of_the_worst_corridors_has_its_work_or_the_reason_for_none():
    """Three trips wait on the street. B and D are candidates, and the budget is for one."""
    trips = [("A", "C", 0, 15)] * 2 + [("C", "E", 0, 15), ("E", "F", 0, 10)]
    sites = [{"node": "B", "cost": 1}, {"node": "D", "cost": 1}]
    result = run(line([60] * 5, trips, sites, NO_DELAY | {"plan.budget": 1}), workers=1)
    assert [(row[1], row[-1]) for row in rows_of(result, "The worst corridors")] == [
        ("B to C", "No. 1, B"),
        ("D to E", "None: other works remove more for their cost"),
        ("E to F", "None: no site on it can be built or enlarged. Add a candidate"),
    ]
