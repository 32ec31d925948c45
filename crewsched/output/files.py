"""The output files of a schedule and of a roster."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from crewsched.core.cells import guarded
from crewsched.output.feed_copy import write_feed_copy
from crewsched.output.folder import replacing
from crewsched.output.report import write_report
from crewsched.output.tods import write_day, write_week
from crewsched.output.workbook import write_workbook
from crewsched.rosters.result import Roster
from crewsched.schedule.result import Schedule
from crewsched.schedule.tables import as_text


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """For Excel: no cell can run as a formula, and a byte-order mark says UTF-8 wherever that could be misread."""
    frame = as_text(frame)
    for name in frame.select_dtypes(exclude="number"):
        if unsafe := {
            text: guarded(text) for text in frame[name].unique() if isinstance(text, str) and guarded(text) != text
        }:
            frame[name] = frame[name].replace(unsafe)
    text = frame.to_csv(index=False, lineterminator="\n", float_format="%.12g")
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace"))


def write_json(data: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(data, indent=2) + "\n", encoding="ascii")


def _write_day(schedule: Schedule, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    tables = {
        name: getattr(schedule, name)
        for name in ("duties", "events", "unscheduled", "trip_weights", "blocks", "reliefs")
    }
    for name, table in tables.items():
        if name != "trip_weights" or schedule._search.weights is not None:
            write_csv(table, folder / f"{'duty_events' if name == 'events' else name}.csv")
    write_day(schedule, folder / "tods")
    write_report(schedule, folder / "report.html")
    write_workbook(schedule, folder / "schedule.xlsx")
    write_json(schedule.summary(), folder / "summary.json")


def write_schedule(schedule: Schedule, folder: str | Path, feed: Any = None) -> Path:
    with replacing(folder) as new:
        _write_day(schedule, new)
        if feed is not None:
            write_feed_copy(schedule, feed, new / "gtfs_with_blocks.zip")
    return Path(folder)


def write_roster(roster: Roster, folder: str | Path) -> Path:
    with replacing(folder) as new:
        for date, schedule in roster.schedules.items():
            _write_day(schedule, new / date.isoformat())
        write_csv(roster.assignments, new / "roster.csv")
        write_csv(roster.grid, new / "roster_grid.csv")
        write_week(roster, new / "tods")
        write_report(roster, new / "report.html")
        write_workbook(roster, new / "schedule.xlsx")
        write_json(roster.summary(), new / "summary.json")
    return Path(folder)
