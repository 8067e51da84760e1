"""Words in cells and headers, in lower case."""

import re


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DASHES = words("- -- – — ― − . .. ・")  # in a published table, nothing
MISSING = (
    {""}
    | DASHES
    | words(
        r"na n/a n.a. #n/a #na <na> nan nat null <null> \n none nil ? unknown tbc tbd k.a. 不明 "
        r"未定 "
        "-999 -9999 -99999 -999.0 -9999.0"
    )
)
INFINITE = words("inf +inf infinity ∞")  # as a link's time: it is closed

TICKS = words("✓ ✔ ☑ ✅ √ ○ ◯ 〇 ● ◎")  # noqa: RUF001
YES = TICKS | words(
    "1 1.0 true t yes y x ☒ ja j wahr oui vrai si sí sì sim verdadero waar はい 有 有り あり 是 "
    "existing exists built 既存 既設"
)
NO = (
    words(
        "0 0.0 false f no n × ✗ ✘ ✕ ❌ ☐ nein falsch non faux não nee nej falso onwaar いいえ 無 "
        "無し "
        "なし 否 new proposed planned candidate 新設 新規 候補"
    )
    | DASHES
)

_TOTAL = r"(?:sub-?)?totals?|sum|summe|(?:ins)?gesamt\w*|totaal|totale|[合総小]?計"
TOTAL = re.compile(rf"(?:.+ )?(?:{_TOTAL})(?:[ :(].*)?|all|\(all\)|σ", re.I)  # noqa: RUF001
FOOTNOTE = re.compile(r"(?:sources?|notes?|quelle|出典|注)\b.*|[*#※].*", re.I | re.S)

TRUCKS = words("truck trucks hgv hgvs hdv lorry lorries lkw heavy freight pl 大型 大型車 貨物")
# As a row's class of vehicle, these are trucks too.
TRUCK_KINDS = words(
    "trk sut mut su mu cu single_unit multi_unit combination rigid artic articulated semi tractor "
    "trailer mgv ogv1 ogv2 reefer flatbed tanker dry_van curtainsider sattelzug 中型 中型車 特大 "
    "特大車 普通貨物 トラック"
)
CARS = words(
    "car cars auto autos sov hov hov2 hov3 pkw passenger van vans light lgv 普通 普通車 軽自動車 "
    "小型 "
    "小型車 乗用車"
)
NOT_ON_THE_ROAD = words("walk foot pedestrian bike bicycle rail tram lrt ferry none")
OTHER_VEHICLES = CARS | NOT_ON_THE_ROAD | words("bus buses coach coaches transit taxi motorcycle")

# What an inventory calls a site's kind. The first word of each overrules the others.
OWNERS = {
    kind: (kind, *others.split())
    for kind, others in {
        "public": "pu state dot federal government gov county municipal agency rest_area "
        "welcome_center weigh_station parking_area turnout service_plaza layby lay_by öffentlich "
        "pwc publique público pública 公営",
        "private": "pr privately commercial truck_stop truckstop travel_center travel_plaza "
        "lorry_park privat autohof privé privée privado privada 民間 民営",
    }.items()
}

# As a link's kind.
NOT_FOR_TRUCKS = words(
    "rail railway railroad light_rail tram subway metro footway footpath path walk walkway "
    "pedestrian sidewalk steps cycleway bikeway bike bicycle bridleway trail busway"
)
CENTROIDS = words("centroid zone taz")  # as a node's kind
CONNECTORS = words("connector connectors centroid")  # among the words of a link's kind

CURRENCIES = {"£": "GBP", "€": "EUR", "$": "USD", "¥": "JPY", "円": "JPY", "₹": "INR", "₩": "KRW"}
CURRENCIES |= {"us$": "USD", "yen": "JPY", "euro": "EUR", "euros": "EUR", "pounds": "GBP"}
CURRENCIES |= {"zł": "PLN", "kr": "kr", "dollars": "USD"}
CURRENCIES |= {
    code.lower(): code
    for code in sorted(words("GBP EUR USD JPY INR KRW PLN CHF SEK NOK DKK CZK CAD AUD NZD CNY"))
}
MULTIPLES = {
    word: size
    for size, spellings in {
        1e2: "hundreds",
        1e3: "k thousand thousands tsd tausend 000 000s 1000 1000s 千",
        1e4: "万 myriads",
        1e6: "m mn mio million millions 百万",
        1e8: "億",
        1e9: "bn billion billions mrd",
    }.items()
    for word in spellings.split()
}

# Japanese has no spaces, so the words that give a header its unit are first set apart.
SET_APART = {
    r"(\d+)時間": r" \1h ",
    "/日|日あたり|日当た?り|日平均|(?<![平休])日(?=交通量)": " per day ",
    r"/年|(?<!\d)年間": " per year ",
    r"/月|(?<![\dかヶ])月間": " per month ",
    r"/週|(?<!\d)週間": " per week ",
    "/時間?": " per hour ",
    "百万(?=[台円ト])": " millions ",
    "百(?=[台円ト])": " hundreds ",
    "千(?=[台円ト])": " thousands ",
    "万(?=[台円ト])": " myriads ",
    "単位": " unit ",
    r"(?<=\d)(?=[台円])": " ",
    "(大型車|小型車|円$|円(?=\\W)|トン(?!ネ))": r" \1 ",
}

# Columns that count things, and the words in their headers that say they count something else.
HEADCOUNTS = words("volume trucks back_trucks single_unit combination traffic capacity free")
NOT_VEHICLES = {
    word: meaning
    for meaning, spellings in {
        "tonnes": "tonne tonnes tons ton tonnage tonnen ktons kt kg lbs トン",
        "containers or pallets": "teu teus pallets",
        "passenger car units": "pcu pcus pce pces",
        "a distance": "km miles metres meters ft feet tkm tmiles vkt vmt",
        "an area": "m2 sqm sqft acres hectares",
        "money": "usd eur gbp dollars",
        "a percentage": "percent percentage pct share",
        "free spaces": "free vacant empty unoccupied",
    }.items()
    for word in spellings.split()
}
# With a word for trucks, any of these make a header that of a site's bays.
PARKING = words(
    "parking park spaces spots bays stalls slots lots places capacity count number num nr no of "
    "total available stellplätze stellplaetze plätze parkplätze anzahl 台数 駐車台数 駐車マス "
    "駐車場 マス数 駐車マス数"
)
# Beside a word for origin or destination, these say nothing more.
OF_A_PLACE = words("id zone region code no nr node taz dms")

# Columns that a table may have once for each class of vehicle.
BY_VEHICLE = words("capacity volume trucks minutes speed_kmh")
# What a file or a layer is called, by a column that only its kind of table has.
TABLE_NAMES = {
    "trucks": "count|aadt|station|traffic",
    "minutes": "road|link|edge|net|street",
    "zone_id": "zone|taz|count(?:y|ies)|district|region",
    "zone": "node",
    "capacity": "site|park|rest|area|candidate",
    "depart_min": "trip",
    "volume": "od|demand|trip|flow|matrix",
}
