"""A whole feed as clean tables."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.errors import InputError, counted, some
from crewsched.feed.agencies import with_operators
from crewsched.feed.archive import find_tables
from crewsched.feed.calendar import Calendar
from crewsched.feed.calendar_rows import WEEKDAYS
from crewsched.feed.frequencies import departure_counts, headways
from crewsched.feed.text import Columns, MissingColumns, from_frame, place, read_table
from crewsched.feed.values import parse_number, parse_whole, parsed, respelled

TABLES = {
    "stops": Columns(["stop_id", "stop_lat", "stop_lon"], ["stop_name", "parent_station"], labels=["stop_name"]),
    "routes": Columns(
        ["route_id", "route_type"],
        ["route_short_name", "route_long_name", "agency_id"],
        labels=["route_short_name", "route_long_name"],
    ),
    "trips": Columns(["route_id", "service_id", "trip_id"], ["block_id", "trip_headsign"], labels=["trip_headsign"]),
    "stop_times": Columns(
        ["trip_id", "stop_sequence"],
        ["stop_id", "arrival_time", "departure_time", "timepoint", "start_pickup_drop_off_window"],
        labels=["timepoint"],
    ),
    "calendar": Columns(["service_id", *WEEKDAYS, "start_date", "end_date"]),
    "calendar_dates": Columns(["service_id", "date", "exception_type"]),
    "frequencies": Columns(["trip_id", "start_time", "end_time", "headway_secs"]),
    "agency": Columns([], ["agency_id", "agency_name", "agency_timezone"], labels=["agency_name"]),
    "transfers": Columns(["from_trip_id", "to_trip_id", "transfer_type"]),
}
# These are read only where the rules need the trips' lengths.
FOR_LENGTHS = {
    "trips": Columns(["trip_id", "shape_id"]),
    "stop_times": Columns(["trip_id", "stop_sequence", "shape_dist_traveled"]),
    "shapes": Columns(["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"]),
}
_REQUIRED = ["stops", "routes", "trips", "stop_times"]
# What becomes of a table that the trips can be read without, where it cannot be read itself.
_DISPENSABLE = {
    "agency": "Until then, operators have no names and no time zone.",
    "transfers": "Until then, no trips are linked.",
}
_SAME_VEHICLE_TRANSFERS = (4, 5)


@dataclass(frozen=True)
class Timetable:
    """Every table that scheduling reads, indexed by line. Stop times and frequencies are still text. Of a feed that
    is in memory, `for_lengths` has the columns that give the trips' lengths."""

    name: str
    source: Path | None
    encoding: str | None
    stops: pd.DataFrame
    routes: pd.DataFrame
    trips: pd.DataFrame
    stop_times: pd.DataFrame
    frequencies: pd.DataFrame
    agency: pd.DataFrame
    links: pd.DataFrame
    calendar: Calendar
    warnings: list[str] = field(default_factory=list)
    for_lengths: dict[str, pd.DataFrame] = field(default_factory=dict)

    def departures(self, trips: pd.DataFrame) -> pd.Series:
        """How often each of those trips runs on a day of its service."""
        return departure_counts(trips.trip_id, headways(self.frequencies, trips.trip_id, []))

    def trips_by_service(self, trips: pd.DataFrame) -> pd.Series:
        """How many departures of those trips each service has, without any that lack stop times unless all do."""
        trips, calls = trips.drop_duplicates("trip_id"), self.stop_times.trip_id.value_counts()
        counts = self.departures(trips) * trips.trip_id.isin(calls.index[calls > 1])
        return counts.groupby(trips.service_id).sum() if counts.any() else trips.service_id.value_counts()

    def why_no_service(self, trips: pd.DataFrame) -> str:
        return respelled(trips.service_id, "trips.txt", self.calendar.services, "the calendar")


def read_timetable(source: Any, encoding: str | None = None) -> Timetable:
    """Read a zip, a folder or a `gtfs_kit.Feed`."""
    if isinstance(source, Timetable):
        return source
    warnings: list[str] = []
    if isinstance(source, str | os.PathLike):
        name, tables = Path(source).name or str(source), _from_files(Path(source), warnings, encoding)
        path = Path(source).resolve()
    elif isinstance(getattr(source, "stop_times", None), pd.DataFrame):
        name, path = "the feed", None
        tables = _tables(
            lambda table, columns: from_frame(getattr(source, table, None), f"{table}.txt", columns), warnings
        )
    else:
        raise InputError(
            f"A {type(source).__name__} is not a feed. Give the path of a GTFS zip or folder, or a gtfs_kit.Feed."
        )
    _refuse_what_is_missing(name, tables)
    routes, agency = with_operators(_text(tables["routes"]), _text(tables["agency"]))
    timetable = Timetable(
        name,
        path,
        encoding,
        _stops(tables["stops"], warnings),
        routes.assign(route_type=parsed(tables["routes"].route_type, parse_whole)),
        _text(tables["trips"]),
        tables["stop_times"],
        tables["frequencies"],
        agency,
        _links(tables["transfers"], warnings),
        Calendar.parse(tables["calendar"], tables["calendar_dates"], warnings),
        warnings,
        {} if path else _for_lengths(source),
    )
    _note_broken_references(timetable)
    return timetable


def _for_lengths(feed: Any) -> dict[str, pd.DataFrame]:
    frames = {name: getattr(feed, name, None) for name in FOR_LENGTHS}
    return {
        name: frame[FOR_LENGTHS[name].names].copy()
        for name, frame in frames.items()
        if frame is not None and set(FOR_LENGTHS[name].names) <= set(frame)
    }


