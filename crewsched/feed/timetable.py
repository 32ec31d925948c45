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
from crewsched.feed.calendar import WEEKDAYS, Calendar
from crewsched.feed.text import Columns, MissingColumns, from_frame, place, read_table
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
    "agency": Columns([], ["agency_id", "agency_name", "agency_timezone"]),
    "transfers": Columns(["from_trip_id", "to_trip_id", "transfer_type"]),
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
    """Every table that scheduling reads, indexed by line. Stop times and frequencies are still text."""

    name: str
    source: Path | None
    stops: pd.DataFrame
    routes: pd.DataFrame
    trips: pd.DataFrame
    stop_times: pd.DataFrame
    frequencies: pd.DataFrame
    agency: pd.DataFrame
    links: pd.DataFrame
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
        path = Path(source).resolve()
    elif hasattr(source, "stop_times"):
        name, path = "the feed", None
        tables = _tables(
            lambda table: from_frame(getattr(source, table, None), f"{table}.txt", TABLES[table]), warnings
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
        _stops(tables["stops"], warnings),
        routes.assign(route_type=parsed(tables["routes"].route_type, parse_whole)),
        _text(tables["trips"]),
        tables["stop_times"],
        tables["frequencies"],
        agency,
        _links(tables["transfers"], warnings),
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
    return _tables(
        lambda table: read_table(files[table], TABLES[table], warnings, encoding) if table in files else _empty(table),
        warnings,
    )


def _tables(read: Callable[[str], pd.DataFrame], warnings: list[str]) -> dict[str, pd.DataFrame]:
    tables = {}
    for table in TABLES:
        try:
            tables[table] = read(table)
        except InputError as error:
            if table not in _DISPENSABLE:
                raise
            tables[table] = _empty(table)
            # Most transfers are between stops, and their file has no columns for trips.
            if not (isinstance(error, MissingColumns) and {"from_trip_id", "to_trip_id"} & set(error.names)):
                warnings.append(f"{error} {_DISPENSABLE[table]}")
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
        given = f"{table.stop_lat[line]}, {table.stop_lon[line]}"
        warnings.append(f"{place(table, line)}: {given!r} is no position, and is ignored. Write decimal degrees.")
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
