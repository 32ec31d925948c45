"""Which services run on which dates."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crewsched.core.errors import InputError, counted
from crewsched.feed.calendar_rows import WEEKDAYS, Doubts, read_exceptions, read_weekly
from crewsched.feed.text import place

# Open-ended calendars run to 2099 or 9999. Their first years say all that there is to say.
_SCANNED_DAYS = 3 * 366


@dataclass(frozen=True)
class KindOfDay:
    """The dates that share one set of services."""

    dates: list[dt.date]
    trips: int

    @property
    def weekdays(self) -> list[dt.date]:
        return [date for date in self.dates if date.weekday() < 5]


@dataclass(frozen=True)
class Calendar:
    """What is certain in calendar.txt and calendar_dates.txt, with dates as ordinals, and the `doubts` of the rest."""

    weekly: pd.DataFrame
    exceptions: pd.DataFrame
    doubts: list[Doubts]
    services: set[str]

    @classmethod
    def parse(cls, weekly: pd.DataFrame, exceptions: pd.DataFrame, warnings: list[str]) -> "Calendar":
        services = {*weekly.service_id, *exceptions.service_id}
        doubts: list[Doubts] = []
        weekly, exceptions = read_weekly(weekly, doubts, warnings), read_exceptions(exceptions, doubts, warnings)
        added = exceptions.service_id[exceptions.exception_type == 1]
        known = {*weekly.service_id, *added, *(service for each in doubts for service in each.rows.service_id)}
        for line, service in exceptions.service_id[~exceptions.service_id.isin(known)].head(1).items():
            warnings.append(
                f"{place(exceptions, line)}: it cancels service {service!r}, which runs on no date. Is the id right?"
            )
        doubts = [each for each in doubts if len(each.rows)]
        for each in doubts:
            more = f" {counted(len(each.rows), 'row')} have such a fault." if len(each.rows) > 1 else ""
            warnings.append(f"{each.explain(each.rows.index[0])}{more} Only a run that depends on it is refused.")
        return cls(weekly, exceptions, doubts, services)

    def refuse_doubts(self, services: pd.Series, date: dt.date | None, weekdays: list[str] = WEEKDAYS) -> None:
        """Refuse a faulty row that may decide whether those services run on the date or, without one, on a stretch
        of those weekdays."""
        for rows, explain in self.doubts:
            if date is None:
                bears = rows[weekdays].any(axis=1) & (rows.start_date != rows.end_date)
            else:
                day = date.toordinal()
                bears = rows[WEEKDAYS[date.weekday()]] & ~(rows.start_date > day) & ~(rows.end_date < day)
            for line in rows.index[bears & rows.service_id.isin(services)][:1]:
                raise InputError(explain(line))

    def as_gtfs(self, date: dt.date) -> dict[str, pd.DataFrame]:
        """The two tables as gtfs-kit takes them, with the exceptions of one date."""

        def text(ordinals: pd.Series) -> pd.Series:
            return ordinals.map(lambda day: dt.date.fromordinal(day).isoformat().replace("-", "")).astype("string")

        today = self.exceptions[self.exceptions.date == date.toordinal()]
        return {
            "calendar": self.weekly.assign(
                start_date=text(self.weekly.start_date), end_date=text(self.weekly.end_date)
            ),
            "calendar_dates": today.assign(date=text(today.date)),
        }

    def kinds_of_day(self, trips_by_service: pd.Series, also_around: dt.date | None = None) -> list[KindOfDay]:
        """The dates with any of those trips, grouped by the services that run."""
        trips_by_service = trips_by_service[trips_by_service > 0]
        services = trips_by_service.index
        weekly = self.weekly[self.weekly.service_id.isin(services)]
        exceptions = self.exceptions[self.exceptions.service_id.isin(services)]
        spans = set(zip(weekly.start_date, weekly.end_date, strict=True))
        scanned = [np.arange(start, min(end, start + _SCANNED_DAYS) + 1) for start, end in spans]
        if also_around:
            middle = also_around.toordinal()
            scanned += [np.arange(-14, 15) + min(max(middle, start), end) for start, end in spans]
        days = np.unique(np.concatenate([*scanned, exceptions.date.to_numpy(np.int64)]))
        runs = np.zeros((len(services), len(days)), dtype=bool)
        runs[services.get_indexer(weekly.service_id)] = (
            weekly[WEEKDAYS].to_numpy(bool)[:, (days - 1) % 7]
            & (weekly.start_date.to_numpy()[:, None] <= days)
            & (weekly.end_date.to_numpy()[:, None] >= days)
        )
        runs[services.get_indexer(exceptions.service_id), np.searchsorted(days, exceptions.date)] = (
            exceptions.exception_type == 1
        )
        kinds: dict[bytes, KindOfDay] = {}
        trips = trips_by_service.to_numpy()
        for day, running in zip(days.tolist(), runs.T, strict=True):
            if running.any():
                key = np.packbits(running).tobytes()
                kinds.setdefault(key, KindOfDay([], int(trips[running].sum()))).dates.append(dt.date.fromordinal(day))
        return list(kinds.values())

    def no_service(self, date: dt.date, trips_by_service: pd.Series, are_all: bool = True) -> str:
        served = [day for kind in self.kinds_of_day(trips_by_service, date) for day in kind.dates]
        nearest = sorted(sorted(served, key=lambda day: (abs(day - date), day))[:3])
        mend = "The nearest dates with service are " + ", ".join(f"{day} ({day:%a})" for day in nearest)
        none = "No trips run" if are_all else "None of the chosen trips runs"
        return f"{none} on {date} ({date:%A}). {mend if nearest else 'No date has service: check the calendar'}."
