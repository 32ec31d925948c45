"""Checking drivers' weeks from the rules alone. It shares no code with the search."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from crewsched.checking.windows import window_violations
from crewsched.core.assignment import cheapest_kinds
from crewsched.core.errors import did_you_mean
from crewsched.rules.quotas import line_counts, line_quotas
from crewsched.rules.rules import Rules
from crewsched.rules.schema import LineType, RosterRules, seconds
from crewsched.schedule.shifts import Line, Rest, Shift, has_days_off_together, rests_in, weekly_pay
from crewsched.schedule.violation import Violation, missed

_ANOTHER_TYPE = 1000


def roster_violations(
    lines: Mapping[str, Line], shifts: Sequence[Shift], rules: Rules, dates: Sequence[dt.date], week_s: int
) -> list[Violation]:
    """In a rotating roster the lines follow one another in the order given."""
    drivers = Counter((shift.day, shift.duty_id) for line in lines.values() for shift in line.shifts)
    may_be_open = rules.roster.drivers is not None
    found = [
        Violation("coverage", f"it has {count} drivers on {dates[shift.day]}", abs(count - 1), shift.duty_id)
        for shift in shifts
        if (count := drivers[shift.day, shift.duty_id]) > 1 or not (count or may_be_open)
    ]
    if may_be_open and len(lines) > (most := rules.roster.drivers or 0):
        found.append(missed("drivers", "the number of lines", len(lines), most, count=True))
    return [*found, *line_violations(lines, rules, dates, week_s), *line_quota_violations(lines, rules)]


def with_line_types(lines: Mapping[str, Line], rules: Rules, dates: Sequence[dt.date]) -> dict[str, Line]:
    """A line that names no type is of the one that it breaks least, and then that pays least, within the quotas if
    those can be met. Names are compared without case and punctuation."""
    kinds, weeks = rules.kinds_of_line, list(lines.values())
    if not rules.line_types:
        return {driver: line._replace(line_type="") for driver, line in lines.items()}
    names, faults, pay = [_plain(kind.name) for kind in kinds], {}, []
    for at, (driver, line) in enumerate(lines.items()):
        following, named = weeks[(at + rules.roster.rotating) % len(weeks)], _plain(line.line_type)
        if line.shifts and (not line.line_type or named in names):
            own = [len(list(type_violations(line, following, kind, dates))) for kind in kinds]
            is_exact = any(kind.name == line.line_type for kind in kinds)
            others = [
                kind.name != line.line_type if is_exact else name != named
                for kind, name in zip(kinds, names, strict=True)
            ]
            faults[driver] = _ANOTHER_TYPE * np.array(others) if line.line_type else own
            pay.append([weekly_pay(line, kind, rules).cost for kind in kinds])
    broken, paid = (np.array(each, float).reshape(len(faults), len(kinds)) for each in (list(faults.values()), pay))
    costs = broken + paid / (1 + paid.sum())
    chosen = cheapest_kinds(costs, *map(np.array, line_counts(rules.line_types, len(faults))))
    if chosen is None or broken[np.arange(len(costs)), chosen].sum() > broken.min(axis=1).sum():
        chosen = costs.argmin(axis=1)
    typed = zip(faults, chosen, strict=True)
    return dict(lines) | {driver: lines[driver]._replace(line_type=kinds[at].name) for driver, at in typed}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold()


def line_violations(
    lines: Mapping[str, Line], rules: Rules, dates: Sequence[dt.date], week_s: int, only: Collection[str] | None = None
) -> Iterator[Violation]:
    """Of all the lines, or `only` of some."""
    weeks, kinds, rotating = (
        list(lines.values()),
        {kind.name: kind for kind in rules.kinds_of_line},
        rules.roster.rotating,
    )
    rests = rests_in(weeks, rotating, week_s)
    for at, (driver, line) in enumerate(lines.items()):
        if only is not None and driver not in only:
            continue
        cycle = weeks[at:] + weeks[:at] if rotating else [line]
        found = list(window_violations(cycle, rules.windows, dates, week_s))
        if line.shifts:
            found += [*_in_any_line(cycle, rules.roster, dates), *_of_rests(rests[at], rules.roster, dates)]
        if line.shifts and line.line_type in kinds:
            found += type_violations(line, cycle[1 % len(cycle)], kinds[line.line_type], dates)
        elif line.shifts:
            hint = did_you_mean(line.line_type, kinds)
            found.append(Violation("line_type", f"there is no line type {line.line_type!r}. {hint}".rstrip(". ")))
        yield from (replace(violation, driver_id=driver) for violation in found)


def line_quota_violations(lines: Mapping[str, Line], rules: Rules) -> Iterator[Violation]:
    """A rotation's week off is of no type."""
    counts = Counter(line.line_type for line in lines.values() if line.shifts)
    for quota in line_quotas(rules.line_types):
        matching = sum(counts[name] for name in quota.types or ())
        if short := quota.shortfall(matching, counts.total()):
            yield Violation(quota.rule, f"{matching} of the {counts.total()} lines are of that type", float(short))


