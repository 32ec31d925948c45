"""A roster close to an old one: each day's duties change as little as they can, and then each driver's line."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from crewsched.core.budget import Budget, Listener, Progress
from crewsched.cuts.pairing import numbers_after
from crewsched.cuts.rosters import RosterRecord
from crewsched.duties.closeness import solved_close_to
from crewsched.duties.run import Options
from crewsched.network.workday import Workday
from crewsched.rosters.days import Cut, shares_of_time, weight_of
from crewsched.rosters.plan import Plan, Setting
from crewsched.rosters.sizing import allowed_count, as_asked, first_lines, resized, without_empty
from crewsched.rosters.terms import KIND, OFF, OLD, UNKNOWN, blank_lines
from crewsched.schedule.shifts import Line, in_order_of_names
from crewsched.schedule.solved_day import SolvedDay
from crewsched.vehicles.operations import Operations

# A day with this share more or fewer trips is of another kind.
_UNLIKE = 0.2


def _old_weekdays(old: RosterRecord, workdays: Mapping[dt.date, Workday]) -> dict[dt.date, int]:
    """For each date, its own weekday or, if that was a holiday or the like, that of another with the same trips."""

    def unlikeness(date: dt.date, weekday: int) -> float:
        trips = len(old.records[weekday].trips) if weekday in old.records else 0
        return abs(trips / max(1, len(workdays[date].day.trips)) - 1) - _UNLIKE * (weekday == date.weekday())

    nearest = {
        date: min(
            (other.weekday() for other in workdays if workdays[other].tasks == workday.tasks),
            key=partial(unlikeness, date),
        )
        for date, workday in workdays.items()
    }
    return {date: weekday for date, weekday in nearest.items() if weekday in old.records and old.records[weekday].legs}


def days_close_to(
    old: RosterRecord,
    workdays: Mapping[dt.date, Workday],
    operations: Operations,
    options: Options,
    budget: Budget,
    tell: Listener,
) -> dict[dt.date, SolvedDay]:
    """Those for which the old roster has a day to stay close to."""
    alike, weekdays = dict[object, list[dt.date]](), _old_weekdays(old, workdays)
    for date, workday in sorted(workdays.items(), key=lambda item: len(item[1].tasks)):
        if workday.tasks and date in weekdays:
            record = old.records[weekdays[date]]
            alike.setdefault((workday.tasks, workday.rules, tuple(record.legs)), []).append(date)
    found, firsts = dict[dt.date, SolvedDay](), [workdays[dates[0]] for dates in alike.values()]
    for dates, workday, share in zip(alike.values(), firsts, shares_of_time(list(map(weight_of, firsts))), strict=True):
        tell(Progress(budget.elapsed, "days", message=f"Solving {', '.join(f'{date:%a} {date}' for date in dates)}."))
        own, source = replace(operations, depots=workday.depots_given), old.days[weekdays[dates[0]]]
        schedule = solved_close_to(source, workday.day, workday.rules, own, options, None, budget.share(share))
        found |= {
            date: replace(schedule, _workday=replace(schedule._workday, day=workdays[date].day)) for date in dates
        }
    return found


def lines_close_to(
    old: RosterRecord,
    setting: Setting,
    cuts: tuple[Cut, ...],
    workdays: Mapping[dt.date, Workday],
    at_least: int,
    budget: Budget,
) -> Plan:
    """The old lines with the duties that keep their numbers, mended, and with more lines only where that fails."""
    own = {date.weekday() for date, weekday in _old_weekdays(old, workdays).items() if weekday == date.weekday()}
    shifts = setting.shifts(cuts)
    numbers = {
        (day, shift.duty_id): at
        for at, shift in enumerate(shifts)
        if (day := setting.dates[shift.day].weekday()) in own
    }
    worked = [
        [
            numbers.get((day, line[day]), UNKNOWN) if day in line else OFF
            for day in (date.weekday() for date in setting.dates)
        ]
        for line in old.lines.values()
    ]
    wanted, lines = np.array(worked, np.int64).reshape(-1, 7), blank_lines(len(worked))
    search = setting.search(cuts).under(old=wanted)
    names = [kind.name for kind in setting.rules.kinds_of_line]
    lines[:, KIND] = [names.index(name) if name in names else 0 for name in old.line_types.values()]
    lines[:, OLD], firsts = np.arange(len(lines)), np.unique(wanted, return_index=True)[1]
    lines[firsts // 7, firsts % 7] = wanted.ravel()[firsts].clip(OFF)
    count = max(len(lines), at_least)
    lines = resized(search, lines, allowed_count(search, count) or count)
    for shift in np.setdiff1d(np.arange(len(shifts)), lines[:, :7]):
        search.place(lines, shift)
    lines = first_lines(search, lines, budget)
    lines = as_asked(search, lines, False, budget) if setting.rules.roster.drivers else lines
    return Plan(setting, cuts, search, without_empty(search, lines))


def names_close_to(old: RosterRecord, plan: Plan) -> dict[str, Line]:
    """Lines rotate in order of their names, so in a rotation a new one is named after the one before it."""
    names, found = list(old.lines), dict[str, Line]()
    unused = numbers_after(set(names) if any(name[-1].isdigit() for name in names) else {"new-0"})
    for number, line in zip(plan.lines[:, OLD], plan.worked, strict=False):
        if number < 0 and plan.setting.terms.rotating and found:
            found[f"{next(reversed(found))}a"] = line
        else:
            found[names[number] if number >= 0 else next(unused)] = line
    return found if plan.setting.terms.rotating else {name: found[name] for name in in_order_of_names(found)}
