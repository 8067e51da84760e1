"""Random linear constraints on a few sites: weights by site, a least sum and a most."""

import math

import mip


def random_rows(rng, sites):
    named = rng.sample(sorted(sites), min(5, len(sites)))
    rows = []
    for _ in range(rng.randint(1, 3) * bool(named)):
        own = rng.sample(named, rng.randint(1, min(3, len(named))))
        weights = {site: rng.choice([1, 1, 1, 2, -1]) for site in own}
        limit = rng.choice([0, 1, 1, 1, 2])
        rows.append((weights, *rng.choice([(limit, math.inf), (-math.inf, limit), (limit, limit)])))
    return rows


def as_function(rows, through_own_variables=False):
    def constraints(model, is_open):
        for weights, low, high in rows:
            total = mip.xsum(weight * is_open[site] for site, weight in weights.items())
            if through_own_variables:
                model += (own := model.add_var(lb=-9, var_type=mip.INTEGER)) == total
                total = own
            if low > -math.inf:
                model += total >= low
            if high < math.inf:
                model += total <= high

    return constraints


def hold(rows, sites):
    opened = set(sites)
    return all(
        low <= sum(weight for site, weight in weights.items() if site in opened) <= high
        for weights, low, high in rows
    )
