"""TODS 2.1: run_events.txt, and the supplements that make its trips, stops and blocks exist."""

import csv
import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from crewsched.checking.reading.tods.names import frequency_trip_id, service_id
from crewsched.core.clock import hms
from crewsched.schedule.activities import activities_of, pieces_of
from crewsched.schedule.events import DRIVING, EMPTY_RUNNING, Duty, Event
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import SolvedWeek

_COLUMNS = {
    "run_events": "service_id run_id event_sequence piece_id block_id job_type event_type trip_id "
    "start_location start_time start_mid_trip end_location end_time end_mid_trip",
    "calendar_dates_supplement": "service_id date exception_type",
    "stops_supplement": "stop_id stop_name stop_lat stop_lon location_type TODS_location_type",
    "routes_supplement": "route_id agency_id route_long_name route_type",
    "trips_supplement": "trip_id route_id service_id block_id TODS_trip_type TODS_delete",
    "stop_times_supplement": "trip_id stop_sequence arrival_time departure_time stop_id TODS_delete",
    "employee_run_dates": "date service_id run_id employee_id",
}
_EMPTY_ROUTE = "crewsched-empty"
_TRIP_TYPES = {"pull_out": "pull-out", "deadhead": "deadhead", "pull_in": "pull-back"}
_MID_TRIP, _NOT_MID_TRIP = 1, 2


def write_day(schedule: SolvedDay, folder: Path, renamed_blocks: dict[str, str]) -> None:
    package = _Package()
    package.add_day(schedule, renamed_blocks)
    package.write(folder)


def write_week(roster: SolvedWeek, folder: Path, renamed_blocks: dict[dt.date, dict[str, str]]) -> None:
    """A trip has one block in GTFS but may be on several in a week, so the week's package gives trips none."""
    package = _Package()
    for schedule in roster.schedules.values():
        package.add_day(schedule, renamed_blocks[schedule.day.date], with_blocks=False)
    for driver, date, duty, *_ in roster.assignments.itertuples(index=False):
        package.add("employee_run_dates", date.replace("-", ""), service_id(dt.date.fromisoformat(date)), duty, driver)
    package.write(folder)


@lru_cache(maxsize=2**16)
def _time(seconds: float) -> str:
    """TODS has no time before the service day starts."""
    return "" if math.isnan(seconds) else hms(max(0, seconds))


