"""A day's duties under edit. Only those that change are laid out and checked again."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from crewsched.checking.buses import bus_violations
from crewsched.checking.duties import (
    coverage_violations,
    describe,
    duty_violations,
    is_illegal_alone,
    quota_violations,
    with_bends,
)
from crewsched.core.errors import InputError
from crewsched.cuts.laying_out import laid_out
from crewsched.editing.editor import EDITED, MARKS, Records
from crewsched.network.workday import Workday
from crewsched.schedule.activities import tasks_in
from crewsched.schedule.buses import in_order_with_buses
from crewsched.schedule.events import Duty, events_of, exceptions_among
from crewsched.schedule.figures import Figures, figures_of_duty
from crewsched.schedule.solved_day import Search, SolvedDay
from crewsched.schedule.violation import Violation


class Work(NamedTuple):
    """All that is chosen about a duty. Its times follow from that."""

    tasks: tuple[int, ...]
    base: str
    duty_type: str


class Judged(NamedTuple):
    """`measures` are those of its figures, kept for the quotas."""

    work: Work
    duty: Duty
    violations: list[Violation]
    figures: Figures
    measures: dict[str, float]


class DayEditor:
    """`drivers` has the duties of each task. `cuts` are the tasks before which a piece is cut in two."""

    def __init__(self, origin: SolvedDay) -> None:
        self.origin, self.workday = origin, origin._workday
        self.keys = _keys_of(self.workday)
        self._task_with = {key: index for index, key in enumerate(self.keys)}
        self.drivers: list[list[str]] = [[] for _ in self.keys]
        self.duties: dict[str, Judged] = {}
        self.locked, self.cuts = set[str](), set[int]()
        for duty in origin._duties:
            if tasks := tasks_in(duty, self.workday):
                self._set(duty.duty_id, self.judged(duty.duty_id, self._work_of(duty, tasks)))
        self._first = {name: each.work for name, each in self.duties.items()}
        self._once_legal = {task for each in self.duties.values() if not each.violations for task in each.work.tasks}
        self._of_buses = bus_violations(self.workday)
        self._is_illegal_alone = cache(partial(is_illegal_alone, self.workday))

    @property
    def excused(self) -> set[int]:
        """Open tasks that are no violation: those that are illegal alone, unless a legal duty had them at first."""
        return {task for task in self.open_tasks if task not in self._once_legal and self._is_illegal_alone(task)}

    def _work_of(self, duty: Duty, tasks: Iterable[int]) -> Work:
        bases, types = [base.stop_id for base in self.workday.bases], list(self.workday.types)
        base, kind = (own if own in all_ else all_[0] for own, all_ in ((duty.depot, bases), (duty.duty_type, types)))
        return Work(tuple(sorted(set(tasks))), base, kind)

    def judged(self, name: str, work: Work) -> Judged:
        duty = Duty(name, work.duty_type, events_of(self.workday, *work))
        return self._with_figures(work, with_bends(self.workday, duty), duty_violations(self.workday, duty))

    def fitted(self, name: str, tasks: Sequence[int]) -> Judged | None:
        """The duty of that name with those tasks. It keeps its depot, and its type if that is legal."""
        if not tasks:
            return None
        was = self.duties.get(name)
        base = next((each for each in self.workday.bases if was and each.stop_id == was.work.base), None)
        duty, broken = laid_out(self.workday, name, tasks, base, was.work.duty_type if was else "")
        return self._with_figures(self._work_of(duty, tasks), duty, broken)

    def _with_figures(self, work: Work, duty: Duty, broken: list[Violation]) -> Judged:
        figures = figures_of_duty(self.workday, duty)
        return Judged(work, duty, broken, figures, figures.measures)

    def _set(self, name: str, judged: Judged | None) -> None:
        for task in self.duties[name].work.tasks if name in self.duties else ():
            self.drivers[task].remove(name)
        if judged is None:
            self.duties.pop(name, None)
            return
        self.duties[name] = judged
        for task in judged.work.tasks:
            self.drivers[task].append(name)

    def record_of(self, judged: Judged | None) -> Records | None:
        if judged is None:
            return None
        return judged.work._asdict() | {"tasks": [self.keys[task] for task in judged.work.tasks]}

    def marks(self, locked: Iterable[str], cuts: Iterable[int]) -> Records:
        return {"locked": sorted(locked), "cuts": [self.keys[task] for task in sorted(cuts)]}

    def records(self, names: Iterable[str]) -> Records:
        return {
            name: self.marks(self.locked, self.cuts) if name == MARKS else self.record_of(self.duties.get(name))
            for name in names
        }

    def put(self, records: Records) -> None:
        for name, record in records.items():
            if name == MARKS:
                self.locked, self.cuts = set(record["locked"]), set(self._tasks(record["cuts"]))
            else:
                work = record and Work(self._tasks(record["tasks"]), record["base"], record["duty_type"])
                self._set(name, work and self.judged(name, work))

    def _tasks(self, keys: list[str]) -> tuple[int, ...]:
        for key in (key for key in keys if key not in self._task_with):
            raise InputError(f"The edits name work that the feed no longer has ({key}). Put the feed back as it was.")
        return tuple(sorted(self._task_with[key] for key in keys))

    def changed(self) -> Records:
        now = {name: each.work for name, each in self.duties.items()}
        names = [name for name in now | self._first if now.get(name) != self._first.get(name)]
        return self.records([*names, *[MARKS] * bool(self.locked or self.cuts)])

    @property
    def names(self) -> set[str]:
        """With those of the duties that it was opened with."""
        return {*self._first, *self.duties}

    @property
    def open_tasks(self) -> list[int]:
        return [index for index, drivers in enumerate(self.drivers) if not drivers]

    def missed_quotas(self, changes: dict[str, Judged | None]) -> list[Violation]:
        """If those changes were made."""
        duties = [each for each in (self.duties | changes).values() if each]
        return list(quota_violations(self.workday, [each.duty for each in duties], [each.measures for each in duties]))

    def violations(self) -> list[Violation]:
        own = (violation for each in self.duties.values() for violation in each.violations)
        return [
            *own,
            *coverage_violations(self.workday, self.drivers, self.excused),
            *self.missed_quotas({}),
            *self._of_buses,
        ]

    def search(self) -> Search:
        """What was proven of the origin holds for any duties on its conditions: the same work left out, and no more
        exceptions. The bound on cost may be for one number of duties. Which duties were kept is not known."""
        origin, rules, duties = self.origin, self.workday.rules, [each.duty for each in self.duties.values()]
        bent = {name for duty in duties for name in duty.bent}.intersection(rules.last_resorts)
        found, count = origin._search, len(duties)
        if not (
            found.lower_bound
            and count >= found.lower_bound
            and not found.kept
            and self.open_tasks == sorted(origin._uncovered)
            and bent <= self.workday.bends
            and exceptions_among(duties, rules) <= exceptions_among(origin._duties, rules)
        ):
            return Search.none((), (), found.warnings)
        by_cost = found.objective == "cost"
        return replace(
            found,
            method=EDITED,
            is_optimal=found.is_optimal and not by_cost and count == found.lower_bound,
            cost_bound_s=found.cost_bound_s * (by_cost or count == len(origin._duties)),
        )

    def why_open(self, task: int) -> str:
        which = f"{describe(self.workday.tasks[task])}: " * self.workday.on_blocks
        return self.origin._uncovered.get(task, f"{which}no duty has it")

    def result(self, note: str) -> SolvedDay:
        workday, broken = self.workday, tuple(self.violations())
        search = Search.none((), (), self.origin._search.warnings) if broken else self.search()
        uncovered = {task: self.why_open(task) for task in self.open_tasks}
        duties = in_order_with_buses(workday, (each.duty for each in self.duties.values()))
        return SolvedDay(workday, tuple(duties), replace(search, notes=(note,)), uncovered, broken)


def _keys_of(workday: Workday) -> list[str]:
    """Names for the tasks that outlast their order."""
    keys, seen = [], Counter[str]()
    for task in workday.tasks:
        seen[key := f"{task.trip_id or task.kind}|{task.block_id}|{task.start_s}"] += 1
        keys.append(key if seen[key] == 1 else f"{key}|{seen[key]}")
    return keys
