"""The SimPy truck and its compiled twin, on the same day."""

import numpy as np

from restarea.sim import Days
from restarea.sim.day.replay import in_compiled_code, in_simpy


def assert_same_events(simulator, plan):
    layout = simulator.layout(plan)
    days = [simulator.day(layout, Days.REPORTED, 0, each) for each in (in_simpy, in_compiled_code)]
    model, twin = (
        day.every_visit[np.argsort(day.every_visit["truck"], kind="stable")] for day in days
    )
    assert np.array_equal(model, twin)
    assert np.array_equal(days[0].arrival, days[1].arrival)
