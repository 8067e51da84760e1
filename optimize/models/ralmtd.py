"""The RALMTD, equations 7–22 of Kakimoto and Shimakawa: the readable reference, and slow.

y[j][k][t] is 1 if truck j is at the k-th split node of its route at step t, and z[j][k][t] is 1
if it starts a rest there then. Equations (21) and (22) are their being binary. The corrections:

- (11) holds at every step, not only for t > u.
- A truck has at most one position a step. Otherwise it can skip time.
- A truck does not appear before it departs, and starts a rest only where it is.

A variable that (18) or (19) would fix at 0 is created and fixed, so the sizes are the paper's.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import mip
import numpy as np

from ...scenarios import InputError, Ints, Scenario
from ..problem.objective import Objective
from ..problem.rests import Rests
from ..solver import milp
from .sites import add_sites, goal

MOST_VARIABLES = 300_000  # more take minutes just to build, and are never solved


class _TruckVariables(NamedTuple):
    a: int  # departure
    b: float  # buffer
    nodes: int  # split nodes on its route
    sites: dict[int, int]  # the site at each of them that has one, other than the ends


@dataclass(frozen=True)
class Equations:
    objective: Objective
    trips: Ints
    trucks: list[_TruckVariables]
    zero: int  # the step that counts as t = 0
    horizon: int

    @classmethod
    def of(cls, scenario: Scenario, objective: Objective, trips: Ints) -> Self:
        """Raises an `InputError` at once if the equations do not apply or would be too many."""
        problem = objective.problem
        legs = scenario.legs
        step = problem.lag
        if not step:
            raise InputError(
                'plan.formulation = "paper" counts in steps. Set plan.timing = "paper".'
            )
        if objective.budget or problem.pause or problem.sized.any() or problem.taken.any():
            raise InputError(
                "Equations 7–22 know no budget, rules, bay costs or other traffic. "
                'Remove those, or set plan.formulation = "search".'
            )
        route = problem.route[trips]
        depart = problem.depart[trips] // step
        nodes = legs.steps[legs.starts[route + 1] - 1] + 1
        zero = int(depart.min()) - 1
        longest = problem.buffer[trips] + problem.rest[problem.pass_site].max()
        horizon = int((depart + nodes + longest // step).max()) - zero + 1
        size = len(problem.bays) + horizon * int((nodes + np.diff(problem.passes)[route]).sum())
        if size > MOST_VARIABLES:
            raise InputError(
                f"Equations 7–22 would have {size:,} variables here, and the limit is "
                f'{MOST_VARIABLES:,}. Use fewer trips, or plan.formulation = "search".'
            )
        trucks = []
        for trip, r, a, count in zip(trips, route, depart.tolist(), nodes.tolist(), strict=True):
            own = problem.passes_of(r)
            places = (problem.pass_at[own] // step).tolist()
            if len(set(places) - {0, count - 1}) < len(places):
                raise InputError(
                    f'Trip "{scenario.trips.ids[trip]}" passes a site within one step of another '
                    "or of its own end, which equations 7–22 cannot express. Lower "
                    'network.step_min, or set plan.formulation = "search".'
                )
            sites = dict(zip(places, problem.pass_site[own].tolist(), strict=True))
            trucks.append(_TruckVariables(a - zero, problem.buffer[trip] / step, count, sites))
        return cls(objective, trips, trucks, zero, horizon)

    def __call__(self, model: mip.Model) -> milp.Built:
        builder = _Builder(model, self)
        builder.spend_buffers_8()
        builder.keep_to_bays_9()
        builder.drive_on_10()
        builder.drive_on_unless_resting_11()
        builder.leave_after_rest_12()
        builder.arrive_before_rest_13()
        builder.stay_during_rest_14()
        builder.pass_other_nodes_once_15()
        builder.stay_only_at_open_sites_16()
        builder.rest_once_at_open_sites_17()
        builder.never_rest_at_own_ends_18()
        builder.end_rests_in_time_19()
        builder.depart_20()
        builder.be_in_one_place()
        return milp.Built(builder.least_cost_7, builder.read)


class _Builder:
    def __init__(self, model: mip.Model, equations: Equations) -> None:
        problem = equations.objective.problem
        self.equations = equations
        self.add = model.add_constr
        self.trucks = equations.trucks
        self.T = range(equations.horizon)
        self.M = max(equations.horizon, len(self.trucks))
        self.u = (problem.rest // problem.lag).tolist()
        self.c = problem.bays.tolist()
        objective = equations.objective
        self.sites = add_sites(model, objective, None)
        dropped = [
            model.add_var(f"drop_{j}", ub=int(objective.may_drop), var_type=mip.INTEGER)
            for j in equations.trips
        ]
        self.least_cost_7 = goal(objective, self.sites, dropped)
        self.x = self.sites.x
        self.served = [1 - each for each in dropped]

        def binaries(name: str) -> list[mip.Var]:
            return [model.add_var(f"{name}_{t}", var_type=mip.BINARY) for t in self.T]

        self.y = []
        self.z = []
        for j, truck in enumerate(self.trucks):
            self.y.append([binaries(f"y_{j}_{k}") for k in range(truck.nodes)])
            self.z.append({k: binaries(f"z_{j}_{k}") for k in (0, *truck.sites, truck.nodes - 1)})
        # Each truck j, place k on its route and site i there; and its places without a site.
        self.stops = [
            (j, k, i) for j, truck in enumerate(self.trucks) for k, i in truck.sites.items()
        ]
        self.others = [
            (j, k)
            for j, truck in enumerate(self.trucks)
            for k in range(truck.nodes)
            if k not in truck.sites
        ]

    def begun(self, j: int, k: int, i: int, t: int) -> list[mip.Var]:
        """z from t − u to t."""
        return self.z[j][k][max(0, t - self.u[i]) : t + 1]

    def spend_buffers_8(self) -> None:
        for j, truck in enumerate(self.trucks):
            rested = mip.xsum(self.u[i] * z for k, i in truck.sites.items() for z in self.z[j][k])
            self.add(rested >= truck.b * self.served[j])

    def keep_to_bays_9(self) -> None:
        for i in sorted({i for _, _, i in self.stops}):
            here = [stop for stop in self.stops if stop[2] == i]
            for t in self.T:
                resting = mip.xsum(z for stop in here for z in self.begun(*stop, t))
                self.add(resting <= self.c[i] + self.M * (1 - self.x[i]))

    def drive_on_10(self) -> None:
        for j, k in self.others:
            for t in self.T[:-1] if k + 1 < self.trucks[j].nodes else ():
                self.add(self.y[j][k + 1][t + 1] - self.y[j][k][t] >= 0)

    def drive_on_unless_resting_11(self) -> None:
        for j, k, i in self.stops:
            for t in self.T[:-1]:
                resting = mip.xsum(self.begun(j, k, i, t))
                self.add(self.y[j][k + 1][t + 1] - self.y[j][k][t] + resting >= 0)

    def leave_after_rest_12(self) -> None:
        for j, k, i in self.stops:
            y = self.y[j]
            z = self.z[j][k]
            u = self.u[i]
            for t in self.T[:-u]:
                self.add(y[k + 1][t + u] - y[k][t] + self.M * (1 - z[t]) >= 0)

    def arrive_before_rest_13(self) -> None:
        for j, k, _ in self.stops:
            for t in self.T:
                self.add(self.z[j][k][t] <= (self.y[j][k - 1][t - 1] if t else 0))

    def stay_during_rest_14(self) -> None:
        for j, k, i in self.stops:
            y = self.y[j][k]
            z = self.z[j][k]
            u = self.u[i]
            for t in self.T[:-u]:
                self.add(mip.xsum(y[t : t + u + 1]) + self.M * (1 - z[t]) >= u)

    def pass_other_nodes_once_15(self) -> None:
        for j, k in self.others:
            self.add(mip.xsum(self.y[j][k]) <= 1)

    def stay_only_at_open_sites_16(self) -> None:
        for j, k, i in self.stops:
            self.add(mip.xsum(self.y[j][k]) <= self.M * self.x[i] + 1)

    def rest_once_at_open_sites_17(self) -> None:
        for j, k, i in self.stops:
            self.add(mip.xsum(self.z[j][k]) <= self.x[i])

    def never_rest_at_own_ends_18(self) -> None:
        for j, truck in enumerate(self.trucks):
            self.add(mip.xsum(self.z[j][0] + self.z[j][truck.nodes - 1]) <= 0)

    def end_rests_in_time_19(self) -> None:
        for j, k, i in self.stops:
            self.add(mip.xsum(self.z[j][k][-self.u[i] :]) <= 0)

    def depart_20(self) -> None:
        for j, truck in enumerate(self.trucks):
            self.add(self.y[j][0][truck.a] >= 1)

    def be_in_one_place(self) -> None:
        for y, truck in zip(self.y, self.trucks, strict=True):
            for t in self.T:
                self.add(mip.xsum(node[t] for node in y) <= int(t >= truck.a))
        for j, k, _ in self.stops:
            for t in self.T:
                self.add(self.z[j][k][t] <= self.y[j][k][t])

    def read(self) -> Rests:
        """The rests, without those that come after the buffer is spent."""
        equations = self.equations
        rows = []
        for j, truck in enumerate(self.trucks):
            own = []
            rested = 0
            for k, i in truck.sites.items():
                for t in np.flatnonzero(milp.chosen(self.z[j][k])) if rested < truck.b else ():
                    own.append((equations.trips[j], i, t + equations.zero))
                    rested += self.u[i]
            rows += own if rested >= truck.b else []
        trip, site, step = np.array(rows, dtype=np.int64).reshape(-1, 3).T
        problem = equations.objective.problem
        return Rests(self.sites.read(), trip, site, step * problem.lag, problem.rest[site])
