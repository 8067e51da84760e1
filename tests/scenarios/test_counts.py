import networkx as nx
import numpy as np
import pandas as pd
import pytest
from files import geojson, said, written
from generated import counted

from restarea.scenarios import InputError, csv_text, load

# A to C runs east along the equator, and D lies north of B.
ROADS = {
    "l.csv": "link_id,from,to,road\n7,A,B,M1\n8,B,C,M1\n9,B,D,M2\n",
    "n.csv": "id,lon,lat\nA,0,0\nB,0.5,0\nC,1,0\nD,0.5,0.5\n",
    "s.toml": 'network = { links = "l.csv", nodes = "n.csv" }\n'
    'trips = { counts = "c.csv", mean_trip_km = 80 }',
}
HALVES = {"AB": 300, "BA": 300}
AT = "0.2,0.001"  # on A-B


def fitted(folder, counts, settings=None, files=None):
    return written(folder, ROADS | {"c.csv": counts} | (files or {}), settings)


def counts_of(scenario):
    links = scenario.count_fit.links
    return dict(zip(links["from"] + links["to"], links["counted"].round(6), strict=True))


def routed(volumes, links):
    """The mean trucks along each link, and the mean trip length, on routes that are shortest."""
    graph, trucks = nx.from_pandas_edgelist(links, "from", "to", "length_km", nx.DiGraph), {}
    shortest = dict(nx.all_pairs_dijkstra_path_length(graph, weight="length_km"))
    network, routes = volumes.network, volumes.routes
    for number, volume in enumerate(volumes.expected):
        arcs, (before, after) = routes[number], routes.undriven[number]
        nodes = [int(network.ids[node]) for node in (network.tails[arcs[0]], *network.heads[arcs])]
        if len(inner := nodes[1:-1]) > 1:
            assert nx.path_weight(graph, inner, "length_km") == pytest.approx(
                shortest[inner[0]][inner[-1]]
            )
        for at, ends in enumerate(nx.utils.pairwise(nodes)):
            driven = 1 - before * (at == 0) - after * (at == len(arcs) - 1)
            trucks[ends] = trucks.get(ends, 0) + volume * driven
    km = sum(graph.edges[ends]["length_km"] * own for ends, own in trucks.items())
    return trucks, km / volumes.expected.sum()


