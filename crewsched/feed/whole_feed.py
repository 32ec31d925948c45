"""What a feed says beyond one day's trips."""

import datetime as dt
from contextlib import suppress
from functools import cached_property

import pandas as pd

from crewsched.core.errors import InputError
from crewsched.feed.archive import File, find_tables
from crewsched.feed.calendar import WEEKDAYS, Calendar
from crewsched.feed.day import Day
from crewsched.feed.text import MissingColumns, from_frame, read_table
from crewsched.feed.timetable import FOR_LENGTHS, TABLES


class WholeFeed:
    """Read again, as it is asked for, from the day's source. A feed that was in memory, or has gone, says nothing."""

    def __init__(self, day: Day) -> None:
        self.source, self.encoding, self._in_memory = day.source, day.encoding, day._for_lengths

    @cached_property
    def _files(self) -> dict[str, File]:
        return {} if self.source is None else find_tables(self.source, [])

    def _table(self, name: str) -> pd.DataFrame:
        with suppress(InputError):
            if name in self._files:
                return read_table(self._files[name], TABLES[name], [], self.encoding)
        return from_frame(None, name, TABLES[name])

    def for_lengths(self, name: str, warnings: list[str]) -> pd.DataFrame:
        """One of the tables that give the trips' lengths. It is empty where the feed lacks any of their columns."""
        try:
            if name in self._files:
                return read_table(self._files[name], FOR_LENGTHS[name], [], self.encoding)
        except InputError as error:
            warnings += [] if isinstance(error, MissingColumns) else [f"{error} Until then, it gives no distances."]
        return from_frame(self._in_memory.get(name), name, FOR_LENGTHS[name])

    @cached_property
    def trips(self) -> pd.DataFrame:
        return self._table("trips").astype(object)

    def services_on(self, date: dt.date) -> dict[str, bool]:
        """Whether each service runs. Those without trips count too, as they may be the crews'."""
        calendar, day = Calendar.parse(self._table("calendar"), self._table("calendar_dates"), []), date.toordinal()
        weekly, today = calendar.weekly, calendar.exceptions[calendar.exceptions.date == day]
        runs = (weekly[WEEKDAYS[date.weekday()]] == 1) & (weekly.start_date <= day) & (day <= weekly.end_date)
        return (
            dict.fromkeys(calendar.services, False)
            | dict(zip(weekly.service_id, runs, strict=True))
            | dict(zip(today.service_id, today.exception_type == 1, strict=True))
        )
