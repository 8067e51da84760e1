"""Re-solving for the least on-street time, with prices and crowding that a replay has measured.

It is the same search as for the fewest sites, with a price on each trip's last stay and a charge
for crowding. Each step moves one site, and is taken back unless it pays or nearly does.
"""

import time
from collections import defaultdict
from functools import cached_property

import numpy as np
import pandas as pd

from ..scenarios import Scenario
from ..scenarios.arrays import Bools, Floats, Ints, ticks
from . import milp, moves
from .checker import verified
from .covering import essential, needs_of
from .cuts import Cut, find_cuts
from .describe import describe
from .plan import Plan
from .problem import make_problem
from .search import Search, compile_moves
from .solution import Budget, Objective, Rests, without_idle_sites
from .stays import Stays, list_stays
from .wishes import Wish, Wishes

_WORK_A_STAY, _LEAST_WORK, _MOST_WORK = 8000, 60_000_000, 1_000_000_000
_WORK_TO_REPAIR = 0.004  # of all work, for one step that has left trips short
_HEAT = 0.03  # the loss that a step may make, as a share of the mean cost for each site
_JUMPS, _NEARLY = 12, 15  # site sets to try, while each leaves at most so many trips short
_SHIFT = 4  # delay is taken to shift a stay by up to its length over this
_MOST_WISHING, _MOST_WISHES, _PRICE_LEVELS = 5000, 2000, 30


