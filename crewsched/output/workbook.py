"""schedule.xlsx. Text is always written as text, so no cell is a formula."""

import datetime as dt
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from crewsched.core.cells import width
from crewsched.core.clock import DAY_S, hms
from crewsched.rosters.result import Roster, roster_lines
from crewsched.schedule import summary
from crewsched.schedule.result import Schedule
from crewsched.schedule.tables import remarks

_WIDEST = 60


def write_workbook(result: Schedule | Roster, path: Path) -> None:
    """A week's has the roster and its run guide. Each of its days has a workbook of its own."""
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})  # So that the same schedule gives the same file.
        if isinstance(result, Roster):
            roster = result
            _summary(book, roster_lines(roster) + remarks(roster.summary()))
            _sheet(book, "Roster", roster.grid)
            guides = [schedule.duties.assign(date=date.isoformat()) for date, schedule in roster.schedules.items()]
            _sheet(book, "Run guide", roster.assignments.merge(pd.concat(guides)))
        else:
            schedule = result
            _summary(book, summary.lines(schedule, timed=False) + remarks(schedule.summary()))
            _sheet(book, "Run guide", schedule.duties)
            events, names = schedule.events, schedule._workday.stop_names
            _sheet(
                book,
                "Events",
                events.assign(from_stop_name=events.from_stop_id.map(names), to_stop_name=events.to_stop_id.map(names)),
            )
            _sheet(book, "Blocks", schedule.blocks)
            for name, table in (("Reliefs", schedule.reliefs), ("Unscheduled", schedule.unscheduled)):
                if len(table):
                    _sheet(book, name, table)


def _summary(book: Any, lines: list[tuple[str, str]]) -> None:
    sheet = book.add_worksheet("Summary")
    bold, wrapped = (
        book.add_format({"bold": True, "valign": "top"}),
        book.add_format({"text_wrap": True, "valign": "top"}),
    )
    sheet.set_column(0, 0, 14)
    sheet.set_column(1, 1, 110)
    sheet.freeze_panes(1, 0)
    for row, (label, text) in enumerate([("crewsched", "Summary"), *lines]):
        sheet.write_string(row, 0, label, bold)
        sheet.write_string(row, 1, text, wrapped if row else bold)


def _sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
    clock, text = book.add_format({"num_format": "[h]:mm:ss"}), book.add_format({"num_format": "@"})

    def write_time(row: int, column: int, seconds: float) -> None:
        if seconds < 0:  # Excel cannot show a negative time.
            sheet.write_string(row, column, hms(seconds))
        else:
            sheet.write_number(row, column, seconds / DAY_S, clock)

    writers, columns = [], []
    for at, (title, column) in enumerate(table.items()):
        is_time, is_number = column.dtype.kind == "m", column.dtype.kind in "iuf"
        longest = 9 if is_time or is_number else max(map(width, column.unique()), default=0)
        sheet.set_column(at, at, min(_WIDEST, max(longest + 2, len(title) + 4)), None if is_time or is_number else text)
        sheet.write_string(0, at, title, header)
        writers.append(write_time if is_time else sheet.write_number if is_number else sheet.write_string)
        columns.append(
            (column.dt.total_seconds() if is_time else column).astype(object).where(column.notna(), "").tolist()
        )
    for row, values in enumerate(zip(*columns, strict=True), 1):
        for at, value in enumerate(values):
            if value != "":
                writers[at](row, at, value)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
