"""The files beside run_events.txt, and which of its runs are a day's."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from pathlib import Path

import pandas as pd

from crewsched.checking.reading.matching import Row
from crewsched.checking.reading.tods.names import frequency_trip_id, is_our_service, service_id
from crewsched.core.errors import InputError, some
from crewsched.feed.archive import File
from crewsched.feed.calendar import WEEKDAYS
from crewsched.feed.day import Day
from crewsched.feed.text import Columns, from_frame, read_table
from crewsched.feed.values import dates, parse_number, parse_whole, parsed, required
from crewsched.feed.whole_feed import WholeFeed


class Package:
    """`label` names run_events.txt. Events in memory have no `folder`, and so no supplements."""

    def __init__(self, label: str, folder: Path | None, warnings: list[str]) -> None:
        self.label, self.folder, self.warnings = label, folder, warnings

    def _supplement(self, name: str, key: list[str], others: list[str]) -> pd.DataFrame:
        """The rows that add or change something."""
        file, columns = f"{name}_supplement.txt", Columns(key, [*others, "tods_delete"])
        if self.folder is None or not (self.folder / file).is_file():
            return from_frame(None, file, columns)
        table = read_table(File.on_disk(self.folder / file), columns, self.warnings)
        return table[parsed(table.tods_delete, parse_whole) != 1]

    @cached_property
    def stops(self) -> pd.DataFrame:
        """By id, with the columns of `Day.stops`."""
        table = self._supplement("stops", ["stop_id"], ["stop_lat", "stop_lon", "stop_name", "parent_station"])
        position = {name: parsed(table[name], parse_number) for name in ("stop_lat", "stop_lon")}
        stops = table.drop(columns="tods_delete").astype(object).assign(**position)
        return stops.drop_duplicates("stop_id").set_index("stop_id")

    @cached_property
    def added_trips(self) -> set[str]:
        """Without the rows that only change a trip's block."""
        table = self._supplement("trips", ["trip_id"], ["route_id", "tods_trip_type"])
        return set(table.trip_id[(table.route_id != "") | (table.tods_trip_type != "")])

    @cached_property
    def _dated(self) -> pd.DataFrame:
        return self._supplement("calendar_dates", ["service_id", "date"], ["exception_type"])

    def runs_on(self, day: Day, rows: Sequence[Row]) -> dict[str, list[Row]]:
        """The rows of each of the day's runs, in order. A run_id that two of its services use gets the service too."""
        services = self._services_on(day, rows)
        runs, services_of = defaultdict(list), defaultdict(set)
        for row in rows:
            if row.service_id in services:
                runs[row.service_id, row.duty_id].append(row)
                services_of[row.duty_id].add(row.service_id)
        return {
            f"{service}:{run}" if len(services_of[run]) > 1 else run: sorted(found, key=lambda row: row.order)
            for (service, run), found in runs.items()
        }

    def _services_on(self, day: Day, rows: Sequence[Row]) -> set[str]:
        todays = {*day.trips.trip_id, *departures_of(day)}
        worked: dict[str, set[str]] = {row.service_id: set() for row in rows}
        for row in rows:
            if row.trip_id in todays or (row.trip_id and row.trip_id not in self.added_trips):
                worked[row.service_id].add(row.trip_id)
        supplemented = self._calendar_on(day.date)
        runs = {name: name == service_id(day.date) for name in worked if is_our_service(name)}
        in_feed = WholeFeed(day).services_on(day.date) | dict.fromkeys(day.trips.service_id, True)
        runs |= dict.fromkeys(self._dated.service_id, False) | in_feed | supplemented
        running = {name for name in worked if runs.get(name)}
        undated = {name: trips for name, trips in worked.items() if name not in runs}
        free = todays.difference(*(worked[name] for name in running))
        # A run is only on dates on which all its trips are.
        assumed = [name for name, trips in undated.items() if trips and trips <= free]
        if not running and len(worked) == 1:
            assumed = [name for name, trips in worked.items() if trips & todays]
        for one, other in combinations(assumed, 2):
            if worked[one] & worked[other]:
                raise InputError(
                    f"{self.label}: services {one!r} and {other!r} work the same trips, and nothing says which of them "
                    f"runs on {day.date}. Keep the package's calendar supplements beside the file."
                )
        if worked and not (running or assumed or supplemented.get(service_id(day.date))):
            raise InputError(
                f"{self.label}: none of its runs is on {day.date}. They are for service {some(worked, 7)}. Give one "
                "of their dates with --date."
            )
        for names, outcome in (
            (assumed, "but its runs work that day's trips, and are taken"),
            ([name for name in undated if name not in assumed], "so its runs are left out"),
        ):
            if names:
                self.warnings.append(
                    f"{self.label}: no calendar puts service {some(map(repr, names))} on {day.date}, {outcome}."
                )
        return running.union(assumed)

    def _calendar_on(self, date: dt.date) -> dict[str, bool]:
        """Whether each service runs, where the supplements say."""
        needed = [WEEKDAYS[date.weekday()], "start_date", "end_date"]
        weekly = self._supplement("calendar", ["service_id"], needed)
        weekly = weekly[(weekly[needed].astype(object) != "").all(axis=1)]
        start, end = dates(weekly, needed[1:], self.warnings)
        on_weekday = required(weekly, needed[0], parse_whole, "0 or 1") == 1
        in_span = (start <= date.toordinal()) & (date.toordinal() <= end)
        today = self._dated[dates(self._dated, ["date"], self.warnings)[0] == date.toordinal()]
        added = required(today, "exception_type", parse_whole, "1 or 2") == 1
        return dict(zip([*weekly.service_id, *today.service_id], [*(on_weekday & in_span), *added], strict=True))


def departures_of(day: Day) -> dict[str, tuple[str, int]]:
    """The trip and start for which each of our ids for a frequency trip's departures stands."""
    copies = day.trips[day.trips.by_frequency]
    return {frequency_trip_id(*copy): copy for copy in zip(copies.trip_id, copies.start_s, strict=True)}
