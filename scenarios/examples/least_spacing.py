"""A constraint of your own: no two rest areas within 8 km of each other."""

from collections.abc import Mapping
from itertools import combinations

import mip
from pyproj import Geod

from restarea.optimize import solve
from restarea.scenarios import load

LEAST_KM = 8

scenario = load("tokyo", {"trips.random": 60})
sites = scenario.sites.table.to_dict("records")
earth = Geod(ellps="WGS84")


def least_spacing(model: mip.Model, is_open: Mapping[str, mip.Var]) -> None:
    for one, other in combinations(sites, 2):
        _, _, metres = earth.inv(one["lon"], one["lat"], other["lon"], other["lat"])
        if metres < 1000 * LEAST_KM:
            model.add_constr(is_open[one["site"]] + is_open[other["site"]] <= 1)


print("Without the constraint:", solve(scenario))
print("With it:", solve(scenario, constraints=least_spacing))
