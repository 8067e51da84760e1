"""What OpenStreetMap's tags mean for a heavy truck. Keys are folded, as in `oneway_hgv`."""

from .words import words

FERRY_KMH = 20  # with the time that boarding takes

ACCESS_KEYS = "hgv", "motor_vehicle", "vehicle", "access"  # the first that is there counts
NO_ACCESS = words("no private agricultural forestry emergency military psv bus permit")
LOCAL_ACCESS = words("destination delivery customers discouraged")
NOT_ROADS = words(
    "footway cycleway path steps pedestrian bridleway track corridor platform elevator busway "
    "bus_guideway raceway construction proposed planned abandoned razed escape rest_area services "
    "track_grade1 track_grade2 track_grade3 track_grade4 track_grade5"
)
ROADS = words("motorway trunk primary secondary tertiary unclassified residential service")
BARRIERS = words("bollard block jersey_barrier bus_trap cycle_barrier sump_buster")
ONE_WAY_UNLESS_TAGGED = {"highway": words("motorway"), "junction": words("roundabout circular")}

_TONNES = {"": 1, "t": 1, "kg": 0.001, "st": 0.907185, "lbs": 0.000453592}
_METRES = {"": 1, "m": 1, "ft": 0.3048, "'": 0.3048, '"': 0.0254}
# A road with a lower limit is closed. Each is the least that a full-size truck needs in the EU,
# Japan or the US; more would close the main roads of one of them.
LEAST_LIMITS = {
    "maxweight": (36, _TONNES),
    "maxweightrating": (36, _TONNES),
    "maxaxleload": (9, _TONNES),
    "maxheight": (3.8, _METRES),
    "maxwidth": (2.5, _METRES),
    "maxlength": (16.5, _METRES),
}
KMH_OF_WORDS = {"none": 200, "motorway": 120, "urban": 50, "living_street": 10, "walk": 7}

REST_AREAS = words("rest_area services")
BAY_KEYS = "capacity_hgv", "capacity_truck", "capacity_trucks", "hgv_capacity", "capacity_lorry"
FOR_TRUCKS_ONLY = words("designated only")
