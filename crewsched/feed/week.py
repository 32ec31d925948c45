"""Seven days of a feed."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from crewsched.core.errors import InputError, counted
from crewsched.feed.choice import Choice, Selection
from crewsched.feed.day import Day, NoService, find_day, nothing_left
from crewsched.feed.timetable import read_timetable
from crewsched.feed.values import parse_date


@dataclass(frozen=True, eq=False, repr=False)
class Week:
    """Seven dates, and the `Day` of each that has service."""

    dates: tuple[dt.date, ...]
    days: Mapping[dt.date, Day]

    def __repr__(self) -> str:
        return "\n".join(
            repr(self.days[date]) if date in self.days else f"{date:%A} {date}: no service" for date in self.dates
        )


def read_week(
    feed: Any,
    first_date: str | dt.date,
    *,
    routes: Choice = None,
    route_types: Choice = None,
    agency: Choice = None,
    encoding: str | None = None,
) -> Week:
    """Read the seven days from a date. The other arguments are those of `read_day`.

    A day whose trips are all skipped, such as a Sunday with only Flex trips, stays in the week with a warning.
    """
    first, timetable = parse_date(first_date), read_timetable(feed, encoding)
    if first.year in (dt.MINYEAR, dt.MAXYEAR):
        raise InputError(f"No week starts on {first}. Give a date with service.")
    dates = tuple(first + dt.timedelta(offset) for offset in range(7))
    selection = Selection.of(routes, route_types, agency)
    days, refusals = {}, []
    for date in dates:
        try:
            days[date] = find_day(timetable, date, selection)
        except NoService as refusal:
            refusals.append(refusal)
    if not days:
        raise InputError(f"The week from {first} has no service. {refusals[0]}")
    if all(day.trips.empty for day in days.values()):
        raise nothing_left(next(iter(days.values())))
    if others := [refusal.others for refusal in refusals if refusal.others]:
        note = f"None of the chosen trips runs on {counted(len(others), 'day')} with other service: {others[0]}"
        days = {date: replace(day, notes=(*day.notes, note)) for date, day in days.items()}
    return Week(dates, days)
