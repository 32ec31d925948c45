"""The week's days: which of them share their duties, the search for each such group, and what it has found."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, Listener, Progress
from crewsched.duties.incumbent import Incumbent
from crewsched.duties.model.model import Model
from crewsched.duties.run import Options, Run
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.rosters.alike import leaders_of, pass_on
from crewsched.rosters.bound import Least
from crewsched.rosters.patterns import Reach
from crewsched.rosters.terms import MEASURES, PAID
from crewsched.rules.rules import Rules
from crewsched.schedule.shifts import Shift, shifts_of
from crewsched.schedule.solved_day import SolvedDay

# Besides its tasks, so that a small day has the time to start.
_LEAST_WEIGHT = 300
# A day that starts from another's duties needs this share of the time.
_IF_FOLLOWING = 0.1
# Duties that use this share of their limit, on average.
_NEARLY_FULL = 0.93
# Annealing needs so many times the duties that their driving would fill.
_OVER_FULL = 1.007


@dataclass(frozen=True, eq=False)
class Cut:
    """One day's duties. Unless they were given, they are also `columns` of a `model`, in the same order."""

    schedule: SolvedDay
    columns: Columns | None = None
    model: Model | None = None

    def is_for_the_same_as(self, other: "Cut") -> bool:
        return self.model is other.model and self.schedule._uncovered.keys() == other.schedule._uncovered.keys()

    @cached_property
    def shifts(self) -> list[Shift]:
        return shifts_of(self.schedule._workday, self.schedule._duties, self.schedule._figures)

    @cached_property
    def cost_s(self) -> float:
        return sum(figures.cost_s for figures in self.schedule._figures)


@dataclass(frozen=True, eq=False)
class Group:
    """Days of the week, from 0 to 6, with the same duties: those that are `given`, or any that the `run` allows."""

    days: tuple[int, ...]
    run: Run | None = None
    given: Cut | None = None

    @property
    def best(self) -> Incumbent:
        assert self.run is not None and self.run.attempt is not None
        return self.run.attempt.search.best

    @property
    def rules(self) -> Rules:
        assert self.run is not None
        return self.run.workday.rules

    @property
    def is_free(self) -> bool:
        return self.run is not None and self.best.duties.size > 0

    def cut_of(self, columns: Columns, schedule: SolvedDay | None = None) -> tuple[Cut, Array]:
        """Also the place in the cut of each of the columns."""
        assert self.run is not None
        schedule = schedule or self.run.with_duties(columns)
        firsts = [next(each.tasks[0] for each in figures.activities if each.tasks) for figures in schedule._figures]
        place = np.zeros(len(schedule._workday.tasks), np.int64)
        place[firsts] = np.arange(len(firsts))
        places = place[self.best.model.ids[columns.rows[columns.bounds[:-1]]]]
        return Cut(schedule, columns.take(np.argsort(places)), self.best.model), places

    def covers_as(self, cut: Cut) -> bool:
        """Whether the search's best duties are still for that cut's tasks, so that its bounds hold for them."""
        assert self.run is not None and self.run.attempt is not None
        return cut.model is self.best.model and set(self.run.attempt.uncovered) == set(cut.schedule._uncovered)

    def least(self, cut: Cut) -> Least:
        """Of any duties for the same tasks."""
        tasks = [task for at, task in enumerate(cut.schedule._workday.tasks) if at not in cut.schedule._uncovered]
        count, have = cut.schedule.lower_bound, np.full(len(MEASURES), sum(t.end_s - t.start_s for t in tasks), float)
        if self.covers_as(cut):
            count = max(count, self.best.duties_bound)
        have[PAID] = max(have[PAID], count * self.best.model.limits["least_paid"].min())
        return Least(count, have)

    def fewest_by_sharing(self, cut: Cut) -> int:
        """Where the limit on driving or work sets the count, annealing can share out some of the cut's duties."""
        limits, count = self.best.model.limits, len(cut.shifts)
        used = sum(shift.work_s if limits["caps_work"].all() else shift.driving_s for shift in cut.shifts)
        filled = used / limits["tolled_limit"].max()
        return (
            min(count, max(self.best.duties_bound, math.ceil(filled * _OVER_FULL)))
            if filled > _NEARLY_FULL * count
            else count
        )

    def reach(self, cut: Cut) -> Reach:
        if not self.is_free:
            ons, offs = zip(*((shift.start_s, shift.end_s) for shift in cut.shifts), strict=True)
            return Reach(min(ons), max(ons), min(offs), max(offs))
        tasks, longest = self.best.model.tasks, self.best.model.limits["max_spread"][:, None]
        on = tasks["sign_on"][tasks["can_join"] & (tasks["end"] - tasks["sign_on"] <= longest)]
        off = tasks["sign_off"][tasks["can_leave"] & (tasks["sign_off"] - tasks["start"] <= longest)]
        return Reach(float(on.min()), float(on.max()), float(off.min()), float(off.max()))


