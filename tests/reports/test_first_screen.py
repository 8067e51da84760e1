"""The first screen says what to build and where, on any screen and on paper."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from files import written
from small import NO_DELAY, line

from restarea.reports.words.numbers import about, interval, money
from restarea.scenarios import named
from restarea.sim import Estimate
from restarea.study import run, save

pytestmark = pytest.mark.slow

# A road due north through Carlisle, which GeoNames has at 54.8951 N, 2.9382 W. A degree is 111 km.
CARLISLE = {
    "l.csv": "from,to,minutes,ref\n1,2,20,M6\n2,3,20,M6\n3,4,20,A74\n",
    "n.csv": "id,lon,lat\n1,-2.9382,54.5\n2,-2.9382,54.85\n3,-2.9382,54.976\n4,-2.9382,55.3\n",
    "t.csv": "origin,destination,depart_min,buffer_min\n" + "1,3,0,15\n" * 3 + "2,4,0,15\n" * 2,
    "s.csv": "id,node,name,existing,capacity,max_capacity,cost,bay_cost,direction\n"
    "s2,2,Southwaite,yes,1,3,,£50000,\ns3,3,,no,2,2,£19.9m,,4\nidle1,1,,yes,1,1,,,\n",
    "s.toml": """
        network = { links = "l.csv", nodes = "n.csv" }
        trips = { file = "t.csv" }
        sites = { file = "s.csv", bay_cost = 0 }
    """,
}
OVERFLOWING = """() => [...document.querySelectorAll("main *")]
    .filter(each => !each.matches(".plot *, .overlay, .overlay *, .scroll *, option"))
    .filter(each => each.checkVisibility() && !each.matches(".scroll, select"))
    .filter(each => each.scrollWidth > each.clientWidth + 1 && each.clientWidth
        || each.getBoundingClientRect().right > innerWidth)
    .map(each => each.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def carlisle(tmp_path_factory):
    return run(written(tmp_path_factory.mktemp("carlisle"), CARLISLE, NO_DELAY))


def test_it_has_the_works_in_order_with_place_cost_and_gain(opened, carlisle):
    page, _ = opened(carlisle, unfolded=False)
    assert page.inner_text(".lead:visible").endswith("for £20m. First: Southwaite.")
    rows = page.locator(".works li button").all_inner_texts()
    first, second = (" ".join(row.split()) for row in rows)
    assert first.startswith("1 Southwaite M6, 5 km south of Carlisle 2 more bays, £100,000; ")
    assert (
        "9 km north of Carlisle New site with 2 bays, £19.9m (£20m so far); removes 0.50 truck"
        in second
    )
    assert page.locator(".map .rank").all_inner_texts() == ["1", "2"]
    legend = page.locator(".map .key").all_text_contents()
    assert {"New site", "Enlarged site"} <= set(legend)
    assert "Carlisle" in page.locator(".map .town").all_text_contents()
    for part in ".works", ".map":
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= page.viewport_size["height"]


def test_a_site_that_is_picked_on_the_map_or_in_the_list_is_marked_in_both(opened, carlisle):
    page, _ = opened(carlisle, unfolded=False)

    def picked():
        pin = page.locator(".overlay [aria-current]").inner_text()
        day = page.evaluate("document.querySelector('.day .plot').data.map(t => Math.max(...t.y))")
        row = page.get_attribute(".works [aria-current]", "data-site")
        return row, pin, day[2], page.get_attribute(".card a", "href"), day[4]

    page.click(".works [data-site=s2]")
    row, pin, trucks, link, today = picked()
    assert (row, pin, trucks, today) == ("s2", "1", 3, 1)
    assert link.startswith("https://www.openstreetmap.org/?mlat=54.85000&mlon=-2.93820")
    card = page.inner_text(".card")
    assert "Today: 1 stop a day. Its 1 bay is 100% full" in card
    assert "turns away 2 trucks a day" in card
    assert "3 stops a day. Its 3 bays are 100% full" in card

    page.locator(".overlay .rank", has_text="2").click()
    row, pin, trucks, link, _ = picked()
    assert (row, pin, trucks, "mlat=54.97600" in link) == ("s3", "2", 2, True)
    page.click(".close")
    assert page.locator(".card:visible, [aria-current]").count() == 0


@pytest.mark.parametrize("width", [360, 1280])
def test_no_text_overflows_its_box(opened, width):
    sites = [{"node": "B", "name": "Llanfair" * 12, "cost": 123_456_789_012}]
    settings = NO_DELAY | {"name": "x" * 200, "sites.currency": "CHF"}
    page, _ = opened(run(line([10, 10], [("A", "C", 0, 15)], sites, settings)))
    page.set_viewport_size({"width": width, "height": 700})
    page.click(".works button")
    page.wait_for_function(f"document.documentElement.scrollWidth <= {width}")
    assert page.evaluate(OVERFLOWING) == []
    page.add_style_tag(content=".lead { white-space: nowrap; width: 100px }")
    assert page.evaluate(OVERFLOWING) != []


def test_on_paper_the_decision_fits_the_first_page(opened, carlisle):
    page, _ = opened(carlisle, unfolded=False)
    page.evaluate("setPrinting(true)")
    page.emulate_media(media="print")
    contents = page.locator(".contents").bounding_box()
    assert contents["y"] + contents["height"] < 950  # Letter, less its margins
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) > 1


