"""The page as a person uses it: with clicks, taps and keys, on a phone and on paper."""

import re
import shutil
import subprocess
from itertools import combinations

import pandas as pd
import pytest
from files import written
from small import NO_DELAY

from restarea.study import run, save

pytestmark = pytest.mark.slow
WORKS = 14
# A long road through Carlisle, and a cluster of short ones at its southern end. Each has a
# candidate that only its own trucks pass, so all are built, and their pins would lie in a heap.
FILES = {
    "l.csv": "from,to,minutes\nfar,top,20\n"
    + "".join(f"a{n},s{n},9\ns{n},b{n},9\n" for n in range(WORKS)),
    "n.csv": "id,lon,lat\nfar,-2.9382,54.9\ntop,-2.9382,56\n"
    + "".join(
        f"{kind}{n},{-2.94 + n / 500},{54.5 + (n == 0) + step / 100}\n"
        for n in range(WORKS)
        for step, kind in enumerate("asb")
    ),
    "t.csv": "origin,destination,depart_min,buffer_min\n"
    + "".join(f"a{n},b{n},{20 * truck},15\n" for n in range(WORKS) for truck in range(n + 1)),
    "s.csv": "node,cost\n" + "".join(f"s{n},£1m\n" for n in range(WORKS)),
    "s.toml": """
        network = { links = "l.csv", nodes = "n.csv" }
        trips = { file = "t.csv" }
        sites = { file = "s.csv" }
    """,
}
COVERED = """all => all.filter(each => {
    if (!each.checkVisibility()) return false;
    each.scrollIntoView({ block: "center", inline: "center" });
    const box = each.getBoundingClientRect();
    return !each.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
}).map(each => each.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    return save(run(written(folder, FILES, NO_DELAY), workers=1), folder / "out").parent


@pytest.fixture(params=[390, 1280])
def page(request, browser, folder):
    size, errors = {"width": request.param, "height": 800}, []
    page = browser.new_page(viewport=size, has_touch=request.param < 500)
    page.on("pageerror", errors.append)
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("body[data-drawn]")
    page.press_on = lambda part: part.tap() if request.param < 500 else part.click()
    yield page
    page.close()
    assert errors == []


def pins(page):
    return page.locator(".map .rank").all_inner_texts()


def assert_apart(page):
    boxes = page.locator(".map .overlay :is(.rank, .town)").evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().toJSON())"
    )
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) <= 0


def test_each_pin_stands_alone_and_picks_its_own_work(page):
    assert pins(page) == [str(rank) for rank in range(1, WORKS + 1)]
    assert_apart(page)
    for rank in 12, 2:
        page.press_on(page.locator(f".map .rank:text-is('{rank}')"))
        assert page.inner_text(".works [aria-current] .rank") == str(rank)
    assert page.locator("header :is(button, select), .bar button").evaluate_all(COVERED) == []


def test_zoom_pan_and_reset_keep_the_map_and_the_list_in_step(page):
    def press(name):
        page.press_on(page.locator(".map").get_by_role("button", name=name))

    def scale():
        return float(page.inner_text(".map .scale").split()[0])

    whole = scale()
    for name in "Zoom in", "Zoom in", "Zoom in", "Pan north":
        press(name)
    assert (pins(page), scale() < whole / 3) == ([], True)
    page.press_on(page.locator(".works li button").first)
    assert page.inner_text(".overlay [aria-current]") == "1"
    page.set_viewport_size({"width": 700, "height": 800})
    page.wait_for_function("firstMap.layout.width === firstMap.parentElement.clientWidth")
    assert (page.inner_text(".overlay [aria-current]"), scale() < whole / 3) == ("1", True)
    press("Reset")
    assert len(pins(page)) == WORKS


def test_the_keyboard_reaches_the_card_and_comes_back(page):
    def focus():
        return page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText")

    for _ in range(3):  # past the two buttons that print
        page.keyboard.press("Tab")
    assert focus() == "Zoom in"
    for _ in range(8):  # past the map's six other buttons and the menu of budgets
        page.keyboard.press("Tab")
    first = focus()
    for closing in ["Escape"], ["Tab", "Enter"]:
        page.keyboard.press("Enter")
        assert focus() == "The chosen site"
        for key in closing:
            page.keyboard.press(key)
        assert (page.is_visible(".card"), focus()) == (False, first)


def shown(page):
    """The budget as the menu, the headline, the figures, the list and the map have it."""
    listed = page.locator(".works li:visible button")
    cost, _, removed, _ = page.locator(".figures b:visible").all_inner_texts()
    return (
        page.locator(".budget option:checked").inner_text().split(",")[0],
        re.search(r"£\w+", page.inner_text(".lead:visible"))[0],
        cost,
        removed,
        set(listed.evaluate_all("all => all.map(each => each.dataset.site)")),
        len(pins(page)),
    )


def test_the_whole_screen_follows_each_budget_and_the_way_back(page, folder):
    curve, works = (pd.read_csv(folder / f"{name}.csv") for name in ("curve", "curve_works"))

    def expected(steps):
        """The sites with most trucks come first, and each removes all of its trucks' waiting."""
        sites = {f"s{n}" for n in range(WORKS - steps, WORKS)}
        removed = sum(range(WORKS - steps + 1, WORKS + 1)) / sum(range(WORKS + 1))
        assert set(works.query("point == @steps")["site"]) == sites
        assert curve["reduction"][steps] == pytest.approx(removed, abs=1e-6)  # as the file rounds
        return (*[f"£{steps}m"] * 3, f"{removed:.1%}", sites, steps)

    for steps in range(1, WORKS + 1):
        page.select_option(".budget", str(steps))
        assert shown(page) == expected(steps)
    for steps in WORKS - 1, WORKS - 2:
        page.go_back()
        assert shown(page) == expected(steps)
    page.reload()
    page.wait_for_selector("body[data-drawn]")
    assert shown(page) == expected(WORKS - 2)


