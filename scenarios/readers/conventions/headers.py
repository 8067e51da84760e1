"""The columns of each table, with the headers that stand for them, best first."""

from .columns import columns, only_if_named


def point_headers(prefix: str = "", *others: str) -> dict[str, str]:
    headers = {
        "lon": "lon longitude lng long 経度",
        "lat": "lat latitude 緯度",
        "x": "x x_coord position_x easting point_x",
        "y": "y y_coord position_y northing point_y",
        "geometry": "geometry wkt geom the_geom wkt_geom",
        "lat_lon": "lat_lon lat_lng lat_long lon_lat latitude_longitude longitude_latitude "
        "coordinates coords location position gps 緯度経度 座標",
    }
    return {
        prefix + column: " ".join(
            start + name for start in (prefix, *others) for name in names.split()
        )
        for column, names in headers.items()
    }


def paired(ones: str, others: str) -> str:
    """Each of the first words before and after each of the second."""
    return " ".join(f"{a}_{b} {b}_{a}" for a in ones.split() for b in others.split())


_TRUCK = "truck trucks hgv hgvs lorry lorries"
_OF_A_CLASS = "aadt adt aadtt trips trucks truck hgv hgvs"
_SINGLE = "single_unit single singl sin su sut rigid"
_COMBINATION = "combination combinations combi comb com combo cu mu mut multi_unit "
_COMBINATION += "articulated artic"
TRUCK_CLASSES = {
    "single_unit": f"{_SINGLE} {paired(_SINGLE, _OF_A_CLASS)}",
    "combination": f"{_COMBINATION} {paired(_COMBINATION, _OF_A_CLASS)}",
}

