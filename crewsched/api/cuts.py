"""Importing a run cut or a roster, and comparing them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from crewsched.api.results import Roster, Schedule, as_roster, as_schedule
from crewsched.core.errors import InputError
from crewsched.cuts.carrying import carried_over, with_changes
from crewsched.cuts.comparison import SideBySide
from crewsched.cuts.finished_days import finished_days
from crewsched.cuts.importing import imported
from crewsched.cuts.records import Record, record_of
from crewsched.cuts.rosters import RosterRecord, imported_roster, is_a_roster, line_changes, roster_record_of
from crewsched.feed.day import Day
from crewsched.feed.week import Week
from crewsched.output.comparison import write_comparison
from crewsched.output.manifest import is_edited
from crewsched.rules.rules import Rules
from crewsched.vehicles.operations import Operations


class Comparison(SideBySide):
    """Schedules side by side. `compare` makes it. `figures` and `changes` are tables."""

    def write(self, folder: str | Path) -> Path:
        return write_comparison(self, Path(folder))


def import_cut(
    day: Day,
    cut: Any,
    rules: Rules | None = None,
    operations: Operations | None = None,
    *,
    sheet: str | None = None,
    changes_from: Any = None,
) -> Schedule:
    """A run cut as a schedule, with its own run numbers. If it is illegal or incomplete, its `status` is "draft".

    `cut` is a CSV file, a workbook or a DataFrame, of pieces or of runs and trips; a runcut.txt; or TODS. With
    `changes_from`, a `Schedule` or an output folder, its `changes` are those from that.
    """
    if not isinstance(day, Day):
        raise InputError(f"import_cut takes a Day, not a {type(day).__name__}. Call read_day on the feed first.")
    schedule = imported(day, cut, rules or Rules(), operations or Operations(), sheet)
    if changes_from is not None:
        old = record_of(changes_from, [])
        schedule = with_changes(schedule, old, carried_over(old, schedule._workday))
    return as_schedule(schedule)


def import_roster(
    week: Week,
    roster: Any,
    rules: Rules | None = None,
    operations: Operations | None = None,
    *,
    days: Any,
    sheet: str | None = None,
    changes_from: Any = None,
) -> Roster:
    """An agency's roster, with its own names for the lines. If it is illegal or incomplete, its `status` is "draft".

    `roster` is a CSV file, a workbook or a DataFrame. `days` have its duties, as for `roster`. With `changes_from`, a
    `Roster` or its folder, its `changes` are those from that.
    """
    if not isinstance(week, Week):
        raise InputError(f"import_roster takes a Week, not a {type(week).__name__}. Call read_week on the feed first.")
    rules = rules or Rules()
    found = imported_roster(week, roster, finished_days(week, days, rules, operations or Operations()), rules, sheet)
    if changes_from is not None:
        old = roster_record_of(changes_from, [])
        search = replace(found._search, inputs=(*found._search.inputs, *old.inputs))
        found = replace(found, _search=search, _changes=line_changes(old, roster_record_of(found, []), by_name=True))
    return as_roster(found)


def compare(*schedules: Any, names: Sequence[str] | None = None) -> Comparison:
    """Each is a `Schedule` or an output folder, or else a `Roster` or its folder. The first is the base."""
    if len(schedules) < 2:
        raise InputError("Give two schedules or more to compare.")
    if names is not None and len(set(names)) != len(schedules):
        raise InputError(f"Give {len(schedules)} different names, one for each schedule.")
    warnings: list[str] = []
    if len(are_rosters := set(map(is_a_roster, schedules))) > 1:
        raise InputError("A roster cannot be compared with one day. Give one of the roster's days' folders.")
    records = [(roster_record_of if True in are_rosters else record_of)(each, warnings) for each in schedules]
    for record in records:
        _require_figures(record, warnings)
    return Comparison(dict(zip(names or _names(records), records, strict=True)), tuple(warnings))


def _require_figures(record: Record | RosterRecord, warnings: list[str]) -> None:
    for events in record.inputs:
        if "duties" not in record.summary:
            raise InputError(
                f"{events}: no summary.json is beside it. Run `crewsched import` on it, and give that folder."
            )
        if is_edited(events):
            warnings.append(f"{events} was edited, and the figures are from before that. Import it to renew them.")


def _names(records: Sequence[Record | RosterRecord]) -> list[str]:
    """A folder's own, and a letter for any other schedule."""
    names = [record.name if record.inputs else chr(ord("A") + at % 26) for at, record in enumerate(records)]
    times = Counter(names)
    return [
        name if times[name] == 1 else f"{at}: {Path(*record.inputs[0].parts[-3:-1]) if record.inputs else name}"
        for at, (name, record) in enumerate(zip(names, records, strict=True), 1)
    ]