def _of_rests(rests: list[Rest], rules: RosterRules, dates: Sequence[dt.date]) -> Iterator[Violation]:
    least, usual = seconds(rules.shortest_rest), seconds(rules.min_rest)
    for before, after, rest in rests:
        if rest < least:
            what = f"the rest from {dates[before.day]:%A} to duty {after.duty_id} on {dates[after.day]:%A}"
            violation = missed("min_rest" if least == usual else "reduced_rest", what, rest, least)
            yield replace(violation, duty_id=before.duty_id)
    if least < usual and (reduced := sum(rest.seconds < usual for rest in rests)) > rules.max_reduced_rests:
        yield missed("max_reduced_rests", "the number of short rests", reduced, rules.max_reduced_rests, count=True)
    if rules.weekly_rest is not None and (longest := max(rest.seconds for rest in rests)) < seconds(rules.weekly_rest):
        yield missed("weekly_rest", "the longest rest", longest, seconds(rules.weekly_rest))


def _in_any_line(cycle: Sequence[Line], rules: RosterRules, dates: Sequence[dt.date]) -> Iterator[Violation]:
    """What the first week of a repeating cycle breaks, with the runs of days that begin in it."""
    for day, count in Counter(shift.day for shift in cycle[0].shifts).items():
        if count > 1:
            yield missed("one duty a day", f"the number of duties on {dates[day]}", count, 1, count=True)
    yield from _outside("weekly_driving", "the driving", cycle[0].total("driving"), None, rules.max_weekly_driving)
    if rules.max_days_in_a_row is not None:
        yield from _days_in_a_row(cycle, rules.max_days_in_a_row)


def type_violations(line: Line, following: Line, kind: LineType, dates: Sequence[dt.date]) -> Iterator[Violation]:
    """Of the limits that can differ by the type of line."""
    for rule, limit, sign in (("max_days", kind.max_days, 1), ("min_days", kind.min_days, -1)):
        if limit is not None and sign * (len(line.shifts) - limit) > 0:
            yield missed(rule, "the number of duties", len(line.shifts), limit, count=True)
    yield from _outside("weekly_paid", "the paid time", line.total("paid"), kind.min_weekly_paid, kind.max_weekly_paid)
    for shift in line.shifts:
        what = f"the paid time on {dates[shift.day]:%A}"
        found = list(_outside("daily_paid", what, shift.paid_s, kind.min_daily_paid, kind.max_daily_paid))
        if kind.duty_types is not None and shift.duty_type not in kind.duty_types:
            found.append(Violation("duty_types", f"a {kind.name} line may have no {shift.duty_type} duty"))
        yield from (replace(violation, duty_id=shift.duty_id) for violation in found)
    if kind.days_off_together and not has_days_off_together(line, following):
        yield Violation("days_off_together", "there are no two days off in a row")
    if kind.same_run and not line.has_one_run:
        yield Violation("same_run", "it has different runs on weekdays with the same trips")


def _outside(rule: str, what: str, total: float, least: float | None, most: float | None) -> Iterator[Violation]:
    if most is not None and total > seconds(most) + 1e-6:
        yield missed(f"max_{rule}", what, total, seconds(most))
    if least is not None and total < seconds(least) - 1e-6:
        yield missed(f"min_{rule}", what, total, seconds(least))


def _days_in_a_row(cycle: Sequence[Line], most: int) -> Iterator[Violation]:
    def works(day: int) -> bool:
        return any(shift.day == day % 7 for shift in cycle[day // 7 % len(cycle)].shifts)

    endless = 7 * len(cycle)
    longest = max(next((run for run in range(endless) if not works(first + run)), endless) for first in range(7))
    if longest == endless:
        yield Violation("max_days_in_a_row", "there is never a day off")
    elif longest > most:
        yield missed("max_days_in_a_row", "the longest run of days", longest, most, count=True)
