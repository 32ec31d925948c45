"""From a run's rows to events, each of one of our kinds, and matched to the day's tasks where it does any."""

import math
from collections import defaultdict
from functools import cached_property

from crewsched.checking.reading.matching import EventReader, Row
from crewsched.checking.reading.tods.assumptions import Assumed, Assumptions
from crewsched.checking.reading.tods.event_types import kind_named
from crewsched.checking.reading.tods.names import is_our_service, undated_block_id
from crewsched.checking.reading.tods.package import Package, departures_of
from crewsched.core.errors import InputError
from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY, Travel
from crewsched.network.workday import Workday
from crewsched.schedule.activities import tasks_of
from crewsched.schedule.events import EMPTY_RUNNING, KINDS, OTHER_WORK, Event

# A row has the worker's times, which may start before the trip's and end after them, or be rounded to the minute.
_MOST_AROUND_A_TRIP_S, _ROUNDING_S = 15 * 60, 59
_MOST_SHIFT_OF_AN_EMPTY_RUN_S = 3600
_SAME_PLACE_DEGREES = 1e-3


def is_ours(run: list[Row]) -> bool:
    return all(is_our_service(row.service_id) and row.kind in KINDS for row in run)


def seconds_between(workday: Workday, origin: str, destination: str, travel: Travel | None = None) -> int:
    """The travel time, for stops that the feed may not have."""
    if origin == destination:
        return 0
    known = origin in workday.stop_names and destination in workday.stop_names
    return (travel or workday.travel).seconds(origin, destination) if known else NO_WAY


def journey_s(workday: Workday, origin: str, destination: str, moment: int) -> int:
    """The same for a driver between two tasks."""
    return seconds_between(workday, origin, destination, workday.journeys.at(moment))


def event_of(task: Task) -> Event:
    return Event(task.kind, task.from_stop_id, task.to_stop_id, task.start_s, task.end_s, block_id=task.block_id)


