"""Rosters that exist: importing one, and telling how the lines of two differ."""

import datetime as dt
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from crewsched.checking.lines import roster_violations, with_line_types
from crewsched.checking.saved_roster import saved_lines
from crewsched.core.clock import hm
from crewsched.core.errors import InputError, counted
from crewsched.cuts.finished_days import days_in
from crewsched.cuts.records import Record, record_of, summary_in
from crewsched.cuts.sheets.rosters import Bid, read_bids
from crewsched.feed.week import Week
from crewsched.rules.rules import Rules
from crewsched.schedule.shifts import Line, day_starts, in_order_of_names, week_of_shifts
from crewsched.schedule.solved_day import Change, SolvedDay
from crewsched.schedule.solved_week import RosterSearch, SolvedWeek
from crewsched.vehicles.operations import paths_among

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# Beside each day that two lines have in common.
_SAME_NAME = 1.5


def imported_roster(
    week: Week, source: Any, schedules: Mapping[dt.date, SolvedDay], rules: Rules, sheet: str | None
) -> SolvedWeek:
    if missing := [f"{date:%A} {date}" for date, day in week.days.items() if date not in schedules and len(day.trips)]:
        raise InputError(
            f"No duties are given for {', '.join(missing)}. Import that day's run cut, and add its folder with --days."
        )
    days = {week.dates.index(date): schedule for date, schedule in schedules.items()}
    runs = {at: {duty.duty_id for duty in own._duties} for at, own in days.items()}
    bids, unmatched = read_bids(source, {at: own.day for at, own in days.items()}, runs, sheet)
    roster = with_lines(week, schedules, bids, rules)
    return replace(roster, _search=replace(roster._search, inputs=paths_among(source)), _unmatched=tuple(unmatched))


def with_lines(week: Week, schedules: Mapping[dt.date, SolvedDay], bids: Mapping[str, Bid], rules: Rules) -> SolvedWeek:
    """Those days' duties on those lines, checked. A duty that its day does not have is passed over."""
    starts = day_starts(week, warnings := list[str]())
    shifts = week_of_shifts({date: (own._workday, own._duties) for date, own in schedules.items()}, week.dates, starts)
    known = {(shift.day, shift.duty_id): shift for shift in shifts}
    lines = {
        name: Line([known[duty] for duty in sorted(bids[name].duties) if duty in known], bids[name].line_type)
        for name in in_order_of_names(bids)
        if bids[name].duties or rules.roster.rotating
    }
    untyped = sum(bool(line.shifts and rules.line_types) and not line.line_type for line in lines.values())
    notes = [f"{counted(untyped, 'line names', 'lines name')} no type. Each got the cheapest that it fits."] * bool(
        untyped
    )
    search = RosterSearch(given_days=tuple(schedules), notes=tuple(notes), warnings=tuple(warnings))
    typed = with_line_types(lines, rules, week.dates)
    return checked(SolvedWeek(schedules, week.dates, starts[7], shifts, typed, rules, search))


def checked(roster: SolvedWeek) -> SolvedWeek:
    """With what its days and its lines break."""
    broken = [
        replace(violation, detail=f"{violation.detail} ({date})")
        for date, schedule in roster.schedules.items()
        for violation in schedule._violations
    ]
    broken += roster_violations(roster._lines, roster._shifts, roster._rules, roster._dates, roster._week_s)
    return replace(roster, _violations=tuple(broken))


@dataclass(frozen=True, eq=False)
class RosterRecord:
    """A roster as its own files tell it. Its `days`, and each of its `lines`' duties, are by weekday, from Monday."""

    name: str
    summary: dict[str, Any]
    days: dict[int, Any]
    records: dict[int, Record]
    lines: dict[str, dict[int, str]]
    line_types: dict[str, str]
    inputs: tuple[Path, ...] = ()

    def cells(self, driver: str) -> dict[int, str]:
        """Its runs with their times."""
        legs = {day: self.records[day].duties[duty] for day, duty in self.lines[driver].items()}
        return {day: f"{own[0].duty_id} {hm(own[0].start_s)}-{hm(own[-1].end_s)}" for day, own in legs.items()}


def is_a_roster(source: Any) -> bool:
    if isinstance(source, str | os.PathLike):
        return Path(source, "roster.csv").is_file() or Path(source).name == "roster.csv"
    return isinstance(source, SolvedWeek)


def roster_record_of(source: Any, warnings: list[str]) -> RosterRecord:
    """Of a `Roster` or its folder."""
    if not is_a_roster(source):
        what = source if isinstance(source, str | os.PathLike) else f"A {type(source).__name__}"
        raise InputError(
            f"{what} is no roster. Give a roster's folder; `crewsched import --days` makes one of your own."
        )
    if isinstance(source, SolvedWeek):
        name, summary, inputs = f"the roster from {source._dates[0]}", source.summary(), tuple[Path, ...]()
        days: dict[dt.date, Any] = dict(source.schedules)
        saved = {
            driver: (line.line_type, [(source._dates[shift.day], shift.duty_id) for shift in line.shifts])
            for driver, line in source._lines.items()
        }
    else:
        folder = Path(source) if Path(source).is_dir() else Path(source).parent
        name, summary, inputs = folder.resolve().name, summary_in(folder), paths_among(folder / "roster.csv")
        days = {dt.date.fromisoformat(path.name): path for path in days_in(folder)}
        rows = saved_lines(folder / "roster.csv", list(days), warnings)
        saved = {driver: (line.line_type, [duty[:2] for duty in line.duties]) for driver, line in rows.items()}
    records = {date.weekday(): record_of(day, warnings) for date, day in days.items()}
    lines = {
        driver: {
            date.weekday(): duty for date, duty in duties if date in days and duty in records[date.weekday()].duties
        }
        for driver, (_, duties) in saved.items()
    }
    types = {driver: line_type for driver, (line_type, _) in saved.items()}
    return RosterRecord(
        name, summary, {date.weekday(): day for date, day in days.items()}, records, lines, types, inputs
    )


def line_changes(old: RosterRecord, new: RosterRecord, by_name: bool = False) -> list[Change]:
    """A line goes on from the old one of its name or, unless only `by_name`, from that with the most in common."""
    was = {driver: driver for driver in new.lines if driver in old.lines} if by_name else _most_alike(old, new)
    changes = [
        _change(driver, was[driver], old, new) if driver in was else Change(driver, "", "new", "")
        for driver in new.lines
    ]
    return changes + [Change("", driver, "gone", "") for driver in old.lines if driver not in set(was.values())]


def _most_alike(old: RosterRecord, new: RosterRecord) -> dict[str, str]:
    from scipy.optimize import linear_sum_assignment

    olds, news = ([set(record.cells(driver).items()) for driver in record.lines] for record in (old, new))
    common = np.array([[len(one & other) for one in olds] for other in news], float).reshape(len(news), len(olds))
    common += _SAME_NAME * (np.array(list(new.lines))[:, None] == np.array(list(old.lines)))
    pairs = zip(*linear_sum_assignment(-common), strict=True)
    return {list(new.lines)[at]: list(old.lines)[other] for at, other in pairs if common[at, other]}


def _change(driver: str, was: str, old: RosterRecord, new: RosterRecord) -> Change:
    before, after = old.cells(was), new.cells(driver)
    days = [day for day in range(7) if before.get(day) != after.get(day)]
    detail = "; ".join(f"{_WEEKDAYS[day]} {after.get(day, 'off')}, was {before.get(day, 'off')}" for day in days)
    return Change(
        driver, was, "changed" if old.lines[was] != new.lines[driver] else "retimed" if days else "same", detail
    )
