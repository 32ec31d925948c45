"""Importing a run cut, and comparing schedules."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from crewsched.api.results import Schedule, as_schedule
from crewsched.core.errors import InputError
from crewsched.cuts.carrying import carried_over, with_changes
from crewsched.cuts.comparison import SideBySide
from crewsched.cuts.importing import imported
from crewsched.cuts.records import Record, record_of
from crewsched.feed.day import Day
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


def compare(*schedules: Any, names: Sequence[str] | None = None) -> Comparison:
    """Each is a `Schedule` or an output folder. The others are set against the first."""
    if len(schedules) < 2:
        raise InputError("Give two schedules or more to compare.")
    if names is not None and len(set(names)) != len(schedules):
        raise InputError(f"Give {len(schedules)} different names, one for each schedule.")
    warnings: list[str] = []
    records = [record_of(schedule, warnings) for schedule in schedules]
    for record in records:
        _require_figures(record, warnings)
    return Comparison(dict(zip(names or _names(records), records, strict=True)), tuple(warnings))


def _require_figures(record: Record, warnings: list[str]) -> None:
    for events in record.inputs:
        if "duties_by_type" not in record.summary:
            raise InputError(
                f"{events}: no summary.json is beside it. Run `crewsched import` on it, and give that folder."
            )
        if is_edited(events):
            warnings.append(f"{events} was edited, and the figures are from before that. Import it to renew them.")


def _names(records: list[Record]) -> list[str]:
    """A folder's own, and a letter for any other schedule."""
    names = [record.name if record.inputs else chr(ord("A") + at % 26) for at, record in enumerate(records)]
    times = Counter(names)
    return [
        name if times[name] == 1 else f"{at}: {Path(*record.inputs[0].parts[-3:-1]) if record.inputs else name}"
        for at, (name, record) in enumerate(zip(names, records, strict=True), 1)
    ]
