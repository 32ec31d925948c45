"""One service day's trips."""

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.errors import InputError, counted, some
from crewsched.core.lazy import deferring
from crewsched.feed.agencies import note_several_operators, time_zone, trips_by_operator
from crewsched.feed.choice import Choice, choose_trips
from crewsched.feed.stop_times import headways, timed_calls, trip_ends, with_departures
from crewsched.feed.timetable import Timetable, read_timetable
from crewsched.feed.values import one_row_each, parse_date


class NoService(InputError):
    """No trips run on the date."""


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """The trips of one date, in order of departure, with times in seconds from the start of the service day.

    `skipped` lists the trips that cannot be scheduled as they stand. `notes` says which defaults were used. `source`
    is the zip or folder, if there is one. `links` pairs the trips that transfers.txt puts on one vehicle, in turn.
    """

    date: dt.date
    trips: pd.DataFrame
    skipped: pd.DataFrame
    stops: pd.DataFrame
    routes: pd.DataFrame
    stop_times: pd.DataFrame
    name: str = ""
    timezone: str = ""
    encoding: str | None = None
    notes: tuple[str, ...] = field(default=())
    warnings: tuple[str, ...] = field(default=())
    source: Path | None = None
    links: tuple[tuple[str, str], ...] = ()

    def __repr__(self) -> str:
        routes = counted(self.trips.route_id.nunique(), "route")
        return (
            f"{self.date:%A} {self.date}: {counted(len(self.trips), 'trip')} on {routes}, {len(self.skipped):,} skipped"
        )

    def _repr_html_(self) -> str:
        shown = self.trips[["trip_id", "route_id", "from_stop_id", "to_stop_id", "start_s", "end_s", "block_id"]]
        return f"<p>{self!r}</p>{shown.to_html(max_rows=10, index=False)}"

    @cached_property
    def stop_names(self) -> dict[str, str]:
        return {stop: name or stop for stop, name in self.stops.stop_name.items()}

    @cached_property
    def route_names(self) -> dict[str, str]:
        named = {route.Index: route.route_short_name or route.route_long_name for route in self.routes.itertuples()}
        return {route: named.get(route) or route for route in self.trips.route_id.unique()}


def read_day(
    feed: Any,
    date: str | dt.date | None = None,
    *,
    routes: Choice = None,
    route_types: Choice = None,
    agency: Choice = None,
    encoding: str | None = None,
) -> Day:
    """Read one day from a GTFS zip, a folder or a `gtfs_kit.Feed`.

    `date` defaults to the most common weekday service. `routes` are ids or short names. `route_types` are GTFS's
    numbers or "all", and default to the road modes, or to all where the feed has none or `routes` is given.
    `agency` gives the ids or names of operators.
    """
    timetable = read_timetable(feed, encoding)
    notes: list[str] = []
    warnings = list(timetable.warnings)
    wanted, default_types = choose_trips(timetable, routes, route_types, agency)
    by_service = timetable.trips_by_service(timetable.trips[wanted])
    if date is None:
        date = timetable.calendar.usual_weekday(by_service)
        notes.append(f"Date {date} is the default: the feed's most common weekday service. Choose another with --date.")
    date = parse_date(date)
    running = _running_on(timetable, date)
    if default_types:
        others = int((running & ~wanted & choose_trips(timetable, routes, "all", agency)[0]).sum())
        left_out = (
            f" That leaves out {counted(others, 'trip')} of other modes; --route-types all takes them."
            if others
            else ""
        )
        notes.append(f"Route types are the default: {default_types}.{left_out}")
    if not (running & wanted).any():
        raise NoService(str(timetable.calendar.no_service(date, by_service)))
    one_row_each(timetable.trips, ["trip_id"], ["route_id", "service_id", "block_id"], running & wanted)
    trips, calls = expand_trips(timetable, timetable.trips[running & wanted].drop_duplicates("trip_id"), warnings)
    usable = trips[trips.reason == ""].astype({"start_s": np.int64, "end_s": np.int64, "shift_s": np.int64})
    usable = usable.drop(columns="reason").sort_values(["start_s", "end_s", "trip_id"], ignore_index=True)
    skipped = pd.concat([trips.loc[trips.reason != "", ["trip_id", "reason"]], orphans(timetable)])
    used_routes = timetable.routes.route_id.isin(usable.route_id).to_numpy()
    by_operator = trips_by_operator(usable, timetable.routes)
    note_several_operators(timetable.agency, by_operator, warnings)
    links = timetable.links[timetable.links.isin(set(usable.trip_id)).all(axis=1)]
    return Day(
        date=date,
        trips=usable,
        skipped=skipped.sort_values("trip_id", ignore_index=True),
        stops=placed_stops(timetable, {*usable.from_stop_id, *usable.to_stop_id}, warnings),
        routes=one_row_each(timetable.routes, ["route_id"], ["route_type"], used_routes).set_index("route_id"),
        stop_times=calls.drop(columns="flex").reset_index(drop=True),
        name=timetable.name,
        timezone=time_zone(timetable.agency, by_operator),
        encoding=encoding,
        notes=tuple(notes),
        warnings=tuple(dict.fromkeys(warnings)),
        source=timetable.source,
        links=tuple(links.itertuples(index=False, name=None)),
    )


