"""The state of a search that is worth keeping when it ends early."""

import math
from dataclasses import dataclass

from ..models.allowed_sites import tidied
from ..problem.objective import Objective
from ..problem.rests import Rests


@dataclass
class Best:
    """The best plan so far and a lower bound on every plan, kept up to date in case of Ctrl-C."""

    objective: Objective
    rests: Rests | None = None
    value: float = math.inf
    bound: float = 0

    @property
    def losses(self) -> int:
        return 0 if self.rests is None else int(self.value // self.objective.loss_value)

    @property
    def proven(self) -> bool:
        return self.bound >= self.value

    def offer(self, rests: Rests) -> None:
        if (tidy := tidied(self.objective, rests)) is None:
            return
        value = self.objective.value(tidy)
        if value < self.value and self.objective.affords(tidy.bays):
            self.rests = tidy
            self.value = value

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.value))
