"""A quick share of the generated scenarios, and for each law a fault that it must notice."""

import runpy
from dataclasses import replace

import laws
import numpy as np
import pytest
from generated import FEATURES, generate

from restarea.optimize import solve
from restarea.sim import simulate
from restarea.sim.corridors.demand import shortage
from restarea.sim.day.replay import in_compiled_code
from restarea.sim.day.today import lay_out_day
from restarea.study import run

# Beyond the first 60: sites that differ in access, a single need, two sites in one place,
# other traffic after the last due time, two breaks that outlast the duty. In 329 only the
# reported days meet a target, and in 5887 a trip with incidents ends at a gateway. 6743 reports
# too few days to choose on.
SEEDS = [*range(12), 35, 329, 478, 531, 741, 890, 1363, 2189, 3280, 5887, 6743]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_generated_scenario_breaks_no_law(seed):
    for error in laws.broken(seed).values():
        raise error


def test_the_quick_share_has_every_feature():
    assert {name for seed in SEEDS for name in generate(seed).features} == set(FEATURES)


@pytest.mark.slow
def test_the_shared_cases_with_known_answers_are_right(shared):
    cases = runpy.run_path(str(shared / "cases/wrong_results.py"))["CASES"]
    assert [said for right, said in (case() for case in cases) if not right] == []


def solving(changes=None, then=lambda plan, scenario: plan):
    """Faults of the optimiser: it solves another scenario, or spoils its plan."""
    return "laws.solve", lambda scenario: then(
        solve(scenario.with_settings(changes or {})), scenario
    )


def with_every_site(plan, scenario):
    return replace(plan, sites=scenario.sites.table)


def folded(scenario, plan):
    outcome = simulate(scenario, plan)
    return replace(outcome, occupancy=outcome.occupancy.assign(end_min=lambda t: t["end_min"] - 1))


def with_no_time_for_breaks(*arguments):
    """Drivers who think that they are due a break later."""
    today = lay_out_day(*arguments)
    for end in "due", "deadline":
        today.trips[end] += today.rule.pause
    return today


def with_pull_from_the_plan(road, stops, space):
    """Drivers who shun a place for every bay that it has."""
    today = lay_out_day(road, stops, space)
    places, bays = today.places.copy(), stops.layout.bays
    for pull in "log_break_pull", "log_night_pull":
        places[pull][: len(bays)] -= np.where(bays > 400, bays - 400, bays > 20) * 9
    return today._replace(places=places)


def in_reverse_order(today, stops):
    today.trips["rank"] = len(today.trips) - today.trips["rank"]
    return in_compiled_code(today, stops)


def with_no_way_to_stop(scenario, **_):
    """Advice whose drivers never rest."""
    return run(scenario, driver=lambda _: 0, workers=1)


def without_names(plan, scenario):
    return with_every_site(plan, scenario) if "A" not in scenario.network.ids else plan


FAULTS = {
    laws.the_plan_is_the_optimum: ([], solving({"sites.force": "B"})),
    laws.bounds_hold_on_the_paths_of_large_cases: (
        [],
        solving(then=lambda plan, _: replace(plan, bound=plan.cost + 1)),
    ),
    laws.a_users_rows_hold_and_the_plan_is_the_optimum_under_them: (
        [],
        ("laws.solve", lambda scenario, **_: solve(scenario)),
    ),
    laws.a_run_breaks_none_of_a_users_rows: ([], ("laws.run", lambda s, **_: run(s, workers=1))),
    laws.the_budget_is_kept_exactly: (["budget"], solving({"plan.budget": 99})),
    laws.nothing_is_built_that_removes_nothing: ([], solving(then=with_every_site)),
    laws.without_delay_the_replay_is_the_plan: (["rules"], solving({"plan.model": "ralm"})),
    laws.a_driver_with_no_schedule_is_no_later_than_the_rule_forces: (
        ["rules"],
        ("restarea.sim.day.replay.lay_out_day", with_no_time_for_breaks),
    ),
    laws.a_truck_waits_only_before_its_window_and_is_late_only_after_it: (
        ["windows", "rules"],
        ("restarea.sim.journeys.Journeys.deadline", property(lambda own: own.due - 1)),
    ),
    laws.occupancy_keeps_to_the_bays_and_adds_up: ([], ("laws.simulate", folded)),
    laws.the_corridors_add_up_to_the_totals: (
        ["nights"],
        (
            "restarea.sim.measures.tally.shortage",
            lambda days, use, beyond: shortage(days, use, 0 * beyond),
        ),
    ),
    laws.what_chance_can_move_has_an_interval: (
        [],
        ("restarea.sim.delays.draws.Delays.by_chance", False),
    ),
    laws.units_names_order_and_clock_change_nothing: ([], solving(then=without_names)),
    laws.a_further_candidate_never_makes_a_plan_worse: (
        [],
        solving(then=lambda p, s: p if s.settings.sites.forbid else with_every_site(p, s)),
    ),
    laws.the_reserve_covers_the_delays: (
        ["incidents", "along_links"],
        ("restarea.sim.delays.reserve.Reserve._behind", lambda _, legs: np.zeros(len(legs))),
    ),
    laws.sites_for_unseen_days_keep_the_budget_and_are_one_list: (
        ["budget"],
        ("laws.run", lambda s, **_: replace(run(s), plan=with_every_site(solve(s), s))),
    ),
    laws.the_twin_gives_the_events_of_simpy: ([], ("twins.in_compiled_code", in_reverse_order)),
    laws.advice_is_no_worse_than_today_or_than_its_sites_with_no_schedule: (
        ["existing"],
        ("laws.run", with_no_way_to_stop),
    ),
    laws.no_work_adds_to_the_hours_without_a_bay: (
        [],
        ("restarea.sim.day.replay.lay_out_day", with_pull_from_the_plan),
    ),
    laws.a_bay_that_stays_empty_removes_nothing: (
        [],
        ("restarea.sim.day.replay.lay_out_day", with_pull_from_the_plan),
    ),
    laws.stops_do_the_same_whether_or_not_they_are_listed: (
        [],
        ("restarea.scenarios.sites.unlisted._bays_by_slot", lambda slots, _: np.full(slots, 9999)),
    ),
    laws.a_stretch_has_the_hours_that_it_has_in_the_whole_road: (
        [],
        ("restarea.sim.stubs._SHARE_OF_BAYS", 1000),
    ),
    laws.how_the_map_is_drawn_changes_nothing: (
        [],
        ("restarea.scenarios.Network.is_mid_road", property(lambda own: ~own.through)),
    ),
    laws.the_screen_agrees_with_simpy: (
        ["rules"],
        ("restarea.sim.screen.SHOULDER", 0),
    ),
    laws.the_advice_is_the_best_that_the_replay_can_find: (
        [],
        ("laws.run", lambda s, **_: run(s.with_settings({"feedback.rounds": 0}))),
    ),
    laws.the_advice_has_the_greatest_net_present_value: (
        [],
        ("laws.run", lambda s, **_: run(s.with_settings({"appraisal.min_ratio": 0}))),
    ),
    laws.a_target_is_missed_only_where_nothing_helps: (
        [],
        ("laws.run", lambda scenario, **_: replace(run(scenario), target_missed="")),
    ),
}


@pytest.mark.parametrize("law", laws.LAWS)
def test_each_law_notices_a_fault(law, monkeypatch):
    features, fault = FAULTS[law]
    monkeypatch.setattr(*fault)
    with pytest.raises(AssertionError):
        for seed in range(60):
            laws.check(law, laws.Subject(generate(seed, features)))
