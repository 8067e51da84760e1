"""The part of a trip that lies beyond a gateway."""

from ..errors import Findings
from ..network.network import Network
from ..settings import Settings
from .trips import Trips

# Where no mean trip length is stated. More brings trucks in later in their shifts.
USUAL_BEYOND_KM = 300


def km_per_min(network: Network) -> float:
    """The mean speed over all links."""
    minutes = float(network.minutes.min(axis=1).sum())
    return max(float(network.link_km.sum()), 1e-9) / max(minutes, 1e-9)


def mean_beyond_min(trips: Trips, settings: Settings, findings: Findings) -> float:
    """The mean drive beyond a gateway, which is that of a whole trip.

    Long trips cross more borders than short ones. With exponential lengths, a truck that is met at
    any point of a road has a mean trip behind it, wherever the border was drawn.
    """
    network = trips.network
    routes = trips.routes
    whole_km = settings.trips.mean_trip_km
    if not (trips.enters | trips.leaves).any():
        if whole_km and not settings.trips.counts:
            findings.warnings.append(
                "trips.mean_trip_km has no effect, as there are no counts and no trip starts or "
                "ends at a gateway. Set network.gateways, or remove it."
            )
        return 0
    inside_km = routes.total(network.link_km.repeat(2))[trips.route]
    if whole_km and inside_km.mean() > whole_km:
        findings.warnings.append(
            f"trips.mean_trip_km is {whole_km:g}, but the trips average {inside_km.mean():,.0f} km "
            "inside the network alone. Raise it."
        )
    beyond_km = whole_km or USUAL_BEYOND_KM
    source = "assumed, as trips.mean_trip_km is unset" if whole_km is None else "trips.mean_trip_km"
    findings.note(
        "Gateways",
        f"{trips.enters.mean():.0%} of the trips enter at one and {trips.leaves.mean():.0%} leave, "
        f"with a mean of {beyond_km:,.0f} km beyond it ({source}); those that leave have no buffer",
    )
    return float(beyond_km / km_per_min(network))
