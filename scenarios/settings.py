"""The keys of a scenario file, with their types, units and defaults."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    Strict,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from .arrays import TICKS_PER_MIN
from .errors import InputError, suggestion
from .input_keys import Files, FileSection, Input, Section, setting
from .limits import MOST_BAYS, MOST_MINUTES, MOST_TRIPS
from .rules import DAILY, GRACE, NO_RULE, PARTS, PRESETS, Rule

Number = Annotated[float, Strict(), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Amount = Annotated[Number, Field(ge=0)]
Minutes = Annotated[Amount, Field(le=MOST_MINUTES)]
Duration = Annotated[Minutes, Field(ge=0.01)]
DayPart = Annotated[Number, Field(ge=30, lt=1440)]
Share = Annotated[Amount, Field(le=1)]
ByHour = Annotated[
    tuple[Annotated[Amount, Field(le=100)], ...], Field(min_length=24, max_length=24)
]
Weights = Annotated[tuple[Amount, ...], Field(min_length=24, max_length=24)]
Count = Annotated[
    int,
    Strict(),
    Field(ge=0),
    BeforeValidator(lambda v: int(v) if isinstance(v, float) and v.is_integer() else v),  # as 1e3
]
Shares = Annotated[tuple[Share, ...], Field(min_length=24, max_length=24)]
Bays = Annotated[
    tuple[Annotated[Count, Field(le=MOST_BAYS)], ...], Field(min_length=24, max_length=24)
]
_Changes = Annotated[
    tuple[Annotated[int, Field(ge=-MOST_BAYS, le=MOST_BAYS)], ...],
    Field(min_length=24, max_length=24),
]
Names = Annotated[
    tuple[str, ...],
    BeforeValidator(lambda v: tuple(map(str, v if isinstance(v, list | tuple) else [v]))),
]


_BY_HOUR = "trips.profile", "sites.taken", "sites.taken_share", "sim.congestion"
_DAILY_KEYS = "day_drive_min", "duty_min", "night_min"
_MOST_STRETCHES = 20  # of driving in a day; each more makes the fewest breaks slower to find
Owner = Literal["public", "private"]


def _from_words(bays: Any) -> Any:
    """24 numbers with spaces between, as in a table of sites."""
    return [int(word) for word in bays.split()] if isinstance(bays, str) else bays


def _in_words(bays: tuple[int, ...]) -> str:
    return " ".join(map(str, bays))


class NetworkSettings(FileSection):
    links: Files | None = setting(None, "The network file")
    nodes: Files | None = setting(None, "A table of node coordinates")
    zones: Files | None = setting(
        None, "A layer of zones, as polygons or points, for volumes between them"
    )
    two_way: bool | None = setting(
        None, "Whether links run both ways; if unset, what the file says"
    )
    bbox: tuple[Number, Number, Number, Number] | None = setting(
        None, "Keep links with both ends in `[west, south, east, north]`"
    )
    within: Files | None = setting(None, "A layer of polygons, to which the roads are cut")
    gateways: Annotated[bool, Strict()] | Names = setting(
        (), "Nodes where roads leave the study area, or `true` for their ends at `bbox` or `within`"
    )
    merge_m: Amount = setting(0, "Join nodes closer than this")
    join_m: Amount = setting(50, "In a file of lines, join ends that miss by up to this", le=10_000)
    speed_kmh: Positive = setting(80, "Speed where a link has no time or speed", ge=0.01)
    max_speed_kmh: Positive | None = setting(
        None, "No truck drives faster; if unset, the limit for trucks where that is known", ge=0.01
    )
    length_unit: Literal["km", "m", "mi", "ft"] | None = setting(
        None, "Unit of the links' lengths: `km`, `m`, `mi` or `ft`"
    )
    speed_unit: Literal["kmh", "mph", "ms"] | None = setting(
        None, "Unit of the links' speeds: `kmh`, `mph` or `ms`"
    )
    road_classes: tuple[str, ...] = setting(
        ("motorway", "trunk"), "OpenStreetMap `highway` values to read, with their ramps"
    )
    step_min: Duration = setting(1, "The step of the split network")

    @model_validator(mode="after")
    def _box_is_ordered(self) -> Self:
        if self.bbox and not (self.bbox[0] < self.bbox[2] and self.bbox[1] < self.bbox[3]):
            raise ValueError("bbox must be [west, south, east, north], in that order")
        if self.time_unit == "hhmm":
            raise ValueError('a link has no time of day. Set time_unit to "min", "h" or "s"')
        if self.gateways is True and not (self.bbox or self.within):
            raise ValueError(
                "gateways = true needs a bbox or within. Set one, or list the gateways' nodes"
            )
        return self


class TripSettings(FileSection):
    file: Files | None = setting(None, "A table of trips")
    random: Count | None = setting(
        None, "Draw this many trips between random nodes", ge=1, le=MOST_TRIPS
    )
    od: Files | None = setting(None, "Origin-destination volumes, as a list or a matrix")
    od_per: Literal["hour", "day", "year"] = setting(
        "day", "The period that a volume counts: `hour`, `day` or `year`"
    )
    counts: Files | None = setting(
        None, "Trucks a day at points or on links, to which volumes are fitted; `od` is the start"
    )
    mean_trip_km: Positive | None = setting(
        None,
        "Mean length of a whole trip, any part beyond a gateway included; needed with `counts` "
        "and no `od`",
        le=20_000,
    )
    sample_share: Share = setting(1, "Draw only this share of the volumes", gt=0)
    seed: Count = setting(1, "Seed of the draw")
    start_min: Minutes = setting(0, "Earliest departure of a drawn trip")
    spread_min: Minutes = setting(
        0, "Drawn trips leave evenly over this long; volumes by default over their hour or day"
    )
    profile: Weights | None = setting(None, "Or they leave by these weights for hours 0 to 23")
    snap_m: Amount = setting(
        5000, "How far a trip end given by coordinates may lie from a node, or a count from a link"
    )
    buffer_min: Minutes | None = setting(
        None, "Buffer of a trip that states none; if unset, 15 for each started 120 of driving"
    )

    growth: Number = setting(
        0,
        "Add this share of trips, as copies that leave up to half an hour apart; below 0, drop it",
        ge=-0.9,
        le=100,
    )
    buffer_share: Amount | None = setting(None, "Or that buffer as a share of driving time", le=100)
    buffer_scale: Amount = setting(1, "Multiply that buffer, by whichever rule, by this", le=100)
    buffer_spread: Amount = setting(
        0, "Standard deviation of the logarithm of a drawn trip's buffer", le=5
    )
    window_share: Share = setting(0, "Share of drawn trips that have a window, not a fixed time")
    window_min: Minutes = setting(240, "Length of that window", le=10_080)
    received_early_share: Share = setting(
        0, "Share of early trucks that are taken in before their window"
    )
    street_share: Share = setting(
        1, "Share of waiting at the destination that is on the street, unless a trip or zone says"
    )

    @property
    def has_volumes(self) -> bool:
        return bool(self.od or self.counts)

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for keys in (
            ("file", "random", "od"),
            ("file", "random", "counts"),
            ("buffer_min", "buffer_share"),
            ("spread_min", "profile"),
        ):
            if len(given := [key for key in keys if getattr(self, key)]) > 1:
                raise ValueError(f"{' and '.join(given)} are both set. Keep one")
        if self.sample_share < 1 and not self.has_volumes:
            raise ValueError("sample_share is for volumes. Set od, or remove it")
        if self.counts and not (self.od or self.mean_trip_km):
            raise ValueError(
                "counts do not say how long trips are, and long ones need the rests. "
                "Set mean_trip_km, or give a starting matrix as od"
            )
        if self.profile and not any(self.profile):
            raise ValueError("profile is 0 in every hour. Give some hour a weight")
        return self


class SiteSettings(FileSection):
    file: Files | None = setting(None, "A table of sites; without it every node is a candidate")
    at_nodes: bool | None = setting(
        None, "Whether every node is a candidate; if unset, only with no file and no `every_km`"
    )
    every_km: Positive | None = setting(
        None, "Add candidates along the roads, at most this far apart"
    )
    within: Files | None = setting(None, "A layer of polygons, outside which nothing is built")
    mapped: bool = setting(
        True, "Whether an OpenStreetMap file's rest areas count as existing sites"
    )
    existing: bool = setting(False, "Whether a site of the file exists, where its row does not say")
    capacity: Count = setting(3, "Bays of a site that states none", le=MOST_BAYS)
    capacity_scale: Amount = setting(1, "Multiply the bays of every existing site by this", le=100)
    rest_min: Duration = setting(15, "Rest length at a site that states none")
    cost: Amount = setting(1, "Cost of opening a site that states none")
    currency: str | None = setting(
        None,
        'Of all costs, as in `"£"` or `"EUR"`; if unset, that of the cost cells',
        max_length=12,
    )
    max_capacity: Count | None = setting(
        None, "Most bays of a site that states none; if unset, its capacity", le=MOST_BAYS
    )
    bay_cost: Amount = setting(
        0, "Cost of each bay built; above 0 the plan chooses the bays", le=1e15
    )
    enlarge_cost: Amount = setting(0, "Fixed cost of adding any bays to an existing site", le=1e15)
    min_added_bays: Count = setting(
        0, "Fewest bays that are worth building at a site, new or existing", le=MOST_BAYS
    )
    taken: Bays | None = setting(
        None, "Bays held by other traffic in hours 0 to 23, where a site states none"
    )
    taken_share: Shares | None = setting(None, "Or that as a share of the bays that exist")
    one_side: bool = setting(False, "Whether candidates along links serve one direction each")
    force: Names = setting((), "Sites that every plan opens")
    forbid: Names = setting((), "Sites that no plan uses; an existing one is closed")
    access_min: Minutes = setting(
        0,
        "Time lost by pulling in and out, at a site that states none; above 0 its detour is added",
        le=1440,
    )
    overflow_share: Amount = setting(
        0, "How far beyond its bays drivers who must stop will fill a site", le=100
    )
    snap_m: Amount = setting(500, "How far from a road a site given by coordinates may lie")
    owner: Owner = setting("public", "The kind of a site that states none: `public` or `private`")
    unlisted_bays_per_km: Amount = setting(
        0, "Bays at stops that the inventory lacks, open to each km of one direction", le=1000
    )


class PlanSettings(Section):
    model: Literal["ralmtd", "ralm"] = setting(
        "ralmtd", "`ralmtd`, or `ralm`, which ignores time and bays"
    )
    timing: Literal["clock", "paper"] = setting(
        "clock", "`clock` for exact times, or `paper` for the paper's whole steps"
    )
    formulation: Literal["search", "compact", "paper"] = setting(
        "search", "`search`, `compact` for one plain MIP, or `paper` for equations 7–22"
    )
    budget: Amount | None = setting(
        None, "Most that may be spent; the plan then removes what parking it can"
    )
    max_sites: Count | None = setting(None, "Most new sites, in the same way")
    max_works: Count | None = setting(None, "Most sites that are built or enlarged, together")
    solver: Literal["cbc", "highs", "gurobi"] = setting(
        "cbc", "The MIP solver: `cbc`, `highs` or `gurobi`"
    )
    time_limit_s: Positive = setting(60, "Limit on each solve, model building included", le=1e6)

    @property
    def has_budget(self) -> bool:
        return (self.budget, self.max_sites, self.max_works) != (None, None, None)


class RuleSettings(Section):
    preset: Literal["japan", "eu", "us"] | None = setting(
        None, "The longest drive and break of `japan`, `eu` or `us`"
    )
    max_drive_min: Duration | None = setting(None, "Longest drive without a break", ge=1)
    break_min: Duration | None = setting(None, "Length of a break")
    margin_min: Minutes = setting(0, "Plan each stretch this much shorter than the limit")
    split_break: bool = setting(
        False, "Whether drivers with no schedule may take the break in the preset's parts"
    )

    nights: bool = setting(False, "Apply the daily limits: the preset's, or the next three")
    day_drive_min: DayPart | None = setting(None, "Most driving between two nights")
    duty_min: DayPart | None = setting(None, "Most time between two nights")
    night_min: DayPart | None = setting(None, "Length of a night")
    sleeper_share: Share = setting(
        0.5, "Of long drawn trips, the share whose drivers sleep on the road"
    )
    shift_end_min: Minutes = setting(1080, "Mean time of day at which their duty runs out", le=1440)

    @property
    def rule(self) -> Rule:
        usual = PRESETS.get(self.preset or "", (0, 0))
        drive, pause = self.max_drive_min or usual[0], self.break_min or usual[1]
        if not (drive and pause):
            return NO_RULE
        rule = Rule.of(drive, pause, self.margin_min, *(self._daily_min if self.nights else ()))
        grace = GRACE.get(self.preset or "", 0) if drive == usual[0] else 0
        if self.split_break and self.preset in PARTS:
            first, last = (minutes * TICKS_PER_MIN for minutes in PARTS[self.preset])
            rule = rule._replace(first_part=first, last_part=last)
        return rule._replace(grace=grace * TICKS_PER_MIN)

    @property
    def _daily_min(self) -> tuple[float, float, float]:
        """The driving, duty and night, or 0 where unknown. Driving is part of the duty."""
        drive, duty, night = DAILY.get(self.preset or "", (0, 0, 0))
        longest = self.duty_min or duty
        return self.day_drive_min or min(drive, longest), longest, self.night_min or night

    @model_validator(mode="after")
    def _whole(self) -> Self:
        stated = self.max_drive_min or self.break_min or self.margin_min or self.nights
        if self.rule is NO_RULE and stated:
            raise ValueError("set a preset, or both max_drive_min and break_min")
        daily = [key for key in _DAILY_KEYS if getattr(self, key)]
        if daily and "nights" not in self.model_fields_set:
            raise ValueError(f"{daily[0]} has no effect without nights. Set nights = true")
        if self.split_break and not 0 < self.rule.last_part < self.rule.pause:
            raise ValueError(
                'split_break needs the preset "eu" or "japan", and a break that is longer than '
                "its last part. Set one of those, or remove split_break"
            )
        if self.nights:
            self._check_nights()
        if self.rule.margin >= min(self.rule.limit, self.rule.day):
            raise ValueError("margin_min must be less than the longest drive")
        return self

    def _check_nights(self) -> None:
        limits = dict(zip(_DAILY_KEYS, self._daily_min, strict=True))
        if missing := [key for key, minutes in limits.items() if not minutes]:
            raise ValueError(f"nights needs its limits. Set a preset, or {' and '.join(missing)}")
        drive, duty, night = self._daily_min
        if drive > duty:
            raise ValueError(
                f"a day's driving of {drive:g} min is longer than its duty of {duty:g} min. "
                "Lower day_drive_min, or raise duty_min"
            )
        if self.rule.pause >= self.rule.night:
            raise ValueError(
                f"a break must be shorter than the night of {night:g} min. "
                "Lower break_min, or raise night_min"
            )
        if self.rule.limit < self.rule.day / _MOST_STRETCHES:
            raise ValueError(
                f"with nights, max_drive_min must be at least {drive / _MOST_STRETCHES:g}. "
                "Raise it, or lower day_drive_min"
            )


class SimSettings(Section):
    days: Count = setting(
        100,
        "Days to replay. If unset, a study stops short of 100 "
        "once its reduction is known to half a point",
        ge=2,
        le=1_000_000,
    )
    seed: Count = setting(1, "Seed of the delays, and of the trips of unseen days")
    delay_mean: Amount = setting(0.1, "Mean delay, in minutes for each minute driven", le=100)
    delay_variance: Amount = setting(0.7, "Variance of the delay for each minute driven", le=1e4)
    on_time: Number = setting(
        0.95, "The quantile of delay that drivers keep in reserve", gt=0, lt=1
    )
    max_added_late_share: Share | None = setting(
        None, "Or choose the reserve so that the share of late trucks rises by at most this"
    )
    shortest_stay_min: Duration = setting(1, "The least stay that is worth a stop")
    search_min: Minutes = setting(
        60, "How long before their limit drivers look for a place for a break or a night"
    )
    roadside_pull: Amount = setting(
        0.0001, "The roadside's pull for such a stop, where a public site of 50 bays has 1", le=1000
    )
    fresh_trips: bool | None = setting(
        None,
        "Whether sites are chosen for, and judged on, unseen days; if unset, where trips are "
        "drawn or of several dates",
    )
    drivers: Literal["plan", "first_free", "rigid"] = setting(
        "plan", "How drivers choose stops: `plan`, `first_free` or `rigid`"
    )
    ignore_share: Share = setting(0, "Share of drivers who ignore the plan and act as `first_free`")
    late_start_min: Minutes = setting(0, "Mean lateness of departures, which is exponential")
    slow_day_share: Share = setting(0, "Share of days on which a route is slow from end to end")
    slow_day_delay: Amount = setting(
        0.2, "Extra delay on a slow day, for each minute driven", le=100
    )
    congestion: ByHour | None = setting(
        None, "Share by which driving takes longer, for hours 0 to 23"
    )
    incidents_per_day: Amount = setting(0, "Incidents in 24 hours on the whole network", le=1e5)
    incident_min: Duration = setting(35, "Mean length of an incident, which is lognormal", le=1440)
    incident_sd_min: Amount = setting(15, "Its standard deviation", le=1440)
    precision_hours: Positive | None = setting(
        None, "Replay more days until on-street hours are known to ± this"
    )
    max_days: Count = setting(10_000, "Most days to replay for that precision", ge=2, le=1_000_000)

    @property
    def usual_delay(self) -> float:
        """The mean for each minute driven, with slow days."""
        return self.delay_mean + self.slow_day_share * self.slow_day_delay


class FeedbackSettings(Section):
    rounds: Count = setting(5, "Most rounds of re-solving")
    extra_sites: Count = setting(0, "Sites allowed beyond the fewest")
    target_reduction: Share | None = setting(
        None, "Add sites until this share of parking is removed"
    )
    target_refusal_rate: Share | None = setting(
        None, "Add sites until at most this share of stops is refused"
    )
    build_steps: Count = setting(
        30,
        "Most steps of the build order that are replayed; more works are replayed in groups",
        le=1000,
    )
    curve_points: Count = setting(
        3, "Smaller budgets at which other works are tried; 0 also leaves out the curves", le=100
    )
    sensitivity: bool = setting(
        True, "Whether `run` also tries low and high values of the scenario's assumptions"
    )

    @property
    def has_target(self) -> bool:
        return self.target_reduction is not None or self.target_refusal_rate is not None


class AppraisalSettings(Section):
    value_per_hour: Positive | None = setting(
        None,
        "What a truck-hour is worth, in the unit of the costs; it turns the appraisal on",
        le=1e12,
    )
    min_ratio: Amount = setting(
        1, "The least benefit-cost ratio of a work that is built; 0 spends the budget", le=1000
    )
    days_per_year: Positive = setting(
        365, "How many days like the simulated one make a year", le=366
    )
    years: Count = setting(20, "Years of benefits and upkeep", ge=1, le=200)
    discount_rate: Share = setting(0.07, "Yearly rate at which they are discounted")
    upkeep_share: Share = setting(0, "Yearly upkeep of a work, as a share of its cost")
    growth_per_year: Number = setting(0, "Yearly growth of the trips, as a share", ge=-0.5, le=0.5)

    @property
    def last_years_demand(self) -> float:
        """As a multiple of the first year's."""
        return float((1 + self.growth_per_year) ** (self.years - 1))

    @model_validator(mode="after")
    def _has_a_value(self) -> Self:
        if self.model_fields_set and "value_per_hour" not in self.model_fields_set:
            raise ValueError("an hour has no default value. Set value_per_hour")
        if not 0.1 <= self.last_years_demand <= 10:
            raise ValueError(
                f"the last year would have {self.last_years_demand:.2g} times today's trips. "
                "Give growth_per_year as a share, such as 0.02, or fewer years"
            )
        return self


