"""A week's duties with their lines, and what all such plans for one week share."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.partition.columns import Columns
from crewsched.rosters.days import Cut, Group
from crewsched.rosters.patterns import Patterns, Profile
from crewsched.rosters.search import LineSearch
from crewsched.rosters.terms import AN_OPEN_DUTY_S, KIND, PAID, Shifts, Terms, as_records
from crewsched.rules.rules import Rules
from crewsched.schedule.shifts import Line, Shift, on_day, weekly_pay


@dataclass(frozen=True, eq=False)
class Setting:
    """`starts` are those of the service days, and `timetables` those of their shifts, by day of the week."""

    rules: Rules
    terms: Terms
    dates: Sequence[dt.date]
    starts: Sequence[int]
    timetables: Mapping[int, int | None]
    groups: Sequence[Group]
    by_cost: bool
    rng: np.random.Generator

    @cached_property
    def group_of(self) -> dict[int, int]:
        """By day, in order."""
        return dict(sorted((day, number) for number, group in enumerate(self.groups) for day in group.days))

    def shifts(self, cuts: Sequence[Cut]) -> list[Shift]:
        days = self.group_of.items()
        return [shift for day, at in days for shift in on_day(cuts[at].shifts, day, self.starts, self.timetables[day])]

    def search(self, cuts: Sequence[Cut]) -> LineSearch:
        return LineSearch(as_records(self.shifts(cuts), self.rules), self.terms, self.rules, self.rng)

    def patterns(self, cuts: Sequence[Cut]) -> Patterns:
        """For any duties that the groups allow."""
        reaches = {day: self.groups[at].reach(cuts[at]) for day, at in self.group_of.items() if cuts[at].shifts}
        return Patterns(self.terms, self.rules, self.dates, self.starts, reaches)

    def by_day(self, counts: Sequence[int]) -> dict[int, int]:
        return {day: counts[at] for day, at in self.group_of.items()}

    def firsts(self, counts: Sequence[int]) -> Array:
        """For so many duties in each group, the number of each day's first shift."""
        return offsets(np.array([self.by_day(counts).get(day, 0) for day in range(7)]))[:7]

    def by_duty(self, lines: Array, counts: Sequence[int]) -> Array:
        """Lines of shifts as lines of each day's duties."""
        return np.column_stack([np.where(lines[:, :7] < 0, -1, lines[:, :7] - self.firsts(counts)), lines[:, 7:]])

    def by_shift(self, lines: Array, counts: Sequence[int]) -> Array:
        return np.column_stack([np.where(lines[:, :7] < 0, -1, lines[:, :7] + self.firsts(counts)), lines[:, 7:]])


def profiles_of(shifts: Shifts) -> dict[int, Profile]:
    days = {int(day): shifts.each[shifts.each["day"] == day] for day in np.unique(shifts.each["day"])}
    return {
        day: Profile(own["clock"], own["clock"] + own["end"] - own["start"], own["has"], own["fits"], np.ones(len(own)))
        for day, own in days.items()
    }


class Rank(NamedTuple):
    """Lower is better. With a given number of `drivers`, that counts those who have no line."""

    uncovered: int
    breach: float
    open_s: float
    drivers: int
    cost_s: float


@dataclass(frozen=True, eq=False)
class Plan:
    """A cut for each group. The `lines` may break rules."""

    setting: Setting
    cuts: tuple[Cut, ...]
    search: LineSearch
    lines: Array

    @property
    def counts(self) -> list[int]:
        return [len(cut.shifts) for cut in self.cuts]

    @cached_property
    def is_legal(self) -> bool:
        return self.search.is_legal(self.lines)

    @cached_property
    def drivers(self) -> int:
        return self.search.drivers(self.lines)

    @cached_property
    def shifts(self) -> list[Shift]:
        return self.setting.shifts(self.cuts)

    @cached_property
    def worked(self) -> list[Line]:
        """The drivers' lines."""
        names = [kind.name for kind in self.setting.rules.kinds_of_line]
        rows = self.lines[: self.drivers].tolist()
        return [Line([self.shifts[index] for index in row[:7] if index >= 0], names[row[KIND]]) for row in rows]

    @cached_property
    def rank(self) -> Rank:
        setting, each, rules = self.setting, self.search.shifts.each, self.setting.rules
        cuts, kinds = [self.cuts[at] for at in setting.group_of.values()], {k.name: k for k in rules.kinds_of_line}
        cost_s = sum(cut.cost_s for cut in cuts)
        cost_s += sum(weekly_pay(line, kinds[line.line_type], rules).cost for line in self.worked)
        left_open = self.lines[self.drivers :, :7]
        return Rank(
            uncovered=sum(len(cut.schedule._uncovered) for cut in cuts),
            breach=0 if self.is_legal else self.search.costs(self.lines).sum() + 1,
            open_s=round((each["has"][left_open[left_open >= 0], PAID] + AN_OPEN_DUTY_S).sum(), 3),
            drivers=rules.roster.drivers - self.drivers
            if rules.roster.drivers
            else self.drivers * (not setting.by_cost),
            cost_s=round(cost_s, 3),
        )

    def with_lines(self, lines: Array) -> "Plan":
        return Plan(self.setting, self.cuts, self.search, lines)


def plan_of(setting: Setting, cuts: Sequence[Cut], duties: Mapping[int, Columns], by_duty: Array) -> Plan:
    """With other legal duties for some of the groups, and lines of those."""
    cuts, lines = list(cuts), by_duty.copy()
    for number, columns in duties.items():
        cuts[number], places = setting.groups[number].cut_of(columns)
        days = list(setting.groups[number].days)
        lines[:, days] = np.append(places, -1)[lines[:, days]]
    return Plan(setting, tuple(cuts), setting.search(cuts), setting.by_shift(lines, [len(cut.shifts) for cut in cuts]))
