"""Estimated empty runs beside those that the MTA scheduled, and beside the trips of coach and rail feeds.

    python -m benchmarks.travel DATA

Every move counts, those between places that are taken as no time apart too.
"""

import argparse
from pathlib import Path

import pandas as pd

import crewsched
from benchmarks.tables import Table
from crewsched.vehicles.operations import prepare

DIVISIONS = {"manhattan": "2016-01-04", "staten-island": "2014-01-06"}
FAST_FEEDS = ("caltrain", "region-nord", "ttd-tahoe", "jp-donan", "kart")
ESTIMATES = ("distance", "feed")


def travel_of(day, estimate, positions=()):
    """With a stop for each of the positions, whose ids are given too."""
    rules = crewsched.Rules().changed({"travel.estimate": estimate})
    workday = prepare(day, rules, crewsched.Operations(depots=positions))
    return workday.travel, [depot.stop_id for depot in workday.depots]


def errors(folder, name, estimate):
    """In minutes, for each of a division's moves."""
    moves, places = (pd.read_csv(folder / f"{name}.{table}.tsv", sep="\t", dtype=str) for table in ("moves", "places"))
    where = places.stop_id.fillna(places.lat + "," + places.lon).set_axis(places.place)
    travel, stops = travel_of(crewsched.read_day(folder / f"{name}.zip", DIVISIONS[name]), estimate, where.unique())
    stop_of = where.map(dict(zip(where.unique(), stops, strict=True)))
    return travel.estimates(stop_of[moves.from_place], stop_of[moves.to_place]) / 60 - moves.minutes.astype(float)


def slower_than_trips(day, estimate):
    """For each trip, whether an empty run between its ends is taken to be slower."""
    trips = day.trips
    return travel_of(day, estimate)[0].estimates(trips.from_stop_id, trips.to_stop_id) > trips.end_s - trips.start_s


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    titles = ("feed", "estimate", "moves or trips", "mean error", "short by over 5 min", "slower than the trip")
    table = Table("travel", *titles, keys=2)
    for name in DIVISIONS:
        for estimate in ESTIMATES:
            found = errors(data / "benchmarks" / "mta", name, estimate)
            table.add(name, estimate, len(found), f"{found.abs().mean():.2f}", f"{(found < -5).mean():.1%}", "")
    for name in FAST_FEEDS:
        day = crewsched.read_day(data / "feeds" / f"{name}.zip", route_types="all")
        for estimate in ESTIMATES:
            table.add(name, estimate, len(day.trips), "", "", slower_than_trips(day, estimate).sum())


if __name__ == "__main__":
    main()