def _from_files(path: Path, warnings: list[str], encoding: str | None) -> dict[str, pd.DataFrame]:
    files = find_tables(path, warnings)
    if missing := [f"{table}.txt" for table in _REQUIRED if table not in files]:
        raise InputError(
            f"{path}: there is no {' and no '.join(missing)}. Every GTFS feed needs it: export the feed again."
        )
    return _tables(
        lambda table, columns: (
            read_table(files[table], columns, warnings, encoding) if table in files else _empty(table)
        ),
        warnings,
    )


def _tables(read: Callable[[str, Columns], pd.DataFrame], warnings: list[str]) -> dict[str, pd.DataFrame]:
    tables = {}
    for table, columns in TABLES.items():
        try:
            tables[table] = read(table, columns)
        except InputError as error:
            tables[table] = _empty(table)
            missing = set(error.names) if isinstance(error, MissingColumns) else set()
            if missing & {"from_trip_id", "to_trip_id"}:
                continue  # Most feeds have only transfers between stops.
            if table in _DISPENSABLE:
                warnings.append(f"{error} {_DISPENSABLE[table]}")
            elif table in _REQUIRED or not missing or len(read(table, Columns([], columns.names, every=True))):
                raise
    return tables


def _empty(table: str) -> pd.DataFrame:
    return from_frame(None, f"{table}.txt", TABLES[table])


def _refuse_what_is_missing(name: str, tables: dict[str, pd.DataFrame]) -> None:
    for table in _REQUIRED:
        if tables[table].empty:
            raise InputError(
                f"{tables[table].attrs['label']}: it has no rows. Every GTFS feed needs them: export the feed again."
            )
    if tables["calendar"].empty and tables["calendar_dates"].empty:
        raise InputError(
            f"{name}: there is no calendar.txt and no calendar_dates.txt with rows. Add one, to say when trips run."
        )
    present = set(tables["stop_times"].attrs["present"])
    for needed in (["stop_id"], ["departure_time", "arrival_time"]):
        if not present & {*needed, "start_pickup_drop_off_window"}:
            raise InputError(
                f"{place(tables['stop_times'], 1)}: there is no column {' or '.join(needed)}. Add it to the "
                "header and the rows."
            )


def _text(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype(object)


def _stops(table: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """A position that is missing, impossible or at 0,0 becomes NaN."""
    lat, lon = parsed(table.stop_lat, parse_number), parsed(table.stop_lon, parse_number)
    possible = (np.abs(lat) <= 90) & (np.abs(lon) <= 180)
    for line in table.index[~possible & (table.stop_lat != "") & (table.stop_lon != "")][:1]:
        given, at = f"{table.stop_lat[line]}, {table.stop_lon[line]}", table.index.get_loc(line)
        is_swapped = abs(lon[at]) <= 90 and abs(lat[at]) <= 180
        mend = "Its latitude and longitude seem to be swapped" if is_swapped else "Write decimal degrees"
        warnings.append(
            f"{place(table, line)}: {given!r:.60} is no position, so stop {table.stop_id[line]} has none. {mend}."
        )
    placed = possible & ((lat != 0) | (lon != 0))
    return _text(table).assign(stop_lat=np.where(placed, lat, np.nan), stop_lon=np.where(placed, lon, np.nan))


def _links(transfers: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """The pairs of trips that one vehicle runs in turn."""
    rows = transfers[(transfers.from_trip_id != "") & (transfers.to_trip_id != "")]
    kind = parsed(rows.transfer_type, parse_whole)
    for line in rows.index[np.isnan(kind) & (rows.transfer_type != "")][:1]:
        warnings.append(
            f"{place(rows, line)}: transfer_type {rows.transfer_type[line]!r:.40} cannot be read, so the row links no "
            "trips. Write 4 or 5 for trips on one vehicle."
        )
    return _text(rows.loc[np.isin(kind, _SAME_VEHICLE_TRANSFERS), ["from_trip_id", "to_trip_id"]]).drop_duplicates()


def _note_broken_references(timetable: Timetable) -> None:
    trips, routes, bands, warnings = timetable.trips, timetable.routes, timetable.frequencies, timetable.warnings
    typed = routes.route_id[routes.route_type.notna()]
    for column, known, other_table, outcome in (
        ("service_id", timetable.calendar.services, "the calendar", "in no calendar, so they run on no date"),
        ("route_id", typed, "routes.txt", "with no route_type in routes.txt; they are kept"),
    ):
        if len(broken := trips[~trips[column].isin(known)]):
            ids = some(map(repr, broken[column].unique()))
            warnings.append(
                f"{place(trips, broken.index[0])}: {counted(len(broken), 'trip')} with a {column} ({ids}) {outcome}."
                + respelled(broken[column], "trips.txt", known, other_table)
            )
    if len(broken := bands.trip_id[~bands.trip_id.isin(trips.trip_id)]):
        warnings.append(
            f"{place(bands, broken.index[0])}: trip {some(map(repr, broken.unique()))} is not in trips.txt, so its "
            "frequencies are not used." + respelled(broken, "frequencies.txt", trips.trip_id, "trips.txt")
        )
    unowned = routes.route_id[(routes.agency_id == "") & routes.route_id.isin(trips.route_id)]
    if len(unowned) and (timetable.agency.agency_id != "").sum() > 1:
        warnings.append(
            f"{place(routes, unowned.index[0])}: route {some(unowned)} has no agency_id, so --agency leaves it out."
        )
    owners = routes.drop_duplicates(["route_id", "agency_id"])
    for line, route in owners.route_id[owners.duplicated("route_id")].head(1).items():
        warnings.append(
            f"{place(routes, line)}: route_id {route!r} stands under two operators, so --agency cannot tell their "
            "trips apart. Rename one."
        )