class _Package:
    def __init__(self) -> None:
        self.rows: dict[str, dict[tuple[Any, ...], None]] = defaultdict(dict, run_events={})

    def add(self, file: str, *row: Any) -> None:
        self.rows[file][row] = None

    def write(self, folder: Path) -> None:
        folder.mkdir()
        for file, rows in self.rows.items():
            with (folder / f"{file}.txt").open("w", encoding="utf-8", newline="") as stream:
                csv.writer(stream, lineterminator="\n").writerows([_COLUMNS[file].split(), *rows])

    def add_day(self, schedule: SolvedDay, renamed_blocks: dict[str, str], with_blocks: bool = True) -> None:
        day, workday = schedule.day, schedule._workday
        service = service_id(day.date)
        self.add("calendar_dates_supplement", service, f"{day.date:%Y%m%d}", 1)
        for stop in workday.travel.stops.drop(day.stops.index).itertuples():
            self.add("stops_supplement", stop.Index, stop.stop_name, stop.stop_lat, stop.stop_lon, 0, "garage")
        blocks: dict[tuple[str, int], str] = {}
        stations = set(day.stops.parent_station)
        copied = set(day.trips.trip_id[day.trips.by_frequency])
        for duty in schedule._duties:
            for number, event, piece, trip_start, mid_trip in _run(schedule, duty):
                # On blocks, nothing else tells apart two buses' empty runs at one time and place.
                names_block = with_blocks or (workday.on_blocks and event.kind in EMPTY_RUNNING)
                trip_id, block_id = event.trip_id, renamed_blocks.get(event.block_id, event.block_id) * names_block
                if event.kind == "trip":
                    blocks[trip_id, trip_start] = block_id
                    trip_id = frequency_trip_id(trip_id, trip_start) if trip_id in copied else trip_id
                # A GTFS trip cannot call at a station, so an empty run to one stays an event without a trip.
                elif event.kind in EMPTY_RUNNING and with_blocks and event.seconds and stations.isdisjoint(event[1:3]):
                    trip_id = f"{service}-{duty.duty_id}-{number}"
                    self._add_empty_run(schedule, service, trip_id, event._replace(block_id=block_id))
                start, end = (
                    (event.from_stop_id, _time(event.start_s), mid_trip[0]),
                    (event.to_stop_id, _time(event.end_s), mid_trip[1]),
                )
                self.add(
                    "run_events",
                    service,
                    duty.duty_id,
                    number,
                    piece,
                    block_id,
                    "Operator",
                    event.kind,
                    trip_id,
                    *start,
                    *end,
                )
        self._add_trips(schedule, blocks)

    def _add_empty_run(self, schedule: SolvedDay, service: str, trip_id: str, event: Event) -> None:
        if "routes_supplement" not in self.rows:
            self.add("routes_supplement", _EMPTY_ROUTE, schedule.day.routes.agency_id.iloc[0], "Empty running", 3)
        self.add("trips_supplement", trip_id, _EMPTY_ROUTE, service, event.block_id, _TRIP_TYPES[event.kind], "")
        for sequence, (stop, time) in enumerate(
            ((event.from_stop_id, event.start_s), (event.to_stop_id, event.end_s)), 1
        ):
            self.add("stop_times_supplement", trip_id, sequence, _time(time), _time(time), stop, "")

    def _add_trips(self, schedule: SolvedDay, blocks: dict[tuple[str, int], str]) -> None:
        """New block ids, and each frequency trip's departures in place of its template."""
        day = schedule.day
        templates = day.stop_times[day.stop_times.trip_id.isin(day.trips.trip_id[day.trips.by_frequency])]
        calls = {trip: list(rows.itertuples()) for trip, rows in templates.groupby("trip_id", observed=True)}
        for trip_id, rows in calls.items():
            self.add("trips_supplement", trip_id, "", "", "", "", 1)
            for call in rows:
                self.add("stop_times_supplement", trip_id, int(call.stop_sequence), "", "", "", 1)
        for trip in day.trips.itertuples():
            block_id = blocks.get((trip.trip_id, trip.start_s), "")
            if trip.by_frequency:
                trip_id = frequency_trip_id(trip.trip_id, trip.start_s)
                self.add("trips_supplement", trip_id, trip.route_id, trip.service_id, block_id, "", "")
                for sequence, call in enumerate(calls[trip.trip_id], 1):
                    times = (_time(call.arrival_s + trip.shift_s), _time(call.departure_s + trip.shift_s))
                    self.add("stop_times_supplement", trip_id, sequence, *times, call.stop_id, "")
            elif block_id and block_id != trip.block_id:
                self.add("trips_supplement", trip.trip_id, "", "", block_id, "", "")


def _unbroken(events: tuple[Event, ...]) -> Iterator[Event]:
    """TODS expects each event to start at the stop where the last ended, be it only across the road."""
    yield events[0]
    for before, event in pairwise(events):
        if before.to_stop_id != event.from_stop_id:
            yield Event("layover", before.to_stop_id, event.from_stop_id, before.end_s, before.end_s)
        yield event


def _run(schedule: SolvedDay, duty: Duty) -> list[tuple[int, Event, str, int, tuple[Any, Any]]]:
    """Each event with its number, its piece, its trip's departure, and whether it starts and ends in mid-trip."""
    workday = schedule._workday
    pieces = pieces_of(workday, activities_of(workday, duty))
    driven = {
        event: (f"{duty.duty_id}-{number}", tasks) for number, piece in enumerate(pieces, 1) for event, tasks in piece
    }
    rows = []
    for number, event in enumerate(_unbroken(duty.events), 1):
        piece, tasks = driven[event] if event.kind in DRIVING else ("", ())
        trip_start, mid_trip = 0, ("", "")
        if event.kind == "trip":
            first, last = workday.tasks[tasks[0]], workday.tasks[tasks[-1]]
            goes_on = last.stay >= 0 and workday.tasks[last.stay].start_s > workday.tasks[last.stay].trip_start_s
            trip_start = first.trip_start_s
            mid_trip = tuple(_MID_TRIP if is_mid else _NOT_MID_TRIP for is_mid in (first.start_s > trip_start, goes_on))  # type: ignore[assignment]
        rows.append((number, event, piece, trip_start, mid_trip))
    return rows
