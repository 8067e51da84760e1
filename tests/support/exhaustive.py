"""The optimum by trying every schedule of every trip. It uses nothing of restarea.

The rule, in its own words: a driver never drives longer than the limit without a break, nor longer
than a day's driving or duty without a night. Pulling in and out is driving. A truck is due after
its driving, its buffer and the fewest breaks and nights that so much driving needs. Nobody is made
later than that, unless no choice of sites avoids it. With nights, the day repeats. A trip with
breaks may stand until the end of its window, and is owed only the time until the start.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise, product

import networkx as nx


def optimum(case, settings, only=None, rows=()):
    """The least loss, and then the least cost, with all sites or with `only` those of these ids.

    A loss is a trip without a schedule, or under a budget a minute that is left unspent.
    Each of the `rows` has weights by site, and the least and the most of their sum over open sites.
    """
    graph, trips, _ = case
    sites = candidates(case, settings)
    options = [
        sorted(
            (lost, stays)
            for lost, stays in Trip(graph, trip, sites, settings).schedules()
            if only is None or all(site in only for site, _, _ in stays)
        )
        for trip in trips
    ]
    least_to_come = [sum(own[0][0] for own in options[at:]) for at in range(len(trips) + 1)]
    best = (math.inf, 0)

    def extend(at, stays, loss):
        nonlocal best
        spent = cost(stays, sites, settings, repeats(trips, settings))
        if spent is None or (loss + least_to_come[at], spent) >= best:
            return
        if at == len(trips):
            costs = _costs_within(rows, stays, sites, settings, repeats(trips, settings))
            best = min([best, *((loss, own) for own in costs)])
            return
        for lost, schedule in options[at]:
            extend(at + 1, stays + schedule, loss + lost)

    extend(0, [], 0)
    return best[0], float(best[1])


def _costs_within(rows, stays, sites, settings, every_day):
    """With each choice of further sites that keeps the rows."""
    is_open = {at for at, _, _ in stays}
    is_open |= {name for name, own in sites.items() if own.get("existing") or own.get("forced")}
    free = sorted({name for weights, _, _ in rows for name in weights if name in sites} - is_open)
    for picks in product((False, True), repeat=len(free)):
        more = {name for name, pick in zip(free, picks, strict=True) if pick}
        sums = (sum(own[name] for name in own if name in is_open | more) for own, _, _ in rows)
        if all(low <= total <= high for total, (_, low, high) in zip(sums, rows, strict=True)):
            forced = sites | {name: sites[name] | {"forced": True} for name in more}
            if (spent := cost(stays, forced, settings, every_day)) is not None:
                yield spent


def repeats(trips, settings):
    """Under nights, the trips of one day come again on every day."""
    departures = [trip[2] for trip in trips]
    return bool(settings.get("rules.nights")) and max(departures) - min(departures) < 1440


def has_budget(settings):
    return any(f"plan.{key}" in settings for key in ("budget", "max_sites", "max_works"))


def candidates(case, settings):
    """The sites by id. One along a link has its `link`, and the `share` of the way along it."""
    graph, _, listed = case
    sites = {site.get("id", site["node"]): site for site in listed if not site.get("forbidden")}
    keys = "capacity", "rest_min", "cost"
    for tail, head, km in graph.edges(data="km") if "sites.every_km" in settings else ():
        parts = math.ceil(km / settings["sites.every_km"])
        for part in range(1, parts):
            site = {key: settings[f"sites.{key}"] for key in keys}
            site |= {"link": (tail, head), "share": Fraction(part, parts)}
            name = f"{tail}~{head}#{part}"
            if settings.get("sites.one_side"):
                sites |= {f"{name}>{end}": site | {"direction": end} for end in (tail, head)}
            else:
                sites[name] = site
    return {
        name: site | {"max_capacity": site["capacity"]} if _has_no_room(site) else site
        for name, site in sites.items()
        if site.get("existing") or not _has_no_room(site)
    }


def _has_no_room(site):
    """For the smallest job that is worth doing."""
    room = site.get("max_capacity", site["capacity"]) - site["capacity"] * site.get("existing", 0)
    return room < site.get("min_added_bays", 0)


class Trip:
    def __init__(self, graph, trip, sites, settings):
        origin, destination, self.depart, buffer = trip[:4]
        buffer *= destination not in settings.get("network.gateways", ())  # it is not due there
        self.sites, self.lag = sites, int(settings.get("plan.timing") == "paper")
        self.pause, self.margin = (settings.get(f"rules.{k}_min", 0) for k in ("break", "margin"))
        nights = settings.get("rules.nights")
        daily = settings.get("rules.day_drive_min", 540), settings.get("rules.duty_min", 780)
        # All times are whole steps.
        self.night, self.step = (settings.get("rules.night_min", 660), 60) if nights else (0, 1)
        self.limits = (
            settings.get("rules.max_drive_min", 10**6),
            *(daily if nights else (10**6,) * 2),
        )
        keys = "driven_min", "driven_today_min", "duty_min"
        behind = accumulate((dict(*trip[4:]).get(key, 0) for key in keys), max)
        self.behind = tuple(map(min, behind, self.limits))
        self.passed, self.drive = _passed(graph, origin, destination, sites)
        self.slack = buffer + self._on_an_open_road(self.drive, *self.behind)
        self.forced, self.nights = self.least_stopping(self.passed, self.margin)
        self.time = max(self.slack, self.forced or 0)  # that it is owed
        _, window_end = dict(*trip[4:]).get("after_leaving", (0, 0))
        is_due = destination not in settings.get("network.gateways", ())
        self.most = max(self.time, (window_end - self.drive) * (is_due and self.forced != 0))
        self.crumb = min(map(self.access, self.passed), default=0)  # too little for any stop
        self.by_minutes = has_budget(settings)

    def access(self, site):
        return self.sites[site].get("access_min", 0)

    def _on_an_open_road(self, left, stretch, day, duty):
        """The least time for breaks and nights, where it can stop anywhere."""

        @cache
        def least(left, stretch, day, duty):
            if not left:
                return 0
            options, step = [math.inf], self.step
            if all(
                used + step <= most
                for used, most in zip((stretch, day, duty), self.limits, strict=True)
            ):
                options.append(least(left - step, stretch + step, day + step, duty + step))
            if stretch and self.pause:
                options.append(self.pause + least(left, 0, day, duty + self.pause))
            if duty and self.night:
                options.append(self.night + least(left, 0, 0, 0))
            return min(options)

        return least(left, stretch, day, duty)

    def keeps_rule(self, stops, margin):
        here, left = (
            0,
            [
                max(0, most - margin - used)
                for most, used in zip(self.limits, self.behind, strict=True)
            ],
        )
        for site, stay in stops:
            half = self.access(site) / 2
            left = [each - (self.passed[site] - here) - half for each in left]
            if min(left) < 0:
                return False
            fresh = [most - margin for most in self.limits]
            left = [fresh[0] if stay >= self.pause else left[0], left[1], left[2] - stay]
            left = [each - half for each in (fresh if 0 < self.night <= stay else left)]
            here = self.passed[site]
        return self.drive - here <= min(left)

    def least_stopping(self, among, margin):
        """The time and nights of the least stops at these sites that keep the rule, or None."""
        usable, found = [site for site in self.passed if site in among], []
        for stays in product({0, self.pause, self.night}, repeat=len(usable)):
            stops = [(site, stay) for site, stay in zip(usable, stays, strict=True) if stay]
            if self.keeps_rule(stops, margin):
                found.append((self.taken(stops), sum(stay == self.night for _, stay in stops)))
        return min(found, default=(None, 0))

    def taken(self, stops):
        return sum(length + self.access(site) for site, length in stops)

    def longest(self, site):
        """A trip that needs a break may take any stop as one."""
        return max(self.sites[site]["rest_min"], self.pause * (self.forced != 0))

    @property
    def only_breaks(self):
        """Its route cannot take its buffer, so without a budget it is owed just its breaks."""
        lengths = {site: self.longest(site) for site in self.passed}
        offered = self.taken(lengths.items()) + self.nights * (
            self.night - min(lengths.values(), default=0)
        )
        return self.forced != 0 and offered < self.time - self.crumb and not self.by_minutes

    def schedules(self):
        """Every way to stop, as its loss and a list of (site, taken from, freed at)."""
        owed = 0 if self.only_breaks else max(0, self.time - self.crumb)
        yield owed if self.by_minutes else int(owed > 0 or self.forced != 0), []
        for stops in self._stops(list(self.passed), self.most, self.nights):
            unspent = max(0, owed - self.taken(stops))
            if stops and self._can_be_driven(stops) and (self.by_minutes or not unspent):
                stays, delay = [], 0
                for site, length in stops:
                    start = self.depart + self.passed[site] + delay + self.access(site) / 2
                    stays.append((site, start, start + length + self.lag))
                    delay += length + self.access(site) - self.lag
                yield unspent, stays

    def _stops(self, ahead, left, nights):
        """Stops of any lengths at these sites, each begun while there is time left."""
        yield []
        for at, site in enumerate(ahead):
            longest, stay = self.longest(site), left - self.access(site)
            lengths = [*range(self.step, longest, self.step)] * bool(self.forced) + [longest]
            for length in (
                lengths + [self.night] * (nights > 0 and stay >= self.night) if stay > 0 else ()
            ):
                for later in self._stops(
                    ahead[at + 1 :], stay - length, nights - (length == self.night)
                ):
                    yield [(site, length), *later]

    def _whole_lengths(self, site):
        return self.sites[site]["rest_min"], self.longest(site), self.night

    def _can_be_driven(self, stops):
        # A truck leaves its last stop when its time is up.
        is_cut = any(n not in self._whole_lengths(site) for site, n in stops)
        time = self.time if is_cut else self.most
        (last, length), over = stops[-1], max(0, self.taken(stops) - time)
        if not self.keeps_rule([*stops[:-1], (last, length - over)], self.margin):
            return False
        for at, (site, length) in enumerate(stops):
            if length not in self._whole_lengths(site):
                # It is cut short only for breaks and nights, and by no more than those take.
                later = stops[at + 1 :]
                whole = [(s, n if n == self.night else self.pause) for s, n in later]
                return (
                    not self.keeps_rule(stops[: at + 1], self.margin)
                    and self.taken(stops[: at + 1] + whole) == self.time
                    and later[:-1] == whole[:-1]
                    and later[-1][1] in (self.night, self.longest(last))
                )
        return True


def _passed(graph, origin, destination, sites):
    """The minutes to each site that a trip can use, in order, and those to its end."""
    passed, driven = {}, 0
    for tail, head in pairwise(nx.shortest_path(graph, origin, destination, weight="minutes")):
        minutes, here = graph[tail][head]["minutes"], []
        for name, site in sites.items():
            if site.get("direction", head) != head:
                continue
            if site.get("node") == tail != origin:
                here.append((driven, name))
            elif set(site.get("link", ())) == {tail, head}:
                share = site["share"] if site["link"][0] == tail else 1 - site["share"]
                here.append((driven + share * minutes, name))
        passed |= {name: at for at, name in sorted(here)}
        driven += minutes
    return passed, driven


def money(amount):
    """As it is written, so that 0.1 is a tenth."""
    return Fraction(str(amount))


def cost(stays, sites, settings, every_day):
    """What these stays cost, or None if the bays or the budget do not allow them."""
    total = new = works = 0
    for name, site in sites.items():
        here = [(start, end) for at, start, end in stays if at == name]
        if every_day:
            here = [
                (start + day, end + day) for start, end in here for day in range(-5760, 5761, 1440)
            ]
        if not here and not site.get("forced"):
            continue
        taken = [int(bays) for bays in site.get("taken", "0 " * 24).split()]
        hours = (
            (start, range(math.ceil(start / 60) * 60, math.ceil(end), 60)) for start, end in here
        )
        moments = {t for start, later in hours for t in (start, *later)}
        bays = max(
            (
                sum(start <= t < end for start, end in here) + taken[int(t // 60) % 24]
                for t in moments
            ),
            default=1,
        )
        if bays > site.get("max_capacity", site["capacity"]):
            return None
        exists = bool(site.get("existing"))
        if (added := bays - site["capacity"] * exists) > 0:
            total += money(site.get("enlarge_cost", 0) if exists else site.get("cost", 1))
            total += money(site.get("bay_cost", 0)) * max(added, site.get("min_added_bays", 0))
            new, works = new + (not exists), works + 1
    within = total <= money(settings.get("plan.budget", total))
    within &= works <= settings.get("plan.max_works", works)
    return total if within and new <= settings.get("plan.max_sites", new) else None
