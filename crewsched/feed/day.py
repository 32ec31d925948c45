"""One service day's trips."""

import datetime as dt
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError, counted, some
from crewsched.feed.agencies import note_several_operators, time_zone, trips_by_operator
from crewsched.feed.calendar_rows import WEEKDAYS
from crewsched.feed.choice import Choice, Selection, choose_trips
from crewsched.feed.default_date import ordinary_date
from crewsched.feed.diagnosis import are_many, note_repeats, why_skipped
from crewsched.feed.frequencies import headways, with_departures, without_idle
from crewsched.feed.stop_times import timed_calls, trip_ends
from crewsched.feed.timetable import Timetable, read_timetable
from crewsched.feed.values import one_row_each, parse_date


class NoService(InputError):
    """None of the chosen trips runs on the date. `others` is a sentence on those that do, if any."""

    others = ""


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """The trips of one date, in order of departure, with times in seconds from the start of the service day.

    `skipped` lists the trips that cannot be scheduled as they stand. `notes` says which defaults were used. `source`
    is the zip or folder, if there is one. `links` pairs the trips that transfers.txt puts on one vehicle, in turn.
    `selection` has the routes, route types and operators that were asked for.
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
    selection: Selection = field(default_factory=lambda: Selection([], [], []))
    _for_lengths: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def __repr__(self) -> str:
        routes = counted(self.trips.route_id.nunique(), "route")
        return (
            f"{self.date:%A} {self.date}: {counted(len(self.trips), 'trip')} on {routes}, {len(self.skipped):,} skipped"
        )

    def _repr_html_(self) -> str:
        shown = self.trips[["trip_id", "route_id", "from_stop_id", "to_stop_id", "start_s", "end_s", "block_id"]]
        return f"<p>{self!r}</p>{shown.to_html(max_rows=10, index=False)}"

    @cached_property
    def _fingerprint(self) -> str:
        """Changes with anything in the feed that could change a result."""
        routes = self.routes.reset_index()[["route_id", "route_type"]]
        tables = [self.trips, self.skipped, self.stops.reset_index(), routes, self.stop_times]
        return fingerprint_of([*tables, pd.DataFrame(self.links) if self.links else None])

    @cached_property
    def stop_names(self) -> dict[str, str]:
        return {stop: name or stop for stop, name in self.stops.stop_name.items()}

    @cached_property
    def route_names(self) -> dict[str, str]:
        named = {route.Index: route.route_short_name or route.route_long_name for route in self.routes.itertuples()}
        return {route: named.get(route) or route for route in self.trips.route_id.unique()}


def fingerprint_of(tables: Iterable[pd.DataFrame | None]) -> str:
    hashes = [None if table is None else int(pd.util.hash_pandas_object(table, index=False).sum()) for table in tables]
    return hashlib.sha256(repr(hashes).encode()).hexdigest()[:16]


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

    `date` defaults to an ordinary weekday with full service. `agency` gives the ids or names of operators, and
    `routes` ids or short names. `route_types` are GTFS's numbers or "all", and default to the road modes, or to all
    where the feed has none or `routes` is given.
    """
    day = find_day(read_timetable(feed, encoding), date, Selection.of(routes, route_types, agency))
    if day.trips.empty:
        raise nothing_left(day)
    return day


def nothing_left(day: Day) -> InputError:
    """The refusal of a day without trips, whose last warning says why they are all skipped."""
    return InputError(day.warnings[-1])


def find_day(timetable: Timetable, date: str | dt.date | None, selection: Selection) -> Day:
    """The day, even if every trip of it is skipped."""
    notes: list[str] = []
    warnings = list(timetable.warnings)
    date, chosen = _trips_on(timetable, date, selection, notes)
    ends, calls, bands = timed_trips(timetable, chosen, warnings)
    skipped = ends[ends.reason != ""]
    trips = with_departures(ends[ends.reason == ""].drop(columns="reason"), bands)
    trips = trips.astype({"start_s": np.int64, "end_s": np.int64, "shift_s": np.int64})
    trips = trips.sort_values(["start_s", "end_s", "trip_id"], ignore_index=True)
    stops = placed_stops(timetable, {*trips.from_stop_id, *trips.to_stop_id}, warnings)
    used_routes = timetable.routes.route_id.isin(trips.route_id).to_numpy()
    routes = one_row_each(timetable.routes, ["route_id"], ["route_type"], used_routes).set_index("route_id")
    by_operator = trips_by_operator(trips, timetable.routes)
    note_several_operators(timetable.agency, by_operator, warnings)
    note_repeats(trips, calls, routes, warnings)
    if are_many(len(skipped), len(trips)):
        warnings.append(why_skipped(skipped, len(trips), date, timetable))
    links = timetable.links[timetable.links.isin(set(trips.trip_id)).all(axis=1)]
    return Day(
        date=date,
        trips=trips,
        skipped=pd.concat([skipped[["trip_id", "reason"]], orphans(timetable)]).sort_values(
            "trip_id", ignore_index=True
        ),
        stops=stops,
        routes=routes,
        stop_times=calls.drop(columns="flex").reset_index(drop=True),
        name=timetable.name,
        timezone=time_zone(timetable.agency, by_operator),
        encoding=timetable.encoding,
        notes=tuple(notes),
        warnings=tuple(dict.fromkeys(warnings)),
        source=timetable.source,
        links=tuple(links.itertuples(index=False, name=None)),
        selection=selection,
        _for_lengths=timetable.for_lengths,
    )