class Anchor(Section):
    """The constants of one `site`, or of all sites of an `owner` that have none of their own.

    `others` is the other traffic by hour that the counts add to what the scenario states.
    """

    site: str | None = None
    owner: Owner | None = None
    night: Annotated[Positive, Field(le=1e6)] | None = None
    short: Annotated[Positive, Field(le=1e6)] | None = None
    others: Annotated[_Changes, BeforeValidator(_from_words), PlainSerializer(_in_words)] | None = (
        None
    )

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if (self.site is None) == (self.owner is None):
            raise ValueError("each anchor needs a site or an owner. Give one of the two")
        return self


class Alternative(Section):
    """Another fit to the same counts, with other unlisted stops, which `seed` lays elsewhere."""

    unlisted_bays_per_km: Amount
    seed: Count
    roadside_pull: Amount | None = None  # where a survey has fitted it
    anchors: tuple[Anchor, ...] = ()

    @property
    def changes(self) -> dict[str, Any]:
        """Those that turn the scenario into this fit."""
        changes = {
            "sites.unlisted_bays_per_km": self.unlisted_bays_per_km,
            "trips.seed": self.seed,
            "sim.roadside_pull": self.roadside_pull,
            "calibration.anchors": [each.model_dump(exclude_none=True) for each in self.anchors],
        }
        return {key: value for key, value in changes.items() if value is not None}


