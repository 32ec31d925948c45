"""A week's duties on one real clock, and the lines that they make."""

import datetime as dt
import re
import zoneinfo
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from crewsched.core.clock import hm
from crewsched.feed.week import Week
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.rules.schema import LineType, seconds
from crewsched.schedule.activities import spells_of
from crewsched.schedule.events import DRIVING, Duty
from crewsched.schedule.figures import Figures, figures_of_duty

_SATURDAY = 5


class Shift(NamedTuple):
    """A duty on one of the week's days (0 to 6), in real seconds from the start of the week.

    `straight_s` is its clocked time that earned no overtime. Weekdays with the same trips and rules have one
    `timetable`, and on them the same duty has the same `run`. Each of the `spells` of work has its start after the
    sign-on, its length, and whether it is driving.
    """

    day: int
    duty_id: str
    start_s: int
    end_s: int
    paid_s: float
    driving_s: int
    clock_s: int
    depot: str
    work_s: int = 0
    straight_s: float = 0
    premium_s: float = 0
    duty_type: str = ""
    timetable: int | None = None
    run: tuple[object, ...] = ()
    spells: tuple[tuple[int, int, bool], ...] = ()

    @property
    def in_words(self) -> str:
        return f"{self.duty_id} {hm(self.clock_s)}-{hm(self.clock_s + self.spread_s)}"

    @property
    def spread_s(self) -> int:
        return self.end_s - self.start_s


class Line(NamedTuple):
    """A driver's week."""

    shifts: Sequence[Shift]
    line_type: str = ""

    def total(self, measure: str) -> float:
        return sum(getattr(shift, f"{measure}_s") for shift in self.shifts)

    @property
    def has_one_run(self) -> bool:
        """On each set of weekdays with the same trips."""
        runs = {(shift.timetable, shift.run) for shift in self.shifts if shift.timetable is not None}
        return len(runs) == len(dict(runs))


class Rest(NamedTuple):
    before: Shift
    after: Shift
    seconds: int


class WeeklyPay(NamedTuple):
    """Seconds: what the duties pay, and what the week's guarantee and overtime add. The driver's `price` is no pay."""

    duties: float
    guarantee: float
    overtime: float
    price: float

    @property
    def in_all(self) -> float:
        return self.duties + self.guarantee + self.overtime

    @property
    def cost(self) -> float:
        """Beyond that of the duties."""
        return self.guarantee + self.overtime + self.price


def weekly_pay(line: Line, kind: LineType, rules: Rules) -> WeeklyPay:
    paid = line.total("paid")
    over = 0 if kind.overtime_after is None else max(0, line.total("straight") - seconds(kind.overtime_after))
    guarantee, price = max(0, seconds(kind.guarantee or 0) - paid), rules.fixed_cost_s(kind.driver_cost or 0)
    return WeeklyPay(paid, guarantee, over * ((kind.overtime_rate or 1) - 1), price)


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


def timetables_of(workdays: Mapping[dt.date, Workday]) -> dict[dt.date, int | None]:
    """A number for each set of weekdays with the same trips and rules."""
    numbers: dict[object, int] = {}
    return {
        date: numbers.setdefault((workday.tasks, workday.rules), len(numbers)) if date.weekday() < _SATURDAY else None
        for date, workday in workdays.items()
    }


def shifts_of(workday: Workday, duties: Sequence[Duty], figures: Sequence[Figures]) -> list[Shift]:
    """On the day's own clock, until they are put `on_day`."""
    return [
        Shift(
            day=0,
            duty_id=duty.duty_id,
            start_s=each.sign_on_s,
            end_s=each.sign_off_s,
            paid_s=each.paid_s,
            driving_s=each.driving_s,
            clock_s=each.sign_on_s,
            depot=duty.depot,
            work_s=each.work_s,
            straight_s=_straight_s(workday, duty, each),
            premium_s=each.premium_s,
            duty_type=duty.duty_type,
            run=tuple((event.trip_id, event.start_s) for event in duty.events if event.kind in DRIVING),
            spells=tuple(_spells(workday, each)),
        )
        for duty, each in zip(duties, figures, strict=True)
    ]


def on_day(shifts: Sequence[Shift], day: int, starts: Sequence[int], timetable: int | None) -> list[Shift]:
    return [
        shift._replace(
            day=day, start_s=starts[day] + shift.start_s, end_s=starts[day] + shift.end_s, timetable=timetable
        )
        for shift in shifts
    ]


def week_of_shifts(
    days: Mapping[dt.date, tuple[Workday, Sequence[Duty]]], dates: Sequence[dt.date], starts: Sequence[int]
) -> list[Shift]:
    timetables, found = timetables_of({date: workday for date, (workday, _) in days.items()}), []
    for date, (workday, duties) in sorted(days.items(), key=lambda item: item[0]):
        own = shifts_of(workday, duties, [figures_of_duty(workday, duty) for duty in duties])
        found += on_day(own, dates.index(date), starts, timetables[date])
    return found


def _straight_s(workday: Workday, duty: Duty, figures: Figures) -> float:
    kind = workday.types.get(duty.duty_type) or next(iter(workday.types.values()))
    return seconds(kind.overtime_after or 0) if figures.pay.overtime else figures.pay.clocked


def _spells(workday: Workday, figures: Figures) -> Iterator[tuple[int, int, bool]]:
    after = 0
    for spell in spells_of(workday, figures.activities):
        if spell.work and spell.seconds:
            yield after, spell.seconds, bool(spell.driving)
        after += spell.seconds


def has_days_off_together(line: Line, following: Line) -> bool:
    worked = {shift.day for shift in line.shifts} | {shift.day + 7 for shift in following.shifts}
    return any(worked.isdisjoint((day, day + 1)) for day in range(7))


def rests_in(lines: Sequence[Line], rotating: bool, week_s: int) -> list[list[Rest]]:
    """By line."""
    return _rests(lines, week_s) if rotating else [_rests([line], week_s)[0] for line in lines]


def _rests(cycle: Sequence[Line], week_s: int) -> list[list[Rest]]:
    """For each week of a repeating cycle, the rest after each of its duties, up to whichever duty starts next."""
    period = len(cycle) * week_s
    timed = [
        ((at * week_s + shift.start_s) % period, at, shift) for at, line in enumerate(cycle) for shift in line.shifts
    ]
    timed.sort(key=lambda each: (*each[:2], each[2].end_s))
    again = [(start + period, at, shift) for start, at, shift in timed[:1]]
    rests: list[list[Rest]] = [[] for _ in cycle]
    for (start, at, before), (next_start, _, after) in pairwise([*timed, *again]):
        rests[at].append(Rest(before, after, next_start - start - before.spread_s))
    return rests


def in_order_of_names(names: Iterable[str]) -> list[str]:
    """Numbers count by their value. Lines rotate in this order."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(12), name))