def _trips_on(
    timetable: Timetable, date: str | dt.date | None, selection: Selection, notes: list[str]
) -> tuple[dt.date, pd.DataFrame]:
    """The date, and the chosen rows of trips.txt that run on it."""
    trips, calendar = timetable.trips, timetable.calendar
    wanted, default_types = choose_trips(timetable, selection)
    if date is None:
        date = _default_date(timetable, trips[wanted])
        kind = "weekday" if date.weekday() < 5 else "day"
        notes.append(f"Date {date} is the default: an ordinary {kind} with full service. Choose another with --date.")
    date = parse_date(date)
    calendar.refuse_doubts(trips.service_id[wanted], date)
    running = _running_on(timetable, date)
    if not (running & wanted).any():
        raise _no_service(timetable, date, wanted, running, selection)
    if default_types:
        others = trips[running & ~wanted & choose_trips(timetable, selection.of_all_types())[0]]
        count = timetable.departures(others.drop_duplicates("trip_id")).sum()
        left_out = f" That leaves out {counted(count, 'trip')} of other modes; --route-types all takes them."
        notes.append(f"Route types are the default: {default_types}.{left_out if count else ''}")
    one_row_each(trips, ["trip_id"], ["route_id", "service_id", "block_id"], running & wanted)
    return date, trips[running & wanted].drop_duplicates("trip_id")


def _no_service(timetable: Timetable, date: dt.date, wanted: Array, running: Array, selection: Selection) -> NoService:
    trips, others = timetable.trips, ""
    if running.any():
        of_other_modes = running & choose_trips(timetable, selection.of_all_types())[0]
        left_out = of_other_modes if of_other_modes.any() else running
        count = counted(timetable.departures(trips[left_out].drop_duplicates("trip_id")).sum(), "trip")
        mend = (
            "of other modes, which --route-types all takes" if of_other_modes.any() else "of other routes or operators"
        )
        others = f"{date} has only {count} {mend}."
    nearest = timetable.calendar.no_service(date, timetable.trips_by_service(trips[wanted]), are_all=not others)
    refusal = NoService(f"{nearest}{timetable.why_no_service(trips[wanted])} {others}".strip())
    refusal.others = others
    return refusal


def _default_date(timetable: Timetable, trips: pd.DataFrame) -> dt.date:
    kinds = timetable.calendar.kinds_of_day(timetable.trips_by_service(trips))
    on_weekdays = any(kind.weekdays for kind in kinds)
    timetable.calendar.refuse_doubts(trips.service_id, None, WEEKDAYS[:5] if on_weekdays else WEEKDAYS)
    if not kinds:
        raise InputError(
            "No date has service for these trips. Check the service_ids and dates in calendar.txt and "
            f"calendar_dates.txt.{timetable.why_no_service(trips)}"
        )
    return ordinary_date(kinds)


def _running_on(timetable: Timetable, date: dt.date) -> np.ndarray:
    import gtfs_kit  # Here, as it takes half a second.

    feed = gtfs_kit.Feed(dist_units="km", trips=timetable.trips, **timetable.calendar.as_gtfs(date))
    return timetable.trips.index.isin(feed.get_trips(date.isoformat().replace("-", "")).index)


def timed_trips(
    timetable: Timetable, trips: pd.DataFrame, warnings: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Those trips with their ends and any `reason` to skip them, their calls, and their frequencies."""
    bands = headways(timetable.frequencies, trips.trip_id, warnings)
    calls = timed_calls(timetable.stop_times, trips.trip_id, warnings)
    ends = trip_ends(trips, calls, pd.Index(timetable.stops.stop_id[timetable.stops.stop_id != ""]))
    ends.loc[ends.trip_id == "", "reason"] = "its trip_id is blank"
    return without_idle(ends, bands), calls, bands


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
