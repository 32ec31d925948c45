"""The files of a comparison."""

from pathlib import Path
from typing import Any

from crewsched.core.errors import InputError
from crewsched.cuts.comparison import SideBySide
from crewsched.output.files import write_csv
from crewsched.output.folder import replacing
from crewsched.output.manifest import SUMMARY
from crewsched.output.report import write_page


def write_comparison(comparison: SideBySide, folder: Path) -> Path:
    if (folder / SUMMARY).is_file():
        raise InputError(
            f"{folder} holds a schedule, which a comparison would replace. Give another folder with --out."
        )
    records, changes = comparison._records, comparison.changes
    lines = [
        (name, f"{found['feed']}, {_when(found)}; {found['status']}; vehicles: {found.get('vehicles', 'not noted')}")
        for name, found in ((name, record.summary) for name, record in records.items())
    ]
    with replacing(folder) as new:
        write_csv(comparison.figures.reset_index(allow_duplicates=True), new / "comparison.csv")
        write_csv(changes, new / comparison_of_changes(comparison))
        write_page(
            "comparison.html",
            new / "comparison.html",
            records=records,
            are_rosters=comparison._are_rosters,
            shown=comparison._shown,
            notes=[*comparison.notes, *comparison.warnings],
            changes={name: table.drop(columns="schedule") for name, table in changes.groupby("schedule", sort=False)},
            lines=lines,
        )
    return folder


def comparison_of_changes(comparison: SideBySide) -> str:
    return "comparison_lines.csv" if comparison._are_rosters else "comparison_duties.csv"


def _when(summary: dict[str, Any]) -> str:
    return summary.get("date") or f"the week from {summary['week']}"
