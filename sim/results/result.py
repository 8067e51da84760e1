"""What a run found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

import pandas as pd

from ...optimize import Plan
from ...scenarios import Scenario, named
from ..intervals import Estimate
from ..outcome import Outcome
from .appraisal import Appraisal
from .summary import describe_measures, describe_plan, describe_scenario, library_versions


class Headline(NamedTuple):
    """What a report leads with: hours a day today and with the plan, and the share removed.

    `measure` is "unauthorised_hours" under a driving-time rule, and else "on_street_hours".
    """

    measure: str
    baseline: Estimate
    final: Estimate
    reduction: Estimate

    @classmethod
    def of(cls, baseline: Outcome, final: Outcome) -> "Headline":
        name = final.measure
        return cls(
            name, baseline.measures[name], final.measures[name], final.reduction(baseline, name)
        )

    def described(self) -> dict[str, Any]:
        figures = {name: getattr(self, name)._asdict() for name in self._fields[1:]}
        return {"measure": self.measure} | figures


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A scenario with its plan, and whatever was measured.

    - `plan` is the final plan. `first` is the one-shot plan that feedback started from, or None if
      none was solved.
    - `outcomes` has "baseline" for today, "final", "first", "unscheduled" for the final sites with
      no schedule, and "booked" for those sites with each unseen day scheduled. All are on the
      headline's days. Where those are unseen days, "given_baseline", "given_first" and
      "given_final" are of the given trips, with their schedule.
    - `rounds` are those of the feedback, and `stopped` says why it ended.
    - `build_order` has the final plan step by step, with what each step removes. `curve` is its
      running sum, and `curve_works` has the works of each of the curve's points.
    - `relief` has the `hours_removed` by each work's `site` on each `corridor` that it relieves.
    - `smaller_budgets` are those that other works would use much better than the first steps do.
    - `lateness` has parking against lateness, and `booking_removes` the hours a day that a schedule
      removes at equal lateness. `on_time` is the reserve that a cap on lateness led to.
    - `appraisal` is the programme's worth in money, if the scenario values an hour.
    - `sensitivity` has the plan's figures under each variant of the assumptions, and `range` the
      lowest and highest reduction among them. Each variant chooses its own works, and its `regret`
      is what the plan loses beside those. `skipped_variants` says which could not be made.
    - `choices` has, for each work's `site`, its `chosen_share` of the variants, the `nearby_share`
      in which it or a site next door is chosen, and any such `alternative` that does as well.
    """

    scenario: Scenario
    plan: Plan
    first: Plan | None = None
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)
    rounds: pd.DataFrame = field(default_factory=pd.DataFrame)
    stopped: str = ""
    target_missed: str = ""  # why, if it was
    curve: pd.DataFrame = field(default_factory=pd.DataFrame)
    build_order: pd.DataFrame = field(default_factory=pd.DataFrame)
    day: pd.DataFrame = field(default_factory=pd.DataFrame)  # the log of some trucks on one day
    faults: tuple[str, ...] = ()  # of an edited plan
    own_delays: bool = False
    later_timed_out: tuple[str, ...] = ()  # see `timed_out`
    own_driver: bool = False
    lateness: pd.DataFrame = field(default_factory=pd.DataFrame)
    booking_removes: Estimate | None = None
    on_time: float | None = None
    steps: Mapping[str, int] = field(
        default_factory=dict
    )  # of the build order, by site and in order

    appraisal: Appraisal | None = None
    sensitivity: pd.DataFrame = field(default_factory=pd.DataFrame)
    skipped_variants: tuple[str, ...] = ()
    choices: pd.DataFrame = field(default_factory=pd.DataFrame)
    curve_works: pd.DataFrame = field(default_factory=pd.DataFrame)
    baseline_day: pd.DataFrame = field(default_factory=pd.DataFrame)  # `day` as it is today
    smaller_budgets: pd.DataFrame = field(default_factory=pd.DataFrame)
    relief: pd.DataFrame = field(default_factory=pd.DataFrame)
    own_constraints: int = 0  # the rows that a user's function added
    versions: Mapping[str, str] = field(default_factory=library_versions)
    command: str | None = None  # that made it, if it was saved with one

    def __repr__(self) -> str:
        return f"<Result for {self.scenario.name!r}: {self.plan}, {self.outcomes.get('final')}>"

    def _repr_html_(self) -> str:
        """A notebook asks the result itself, so this alone reaches up to the reports."""
        return import_module("...reports", __package__).for_notebook(self)

    @property
    def is_of_unseen_days(self) -> bool:
        return "given_final" in self.outcomes

    @property
    def headline(self) -> Headline | None:
        """None if the plan was not replayed."""
        outcomes = self.outcomes
        return Headline.of(outcomes["baseline"], outcomes["final"]) if outcomes else None

    @property
    def range(self) -> Estimate | None:
        """The headline's reduction, with the lowest and the highest of it and all variants."""
        headline = self.headline
        return self.range_of("reduction", headline.reduction.mean) if headline else None

    def range_of(self, column: str, usual: float) -> Estimate | None:
        """The same for another column of `sensitivity`, whose value is usually this."""
        if column not in self.sensitivity:
            return None
        values = [usual, *self.sensitivity[column].tolist()]
        return Estimate(usual, min(values), max(values))

    @property
    def sites(self) -> pd.DataFrame:
        """The open sites with their places, and with their use if the plan was replayed."""
        sites = self.plan.sites
        if self.outcomes:
            use = self.outcomes["final"].sites.drop(columns="capacity")
            sites = sites.merge(use, on="site", how="left")
        sites = sites.assign(place=named(self.scenario.sites, sites["site"])["place"].to_numpy())
        if self.steps:
            sites = sites.assign(step=sites["site"].map(self.steps).astype("Int64"))
        return sites.merge(self.choices, on="site", how="left") if len(self.choices) else sites

    @property
    def rests(self) -> pd.DataFrame:
        return self.plan.rests

    @property
    def reduction(self) -> Estimate | None:
        """The share of the headline's measure that the final plan removes."""
        return self.headline.reduction if self.headline else None

    @property
    def timed_out(self) -> tuple[str, ...]:
        """The searches that a time limit cut short. With any, another run may differ."""
        first = self.first is not None and self.first.timed_out
        return ("the first plan",) * first + self.later_timed_out

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by its file name. In those of a replay, `plan` says whose a row is."""
        tables = self.plan.tables() | {"sites.csv": self.sites}
        for name, file in [
            ("days", "days.csv"),
            ("streets", "streets.csv"),
            ("sites", "site_use.csv"),
            ("occupancy", "occupancy.csv"),
            ("corridors", "corridors.csv"),
        ]:
            parts = {plan: getattr(outcome, name) for plan, outcome in self.outcomes.items()}
            if filled := {plan: part for plan, part in parts.items() if len(part)}:
                tables[file] = pd.concat(filled, names=["plan"]).reset_index(level=0)
        optional = {
            "rounds.csv": self.rounds,
            "curve.csv": self.curve,
            "curve_works.csv": self.curve_works,
            "smaller_budgets.csv": self.smaller_budgets,
            "build_order.csv": self.build_order,
            "relief.csv": self.relief.drop(columns="corridor", errors="ignore"),
            "lateness.csv": self.lateness,
            "sensitivity.csv": self.sensitivity,
            "appraisal.csv": self.appraisal.by_year if self.appraisal else pd.DataFrame(),
        }
        return tables | {file: table for file, table in optional.items() if len(table)}

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        summary = describe_scenario(self.scenario)
        if self.plan.of_another_draw:  # so that its folder never claims this draw for its schedule
            summary["draw"] = "another"
        summary["versions"] = dict(self.versions)
        if self.first is not None or len(self.rounds):
            summary["plan"] = describe_plan(self.first or self.plan)
        if headline := self.headline:
            summary["headline"] = headline.described()
            summary["reduction"] = headline.reduction._asdict()
            summary["days"] = len(self.outcomes["final"].days)
        if spread := self.range:
            summary["range"] = spread._asdict()
        if self.appraisal:
            summary["appraisal"] = self.appraisal.described()
        summary |= {name: self._described(name) for name in self.outcomes}
        if self.booking_removes is not None:
            summary["booking_removes"] = self.booking_removes._asdict()
        if self.on_time is not None:
            summary["on_time"] = self.on_time
        if len(self.rounds):
            summary["feedback"] = {"rounds": len(self.rounds) - 1, "stopped": self.stopped}
            summary["feedback"] |= {"target_missed": self.target_missed}
        return summary | {"timed_out": list(self.timed_out)}

    def _described(self, name: str) -> dict[str, Any]:
        costs = {"baseline": 0, "first": self.first.cost if self.first else 0}
        outcome = self.outcomes[name]
        cost = costs.get(name.removeprefix("given_"), self.plan.cost)
        size = {"sites": len(outcome.sites), "cost": cost, "days": len(outcome.days)}
        return size | describe_measures(outcome)
