"""Segment files with no ramps, and networks that are cut to an outline."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from files import geojson, written
from pytest import approx

from restarea.reports import check_page
from restarea.scenarios import InputError, load

KM = 111.2  # in a degree, at the equator
COUNTS = {"network.links": "r.geojson", "trips.counts": "r.geojson", "trips.mean_trip_km": 60}


def divided(number, *points):
    """Both carriageways, 110 m apart, as the NPMRDS has them. 1,000 trucks drive each way."""
    back = [[lon + 0.0007, lat + 0.0007] for lon, lat in reversed(points)]
    own = {"RoadNumber": number, "Direction": "N", "FacilType": 2, "Truck": 1}
    own |= {"AADT": 9000, "AADT_Singl": 500, "AADT_Combi": 1500}
    lines = [*pairwise(points), *pairwise(back)]
    return [(list(line), own | {"Tmc": f"{number}P{at}"}) for at, line in enumerate(lines)]


def box(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    area = {
        "type": "Feature",
        "properties": {},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    return json.dumps({"type": "FeatureCollection", "features": [area]})


EAST = divided(70, [0, 0], [0.3, 0], [0.7, 0], [1, 0])
CROSS = [*EAST, *divided(35, [0.5, -0.5], [0.5, 0.2], [0.5, 0.5])]


def test_roads_that_cross_are_joined_there_and_at_their_ends(tmp_path):
    scenario = written(tmp_path, {"r.geojson": geojson(*CROSS)}, COUNTS)
    network, fit = scenario.network, scenario.count_fit
    joins = sorted(network.lonlat[network.is_joined].round(2).tolist())
    assert joins == [[0, 0], [0.5, -0.5], [0.5, 0], [0.5, 0.5], [1, 0]]
    assert network.part.max() == 0 and network.km @ network.open_share == approx(2 * KM, rel=0.01)
    assert fit.links["modelled"].tolist() == approx([1000] * len(fit.links), rel=0.01)
    assert fit.uncarried_share == 0
    assert "Join (5)" in [
        trace.name for trace in check_page(scenario).sections[0].blocks[0].figure.data
    ]


def test_carriageways_have_the_trips_of_the_same_roads_drawn_as_centre_lines(tmp_path):
    centre = [[[0, 0], [0.5, 0], [1, 0]], [[0.5, -0.5], [0.5, 0], [0.5, 0.5]]]
    lines = [(line, {"truck_aadt": 2000}) for line in centre]
    one, two = (
        written(tmp_path, {"r.geojson": geojson(*each)}, COUNTS).trips.drive_min
        for each in (lines, CROSS)
    )
    assert two.max() == approx(one.max(), rel=0.01)  # so nobody turns back
    assert (len(two), two.std()) == approx((len(one), one.std()), rel=0.03)


@pytest.mark.parametrize("gap, parts", [(0.005, 1), (0.02, 2)])
def test_a_road_that_stops_just_short_of_another_meets_it(tmp_path, gap, parts):
    lines = [*EAST, *divided(35, [0.5, -0.5], [0.5, -gap])]
    scenario = written(tmp_path, {"r.geojson": geojson(*lines)}, COUNTS)
    assert scenario.network.part.max() + 1 == parts
    assert ("2 parts" in check_page(scenario).html()) == (parts == 2)


def test_a_missing_carriageway_is_made_up_for_by_the_other(tmp_path):
    scenario = written(tmp_path, {"r.geojson": geojson(*EAST[:1], *EAST[2:])}, COUNTS)
    assert scenario.network.part.max() == 0
    assert scenario.trips.drive_min.sum() * 80 / 60 == approx(2000 * KM, rel=0.02)


def test_a_table_of_the_segments_ends_is_read_as_their_lines(tmp_path):
    ends = "start_longitude", "start_latitude", "end_longitude", "end_latitude"
    rows = [own | dict(zip(ends, np.ravel(line), strict=True)) for line, own in CROSS]
    files = {"r.geojson": geojson(*CROSS), "t.csv": pd.DataFrame(rows).to_csv(index=False)}
    as_table = COUNTS | {"network.links": "t.csv", "trips.counts": "t.csv"}
    one, other = (written(tmp_path, files, keys).trips.table for keys in (COUNTS, as_table))
    pd.testing.assert_frame_equal(one, other, rtol=1e-12, atol=0)  # pandas 2 drops a last digit


def test_counts_that_no_route_can_carry_are_measured(tmp_path):
    files = {
        "l.csv": "from,to,length_km,trucks_each_way\nA,B,30,100\nB,C,10,100\n",
        "od.csv": "origin,destination,volume\nA,B,150\nB,A,150\n",
    }
    keys = {"network.links": "l.csv", "trips.counts": "l.csv", "trips.od": "od.csv"}
    assert written(tmp_path, files, keys).count_fit.uncarried_share == approx(0.25)


def test_ends_near_the_outline_are_gateways_and_roads_across_it_are_cut(tmp_path):
    """West: 500 m short of it. East: cut. South: 300 m beyond it. North: 11 km short."""
    files = {"r.geojson": geojson(*CROSS), "o.geojson": box(-0.0045, -0.497, 0.8, 0.6)}
    keys = {"network.within": "o.geojson", "network.gateways": True, "sites.every_km": 20}
    scenario = written(tmp_path, files, COUNTS | keys | {"trips.mean_trip_km": 200})
    network = scenario.network
    gateways = sorted(network.lonlat[network.is_gateway].round(2).tolist())
    assert gateways == [[0, 0], [0.5, -0.5], [0.8, 0], [0.8, 0]]
    assert scenario.count_fit.rmse_share < 0.01
    lon, lat = scenario.sites.positions[scenario.sites.max_capacity > 0].T
    assert lon.max() <= 0.8 and lat.min() >= -0.497


@pytest.mark.parametrize("back", ["", "B,A,60\nC,B,60\nD,C,60\nE,D,60\n"])
def test_a_link_across_the_outline_keeps_its_nodes_and_only_its_part_inside(tmp_path, back):
    files = {
        "l.csv": "from,to,minutes\nA,B,60\nB,C,60\nC,D,60\nD,E,60\n" + back,
        "n.csv": "id,lon,lat\nA,0,0\nB,0.5,0\nC,1,0\nD,1.5,0\nE,2,0\n",
        "t.csv": "origin,destination,depart_min\nA,D,0\nD,A,0\n",
        "o.geojson": box(0.25, -1, 1.1, 1),
    }
    keys = {
        "network": {"links": "l.csv", "nodes": "n.csv", "within": "o.geojson", "gateways": True}
    }
    trips = written(tmp_path, files, keys | {"trips.file": "t.csv"}).trips
    assert trips.table[["route", "drive_min"]].values.tolist() == [
        [route, approx(30 + 60 + 12)] for route in ("A B C D", "D C B A")
    ]
    assert trips.enters.all() and trips.leaves.all()


def test_an_outline_elsewhere_is_refused(tmp_path):
    files = {"r.geojson": geojson(*CROSS), "o.geojson": box(5, 5, 6, 6)}
    with pytest.raises(InputError, match=r"no link lies inside network\.within"):
        written(tmp_path, files, COUNTS | {"network.within": "o.geojson"})


def test_kentucky_is_two_parts_that_carry_its_published_truck_km(shared):
    scenario = load(shared / "cases/kentucky")
    volumes, network = scenario.demand, scenario.network
    assert len(np.bincount(network.part)) == 2
    assert volumes.routes.total(network.km.repeat(2)) @ volumes.expected == approx(12.8e6, rel=0.05)
    assert scenario.count_fit.uncarried_share < 0.001
    assert {"I-65", "I-75", "I-24"} <= set(network.roads)
