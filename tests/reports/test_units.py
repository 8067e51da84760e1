"""With US units, what is typed and what is shown are in miles."""

import re

import pytest
from files import written
from small import NO_DELAY

from restarea.reports import page_of
from restarea.scenarios import InputError, named
from restarea.study import run

# 100 miles of I-80, with a candidate a quarter of the way from its western end.
FILES = {
    "l.csv": "from,to,minutes,ref,from_milepost,to_milepost\nW,E,100,I-80,120,220\n",
    "n.csv": "id,lon,lat\nW,-94,41.6\nE,-92,41.6\n",
    "t.csv": "origin,destination,depart_min,buffer_min\n" + "W,E,0,15\n" * 3,
    "s.csv": "id,lon,lat,direction,cost\nnew,-93.5,41.6,E,$1m\n",
    "s.toml": """
        units = "us"
        network = { links = "l.csv", nodes = "n.csv" }
        trips = { file = "t.csv" }
        sites = { file = "s.csv" }
    """,
}


def test_a_site_has_its_milepost(tmp_path):
    (place,) = named(written(tmp_path, FILES).sites, ["new"])["place"]
    assert re.search(r"I-80 eastbound.*milepost 145\b", place)


def test_a_page_has_no_metric_unit_and_no_british_term(tmp_path):
    def words(units):
        result = run(written(tmp_path, FILES, NO_DELAY | {"units": units}), workers=1)
        html = re.sub(r"(?s)<(script|style|pre|code)\b.*?</\1>", "", page_of(result, None).html())
        return set(re.findall(r"\b(?:km|mi|bays?|spaces?)\b", re.sub("<[^>]*>", " ", html)))

    assert {"km", "bays"} <= words("metric")
    assert words("us") == {"mi", "space", "spaces"}


def test_a_key_may_be_typed_in_miles_but_not_in_both_units(tmp_path):
    scenario = written(tmp_path, FILES, {"trips.mean_trip_mi": 100})
    assert scenario.settings.trips.mean_trip_km == pytest.approx(160.9344)
    both = FILES["s.toml"].replace('"t.csv"', '"t.csv", mean_trip_mi = 1, mean_trip_km = 2')
    with pytest.raises(InputError, match="mean_trip_mi"):
        written(tmp_path, FILES | {"s.toml": both})