def _running_on(timetable: Timetable, date: dt.date) -> np.ndarray:
    # Its libraries for maps and downloads take longer to import than a small day takes to solve.
    with deferring("folium", "folium.plugins", "geopandas", "pyproj", "requests"):
        import gtfs_kit

    feed = gtfs_kit.Feed(dist_units="km", trips=timetable.trips, **timetable.calendar.as_gtfs(date))
    return timetable.trips.index.isin(feed.get_trips(date.isoformat().replace("-", "")).index)


def expand_trips(timetable: Timetable, trips: pd.DataFrame, warnings: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each departure of those trips, or for each that must be skipped, and their calls."""
    bands = headways(timetable.frequencies, trips.trip_id, warnings)
    calls = timed_calls(timetable.stop_times, trips.trip_id, warnings)
    ends = trip_ends(trips, calls, pd.Index(timetable.stops.stop_id[timetable.stops.stop_id != ""]))
    ends.loc[ends.trip_id == "", "reason"] = "its trip_id is blank"
    return with_departures(ends, bands), calls


def orphans(timetable: Timetable) -> pd.DataFrame:
    """Trips that only stop_times.txt knows. Nothing says when they run, so they are listed on every date."""
    named = timetable.stop_times.trip_id.unique().astype(object)
    unknown = sorted(set(named) - set(timetable.trips.trip_id))
    return pd.DataFrame({"trip_id": unknown, "reason": "it has stop times but is not in trips.txt"}, dtype=object)


def placed_stops(timetable: Timetable, terminals: set[str], warnings: list[str]) -> pd.DataFrame:
    """The stops by id. One without a position takes its parent station's."""
    stops = timetable.stops
    at_stake = stops.stop_id.isin(terminals).to_numpy()
    stops = one_row_each(stops, ["stop_id"], ["stop_lat", "stop_lon", "parent_station"], at_stake).set_index("stop_id")
    unplaced = stops.stop_lat.isna() & stops.index.isin(terminals)
    stops = stops.fillna({name: stops.parent_station.map(stops[name]) for name in ("stop_lat", "stop_lon")})
    for found, outcome in (
        (stops.stop_lat.notna(), "its parent station's is used"),
        (stops.stop_lat.isna(), "there is no travel to or from it. Mend stops.txt, or give --travel-times"),
    ):
        if named := [f"{stop} ({name})" for stop, name in stops.stop_name[unplaced & found].items()]:
            warnings.append(
                f"{timetable.stops.attrs['label']}: terminal {some(named, 10)} has no position, so {outcome}."
            )
    return stops