class Fitted(Section):
    """A key that data has fixed, for as long as it keeps this value."""

    key: str
    value: Annotated[bool, Strict()] | Number | tuple[Number, ...]


class CalibrationSettings(Section):
    version: Literal[1, 2] = setting(
        2, "Of the method that fitted the constants; a file that states none has version 1"
    )
    counts: str | None = setting(
        None, "Written by `calibrate`: the name of the counts that today's sites were fitted to"
    )
    fitted: tuple[Fitted, ...] = setting(
        (), "Also written by it: each fitted `key` with its `value`"
    )
    anchors: tuple[Anchor, ...] = setting(
        (), "And the constants: a `site` or an `owner`, with `night`, `short` and `others`"
    )
    counted_bays: Count | None = setting(None, "And the bays of the sites that had a count")
    verdict: str | None = setting(None, "And what is poor about the fit, if anything")
    alternatives: tuple[Alternative, ...] = setting(
        (), "And other fits that match the counts as well, which a run tries as variants"
    )


class CalibrateSettings(Section):
    """The files of the command `calibrate`. Its options of the same names replace their `file`."""

    counts: Files | None = setting(None, "Parked trucks, by site and time")
    times: Files | None = setting(None, "Planned and actual driving times")
    deliveries: Files | None = setting(None, "Departures, arrivals and windows of loads")
    roadside: Files | None = setting(None, "Trucks on ramps and shoulders")


