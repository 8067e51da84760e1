"""Files as people save them, files that are damaged, and files that are too large."""

import contextlib

import pytest
from files import geojson, network_of, written
from hypothesis import given, settings, strategies as st

from restarea.scenarios import InputError

CLEAN = "from,to,minutes\n{a},{b},2.5\n{b},C,1000\n"


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace("from,to,minutes", ' FROM , "To" ,Minutes '),
        lambda text: "Links, as of March\n\n" + text.replace("\n", "\n,,\n"),
        lambda text: "sep=,\n" + text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
    ],
)
@pytest.mark.parametrize(
    ("encoding", "a", "b"),
    [
        ("utf-8-sig", "Köln", "海老名"),
        ("utf-16", "Köln", "海老名"),
        ("utf-16-be", "Köln", "B"),
        ("cp932", "厚木", "海老名"),
        ("cp1252", "Köln", "Orléans"),
    ],
)
def test_every_way_of_saving_gives_the_same_network(tmp_path, change, encoding, a, b):
    links = network_of(
        tmp_path, {"l.csv": change(CLEAN.format(a=a, b=b)).encode(encoding)}
    ).network.links
    assert links[["from", "to", "minutes"]].values.tolist() == [[a, b, 2.5], [b, "C", 1000]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_file_saved_by_notepad(tmp_path, encoding):
    text = (
        'name = "Köln"\r\n[network]\r\nlinks = "l.csv"\r\n[trips]\r\nrandom = '
        "1\r\nbuffer_min = 0\r\n"
    )
    assert written(tmp_path, {"l.csv": CLEAN, "s.toml": text.encode(encoding)}).name == "Köln"


def test_an_ambiguous_number_is_refused_with_both_readings(tmp_path):
    with pytest.raises(InputError, match=r'line 2: minutes "1,234" could be 1234 or 1\.234'):
        network_of(tmp_path, {"l.csv": 'from,to,minutes\nA,B,"1,234"'})


SAMPLES = {
    "s.toml": (
        '[network]\nlinks = "l.csv"\nnodes = "n.csv"\n[trips]\nfile = '
        '"t.csv"\n[sites]\nfile = "p.csv"\n'
    ),
    "l.csv": "from,to,length_km\n1,2,110\n2,3,120\n",
    "n.csv": "id,lon,lat\n1,0,0\n2,1,0\n3,2,0\n",
    "t.csv": "id,origin,destination,depart_min,buffer_min,route\na,1,3,2026-03-01 07:30,15,1 2 3\n",
    "p.csv": "id,lon,lat,capacity,existing\nx,0.5,0,3,yes\n",
    "od.csv": ",1,3\n1,0,2\n3,1.5,0\n",
    "od.tntp": "<TOTAL OD FLOW> 3\nOrigin 1\n2 : 1; 3 : 2;\n",
    "l.tntp": "<NUMBER OF LINKS> 2\n~ a b\n1 2 9 110 60 ;\n2 3 9 120 70 ;\n",
    "l.geojson": geojson([[0, 0], [1, 0]], ([[1, 0], [2, 0]], {"minutes": 70})),
    "l.graphml": """<graphml><key id="m" for="edge" attr.name="minutes" attr.type="double"/>
        <graph edgedefault="undirected"><edge source="1" target="2"><data key="m">5</data></edge>
        <edge source="2" target="3"><data key="m">5</data></edge></graph></graphml>""",
}
NOISE = st.sampled_from(
    [*b"\0\xff\x81\n\r\t ,;:\"'-.019e[]{}<>=", b"1e999", b"nan", b"null", b"[]", b"9" * 30, b"\n\n"]
)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=120)
@given(data=st.data())
@pytest.mark.slow
def test_damaged_text_gives_a_result_or_a_clear_error(tmp_path, name, data):
    damaged = SAMPLES[name].encode()
    for _ in range(data.draw(st.integers(1, 3))):
        at, lost = (
            data.draw(st.integers(0, len(damaged))),
            data.draw(st.sampled_from([0, 1, 2, 5, 999])),
        )
        noise = data.draw(st.just(b"") | NOISE)
        damaged = (
            damaged[:at]
            + (bytes([noise]) if isinstance(noise, int) else noise)
            + damaged[at + lost :]
        )
    keys = {"od": {"trips": {"file": None, "od": name}}, "l": {"network.links": name}}
    with contextlib.suppress(InputError):
        scenario = written(tmp_path, SAMPLES | {name: damaged}, keys.get(name.split(".")[0]))
        assert len(scenario.trips.table) >= 1
        assert (scenario.legs.clock >= 0).all()


@pytest.mark.parametrize(
    "name", ["l.shp", "l.gpkg", "l.xlsx", "l.osm.pbf", "l.osm", "l.graphml", "l.json"]
)
def test_a_file_that_is_not_what_its_name_says(tmp_path, name):
    with pytest.raises(InputError, match=f"{name}: cannot be read as"):
        network_of(tmp_path, {name: "[" * 100_000})


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({"trips": {"file": None, "random": 10**9}}, "5000000"),
        ({"trips": {"file": None, "od": "big.csv"}}, "trips, and the limit is 5,000,000"),
        ({"network.speed_kmh": 0.01, "network.step_min": 0.01}, "split steps, and the limit"),
        ({"sites.every_km": 1e-6}, "sites, and the limit"),
        ({"network.links": "huge.csv"}, "bytes, and the limit"),
    ],
)
def test_what_is_past_a_limit_is_refused(tmp_path, changes, limit):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(600_000_000)
    with pytest.raises(InputError, match=limit):
        written(tmp_path, SAMPLES | {"big.csv": "from,to,volume\n1,3,1e12"}, changes)


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Москва"), ("cp949", "서울특별시")])
def test_another_code_page_can_be_named(tmp_path, encoding, name):
    files = {"l.csv": CLEAN.format(a=name, b="B").encode(encoding)}
    assert network_of(tmp_path, files, encoding=encoding).network.ids[0] == name
