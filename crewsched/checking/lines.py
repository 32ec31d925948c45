"""Checking drivers' weeks from the rules alone. It shares no code with the search."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from crewsched.rules.schema import RosterRules, seconds
from crewsched.schedule.shifts import Shift, has_days_off_together
from crewsched.schedule.violation import Violation, missed

Lines = Mapping[str, Sequence[Shift]]


class _Rest(NamedTuple):
    before: Shift
    after: Shift
    seconds: int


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
    weeks = list(lines.values())
    rests = _rests(weeks, week_s) if rules.rotating else [_rests([line], week_s)[0] for line in weeks]
    for at, driver in enumerate(lines):
        cycle = weeks[at:] + weeks[:at] if rules.rotating else [weeks[at]]
        found += [
            replace(violation, driver_id=driver) for violation in _line_violations(cycle, rests[at], rules, dates)
        ]
    return found


def _rests(cycle: Sequence[Sequence[Shift]], week_s: int) -> list[list[_Rest]]:
    """For each week of a repeating cycle, the rest after each of its duties, up to whichever duty starts next."""
    period = len(cycle) * week_s
    timed = sorted(
        ((at * week_s + shift.start_s) % period, at, shift) for at, line in enumerate(cycle) for shift in line
    )
    again = [(start + period, at, shift) for start, at, shift in timed[:1]]
    rests: list[list[_Rest]] = [[] for _ in cycle]
    for (start, at, before), (next_start, _, after) in pairwise([*timed, *again]):
        rests[at].append(_Rest(before, after, next_start - start - (before.end_s - before.start_s)))
    return rests


def _line_violations(
    cycle: Sequence[Sequence[Shift]], rests: list[_Rest], rules: RosterRules, dates: Sequence[dt.date]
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
    for before, after, rest in rests:
        if rest < seconds(rules.min_rest):
            what = f"the rest from {dates[before.day]:%A} to duty {after.duty_id} on {dates[after.day]:%A}"
            yield replace(missed("min_rest", what, rest, seconds(rules.min_rest)), duty_id=before.duty_id)
    if rules.weekly_rest is not None and (longest := max(rest.seconds for rest in rests)) < seconds(rules.weekly_rest):
        yield missed("weekly_rest", "the longest rest", longest, seconds(rules.weekly_rest))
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
