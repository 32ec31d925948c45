"""Reading a schedule back: duty_events.csv, after Excel too, or TODS run_events.txt."""

import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.cells import unguarded
from crewsched.core.errors import InputError, did_you_mean
from crewsched.feed.archive import File
from crewsched.feed.text import Columns, from_frame, place, read_table
from crewsched.feed.values import parse_number, parse_time, parsed, required
from crewsched.network.travel import read_user_table
from crewsched.network.workday import Workday
from crewsched.schedule.events import KINDS, Duty, Event

_TODS_NAMES = {
    "run_id": "duty_id",
    "event_sequence": "sequence",
    "event_type": "kind",
    "start_location": "from_stop_id",
    "end_location": "to_stop_id",
}
_NEEDED = ["duty_id", "kind", "from_stop_id", "to_stop_id", "start_time", "end_time"]
_COLUMNS = Columns(
    ["start_time", "end_time"], [*_NEEDED[:4], "sequence", "trip_id", "route_id", "block_id", "duty_type", *_TODS_NAMES]
)
_SYNONYMS = {"pull_back": "pull_in", "meal": "break", "lunch": "break", "operator": "trip", "revenue": "trip"}


class Ids:
    """Finds the id that a cell stands for, though a spreadsheet has made 7 of 007, or 1.00E+05 of 1e5."""

    def __init__(self, known: Iterable[str], noun: str, warnings: list[str]) -> None:
        self.known, self.noun, self.warnings = set(known), noun, warnings
        self._by_number = defaultdict(list)
        for name in sorted(self.known):
            if not math.isnan(number := parse_number(name)):
                for digits in {15, 6, 3}:
                    self._by_number[digits, float(f"{number:.{digits}g}")].append(name)

    def candidates(self, cell: str) -> list[str]:
        text = unguarded(cell)
        exact = [name for name in dict.fromkeys((text, cell)) if name in self.known]
        number = parse_number(text)
        near = (self._by_number.get((digits, number), []) for digits in ((15, 6, 3) if "E+" in text else (15,)))
        return exact + [name for names in near for name in names if name not in exact] or [text]

    def chosen(self, cell: str, name: str) -> str:
        if name not in (cell, unguarded(cell)) and not any(f"{self.noun} ids" in warning for warning in self.warnings):
            self.warnings.append(f"A spreadsheet seems to have changed {self.noun} ids: {cell!r} is read as {name!r}.")
        return name

    def one(self, cell: str, hint: str = "") -> str:
        options = self.candidates(cell)
        return self.chosen(cell, hint if hint in options else options[0])


def frequency_trip_id(trip_id: str, start_s: int) -> str:
    """TODS has no frequencies, so there each departure is a trip with an id of its own."""
    return f"{trip_id}@{start_s // 3600:02}{start_s // 60 % 60:02}{start_s % 60:02}"


def read_duties(source: Any, workday: Workday, warnings: list[str]) -> list[Duty]:
    """The duties in a file, a folder that holds one, or a table like `Schedule.events`."""
    table = events_table(source, warnings)
    times = [required(table, name, parse_time, "HH:MM:SS").astype(int).tolist() for name in ("start_time", "end_time")]
    sequence = parsed(table.sequence, parse_number)
    reader = _EventReader(workday, warnings)
    rows = defaultdict(list)
    for row, start, end, number in zip(table.astype(object).itertuples(), *times, sequence, strict=True):
        if not row.duty_id:
            raise InputError(f"{place(table, row.Index)}: duty_id is blank. Give every row its duty.")
        event = reader.event(row, start, end, place(table, row.Index))
        # Time orders the events, so that a row can be moved between duties without numbering them again.
        order = (
            event.kind != "sign_on",
            event.kind == "sign_off",
            start,
            end,
            np.nan_to_num(number, nan=np.inf),
            row.Index,
        )
        rows[unguarded(row.duty_id)].append((order, event, unguarded(row.duty_type)))
    return [
        Duty(duty_id, next(filter(None, (row[2] for row in found)), ""), tuple(row[1] for row in sorted(found)))
        for duty_id, found in rows.items()
    ]


def events_file(source: str | Path) -> Path:
    path = Path(source)
    held = [path / name for name in ("duty_events.csv", "run_events.txt") if (path / name).is_file()]
    return held[0] if held else path


