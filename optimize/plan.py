"""The answer of the optimiser, as tables."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from ..scenarios import counted
from .money import total


class NoPlanError(RuntimeError):
    """Time ran out before any plan was found. It does not mean that there is none."""

    def __init__(self, time_limit_s: float) -> None:
        super().__init__(time_limit_s)

    def __str__(self) -> str:
        return (
            f"No plan was found within {self.args[0]:g} s, which does not mean that there is none. "
            "Raise plan.time_limit_s."
        )


def _no_shortages() -> pd.DataFrame:
    return pd.DataFrame(columns=["site", "start_min", "end_min", "trips"])


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Which sites are open, and when each trip rests.

    - `sites`: `site`, `node`, `capacity`, `rest_min`, `cost`, `existing`, `added_bays`,
      `name`, `lon`, `lat`.
    - `rests`: `trip`, `site`, `node`, `start_min`, `end_min`.
    - `unserved`: `trip`, `cause` and `detail` of the trips that do not spend their whole buffer.
    - `shortages`: where and when the bays were all taken as unserved trips passed.
    - `bound`: no plan that serves as many trips costs less. None if nothing is known.
    - `status`: "optimal" if it is proven that no plan serves more trips, or as many for less.
    - Under a budget, "optimal" is for `unspent_min`, the buffer that the schedule leaves unspent,
      and `unspent_bound_min` is a lower bound on that.
    - `timed_out`: a limit on time cut some search short, so another run may give another plan.
    - `of_another_draw`: it was saved for other drawn trips, so a replay ignores its schedule.
    - `moved_sites`: for each candidate of an earlier release that it named, the one it has now.
    """

    sites: pd.DataFrame
    rests: pd.DataFrame
    unserved: pd.DataFrame
    shortages: pd.DataFrame = field(default_factory=_no_shortages)
    status: Literal["optimal", "feasible"] = "feasible"
    bound: float | None = None
    unspent_min: float | None = None
    unspent_bound_min: float | None = None
    seconds: float = 0
    interrupted: bool = False  # by Ctrl-C
    timed_out: bool = False
    of_another_draw: bool = False
    moved_sites: dict[str, str] = field(default_factory=dict)

    @property
    def cost(self) -> float:
        """What the plan costs. By default that is its number of new sites."""
        return total(self.sites["cost"].to_numpy(float))

    def tables(self) -> dict[str, pd.DataFrame]:
        """Its tables by file name. The last two are written only if they have rows."""
        tables = {"unserved.csv": self.unserved, "shortages.csv": self.shortages}
        filled = {name: table for name, table in tables.items() if len(table)}
        return {"sites.csv": self.sites, "rests.csv": self.rests} | filled

    def __repr__(self) -> str:
        sites = counted(len(self.sites), "site")
        unserved = len(self.unserved)
        return f"<Plan of {sites}, {self.status}, {counted(unserved, 'trip')} unserved>"
