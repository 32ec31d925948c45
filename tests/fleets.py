"""Tiny days with known distances, and rules with buses."""

from itertools import permutations

import pandas as pd

import crewsched
from tests.feeds import DATE, feed_of, from_a, rules_of

# Between neighbours, an empty run takes 15 minutes and is 10 km.
PLACES = "ABC"
RUNS = pd.DataFrame(
    [(a, b, 15 * abs(ord(a) - ord(b)), 10 * abs(ord(a) - ord(b))) for a, b in permutations(PLACES, 2)],
    columns=["from_stop_id", "to_stop_id", "minutes", "km"],
)


def day_with_km(*trips, km=20, **more):
    """`km` is one length for all the trips, or a list."""
    feed = feed_of(trips, **more)
    lengths = dict(zip(feed.trips.trip_id, km if isinstance(km, list) else [km] * len(trips), strict=True))
    calls = feed.stop_times
    share = calls.stop_sequence / calls.groupby("trip_id").stop_sequence.transform("max")
    calls["shape_dist_traveled"] = share * calls.trip_id.map(lengths)
    return crewsched.read_day(feed, DATE)


def electric(kwh=100, chargers=(), **keys):
    """One type that uses 1 kWh a km and may run to empty, with its own keys under `battery`."""
    kind = {"name": "e", "battery_kwh": kwh, "kwh_per_km": 1, "floor": 0} | keys.pop("battery", {})
    places = [{"chargers": 1, "charger_kw": 60} | place for place in chargers]
    return rules_of(**{"vehicle_type": [kind], "place": places, "vehicles__distance_unit": "km"} | keys)


def on(vehicles="optimise", **more):
    return from_a(vehicles=vehicles, travel_times=RUNS, **more)


def rules_broken(findings):
    return {violation.rule for violation in findings.violations}
