"""A truck, as a SimPy process.

Trucks meet only at sites, so a truck waits for the shared clock only before it asks for a bay.
Until then it drives ahead on its own clock, `trip.now`.
"""

from collections.abc import Generator, Mapping

import simpy

from .day.trip import Trip
from .drivers import Driver
from .site import Site

Process = Generator[simpy.Event, None, None]


def truck(env: simpy.Environment, trip: Trip, driver: Driver, sites: Mapping[int, Site]) -> Process:
    while offer := trip.drive_to_next_site():
        if stay := trip.stay_for(offer, driver(offer)):
            trip.pull_in()
            yield env.timeout(trip.now - env.now)
            if sites[trip.site].admit(trip.now, stay, trip.urgency):
                trip.rest(stay)
            else:
                trip.refuse()
