"""What must hold of every scenario. `python tests/support/laws.py 0 10000` tries those seeds."""

import itertools
import math
import random
import sys
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from unittest.mock import patch

import highways
import networkx as nx
import numpy as np
import pandas as pd
import random_rows
import studies
from exhaustive import Trip, candidates, cost, has_budget, money, optimum, repeats
from generated import generate
from pytest import approx
from quick import speed_up
from small import trip_table
from twins import assert_same_events

from restarea.optimize import check_plan, solve
from restarea.optimize.search.parameters import PricedParameters
from restarea.optimize.solver.deadline import Deadline
from restarea.scenarios import InputError
from restarea.sim import Days, Simulator, event_log, simulate
from restarea.study import run

CALM = dict.fromkeys(["sim.delay_mean", "sim.delay_variance", "sim.late_start_min"], 0) | {
    "sim.incidents_per_day": 0,
    "sim.slow_day_share": 0,
    "sim.ignore_share": 0,
    "sim.congestion": None,
}
_LONG_BUFFERS = {"trips.buffer_scale": 6, "trips.buffer_spread": 1, "trips.window_share": 0.5}
_WINDOW = ["window_start", "window_end"]
# The thresholds that send a small case down each path that a larger one takes.
PATHS = {
    "whole": {"TINY": math.inf},
    "balanced": {"TINY": math.inf, "MOST_TERMS_OF_SUMS": -1},
    "search": {"TINY": 0},
    "priced": {"TINY": 0, "FEWEST_TO_PRICE": 0, "MOST_FOR_WHOLE": 0, "MOST_FOR_EXACT_SLOTS": 0},
    "thinned": {"TINY": 0, "FEWEST_TO_PRICE": 0, "MOST_FOR_WHOLE": 0, "LARGE": 0},
    "unlisted": {"MOST_WAYS_TO_SLEEP": -1, "MOST_AT_GIVEN_SITES": -1},
}


@contextmanager
def on_path(name):
    with patch.multiple("restarea.optimize.thresholds", **PATHS[name]):
        yield


@contextmanager
def time_for(looks):
    """A search's share of the time ends after so many looks at the clock, on any machine."""
    count = itertools.count()

    def passed(deadline):
        if over := next(count) >= looks and deadline.whole is not None:
            deadline.meet()
        return over

    with patch.object(Deadline, "passed", passed):
        yield


