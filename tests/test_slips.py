"""A slip of the finger is refused or warned of at once, or else costs no more than the usual."""

import numpy as np
import pytest
from slips import numeric_keys
from small import line

from restarea.scenarios import InputError, init, load
from restarea.sim import Days, Simulator

LATE = 9_000_000


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"sites.every_km": 0.01}, r"sites.every_km: that is [\d,]+ sites on one route"),
        ({"sim.incidents_per_day": 100_000}, "sim.incidents_per_day: .* the limit is 3,000"),
        ({"sim.incidents_per_day": 1000, "sim.incident_min": 1440}, "that one truck meets"),
        ({"sim.days": 2.5}, "integer"),
    ],
)
def test_refused(tmp_path, settings, cause):
    with pytest.raises(InputError, match=cause):
        load(init(tmp_path), settings)


@pytest.mark.parametrize(
    ("settings", "warnings"),
    [({"sim.days": 1e3}, 0), ({"sim.days": 1e5}, 1), ({"trips.growth": 100}, 1)],
)
def test_warned_of(tmp_path, settings, warnings):
    assert (
        sum("a long wait" in each for each in load(init(tmp_path), settings).warnings) == warnings
    )


def test_the_work_of_a_day_follows_the_trucks_and_not_the_clock():
    """Each truck's link has half the incidents, over the two days around its trip."""
    trips = [("A", "B", 0, 15), ("B", "A", LATE, 15)]
    simulator = Simulator(line([60], trips, None, {"sim.incidents_per_day": 100}))
    assert len(simulator.grid.hours) < 1010
    begins = simulator.traffic.delays.draw(Days.REPORTED, 0).holds["begin"] / 60_000
    assert np.minimum(abs(begins), abs(begins - LATE)).max() <= 1440 + 75
    assert (abs(begins) < 1440).sum() == pytest.approx(50, abs=25)


def test_the_long_trial_knows_a_usual_value_for_every_key():
    assert {"sim.days", "sites.every_km", "sites.taken"} <= {name for name, *_ in numeric_keys()}
