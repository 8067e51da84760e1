"""How many days are replayed where the scenario does not say, and the progress of a long run."""

import io
import re
import sys
import time

import numpy as np
import pytest
from files import written
from small import NO_DELAY
from studies import QUICK, by_hand

from restarea.study import compare, progress, replay
from restarea.study.evaluation import effort
from restarea.study.evaluation.effort import days_for_precision
from restarea.study.evaluation.evaluation import evaluation_of
from restarea.study.progress import Progress, Stage


def two_roads(folder, trucks, settings=None):
    """Three in four trucks pass B, which removes all their waiting. So it removes 75%."""
    files = {
        "l.csv": "from,to,minutes\nA,B,30\nB,C,30\nD,E,30",
        "od.csv": f"from,to,trucks\nA,C,{0.75 * trucks}\nD,E,{0.25 * trucks}",
    }
    keys = {"network.links": "l.csv", "trips.od": "od.csv", "sites.capacity": 1000}
    calm = {key: value for key, value in NO_DELAY.items() if key != "sim.days"}
    return written(folder, files, keys | calm | QUICK | (settings or {}))


def test_the_days_are_those_of_students_t():
    """A spread of 0.01 in the reduction needs 18 days: 2.11 × 0.01 / √18 is just below 0.005."""
    before, after = np.full(3, 100.0), np.array([29.0, 30, 31])
    assert days_for_precision(before, after, 3, 100) == 18
    assert days_for_precision(before, after, 20, 100) == 20
    assert days_for_precision(before, 10 * after, 3, 100) == 100
    assert days_for_precision(0 * before, after, 3, 100) == 100


def test_the_interval_of_so_many_days_holds_the_truth_95_times_in_100(tmp_path, monkeypatch):
    """With a day of few trucks, and a precision to match, so that a few days are often enough."""
    few = effort.DayCount(0, 3)
    monkeypatch.setattr(effort, "_STUDY", effort.EffortParameters(0.06, floor=few, pilot=few))
    scenario = two_roads(tmp_path, 120)
    plans, held, days = {"B": by_hand(scenario, {"B": 1000})}, 0, []
    for seed in range(100):
        found = compare(scenario.behaving({"sim.seed": seed}), plans, workers=1)
        _, low, high = found.outcomes["B"].reduction(found.baseline)
        held += low <= 0.75 <= high
        days.append(len(found.baseline.days))
    assert held >= 90
    assert min(days) == 3 < np.median(days) < 10


def test_a_large_day_needs_few_others_on_any_workers_unless_more_are_asked(tmp_path):
    scenario = two_roads(tmp_path, 4000)
    plan = by_hand(scenario, {"B": 1000})
    one, two = (compare(scenario, {"B": plan}, workers=count).table for count in (1, 2))
    assert one.equals(two)
    assert 0.002 < one["reduction_high"].item() - one["reduction"].item() < 0.008
    stated = replay(scenario.with_settings({"sim.days": 2}), plan, workers=1)
    assert len(stated.outcomes["given_final"].days) == len(stated.outcomes["final"].days) == 2


def test_a_very_large_day_gets_fewer_rounds_and_steps_unless_they_are_stated(tmp_path):
    found = evaluation_of(
        two_roads(tmp_path, 300_000, {"feedback.curve_points": 9, "trips.od_per": "day"})
    ).effort
    assert (found.rounds, found.curve_points, found.choosing) == (2, 9, 2)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("output", [io.StringIO, Terminal])
def test_a_long_step_shows_its_stage_and_the_time_left(output, monkeypatch):
    monkeypatch.setattr(sys, "stderr", shown := output())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_LINE_EVERY_S", 0)
    monkeypatch.setattr(progress, "_BAR_EVERY_S", 0.01)
    expected, deadline = r"75% done, about \d+ s left\. Replaying \[B\]", time.monotonic() + 20
    with Progress(True, {Stage.ROUNDS: 3, Stage.RESULT: 1}) as bar:
        bar.say("Replaying [B]", Stage.RESULT)
        while not re.search(expected, shown.getvalue()) and time.monotonic() < deadline:
            time.sleep(0.01)
    assert re.search(expected, shown.getvalue())
    assert shown.getvalue().startswith("[  0.0 s] Replaying [B]\n") != shown.isatty()
