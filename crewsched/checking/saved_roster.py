"""Checking a saved roster, with its days."""

import datetime as dt
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from crewsched.checking.findings import Findings
from crewsched.checking.lines import roster_violations, with_line_types
from crewsched.checking.movements import shape_violations
from crewsched.checking.reading.saved_files import is_roster
from crewsched.checking.reading.saved_summary import was_given
from crewsched.checking.reading.saved_terms import as_it_was_cut
from crewsched.checking.saved_day import check_day
from crewsched.core.budget import Budget
from crewsched.core.cells import unguarded
from crewsched.core.errors import InputError, counted
from crewsched.feed.archive import File
from crewsched.feed.day import Day
from crewsched.feed.text import Columns, place, read_table
from crewsched.feed.values import dates as date_columns
from crewsched.feed.week import Week
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.schedule.shifts import Line, day_starts, in_order_of_names, week_of_shifts
from crewsched.schedule.violation import Violation
from crewsched.vehicles.operations import Operations, workdays_of

_ROSTER = Columns(["driver_id", "date", "duty_id"], ["line_type"])


class SavedLine(NamedTuple):
    """Each of its `duties` has its date, its id, and its place in the file."""

    line_type: str
    duties: list[tuple[dt.date, str, str]]


def first_date_of(path: Path) -> dt.date:
    """The week of a saved roster: as its summary says, or else from its first date."""
    path = path / "roster.csv" if path.is_dir() else path
    try:
        return dt.date.fromisoformat(json.loads(path.with_name("summary.json").read_text(encoding="utf-8-sig"))["week"])
    except (OSError, ValueError, KeyError, TypeError):
        ordinals = date_columns(read_table(File.on_disk(path), _ROSTER, []), ["date"], [])[0]
    if not len(ordinals):
        raise InputError(f"{path}: it has no rows, so its week is not known. Give --week.")
    return dt.date.fromordinal(ordinals.min())


def saved_lines(path: Path, dates: Sequence[dt.date], warnings: list[str]) -> dict[str, SavedLine]:
    """In order of driver_id, however the rows are sorted. A rotation's week off has no rows: the grid names it."""
    table, lines = read_table(File.on_disk(path), _ROSTER, warnings).drop_duplicates(), dict[str, SavedLine]()
    ordinals = date_columns(table, ["date"], warnings, among=[date.toordinal() for date in dates])[0]
    for row, ordinal in zip(table.itertuples(), ordinals, strict=True):
        if row.driver_id and row.duty_id:
            line = lines.setdefault(unguarded(row.driver_id), SavedLine(unguarded(row.line_type), []))
            line.duties.append((dt.date.fromordinal(ordinal), unguarded(row.duty_id), place(table, row.Index)))
    if (grid := path.with_name("roster_grid.csv")).is_file():
        table = read_table(File.on_disk(grid), Columns(["driver_id"], ["days"]), [])
        lines = {unguarded(driver): SavedLine("", []) for driver in table.driver_id[table.days == "0"]} | lines
    return {driver: lines[driver] for driver in in_order_of_names(lines)}


def check_week(
    week: Week,
    roster: str | Path,
    rules: Rules,
    operations: Operations,
    workday_of: Callable[[Path, Day, Rules, Operations], Workday],
) -> Findings:
    """`workday_of` gives that of a day's saved duties."""
    path = Path(roster, "roster.csv") if Path(roster).is_dir() else Path(roster)
    if not is_roster(Path(roster)):
        raise InputError(f"{roster}: it is no roster, with driver_id, date and duty_id. Give a roster.csv.")
    warnings: list[str] = []
    saved, starts = saved_lines(path, week.dates, warnings), day_starts(week, warnings)
    found, days = list[Violation](), {}

    def events_of(day: Day) -> Path:
        if not (events := path.parent / day.date.isoformat() / "duty_events.csv").is_file():
            raise InputError(
                f"{events}: there is no such file, and the roster's duties of that day are in it. Keep the roster "
                "beside its days' folders, or give the right --week."
            )
        return events

    for date, workday in workdays_of(
        week, rules, operations, lambda day, *terms: workday_of(events_of(day), day, *terms)
    ).items():
        if was_given(events := events_of(workday.day)):
            workday = workday_of(events, workday.day, *as_it_was_cut(events, rules, operations))
        findings, duties = check_day(workday, events, None, Budget())
        found += [replace(violation, detail=f"{violation.detail} ({date})") for violation in findings.violations]
        warnings += findings.warnings
        days[date] = workday, [duty for duty in duties if not any(shape_violations(workday, duty))]
    shifts = week_of_shifts(days, week.dates, starts)
    known, lines = {(week.dates[shift.day], shift.duty_id): shift for shift in shifts}, {}
    for driver, (line_type, duties_of_line) in saved.items():
        own = sorted({duty[:2] for duty in duties_of_line} & known.keys())
        if own or rules.roster.rotating:
            lines[driver] = Line([known[duty] for duty in own], line_type)
        found += [
            Violation("roster", f"there is no such duty on {date} ({where})", duty_id=duty_id, driver_id=driver)
            for date, duty_id, where in duties_of_line
            if (date, duty_id) not in known
        ]
    found += roster_violations(with_line_types(lines, rules, week.dates), shifts, rules, week.dates, starts[7])
    notes = [
        f"Checked {counted(len(lines), 'driver')} and {counted(len(shifts), 'duty', 'duties')} in the week from "
        f"{week.dates[0]}. No bound is verified: for a day's trip weights, check its folder."
    ]
    taken = {(shift.day, shift.duty_id) for line in lines.values() for shift in line.shifts}
    if rules.roster.drivers and len(taken) < len(shifts):
        notes.append(
            f"{counted(len(shifts) - len(taken), 'duty is', 'duties are')} left open, as roster.drivers allows."
        )
    return Findings(tuple(found), tuple(notes), tuple(dict.fromkeys(warnings)))
