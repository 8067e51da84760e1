"""The appraisal, the range over the assumptions, the safe works and the workbook, by hand."""

import io
import json

import openpyxl
import pandas as pd
import pytest
from files import BUSY_ROADS, written
from small import NO_DELAY, line

from restarea.optimize import solve
from restarea.reports import page_of, tornado_figure, workbook_of
from restarea.scenarios import InputError, load
from restarea.study import replay, run, save
from restarea.study.sensitivity.variants import variants_of

CALM = NO_DELAY | {"feedback.curve_points": 0, "feedback.rounds": 1, "feedback.sensitivity": True}
VALUED = {"appraisal": {"value_per_hour": 40, "years": 10, "discount_rate": 0.07, "min_ratio": 0}}


def said(result):
    page = page_of(result, None)
    return " ".join([*page.answer, *page.findings])


def two_roads(settings, name=""):
    """B removes half an hour a day for 20,000, and D a quarter for 30,000."""
    trips = [("A", "C", 0, 15), ("A", "C", 60, 15), ("C", "E", 0, 15)]
    sites = [{"node": "B", "cost": 20_000, "name": name}, {"node": "D", "cost": 30_000}]
    return run(line([20] * 4, trips, sites, CALM | {"sites.currency": "$"} | settings), workers=1)


@pytest.fixture(scope="module")
def valued():
    return two_roads(VALUED, name='=HYPERLINK("x")\x07')


def test_half_an_hour_a_day_is_worth_51272(valued):
    order, whole = valued.build_order, valued.appraisal
    assert order["net_present_value"].tolist() == pytest.approx([31_272, -4364], abs=0.5)
    assert order["benefit_cost_ratio"].tolist() == pytest.approx([2.5636, 0.8545], abs=1e-4)
    assert whole.net_present_value.mean == pytest.approx(1.5 * 51_272 - 50_000, abs=1)
    assert whole.by_year["present_value"].sum() == pytest.approx(whole.net_present_value.mean)
    assert "stops paying after the first work, at $20,000 of the $50,000" in said(valued)
    again = replay(valued.scenario, valued.plan, workers=1).appraisal
    assert again.benefit_cost_ratio.mean == pytest.approx(1.5 * 51_272 / 50_000, abs=1e-4)


@pytest.mark.parametrize(
    ("appraisal", "words"),
    [
        ({"value_per_hour": 4, "min_ratio": 0}, "No part of the programme pays"),
        ({"value_per_hour": 400}, "On each of 365 days a year, the works remove 0.75 truck-hours"),
        ({}, "cost $67,000 for each truck-hour a day"),
    ],
)
def test_the_verdict_follows_the_figures(appraisal, words):
    result = two_roads({"appraisal": appraisal, "feedback.sensitivity": False})
    assert words in said(result)
    assert ("net_present_value" in result.build_order) == bool(appraisal)


def test_upkeep_growth_and_added_lateness():
    """Each truck is delayed by 4 minutes, so its rigid rest removes 11 and makes it 4 late.

    Years 2 and 3 have one and two trucks more, which have no schedule, and are on time.
    """
    appraisal = {"value_per_hour": 60, "years": 3, "discount_rate": 0.1}
    appraisal |= {"upkeep_share": 0.05, "growth_per_year": 0.1}
    settings = CALM | {"sim.delay_mean": 0.1, "sim.drivers": "rigid", "appraisal": appraisal}
    trips = [("A", "C", 60 * n, 15) for n in range(10)]
    scenario = line([20, 20], trips, [{"node": "B", "cost": 8000}], settings)
    result, net_minutes = replay(scenario, solve(scenario), workers=1), [70, 81, 92]
    benefits = sum((365 * net - 400) / 1.1**year for year, net in enumerate(net_minutes, 1))
    assert result.appraisal.net_present_value.mean == pytest.approx(benefits - 8000)
    assert result.appraisal.benefit_cost_ratio.mean == pytest.approx(benefits / 8000)
    assert result.appraisal.by_year["late_hours_added"][1] == pytest.approx(365 * 40 / 60)
    years = result.appraisal.by_year
    assert years["benefit"].tolist() == pytest.approx([0, *(365 * net for net in net_minutes)])


@pytest.mark.parametrize(
    ("appraisal", "cause"),
    [
        ({"years": 20}, "Set value_per_hour"),
        ({"value_per_hour": 40, "discount_rate": 7}, "less than or equal to 1"),
        ({"value_per_hour": 40, "growth_per_year": 0.5}, "times today's trips"),
    ],
)
def test_an_appraisal_that_cannot_be_meant_is_refused(appraisal, cause):
    with pytest.raises(InputError, match=cause):
        load("small", {"appraisal": appraisal})


def test_each_variant_replays_the_same_works():
    """Of a buffer of 30, the delay takes 4 and the one rest 15. One of 270 is one long stay."""
    settings = CALM | {"sim.delay_mean": 0.1, "trips.buffer_min": 30, "plan.max_sites": 1}
    trips = [("A", "C", 100 * n, "") for n in range(10)]
    result = run(line([20, 20], trips, [{"node": "B"}], settings), workers=1)
    found = result.sensitivity.set_index(["key", "value"])
    assert found["reduction"].to_dict() == pytest.approx(
        {
            ("trips.growth", -0.2): 15 / 26,
            ("trips.growth", 0.2): 15 / 26,
            ("sim.delay_mean", 0.05): 15 / 28,
            ("sim.delay_mean", 0.15): 15 / 24,
            ("trips.buffer_scale", 0.5): 1,
            ("trips.buffer_scale", 9): 1,
            ("trips.street_share", 0.25): 15 / 26,
        }
    )
    assert found["baseline_hours"]["trips.growth"].tolist() == pytest.approx([8 * 26 / 60, 5.2])
    assert found["baseline_hours"]["trips.street_share"].item() == pytest.approx(10 * 6.5 / 60)
    assert result.range == pytest.approx((15 / 26, 15 / 28, 1))
    assert "removes 58% of on-street parking (54% to 100% as the assumptions vary)" in said(result)
    assert "No assumption that was tried changes the advice" in said(result)
    assert "Buffers" in tornado_figure(result).layout.annotations[0].text


