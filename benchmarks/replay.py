"""The replay on one core, against a plain SimPy replay and against bare timeouts."""

import random
import tracemalloc
from collections.abc import Iterator

import numpy as np
import simpy
from measure import RELEASE, case, run_at, table, timed

from restarea.optimize import Plan, solve
from restarea.scenarios import Scenario
from restarea.sim import event_log, simulate
from restarea.sim.day.layout import Layout
from restarea.sim.day.stops import Stops
from restarea.sim.simulator import Simulator

DAYS = 20


def stops_by_position(stops: Stops) -> dict[int, tuple[int, float, float, float, bool]]:
    """The site, its rest, the last minute to leave it, later scheduled rests, and if it is one."""
    journeys, (starts, passes, stays), found = stops.journeys, stops.bookings, {}
    for truck, way in enumerate(stops.way):
        own = slice(starts[truck], starts[truck + 1])
        for at in range(stops.starts[way], stops.starts[way + 1]):
            row = stops.rows[at]
            times = row["rest"], journeys.due[truck] - row["left"] - row["reserve"]
            times += (stays[own][passes[own] > at].sum(),)
            position = int(journeys.starts[truck] + row["leg"])
            found[position] = (
                int(row["place"]),
                *(float(t) / 60_000 for t in times),
                at in passes[own],
            )
    return found


def plain_replay(scenario: Scenario, plan: Plan) -> float:
    """A process for each truck, which draws the delay of each link as it drives it."""
    simulator, sim = Simulator(scenario), scenario.settings.sim
    journeys, layout = simulator.traffic.journeys, Layout.of(scenario, plan)
    stop_at = stops_by_position(simulator.traffic.stops(layout))
    minutes, starts = journeys.minutes.tolist(), journeys.starts.tolist()
    shape, scale = sim.delay_mean**2 / sim.delay_variance, sim.delay_variance / sim.delay_mean
    rng, waits = random.Random(1), []

    def truck(env: simpy.Environment, sites: dict, number: int) -> Iterator[simpy.Event]:
        yield env.timeout(journeys.depart[number] / 60_000)
        for leg in range(starts[number], starts[number + 1]):
            yield env.timeout(minutes[leg] + rng.gammavariate(shape * minutes[leg], scale))
            site, rest, latest, later, scheduled = stop_at.get(leg + 1, (0, 0, 0, 0, False))
            stay = min(rest, latest - env.now - (0 if scheduled else later))
            if stay >= 1 and sites[site].count < sites[site].capacity:
                with sites[site].request() as bay:
                    yield bay
                    yield env.timeout(stay)
        waits.append(max(0, journeys.due[number] / 60_000 - env.now))

    for _ in range(DAYS):
        env = simpy.Environment()
        sites = {
            site: simpy.Resource(env, layout.bays[site]) for site in np.flatnonzero(layout.is_open)
        }
        for number in range(len(journeys)):
            env.process(truck(env, sites, number))
        env.run()
    return sum(waits) / 60 / DAYS


def bare_timeouts(count: int) -> None:
    def ticking() -> Iterator[simpy.Event]:
        for _ in range(count):
            yield env.timeout(1)

    env = simpy.Environment()
    env.run(env.process(ticking()))


def peak_megabytes(scenario: Scenario, plan: Plan, days: int) -> float:
    scenario = scenario.with_settings({"sim.days": days})
    tracemalloc.start()
    simulate(scenario, plan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def rows() -> Iterator[list[object]]:
    scenario = case("kanto-10000", {"sim.days": DAYS})
    plan = solve(scenario)
    outcome, ours = timed(lambda: simulate(scenario, plan))
    yield [
        "restarea",
        f"{ours:.2f}",
        f"{outcome.measures['on_street_hours'].mean:.0f} on-street hours",
    ]
    hours, plain = timed(lambda: plain_replay(scenario, plan))
    yield [
        "Plain SimPy replay",
        f"{plain:.2f}",
        f"{hours:.0f} on-street hours; {plain / ours:.1f} times slower",
    ]
    events = event_log(scenario, plan)["event"]
    for name, count in [
        ("each event of the log", len(events)),
        ("each request for a bay", events.isin(["rest", "refused"]).sum()),
    ]:
        bare = timed(lambda count=count: bare_timeouts(DAYS * count))[1]
        yield [
            f"A bare timeout for {name}",
            f"{bare:.2f}",
            f"restarea takes {ours / bare:.1f} times as long",
        ]
    small = case("kanto-1000")
    few, many = (peak_megabytes(small, solve(small), days) for days in (20, 200))
    yield ["Memory on kanto-1000", "", f"{few:.0f} MB for 20 days, {many:.0f} MB for 200"]


def against_the_release() -> Iterator[list[object]]:
    for drivers in "plan", "first_free":
        program = f"""
scenario = case("kanto-10000", {{"sim.days": {DAYS}, "sim.drivers": "{drivers}"}})
plan = solve(scenario)
print(min(timed(lambda: simulate(scenario, plan))[1] for _ in range(3)))"""
        then, now = (float(run_at(commit, program)) for commit in (RELEASE, None))
        yield [f"`{drivers}`", f"{then:.2f}", f"{now:.2f}", f"{now / then:.2f}"]


if __name__ == "__main__":
    table(f"Against {RELEASE}", "Drivers | Seconds then | Now | Ratio", against_the_release())
    table(f"{DAYS} days of kanto-10000", "Replay | Seconds | Result", rows())
