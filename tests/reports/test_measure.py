"""Every page leads with the measure that a plan is judged by."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from files import on_a_road
from small import NO_DELAY, line

from restarea import reports
from restarea.optimize import solve
from restarea.study import compare, replay, run, sweep

RULE = {"rules.max_drive_min": 60, "rules.break_min": 30}
CERTAIN = NO_DELAY | {"sim.roadside_pull": 0}


def road(settings):
    """Sites F and H exist, with one bay each for rests of 25. D could be built, for rests of 5.

    T1 has 25 minutes to spare, and today spends them at F. T3 comes just after it, and rests at H.
    With D, T1 rests there first, finds T3 at F, and is 20 minutes early.
    T2 passes only D, and is 10 minutes early. Without D it takes its break on the shoulder.

    So with D, the street goes from 10 to 30 minutes, the shoulder from 30 to 0, and the sum falls
    from 40 to 30.
    """
    trips = [("A", "G", 0, 25), ("C", "E", 200, 10, {"driven_min": 50}), ("E", "I", 27, 25)]
    sites = [{"node": at, "existing": True, "capacity": 1, "rest_min": 25} for at in "FH"]
    sites.append({"node": "D", "existing": False, "capacity": 1, "rest_min": 5})
    return line([5, 5, 5, 10, 10, 5, 5, 5], trips, sites, {"sim.drivers": "first_free"} | settings)


@pytest.fixture(scope="module")
def ruled():
    return run(road(CERTAIN | RULE), workers=1)


def page_of(result):
    return reports.page_of(result, None)


def block(result, title):
    blocks = (each for section in page_of(result).sections for each in section.blocks)
    return next(each for each in blocks if each.title == title)


def achieved(result):
    return next(each for each in page_of(result).sections if "achieves" in each.title).intro


def column(table, heading):
    at = list(table.columns.values()).index(heading)
    return [row[at].text for row in table.rows]


def test_a_run_leads_with_the_sum_though_the_street_gets_worse(opened, ruled):
    assert ruled.outcomes["final"].reduction(
        ruled.outcomes["baseline"], "on_street_hours"
    ).mean == pytest.approx(-2)
    page, _ = opened(ruled)
    parking, late = page.locator(".figures p").all_inner_texts()[-2:]
    assert parking.split("\n")[:2] == ["Unauthorised parking removed", "25.0%"]
    assert "from 0.67 to 0.50 truck-hours a day" in parking
    assert late.split("\n") == ["Late trucks", "0.0%", "0.0% today"]
    assert "removes 0.17 truck-hours a day" in page.inner_text(".works")
    text = page.inner_text("main")
    assert "from 0.17 to 0.50 on the street and from 0.50 to 0 on the shoulder" in text
    assert (text.count("if it is outside a bay"), "-200" in text) == (1, False)


def test_its_tables_and_figures_are_of_the_sum(ruled):
    plans = block(ruled, "The plans side by side")
    assert column(plans, "Unauthorised parking removed")[:3] == ["0.0%", "25.0%", "25.0%"]
    assert column(plans, "On-street truck-hours a day")[:3] == ["0.17", "0.50", "0.50"]
    assert reports.plans_figure(ruled).data[0].x[:2] == pytest.approx([40 / 60, 30 / 60])
    assert reports.plans_figure(ruled, "on_street_hours").data[0].x[0] == pytest.approx(10 / 60)

    today = ruled.outcomes["baseline"].headline()
    rows = pd.DataFrame([today | {"sites": 2, "round": 0, "kept": True}])
    rows = rows.assign(point=0, cost=0, reduction=0)
    lateness = rows.assign(trucks="unbooked", on_time=0.9)
    of_today = replace(ruled, curve=rows, rounds=rows, lateness=lateness)
    for draw in reports.curve_figure, reports.rounds_figure, reports.lateness_figure:
        figure = draw(of_today)
        assert figure.layout.yaxis.title.text == "Unauthorised truck-hours a day"
        assert figure.data[0].y == pytest.approx([40 / 60])
        assert "0.67 truck-hours" in figure.data[0].hovertext[0]


def test_the_works_alone_are_of_the_sum():
    answer = page_of(run(road(CERTAIN | RULE | {"sim.drivers": "plan"}), workers=1)).answer
    assert "The works alone, with drivers who follow no schedule, remove 25.0%" in answer[-2]
    assert "the trips' own times, and no survey has checked" in answer[-1]


def test_a_comparison_prefers_building(ruled):
    compared = compare(ruled.scenario, {"build": ruled.plan}, close=["D"], workers=1)
    best, removes, parts, other = page_of(compared).answer
    assert best == '"build" leaves the least unauthorised parking.'
    assert removes.startswith("It removes 25.0% of today's")
    assert "from 0.17 to 0.50 on the street" in parts
    assert other.startswith('"build without D" leaves 0.17 truck-hours a day more')
    assert reports.comparison_figure(compared).data[0].x == pytest.approx([4 / 6, 3 / 6, 4 / 6])
    changes = block(compared, 'Differences from "build"')
    assert column(changes, "Unauthorised truck-hours a day") == ["0", "0.17"]


def test_a_sweep_of_the_rule_has_one_measure():
    """With no rule there are 10 minutes on the street today. With D, T1 waits 20 and T2 5."""
    scenario = road(CERTAIN | {"sites.force": ["D"]})
    swept = sweep(scenario, {"rules": [{}, {"max_drive_min": 60, "break_min": 30}]}, workers=1)
    page, table = page_of(swept), block(swept, "Every combination")
    assert "remove -150.0% to 25.0% of unauthorised parking, with 0.0% of trucks" in page.answer[2]
    assert page.answer[3].endswith("outside a bay: on the street or on the shoulder.")
    assert "differs from cell to cell" in page.caveats[-4]
    assert page.caveats[-3].startswith("With no rule, as in 1 cell")
    assert column(table, "Truck-hours a day today") == ["0.17", "0.67"]
    assert column(table, "Unauthorised truck-hours a day") == ["0.42", "0.50"]
    assert column(table, "Days simulated") == ["2", "2"]


def test_without_a_rule_no_page_speaks_of_unauthorised_hours(result):
    for each in result, compare(result.scenario, {"final": result.plan}, workers=1):
        assert "unauthorised" not in page_of(each).html().lower()


def test_the_days_are_those_that_were_replayed(ruled):
    unset = replace(ruled, scenario=road(RULE))
    assert "Results are averages over 2 simulated days" in achieved(ruled)
    assert achieved(unset).startswith(f"{achieved(ruled)} The number of days was set")


def test_a_run_with_no_first_plan_and_fewer_days_of_the_given_trips(ruled):
    def for_four_days(outcome):
        return replace(outcome, days=pd.concat([outcome.days] * 2))

    given = {name: ruled.outcomes[name] for name in ("baseline", "final")}
    outcomes = {name: for_four_days(outcome) for name, outcome in given.items()}
    outcomes |= {f"given_{name}": outcome for name, outcome in given.items()}
    large = replace(ruled, first=None, outcomes=outcomes | {"booked": given["final"]})
    assert "over 4 simulated days" in achieved(large)
    assert "over 2 days" in block(large, "The given trips").items[0][1]
    assert block(large, "The plans side by side").caption.endswith("is of the first 2.")
    assert "same" not in block(large, "The plans side by side").caption
    assert "the same 2 days" in block(ruled, "The plans side by side").caption
    assert "solved no first plan" in block(large, "The bound").items[0][1]


@pytest.mark.parametrize(
    ("own_driver", "hours", "cause", "verb"),
    [
        (True, 2, "your own driver", "removes"),
        (False, -2, "the reserve for the cap on lateness", "adds"),
    ],
)
def test_a_step_for_the_drivers_is_not_credited_to_the_works(ruled, own_driver, hours, cause, verb):
    works = ruled.build_order[ruled.build_order["step"] > 0]
    removed = {f"hours_removed{end}": hours for end in ("", "_low", "_high")}
    order = pd.concat([works.assign(step=0, action="drivers", sites="", **removed), works])
    unseen = {**ruled.outcomes, "given_final": ruled.outcomes["final"]}
    unseen["given_baseline"] = ruled.outcomes["baseline"]
    page = page_of(replace(ruled, build_order=order, outcomes=unseen, own_driver=own_driver))
    assert page.answer[1].startswith(f"Together with {cause}, this removes 25.0%")
    said = f"Before any work, {cause} {verb} 2 truck-hours a day at today's sites, with 0.0%"
    assert said in page.decision.order
    assert said in page.findings[-1]
    assert len(page.decision.works) == 1


def test_two_equal_plans_have_no_winner(ruled):
    compared = compare(ruled.scenario, {"one": ruled.plan, "two": ruled.plan}, workers=1)
    assert page_of(compared).answer[0].startswith('No plan is clearly best: "one"')


def test_the_sentence_on_lateness_follows_its_figure(ruled):
    def said(before, after):
        outcomes = {
            name: replace(
                own, days=own.days.assign(late_share=after if name == "final" else before)
            )
            for name, own in ruled.outcomes.items()
        }
        return block(replace(ruled, outcomes=outcomes), "Lateness under each plan").caption

    assert "more trucks are late, by 10.0 percentage points" in said(0.1, 0.2)
    assert "fewer trucks are late, by 10.0 percentage points" in said(0.2, 0.1)
    assert "no clear difference" in said([0.1, 0.3], [0.3, 0.2])


def test_a_bound_that_reads_like_the_figure_is_not_set_against_it(ruled):
    def said(bound_min):
        plan = replace(
            ruled.first, status="feasible", unspent_min=748.2, unspent_bound_min=bound_min
        )
        return block(replace(ruled, first=plan), "The bound").items[0][1]

    assert said(748.1).endswith("within rounding of its lower bound.")
    assert said(600).endswith("not proven to be the least possible. The lower bound is 10.")


def test_no_key_stands_outside_the_method(opened, result, ruled):
    for each in result, ruled:
        page, _ = opened(each)
        text = " ".join(page.locator("header, details:not(:last-of-type)").all_inner_texts())
        keys = r"\b(?:sim|plan|sites|trips|rules|feedback)\.(?!csv)[a-z_]+|RALM"
        assert re.findall(keys, text) == []
        assert re.findall(keys, page.inner_text("details:last-of-type"))


def test_a_site_that_was_left_out_is_named_on_the_first_screen(tmp_path):
    def caveats(lon):
        text = f"id,name,lon,lat,bays\nx,Lakeside,{lon},41.5,9\ny,Hill,-93.6,41.9,9\n"
        scenario = on_a_road(tmp_path, "sites.file", "p.csv", text, sim__days=2)
        return " ".join(page_of(replay(scenario, solve(scenario), workers=1)).caveats)

    assert "Lakeside" in caveats(-93.0)
    assert "leaves out" not in caveats(-93.6)


def test_the_last_step_and_the_curve_have_the_headlines_figures(result):
    final = result.outcomes["final"].measures
    own = result.curve[result.curve["days"] == len(result.outcomes["final"].days)]
    points = own[own["cost"] == result.plan.cost]
    for row in result.build_order.iloc[-1], points.iloc[0]:
        for name in "on_street_hours", "late_share":
            assert row[name] == pytest.approx(final[name].mean)


def test_a_work_says_which_parking_it_is_for(ruled, result):
    def serves(result):
        return dict(page_of(result).decision.works[0].reasons)["Serves"]

    assert serves(ruled) == (
        "Mostly drivers who now stop on the shoulder. "
        "It lies on the way of 2 trucks a day, 50% of them bound for E."
    )
    assert "Mostly" not in serves(result)


def test_a_figure_from_few_days_is_moved_by_its_paired_difference(ruled):
    def with_hours(*hours):
        outcome = ruled.outcomes["final"]
        days = pd.concat([outcome.days[:1]] * len(hours)).assign(on_street_hours=hours)
        return replace(outcome, days=days)

    figures = with_hours(25, 27).headline_beside(with_hours(20, 22, 10, 12))
    assert figures["on_street_hours"] == 16 + 5
