"""The RALM's rows for a scenario's trips, which bound the RALMTD from below."""

from bisect import bisect_right

import numpy as np

from ...scenarios import Ints
from ..problem.problem import Problem
from .ralm import Need


def needs_of(problem: Problem, trips: Ints) -> dict[int, tuple[Need, ...]]:
    """Each trip's row of the RALM, and then a row for each stretch in which it needs a break."""
    passes, sites, at = (
        problem.passes.tolist(),
        problem.pass_site.tolist(),
        problem.pass_at.tolist(),
    )
    reach = np.where(problem.must_break, problem.reach, -1)

    def rows(route: int, buffer: int, reach: int, nights: int) -> tuple[Need, ...]:
        first, last = passes[route : route + 2]
        own = tuple(sorted(sites[first:last]))
        if reach < 0:
            return (Need(own, buffer),)
        # Any of its stops may be a break, so this row can only count them.
        rests = problem.spends[list(own)]
        longest = problem.rest.clip(problem.pause) + problem.access
        by_day = buffer - nights * (problem.rule.night - problem.pause)
        stops = -(-by_day // int(longest[list(own)].max()))
        stretches = [
            (first, reach),
            *((k + 1, at[k] + problem.stretch) for k in range(first, last)),
        ]
        return Need(own, stops * int(rests.min())), *(
            Need(tuple(sorted(sites[start : bisect_right(at, to, start, last)])), 1)
            for start, to in stretches
            if to < problem.drive[route]
        )

    keys = list(
        zip(
            *(
                each[trips].tolist()
                for each in (problem.route, problem.buffer, reach, problem.forced[1])
            ),
            strict=True,
        )
    )
    shared = {key: rows(*key) for key in dict.fromkeys(keys)}
    return dict(zip(trips.tolist(), map(shared.__getitem__, keys), strict=True))