class Subject:
    """A generated scenario, with what several laws need of it."""

    def __init__(self, made):
        self.made, self.settings = made, made.settings
        self.rng = random.Random(made.seed)
        self.scenario = made.scenario()
        self.sites = candidates(made.case, made.settings)
        self.trips = {
            f"T{number}": Trip(made.graph, trip, self.sites, made.settings)
            for number, trip in enumerate(made.trips, 1)
        }

    @cached_property
    def plan(self):
        with on_path(["whole", "search"][self.made.seed % 2]):
            return solve(self.scenario)

    @cached_property
    def large_plan(self):
        """A large case may never prove its plan, and then goes on until its time is up."""
        with on_path(["priced", "thinned"][self.made.seed // 2 % 2]), time_for(150):
            return solve(self.scenario.with_settings({"plan.formulation": "search"}))

    @cached_property
    def unlisted_plan(self):
        """As for a case with too many stays to list."""
        with on_path("unlisted"):
            return solve(self.scenario)

    @cached_property
    def outcome(self):
        with patch("restarea.sim.delays.reserve._DRAWS", 200):  # a rough reserve will do
            return simulate(self.scenario, self.plan)

    @cached_property
    def calm(self):
        return self.scenario.with_settings(CALM | {"sim.days": 2})

    @cached_property
    def optimum(self):
        return optimum(self.made.case, self.settings)

    def calm_day_of(self, trips, drivers):
        """Nobody can book a bay, so other trucks could take those of the plan."""
        scenario, table = self.calm, trip_table(self.made.trips)
        if drivers != scenario.settings.sim.drivers:
            scenario = scenario.with_settings({"sim.drivers": drivers})
        return (
            scenario
            if len(trips) == len(table)
            else scenario.with_trips(table[table["id"].isin(trips)])
        )

    def value(self, plan):
        """As `optimum` gives it."""
        if has_budget(self.settings):
            return plan.unspent_min, plan.cost
        return len(set(plan.unserved["trip"]) - set(plan.rests["trip"])), plan.cost

    def value_of(self, scenario):
        plan = solve(scenario)
        assert plan.status == "optimal"
        return self.value(plan)


def the_plan_is_the_optimum(s):
    assert (*s.value(s.plan), s.plan.status, s.plan.timed_out) == (*s.optimum, "optimal", False)
    assert check_plan(s.scenario, s.plan) == []


def bounds_hold_on_the_paths_of_large_cases(s):
    for plan in s.large_plan, s.unlisted_plan:
        assert s.value(plan) >= s.optimum
        assert plan.status != "optimal" or s.value(plan) == s.optimum
        assert plan.bound is None or (s.value(plan)[0], plan.bound) <= s.optimum
        assert plan.unspent_bound_min is None or plan.unspent_bound_min <= s.optimum[0]
    assert s.large_plan.status == "optimal" or s.large_plan.timed_out or has_budget(s.settings)


def a_users_rows_hold_and_the_plan_is_the_optimum_under_them(s):
    rows = random_rows.random_rows(s.rng, s.sites)
    own = random_rows.as_function(rows, through_own_variables=s.rng.random() < 0.2)
    best = optimum(s.made.case, s.settings, rows=rows)
    try:
        with on_path(s.rng.choice(["whole", "search", "search"])):
            plan = solve(s.scenario, constraints=own)
    except InputError as error:
        assert best[0] == math.inf and "No plan can meet" in str(error)
        return
    assert (*s.value(plan), plan.status) == (*best, "optimal")
    with on_path(s.rng.choice(["priced", "thinned", "unlisted"])), time_for(150):
        large = solve(s.scenario.with_settings({"plan.formulation": "search"}), constraints=own)
    assert s.value(large) >= best and (large.status != "optimal" or s.value(large) == best)
    assert all(random_rows.hold(rows, each.sites["site"]) for each in (plan, large))


def a_run_breaks_none_of_a_users_rows(s):
    made = studies.study(s.made.seed)
    rows = random_rows.random_rows(s.rng, [site["node"] for site in made.sites])
    asked = [{}, studies.appraised(s.made.seed), {"feedback.target_reduction": 0.9}]
    scenario, plans = made.scenario(s.rng.choice(asked) | {"feedback.curve_points": 2}), []
    is_possible = any(random_rows.hold(rows, layout) for layout in made.layouts())
    try:
        own = random_rows.as_function(rows, through_own_variables=s.rng.random() < 0.2)
        result = run(scenario, constraints=own, workers=1, on_plan=plans.append)
    except InputError:
        assert not is_possible
        return
    assert all(random_rows.hold(rows, plan.sites["site"]) for plan in (*plans, result.plan))


def the_budget_is_kept_exactly(s):
    for plan in s.plan, s.large_plan, s.unlisted_plan:
        built = [(s.sites[row.site], row.added_bays) for row in plan.sites.itertuples()]
        new = [site for site, _ in built if not site.get("existing")]
        spent = sum(money(site["cost"]) for site in new)
        spent += sum(money(site.get("bay_cost", 0)) * added for site, added in built)
        works = [(site, added) for site, added in built if added]
        spent += sum(money(site.get("enlarge_cost", 0)) for site, _ in works if site not in new)
        assert all(added >= site.get("min_added_bays", 0) for site, added in works)
        assert len(works) <= s.settings.get("plan.max_works", len(works))
        assert spent == money(plan.cost) <= s.settings.get("plan.budget", spent)
        assert len(new) <= s.settings.get("plan.max_sites", len(new))


def nothing_is_built_that_removes_nothing(s):
    """Every site that is built holds a truck that the plan's other sites have no room for."""
    for plan in s.plan, s.large_plan, s.unlisted_plan:
        for row in plan.sites.itertuples():
            if not row.existing and not s.sites[row.site].get("forced"):
                visitors = set(plan.rests["trip"][plan.rests["site"] == row.site])
                assert visitors
                assert len(visitors) > 1 or not _could_do_without(s, plan, row.site, *visitors)


def _could_do_without(s, plan, site, trip):
    own, lag = plan.rests["trip"] == trip, s.trips[trip].lag
    others = [(r.site, r.start_min, r.end_min + lag) for r in plan.rests[~own].itertuples()]
    rested = _taken(s.trips[trip], plan.rests[own])
    lost = (
        max(0, s.trips[trip].time - s.trips[trip].crumb - rested) if has_budget(s.settings) else 0
    )
    left = {
        row.site: s.sites[row.site] | {"max_capacity": row.capacity}
        for row in plan.sites.itertuples()
        if row.site != site
    }
    return any(
        loss <= lost
        and all(at in left for at, _, _ in stays)
        and cost(others + stays, left, {}, repeats(s.made.trips, s.settings)) is not None
        for loss, stays in s.trips[trip].schedules()
    )


def _taken(trip, rests):
    return trip.taken(zip(rests["site"], rests["end_min"] - rests["start_min"], strict=True))


def without_delay_the_replay_is_the_plan(s):
    if s.settings.get("plan.timing") == "paper":
        return  # the replay runs in clock time
    # A rigid driver's last rest, taken in full, may outlast the duty.
    other = "plan" if "nights" in s.made.features else s.rng.choice(["plan", "rigid"])
    for plan, drivers in (s.plan, "plan"), (s.large_plan, other), (s.unlisted_plan, "plan"):
        kept = {
            name: rests
            for name, rests in plan.rests.groupby("trip")
            if _has_all_its_stops(s, name, rests, drivers)
        }
        if not kept:
            continue
        log = event_log(
            s.calm_day_of(set(kept), drivers), replace(plan, rests=pd.concat(kept.values()))
        )
        assert not log["event"].isin(["refused", "skipped", "shoulder"]).any()
        for name, rests in kept.items():
            trip, own = s.trips[name], log[log["trip"] == name]
            times = {event: rows["time_min"].tolist() for event, rows in own.groupby("event")}
            assert own["site"][own["event"] == "rest"].tolist() == rests["site"].tolist()
            assert times["rest"] == rests["start_min"].tolist()
            stood = times.get("arrive", times.get("leave"))[0] - trip.depart - trip.drive
            booked = _taken(trip, rests)
            least, most = (min(booked, time) for time in (trip.time, trip.most))
            assert stood == booked if drivers == "rigid" else least <= stood <= most


def _has_all_its_stops(s, name, rests, drivers):
    """Else its driver adds some: for time that is left over, or for a limit beyond a gateway."""
    trip, (_, destination, *_) = s.trips[name], s.made.trips[int(name[1:]) - 1]
    if trip.pause and destination in s.settings.get("network.gateways", ()):
        return False
    return drivers == "rigid" or _taken(trip, rests) >= trip.time - trip.crumb


def a_driver_with_no_schedule_is_no_later_than_the_rule_forces(s):
    """He takes the fewest breaks, and has a bay for each if the sites are placed for so few."""
    if "gateways" in s.made.features:
        return  # he also stops beyond them
    name = s.rng.choice(list(s.trips))
    scenario = s.calm.behaving({"sim.roadside_pull": 0})
    trip, log = (
        s.trips[name],
        event_log(scenario, replace(s.plan, rests=s.plan.rests[:0]), trips=[name]),
    )
    least, nights = trip.least_stopping(set(s.plan.sites["site"]), 0)
    # He does not weigh one site's access against another's, nor plan his breaks around a night.
    if any(map(trip.access, trip.passed)) or nights or "refused" in set(log["event"]):
        return
    assert log["time_min"][log["event"] == "arrive"].item() <= trip.depart + trip.drive + trip.slack
    if least is not None and least <= trip.slack - s.made.trips[int(name[1:]) - 1][3]:
        assert "shoulder" not in set(log["event"])


def a_truck_waits_only_before_its_window_and_is_late_only_after_it(s):
    if "windows" not in s.made.features:
        return
    log, table = event_log(s.calm, s.plan), trip_table(s.made.trips).set_index("id")
    for name, own in log[log["event"].isin(["arrive", "received", "late"])].groupby("trip"):
        (arrived, ended), start, end = own["time_min"], *table.loc[name, _WINDOW]
        assert own["event"].iloc[-1] == ("late" if arrived > end else "received")
        may_be_taken_early = s.settings["trips.received_early_share"] > 0
        assert ended == max(arrived, start) or (may_be_taken_early and ended == arrived)


def occupancy_keeps_to_the_bays_and_adds_up(s):
    outcome = s.outcome
    spans = outcome.occupancy.merge(outcome.sites[["site", "capacity"]])
    for used in spans["trucks"] + spans["taken"], spans["trucks_high"], spans["peak"]:
        assert (
            used <= spans["capacity"] * (1 + s.settings.get("sites.overflow_share", 0)) + 1e-9
        ).all()
    hours = (spans["trucks"] * (spans["end_min"] - spans["start_min"])).sum() / 60
    days = s.scenario.trips.calendar.worth
    assert hours / days == approx(outcome.measures["rest_hours"].mean)
    assert spans["refusals"].sum() / days == approx(outcome.measures["refusals"].mean)


def the_corridors_add_up_to_the_totals(s):
    """On the given trips, on unseen days, and on a table of three days."""
    longer = trip_table(
        [(o, d, at + 1440 * day, *more) for day in range(3) for o, d, at, *more in s.made.trips]
    )
    unseen = Simulator(s.calm, fresh=True)
    for outcome in (
        s.outcome,
        *unseen.outcomes([unseen.layout(s.plan)]),
        simulate(
            s.calm.with_trips(longer.drop(columns="id")), replace(s.plan, rests=s.plan.rests[:0])
        ),
    ):
        corridors, measures = outcome.corridors, outcome.measures
        assert corridors["unauthorised_hours"].sum() == approx(measures["unauthorised_hours"].mean)
        assert corridors["bays"].sum() == approx(s.plan.sites["capacity"].sum())
        lacking = (corridors["peak_demand"] - corridors["bays"]).clip(lower=0)
        assert corridors["deficit"].tolist() == approx(lacking.tolist(), abs=1e-6)
        assert {*corridors["from"], *corridors["to"]} <= set(s.made.graph)


def what_chance_can_move_has_an_interval(s):
    measures = s.outcome.measures
    assert all(low <= mean <= high for mean, low, high in measures.values())
    for name in "late_share", "late_hours", "late_min":
        assert (measures[name].low < measures[name].high) == (not s.scenario.trips.leaves.all())


def the_reserve_covers_the_delays(s):
    """Many trucks with ample time leave one site at the last moment. 5% should be late."""
    trip = s.rng.choice(list(s.trips))
    if (
        "incidents" not in s.made.features
        or "nights" in s.made.features
        or not s.trips[trip].passed
    ):
        return
    ends = s.made.trips[int(trip[1:]) - 1][:2]
    settings = {key: value for key, value in s.settings.items() if not key.startswith("rules")}
    settings |= {"sim.days": 20, "sim.drivers": "first_free", "sim.late_start_min": 0}
    settings.pop("network.gateways", None)  # a truck that leaves by one is never late
    ample = {"rest_min": 90, "taken": "0"}
    made = s.made._replace(
        trips=[(*ends, 7 * n, 90) for n in range(200)],
        sites=[site | ample for site in s.made.sites],
        settings=settings | {"sites.rest_min": 90},
    )
    scenario, site = made.scenario(), s.rng.choice(list(s.trips[trip].passed))
    plan = replace(
        s.plan,
        sites=scenario.sites.table.assign(capacity=200).set_index("site").loc[[site]].reset_index(),
        rests=s.plan.rests[:0],
    )
    assert 0.025 < simulate(scenario, plan).measures["late_share"].mean < 0.066  # 4.6 deviations


def a_target_is_missed_only_where_nothing_helps(s):
    target = s.rng.choice([0.3, 0.6, 0.9, 1])
    feedback = {"target_reduction": target, "rounds": 1, "curve_points": 0, "build_steps": 0}
    feedback["sensitivity"] = False
    scenario = s.calm.with_settings({"feedback": feedback})
    result = run(scenario, workers=1)
    before = result.outcomes["baseline"]
    assert check_plan(scenario, result.plan) == []
    removed = result.headline.reduction.mean
    missed = removed < target and result.headline.baseline.mean > 0
    assert bool(result.target_missed) == missed
    if missed and not has_budget(s.settings) and not scenario.rule.pause:  # or days differ
        assert "no further site or bay helps" in result.target_missed
        usable = np.flatnonzero(scenario.sites.max_capacity)
        everything = scenario.sites.with_bays(usable, scenario.sites.max_capacity[usable])
        most = simulate(scenario, replace(result.plan, sites=everything))
        assert removed >= most.reduction(before, before.measure).mean - 1e-9


def sites_for_unseen_days_keep_the_budget_and_are_one_list(s):
    feedback = {"rounds": 1, "curve_points": 2, "sensitivity": s.made.seed % 2 == 0}
    appraisal = {"value_per_hour": 1} if s.made.seed % 3 else {}
    changes = {"sim.fresh_trips": True, "feedback": feedback, "appraisal": appraisal}
    with patch("restarea.sim.delays.reserve._DRAWS", 200):
        result = run(s.made.scenario(changes), workers=1)
    first = result.first
    assert check_plan(result.scenario, result.plan) == []
    if not (appraisal or has_budget(s.settings)):
        assert result.plan.cost <= first.cost and len(result.sites) <= len(first.sites)
    if result.steps:
        headline, last = result.headline, result.curve.iloc[-1]
        assert (last["cost"], last["reduction"]) == (result.plan.cost, headline.reduction.mean)
        removed = headline.baseline.mean - headline.final.mean
        assert result.build_order["hours_removed"].sum() == approx(removed)
    assert (result.range is not None) == feedback["sensitivity"]
    if result.appraisal and result.steps:
        value = result.build_order["net_present_value"].sum()
        assert value == approx(result.appraisal.net_present_value.mean)


def the_advice_is_the_best_that_the_replay_can_find(s):
    """Against every layout that is allowed, and against less money and fewer candidates."""
    made = studies.study(s.made.seed)
    new = [site["node"] for site in made.sites if not site["existing"]]
    limits = {key: made.settings[key] for key in made.settings if key.startswith("plan.")}
    less = [{key: most // 2 for key, most in limits.items()}, {"sites.forbid": new[:1]}]
    advice = [run(made.scenario(changes), workers=1).plan for changes in ({}, s.rng.choice(less))]
    allowed = list(made.layouts())
    assert dict(advice[0].sites[["site", "capacity"]].values) in allowed
    scenario = made.scenario()
    plans = [*advice, *(studies.by_hand(scenario, bays) for bays in allowed)]
    today, *left = studies.hours_by_day(scenario, plans)
    own, with_less, *others = (today - hours for hours in left)
    best = max(others, key=np.mean)
    assert studies.is_at_least(own, 0.95, best), f"{own.mean():.2f} h of {best.mean():.2f}"
    assert studies.is_at_least(own, 1, with_less), f"{own.mean():.2f} h, or {with_less.mean():.2f}"


def the_advice_has_the_greatest_net_present_value(s):
    """Of every layout that is allowed, which includes building nothing. Values are in hours."""
    made = studies.study(s.made.seed)
    scenario = made.scenario(studies.appraised(s.made.seed))
    plans = [run(scenario, workers=1).plan]
    plans += [studies.by_hand(scenario, bays) for bays in made.layouts()]
    judge = scenario.with_settings({"sim.days": 40, "sim.seed": 10_000 + s.made.seed})
    today, *left = studies.hours_by_day(judge, plans, ["late_hours", "lost_drive_hours"])
    an_hour = scenario.settings.appraisal.value_per_hour
    own, *others = (
        today - hours - plan.cost / an_hour for plan, hours in zip(plans, left, strict=True)
    )
    best = max(others, key=np.mean)
    assert studies.is_at_least(own, 0.95, best), f"{own.mean():.2f} h of {best.mean():.2f}"


def advice_is_no_worse_than_today_or_than_its_sites_with_no_schedule(s):
    """On a road of several hours, and on the generated tree unless a site is forced there."""
    scenarios = [studies.study(s.made.seed).scenario()]
    if "forced" not in s.made.features:
        scenarios.append(s.made.scenario(studies.QUICK | {"sim.days": 30, "feedback.rounds": 1}))
    for scenario in scenarios:
        with patch("restarea.sim.delays.reserve._DRAWS", 200):
            result = run(scenario, workers=1)
        outcomes = result.outcomes
        final = outcomes["final"].daily(outcomes["final"].measure)
        for name in "baseline", "unscheduled":
            other = outcomes[name].daily(outcomes[name].measure)
            assert studies.is_at_least(1.02 * other, 1, final), f"{final.mean():.2f} h; {name}"


def no_work_adds_to_the_hours_without_a_bay(s):
    """By more than 5%, and the noise of the days."""
    scenario = highways.network(s.made.seed).scenario()
    sites = s.rng.sample(np.flatnonzero(scenario.sites.is_listed).tolist(), 4)
    works = [
        highways.with_more_bays(scenario.sites.built, at, s.rng.choice([1, 25])) for at in sites
    ]
    today, *others = map(highways.without_a_bay, highways.replayed(scenario, works))
    for hours in others:
        assert studies.is_at_least(1.05 * today, 1, hours), (
            f"{today.mean():.1f}, {hours.mean():.1f}"
        )


def a_bay_that_stays_empty_removes_nothing(s):
    """No site can use 400 bays, so 100 more stay empty."""
    scenario = highways.network(s.made.seed).scenario({"sim.days": 3})
    site = s.rng.choice(np.flatnonzero(scenario.sites.is_listed).tolist())
    layouts = [highways.with_more_bays(scenario.sites.built, site, more) for more in (400, 480)]
    _, ample, more = highways.replayed(scenario, layouts)
    assert ample.sites["peak"].max() < 400
    assert more.days.equals(ample.days)


def stops_do_the_same_whether_or_not_they_are_listed(s):
    """Where the last stop before a destination falls is worth a few minutes to each truck."""
    pair = [each.scenario() for each in highways.listed_and_unlisted(s.made.seed)]
    listed, unlisted = (highways.replayed(each)[0].daily("unauthorised_hours") for each in pair)
    allowed = 0.25 * listed.mean() + len(pair[0].trips) * 4 / 60 + 3 * (listed - unlisted).std()
    assert abs(unlisted.mean() - listed.mean()) <= allowed, f"{listed.mean()}, {unlisted.mean()}"


def a_stretch_has_the_hours_that_it_has_in_the_whole_road(s):
    ring, stretch, share = highways.ring_and_stretch(s.made.seed)
    whole, cut = (highways.replayed(each.scenario())[0] for each in (ring, stretch))
    ratio = highways.without_a_bay(cut).mean() / highways.without_a_bay(whole).mean() / share
    assert 0.7 < ratio < 1.4, ratio


def how_the_map_is_drawn_changes_nothing(s):
    """Today's hours, those with ten more bays at each site, and the total shortage."""
    outcomes = []
    for highway in highways.drawn_twice(s.made.seed):
        scenario = highway.scenario()
        outcomes.append(
            highways.replayed(scenario, [scenario.sites.built + 10 * scenario.sites.is_listed])
        )
    for few, many in zip(*outcomes, strict=True):
        one, other = (each.daily("unauthorised_hours") for each in (few, many))
        noise = np.sqrt((one.var(ddof=1) + other.var(ddof=1)) / len(one))
        assert abs(one.mean() - other.mean()) <= 4.5 * noise, f"{one.mean()}, {other.mean()}"
        widths = [(each.corridors.eval("deficit_high - deficit_low") / 4) for each in (few, many)]
        totals = [each.corridors["deficit"].sum() for each in (few, many)]
        assert abs(totals[0] - totals[1]) <= 5 * np.sqrt((pd.concat(widths) ** 2).sum()), totals


def the_twin_gives_the_events_of_simpy(s):
    with patch("restarea.sim.delays.reserve._DRAWS", 200):
        for simulator in map(Simulator, (s.scenario, s.calm)):  # a calm day has many ties
            for plan in None, s.plan:
                assert_same_events(simulator, plan)
    if s.made.seed % 10 == 0:  # with long waits, among crowded places
        assert_same_events(Simulator(highways.network(s.made.seed).scenario(_LONG_BUFFERS)), None)


def the_screen_agrees_with_simpy(s):
    with patch("restarea.sim.delays.reserve._DRAWS", 200):
        simulator = Simulator(s.scenario)
        layout = simulator.layout(s.plan)
        totals = simulator.screen.totals(layout, len(s.outcome.days), Days.REPORTED)
    assert totals.lateness == approx(s.outcome.daily("late_hours"), abs=1e-6)
    assert totals.parking == approx(s.outcome.daily(s.outcome.measure), abs=1e-6)
    assert totals.driving == approx(s.outcome.daily("lost_drive_hours"), abs=1e-6)
    assert totals.late_share == approx(s.outcome.daily("late_share"))


def units_names_order_and_clock_change_nothing(s):
    """Costs in another unit, renamed nodes, shuffled rows and a shifted clock, all at once."""
    many_digits = "large_money" in s.made.features  # a float has no more
    factor = s.rng.choice([0.01, 0.5, 4] if many_digits else [0.01, 0.37, 1 / 3, 1000, 1e9])
    names = s.rng.sample(["7", "12", "03", "x y", "É", "海", "n", "0"], 7)
    names = dict(zip(s.made.graph, names, strict=False))
    by_hour = "taken" in s.made.features
    shift = (
        1440 * s.rng.randint(1, 40)
        if by_hour
        else s.rng.choice([-min(t[2] for t in s.made.trips), 7, 1385, 100_000])
    )

    def changed(values):
        amounts = {"cost", "bay_cost", "enlarge_cost", "sites.cost", "plan.budget"} & set(values)
        places = {"node", "direction"} & set(values)
        return (
            values
            | {k: values[k] * factor for k in amounts}
            | {k: names[values[k]] for k in places}
            | {k: [names[n] for n in values[k]] for k in {"network.gateways"} & set(values)}
        )

    def shuffled(rows):
        return s.rng.sample(rows, len(rows))

    links = [(names[head], names[tail], data) for tail, head, data in s.made.graph.edges.data()]
    made = s.made._replace(
        graph=nx.Graph(shuffled(links)),
        trips=shuffled(
            [(names[o], names[d], at + shift, *more) for o, d, at, *more in s.made.trips]
        ),
        sites=shuffled([changed(site) for site in s.made.sites]),
        settings=changed(s.settings),
    )
    loss, spent = s.value(s.plan)
    assert s.value_of(made.scenario()) == (loss, approx(spent * factor, rel=1e-14))


def a_further_candidate_never_makes_a_plan_worse(s):
    """Unless it changes what a trip is owed: to be on time, or to spend its whole buffer."""
    spare = [
        n for n, site in s.sites.items() if not site.get("existing") and not site.get("forced")
    ]
    if not spare:
        return
    site = s.rng.choice(spare)
    others = {name: each for name, each in s.sites.items() if name != site}
    without = [Trip(s.made.graph, trip, others, s.settings) for trip in s.made.trips]
    owed = attrgetter("time", "most", "crumb", "only_breaks")
    if list(map(owed, without)) == list(map(owed, s.trips.values())):
        assert s.value(s.plan) <= s.value_of(s.scenario.with_settings({"sites.forbid": [site]}))


# Each with the share of a long run's scenarios that it is tried on: some are slow.
LAWS = {
    the_plan_is_the_optimum: 1,
    bounds_hold_on_the_paths_of_large_cases: 1,
    a_users_rows_hold_and_the_plan_is_the_optimum_under_them: 0.5,
    a_run_breaks_none_of_a_users_rows: 0.1,
    the_budget_is_kept_exactly: 1,
    nothing_is_built_that_removes_nothing: 1,
    without_delay_the_replay_is_the_plan: 1,
    a_driver_with_no_schedule_is_no_later_than_the_rule_forces: 1,
    a_truck_waits_only_before_its_window_and_is_late_only_after_it: 1,
    occupancy_keeps_to_the_bays_and_adds_up: 1,
    the_corridors_add_up_to_the_totals: 0.5,
    what_chance_can_move_has_an_interval: 1,
    units_names_order_and_clock_change_nothing: 1,
    a_further_candidate_never_makes_a_plan_worse: 1,
    the_reserve_covers_the_delays: 0.25,
    the_twin_gives_the_events_of_simpy: 1,
    the_screen_agrees_with_simpy: 1,
    advice_is_no_worse_than_today_or_than_its_sites_with_no_schedule: 0.1,
    no_work_adds_to_the_hours_without_a_bay: 0.1,
    a_bay_that_stays_empty_removes_nothing: 0.1,
    stops_do_the_same_whether_or_not_they_are_listed: 0.04,
    a_stretch_has_the_hours_that_it_has_in_the_whole_road: 0.04,
    how_the_map_is_drawn_changes_nothing: 0.06,
    a_target_is_missed_only_where_nothing_helps: 0.2,
    the_advice_is_the_best_that_the_replay_can_find: 0.05,
    the_advice_has_the_greatest_net_present_value: 0.05,
    sites_for_unseen_days_keep_the_budget_and_are_one_list: 0.1,
}


def check(law, subject):
    subject.rng = random.Random(f"{subject.made.seed} {law.__name__}")  # whichever laws came before
    with patch(
        "restarea.optimize.search.priced.PRICED", PricedParameters(least_work=100_000)
    ):  # no law needs a good search
        law(subject)


def broken(seed):
    """The error of each law that this seed's scenario breaks, by the law's name."""
    subject, errors, lot = Subject(generate(seed)), {}, random.Random(f"{seed} laws").random()
    for law, share in LAWS.items():
        try:
            if lot < share:
                check(law, subject)
        except Exception as error:
            errors[law.__name__] = error
    return errors


if __name__ == "__main__":
    speed_up()
    seeds, counts = range(*map(int, sys.argv[1:])), Counter()
    for seed in seeds:
        for name, error in broken(seed).items():
            counts[name] += 1
            print(f"Seed {seed} breaks {name}: {error!r}", flush=True)
    print(f"{len(seeds):,} scenarios; laws broken: {dict(counts) or 'none'}")
    sys.exit(bool(counts))
