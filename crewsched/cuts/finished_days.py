"""Days that a planner has finished, on the dates of a week that have their trips."""

import datetime as dt
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from crewsched.blocking.planning import workday_of
from crewsched.checking.duties import describe, drivers_of_tasks
from crewsched.checking.reading.saved_terms import as_it_was_cut
from crewsched.checking.saved_day import check_day
from crewsched.core.budget import Budget
from crewsched.core.errors import InputError
from crewsched.cuts.records import Record, record_of
from crewsched.feed.day import Day
from crewsched.feed.week import Week
from crewsched.rules.rules import Rules
from crewsched.schedule.solved_day import Search, SolvedDay
from crewsched.schedule.solved_week import SolvedWeek
from crewsched.vehicles.operations import Operations


class _Source(NamedTuple):
    given: Any
    record: Record

    def in_common_with(self, day: Day) -> int:
        own = {(trip.whole.trip_id, trip.whole.start_s) for trip in self.record.trips}
        return len(own.intersection(zip(day.trips.trip_id, day.trips.start_s, strict=True)))

    def has_the_trips_of(self, day: Day) -> bool:
        """Any that it leaves uncovered are known only by their number."""
        own = len({(trip.whole.trip_id, trip.whole.start_s) for trip in self.record.trips})
        return self.in_common_with(day) == own and self.record.summary.get("trips", own) == len(day.trips)

    def is_for(self, day: Day) -> bool:
        """One that was made for the date is, even if some trips have changed: the checker then says which."""
        return self.has_the_trips_of(day) or (_date_of(self) == day.date and self.in_common_with(day) > 0)


def days_in(sources: Any) -> Iterator[Any]:
    """A roster, or its folder, stands for its days."""
    is_one = isinstance(sources, str | os.PathLike | SolvedDay | SolvedWeek)
    for source in [sources] if is_one else sources.values() if hasattr(sources, "values") else sources:
        if isinstance(source, SolvedWeek):
            yield from source.schedules.values()
        elif isinstance(source, str | os.PathLike) and Path(source, "roster.csv").is_file():
            yield from sorted(path.parent for path in Path(source).glob("????-??-??/duty_events.csv"))
        elif isinstance(source, str | os.PathLike | SolvedDay):
            yield source
        else:
            raise InputError(
                f"A {type(source).__name__} is no finished day. Give a Schedule, or the path of its folder."
            )


def finished_days(week: Week, sources: Any, rules: Rules, operations: Operations) -> dict[dt.date, SolvedDay]:
    """A date takes the day that was made for it, or else one for its weekday, or else any with its trips.

    They are checked against these rules, and have their violations.
    """
    known = [_Source(source, record_of(source, [])) for source in days_in(sources)]
    found, read, used = dict[dt.date, SolvedDay](), dict[object, SolvedDay](), set[int]()
    for date, day in week.days.items():
        fitting = [at for at, source in enumerate(known) if source.is_for(day)]
        used.update(fitting)
        if fitting:
            at = max(fitting, key=lambda at: _nearness(known[at], date))
            if (first := read.get(key := (at, rules.on(date), known[at].has_the_trips_of(day)))) is None:
                first = read[key] = finished_day(*known[at], day, rules, operations)
            found[date] = replace(first, _workday=replace(first._workday, day=day))
    for source in (source for at, source in enumerate(known) if at not in used):
        raise InputError(
            f"{source.record.name}: no day in the week from {week.dates[0]} has its trips. Check --week and the choice "
            "of routes. If the timetable has changed, carry it over with --close-to first."
        )
    return found


def _date_of(source: _Source) -> dt.date | None:
    try:
        return dt.date.fromisoformat(source.record.summary["date"])
    except (KeyError, TypeError, ValueError):
        return None


def _nearness(source: _Source, date: dt.date) -> tuple[bool, bool]:
    own = _date_of(source)
    return own == date, own is not None and own.weekday() == date.weekday()


def finished_day(source: Any, record: Record, day: Day, rules: Rules, operations: Operations) -> SolvedDay:
    workday = workday_of(source, day, *as_it_was_cut(source, rules, operations))
    findings, duties = check_day(workday, source, None, Budget())
    uncovered = {
        index: f"{describe(workday.tasks[index])}: " * workday.on_blocks + f"no duty of {record.name} has it"
        for index, drivers in enumerate(drivers_of_tasks(workday, duties))
        if not drivers
    }
    warnings = [warning for warning in findings.warnings if warning not in workday.warnings]
    workday = replace(workday, bends=frozenset(rules.last_resorts) & {name for duty in duties for name in duty.bent})
    return SolvedDay(workday, tuple(duties), Search.none(record.inputs, (), warnings), uncovered, findings.violations)


def require_legal(days: dict[dt.date, SolvedDay]) -> None:
    for date, schedule in days.items():
        for violation in schedule._violations:
            name = next((str(path.parent) for path in schedule._search.inputs), "The schedule")
            raise InputError(
                f"{name} is not legal on {date:%A} {date} ({violation}). Give the flags that it was made with, or mend "
                "it. After an edit by hand, `crewsched import` lays its times out again."
            )
