"""A week's duties on one real clock."""

import datetime as dt
import zoneinfo
from collections.abc import Sequence
from typing import NamedTuple

from crewsched.feed.week import Week
from crewsched.schedule.events import Duty
from crewsched.schedule.figures import Figures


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


def has_days_off_together(line: Sequence[Shift], following: Sequence[Shift]) -> bool:
    worked = {shift.day for shift in line} | {shift.day + 7 for shift in following}
    return any(worked.isdisjoint((day, day + 1)) for day in range(7))