def events_table(source: Any, warnings: list[str]) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        table = from_frame(source, "the events", _COLUMNS)
    else:
        table = read_table(File.on_disk(events_file(source)), _COLUMNS, warnings)
    present = table.attrs["present"]
    if "run_id" in present and "duty_id" not in present:
        table = table.assign(**{ours: table[theirs] for theirs, ours in _TODS_NAMES.items()})
        present = [_TODS_NAMES.get(name, name) for name in present]
    if missing := [name for name in [*_NEEDED, "trip_id"] if name not in present]:
        raise InputError(
            f"{place(table, 1)}: there is no column {', '.join(missing)}. Give a duty_events.csv or a TODS "
            "run_events.txt."
        )
    return table.drop_duplicates()


class _EventReader:
    def __init__(self, workday: Workday, warnings: list[str]) -> None:
        self.workday, trips = workday, workday.day.trips
        self.trips, self.stops = Ids(trips.trip_id, "trip", warnings), Ids(workday.stop_names, "stop", warnings)
        self.blocks = Ids(workday.table.block_id, "block", warnings)
        self.routes = dict(zip(trips.trip_id, trips.route_id, strict=True))
        copies = trips[trips.by_frequency]
        self.templates = {
            frequency_trip_id(trip, start): trip for trip, start in zip(copies.trip_id, copies.start_s, strict=True)
        }

    def event(self, row: Any, start: int, end: int, where: str) -> Event:
        kind = row.kind.lower().replace("-", "_").replace(" ", "_")
        kind = _SYNONYMS.get(kind, kind)
        if kind not in KINDS:
            raise InputError(f"{where}: there is no kind of event {row.kind!r}. {did_you_mean(kind, KINDS)}")
        trip_id, hints = "", ("", "", "")
        if kind == "trip":
            options = (
                [self.templates[row.trip_id]] if row.trip_id in self.templates else self.trips.candidates(row.trip_id)
            )
            tasks = [self.workday.tasks[at] for name in options for at in self.workday.starting.get((name, start), [])]
            task = min(
                tasks,
                key=lambda task: (task.end_s != end, task.from_stop_id not in self.stops.candidates(row.from_stop_id)),
                default=None,
            )
            trip_id = task.trip_id if task else options[0]
            if row.trip_id not in self.templates:
                self.trips.chosen(row.trip_id, trip_id)
            hints = (task.from_stop_id, task.to_stop_id, task.block_id) if task else hints
        ends = self.stops.one(row.from_stop_id, hints[0]), self.stops.one(row.to_stop_id, hints[1])
        block_id = self.blocks.one(row.block_id, hints[2]) if self.workday.on_blocks else unguarded(row.block_id)
        return Event(kind, *ends, start, end, trip_id, self.routes.get(trip_id, ""), block_id)


def read_task_table(
    source: Any, workday: Workday, value: str, warnings: list[str]
) -> tuple[pd.DataFrame, list[list[int]]]:
    """A table with a row for a trip or task, such as trip_weights.csv, and the tasks that each row could mean."""
    columns = Columns(["trip_id", value], ["start_time", "block_id"])
    table = read_user_table(source, value, columns, warnings)
    trips, blocks = Ids(workday.table.trip_id, "trip", warnings), Ids(workday.table.block_id, "block", warnings)
    by_trip = workday.table.groupby("trip_id").indices
    meant = []
    for trip_id, block_id, start in zip(
        table.trip_id, table.block_id, parsed(table.start_time, parse_time), strict=True
    ):
        names = trips.candidates(trip_id) if trip_id else blocks.candidates(block_id)
        found = [
            at
            for name in names
            for at in (by_trip.get(name, []) if np.isnan(start) else workday.starting.get((name, int(start)), []))
        ]
        found = [int(at) for at in found if bool(workday.tasks[at].trip_id) == bool(trip_id)]
        meant.append(
            sorted(found, key=lambda at: workday.on_blocks and workday.tasks[at].block_id != unguarded(block_id))
        )
    return table, meant


def read_weights(source: Any, workday: Workday, warnings: list[str]) -> Array:
    """A weight for each task. One that the table does not name weighs nothing."""
    table, meant = read_task_table(source, workday, "weight", warnings)
    weights = np.full(len(workday.tasks), np.nan)
    for line, tasks, weight in zip(
        table.index, meant, required(table, "weight", parse_number, "a number"), strict=True
    ):
        free = [at for at in tasks if np.isnan(weights[at])]
        if free:
            weights[free[0]] = weight
        elif not tasks or weights[tasks[0]] != weight:
            cause = "has two weights" if tasks else "does not run then on this day"
            raise InputError(
                f"{place(table, line)}: trip {table.trip_id[line]!r} {cause}. Give the flags that the schedule "
                "was made with, or --no-weights."
            )
    return np.nan_to_num(weights)
