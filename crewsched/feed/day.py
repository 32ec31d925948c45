"""One service day's trips."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.errors import InputError, counted, did_you_mean, some
from crewsched.core.lazy import deferring
from crewsched.feed.stop_times import headways, timed_calls, trip_ends, with_departures
from crewsched.feed.timetable import Timetable, read_timetable
from crewsched.feed.values import one_row_each, parse_date

ROAD_MODES = frozenset({3, 11, 800, *range(200, 300), *range(700, 800)})
Choice = str | int | Iterable[str | int] | None


class NoService(InputError):
    """No trips run on the date."""


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """The trips of one date, in order of departure, with times in seconds from the start of the service day.

    `skipped` lists the trips that cannot be scheduled as they stand. `notes` says which defaults were used.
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
    encoding: str | None = None,
) -> Day:
    """Read one day from a GTFS zip, a folder or a `gtfs_kit.Feed`.

    `date` defaults to the most common weekday service. `routes` are ids or short names. `route_types` are GTFS's
    numbers or "all", and default to the road modes, or to all where the feed has none or `routes` is given.
    """
    timetable = read_timetable(feed, encoding)
    notes: list[str] = []
    warnings = list(timetable.warnings)
    wanted, default_types = choose_trips(timetable, routes, route_types)
    by_service = timetable.trips_by_service(timetable.trips[wanted])
    if date is None:
        date = timetable.calendar.usual_weekday(by_service)
        notes.append(f"Date {date} is the default: the feed's most common weekday service. Choose another with --date.")
    date = parse_date(date)
    running = _running_on(timetable, date)
    if default_types:
        others = int((running & ~wanted).sum())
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
    return Day(
        date=date,
        trips=usable,
        skipped=skipped.sort_values("trip_id", ignore_index=True),
        stops=placed_stops(timetable, {*usable.from_stop_id, *usable.to_stop_id}, warnings),
        routes=one_row_each(timetable.routes, ["route_id"], ["route_type"], used_routes).set_index("route_id"),
        stop_times=calls.drop(columns="flex").reset_index(drop=True),
        name=timetable.name,
        timezone=next(iter(timetable.agency.agency_timezone), ""),
        encoding=encoding,
        notes=tuple(notes),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _listed(choice: Choice) -> list[str]:
    items = choice.split(",") if isinstance(choice, str) else [choice] if isinstance(choice, int) else choice or []
    return [text for item in items if (text := str(item).strip())]


def route_ids(routes: pd.DataFrame, names: Iterable[str]) -> set[str]:
    """The routes with those ids or, where no route has the id, that short name."""
    found: set[str] = set()
    for name in names:
        by_id = routes.route_id == name
        matches = routes.route_id[by_id if by_id.any() else routes.route_short_name == name]
        if matches.empty:
            known = filter(None, [*routes.route_id, *routes.route_short_name])
            raise InputError(f"There is no route {name!r} in routes.txt. {did_you_mean(name, known)}")
        found.update(matches)
    return found


def choose_trips(timetable: Timetable, routes: Choice, route_types: Choice) -> tuple[np.ndarray, str]:
    """Which rows of trips.txt are wanted, and the default route types in words where they apply."""
    trips, table = timetable.trips, timetable.routes
    names, types = _listed(routes), _listed(route_types)
    wanted = trips.route_id.isin(route_ids(table, names)).to_numpy() if names else np.ones(len(trips), dtype=bool)
    if not wanted.any():
        raise InputError(
            f"No trip in trips.txt is on route {some(names)}. `crewsched inspect` lists the routes with trips."
        )
    present = sorted({int(mode) for mode in table.route_type[table.route_id.isin(trips.route_id[wanted])].dropna()})
    if [text.lower() for text in types] == ["all"] or (names and not types):
        return wanted, ""
    if not all(text.isdecimal() for text in types):
        raise InputError(f"{','.join(types)!r} is not a list of route types. Give numbers such as 3,700, or all.")
    modes = set(map(int, types)) or ROAD_MODES.intersection(present)
    if not modes:
        return wanted, "all, as the feed has no road modes"
    if modes.isdisjoint(present):
        raise InputError(f"No chosen route has type {some(types)}. They have {some(present, 12)}: give those, or all.")
    other_modes = table.route_id[table.route_type.notna() & ~table.route_type.isin(modes)]
    wanted = (
        wanted & ~trips.route_id.isin(set(other_modes) - set(table.route_id[table.route_type.isin(modes)])).to_numpy()
    )
    return wanted, "" if types else f"road modes ({some(sorted(modes), 12)})"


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