class Replanner:
    @classmethod
    def of(cls, scenario: Scenario) -> "Replanner | None":
        """None if no trip could rest anywhere."""
        stays = list_stays(make_problem(scenario), partial=True)
        return cls(scenario, stays) if len(stays) else None

    def __init__(self, scenario: Scenario, stays: Stays) -> None:
        compile_moves()
        self.scenario, self.problem, self.stays = scenario, stays.problem, stays
        self.objective = Objective(self.problem, self.stays.possible)
        self.search = Search(self.stays, self.objective)
        self.board = self.search.board
        self.board.counters["priced"] = True
        self._jumped: set[Budget] = set()
        slots, span = self.search.slots, 2 * int(stays.release.max())
        shift, moments = self.problem.rest[stays.site] // _SHIFT, slots.site * span + slots.time
        begin = stays.site * span + (stays.begin - shift).clip(0)
        self.board.stays["near_first"] = np.minimum(slots.first, np.searchsorted(moments, begin))
        self.board.stays["near_last"] = np.searchsorted(
            moments, stays.site * span + stays.release + shift
        )

    @property
    def stops(self) -> tuple[Ints, Ints, Ints]:
        """What needs a price: each stay's trip, its leg, and the time rested by its end."""
        stays, problem = self.stays, self.problem
        rested = problem.buffer[stays.trip] - stays.unspent[stays.states[stays.trip] + stays.source]
        legs = np.flatnonzero(self.scenario.legs.site >= 0)[stays.passing]
        return stays.trip, legs, rested + problem.rest[stays.site]

    def set_prices(self, after_stop: Floats, without_rest: Floats) -> None:
        """Minutes on the street, for each of `stops` as the last, and for each trip with none."""
        self.board.stays["price"], self.board.trips["price"] = after_stop, without_rest
        self._weigh_service()

    def set_crowding(self, plan: Plan, refusals: pd.DataFrame, minutes: float) -> None:
        """Charge for crowding, so that the plan would pay `minutes` for each measured refusal.

        A stay is taken to be refused in proportion to the square of the share of bays that others
        hold at about the same time. The factor is fitted to all sites, and then to each site and
        span of time as far as that has shown otherwise. `refusals` has `site`, `start_min` and
        `refusals` a day.
        """
        if refusals.empty:
            return
        slots, search = self.search.slots, self.search
        search.start(self._rests(plan), np.zeros(self.problem.trips, dtype=bool))
        load = self.board.slots["near"].astype(float)
        shape = self._slot_shares / self.problem.bays[slots.site].clip(1) ** 2
        exposure = shape * (load - 1) * load * (2 * load - 1) / 6  # 0² + 1² + … + (load − 1)²
        edges = ticks(np.unique(refusals["start_min"]))
        cell = slots.site * len(edges) + np.searchsorted(edges[1:], slots.time, side="right")
        site = pd.Index(self.scenario.sites.ids).get_indexer(refusals["site"])
        seen_cell = site * len(edges) + np.searchsorted(edges, ticks(refusals["start_min"]))
        cells = len(self.problem.bays) * len(edges)
        seen = np.bincount(seen_cell, refusals["refusals"], cells).reshape(-1, len(edges))
        expected = np.bincount(cell, exposure, cells).reshape(-1, len(edges))
        factor = seen.sum() / max(expected.sum(), 1e-9) if expected.any() else 0
        prior = 0.05 + seen.sum() / max(1, (seen > 0).sum())
        local = (_smoothed(seen) + prior) / (factor * _smoothed(expected) + prior)
        self.board.slots["crowding"] = minutes * factor * shape * local.ravel()[cell]
        self._weigh_service()

    def _weigh_service(self) -> None:
        """Serving a trip must outweigh any price and crowding that it can meet."""
        board, bays = self.board, self.problem.bays[self.search.slots.site]
        worst = np.append(0, np.cumsum(board.slots["crowding"] * (3.0 * bays) ** 2))
        crowding = (worst[board.stays["near_last"]] - worst[board.stays["near_first"]]).max()
        self.search.weight_unit = 1 + board.trips["price"].max() + crowding * self.stays.depth.max()

    def replan(self, plan: Plan, budget: Budget, effort: float = 1) -> Plan:
        """A plan within the budget with less on-street time, starting from `plan`.

        The trips that `plan` serves stay served, unless it is over the budget.
        """
        started, search = time.time(), self.search
        deadline = started + self.scenario.settings.plan.time_limit_s
        rests = self._rests(plan)
        served = ~pd.Index(self.scenario.trips.ids).isin(plan.unserved["trip"]) & self.stays.needy
        limit = budget._replace(cost=np.floor(budget.cost / self.problem.cost_unit + 1e-6))
        cut_back = self.objective.spent(rests.is_open) > limit.cost or len(plan.sites) > limit.sites
        search.start(rests, served & (not cut_back))
        work = effort * np.clip(_WORK_A_STAY * len(self.stays), _LEAST_WORK, _MOST_WORK)
        self._settle_everyone()
        while min(search.left_of(limit)) < 0 and search.close_one(search.closable):
            pass
        self._fill(limit, deadline)
        if limit not in self._jumped:
            self._jumped.add(limit)
            self._jump(limit, served & (not cut_back), work, deadline)
        self._move_sites(limit, work, deadline)
        self._settle_everyone()
        causes = set(plan.unserved["cause"]) & {"bays", "not found", "budget"}
        cause = "budget" if cut_back else min(causes, default="budget")
        rests = without_idle_sites(search.rests(), self.problem)
        return verified(self.scenario, describe(self.scenario, self.stays, rests, cause))

    def _fill(self, limit: Budget, deadline: float) -> None:
        """Open the sites that help most while the budget lasts."""
        search = self.search
        while time.time() < deadline and search.open_one(self._affordable(self._wanted(), limit)):
            pass

    def _jump(self, limit: Budget, required: Bools, work: float, deadline: float) -> None:
        """Try the sites that the MIP finds best if every truck had a bay, and keep the better."""
        search, before = self.search, self.search.snapshot()
        needs = essential(needs_of(self.problem, np.flatnonzero(required)).values())
        cuts: list[Cut] = []
        for _ in range(_JUMPS):
            model = Wishes(self.objective, limit, self._wishes, needs, cuts)
            is_open = milp.solve(
                model, self.scenario.settings.plan.solver, (time.time() + deadline) / 2
            ).solution
            if is_open is None:
                break
            search.start(Rests.none(is_open), required)
            search.mend(deadline)
            if not len(search.short) or len(search.short) > _NEARLY:
                break
            # Where nothing can be proven, guess that a short trip needs another site on its route.
            ahead = search.sites_of(search.short[:1])
            closed = tuple((site, 1) for site in ahead[~is_open[ahead]].tolist())
            cuts += find_cuts(search) or [Cut(closed, 1)] * bool(closed)
        served = search.serve_all(limit, work, deadline)
        self._settle_everyone()
        if not served or search.cost > before.cost:
            search.restore(before)

    @cached_property
    def _wishes(self) -> dict[Wish, float]:
        """A trip wishes for one of its k best sites, by how much worse its next best is."""
        stays, price, without = self.stays, self.board.stays["price"], self.board.trips["price"]
        grain = max(float(without.mean()) / _PRICE_LEVELS, 1e-6)
        wishes: dict[Wish, float] = defaultdict(float)
        for trip in self.search.rng.permutation(self.problem.trips)[:_MOST_WISHING]:
            own = np.arange(stays.starts[trip], stays.starts[trip + 1])
            own = own[np.argsort(price[own], kind="stable")]
            levels = np.floor(
                np.append(price[own], without[trip]) / grain + self.search.rng.random()
            )
            for at in np.flatnonzero(np.diff(levels) > 0):
                sites = tuple(np.unique(stays.site[own[: at + 1]]).tolist())
                wishes[Wish(sites, 1)] += levels[at + 1] - levels[at]
        # The more sites a wish names, the likelier it is granted anyway.
        ranked = sorted(wishes, key=lambda wish: len(wish.sites) ** 2 / wishes[wish])
        return {wish: wishes[wish] for wish in ranked[:_MOST_WISHES]}

    def _move_sites(self, limit: Budget, work: float, deadline: float) -> None:
        search, begun = self.search, self.search.work
        best = current = search.snapshot()
        while (
            len(search.closable)
            and (done := (search.work - begun) / work) < 1
            and time.time() < deadline
        ):
            if search.rng.random() < 0.5:
                search.open_one(self._wanted())
            else:
                site = search.rng.choice(search.closable, 1)
                chosen = search.chosen
                displaced = self.stays.trip[chosen[self.stays.site[chosen] == site]]
                search.close_one(site)
                displaced = search.short if len(search.short) else displaced
                search.open_one(
                    np.setdiff1d(search.sites_of(search.rng.permutation(displaced)[:2]), site)
                )
            if search.serve_all(limit, _WORK_TO_REPAIR * work, deadline):
                self._fill(limit, deadline)
                heat = _HEAT * (1 - done) * best.cost / max(1, search.is_open.sum())
                if search.cost <= current.cost + heat * search.rng.exponential():
                    current = search.snapshot()
                    best = current if current.cost < best.cost else best
            search.restore(current)
        search.restore(best)

    def _wanted(self) -> Ints:
        """The best sites of a few trips, drawn by how much each could gain."""
        search, stays, price = self.search, self.stays, self.board.stays["price"]
        paid, chosen = self.board.trips["price"].copy(), search.chosen
        paid[stays.trip[chosen]] = price[chosen]  # of a trip's stays, the last is written last
        slots, taken = self.board.slots, self.board.stays[chosen]
        charges = np.append(0, np.cumsum(slots["crowding"] * (slots["near"] - 1.0) ** 2))
        np.add.at(
            paid, stays.trip[chosen], charges[taken["near_last"]] - charges[taken["near_first"]]
        )
        gain = paid[stays.trip] - price
        gain = np.where(search.is_open[stays.site], 0, gain.clip(0))
        by_site = np.bincount(stays.site, gain, len(self.problem.bays))
        score = (
            by_site
            / self.objective.site_values.clip(0.5)
            * search.rng.exponential(size=len(by_site))
        )
        top = np.argsort(-score, kind="stable")[:12]
        return top[score[top] > 0]

    def _affordable(self, sites: Ints, limit: Budget) -> Ints:
        left = self.search.left_of(limit)
        return sites[(self.objective.site_values[sites] <= left.cost) & (left.sites > 0)]

    def _settle_everyone(self) -> None:
        for _ in range(2):
            moves.reschedule(self.board, self.search.rng.permutation(self.problem.trips), 0)

    def _rests(self, plan: Plan) -> Rests:
        sites, trips = pd.Index(self.scenario.sites.ids), pd.Index(self.scenario.trips.ids)
        return Rests(
            sites.isin(plan.sites["site"]),
            trips.get_indexer(plan.rests["trip"]),
            sites.get_indexer(plan.rests["site"]),
            ticks(plan.rests["start_min"]),
        )

    @cached_property
    def _slot_shares(self) -> Floats:
        """What share of a stay each slot stands for, so that a stay's slots add up to about 1."""
        first, last = self.board.stays["near_first"], self.board.stays["near_last"]

        def over_slots(values: Floats | None) -> Floats:
            size = len(self.board.slots) + 1
            return np.cumsum(np.bincount(first, values, size) - np.bincount(last, values, size))[
                :-1
            ]

        return over_slots(1 / (last - first)) / over_slots(None).clip(1)


def _smoothed(values: np.ndarray) -> Floats:
    padded = np.pad(values, ((0, 0), (1, 1)))
    return padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]
