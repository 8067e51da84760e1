"""Small files that could take minutes or gigabytes, or flood the screen."""

import cProfile
import io
import tracemalloc

import openpyxl
import osmium
import pytest
import shapely
from files import geojson, network_of, on_a_road, written

from restarea.scenarios import InputError

DEEP = 100_000
ONE_LINE_OF_XML = '<?xml version="1.0"?><sites>' + '<site name="a b c" bays="3"/>' * 30_000


def calls_of(work):
    with cProfile.Profile() as profile:
        result = work()
    return result, sum(entry.callcount for entry in profile.getstats())


def sites(folder, content, name="p.csv"):
    return on_a_road(folder, "sites.file", name, content)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("p.xml", ONE_LINE_OF_XML, "XML of an unknown kind"),
        ("p.csv", ONE_LINE_OF_XML[21:].replace('"', "").replace("<", " "), "no column"),
        ("p.csv", "node,bays\nB," + "1" * 50_000 + "x", "50,001 characters"),
        ("p.csv", "node,bays\n" + "B" * 1_000_000 + ",1", "1,000,000 characters"),
        ("p.csv", "bays,wkt\n1," + "x" * 1_000_000, "is not WKT"),
        ("p.csv", 'node,name\nB,"x\n' + "C,y\n" * 3000 + 'D,z"\n', "closes only on line 3003"),
        ("p.csv", 'node,name,bays\nA,"x,1\nB,y,2\nC,z",3\n', "closes only on line 4"),
        ("p.csv", "wkt\n" + "GEOMETRYCOLLECTION(" * DEEP + "POINT(0 0)" + ")" * DEEP, "nested"),
        ("p.csv", "wkt\n" + "010700000001000000" * DEEP + shapely.Point(0, 0).wkb_hex, "nested"),
        (
            "p.json",
            geojson(([[0, 0], [1, 1]], {"name": 7})).replace("7", "[" * 900 + "]" * 900),
            "nest",
        ),
        ("p.json", '[{"a":' * DEEP, "nested"),
        ("p.csv", "node," + "," * 9000 + "x\n" + "B\n" * 9000, "empty cells"),
    ],
    ids=range(12),
)
def test_the_answer_is_short(tmp_path, name, content, cause):
    with pytest.raises(InputError, match=cause) as error:
        sites(tmp_path, content, name)
    assert len(str(error.value)) < 800


def test_a_text_of_several_lines_is_still_one_cell(tmp_path):
    scenario = sites(tmp_path, 'node,name,bays\nB,"North,\nby the river",4\n')
    assert scenario.sites.names == ("North,\nby the river",)


@pytest.mark.parametrize(
    "text", ["a = " + "[" * DEEP, "a = " + "{b=" * DEEP, "a." * 9000 + "b = 1"], ids=range(3)
)
def test_deep_toml(tmp_path, text):
    with pytest.raises(InputError, match="levels of nesting"):
        written(tmp_path, {"s.toml": text})


def test_deep_osm(tmp_path):
    with pytest.raises(InputError, match="levels of nesting"):
        network_of(tmp_path, {"l.osm": "<osm>" + "<way>" * DEEP + "</way>" * DEEP + "</osm>"})


def test_the_memory_for_a_pbf_does_not_follow_its_ids(tmp_path, monkeypatch):
    ids = [32_000_000 * n for n in range(1, 401)]
    with osmium.SimpleWriter(str(tmp_path / "l.pbf")) as writer:
        for at, number in enumerate(ids):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=(10, 50 + at / 1000)))
        writer.add_way(osmium.osm.mutable.Way(id=1, nodes=ids, tags={"highway": "trunk"}))
    monkeypatch.delattr(osmium.filter, "IdFilter")  # it would take 1.6 GB
    assert network_of(tmp_path, {}, links="l.pbf").network.km == pytest.approx([44.4], abs=0.1)


def test_empty_cells_cost_no_work_of_their_own(tmp_path):
    book, rows = openpyxl.Workbook(), [("id", "node"), *((n, "B") for n in range(300))]
    for number, row in enumerate(rows, 1):
        book.active.append(row)
        book.active.cell(number, 16_384).number_format = "0.0"
    book.save(file := io.BytesIO())
    text = "".join(f"{one},{other}{',' * 16_382}\n" for one, other in rows)
    for name, content in ("p.xlsx", file.getvalue()), ("p.csv", text):
        sites(tmp_path, content, name)  # so that nothing is left to import
        tracemalloc.start()
        scenario, calls = calls_of(lambda name=name: sites(tmp_path, None, name))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert len(scenario.sites) == 300
        assert calls < 300 * 16_384 / 5 and peak < 8 * 300 * 16_384


def test_the_work_of_a_header_follows_its_width(tmp_path):
    def calls(width):
        titles = ",".join(f"extra {width} {n}" for n in range(width))
        return calls_of(lambda: sites(tmp_path, f"node,bays,{titles}\nB,4{',1' * width}\n"))[1]

    assert calls(1500) - calls(500) < 1000 * 1000


def test_escape_codes_are_shown_and_not_obeyed(restarea, tmp_path):
    sites(tmp_path, "node,name,odd\x1b[2J\nB,\x1b]0;title\x07,\nC,x,\n")
    keys = "network.links=l.csv", "trips.file=t.csv", "sites.file=p.csv", "sites.forbid=C"
    arguments = [part for key in keys for part in ("--set", key)]
    said = [restarea(command, "s.toml", *arguments) for command in ("check", "plan")]
    (tmp_path / "p.csv").write_text("node\n\x1b[2J\n")
    said.append(restarea("check", "s.toml", *arguments))
    assert [done.returncode for done in said] == [0, 0, 2]
    for text in (done.stdout + done.stderr for done in said):
        assert "\\x1b" in text and "\x1b" not in text
