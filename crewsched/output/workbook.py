"""schedule.xlsx. Text is always written as text, so no cell is a formula."""

import datetime as dt
import io
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from crewsched.core.cells import width
from crewsched.output.sheet_rows import Styles, write_with_rows
from crewsched.schedule import summary
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import SolvedWeek, roster_lines
from crewsched.schedule.tables import remarks

_WIDEST = 60


def write_workbook(result: SolvedDay | SolvedWeek, path: Path) -> None:
    """A week's has the roster and its run guide. Each of its days has a workbook of its own."""
    lines, tables = _of_week(result) if isinstance(result, SolvedWeek) else _of_day(result)
    headed = io.BytesIO()
    with xlsxwriter.Workbook(headed, {"in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})  # So that the same schedule gives the same file.
        _summary(book, lines + remarks(result.summary()))
        text, clock = book.add_format({"num_format": "@"}), book.add_format({"num_format": "[h]:mm:ss"})
        by_sheet = {_headed_sheet(book, name, table, text, clock): table for name, table in tables.items()}
    write_with_rows(headed, by_sheet, Styles(text.xf_index, clock.xf_index), path)


def _of_week(roster: SolvedWeek) -> tuple[list[tuple[str, str]], dict[str, pd.DataFrame]]:
    guides = [schedule.duties.assign(date=date.isoformat()) for date, schedule in roster.schedules.items()]
    guides = [guide for guide in guides if len(guide)] or guides  # An empty one would turn numbers into objects.
    return roster_lines(roster), {"Roster": roster.grid, "Run guide": roster.assignments.merge(pd.concat(guides))}


def _of_day(schedule: SolvedDay) -> tuple[list[tuple[str, str]], dict[str, pd.DataFrame]]:
    events, names = schedule.events, schedule._workday.stop_names
    events = events.assign(from_stop_name=events.from_stop_id.map(names), to_stop_name=events.to_stop_id.map(names))
    tables = {"Run guide": schedule.duties, "Events": events, "Blocks": schedule.blocks}
    if_any = {"Reliefs": schedule.reliefs, "Unscheduled": schedule.unscheduled}
    return summary.lines(schedule, timed=False), tables | {name: table for name, table in if_any.items() if len(table)}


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


def _headed_sheet(book: Any, name: str, table: pd.DataFrame, text: Any, clock: Any) -> int:
    """Add all of a table's sheet but its rows, and give the sheet's index."""
    sheet = book.add_worksheet(name)
    header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
    for at, (title, column) in enumerate(table.items()):
        style = clock if column.dtype.kind == "m" else None if column.dtype.kind in "iuf" else text
        longest = max(map(width, column.unique()), default=0) if style is text else 9
        sheet.set_column(at, at, min(_WIDEST, max(longest + 2, len(title) + 4)), style)
        sheet.write_string(0, at, title, header)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    return int(sheet.index)
