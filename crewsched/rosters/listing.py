"""A small week in full: every duty that its days could have, and every legal line of those."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, OutOfTime
from crewsched.duties.listing.depth_first import list_above
from crewsched.partition.columns import Columns
from crewsched.rosters.days import Cut, Group
from crewsched.rosters.plan import Plan, Setting, plan_of
from crewsched.rosters.search import LineSearch
from crewsched.rosters.terms import OFF, as_records, blank_lines
from crewsched.schedule.events import Duty, events_of
from crewsched.schedule.figures import figures_of_duty
from crewsched.schedule.shifts import Shift, on_day, shifts_of

_MOST_TASKS, _MOST_DUTIES = 40, 400
# Lines that are tried for one more day.
_MOST_TRIED = 3_000_000


class Choices(NamedTuple):
    """The duties that a group may have. `columns` are None where it must have them all."""

    shifts: list[Shift]
    columns: Columns | None


class Listed(NamedTuple):
    """By group, the `choices`, whose shifts the `search` has. It `is_whole` if no group could have any other."""

    choices: list[Choices]
    search: LineSearch
    lines: Array
    is_whole: bool


def listed(plan: Plan, most_lines: int, budget: Budget) -> Listed | None:
    """With every duty or, if that gives too many lines, with the plan's own."""
    own, every = [Choices(cut.shifts, None) for cut in plan.cuts], every_choice(plan, budget)
    with suppress(OutOfTime):
        if every is not None and (whole := _with_lines(plan, every, True, most_lines, budget)):
            return whole
        if any(group.is_free for group in plan.setting.groups):
            return _with_lines(plan, own, False, most_lines, budget)
    return None


def every_choice(plan: Plan, budget: Budget) -> list[Choices] | None:
    """By group, unless some group has too many."""
    found = []
    with suppress(OutOfTime):
        for group, cut in zip(plan.setting.groups, plan.cuts, strict=True):
            if (choices := _choices(group, cut, budget)) is None:
                return None
            found.append(choices)
        return found
    return None


def _choices(group: Group, cut: Cut, budget: Budget) -> Choices | None:
    if not group.is_free:
        return Choices(cut.shifts, None)
    model, workday = group.best.model, cut.schedule._workday
    if model.size > _MOST_TASKS or workday.order_is_assumed or not group.covers_as(cut):
        return None
    columns = list_above(model, np.zeros(model.size), np.full(len(model.kinds), -1.0), _MOST_DUTIES, budget)
    if columns is None:
        return None
    columns = columns.take(columns.sums(1.0 * group.best.left_out) == 0).distinct()
    kinds = [model.kinds[kind] for kind in columns.kind]
    duties = [
        Duty("", kind.duty_type, events_of(workday, chain, kind.base.stop_id, kind.duty_type))
        for chain, kind in zip(columns.renumbered(model.ids).chains(), kinds, strict=True)
    ]
    shifts = shifts_of(workday, duties, [figures_of_duty(workday, duty) for duty in duties])
    return Choices(shifts, columns._replace(cost=model.costs(columns)))


def plan_among(plan: Plan, choices: list[Choices], chosen: Sequence[Array], lines: Array) -> Plan:
    """Of the numbers of some duties in each group, and lines of the shifts of all the choices."""
    lines, duties = plan.setting.by_duty(lines, [len(own.shifts) for own in choices]), {}
    for at, (_, columns) in enumerate(choices):
        if columns is not None:
            days, places = list(plan.setting.groups[at].days), np.full(columns.size + 1, OFF)
            places[chosen[at]] = np.arange(len(chosen[at]))
            duties[at], lines[:, days] = columns.take(chosen[at]), places[lines[:, days]]
    return plan_of(plan.setting, plan.cuts, duties, lines)


def search_over(setting: Setting, choices: list[Choices]) -> LineSearch:
    shifts = [
        shift
        for day, at in setting.group_of.items()
        for shift in on_day(choices[at].shifts, day, setting.starts, setting.timetables[day])
    ]
    return LineSearch(as_records(shifts, setting.rules), setting.terms, setting.rules, setting.rng)


def _with_lines(plan: Plan, choices: list[Choices], is_whole: bool, most: int, budget: Budget) -> Listed | None:
    setting, search = plan.setting, search_over(plan.setting, choices)
    lenient, firsts = (
        search.under(**search.terms.without_floors()._asdict()),
        setting.firsts([len(each.shifts) for each in choices]),
    )
    lines = np.vstack([blank_lines(1, kind) for kind in range(len(search.terms.kinds))])
    for day, at in setting.group_of.items():
        budget.require_time()
        if len(lines) * (count := len(choices[at].shifts)) > _MOST_TRIED:
            return None
        longer = np.repeat(lines, count, axis=0)
        longer[:, day] = np.tile(np.arange(count), len(lines)) + firsts[day]
        longer = longer[_can_be_in_one_cut(longer, day, setting.groups[at].days, firsts, choices[at].columns)]
        lines = np.vstack([lines, longer[~lenient.are_broken(lenient.costs(longer))]])
        if len(lines) > most:
            return None
    lines = lines[(lines[:, :7] >= 0).any(axis=1)]
    return Listed(choices, search, lines[~search.are_broken(search.costs(lines))], is_whole)


def _can_be_in_one_cut(lines: Array, day: int, alike: Sequence[int], firsts: Array, columns: Columns | None) -> Array:
    """Days that share their duties cannot have two that share a task."""
    can = np.ones(len(lines), bool)
    if columns is not None:
        tasks = columns.sums(1 << np.arange(_MOST_TASKS, dtype=np.int64))
        own = lines[:, day] - firsts[day]
        for other in (other for other in alike if other < day):
            theirs = np.where(lines[:, other] < 0, own, lines[:, other] - firsts[other])
            can &= (own == theirs) | (tasks[own] & tasks[theirs] == 0)
    return can
