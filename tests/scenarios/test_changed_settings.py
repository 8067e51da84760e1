"""A changed scenario is what loading gives, and its fingerprint tells it from any other."""

import pytest
from files import written

from restarea.scenarios import InputError, load

FILES = {"l.csv": "from,to,minutes\nA,B,20\n", "od.csv": "from,to,trucks per week\nA,B,21\n"}
KEYS = {"network.links": "l.csv", "trips.od": "od.csv"}
OWN_RULE = {"rules.max_drive_min": 200, "rules.break_min": 20, "rules.nights": True}
DAILY = {"rules.day_drive_min": 400, "rules.duty_min": 500, "rules.night_min": 480}
EU = {"rules.preset": "eu", "rules.nights": True}


def test_a_key_that_is_set_to_its_default_overrides_the_header(tmp_path):
    weekly = written(tmp_path, FILES, KEYS)
    daily = weekly.with_settings({"trips.od_per": "day"})
    assert (len(weekly.trips), len(daily.trips)) == (3, 21)
    assert daily.fingerprint != weekly.fingerprint
    assert (
        daily.fingerprint == load(tmp_path / "s.toml", KEYS | {"trips.od_per": "day"}).fingerprint
    )


def test_the_network_is_read_again_only_if_its_keys_or_its_file_have_changed(tmp_path):
    first = written(tmp_path, FILES, KEYS)
    assert first.with_settings({"sim.seed": 5}).network is first.network
    stated = first.with_settings({"network.road_classes": ["motorway", "trunk"]})
    assert stated.network is not first.network
    (tmp_path / "l.csv").write_text("from,to,minutes\nA,B,35\n")
    assert first.with_settings({}).trips.table["drive_min"].tolist() == [35] * 3


def test_volumes_that_draw_the_same_trips_differ_in_their_fingerprints(tmp_path):
    one, other = (
        written(tmp_path, FILES | {"od.csv": f"from,to,trucks\nA,B,{trucks}\n"}, KEYS)
        for trucks in (3, 3.001)
    )
    assert one.trips.table.equals(other.trips.table) and one.fingerprint != other.fingerprint


@pytest.mark.parametrize(
    ("keys", "minutes"),
    [
        (OWN_RULE | DAILY, (200, 20, 0, 400, 500, 480)),
        (EU | {"rules.night_min": 540}, (270, 45, 0, 540, 780, 540)),
        (EU | {"rules.day_drive_min": 600}, (270, 45, 0, 600, 780, 660)),
        (EU | {"rules.duty_min": 480}, (270, 45, 0, 480, 480, 660)),
    ],
)
def test_keys_override_the_daily_limits(tmp_path, keys, minutes):
    assert written(tmp_path, FILES, KEYS | keys).rule[:6] == tuple(
        60_000 * each for each in minutes
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (OWN_RULE | {"rules.duty_min": 500}, "Set a preset, or day_drive_min and night_min"),
        (DAILY | {"rules.nights": True}, "or both max_drive_min and break_min"),
        ({"rules.preset": "eu", "rules.night_min": 500}, "Set nights = true"),
        (EU | {"rules.day_drive_min": 800}, "longer than its duty of 780 min"),
        (EU | {"rules.night_min": 45}, "shorter than the night of 45 min"),
        (EU | {"rules.night_min": 11}, "greater than or equal to 30"),
        (EU | {"rules.night_min": 1440}, "less than 1440"),
    ],
)
def test_daily_limits_that_make_no_sense_are_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        written(tmp_path, FILES, KEYS | keys)
