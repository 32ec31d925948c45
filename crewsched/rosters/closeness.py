"""A roster close to an old one: each day's duties change as little as they can, and then each driver's line."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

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


def days_close_to(
    old: RosterRecord,
    workdays: Mapping[dt.date, Workday],
    operations: Operations,
    options: Options,
    budget: Budget,
    tell: Listener,
) -> dict[dt.date, SolvedDay]:
    """Each stays close to the old roster's day of the same weekday, if that had duties."""
    alike: dict[object, list[dt.date]] = {}
    for date, workday in sorted(workdays.items(), key=lambda item: len(item[1].tasks)):
        if workday.tasks and (record := old.records.get(date.weekday())) and record.legs:
            alike.setdefault((workday.tasks, workday.rules, tuple(record.legs)), []).append(date)
    found, firsts = dict[dt.date, SolvedDay](), [workdays[dates[0]] for dates in alike.values()]
    for dates, workday, share in zip(alike.values(), firsts, shares_of_time(list(map(weight_of, firsts))), strict=True):
        tell(Progress(budget.elapsed, "days", message=f"Solving {', '.join(f'{date:%a} {date}' for date in dates)}."))
        own, source = replace(operations, depots=workday.depots_given), old.days[dates[0].weekday()]
        schedule = solved_close_to(source, workday.day, workday.rules, own, options, None, budget.share(share))
        found |= {
            date: replace(schedule, _workday=replace(schedule._workday, day=workdays[date].day)) for date in dates
        }
    return found


def lines_close_to(old: RosterRecord, setting: Setting, cuts: tuple[Cut, ...], at_least: int, budget: Budget) -> Plan:
    """The old lines with the duties that keep their numbers, mended, and with more lines only where that fails."""
    numbers = {(setting.dates[shift.day].weekday(), shift.duty_id): at for at, shift in enumerate(setting.shifts(cuts))}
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
    for shift in np.setdiff1d(np.arange(len(numbers)), lines[:, :7]):
        search.place(lines, shift)
    lines = first_lines(search, lines, budget)
    lines = as_asked(search, lines, False, budget) if setting.rules.roster.drivers else lines
    return Plan(setting, cuts, search, without_empty(search, lines))


def names_close_to(old: RosterRecord, plan: Plan) -> dict[str, Line]:
    """Lines rotate in order of their names, so in a rotation a new one is named after the one before it."""
    names, unused, found = list(old.lines), numbers_after(set(old.lines)), dict[str, Line]()
    for number, line in zip(plan.lines[:, OLD], plan.worked, strict=False):
        if number < 0 and plan.setting.terms.rotating and found:
            found[f"{next(reversed(found))}a"] = line
        else:
            found[names[number] if number >= 0 else next(unused)] = line
    return found if plan.setting.terms.rotating else {name: found[name] for name in in_order_of_names(found)}
