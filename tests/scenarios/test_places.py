"""Places as a local would give them."""

import numpy as np
import pytest
from files import written

from restarea.scenarios import called, near_towns, well_known_towns


@pytest.mark.parametrize(
    ("lon", "lat", "town"),
    [
        (-3.66, 55.52, "Glasgow"),  # on the M74, which is nearer to Dalserf
        (139.74, 35.61, "Tokyo"),  # beside its district Higashigotanda
        (140.44, 36.41, "Mito"),  # nearer to Naka
        (-2.94, 54.94, "Carlisle"),
    ],
)
def test_a_point_is_placed_by_a_well_known_town(lon, lat, town):
    assert near_towns(np.array([[lon, lat]]))[0].endswith(f" of {town}")


def test_districts_and_misplaced_rows_are_no_towns():
    names = set(well_known_towns().query("30 < lat < 55 and (lon > 139 or abs(lon) < 1)")["name"])
    assert {"London", "Tokyo", "Yokohama"} <= names
    assert not {"Suginami", "Setagaya", "Islington"} & names


def test_a_road_keeps_its_direction_in_a_bend_and_shows_no_made_up_id(tmp_path):
    """The road runs west, but its last 20 km run further south than west."""
    files = {
        "l.csv": "from,to,minutes,ref\n1,2,90,I-80\n2,3,20,I-80\n",
        "n.csv": "id,lon,lat\n1,-94,41.5\n2,-95.6,41.5\n3,-95.75,41.35\n",
        "t.csv": "origin,destination,depart_min,buffer_min\n1,3,0,15\n",
        "s.toml": """
            network = { links = "l.csv", nodes = "n.csv" }
            trips = { file = "t.csv" }
            sites = { every_km = 15, one_side = true, at_nodes = true }
        """,
    }
    sites = written(tmp_path, files).sites
    names = called(sites, [site for site in sites.ids if site.startswith("2~3")])
    assert {name.split(",")[0] for name in names} == {"I-80 eastbound", "I-80 westbound"}
    assert all(name.endswith("of Omaha") for name in names)
