"""A user's driver: what it is offered, and what it may answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from generated import generate
from small import MILD, NO_DELAY, line

from restarea.optimize import solve
from restarea.scenarios import InputError, load
from restarea.sim import Offer, drivers, event_log, simulate
from restarea.study import replay, run


def offers(scenario, plan, answer):
    seen = []
    event_log(scenario, plan, driver=lambda offer: seen.append(offer) or answer(offer))
    return seen


def test_what_an_offer_holds():
    # Each 10 minutes take 12, and a reserve of 2 is kept for each. The truck is due at 85.
    sites = [
        {"node": "B", "existing": True, "rest_min": 5},
        {"node": "D", "rest_min": 40, "cost": 9},
    ]
    sites += [{"node": "C", "cost": 9}]
    scenario = line([10] * 4, [("A", "E", 5, 40)], sites, NO_DELAY | {"sim.delay_mean": 0.2})
    plan = solve(scenario.with_settings({"sites.forbid": "B"}))
    plan = replace(plan, sites=scenario.sites.table[:2])
    assert offers(scenario, plan, lambda _: 7) == [
        Offer(
            "T1",
            "B",
            17,
            5,
            32,
            scheduled=False,
            sites_ahead=1,
            scheduled_later_min=40,
            free_bays=3,
        ),
        Offer(
            "T1",
            "D",
            time_min=48,
            rest_min=40,
            in_hand_min=25,
            scheduled=True,
            sites_ahead=0,
            free_bays=3,
        ),
    ]
    assert offers(scenario, plan, lambda _: 50)[1].in_hand_min == 0


def test_the_rule_holds_around_any_driver():
    sites = [{"node": node, "existing": True} for node in "BC"]
    scenario = line(
        [20, 200, 200], [("A", "D", 0, 10)], sites, NO_DELAY | {"rules.preset": "japan"}
    )
    seen = offers(scenario, None, lambda _: 0)
    assert [(offer.in_hand_min, offer.break_due) for offer in seen] == [(10, False), (40, True)]
    log = event_log(scenario, driver=lambda _: 0)
    assert log.query("site == 'C'")["time_min"].tolist() == [220, 250]


@pytest.mark.parametrize("answer", [-1, float("nan"), np.inf, None, "15", True, [15]])
def test_an_answer_that_is_no_stay_gets_a_clear_error(answer):
    scenario = line([10, 10], [("A", "C", 0, 15)], [{"node": "B", "existing": True}])
    with pytest.raises(InputError, match=r'returned .* for trip "T1" at site "B"\. It must'):
        simulate(scenario, driver=lambda _: answer)


def test_a_name_is_not_a_driver():
    with pytest.raises(InputError, match=r"set sim\.drivers"):
        simulate(load("small"), driver="rigid")


@pytest.mark.parametrize("name", ["plan", "first_free", "rigid"])
def test_a_built_in_driver_does_the_same_when_it_is_asked_at_every_site(name):
    for seed in range(6):
        made = generate(seed, ["existing", "other_delays", "rules"][: 2 + seed % 2])
        plan = solve(made.scenario())
        served = made.scenario().trips.table.loc[lambda t, p=plan: t["id"].isin(p.rests["trip"])]
        if len(served):
            scenario = made.scenario({"sim.drivers": name, "sim.days": 20}).with_trips(served)
            own = plan if name != "first_free" else replace(plan, rests=plan.rests[:0])
            asked = simulate(scenario, own, driver=getattr(drivers, name))
            # Congestion rounds to a millisecond wherever a truck is asked.
            pd.testing.assert_frame_equal(asked.days, simulate(scenario, plan).days, atol=1e-5)


@pytest.mark.slow
def test_a_driver_goes_to_the_workers_and_leaves_the_baseline_alone():
    scenario = load("small", MILD | {"sim.days": 60, "feedback.rounds": 1})
    one, two = (
        replay(scenario, solve(scenario), driver=lambda offer: offer.in_hand_min / 2, workers=count)
        for count in (1, 2)
    )
    assert one.outcomes["final"].days.equals(two.outcomes["final"].days)
    assert 0.3 < one.outcomes["given_final"].reduction(one.outcomes["given_baseline"]).mean < 0.9
    assert run(scenario, driver=lambda _: 0, workers=1).reduction.mean == 0
