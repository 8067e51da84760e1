"""What shows that a column which is not read would change the meaning of the rows."""

import re

from .words import NOT_FOR_TRUCKS, OTHER_VEHICLES, words

# In a header. Rows that differ in one of these are alternatives, and never parts of a sum.
ALTERNATIVES = words(
    "year yr jahr 年度 date datum month week day weekday daytype season scenario alternative "
    "forecast version iteration run unit measure variable indicator statistic"
)
# Rows that differ in one of these may be parts of a sum.
PARTS = words("period tod time peak mode vehicle veh class purpose commodity segment")
ROW_NUMBERS = words("id fid objectid oid gid index row record no nr unnamed uuid globalid")
# In a cell: the row is the sum of the others.
WHOLE = re.compile(r"(?i)(?:all|total|daily|day|24 ?h\w*|(?:all|whole|full)[ _]\w+|aadt|gesamt)")
YEAR_OR_DATE = re.compile(r"(?:19|20)\d\d(?:-\d\d.*)?|\d\d?[./]\d\d?[./]\d{4}")

# Whole cells, folded, by what they say.
TELLING_VALUES = {
    "a status": words(
        "closed temporarily_closed permanently_closed proposed planned future under_construction "
        "construction abandoned inactive decommissioned demolished retired geplant gesperrt"
    ),
    "a mode": (OTHER_VEHICLES - {"none", "light"}) | NOT_FOR_TRUCKS | {"pt", "air", "water"},
    "a ban": words(
        "no_trucks no_truck no_hgv no_hgvs no_lorries trucks_prohibited truck_ban hgv_ban "
        "cars_only prohibited banned forbidden"
    ),
}
WAYS_OF_A_LINK = words("one_way oneway same_direction opposite_direction ft tf forward reverse")
SIDES_OF_A_SITE = words("nb sb eb wb northbound southbound eastbound westbound")
# In a header, beside a word for trucks or for their size.
BANS = re.compile("ban|restrict|prohib|allow|permit|access|limit|max|clear")
SIZES = words("weight height wt ht")
LEVELS = words("level zlev zlevel elev layer grade")
# In the header of a table of trips.
SEVERAL_TRUCKS = words("trucks vehicles count volume flow trips weight expansion factor")
