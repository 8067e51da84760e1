"""How files of counts name their columns, and say which ways were counted."""

import re

from .columns import columns, only_if_named
from .headers import LINK_COLUMNS, TRUCK_CLASSES, paired, point_headers
from .words import words

_TRUCK = "trucks truck trk hgv hgvs hdv lorries lkw sv heavy heavy_vehicles"
_DAILY = "aadt adt aadf dtv count counts volume vol flow traffic daily per_day a_day day total all"
_TRUCKS = (
    f"{_TRUCK} aadtt adtt taadt 大型車 大型車交通量 24時間大型車交通量 {paired(_TRUCK, _DAILY)}"
)

OF_ANY_VEHICLE = words("count counts counted volume flow")  # alone, such a column is of trucks
COUNT_COLUMNS = columns(
    from_=" ".join(LINK_COLUMNS.headers["from"]),
    to=" ".join(LINK_COLUMNS.headers["to"]),
    link="link_id edge_id segment_id",
    **point_headers(),
    trucks=f"{_TRUCKS} {paired(_TRUCKS, 'ab ft')}",
    back_trucks=paired(_TRUCKS, "ba tf back"),
    **TRUCK_CLASSES,
    traffic="aadt adt aadf dtv dtv_kfz kfz total_aadt aadt_total total_traffic all_vehicles "
    f"all_motor_vehicles total_vehicles vehicles total 交通量 {' '.join(sorted(OF_ANY_VEHICLE))}",
    truck_share=paired(_TRUCK, "share percent percentage pct perc fraction anteil")
    + " t_factor 大型車混入率",
    direction="dir direction_of_travel travel_direction towards bound richtung 方向 上下区分",
    year="yr count_year aadt_year data_year year_record jahr 年度",
    road="ref road_ref road_number route_number route road_name",
    facility="facility_type faciltype facility_t",
    station="station_id count_point_id",
    vehicle="vehicle_class vehicle_type veh_type fhwa_class class truck_class 車種",
    lane="lane_no lane_number lane_id travel_lane 車線",
    hour="hr hour_of_day time start_time time_start interval interval_start timestamp datetime "
    "date_time time_of_day 時間帯 時刻",
    date="count_date day month 日付",
    time_zone="tz",
)
COUNT_COLUMNS = only_if_named(COUNT_COLUMNS, "part")
ROADSIDE_COLUMNS = columns(
    from_=" ".join(LINK_COLUMNS.headers["from"]),
    to=" ".join(LINK_COLUMNS.headers["to"]),
    node="node_id",
    **point_headers(),
    trucks="count observed vehicles parked",
    time="timestamp time_stamp datetime date_time observed_at count_time time_of_day hour",
    date="count_date survey_date",
    time_zone="tz",
    vehicle="vehicle_type vehicle_class",
)

# A scenario's `columns` may say by these which ways `trucks` counts.
WAYS_OF_TRUCKS = "trucks_each_way", "trucks_both_ways"
# In the header of a count, as in trucks_each_way.
EACH_WAY = re.compile(r"(?:each|one|per|1)_?(?:way|direction|dir)(?![a-z])|(?<![a-z])directional")
BOTH_WAYS = re.compile(r"(?:both|two|2)_?(?:way|direction|dir)s?(?![a-z])|bidirectional")
# In the header of a column that says how long a count lasted, or when it ended.
DURATION = re.compile(
    "duration|dauer|(?:hours|days)_counted|^(?:count|num|no|n)\\w*_(?:hours|days)$|^(?:hours|days)$"
)
END_OF_A_COUNT = re.compile("(?<![a-z])(?:end|to|until|finish)(?![a-z])|終了")
# Whole cells, folded, that mark a count as not measured.
NOT_MEASURED = {
    "forecasts": words("forecast forecasted projected projection predicted prognose 将来 予測"),
    "faulty counts": words("invalid faulty error failed suspect unreliable incomplete 欠測 異常"),
}
# In the column of directions, beside the words for both.
FORWARD, BACKWARD = words("forward ab ft one_way oneway"), words("backward reverse ba tf")
