"""Tiny feeds of our own."""

import zipfile
from types import SimpleNamespace

import pandas as pd

import crewsched
from crewsched.core.clock import hms

DATE = "2026-01-05"
# Under the default rules: A to B is 15 min, B to C is 15 min, A to C is 29 min, and Far is 290 min from A.
STOPS = {"A": (50.0, 8.0), "A2": (50.001, 8.0), "B": (50.05, 8.0), "C": (50.1, 8.0), "Far": (51.0, 8.0)}
WEEKDAYS = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
TINY = {
    "agency.txt": "agency_id,agency_name,agency_url,agency_timezone\nx,Tiny,https://example.org,Europe/Berlin\n",
    "stops.txt": (
        "stop_id,stop_name,stop_lat,stop_lon,parent_station\nA,Market,50.0,8.0,\nB,Mill,50.05,8.0,\nC,Quay,50.1,8.0,\n"
    ),
    "routes.txt": "route_id,route_short_name,route_type\nr,1,3\n",
    "trips.txt": "route_id,service_id,trip_id,block_id\nr,wk,t1,\nr,wk,t2,\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "t1,08:00:00,08:00:00,A,1\nt1,08:30:00,08:30:00,B,2\nt2,09:00:00,09:00:00,B,1\nt2,09:30:00,09:30:00,A,2\n",
    "calendar.txt": f"service_id,{WEEKDAYS},start_date,end_date\nwk,1,1,1,1,1,0,0,20260105,20260130\n",
}
TINY_TRIPS = [("t1", "A", "08:00:00", "B", "08:30:00"), ("t2", "B", "09:00:00", "A", "09:30:00")]


def tiny(**changes):
    """The tiny feed's files. A change is a file's new content, None to drop it, or a pair (old text, new text)."""
    files = dict(TINY)
    for table, change in changes.items():
        name = f"{table}.txt"
        if isinstance(change, tuple):
            assert change[0] in files[name]
            change = files[name].replace(*change)
        files[name] = change
    return {name: content for name, content in files.items() if content is not None}


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def trips_of(day):
    return [(t.trip_id, t.from_stop_id, hms(t.start_s), t.to_stop_id, hms(t.end_s)) for t in day.trips.itertuples()]


def at(time):
    """Seconds, from seconds or from text such as 8:30."""
    return (
        time
        if isinstance(time, int)
        else sum(int(part) * unit for part, unit in zip(time.split(":"), (3600, 60, 1), strict=False))
    )


def feed_of(trips, blocks=None, days=None, routes=None):
    """Each trip is (stop, time, stop, time, ...), and they are named t0, t1 and so on. `days` are like "1111100"."""
    names = [f"t{number}" for number in range(len(trips))]
    days, routes = days or ["1111111"] * len(trips), routes or ["r"] * len(trips)
    calls = [
        (name, hms(at(time)), hms(at(time)), stop, sequence)
        for name, trip in zip(names, trips, strict=True)
        for sequence, (stop, time) in enumerate(zip(trip[::2], trip[1::2], strict=True))
    ]
    return SimpleNamespace(
        agency=pd.DataFrame({"agency_timezone": ["Europe/Berlin"]}),
        stops=pd.DataFrame(
            [(stop, *place) for stop, place in STOPS.items()], columns=["stop_id", "stop_lat", "stop_lon"]
        ),
        routes=pd.DataFrame({"route_id": ["r", "s"], "route_type": 3}),
        trips=pd.DataFrame({"route_id": routes, "service_id": days, "trip_id": names, "block_id": blocks or ""}),
        stop_times=pd.DataFrame(
            calls, columns=["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]
        ),
        calendar=pd.DataFrame(
            [(each, *each, "20260101", "20261231") for each in sorted(set(days))],
            columns=["service_id", *WEEKDAYS.split(","), "start_date", "end_date"],
        ),
        calendar_dates=None,
        frequencies=None,
    )


def day_of(*trips, **more):
    return crewsched.read_day(feed_of(trips, **more), DATE)


def rules_of(**values):
    """`duty__max_spread=480` sets duty.max_spread."""
    return crewsched.Rules().changed({key.replace("__", ".").rstrip("_"): value for key, value in values.items()})


def from_a(**more):
    return crewsched.Operations(**{"depots": ["A"]} | more)


def warned(day, text):
    return any(text in warning for warning in day.warnings)


def reasons(day):
    return dict(day.skipped.itertuples(index=False))