class Settings(Section):
    """Everything that a scenario file can say."""

    format: Literal[1] = setting(1, "Version of the scenario format")
    name: str | None = setting(None, "Title of the report; by default the file's or folder's name")
    note: str | None = setting(None, "A caveat about the data, shown beside the results")
    units: Literal["metric", "us"] = setting(
        "metric", "`us` for miles, spaces and projects on pages, in messages and in the workbook"
    )
    network: NetworkSettings = NetworkSettings()
    trips: TripSettings = TripSettings()
    sites: SiteSettings = SiteSettings()
    plan: PlanSettings = PlanSettings()
    rules: RuleSettings = RuleSettings()
    sim: SimSettings = SimSettings()
    feedback: FeedbackSettings = FeedbackSettings()
    appraisal: AppraisalSettings = AppraisalSettings()
    calibrate: CalibrateSettings = CalibrateSettings()
    calibration: CalibrationSettings = CalibrationSettings()

    @model_validator(mode="after")
    def _appraises_all_trucks(self) -> Self:
        if self.appraisal.value_per_hour and self.trips.sample_share < 1:
            raise ValueError(
                "an appraisal would set the benefits of a sample against the whole cost, and "
                "crowding cannot be multiplied up. Remove trips.sample_share, or [appraisal]"
            )
        return self

    def value_of(self, key: str) -> Any:
        """By its dotted name."""
        section, _, name = key.partition(".")
        return getattr(getattr(self, section, None), name, None)

    def origin_of(self, key: str) -> Literal["fitted", "given", "default"]:
        """Where a key's value comes from."""
        if any((key, self.value_of(key)) == (f.key, f.value) for f in self.calibration.fitted):
            return "fitted"
        section, _, name = key.partition(".")
        return "given" if name in getattr(self, section).model_fields_set else "default"