def test_one_key_turns_the_range_off():
    result = two_roads({"feedback.sensitivity": False})
    assert result.range is None and "sensitivity.csv" not in result.tables()
    assert "95% interval" in said(result)


def test_what_data_has_fixed_or_the_scenario_does_not_use_is_not_varied(tmp_path):
    def keys(settings, own_delays=False):
        scenario = written(tmp_path, BUSY_ROADS, settings)
        return {variant.key.partition(".")[2] for variant in variants_of(scenario, own_delays)}

    always = {"growth", "street_share", "roadside_pull", "unlisted_bays_per_km"}
    usual = always | {"delay_mean", "delay_variance", "sleeper_share"}
    fitted = [{"key": "rules.sleeper_share", "value": 0.5}, {"key": "sim.delay_mean", "value": 0.3}]
    assert keys({}) == usual
    assert keys({"calibration.fitted": fitted}) == usual - {"sleeper_share"}
    assert keys({"rules.nights": False}, own_delays=True) == always
    surveyed = [{"key": "sim.roadside_pull", "value": 0.0001}]
    assert keys({"calibration.fitted": surveyed}) == usual - {"roadside_pull"}
    more = {"network.gateways": "A0", "trips.mean_trip_km": 400, "trips.buffer_min": 15}
    assert keys(more) == usual | {"mean_trip_km", "buffer_scale"}
    demo = load("tokyo")
    assert demo.settings.feedback.sensitivity and len(variants_of(demo, False)) >= 6


def test_a_variant_that_cannot_be_made_is_named(tmp_path):
    scenario = written(
        tmp_path, BUSY_ROADS, CALM | {"rules.nights": False, "trips.sample_share": 0.01}
    )
    (tmp_path / "od.csv").unlink()
    assert "trips.growth = -0.2 was not tried" in run(scenario, workers=1).skipped_variants[0]


def how_sure(result):
    return dict(page_of(result, None).decision.works[0].reasons)["How sure"]


def test_a_work_is_not_chosen_where_another_then_does_better():
    """B's twelve trucks drive 100 minutes, and have 15 − 10 to spare. D's three have 15 − 2.

    With half as much delay again, or half the buffer, B's have none. With half the delay, or nine
    times the buffer, they have more. Demand and the street's share change no rank.
    """
    settings = CALM | {"sim.delay_mean": 0.1, "trips.buffer_min": 15, "plan.max_sites": 1}
    trips = [("A", "C", 100 * n, "") for n in range(12)] + [
        ("C", "E", 100 * n, "") for n in range(3)
    ]
    result = run(line([90, 10, 10, 10], trips, [{"node": "B"}, {"node": "D"}], settings), workers=1)
    assert result.choices.values.tolist() == [["B", pytest.approx(5 / 7), pytest.approx(5 / 7), ""]]
    assert result.build_order["chosen_share"].tolist() == pytest.approx([5 / 7])
    assert "Chosen in 5 of 7 tests" in how_sure(result)


@pytest.mark.parametrize(
    ("apart", "cost", "is_as_good"), [(5, 1, True), (45, 1, False), (5, 2, False)]
)
def test_an_equally_good_site_next_door_is_named(apart, cost, is_as_good):
    sites = [{"node": "B", "cost": 1}, {"node": "C", "cost": cost}]
    result = run(line([20, apart, 20], [("A", "D", 0, 15)], sites, CALM), workers=1)
    (work,) = result.choices.itertuples()
    assert ({work.site, work.alternative} == {"B", "C"}) == is_as_good
    assert ("Build one of these" in how_sure(result)) == is_as_good


def test_the_workbook_has_the_totals_of_the_csv_files(valued, tmp_path):
    save(valued, tmp_path)
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None)
    order, years, sites, corridors = (
        pd.read_csv(tmp_path / f"{name}.csv")
        for name in ("build_order", "appraisal", "sites", "corridors")
    )
    today = corridors.query("plan == 'baseline'")
    for sheet, header, column in [
        ("Programme", "Cost ($)", order["cost"]),
        ("Programme", "Parking removed (truck-hours a day)", order["hours_removed"]),
        ("Programme", "Net present value ($)", order["net_present_value"]),
        ("Appraisal", "Present value ($)", years["present_value"]),
        ("Sites", "Bays added (bays)", sites["added_bays"]),
        (
            "Corridors",
            "Unauthorised parking today (truck-hours a day)",
            today["unauthorised_hours"],
        ),
    ]:
        assert sheets[sheet][header].sum() == pytest.approx(column.sum()) != 0
    origins = sheets["Assumptions"].set_index("Key")["Origin"]
    assert origins[["appraisal.years", "appraisal.upkeep_share"]].tolist() == ["given", "default"]
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    assert summary["appraisal"]["paying_steps"] == 1 and summary["range"]["high"] == 1


def test_in_the_workbook_users_text_stays_text(valued):
    book = workbook_of(valued)
    cells = [
        cell for page in openpyxl.load_workbook(io.BytesIO(book)) for row in page for cell in row
    ]
    assert {cell.data_type for cell in cells if "HYPERLINK" in str(cell.value)} == {"s"}
    assert '=HYPERLINK("x") ' in {cell.value for cell in cells}
    assert book == workbook_of(valued)
