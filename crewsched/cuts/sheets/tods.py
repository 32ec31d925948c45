"""Any producer's TODS runs as entries."""

from typing import Any

from crewsched.checking.reading.duties import events_table, package_of, rows_of
from crewsched.checking.reading.matching import Row
from crewsched.checking.reading.tods.assumptions import Assumptions
from crewsched.checking.reading.tods.event_types import kind_named
from crewsched.checking.reading.tods.names import undated_block_id
from crewsched.checking.reading.tods.package import Package, departures_of
from crewsched.checking.reading.tods.runs import drivers_runs
from crewsched.cuts.sheets.cells import Sheet
from crewsched.cuts.sheets.entries import NO_DRIVING, Cut, Entry
from crewsched.cuts.sheets.headings import words_of
from crewsched.feed.day import Day
from crewsched.schedule.events import EMPTY_RUNNING, OTHER_WORK

_ITS_OWN = {"run id", "event type", "start location", "end location", "start time", "end time", "trip id"}


def is_tods(sheet: Sheet) -> bool:
    return set(map(words_of, next(iter(sheet.rows.values()), []))) >= _ITS_OWN


def cut_of_package(source: Any, day: Day, warnings: list[str]) -> Cut:
    table, assumptions, departures = events_table(source, warnings), Assumptions(), departures_of(day)
    package, todays = package_of(source, table, warnings), set(day.trips.trip_id)
    cut = Cut(package.label, lists_events=True)
    for run, rows in drivers_runs(rows_of(table), package, day, assumptions).items():
        if depot := _depot_of(rows[0], package, day):
            cut.depots[run] = depot
        for row in rows:
            trip = departures.get(row.trip_id, (row.trip_id,))[0]
            is_empty_run = trip not in todays and (trip in package.added_trips or kind_named(row.kind) in EMPTY_RUNNING)
            where_and_when = row.start_s, row.end_s, row.from_stop_id, row.to_stop_id
            entry = Entry(row.line, run, undated_block_id(row.block_id), "", "", "", *where_and_when, is_empty_run)
            if trip and not is_empty_run:
                cut.entries.append(entry._replace(trip=trip))
            elif is_empty_run and entry.block:
                cut.entries.append(entry)
            elif kind_named(row.kind) == OTHER_WORK and row.end_s > row.start_s:
                cut.unmatched.append(entry.unmatched(NO_DRIVING))
    warnings += assumptions.in_words(package.label)
    return cut


def _depot_of(first: Row, package: Package, day: Day) -> str:
    """As --depot would give it."""
    if kind_named(first.kind) not in ("sign_on", "pull_out"):
        return ""
    if (stop := first.from_stop_id) in day.stops.index or stop not in package.stops.dropna().index:
        return stop
    return f"{package.stops.stop_name[stop] or stop}={package.stops.stop_lat[stop]},{package.stops.stop_lon[stop]}"
