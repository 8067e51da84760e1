"""Parked trucks, as surveys and sensors give them."""

import json

import pytest
from files import on_a_road

from restarea.scenarios import PARKED_COLUMNS, Findings, InputError
from restarea.study.calibration.readings import existing_sites, read_counts, table_from


def parked(folder, content, at="02:00", **keys):
    """The minute and the trucks of each reading, at sites of 40 and 20 bays in Iowa."""
    scenario = on_a_road(
        folder, "sites.file", "p.csv", "id,name,node,bays\nb1,Oak,B,40\nc2,Elm,C,20", **keys
    )
    (folder / "parked.dat").write_text(content)
    table = table_from(scenario, "counts", folder / "parked.dat", PARKED_COLUMNS, Findings())
    return (
        read_counts(table, at, existing_sites(scenario))
        .dropna()[["minute", "trucks"]]
        .values.tolist()
    )


@pytest.mark.parametrize(
    "text",
    [
        "site,vehicles,HGVs\nb1,99,10\nc2,99,15",
        "site,vehicles,Lorries (parked)\nb1,99,10\nc2,99,15",
        "site,Observed (%)\nb1,25\nc2,75",
        "site,occupancy\nb1,0.25\nc2,0.75",
        "site,count\nb1,25%\nc2,75%",
        "site,Count (free spaces)\nb1,30\nc2,5",
        "site,vacant,capacity\nb1,40,50\nc2,5,",
        "site,vehicle_type,count\nb1,car,70\nb1,lorry,10\nc2,lorry,15",
        "site,vehicle_type,count\nb1,rigid,3\nb1,artic,7\nc2,artic,15",
        "name,trucks\nOAK,10\nElm,15",
        "site,trucks\nb1,10\nw40,51\nc2,15",
        "site,time,trucks\nb1,02:00,10\nb1,03:00,-1\nc2,02:00,15\nc2,03:00,9999",
        "site,time,trucks,status\nb1,02:00,10,Open\nb1,03:00,0,Closed\nc2,02:00,15,Open",
    ],
)
def test_they_are_read_by_their_header_and_their_values(tmp_path, text):
    assert parked(tmp_path, text) == [[120, 10], [120, 15]]


def test_a_sensor_that_drifts_below_zero_has_no_code(tmp_path):
    text = "site,time,trucks\nb1,02:00,-1\nb1,03:00,-3"
    assert parked(tmp_path, text, None) == [[120, -1], [180, -3]]


def test_a_slip_in_an_id_is_not_taken_for_another_site(tmp_path):
    with pytest.raises(InputError, match=r'line 3: site "C2".*Did you mean "c2"'):
        parked(tmp_path, "site,trucks\nb1,10\nC2,15")


@pytest.mark.parametrize(
    "times",
    [
        ["1768206600", "1768249800"],
        ["2026-01-12T08:30:00Z", "2026-01-12T14:30:00-06:00"],
        ["2026-07-12 03:30 EDT", "2026-07-12 14:30"],
    ],
)
def test_they_are_on_the_studys_clock(tmp_path, times):
    text = "site,timestamp,trucks\n" + "".join(f"b1,{time},5\n" for time in times)
    assert parked(tmp_path, text, None) == [[150, 5], [870, 5]]


def test_only_some_weekdays(tmp_path):
    text = "site,date,time,trucks\n" + "".join(
        f"b1,{day}/01/2026,02:30,{day}\n" for day in range(12, 19)
    )
    where = {"time": {"weekdays": ["Tue", "Wed", "Thu"]}}
    assert parked(tmp_path, text, None, calibrate__counts__where=where) == [
        [150, 13],
        [150, 14],
        [150, 15],
    ]


@pytest.mark.parametrize(
    ("more", "trucks"), [({}, 19), ({"lowThreshold": 6}, 17), ({"trueAvailable": 0}, 20)]
)
def test_low_is_nearly_full_in_a_feed_of_free_bays(tmp_path, more, trucks):
    def reading(site, free, trusted=True):
        own = {"siteId": site, "reportedAvailable": free, "trustData": trusted, "open": True}
        return own | (more | {key: free for key in more if key[0] == "t" and free != "Low"})

    feed = [
        {"timeStamp": "2026-01-15T08:30:00Z", "sites": [reading("b1", "4"), reading("c2", "Low")]},
        {"timeStamp": "2026-07-15T08:30:00Z", "sites": [reading("b1", 9), reading("c2", 1, False)]},
    ]
    assert parked(tmp_path, json.dumps(feed), None) == [[150, 36], [150, trucks], [210, 31]]


def test_the_states_of_datex_leave_out_a_closed_site(tmp_path):
    status = """<p:parkingRecordStatus><p:parkingRecordReference id="{}"/><p:parkingOccupancy>
        <p:{tag}>{}</p:{tag}></p:parkingOccupancy>
        <p:parkingSiteOpeningStatus>{}</p:parkingSiteOpeningStatus></p:parkingRecordStatus>"""

    def states(opening):
        both = status.format("b1", 7, "open", tag="parkingNumberOfOccupiedSpaces")
        both += status.format("c2", 2, opening, tag="parkingNumberOfVacantSpaces")
        return f'<payload xmlns:p="http://datex2.eu/schema/3/parking">{both}</payload>'

    assert parked(tmp_path, states("open")) == [[120, 7], [120, 18]]
    assert parked(tmp_path, states("closedAbnormal")) == [[120, 7]]
