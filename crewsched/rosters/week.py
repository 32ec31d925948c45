"""A week's duties on one real clock."""

import datetime as dt
import zoneinfo
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from crewsched.core.errors import InputError
from crewsched.feed.choice import Choice, Selection
from crewsched.feed.day import Day, NoService, find_day, nothing_left
from crewsched.feed.timetable import read_timetable
from crewsched.feed.values import parse_date
from crewsched.schedule.events import Duty
from crewsched.schedule.figures import Figures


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
    return Week(dates, days)


class Shift(NamedTuple):
    """A duty on one of the week's days (0 to 6), in real seconds from the start of the week."""

    day: int
    duty_id: str
    start_s: int
    end_s: int
    paid_s: float
    driving_s: int
    clock_s: int
    depot: str


def day_starts(week: Week, warnings: list[str]) -> list[int]:
    """When each service day starts, and the next week's first. GTFS counts from twelve hours before local noon."""
    name = next(iter(week.days.values())).timezone
    try:
        zone: dt.tzinfo = zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        warnings.append(
            f"The agency's time zone ({name or 'none is given'}) is not known, so the clocks are taken not to change."
        )
        zone = dt.UTC
    noons = [
        dt.datetime.combine(week.dates[0] + dt.timedelta(offset), dt.time(12), zone).timestamp() for offset in range(8)
    ]
    return [round(noon - noons[0]) for noon in noons]


def shifts_of(day: int, starts: Sequence[int], duties: Sequence[Duty], figures: Sequence[Figures]) -> list[Shift]:
    return [
        Shift(
            day,
            duty.duty_id,
            starts[day] + each.sign_on_s,
            starts[day] + each.sign_off_s,
            each.paid_s,
            each.driving_s,
            each.sign_on_s,
            duty.depot,
        )
        for duty, each in zip(duties, figures, strict=True)
    ]
