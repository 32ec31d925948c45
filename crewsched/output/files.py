"""The output files of a schedule and of a roster."""

import json
import os
import warnings
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from crewsched.checking.reading.saved_terms import MADE_WITH
from crewsched.core.cells import guarded
from crewsched.core.errors import InputError, some
from crewsched.feed.whole_feed import WholeFeed
from crewsched.output.block_ids import renamed_blocks
from crewsched.output.feed_copy import write_feed_copy
from crewsched.output.folder import FEED_COPY, replacing
from crewsched.output.made_with import made_with
from crewsched.output.notice import write_notice
from crewsched.output.report import write_report
from crewsched.output.tods import write_day, write_week
from crewsched.output.workbook import write_workbook
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import SolvedWeek
from crewsched.schedule.tables import as_text


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    path.write_bytes(csv_bytes(frame))


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """For Excel: no cell can run as a formula, and a byte-order mark says UTF-8 wherever that could be misread."""
    frame = as_text(frame)
    for name in frame.select_dtypes(exclude="number"):
        if unsafe := {
            text: guarded(text) for text in frame[name].unique() if isinstance(text, str) and guarded(text) != text
        }:
            frame[name] = frame[name].replace(unsafe)
    text = frame.to_csv(index=False, header=list(map(guarded, frame)), lineterminator="\n", float_format="%.12g")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


def write_json(data: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(data, indent=2) + "\n", encoding="ascii")


def _write_if_any(result: SolvedDay | SolvedWeek, tables: Iterable[str], folder: Path) -> None:
    for name in tables:
        if len(table := getattr(result, name)):
            write_csv(table, folder / f"{name}.csv")


def _write_day(schedule: SolvedDay, folder: Path, renamed: dict[str, str], destination: Path) -> None:
    """Into a `folder` that then becomes the `destination`."""
    folder.mkdir(exist_ok=True)
    tables = {
        name: getattr(schedule, name)
        for name in ("duties", "pieces", "events", "unscheduled", "exceptions", "trip_weights", "blocks", "reliefs")
    }
    for name, table in tables.items():
        if name != "trip_weights" or schedule._search.weights is not None:
            write_csv(table, folder / f"{'duty_events' if name == 'events' else name}.csv")
    _write_if_any(schedule, ("violations", "unmatched", "changes"), folder)
    if schedule._changes:
        write_notice(schedule, folder / "changes.txt")
    write_json(made_with(schedule._workday, destination), folder / MADE_WITH)
    write_day(schedule, folder / "tods", renamed)
    write_report(schedule, folder / "report.html")
    write_workbook(schedule, folder / "schedule.xlsx")
    write_json(schedule.summary(), folder / "summary.json")


def write_schedule(
    schedule: SolvedDay, folder: str | Path, feed: Any = None, inputs: Collection[str | Path] = ()
) -> Path:
    """`inputs` are the files and folders that the run read. None of them is removed, nor is the feed."""
    if feed is not None and not isinstance(feed, str | os.PathLike):
        raise InputError("A copy of the feed is made from its files. Give the path of the zip or folder.")
    day = schedule.day if feed is None else replace(schedule.day, source=Path(feed))
    renamed = renamed_blocks(schedule, WholeFeed(day).trips)
    with replacing(folder, [*inputs, *filter(None, (schedule.day.source, day.source))]) as new:
        if feed is not None:
            write_feed_copy(schedule, feed, renamed, new / FEED_COPY)
        _write_day(schedule, new, renamed, Path(folder))
    _tell_of_renaming([renamed], "tods/" if feed is None else f"tods/ and {FEED_COPY}")
    return Path(folder)


def write_roster(roster: SolvedWeek, folder: str | Path, inputs: Collection[str | Path] = ()) -> Path:
    feed = WholeFeed(next(iter(roster.schedules.values())).day)
    renamed = {date: renamed_blocks(schedule, feed.trips) for date, schedule in roster.schedules.items()}
    with replacing(folder, [*inputs, *filter(None, [feed.source])]) as new:
        for date, schedule in roster.schedules.items():
            _write_day(schedule, new / date.isoformat(), renamed[date], Path(folder, date.isoformat()))
        write_csv(roster.assignments, new / "roster.csv")
        write_csv(roster.grid, new / "roster_grid.csv")
        _write_if_any(roster, ("open_duties", "violations", "unmatched", "changes"), new)
        write_week(roster, new / "tods", renamed)
        write_report(roster, new / "report.html")
        write_workbook(roster, new / "schedule.xlsx")
        write_json(made_with(next(iter(roster.schedules.values()))._workday, folder), new / MADE_WITH)
        write_json(roster.summary(), new / "summary.json")
    _tell_of_renaming(renamed.values(), "TODS")
    return Path(folder)


def _tell_of_renaming(renamed: Iterable[dict[str, str]], where: str) -> None:
    if changes := [f"{old} is {new}" for names in renamed for old, new in names.items()]:
        warnings.warn(
            f"Other trips in the feed have some of our block ids, so in {where} {some(changes)}.", stacklevel=2
        )