@pytest.mark.parametrize("seed", range(6))
def test_exact_counts_and_the_mean_length_of_a_known_matrix_are_reproduced(tmp_path, seed):
    links, counts, mean_km = counted(seed)
    files = {"l.csv": links.to_csv(index=False), "c.csv": counts.to_csv(index=False)}
    network, trips = {"links": "l.csv", "two_way": False}, {"counts": "c.csv"}
    settings = {"network": network, "trips": trips | {"mean_trip_km": mean_km}}
    trucks, km = routed(written(tmp_path, files, settings).demand, links)
    modelled = [trucks.get(ends, 0) for ends in zip(counts["from"], counts["to"], strict=True)]
    assert modelled == pytest.approx(counts["trucks"].tolist(), rel=0.02, abs=0.1)
    assert km == pytest.approx(mean_km, rel=0.05)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"lon,lat,Truck AADT\n{AT},600", HALVES),
        (f"lon,lat,trucks_each_way\n{AT},300", HALVES),
        (f"lon,lat,dir,trucks\n{AT},EB,400\n{AT},westbound,100", {"AB": 400, "BA": 100}),
        (f"lon,lat,direction,count\n{AT},A,100", {"BA": 100}),
        (f"lon,lat,trucks\n{AT},500\n0.3,0,600\n0.4,0,640", HALVES),
        (f'lon,lat,AADT,Trucks %\n{AT},"6,000",10', HALVES),
        (f"lon,lat,AADT,truck_share\n{AT},6000,0.1", HALVES),
        (f"lon,lat,AADT,truck_share\n{AT},120000,0.5%", HALVES),
        (f"lon,lat,AADT,AADT_SINGLE_UNIT,AADT_COMBINATION\n{AT},9000,200,400", HALVES),
        (f"lon,lat,year,trucks\n{AT},2023,600\n{AT},2019,900", HALVES),
        (f"lon,lat,trucks_2023,trucks_2019\n{AT},600,900", HALVES),
        (f"lon,lat,trucks_per_year\n{AT},219000", HALVES),
        (f"lon,lat,vehicle_type,volume\n{AT},car,9000\n{AT},HGV,600", HALVES),
        ("lon,lat,road,trucks\n0.499,0.01,M 1,600", HALVES),
        ("from,to,trucks\nB,A,600", HALVES),
        ("Link ID,trucks\n7,600", HALVES),
        ("from,to,trucks\nA,B,400\nB,A,100\nB,C,70", {"AB": 400, "BA": 100, "BC": 70}),
        ("from,to,trucks_ab,trucks_ba\nB,A,100,400", {"AB": 400, "BA": 100}),
        ('wkt,trucks\n"LINESTRING (0.1 0.001, 0.55 0.001)",600', HALVES),
        ('wkt,trucks\n"LINESTRING (0 0, .2 0)",600\n"LINESTRING (.5 0, .2 0)",600', HALVES),
        ('wkt,trucks\n"LINESTRING (0 0, .5 0)",300\n"LINESTRING (.5 0, 0 0)",300', HALVES),
        ('wkt,trucks\n"LINESTRING (0 0, 1 0)",600', HALVES | {"BC": 300, "CB": 300}),
    ],
)
def test_counts_are_read_as_they_are_published(tmp_path, text, expected):
    assert counts_of(fitted(tmp_path, text)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"lon,lat,AADT\n{AT},600", 'does "AADT" count trucks, or all vehicles'),
        (f"lon,lat,aadt_combination\n{AT},600", "only one class of truck"),
        (f"lon,lat,trucks_per_hour\n{AT},60", "the count of an hour"),
        (f"lon,lat,dir,trucks\n{AT},1,60", 'line 2: direction "1" is neither way'),
        (f"lon,lat,aadt,trucks\n{AT},50,60", "line 2: its 60 trucks are more than all 50"),
        (f"lon,lat,trucks\n{AT},-60", 'line 2: trucks "-60" is too low'),
        (f"lon,lat,trucks\n{AT},0", "every count is 0"),
        ("lon,lat,trucks\n9,9,60", "line 2: neither this count nor any other is on a link"),
        ("from,to,trucks\nA,C,60", 'line 2: no link of l.csv joins "A" and "C"'),
        ("link_id,trucks\n5,60", 'line 2: link "5" is not a link of l.csv'),
        ("station,trucks\n7,60", "nothing says where its counts are"),
    ],
)
def test_what_is_unclear_is_asked(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        fitted(tmp_path, text)


@pytest.mark.parametrize(("km", "cause"), [(None, "how long"), (5, "shortest"), (500, "longest")])
def test_a_mean_length_that_is_missing_or_impossible_is_refused(tmp_path, km, cause):
    with pytest.raises(InputError, match=cause):
        fitted(tmp_path, f"lon,lat,trucks\n{AT},600", {"trips.mean_trip_km": km})


def test_no_count_is_dropped_silently(tmp_path):
    rows = f"{AT},600\n9,9,70\n0.7,0,\n0.3,0,600\n0.4,0,5000\n,,80"
    scenario = fitted(tmp_path, f"lon,lat,trucks\n{rows}")
    noted = said(scenario)
    assert counts_of(scenario) == HALVES
    assert "no count (line 4)" in noted and "(line 3, 7)" in noted and "(line 2 and 6)" in noted


def test_a_count_on_a_junction_is_of_no_link(tmp_path):
    scenario = fitted(tmp_path, f"lon,lat,trucks\n0.5,0,60\n{AT},600")
    assert (counts_of(scenario), "right on a junction" in said(scenario)) == (HALVES, True)
    with pytest.raises(InputError, match="line 2: the count is on a junction"):
        fitted(tmp_path, "lon,lat,trucks\n0.5,0,60")


def test_counts_in_the_networks_own_file(tmp_path):
    """The first line is clipped away, and the last has no count."""
    ends = [[[-0.5, 0], [0, 0]], [[0, 0], [0.5, 0]], [[0.5, 0], [1, 0]]]
    lines = [(line, {"hgv": n}) for line, n in zip(ends, [9000, 600, None], strict=True)]
    graph = nx.DiGraph([("A", "B", {"km": 70, "hgv": 400}), ("B", "A", {"km": 70, "hgv": 100})])
    for name, text, box, expected in [
        ("l.geojson", geojson(*lines), [-0.1, -1, 2, 1], {"23": 300, "32": 300}),
        ("l.csv", "from,to,km,dir,hgv\nA,B,70,0,600\nB,C,9,1,80", None, HALVES | {"BC": 80}),
        ("l.graphml", "\n".join(nx.generate_graphml(graph)), None, {"AB": 400, "BA": 100}),
    ]:
        trips = {"counts": name, "mean_trip_km": 70}
        settings = {"network": {"links": name, "bbox": box}, "trips": trips}
        assert counts_of(written(tmp_path, {name: text}, settings)) == expected


def test_a_count_of_both_ways_is_shared_by_two_carriageways(tmp_path):
    files = {
        "l.csv": "from,to,one_way\nA,B,yes\nC,D,yes\n",
        "n.csv": "id,lon,lat\nA,0,0\nB,0.7,0\nC,0.7,0.0003\nD,0,0.0003\n",
    }
    both = fitted(tmp_path, f"lon,lat,trucks\n{AT},600", files=files)
    east = fitted(tmp_path, f"lon,lat,dir,trucks\n{AT},E,600", files=files)
    assert (counts_of(both), counts_of(east)) == ({"AB": 300, "CD": 300}, {"AB": 600})


def test_a_starting_matrix_is_scaled_where_it_passes_a_count(tmp_path):
    files = {"od.csv": "from,to,trucks\nA,C,100\nA,D,50\nC,D,70"}
    settings = {"trips.od": "od.csv", "trips.mean_trip_km": None, "trips.where.year": 2023}
    counts = "from,to,dir,year,trucks\nA,B,B,2023,240\nA,B,B,2024,9"
    fit = fitted(tmp_path, counts, settings, files).count_fit
    assert fit.od["volume"].tolist() == pytest.approx([160, 80, 70], rel=0.001)


def test_counts_that_contradict_each_other_are_met_half_way_and_named(tmp_path):
    """Errors are weighed by one over the count, which gives 2 / (1/1000 + 1/4000)."""
    files = {"od.csv": "from,to,trucks\nA,C,2000"}
    settings = {"trips.od": "od.csv", "trips.mean_trip_km": None}
    scenario = fitted(tmp_path, "from,to,dir,trucks\nA,B,ab,1000\nB,C,ab,4000", settings, files)
    fit = scenario.count_fit
    assert fit.links["modelled"].tolist() == pytest.approx([1600, 1600], rel=0.001)
    assert fit.links["geh"].tolist() == pytest.approx([5.26, 14.34], abs=0.02)
    assert (fit.rmse_share, fit.geh_share) == pytest.approx((0.70, 0), abs=0.005)
    assert "far from 1 count (line 3)" in scenario.warnings[0]


def test_the_estimate_reads_back_with_the_same_driving(tmp_path):
    keys = {"network.gateways": "A", "trips.mean_trip_km": 200, "rules.preset": "eu"}
    scenario = fitted(tmp_path, f"lon,lat,trucks\n{AT},600", keys)
    fit = scenario.count_fit
    assert (fit.mean_trip_km, fit.lengths["share"].sum()) == pytest.approx((200, 1))
    (tmp_path / "od.csv").write_text(csv_text(fit.od))
    again = scenario.with_settings({"trips.counts": None, "trips.od": "od.csv"})
    assert again.count_fit is None
    assert again.trips.drive_min.sum() == pytest.approx(scenario.trips.drive_min.sum(), rel=0.01)


def test_the_estimate_follows_its_file_and_its_settings(tmp_path):
    scenario = fitted(tmp_path, f"lon,lat,trucks\n{AT},600")
    assert load(tmp_path / "s.toml").fingerprint == scenario.fingerprint
    assert scenario.with_settings({"sites.capacity": 9}).count_fit is scenario.count_fit
    sample = scenario.with_settings({"trips.sample_share": 0.5})
    assert sample.count_fit.od.equals(scenario.count_fit.od)
    assert len(sample.trips) == pytest.approx(len(scenario.trips) / 2, abs=1)
    assert '"../c.csv"' in scenario.as_toml(tmp_path / "results")
    (tmp_path / "c.csv").write_text(f"lon,lat,trucks\n{AT},900")
    assert counts_of(scenario.with_settings({})) == {"AB": 450, "BA": 450}


def test_a_large_network_is_fitted_on_some_zones_and_pairs(tmp_path, monkeypatch):
    monkeypatch.setattr("restarea.scenarios.counts.zones._MOST_ZONES", 10)
    links = pd.DataFrame({"from": range(60), "to": range(1, 61), "length_km": 5})
    files = {"l.csv": links.to_csv(index=False), "c.csv": "from,to,trucks\n9,10,900\n40,41,300"}
    settings = {"network.links": "l.csv", "trips": {"counts": "c.csv", "mean_trip_km": 70}}
    monkeypatch.setattr("restarea.scenarios.counts.gravity._MOST_PAIRS", 50)
    scenario = written(tmp_path, files, settings)
    fit, volumes = scenario.count_fit, scenario.demand
    assert (
        len(volumes.expected) <= 50 + 2 * 9
        and len(set(volumes.origin) & set(volumes.destination)) <= 10
    )
    assert fit.rmse_share < 0.01 and fit.mean_trip_km == pytest.approx(70, rel=0.01)


def test_iowas_counts_give_about_the_driving_of_its_rough_matrix(shared):
    def minutes(scenario):
        return np.sum(scenario.trips.routes.minutes(scenario.network)[scenario.trips.route])

    scenario = load(shared / "cases/iowa/from-counts.toml")
    rough = scenario.with_settings({"trips.counts": None, "trips.od": "od.csv"})
    assert scenario.count_fit.rmse_share < 0.02
    assert minutes(scenario) == pytest.approx(minutes(rough), rel=0.15)
