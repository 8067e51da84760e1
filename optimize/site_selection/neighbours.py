"""The layouts next to one, in order of what the capture model expects of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...scenarios import Bools, Floats, Ints
from .budget import Spending
from .capture import CaptureModel

_MOST_CUTS, _ADDITIONS_A_CUT = 40, 12  # that are weighed: rarer exchanges, or a quicker list
_SIZES = 24  # that are weighed for each site, of which the first half differ by one bay


class Change(NamedTuple):
    promise: float  # the gain less the price, in hours a day
    site: int
    bays: int

    def made_to(self, layout: Ints) -> Ints:
        changed = layout.copy()
        changed[self.site] = self.bays
        return changed


def neighbours(model: CaptureModel, spending: Spending, bays: Ints) -> Iterator[Ints]:
    """Each gives up some bays, or adds some, or both. What is then left goes to the other works."""
    steps: list[list[Change]] = [[each] for each in _additions(model, spending, bays)]
    for cut in _cuts(model, spending, bays)[:_MOST_CUTS]:
        additions = _additions(model, spending, cut.made_to(bays))
        steps += [[cut], *([cut, each] for each in additions if each.site != cut.site)]
    for changes in sorted(steps, key=lambda changes: -sum(each.promise for each in changes)):
        layout = bays
        may_grow = (bays > 0) & spending.problem.sized
        for change in changes:
            layout = change.made_to(layout)
            may_grow[change.site] = False
        yield filled(model, spending, layout, may_grow) if len(changes) > 1 else layout


def filled(model: CaptureModel, spending: Spending, bays: Ints, may_grow: Bools) -> Ints:
    """With more bays at these sites, the best buy first, for as long as any pay and are allowed."""
    while may_grow.any():
        sizes = _larger(model, spending, bays)
        promises = _promises(model, spending, bays, sizes) * may_grow
        if promises.max() <= 0:
            break
        for_its_cost = promises / (spending.costs(sizes) - spending.costs(bays)).clip(0.5)
        size, site = np.unravel_index(for_its_cost.argmax(), sizes.shape)
        bays = Change(0, int(site), int(sizes[size, site])).made_to(bays)
    return bays


def least_useful_first(model: CaptureModel, spending: Spending, bays: Ints) -> Ints:
    """The works that the layout could do without."""
    least = spending.problem.least
    works = np.flatnonzero(bays > least)
    return works[np.argsort(-_promises(model, spending, bays, least)[works], kind="stable")]


def _additions(model: CaptureModel, spending: Spending, bays: Ints) -> list[Change]:
    """At each site its most promising size, the smallest, and the largest."""
    sizes = _larger(model, spending, bays)
    promises = _promises(model, spending, bays, sizes)
    every = np.arange(len(bays))
    rows = np.vstack([promises.argmax(axis=0), 0 * every, 0 * every - 1])
    return _best_first(promises[rows, every], sizes[rows, every], bays, _ADDITIONS_A_CUT)


def _cuts(model: CaptureModel, spending: Spending, bays: Ints) -> list[Change]:
    """All that was built at a site, half of it, and one bay."""
    problem = spending.problem
    halved = np.maximum((bays + problem.least) // 2, np.minimum(problem.smallest, bays - 1))
    sizes = problem.rounded_down(np.vstack([problem.least, halved, bays - 1]))
    sizes = np.where(problem.sized, sizes, problem.least).clip(problem.least)
    return _best_first(_promises(model, spending, bays, sizes), sizes, bays, _MOST_CUTS)


def _larger(model: CaptureModel, spending: Spending, bays: Ints) -> Ints:
    """By size and site, bays that the limits allow. A site that cannot grow has those it has."""
    problem = spending.problem
    most = spending.most_affordable(bays)
    first = np.minimum(np.where(problem.sized, problem.rounded_up(bays + 1), most), most)
    last = model.useful_bays.clip(first, most)
    count = _SIZES if problem.sized.any() else 1
    more = np.rint(np.outer(np.linspace(0, 1, count) ** 4, last - first)).astype(np.int64)
    return np.minimum(first + np.maximum(more, np.arange(count)[:, None]), last)


def _promises(model: CaptureModel, spending: Spending, bays: Ints, sizes: Ints) -> Floats:
    both = np.vstack([bays, sizes])
    values = model.gains_beside(bays, both) - spending.prices(both)
    return (values[1:] - values[0]).reshape(sizes.shape)


def _best_first(promises: Floats, sizes: Ints, bays: Ints, most: int) -> list[Change]:
    """Those that differ from the `bays`, each once."""
    row, site = np.nonzero(sizes != bays)
    order = np.argsort(-promises[row, site], kind="stable")[: len(sizes) * most]
    row, site = row[order], site[order]
    changes = map(Change, promises[row, site].tolist(), site.tolist(), sizes[row, site].tolist())
    return list(dict.fromkeys(changes))[:most]