def known_keys() -> list[str]:
    """Every section, and every key as `section.key`."""
    keys = list(Settings.model_fields)
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, Section):
            keys += [f"{name}.{key}" for key in type(field.default).model_fields]
    return keys


def file_keys() -> list[str]:
    """The keys that name files."""
    sections = {name: type(field.default) for name, field in Settings.model_fields.items()}
    return [
        f"{section}.{name}"
        for section, kind in sections.items()
        if issubclass(kind, Section)
        for name, field in kind.model_fields.items()
        if "Input" in str(field.annotation)
    ]


def overlay(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Nested `values` with `changes` laid over them. Changes may be nested or have dotted keys."""
    merged = dict(values)
    for key, value in changes.items():
        head, _, tail = key.partition(".")
        inner: Any = {tail: value} if tail else value
        if isinstance(inner, Mapping):
            old = merged.get(head)
            names = {name.partition(".")[0] for name in inner}
            if isinstance(old, str | list) and old and names <= Input.model_fields.keys():
                old = {"file": old}  # a file's short form gets keys of its own
            inner = overlay(old if isinstance(old, Mapping) else {}, inner)
        merged[head] = inner.item() if hasattr(inner, "item") else inner  # a NumPy scalar
    return merged


def validate(values: Mapping[str, Any], places: Mapping[str, str], source: str) -> Settings:
    """Check `values`. `places` says where each dotted key was written, if not just in `source`."""
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        problems = []
        for detail in error.errors():
            parts = [part for part in detail["loc"] if isinstance(part, str) and part[:1] != "("]
            name = ".".join(parts[:2])
            is_of_an_input = len(parts) > 2 and name in file_keys()
            said = _explain(".".join(parts[:3]) if is_of_an_input else name, detail)
            problems.append(f"{places.get(name, source)}: {said}")
        raise InputError(*dict.fromkeys(problems)) from None


def _explain(key: str, detail: ErrorDetails) -> str:
    if detail["type"] == "extra_forbidden":
        keys = known_keys()
        if (table := key.rpartition(".")[0]) in file_keys():
            keys = [f"{table}.{name}" for name in Input.model_fields]
        elsewhere = [known for known in keys if known.split(".")[-1] == key.split(".")[-1]]
        section = key.rpartition(".")[0]
        beside = ", ".join(k.split(".")[-1] for k in keys if k.rpartition(".")[0] == section)
        hint = suggestion(elsewhere[0] if elsewhere else key, keys, f"The keys here are {beside}.")
        return f'unknown key "{key}". {hint}'
    if detail["type"] == "value_error":
        return f"in [{key}], " * bool(key) + f"{detail['ctx']['error']}."
    if key == "calibration.counts":
        return "the keys for a file of parked trucks go under [calibrate.counts]."
    if detail["type"] in ("tuple_type", "too_short", "too_long") and key in _BY_HOUR:
        return f"{key} needs a list of 24 numbers, one for each hour, as in [0, 0, 0.5, ...]."
    if detail["type"] == "model_type" and key in file_keys():
        return f"{key} needs a file's name in quotes, a list of names, or a table of keys."
    if detail["type"] == "model_type":
        return f"{key} is a section. Write [{key}] with its keys below it."
    return f"{key} is {detail['input']!r}, but {detail['msg'].replace('Input', 'it', 1)}."
