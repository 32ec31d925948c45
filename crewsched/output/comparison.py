"""The files of a comparison."""

from pathlib import Path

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
        (name, f"{found['feed']}, {found['date']}; {found['status']}; vehicles: {found['vehicles']}")
        for name, found in ((name, record.summary) for name, record in records.items())
    ]
    with replacing(folder) as new:
        write_csv(comparison.figures.reset_index(allow_duplicates=True), new / "comparison.csv")
        write_csv(changes, new / "comparison_duties.csv")
        write_page(
            "comparison.html",
            new / "comparison.html",
            records=records,
            shown=comparison._shown,
            notes=[*comparison.notes, *comparison.warnings],
            changes={name: table.drop(columns="schedule") for name, table in changes.groupby("schedule", sort=False)},
            lines=lines,
        )
    return folder
