"""A driver who looks at the free bays, as a sign before each site would let him."""

from restarea.optimize import solve
from restarea.scenarios import load
from restarea.sim import Offer, simulate


def blind(offer: Offer) -> float:
    """Pulls in wherever he has time in hand, and loses the way in and out if it is full."""
    return min(offer.rest_min, offer.in_hand_min)


def informed(offer: Offer) -> float:
    """Drives past a full site."""
    return blind(offer) if offer.free_bays else 0


scenario = load(
    "tokyo",
    {"trips.spread_min": 240, "sites.access_min": 3, "sim.days": 10, "plan.time_limit_s": 5},
)
plan = solve(scenario)
without, with_signs = (simulate(scenario, plan, driver=driver) for driver in (blind, informed))
for measure in "on_street_hours", "refusals", "late_share":
    mean, low, high = with_signs.difference(without, measure)
    print(f"The signs change {measure} by {mean:.3f} ({low:.3f} to {high:.3f}).")
