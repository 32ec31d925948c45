"""The fewest buses, against every way to share the trips out and to pass each wait."""

import os
import random
from collections import Counter
from functools import cache
from itertools import pairwise, product

import pytest

import crewsched
from crewsched.blocking.planning import planned
from crewsched.checking.buses import bus_violations
from tests.feeds import rules_of
from tests.fleets import PLACES, RUNS, day_with_km

DAYS = int(os.environ.get("EXAMPLES", 40))
pytestmark = pytest.mark.usefixtures("without_doubts")


def drawn(seed):
    rng, trips = random.Random(seed), []
    for start in sorted(rng.sample(range(6 * 60, 13 * 60, 10), 6)):
        trips.append((rng.choice(PLACES), 60 * start, rng.choice(PLACES), 60 * (start + rng.choice([20, 40, 60]))))
    depots = rng.choice([["A"], ["A", "C"]])
    battery = {
        "battery_kwh": rng.choice([80, 100, 130]),
        "kwh_per_km": 1,
        "floor": 0.1,
        "standing_kw": rng.choice([0, 6]),
    }
    types = [{"name": "e", **battery, "charging_curve": rng.choice([[], [[0.5, 90], [1, 20]]])}]
    if rng.random() < 0.5:
        types.append({"name": "d", **rng.choice([{"routes": ["r"]}, {"must_serve": ["s"]}, {"max_count": 1}])})
    chargers = [
        {"name": at, "chargers": 6, "charger_kw": 30, "connect_time": 2} for at in rng.sample(PLACES, rng.randrange(3))
    ]
    own_routes = rng.choice([None, ["r"]])
    rules = {
        "vehicle_type": types,
        "place": chargers,
        "depot": [{"at": at, "bus_routes": own_routes if at == "C" else None} for at in depots],
        "connection__min_layover": rng.choice([0, 5]),
        "vehicles__depot_return": 600,
        "vehicles__distance_unit": "km",
    }
    return trips, [rng.choice([10, 20, 30]) for _ in trips], rng.choices("rs", k=len(trips)), rules


def apart(one, other):
    return abs(ord(one) - ord(other))


def charged(kind, kwh, minutes):
    """Ten seconds at a time."""
    full = kind["battery_kwh"]
    for _ in range(max(0, minutes - 2) * 6):
        kw = next((kw for share, kw in kind["charging_curve"] if kwh < share * full), 30)
        kwh = min(full, kwh + min(30, kw) / 360)
    return kwh


def can_run(trips, lengths, rules, kind, depot):
    """Of all the ways to pass each wait, the one that leaves the most in the battery is never worse."""
    depots, chargers = [each["at"] for each in rules["depot"]], [place["name"] for place in rules["place"]]
    full, draw = kind.get("battery_kwh", 1e9), kind.get("standing_kw", 0) / 60
    floor, kwh = full / 10, full - 10 * apart(depot, trips[0][0]) - lengths[0]
    for ((_, _, here, end), (there, start, _, _)), length in zip(pairwise(trips), lengths[1:], strict=True):
        after = []
        for place in {here, there, *depots, *(chargers if "battery_kwh" in kind else ())}:
            minutes = (start - end) // 60 - 15 * (apart(here, place) + apart(place, there))
            left = kwh - 10 * apart(here, place)
            if minutes >= rules["connection__min_layover"] and left >= floor:
                stood = left - draw * minutes * (place not in depots)
                if place in chargers and "battery_kwh" in kind and minutes > 2:
                    stood = max(stood, charged(kind, left, minutes))
                after.append(stood - 10 * apart(place, there) - length)
        kwh = max(after, default=-1)
    return kwh - 10 * apart(trips[-1][2], depot) >= floor


def partitions(items):
    if not items:
        yield []
    for rest in partitions(items[1:]) if items else ():
        yield [(items[0],), *rest]
        yield from ([*rest[:at], (items[0], *part), *rest[at + 1 :]] for at, part in enumerate(rest))


def fewest(trips, lengths, routes, rules):
    reserved = {route for kind in rules["vehicle_type"] for route in kind.get("must_serve", ())}

    @cache
    def types_for(block):
        own, served = ([each[at] for at in block] for each in (trips, lengths)), {routes[at] for at in block}
        own = list(own)
        return {
            kind["name"]
            for kind, depot in product(rules["vehicle_type"], rules["depot"])
            if served <= set(kind.get("routes", "rs")) and served <= set(depot["bus_routes"] or "rs")
            if served & reserved <= set(kind.get("must_serve", ())) and can_run(*own, rules, kind, depot["at"])
        }

    most = {kind["name"]: kind.get("max_count", 99) for kind in rules["vehicle_type"]}
    counts = (
        len(blocks)
        for blocks in partitions(tuple(range(len(trips))))
        if any(all(n <= most[name] for name, n in Counter(types).items()) for types in product(*map(types_for, blocks)))
    )
    return min(counts, default=None), all(types_for((at,)) for at in range(len(trips)))


def test_the_blocks_keep_every_rule_with_the_fewest_buses():
    compared = beyond_the_timetable = 0
    for seed in range(DAYS):
        trips, lengths, routes, rules = drawn(seed)
        least, each_runs_alone = fewest(trips, lengths, routes, rules)
        day, operations = (
            day_with_km(*trips, km=lengths, routes=routes),
            crewsched.Operations(vehicles="optimise", travel_times=RUNS),
        )
        try:
            workday = planned(day, rules_of(**rules), operations)
        except crewsched.InputError:
            assert least is None, seed
            continue
        assert bus_violations(workday) == [], seed
        assert all(task.block_id or (task.trip_id, task.start_s) in workday.no_bus for task in workday.tasks), seed
        if each_runs_alone:
            assert (len(workday.buses), workday.no_bus) == (least, {}), seed
            plain = {key: rules[key] for key in ("depot", "connection__min_layover")} | {"depot": [{"at": "A"}]}
            compared, beyond_the_timetable = (
                compared + 1,
                beyond_the_timetable + (least > len(planned(day, rules_of(**plain), operations).buses)),
            )
    assert compared > DAYS / 2
    assert beyond_the_timetable > DAYS / 10