LINK_COLUMNS = columns(
    from_="from_node from_node_id from_id source start start_node origin a_node init_node tail "
    "start_node_id source_id node_a f_node f_jnctid from_node_no ref_in_id a u 起点 始点",
    to="to_node to_node_id to_id target end end_node destination b_node term_node head "
    "end_node_id target_id node_b t_node t_jnctid to_node_no nref_in_id b v 終点",
    minutes="min time_min travel_time_min time_h hours time_s seconds travel_time_s "
    "travel_time free_flow_time time duration drive_time driving_time fftt ab_time time_ab "
    "travel_time_ab ft_minutes cost_s 所要時間 fahrzeit reisezeit",
    back_minutes="ba_time time_ba travel_time_ba tf_minutes reverse_cost_s",
    length_km="km distance_km length_m distance_m metres meters length_mi length_miles miles "
    "distance_mi length_ft length distance edge_length dist link_length kilometres kilometers "
    "距離 延長",
    speed_kmh="kmh speed_kph speed_km_h speed_mph mph speed_ms free_speed speed kph "
    "free_flow_speed ab_speed speed_ab speed_limit spd_lmt spd_limit v0prt 速度 制限速度",
    back_speed_kmh="ba_speed speed_ba",
    two_way="bidirectional",
    one_way="directed is_one_way",
    direction="dir dir_travel directionality traf_dir traffic_dir traffic_direction "
    "travel_direction",
    uses="allowed_uses modes allowed_modes tsysset",
    trucks_allowed=paired(_TRUCK, "allowed allow permitted access ok") + " ar_trucks",
    trucks_banned=paired(_TRUCK, "banned ban prohibited forbidden no")
    + " 大型車通行止 大型車通行止め",
    from_level="f_elev f_zlev f_level from_zlev start_level start_grade_separation",
    to_level="t_elev t_zlev t_level to_zlev end_level end_grade_separation",
    from_milepost="begin_point begin_poin beginpoint begin_mp beg_mp from_mp bmp begin_milepost",
    to_milepost="end_point endpoint end_mp to_mp emp end_milepost",
    kind="facility_type link_type_name link_type",
    road="ref road_ref road_number route_number 路線名",
    road_name="name street_name",
    geometry="wkt geom the_geom wkt_geom",
)
NODE_COLUMNS = columns(
    id="node node_id n no",
    name="node_name label 名称",
    zone="zone_id taz",
    kind="node_type",
    centroid="is_centroid",
    **point_headers(),
)
ZONE_COLUMNS = columns(
    zone_id="zone taz taz_id zone_no zone_code id geoid fips nuts_id no code name",
    street_share="on_street_share",
    **point_headers(),
)
SITE_COLUMNS = columns(
    id="site site_id identifier",
    name="site_name 名称 施設名 名前",
    node="node_id",
    **point_headers(),
    capacity="bays spaces parking_spaces parking_bays number_of_bays number_of_spaces stalls "
    "駐車台数 大型駐車台数 大型車駐車台数 収容台数",
    rest_min="rest rest_time",
    cost="site_cost build_cost construction_cost fixed_cost 整備費 事業費 費用",
    existing="exists is_existing 既設 既存",
    max_capacity="max_bays capacity_max maximum_capacity",
    bay_cost="cost_per_bay cost_per_space",
    enlarge_cost="enlargement_cost expansion_cost",
    min_added_bays="minimum_added_bays",
    access_min="access_time",
    taken="",
    direction="dir towards direction_of_travel travel_direction 方向 上下区分 上下 上下線",
    vehicle="vehicle_type vehicle_class veh_type",
    owner="ownership owner_type ownership_type operator_type public_private public_or_private "
    "sector private is_private public is_public site_type facility_type kind type operator",
    forced="",
    forbidden="",
)
ENDS = {
    "origin": "from orig o origin_id from_node source orig_taz o_zone_id origin_zone origin_node "
    "from_zone o_zone origin_zone_id origin_taz o_taz from_taz o_node_id from_node_id "
    "origin_zone_name 出発地 発地 起点 入口 入口ic",
    "destination": "to dest d destination_id to_node target dest_taz d_zone_id destination_zone "
    "destination_node to_zone d_zone dest_zone destination_zone_id destination_taz d_taz to_taz "
    "d_node_id to_node_id destination_zone_name 到着地 着地 目的地 終点 出口 出口ic",
    **point_headers("origin_", "from_", "o_", "start_"),
    **point_headers("destination_", "to_", "d_", "dest_", "end_"),
    "vehicle": "vehicle_class vehicle_type veh_type class mode main_mode user_class agent_type "
    "fhwa_class truck_class truck_type 車種",
}
TRIP_COLUMNS = columns(
    id="trip trip_id",
    **ENDS,
    depart_min="depart departure departure_min depart_time departure_time start_time dep_time "
    "departure_datetime pickup_time ship_time 時分 出発時刻 出発日時 出発時間 発時刻",
    date="departure_date depart_date start_date trip_date pickup_date ship_date "
    "運行日 出発日 日付 利用年月日",
    time_of_day="time 時刻",
    time_zone="tz utc_offset",
    due="due_time due_at due_date deadline appointment appointment_time delivery_time 納品時刻 "
    "指定時刻 到着指定時刻 delivery_appointment delivery_appt appt_time appt delivery_window "
    "time_window",
    window_start="window_open window_from tw_start earliest earliest_arrival earliest_delivery",
    window_end="window_close window_to tw_end latest latest_arrival latest_delivery",
    street_share="on_street_share",
    buffer_min="buffer buffer_time 余裕時間",
    route="path",
    driven_min="driven",
    driven_today_min="driven_today day_driven_min",
    duty_min="duty on_duty_min",
    truck_id="vehicle_id truck_no truck_number vehicle_no vehicle_number tractor_id plate "
    "license_plate registration 車番 車両番号",
)
TRIP_COLUMNS = only_if_named(TRIP_COLUMNS, "row_trucks")
OD_COLUMNS = columns(
    **ENDS,
    volume="trucks trips flow demand total count vehicles 台数 交通量",
    **TRUCK_CLASSES,
    hour="",
)
OD_COLUMNS = only_if_named(OD_COLUMNS, "row_trucks")
# A scenario's `columns` may say by these what the ends of trips are.
KINDS_OF_END = {
    f"{end}_{kind}": end for end in ("origin", "destination") for kind in ("node", "zone")
}
