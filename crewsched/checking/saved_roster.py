"""Checking a saved roster, with its days."""

import datetime as dt
import json
import re
from dataclasses import replace
from pathlib import Path

from crewsched.checking.findings import Findings
from crewsched.checking.lines import roster_violations
from crewsched.checking.movements import shape_violations
from crewsched.checking.reading.saved_files import is_roster
from crewsched.checking.saved_day import check_day
from crewsched.core.budget import Budget
from crewsched.core.cells import unguarded
from crewsched.core.errors import InputError, counted
from crewsched.feed.archive import File
from crewsched.feed.text import Columns, place, read_table
from crewsched.feed.values import dates as date_columns
from crewsched.feed.week import Week
from crewsched.rules.rules import Rules
from crewsched.schedule.activities import activities_of
from crewsched.schedule.figures import figures_of
from crewsched.schedule.shifts import Shift, day_starts, shifts_of
from crewsched.schedule.violation import Violation
from crewsched.vehicles.operations import Operations, workdays_of

_ROSTER = Columns(["driver_id", "date", "duty_id"])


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


def check_roster(
    week: Week, roster: str | Path, rules: Rules | None = None, operations: Operations | None = None
) -> Findings:
    """Check a roster.csv, and each day's duties in the folders beside it."""
    path, rules = Path(roster, "roster.csv") if Path(roster).is_dir() else Path(roster), rules or Rules()
    if not is_roster(Path(roster)):
        raise InputError(f"{roster}: it is no roster, with driver_id, date and duty_id. Give a roster.csv.")
    warnings: list[str] = []
    table = read_table(File.on_disk(path), _ROSTER, warnings).drop_duplicates()
    starts, found, shifts = day_starts(week, warnings), list[Violation](), list[Shift]()
    for date, workday in workdays_of(week, rules, operations).items():
        if not (events := path.parent / date.isoformat() / "duty_events.csv").is_file():
            raise InputError(
                f"{events}: there is no such file, and the roster's duties of that day are in it. Keep the roster "
                "beside its days' folders, or give the right --week."
            )
        findings, duties = check_day(workday, events, None, Budget())
        found += [replace(violation, detail=f"{violation.detail} ({date})") for violation in findings.violations]
        warnings += findings.warnings
        whole = [duty for duty in duties if not any(shape_violations(workday, duty))]
        figures = [
            figures_of(workday, activities_of(workday, duty), workday.types.get(duty.duty_type, rules.types[0]))
            for duty in whole
        ]
        shifts += shifts_of(week.dates.index(date), starts, whole, figures)
    known = {(week.dates[shift.day].toordinal(), shift.duty_id): shift for shift in shifts}
    lines: dict[str, list[Shift]] = {}
    ordinals = date_columns(table, ["date"], warnings, among=[date.toordinal() for date in week.dates])[0]
    for (line, driver, _, duty_id), ordinal in zip(table.itertuples(), ordinals, strict=True):
        if (shift := known.get((ordinal, unguarded(duty_id)))) and driver:
            lines.setdefault(unguarded(driver), []).append(shift)
        elif driver and duty_id:
            detail = f"there is no such duty on {dt.date.fromordinal(ordinal)} ({place(table, line)})"
            found.append(Violation("roster", detail, duty_id=duty_id, driver_id=driver))
    found += roster_violations(
        _in_rotation(lines, path) if rules.roster.rotating else lines, shifts, rules.roster, week.dates, starts[7]
    )
    note = (
        f"Checked {counted(len(lines), 'driver')} and {counted(len(shifts), 'duty', 'duties')} in the week from "
        f"{week.dates[0]}. No bound is verified: for a day's trip weights, check its folder."
    )
    return Findings(tuple(found), (note,), tuple(dict.fromkeys(warnings)))


def _in_rotation(lines: dict[str, list[Shift]], path: Path) -> dict[str, list[Shift]]:
    """Lines rotate in order of driver_id, however the rows are sorted. A week off has no rows: the grid names it."""
    grid = path.with_name("roster_grid.csv")
    table = read_table(File.on_disk(grid), Columns(["driver_id"], ["days"]), []) if grid.is_file() else None
    resting = [] if table is None else table.driver_id[table.days == "0"]
    order = sorted({*lines, *resting}, key=lambda driver: re.sub(r"\d+", lambda digits: digits[0].zfill(12), driver))
    return {driver: lines.get(driver, []) for driver in order}
