import numpy as np
import pytest
from files import written
from small import line

from restarea.scenarios import InputError
from restarea.sim import simulate

ROAD = {
    "l.csv": "from,to,minutes,length_km\nA,B,60,80\nB,C,60,80\nC,D,60,80\nB,E,3,4\n",
    "n.csv": "id,lon,lat\nA,0,0\nB,0.7,0\nC,1.4,0\nD,2.1,0\nE,0.7,0.03\n",
    "s.toml": 'network = { links = "l.csv", nodes = "n.csv" }\ntrips.od = "od.csv"',
}
EU = {"rules.preset": "eu"}
NIGHTS = EU | {"rules.nights": True}


def volumes(folder, rows, settings):
    return written(folder, ROAD | {"od.csv": f"from,to,trucks\n{rows}\n"}, settings)


def test_the_ends_that_the_box_cuts_off_are_gateways_and_dead_ends_are_not(tmp_path):
    keys = {"network.bbox": [-1, -1, 2, 1], "network.gateways": True}
    network = volumes(tmp_path, "A,C,5", keys).network
    assert network.nodes["id"][network.is_gateway].tolist() == ["C"]


@pytest.mark.parametrize(
    ("gateways", "said"), [(True, "needs a bbox"), (["A", "X"], '"X" is not a node of l.csv')]
)
def test_gateways_that_cannot_be_found_are_refused(tmp_path, gateways, said):
    with pytest.raises(InputError, match=said):
        volumes(tmp_path, "A,C,5", {"network.gateways": gateways})


def test_a_truck_that_leaves_has_no_buffer():
    rows = [("A", "C", 0, 20), ("C", "A", 0, 20)]
    trips = line([9, 9], rows, None, {"network.gateways": "C"}).trips
    assert (trips.leaves.tolist(), trips.buffer_min.tolist()) == ([True, False], [0, 20])


def test_trucks_enter_at_any_point_of_their_drive(tmp_path):
    scenario = volumes(tmp_path, "A,D,2000\nD,A,50", NIGHTS | {"network.gateways": "A"})
    for day in scenario, scenario.unseen_day(0, 0), scenario.with_settings({"rules.nights": False}):
        trips = day.trips
        assert trips.left_at_start(day.rule)[:, trips.enters].min() == 15 * 60_000
        by_hour = np.bincount(trips.driven_min[trips.enters].astype(int) // 60)
        assert (by_hour[:3] > 300).all()
    assert not trips.driven_min[~trips.enters].any()


def test_a_truck_that_enters_has_a_mean_trip_behind_it(tmp_path):
    """300 km take 225 minutes. The US allows 480, after which a driver is fresh again."""
    keys = {"rules.preset": "us", "network.gateways": "A", "trips.mean_trip_km": 300}
    driven = volumes(tmp_path, "A,D,4000", keys).trips.driven_min
    assert (driven < 225).mean() == pytest.approx(
        (1 - np.exp(-1)) / (1 - np.exp(-480 / 225)), abs=0.03
    )


def test_the_chance_of_sleeping_on_the_road_follows_the_whole_trip(tmp_path):
    """Three minutes alone give 0.5 * 9 / (9 + 225), and a long trip nearly 0.5."""
    keys = NIGHTS | {"trips.start_min": 720, "trips.spread_min": 60}
    for gateways, share in ([], 0.02), (["E"], 0.45):
        trips = volumes(tmp_path, "B,E,2000", keys | {"network.gateways": gateways}).trips
        assert (trips.duty_min > 0).mean() == pytest.approx(share, abs=0.04)


def test_through_trucks_spread_their_breaks_along_the_road():
    sites = [{"node": node, "capacity": 999, "existing": True} for node in "BCDEFGHIJK"]
    keys = EU | {"network.gateways": ["A", "L"], "sim.days": 2}
    rests = simulate(line([30] * 11, [("A", "L", 0, 0)] * 400, sites, keys)).sites["rests"]
    assert rests.max() < 0.25 * rests.sum()


def test_a_row_keeps_what_it_states():
    rows = [("A", "C", 720, 0, more) for more in [{}, {"driven_min": 7}, {"duty_min": 5}] * 30]
    scenario = line([9, 9], [*rows, ("C", "A", 720, 0)], None, NIGHTS | {"network.gateways": "A"})
    trips = scenario.trips
    assert trips.driven_min[:90:3].mean() > 50 and trips.duty_min[-1] == 0
    assert set(trips.driven_min[1::3]) == {7} and trips.driven_today_min[2::3].max() == 5
    assert scenario.with_trips(trips.table).trips.table.equals(trips.table)