def test_a_notebook_shows_the_headline_and_the_map(browser, carlisle):
    page = browser.new_page()
    page.set_content(carlisle._repr_html_())
    assert "for £20m" in page.inner_text("body")
    page.frame_locator("iframe").locator(".map .rank", has_text="2").wait_for()


def test_the_files_and_the_terminal_say_where(restarea, tmp_path, tmp_path_factory):
    private = tmp_path_factory.mktemp("private")
    written(private, CARLISLE)
    done = restarea("run", private / "s.toml", "--out", tmp_path / "o", "--set", "sim.days=2")
    place = "9 km north of Carlisle"
    assert place in done.stdout and "Southwaite (s2)" in done.stdout
    assert place in pd.read_csv("o/sites.csv").set_index("site")["place"]["s3"]
    points = json.loads(Path("o/sites.geojson").read_bytes())["features"]
    assert any(place in point["properties"]["place"] for point in points)
    page = Path("o/report.html").read_text("utf-8")
    assert ("restarea run s.toml --out o " in page, private.name in page) == (True, False)


def test_a_site_on_a_link_has_its_road_and_its_side(tmp_path):
    files = CARLISLE | {"s.csv": "id,lon,lat,direction\n7,-2.9382,54.94,N\n8,-2.9382,54.94,S\n"}
    assert named(written(tmp_path, files).sites, "78")["label"].tolist() == [
        "M6 northbound, 5 km north of Carlisle (7)",
        "M6 southbound, 5 km north of Carlisle (8)",
    ]


def test_a_site_on_a_long_straight_link_is_said_to_be_approximate(tmp_path):
    files = CARLISLE | {"s.csv": "id,lon,lat\nnear,-2.9382,54.9\nfar,-2.9382,55.1\n"}
    result = run(written(tmp_path, files, NO_DELAY | {"sites.force": ["near", "far"]}))
    assert "place of 1 new site is approximate" in save(result, tmp_path / "o").read_text("utf-8")


@pytest.mark.parametrize(
    ("amount", "currency", "text"),
    [
        (20_000_000, "GBP", "£20m"),
        (19_950_000, "£", "£19.95m"),
        (999_999_999, "EUR", "€1bn"),
        (450_000, "CHF", "CHF\xa0450,000"),
        (20_000_000, "", "20\xa0million"),
    ],
)
def test_money(amount, currency, text):
    assert money(amount, currency) == text


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        ((387_412, 225_000, 549_000), "400,000 (200,000 to 500,000)"),
        ((27.31, 23.2, 31.4), "27 (23 to 31)"),
        ((4.812, 4.79, 4.834), "4.81 (4.79 to 4.83)"),
    ],
)
def test_a_figure_ends_at_the_first_digit_that_is_in_doubt(estimate, text):
    assert f"{about(Estimate(*estimate))} ({interval(Estimate(*estimate))})" == text