def test_a_card_follows_the_budget_and_leaves_its_menu_in_sight(page):
    page.locator(".works li button").nth(4).dblclick()
    assert page.inner_text(".works [aria-current] .rank") == "5"
    assert page.locator(".budget").evaluate_all(COVERED) == []
    assert "New site with" in page.inner_text(".card")
    page.select_option(".budget", "3")
    assert "This budget does not reach it" in page.inner_text(".card")


def test_on_a4_nothing_is_cut(browser, folder, unavailable):
    program = shutil.which("pdftotext") or unavailable("pdftotext is not installed")
    page = browser.new_page()
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("body[data-drawn]")

    def printed():
        command = [program, "-layout", "-", "-"]
        done = subprocess.run(command, input=page.pdf(format="A4"), capture_output=True, check=True)
        return done.stdout.decode().split("\f")[:-1]

    brief = printed()
    assert len(brief) <= 8
    assert all(f"Page {n} of {len(brief)}" in sheet for n, sheet in enumerate(brief, 1))
    assert all(words in brief[0] for words in ("for £14m", "Printed on", "Contents"))
    assert "The list goes on with 4 more" in "".join(brief)
    page.evaluate("document.body.classList.add('with-appendices')")
    sheets = printed()
    assert "(£14m so far)" in "".join(sheets)
    with_steps = [sheet for sheet in sheets if re.search(r"\d +build ", sheet)]
    assert with_steps
    assert all(re.search(r"Step +Work", sheet) for sheet in with_steps)
    page.evaluate("setPrinting(true)")
    page.emulate_media(media="print")
    assert len(pins(page)) == WORKS
    assert_apart(page)
    widths = page.locator("table").evaluate_all("all => all.map(each => each.offsetWidth)")
    assert max(widths) <= 680
    page.close()
