"""What shows that a column which is not read would change the meaning of the rows."""

import re

from .words import NOT_FOR_TRUCKS, OTHER_VEHICLES, words

# In a header. Rows that differ in one of these are alternatives, and never parts of a sum.
ALTERNATIVES = words(
    "year yr jahr 年度 date datum month week day weekday daytype season scenario alternative "
    "forecast version iteration run unit measure variable indicator statistic"
)
# Rows that differ in one of these are always parts of a sum, and in the others they may be.
GOODS = words(
    "purpose commodity commodities goods cargo product sctg sctg2 nst segment sector industry 品目"
)
PARTS = GOODS | words("period tod time peak mode vehicle veh class")
ROW_NUMBERS = words("id fid objectid oid gid index row record no nr unnamed uuid globalid")
# In a cell: the row is the sum of the others.
WHOLE = re.compile(r"(?i)(?:all|total|daily|day|24 ?h\w*|(?:all|whole|full)[ _]\w+|aadt|gesamt)")
YEAR_OR_DATE = re.compile(r"(?:19|20)\d\d(?:-\d\d.*)?|\d\d?[./]\d\d?[./]\d{4}")
# In a header or a cell: a part of the day, as transport models name them.
PEAKS = words("am pm peak ip interpeak md midday morning afternoon")
OFF_PEAKS = words("nt night op offpeak off ev evening overnight")

# Whole cells, folded.
CANCELLED = words(
    "cancelled canceled cancel cxl void voided rejected declined deleted no_show tonu storniert "
    "annulé キャンセル 取消 中止 運休"
)
NOT_IN_USE = CANCELLED | words(
    "closed temporarily_closed permanently_closed proposed planned future under_construction "
    "construction abandoned inactive decommissioned demolished retired removed out_of_service "
    "offline draft quote quoted geplant gesperrt geschlossen 閉鎖 廃止 休止 計画中 建設中"
)
RAMPS = words("ramp on_ramp off_ramp slip_road frontage_road")
IN_USE = words("open active operational enabled valid")
NO_TRUCKS = words(
    "no_trucks no_truck no_hgv no_hgvs no_lorries trucks_prohibited truck_ban hgv_ban "
    "cars_only car_only prohibited banned forbidden"
)
OTHER_MODES = (OTHER_VEHICLES - {"none", "light"}) | NOT_FOR_TRUCKS | {"pt", "air", "water"}
WAYS_OF_A_LINK = words("one_way oneway same_direction opposite_direction ft tf forward reverse")
SIDES = words("nb sb eb wb northbound southbound eastbound westbound 上り 下り 上り線 下り線")
COMPASS_WORDS = words("n s e w north south east west inbound outbound up down 上 下")

# In a header.
OF_A_STATUS = words("status state phase stage lifecycle 状態 状況 ステータス")
OF_A_UNIT = words("unit units uom per einheit")
OF_MONEY = words("money cost costs price prices capex kosten 事業費 整備費 費用")
OF_A_VOLUME = words(
    "trips volume volumes flow flows movements vehicles traffic totals fahrten veh 台"
)
PUBLICATIONS = "report|survey|census|program|programme|statistics|review|bulletin|update|edition"
EXPANSION = re.compile("expan|拡大|hochrech|(?:sampl|survey|trip).*weight|^factor$")
OF_A_DAY = words("day weekday dow tag 曜日")
OF_A_MODE = words("mode modes vehicle veh class category type kind 車種")
OF_A_SIDE = re.compile("side|dir|bound|carriageway|travel|richtung|方向|上下")
BANS = re.compile(
    "ban|restrict|prohib|allow|permit|access|limit|max|clear|verbot|通行止|禁止"
)  # beside trucks or sizes
LIMITS_OF_SPEED = re.compile("limit|lmt|posted|max|制限")
NO_BAYS = words(
    "mile milepost post km zip postcode year district county state fips exit route phone code"
)
SIZES = words("weight height wt ht")
LEVELS = words("level zlev zlevel elev layer grade")
SEVERAL_TRUCKS = words(
    "trucks vehicles lorries count volume flow trips weight expansion factor 台数"
)
LOADS = words("order load shipment consignment tour manifest bol 便 伝票番号")
# A date under such a header says that its row is no longer in use.
CALLED_OFF = re.compile("^(?!.*(?:by|after|until|deadline)).*(?:cancel|storn|キャンセル|取消)")
SHUT = re.compile("closed|closure|closing_date|abandon|demolish|decommission|廃止|閉鎖")

# By column of times, the words by which another header names the same end of a trip.
_AT_THE_ORIGIN = words("origin orig from pickup pick up pu ship depart departure dep")
_AT_THE_DESTINATION = words("destination dest to delivery del drop dropoff")
_AS_AGREED = _AT_THE_DESTINATION | words("due appointment appt window")
END_OF_A_TIME = {
    **dict.fromkeys(("depart_min", "departure"), _AT_THE_ORIGIN),
    **dict.fromkeys(("arrival", "leave"), _AT_THE_DESTINATION),
    **dict.fromkeys(("due", "window_start", "window_end"), _AS_AGREED),
}
TIMES = {*END_OF_A_TIME, "time_of_day", "time"}
PARTS_OF_A_TIME = {
    "date": [words("date")],
    "zone": [words("tz"), words("timezone"), words("time zone"), words("utc offset")],
}
HALVES = {"am": "am", "pm": "pm", "午前": "am", "午後": "pm"}  # of a day
# An unread header with one of these in it may be the column that a table lacks,
TELLTALES = {
    "minutes": "(?<![a-z])(?:time|minute)|zeit(?![a-z])|時間",
    "speed_kmh": "speed|spd|velocity|geschw|速度",
    "one_way": "oneway|one_way|einbahn|一方",
    "capacity": "capacity|bays|spaces|stalls|spots|places|^size$|^number_of$|pl[aä]e?tze|"
    "台数|マス数",
    "max_capacity": "(?:max|potential|ultimate).*(?:capacity|bays|spaces)",
    "bay_cost": "(?:cost|price).*(?:bay|space|stall)|(?:bay|space|stall).*(?:cost|price)",
    "cost": "cost|price|capex|kosten|費",
    "existing": "exist|bestand|既",
    "buffer_min": "buffer|slack|puffer|余裕",
    "due": "^(?!.*actual).*(?:appt|appoint|deliver(?!ed)|due|deadline|window|termin(?!al)|"
    "指定|納品)",
    "driven_min": "^(?!.*(?:today|mile|km)).*(?:driven|since.*(?:break|rest))|連続運転",
    "driven_today_min": "^(?!.*(?:mile|km)).*driv.*today",
    "duty_min": "on_duty|duty_(?:hours|hrs|time)|拘束",
    "hour": "(?<![a-z])(?:hour|hr)(?![a-z])|時間帯",
}
# unless it has one of these too.
BESIDE_THE_POINT = words(
    "zone stamp edited updated created modified night nightly fee diesel fuel annual maintenance "
    "upkeep rv accessible disabled"
)
