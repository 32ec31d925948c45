"""A whole feed as clean tables."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.errors import InputError, counted, some
from crewsched.feed.archive import find_tables
from crewsched.feed.calendar import WEEKDAYS, Calendar
from crewsched.feed.text import Columns, from_frame, place, read_table
from crewsched.feed.values import parse_number, parse_whole, parsed

TABLES = {
    "stops": Columns(["stop_id", "stop_lat", "stop_lon"], ["stop_name", "parent_station"]),
    "routes": Columns(["route_id", "route_type"], ["route_short_name", "route_long_name", "agency_id"]),
    "trips": Columns(["route_id", "service_id", "trip_id"], ["block_id", "trip_headsign"]),
    "stop_times": Columns(
        ["trip_id", "stop_sequence"],
        ["stop_id", "arrival_time", "departure_time", "timepoint", "start_pickup_drop_off_window"],
    ),
    "calendar": Columns(["service_id", *WEEKDAYS, "start_date", "end_date"]),
    "calendar_dates": Columns(["service_id", "date", "exception_type"]),
    "frequencies": Columns(["trip_id", "start_time", "end_time", "headway_secs"]),
    "agency": Columns(["agency_timezone"], ["agency_id", "agency_name"]),
}
_REQUIRED = ["stops", "routes", "trips", "stop_times"]


@dataclass(frozen=True)
class Timetable:
    """Every table that scheduling reads, indexed by line. Stop times and frequencies are still text."""

    name: str
    stops: pd.DataFrame
    routes: pd.DataFrame
    trips: pd.DataFrame
    stop_times: pd.DataFrame
    frequencies: pd.DataFrame
    agency: pd.DataFrame
    calendar: Calendar
    warnings: list[str] = field(default_factory=list)

    def trips_by_service(self, trips: pd.DataFrame) -> pd.Series:
        """How many of those trips each service has, not counting any without stop times unless all are so."""
        timed = trips[trips.trip_id.isin(self.stop_times.trip_id.cat.categories)]
        return (timed if len(timed) else trips).drop_duplicates("trip_id").service_id.value_counts()


def read_timetable(source: Any, encoding: str | None = None) -> Timetable:
    """Read a zip, a folder or a `gtfs_kit.Feed`."""
    if isinstance(source, Timetable):
        return source
    warnings: list[str] = []
    if isinstance(source, str | os.PathLike):
        name, tables = Path(source).name or str(source), _from_files(Path(source), warnings, encoding)
    elif hasattr(source, "stop_times"):
        name = "the feed"
        tables = {table: from_frame(getattr(source, table), f"{table}.txt", TABLES[table]) for table in TABLES}
    else:
        raise InputError(
            f"A {type(source).__name__} is not a feed. Give the path of a GTFS zip or folder, or a gtfs_kit.Feed."
        )
    _refuse_what_is_missing(name, tables)
    timetable = Timetable(
        name,
        _stops(tables["stops"], warnings),
        _text(tables["routes"]).assign(route_type=parsed(tables["routes"].route_type, parse_whole)),
        _text(tables["trips"]),
        tables["stop_times"],
        tables["frequencies"],
        _text(tables["agency"]),
        Calendar.parse(tables["calendar"], tables["calendar_dates"], warnings),
        warnings,
    )
    _note_broken_references(timetable)
    return timetable


def _from_files(path: Path, warnings: list[str], encoding: str | None) -> dict[str, pd.DataFrame]:
    files = find_tables(path, warnings)
    if missing := [f"{table}.txt" for table in _REQUIRED if table not in files]:
        raise InputError(
            f"{path}: there is no {' and no '.join(missing)}. Every GTFS feed needs it: export the feed again."
        )
    tables = {}
    for table, columns in TABLES.items():
        try:
            if table in files:
                tables[table] = read_table(files[table], columns, warnings, encoding)
        except InputError as error:
            if table != "agency":  # It gives only a name and the time zone.
                raise
            warnings.append(str(error))
    return {table: tables.get(table, from_frame(None, f"{table}.txt", TABLES[table])) for table in TABLES}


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
        given = f"{table.stop_lat[line]}, {table.stop_lon[line]}"
        warnings.append(f"{place(table, line)}: {given!r} is no position, and is ignored. Write decimal degrees.")
    placed = possible & ((lat != 0) | (lon != 0))
    return _text(table).assign(stop_lat=np.where(placed, lat, np.nan), stop_lon=np.where(placed, lon, np.nan))


def _note_broken_references(timetable: Timetable) -> None:
    trips = timetable.trips
    for column, known, outcome in (
        ("service_id", timetable.calendar.services, "in no calendar, so they run on no date"),
        (
            "route_id",
            timetable.routes.route_id[timetable.routes.route_type.notna()],
            "with no route_type in routes.txt; they are kept",
        ),
    ):
        if len(broken := trips[~trips[column].isin(known)]):
            ids = some(map(repr, broken[column].unique()))
            timetable.warnings.append(
                f"{place(trips, broken.index[0])}: {counted(len(broken), 'trip')} with a {column} ({ids}) {outcome}."
            )
