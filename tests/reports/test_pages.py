"""The reports in a real browser."""

import networkx as nx
import pandas as pd
import pytest
from small import NO_DELAY, line, trip_table

from restarea import reports
from restarea.optimize import solve
from restarea.reports.words.numbers import about, interval
from restarea.scenarios import build, init, load
from restarea.sim import Estimate
from restarea.study import compare, replay, run, sweep

HOSTILE = "</script><img src=x onerror=alert(1)><b>海老名</b> &amp; %{x}"


def block(page, title):
    named = page.locator(f'h3:text-is("{title}"), [aria-label="{title}"]')
    return page.locator(".block, .map", has=named)


def traces(page, title):
    return block(page, title).locator(".plot").evaluate("plot => JSON.stringify(plot.data)")


def test_the_page_of_a_run_shows_the_summarys_numbers_and_responds(opened, result):
    page, summary = opened(result)
    top, text = page.inner_text("header"), block(page, "The plans side by side").inner_text()
    assert f"Build {summary['final']['sites']} sites" in top
    assert interval(Estimate(**summary["reduction"]), True) in page.inner_text("main")
    assert about(Estimate(**summary["reduction"]), True) in top
    for name in "baseline", "first", "final", "unscheduled":
        assert interval(Estimate(**summary[name]["on_street_hours"])) in text
        assert interval(Estimate(**summary[name]["late_share"]), True) in text

    moving = "Today", "With the plan", "One truck's path"
    before = [traces(page, title) for title in moving]
    page.locator("input[type=range]").fill("5")
    block(page, "One truck's path").locator("select").select_option(index=3)
    assert all(traces(page, title) != old for title, old in zip(moving, before, strict=True))
    assert page.inner_text("output") == "06:05"
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("document.querySelector('input').value > 7")

    table = block(page, "Open sites")
    for descending in False, True:
        table.get_by_role("button", name="Rests a day").click()
        shown = table.locator("td:nth-child(3)").evaluate_all("all => all.map(c => +c.dataset.key)")
        assert shown == pytest.approx(sorted(result.sites["rests"], reverse=descending))
    with page.expect_download() as download:
        table.locator("a").click()
    assert pd.read_csv(download.value.path())["site"].tolist() == result.sites["site"].tolist()


def test_the_page_of_a_sweep(opened, result):
    vary = {"sites.rest_min": [15, 30], "sim.on_time": [0.8, 0.95], "feedback.rounds": [0]}
    swept = sweep(result.scenario, vary)
    page, summary = opened(swept)
    assert f"Over {summary['sweep']['cells']} combinations" in page.inner_text("header")
    for cell in swept.table.filter(like="reduction").to_numpy():
        assert about(Estimate(*cell), True) in page.inner_text("table")


def test_the_page_of_a_comparison(opened, result):
    page, summary = opened(
        compare(result.scenario, {"first": result.first, HOSTILE: result.plan}, close=["Cross"])
    )
    for plan in summary["plans"]:
        hours = Estimate(*(plan[f"on_street_hours{end}"] for end in ("", "_low", "_high")))
        assert interval(hours) in page.inner_text("table")
        assert plan["plan"] in block(page, "Parking under each plan").text_content()


def test_names_with_markup_show_as_text_everywhere(opened):
    graph, end = nx.Graph(), f"end {HOSTILE}"
    nx.add_path(graph, ["A", "B", end], minutes=20)
    trips = trip_table(
        [("A", end, 0, 15, {"id": HOSTILE}), ("A", "B", 0, 15, {"id": f"short {HOSTILE}"})]
    )
    sites = pd.DataFrame([{"id": HOSTILE, "node": "B", "name": "<i>"}])
    page, _ = opened(
        run(build(graph, trips, sites, {"name": HOSTILE, "note": HOSTILE, "sim.days": 3}))
    )
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("main img, main i:not(.bar i), td b, aside b").count() == 0
    assert block(page, "One truck's path").locator("option").first.inner_text() == HOSTILE
    assert HOSTILE in block(page, "Open sites").inner_text()
    page.click(".overlay .rank")
    assert HOSTILE in page.inner_text(".card")
    for title in "With the plan", "One truck's path":
        label = (
            block(page, title)
            .locator(".plot")
            .evaluate(
                """plot => {
                const curve = plot.data.findIndex(t => String(t.hovertext).includes("script"));
                const point = plot.data[curve].hovertext.findIndex(text => text.includes("script"));
                Plotly.Fx.hover(plot, [{curveNumber: curve, pointNumber: point}]);
                return plot.querySelector(".hoverlayer").textContent;
            }"""
            )
        )
        assert HOSTILE in label


def test_sections_with_nothing_to_show_are_left_out(opened, result):
    page, _ = opened(reports.Result(result.scenario, result.first, result.first))
    assert page.locator("summary").all_inner_texts() == ["Appendix: Method and evidence"]
    page, _ = opened(run(line([10], [("A", "B", 0, 15)], None, {"sim.days": 2})))
    assert block(page, "Sites by time of day").count() == page.locator(".works").count() == 0


def test_the_page_does_not_grow_with_the_days(tmp_path):
    sizes = []
    for days in 20, 400:
        scenario = load("small", {"sim.days": days})
        sizes.append(
            reports.write_report(replay(scenario, solve(scenario)), tmp_path / "r.html")
            .stat()
            .st_size
        )
    assert abs(sizes[1] - sizes[0]) < 2000
    assert sizes[1] < 7_000_000


def test_each_figure_draws_what_was_worked_out_by_hand():
    """Two trucks rest at B, over minutes 10 to 25 and 20 to 35. A third has no site on its way."""
    trips = [("A", "C", 0, 15), ("A", "C", 10, 15), ("B", "A", 0, 30)]
    result = run(line([10, 10], trips, [{"node": "B", "capacity": 2}], NO_DELAY))

    def drawn(name, *arguments):
        return getattr(reports, f"{name}_figure")(result, *arguments).data

    def texts(name, *arguments):
        return " ".join(str(t) for trace in drawn(name, *arguments) for t in trace.hovertext or ())

    assert list(drawn("plans")[0].x) == [1, 0.5, 0.5, 0.5]
    assert (list(drawn("curve")[0].x), list(drawn("curve")[0].y)) == ([0, 1], [1, 0.5])
    assert list(drawn("rounds")[0].y) == [0.5]
    assert list(drawn("occupancy")[2].y[:8]) == [0, 0, 1, 1, 2, 1, 1, 0]
    assert drawn("crowding")[0].z[0, :8].tolist() == [0, 0, 0.5, 0.5, 1, 0.5, 0.5, 0]
    assert "2 bays" in texts("map")
    assert (texts("hot_spots", "baseline").count("0.50"), texts("hot_spots").count("0.50")) == (
        2,
        1,
    )
    assert all({10, 25, 35} <= set(trace.x) for trace in drawn("path")[:2])
    assert len(reports.motion_figure(result).frames) > 10


def test_check_draws_what_was_read(restarea, tmp_path):
    folder = init(tmp_path / "own").parent
    links = (folder / "links.csv").read_text().splitlines()
    rows = [
        f"{links[0]},<i>dir</i>,oneway",
        *(f"{row},,{n == 0}" for n, row in enumerate(links[1:])),
    ]
    (folder / "links.csv").write_text("\n".join(rows))
    assert restarea("check", folder, "--out", tmp_path).returncode == 0
    page = (tmp_path / "check.html").read_text()
    assert ("One-way (1)" in page, "Trip T" in page, "<i>dir" in page) == (True, True, False)
