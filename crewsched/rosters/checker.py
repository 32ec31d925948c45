"""Checking drivers' weeks from the rules alone. It shares no code with the search."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from crewsched.rosters.week import Shift
from crewsched.rules.schema import RosterRules, seconds
from crewsched.schedule.violation import Violation, missed

Lines = Mapping[str, Sequence[Shift]]


def roster_violations(
    lines: Lines, shifts: Sequence[Shift], rules: RosterRules, dates: Sequence[dt.date], week_s: int
) -> list[Violation]:
    """In a rotating roster the lines follow one another in the order given."""
    drivers = Counter(shift for line in lines.values() for shift in line)
    found = [
        Violation(
            "coverage", f"it has {drivers[shift]} drivers on {dates[shift.day]}", abs(drivers[shift] - 1), shift.duty_id
        )
        for shift in shifts
        if drivers[shift] != 1
    ]
    weeks = [sorted(line, key=lambda shift: shift.start_s) for line in lines.values()]
    for at, driver in enumerate(lines):
        cycle = weeks[at:] + weeks[:at] if rules.rotating else [weeks[at]]
        found += [replace(violation, driver_id=driver) for violation in line_violations(cycle, rules, dates, week_s)]
    return found


def has_days_off_together(line: Sequence[Shift], following: Sequence[Shift]) -> bool:
    worked = {shift.day for shift in line} | {shift.day + 7 for shift in following}
    return any(worked.isdisjoint((day, day + 1)) for day in range(7))


def line_violations(
    cycle: Sequence[Sequence[Shift]], rules: RosterRules, dates: Sequence[dt.date], week_s: int
) -> Iterator[Violation]:
    """What the first week of a repeating cycle breaks, with the rests and runs of days that begin in it."""
    line = cycle[0]
    if not line:
        return
    for day, count in Counter(shift.day for shift in line).items():
        if count > 1:
            yield missed("one duty a day", f"the number of duties on {dates[day]}", count, 1, count=True)
    if len(line) > rules.max_days:
        yield missed("max_days", "the number of duties", len(line), rules.max_days, count=True)
    for name, what, total in (
        ("max_weekly_paid", "the paid time", sum(shift.paid_s for shift in line)),
        ("max_weekly_driving", "the driving", sum(shift.driving_s for shift in line)),
    ):
        if (limit := getattr(rules, name)) is not None and total > seconds(limit) + 1e-6:
            yield missed(name, what, total, seconds(limit))
    ahead = next(weeks for weeks in range(1, len(cycle) + 1) if cycle[weeks % len(cycle)])
    upcoming = cycle[ahead % len(cycle)][0]
    rests = []
    for before, after in pairwise([*line, upcoming._replace(start_s=upcoming.start_s + ahead * week_s)]):
        rests.append(after.start_s - before.end_s)
        if rests[-1] < seconds(rules.min_rest):
            what = f"the rest from {dates[before.day]:%A} to duty {after.duty_id} on {dates[after.day]:%A}"
            yield replace(missed("min_rest", what, rests[-1], seconds(rules.min_rest)), duty_id=before.duty_id)
    if rules.weekly_rest is not None and max(rests) < seconds(rules.weekly_rest):
        yield missed("weekly_rest", "the longest rest", max(rests), seconds(rules.weekly_rest))
    if rules.days_off_together and not has_days_off_together(line, cycle[1 % len(cycle)]):
        yield Violation("days_off_together", "there are no two days off in a row")
    if rules.max_days_in_a_row is not None:
        yield from _days_in_a_row(cycle, rules.max_days_in_a_row)


def _days_in_a_row(cycle: Sequence[Sequence[Shift]], most: int) -> Iterator[Violation]:
    def works(day: int) -> bool:
        return any(shift.day == day % 7 for shift in cycle[day // 7 % len(cycle)])

    endless = 7 * len(cycle)
    longest = max(next((run for run in range(endless) if not works(first + run)), endless) for first in range(7))
    if longest == endless:
        yield Violation("max_days_in_a_row", "there is never a day off")
    elif longest > most:
        yield missed("max_days_in_a_row", "the longest run of days", longest, most, count=True)