class RowReader:
    def __init__(self, reader: EventReader, package: Package, assumptions: Assumptions) -> None:
        self.reader, self.package, self.assumptions, self.workday = reader, package, assumptions, reader.workday
        self.departures = departures_of(self.workday.day)

    def events(self, name: str, run: list[Row]) -> list[Event]:
        run = [self._in_our_ids(row) for row in run]
        if is_ours(run):
            return [self._event(row, "trip" if self._is_days_trip(row) else row.kind) for row in run]
        trips = {row: self._trip(name, row) for row in run if self._is_trip(row)}
        events = [trips.get(row) or self._other(name, row, list(trips.values())) for row in run]
        for stop in (stop for event in events for stop in event[1:3] if stop in self.package.stops.index):
            self._require_place(stop)
        return events

    def _in_our_ids(self, row: Row) -> Row:
        is_dated = self.workday.on_blocks and row.block_id not in self.reader.blocks.known
        return row._replace(
            block_id=undated_block_id(row.block_id) if is_dated else row.block_id,
            from_stop_id=self._depots.get(row.from_stop_id, row.from_stop_id),
            to_stop_id=self._depots.get(row.to_stop_id, row.to_stop_id),
        )

    @cached_property
    def _depots(self) -> dict[str, str]:
        """The depot that stands where a supplemented stop does."""
        position = ["stop_lat", "stop_lon"]
        depots = self.workday.travel.stops.loc[[depot.stop_id for depot in self.workday.depots], position]
        found = {}
        for stop, place in self.package.stops[position].iterrows():
            apart = (depots - place).abs().max(axis=1, skipna=False)
            is_terminal = stop in {*self.workday.table.from_stop_id, *self.workday.table.to_stop_id}
            if apart.min() <= _SAME_PLACE_DEGREES and apart.get(stop) != apart.min() and not is_terminal:
                found[stop] = apart.idxmin()
        return found

    def _require_place(self, stop: str) -> None:
        lat, lon = self.package.stops.stop_lat[stop], self.package.stops.stop_lon[stop]
        if stop not in self.workday.stop_names:
            position = f"{lat},{lon}" if math.isfinite(lat + lon) else "LAT,LON, with the same in stops_supplement.txt"
            raise InputError(
                f"{self.package.label}: stop {stop!r} is not in the feed. If it is a depot, give --depot {position}."
            )
        if math.isnan(self.workday.travel.stops.stop_lat[stop]):
            self.assumptions.add(Assumed.NO_POSITION, stop)

    def _is_days_trip(self, row: Row) -> bool:
        trips = self.reader.trips
        return bool(row.trip_id) and (row.trip_id in self.departures or trips.candidates(row.trip_id)[0] in trips.known)

    def _is_trip(self, row: Row) -> bool:
        """A trip that nothing defines is taken as one too, so that it is reported."""
        is_empty_run = row.trip_id in self.package.added_trips or kind_named(row.kind) in EMPTY_RUNNING
        return self._is_days_trip(row) or (bool(row.trip_id) and not is_empty_run)

    def _event(self, row: Row, kind: str) -> Event:
        """A trip that names no block is on its own."""
        trip_id, departure = self.departures.get(row.trip_id, (row.trip_id, None))
        event = self.reader.event(row._replace(trip_id=trip_id), kind)
        if kind == "trip" and self.workday.on_blocks and not event.block_id:
            for at in self.workday.starting.get((event.trip_id, event.start_s), []):
                task = self.workday.tasks[at]
                if task.from_stop_id == event.from_stop_id and departure in (None, task.trip_start_s):
                    return event._replace(block_id=task.block_id)
        return event

    @cached_property
    def _whole_trips(self) -> dict[str, list[tuple[str, str, int, int]]]:
        found = defaultdict(list)
        for trip in self.workday.day.trips.itertuples():
            found[trip.trip_id].append((trip.from_stop_id, trip.to_stop_id, trip.start_s, trip.end_s))
        return found

    def _trip(self, name: str, row: Row) -> Event:
        event = self._event(row, "trip")
        if tasks_of(self.workday, event):
            return event
        for origin, destination, start, end in self._whole_trips[event.trip_id]:
            apart = max(
                seconds_between(self.workday, event.from_stop_id, origin),
                seconds_between(self.workday, destination, event.to_stop_id),
            )
            margins = (start - event.start_s, event.end_s - end)
            if not apart and -_ROUNDING_S <= min(margins) <= max(margins) <= _MOST_AROUND_A_TRIP_S:
                self.assumptions.add(Assumed.TRIP_TIMES, name)
                whole = row._replace(from_stop_id=origin, to_stop_id=destination, start_s=start, end_s=end)
                return self._event(whole, "trip")
            if apart and start <= event.start_s <= event.end_s <= end and event.seconds < end - start:
                self.assumptions.add(Assumed.PART_OF_A_TRIP, name)
        return event

    def _other(self, name: str, row: Row, trips: list[Event]) -> Event:
        """A row that is no trip of the feed. Where its words do not tell what it is, its places do."""
        event = self._event(row, kind_named(row.kind))
        length = seconds_between(self.workday, *event[1:3], self.workday.travel.at(event.start_s))
        is_unclear = event.kind in ("", OTHER_WORK)
        if is_unclear and not row.trip_id and any(overlap(event, trip) for trip in trips):
            self.assumptions.add(Assumed.OVERLAPPING, row.kind)
            return event._replace(kind="layover")
        if event.kind in EMPTY_RUNNING or row.trip_id or (is_unclear and length):
            found = event if event.kind in EMPTY_RUNNING else event._replace(kind="deadhead")
            if self.workday.on_blocks:
                is_on_a_bus = bool(row.trip_id or row.block_id or event.kind in ("pull_out", "pull_in"))
                # The blocks have no empty run that takes no time, or whose time is not known.
                otherwise = OTHER_WORK if not length else found.kind if is_on_a_bus and length < NO_WAY else "travel"
                found = self._empty_task(name, found, trips) or found._replace(kind=otherwise)
        else:
            found = event._replace(kind=event.kind or "layover")
        if found.kind == OTHER_WORK:
            self.assumptions.add(Assumed.AS_WORK, row.kind)
        elif found.kind != event.kind and not (event.kind in EMPTY_RUNNING and found.kind in EMPTY_RUNNING):
            taken = {"layover": Assumed.AS_STANDING, "travel": Assumed.AS_TRAVEL}.get(found.kind, Assumed.AS_EMPTY_RUN)
            self.assumptions.add(taken, row.kind)
        return found

    @cached_property
    def _empty_tasks(self) -> dict[tuple[str, str], list[Task]]:
        found = defaultdict(list)
        for task in self.workday.tasks:
            if task.kind != "trip":
                found[task.from_stop_id, task.to_stop_id].append(task)
        return found

    def _empty_task(self, name: str, event: Event, trips: list[Event]) -> Event | None:
        """The nearest empty run between those stops on the event's block, or else on that of a trip next to it."""
        before = [trip.block_id for trip in trips if trip.start_s < event.start_s]
        blocks = {event.block_id} if event.block_id else {*before[-1:], *(t.block_id for t in trips[len(before) :][:1])}
        tasks = [task for task in self._empty_tasks[event.from_stop_id, event.to_stop_id] if task.block_id in blocks]
        task = min(tasks, key=lambda task: abs(task.end_s - event.end_s), default=None)
        if task is None or abs(task.end_s - event.end_s) > _MOST_SHIFT_OF_AN_EMPTY_RUN_S:
            return None
        if (task.start_s, task.end_s) != (event.start_s, event.end_s):
            self.assumptions.add(Assumed.BLOCK_TIMES, name)
        return event_of(task)


def overlap(one: Event, other: Event) -> bool:
    return one.start_s < other.end_s and other.start_s < one.end_s