class Days:
    """Dates with the same tasks and rules share one search, even where they need not end with the same duties."""

    def __init__(
        self,
        dates: Sequence[dt.date],
        workdays: Mapping[dt.date, Workday],
        given: Mapping[dt.date, SolvedDay],
        options: Options,
    ) -> None:
        self.dates, self.workdays, self.options = dates, workdays, options
        alike: dict[object, list[int]] = {}
        for date, workday in sorted(workdays.items(), key=lambda item: len(item[1].tasks)):
            if date not in given:
                alike.setdefault((workday.tasks, workday.rules), []).append(dates.index(date))
        self.runs = {Run(workdays[dates[days[0]]], options): tuple(days) for days in alike.values()}
        self.groups = [Group((dates.index(date),), given=Cut(schedule)) for date, schedule in given.items()]
        for run, days in self.runs.items():
            shares = [days] if run.workday.rules.roster.same_duties else [(day,) for day in days]
            self.groups += [Group(own, run) for own in shares]
        self._leaders = leaders_of(list(self.runs))
        self._found: dict[Run, Cut] = {}
        self._is_done: set[tuple[Run, str]] = set()

    def unfinished(self, objective: str) -> list[Run]:
        return [run for run in self.runs if (run, objective) not in self._is_done]

    def solve(self, objective: str, budget: Budget, tell: Listener) -> tuple[Cut, ...]:
        """Go on with each search that has not come to its end, smallest first, and then with those that follow
        another. Gives each group's best duties."""
        runs = sorted(self.unfinished(objective), key=lambda run: self._leaders[run] is not run)
        follows = [self._leaders[run] is not run and self._leaders[run] in runs for run in runs]
        weights = [
            weight_of(run.workday) * (_IF_FOLLOWING if own else 1) for run, own in zip(runs, follows, strict=True)
        ]
        for run, share in zip(runs, shares_of_time(weights), strict=True):
            named = ", ".join(f"{self.dates[day]:%a} {self.dates[day]}" for day in self.runs[run])
            tell(Progress(budget.elapsed, "days", message=f"Solving {named}."))
            run.options = replace(self.options, objective=objective)
            if self._leaders[run] is not run:
                run.begin(budget.share(share))
                with run.at_work():
                    pass_on(self._leaders[run], run, budget)
            schedule, group = run.solve(budget.share(share)), Group(self.runs[run], run)
            self._found[run] = group.cut_of(group.best.duties, schedule)[0]
            if schedule._search.ended == "done":
                self._is_done.add((run, objective))
        return tuple(group.given or self._found[group.run] for group in self.groups)  # type: ignore[index]


def weight_of(workday: Workday) -> float:
    return len(workday.tasks) + _LEAST_WEIGHT


def shares_of_time(weights: Sequence[float]) -> list[float]:
    """Each is of what the earlier ones have left."""
    return [weight / sum(weights[at:]) for at, weight in enumerate(weights)]
