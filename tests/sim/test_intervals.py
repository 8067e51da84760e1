"""Intervals of rare events, against distributions whose means are known."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from small import MILD, NO_DELAY, line

from restarea.optimize import solve
from restarea.scenarios import load
from restarea.sim import Outcome, Simulator, simulate
from restarea.sim.intervals import Scale, difference_of, mean_of, ratio_of, size_of
from restarea.study import replay, save

ONE = Scale(1)


def coverage(estimates, truth):
    return np.mean([low <= truth <= high for _, low, high in estimates])


@pytest.mark.parametrize("days", [10, 100])
@pytest.mark.parametrize("events", [0.5, 2, 6, 15, 50, 300])
def test_intervals_hold_however_few_events_are_expected(days, events):
    rng, rate = np.random.default_rng(days), events / days
    counts = rng.poisson(rate, (400, days))
    totals = rng.gamma(counts, 4.0)  # each event is exponential with a mean of 4
    for estimates, truth in [
        ([mean_of(each, ONE) for each in counts], rate),
        ([mean_of(1000 - each, ONE) for each in counts], 1000 - rate),
        ([ratio_of(each, each + 50, ONE) for each in counts], rate / (rate + 50)),
        ([mean_of(each, Scale(np.inf)) for each in totals], 4 * rate),
        ([size_of(*each, True) for each in zip(totals, counts, strict=True)], 4),
    ]:
        assert coverage(estimates, truth) >= 0.92
        if events == 300:
            assert coverage(estimates, truth) <= 0.985


def outcome_of(hours):
    days, none = pd.DataFrame({"on_street_hours": hours}), pd.DataFrame()
    return Outcome(days, none, none, none, none, _scales={"on_street_hours": Scale(11)})


@pytest.mark.parametrize("steady", [0, 2])
@pytest.mark.parametrize("kept", [0, 0.3, 0.9])
@pytest.mark.parametrize("events", [0.5, 2, 6, 25])
def test_rare_long_stops_among_short_waits_are_covered(steady, kept, events):
    """A plan halves the short waits, and keeps a share of the stops of 11 hours."""
    rng, days, found = np.random.default_rng(7), 40, []
    for _ in range(200):
        waits, stops = steady * rng.gamma(25, 1 / 25, days), rng.poisson(events / days, days)
        before, after = waits + 11 * stops, waits / 2 + 11 * rng.binomial(stops, kept)
        today, planned = outcome_of(before), outcome_of(after)
        found.append(
            (mean_of(before, Scale(11)), today.difference(planned), planned.reduction(today))
        )
    whole, left = steady + 11 * events / days, steady / 2 + 11 * kept * events / days
    truths = whole, whole - left, 1 - left / whole
    for estimates, truth in zip(zip(*found, strict=True), truths, strict=True):
        assert coverage(estimates, truth) >= 0.93


def test_a_difference_of_many_events_is_about_students():
    changes = np.random.default_rng(1).poisson(30, 200)
    ends = stats.ttest_1samp(changes, 0).confidence_interval()
    assert difference_of(changes, 0 * changes, ONE)[1:] == pytest.approx(ends, abs=0.001)


def test_a_rare_trip_with_two_nights_is_covered(tmp_path):
    """Its 1,200 minutes need two nights and two breaks, all on the shoulder: 23.5 hours."""
    (tmp_path / "links.csv").write_text("from,to,minutes\nA,B,1200\nB,C,20\n")
    (tmp_path / "od.csv").write_text("origin,destination,volume\nA,B,0.15\nB,C,4\n")
    (tmp_path / "scenario.toml").write_text('network.links = "links.csv"\ntrips.od = "od.csv"')
    settings = NO_DELAY | {"sim.days": 10, "trips.buffer_min": 15, "rules.preset": "eu"}
    scenario = load(tmp_path, settings | {"rules.nights": True, "rules.sleeper_share": 0})
    truths = {"shoulder_nights": 0.3, "shoulder_hours": 3.525, "unauthorised_hours": 4.5625}
    runs = []
    for seed in range(80):
        simulator = Simulator(scenario.behaving({"sim.seed": seed}), fresh=True)
        runs.append(simulator.outcomes([simulator.layout(None)])[0].measures)
    for name, truth in truths.items():
        assert coverage([run[name] for run in runs], truth) >= 0.95


def test_unauthorised_hours_add_the_shoulder_to_the_street():
    trips = [("A", "B", 0, 30)]
    free = simulate(line([300], trips, None, NO_DELAY))
    ruled = simulate(line([300], trips, None, NO_DELAY | {"rules.preset": "eu"}))
    assert (free.measure, free.headline()["unauthorised_hours"]) == ("on_street_hours", 0.5)
    assert (ruled.measure, ruled.measures[ruled.measure].mean) == ("unauthorised_hours", 1.25)


def test_no_event_in_100_days_allows_for_the_exact_poisson_limit():
    assert mean_of(np.zeros(100), ONE) == pytest.approx(
        (0, 0, stats.gamma(1).ppf(0.975) / 100), rel=0.01
    )


def test_the_replays_rare_lateness_is_covered():
    scenario = line([60], [("A", "B", 0, 12)], None, MILD | {"sim.days": 50})
    delay, longer = (stats.gamma(0.08**2 / 0.15 * 60 + n, scale=0.15 / 0.08) for n in (0, 1))
    share, minutes = delay.sf(12), 4.8 * longer.sf(12) - 12 * delay.sf(12)
    assert 1 < 50 * share < 2
    runs = [simulate(scenario.with_settings({"sim.seed": seed})).measures for seed in range(50)]
    truths = {"late_share": share, "late_hours": minutes / 60, "late_min": minutes / share}
    for name, truth in truths.items():
        assert coverage([run[name] for run in runs], truth) >= 0.92


def test_too_few_events_are_said_to_be_so(tmp_path):
    scenario = line([10, 10], [("A", "C", 0, 15)], None, {"sim.days": 5})
    page = save(replay(scenario, solve(scenario)), tmp_path).read_text(encoding="utf-8")
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    assert summary["baseline"]["late_min"] == {"mean": 0, "low": 0, "high": None}
    assert "too few events" in page


def test_what_chance_cannot_move_has_no_width():
    assert simulate(line([10], [("A", "B", 0, 15)], None, NO_DELAY)).measures["late_min"] == (
        0,
        0,
        0,
    )
    assert simulate(line([10], [("A", "B", 0, 15)])).measures["refusals"] == (0, 0, 0)


def test_lateness_that_differs_only_by_rounding_is_no_slope_to_interpolate_on():
    outcome = simulate(line([30], [("A", "B", 0, 15)], None, {"sim.days": 3}))

    def with_days(hours, late):
        return replace(outcome, days=outcome.days.assign(on_street_hours=hours, late_share=late))

    own = with_days(1.0, [0.1, 0.2, 0.3])
    tied = [with_days(2.0, [0.3, 0.2, 0.1]), with_days(3.0, [0.1, 0.2, 0.3])]
    assert own.removed_at_equal_lateness(tied) is None
    found = own.removed_at_equal_lateness([*tied, with_days(0.0, [0.5, 0.5, 0.5])])
    assert found.high - found.low < 10


def test_a_plan_that_changes_nothing_removes_exactly_nothing():
    scenario = line([60, 60], [("A", "C", 0, 30)], [{"node": "B"}], {"sim.days": 5})
    assert simulate(scenario).reduction(simulate(scenario)) == (0, 0, 0)
