"""Which services run on which dates."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError
from crewsched.feed.text import place
from crewsched.feed.values import dates, one_row_each, parse_whole, required

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
# Open-ended calendars run to 2099 or 9999. Their first years say all that there is to say.
_SCANNED_DAYS = 3 * 366
_FLAGS = {"": 0, "true": 1, "false": 0, "yes": 1, "no": 0}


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
    """calendar.txt and calendar_dates.txt, with dates as ordinals."""

    weekly: pd.DataFrame
    exceptions: pd.DataFrame

    @classmethod
    def parse(cls, weekly: pd.DataFrame, exceptions: pd.DataFrame, warnings: list[str]) -> "Calendar":
        def among(allowed: tuple[int, int], table: pd.DataFrame, name: str) -> Array:
            def parse(text: str) -> float:
                value = _FLAGS.get(text.lower(), parse_whole(text))
                return value if value in allowed else np.nan

            return required(table, name, parse, "{} or {}".format(*allowed)).astype(int)

        start, end = dates(weekly, ["start_date", "end_date"], warnings)
        days = {day: among((0, 1), weekly, day) for day in WEEKDAYS}
        weekly = weekly.assign(service_id=weekly.service_id.astype(object), start_date=start, end_date=end, **days)
        for line in weekly.index[start > end][:1]:
            warnings.append(f"{place(weekly, line)}: the service ends before it starts, so it never runs.")
        exceptions = exceptions.assign(
            service_id=exceptions.service_id.astype(object),
            date=dates(exceptions, ["date"], warnings)[0],
            exception_type=among((1, 2), exceptions, "exception_type"),
        )
        known = {*weekly.service_id, *exceptions.service_id[exceptions.exception_type == 1]}
        for line, service in exceptions.service_id[~exceptions.service_id.isin(known)].head(1).items():
            warnings.append(
                f"{place(exceptions, line)}: it cancels service {service!r}, which runs on no date. Is the id right?"
            )
        return cls(one_row_each(weekly, ["service_id"], [*WEEKDAYS, "start_date", "end_date"]), exceptions)

    @property
    def services(self) -> set[str]:
        return {*self.weekly.service_id, *self.exceptions.service_id}

    def as_gtfs(self, date: dt.date) -> dict[str, pd.DataFrame]:
        """The two tables as gtfs-kit takes them, with the exceptions of one date."""

        def text(ordinals: pd.Series) -> pd.Series:
            return ordinals.map(lambda day: dt.date.fromordinal(day).isoformat().replace("-", "")).astype("string")

        today = one_row_each(
            self.exceptions[self.exceptions.date == date.toordinal()], ["service_id"], ["exception_type"]
        )
        return {
            "calendar": self.weekly.assign(
                start_date=text(self.weekly.start_date), end_date=text(self.weekly.end_date)
            ),
            "calendar_dates": today.assign(date=text(today.date)),
        }

    def kinds_of_day(self, trips_by_service: pd.Series, also_around: dt.date | None = None) -> list[KindOfDay]:
        """The dates with any of those trips, grouped by the services that run."""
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

    def usual_weekday(self, trips_by_service: pd.Series) -> dt.date:
        """The first date of the most common weekday service, or of the most common service if none is on a weekday."""
        kinds = self.kinds_of_day(trips_by_service)
        if not kinds:
            raise InputError(
                "No date has service for these trips. Check the service_ids and dates in calendar.txt and "
                "calendar_dates.txt."
            )
        usual = max(kinds, key=lambda kind: (len(kind.weekdays) or len(kind.dates) / 10**6, kind.trips))
        return (usual.weekdays or usual.dates)[0]

    def no_service(self, date: dt.date, trips_by_service: pd.Series) -> InputError:
        served = [day for kind in self.kinds_of_day(trips_by_service, date) for day in kind.dates]
        nearest = sorted(sorted(served, key=lambda day: (abs(day - date), day))[:3])
        mend = "The nearest dates with service are " + ", ".join(f"{day} ({day:%a})" for day in nearest)
        return InputError(
            f"No trips run on {date} ({date:%A}). {mend if nearest else 'No date has service: check the calendar'}."
        )
