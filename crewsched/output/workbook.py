"""schedule.xlsx. Text is always written as text, so no cell is a formula."""

import datetime as dt
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from crewsched.core.cells import width
from crewsched.output.sheet_rows import MOST_ROWS, Styles, write_with_rows
from crewsched.schedule import summary, week_summary
from crewsched.schedule.figures import PAY_COMPONENTS
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import SolvedWeek
from crewsched.schedule.tables import remarks, with_names

# In characters: of a column, and of a sheet that is printed upright.
_WIDEST, _WIDEST_UPRIGHT = 45, 140
# Not every spreadsheet makes a row as high as its wrapped text. The summary's wraps at about so many characters.
_LINE_PT, _WRAPS_AT, _HIGHEST_ROW_PT = 15, 105, 409
# From this column on, the run guide's figures are printed with the pieces instead.
_FIRST_UNPRINTED = "split_minutes"
_NOT_TO_ISSUE = "Not to be issued: see the sheet Violations."


def write_workbook(result: SolvedDay | SolvedWeek, path: Path) -> None:
    """A week's has the roster and its run guide. Each of its days has a workbook of its own."""
    lines, tables = _of_week(result) if isinstance(result, SolvedWeek) else _of_day(result)
    headed = io.BytesIO()
    with xlsxwriter.Workbook(headed, {"in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})  # So that the same schedule gives the same file.
        is_draft = result.status == "draft"
        _summary(book, [("DRAFT", _NOT_TO_ISSUE)] * is_draft + lines + remarks(result.summary()))
        text, clock = (
            book.add_format({"num_format": "@"}),
            book.add_format({"num_format": _clock_format(tables.values())}),
        )
        by_sheet = {_headed_sheet(book, name, table, text, clock): table for name, table in tables.items()}
        for sheet in book.worksheets() if is_draft else ():
            sheet.set_header(f"&C&BDRAFT. {_NOT_TO_ISSUE}", {"margin": 0.15})
            sheet.set_tab_color("#A3271C")
    write_with_rows(headed, by_sheet, Styles(text.xf_index, clock.xf_index), path)


def _clock_format(tables: Iterable[pd.DataFrame]) -> str:
    """With seconds only if some time of day has them."""
    times = (table[name] for table in tables for name in ("start_time", "end_time", "sign_on") if name in table)
    return "[h]:mm" + ":ss" * any((column.dt.seconds % 60).any() for column in times if column.dtype.kind == "m")


def _of_week(roster: SolvedWeek) -> tuple[list[tuple[str, str]], dict[str, pd.DataFrame]]:
    guides = [schedule.duties.assign(date=date.isoformat()) for date, schedule in roster.schedules.items()]
    guides = [guide for guide in guides if len(guide)] or guides  # An empty one would turn numbers into objects.
    tables = {"Roster": roster.grid, "Run guide": roster.assignments.merge(pd.concat(guides))}
    for name in ("open_duties", "violations", "unmatched", "changes"):
        if len(table := getattr(roster, name)):
            tables[name.replace("_", " ").capitalize()] = table
    return week_summary.lines(roster), tables


def _of_day(schedule: SolvedDay) -> tuple[list[tuple[str, str]], dict[str, pd.DataFrame]]:
    blocks = with_names(schedule.blocks, schedule._workday)
    tables = {"Run guide": schedule.duties, "Events": schedule.events, "Blocks": blocks}
    if_any = {"Reliefs": schedule.reliefs, "Unscheduled": schedule.unscheduled, "Pieces": _by_piece(schedule)}
    if_any |= {
        name.capitalize(): getattr(schedule, name) for name in ("exceptions", "violations", "unmatched", "changes")
    }
    return summary.lines(schedule, timed=False), tables | {name: table for name, table in if_any.items() if len(table)}


def _by_piece(schedule: SolvedDay) -> pd.DataFrame:
    """The run guide for a notice board. A duty's own figures stand beside its first piece."""
    pieces, duties = schedule.pieces, schedule.duties.set_index("duty_id")
    own = duties.loc[pieces.duty_id].reset_index(drop=True).where(pieces.piece == 1, axis=0)
    lengths = ("spread", "split", *PAY_COMPONENTS, "paid")
    return pd.DataFrame(
        {"Duty": pieces.duty_id, "Type": own.duty_type, "Sign on": own.sign_on, "Sign off": own.sign_off}
        | {"Block": pieces.block_id, "Routes": pieces.routes, "On": pieces.start_time, "On at": pieces.from_stop_name}
        | {"Off": pieces.end_time, "Off at": pieces.to_stop_name}
        | {
            name.replace("_", " ").capitalize(): pd.to_timedelta(
                (own[f"{name}_minutes"].astype(float) * 60).round(), unit="s"
            )
            for name in lengths
        }
    )


def _summary(book: Any, lines: list[tuple[str, str]]) -> None:
    sheet = book.add_worksheet("Summary")
    bold, wrapped = (
        book.add_format({"bold": True, "valign": "top"}),
        book.add_format({"text_wrap": True, "valign": "top"}),
    )
    sheet.set_column(0, 0, 14)
    sheet.set_column(1, 1, 110)
    sheet.freeze_panes(1, 0)
    _fit_to_paper(sheet, 14 + 110)
    for row, (label, text) in enumerate([("crewsched", "Summary"), *lines]):
        height = _LINE_PT * sum(1 + width(line) // _WRAPS_AT for line in text.split("\n"))
        sheet.set_row(row, min(height, _HIGHEST_ROW_PT))
        sheet.write_string(row, 0, label, bold)
        sheet.write_string(row, 1, text, wrapped if row else bold)


def _headed_sheet(book: Any, name: str, table: pd.DataFrame, text: Any, clock: Any) -> int:
    """Add all of a table's sheet but its rows, and give the sheet's index. An id that has a name is hidden."""
    sheet, widths = book.add_worksheet(name), []
    header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2", "text_wrap": True})
    for at, (title, column) in enumerate(table.items()):
        style = clock if column.dtype.kind == "m" else None if column.dtype.kind in "iuf" else text
        longest = max(map(width, column.dropna().unique()), default=0) if style is text else 5
        is_hidden = title.endswith("_id") and f"{title[:-2]}name" in table
        own = min(_WIDEST, max(longest + 1, *(len(word) + 2 for word in title.split())))
        sheet.set_column(at, at, own, style, {"hidden": is_hidden})
        sheet.write_string(0, at, title, header)
        widths.append(own * (not is_hidden))
    sheet.set_row(0, _LINE_PT * max(len(title.split()) for title in table))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    printed = table.columns.get_loc(_FIRST_UNPRINTED) if _FIRST_UNPRINTED in table else table.shape[1]
    sheet.print_area(0, 0, min(len(table), MOST_ROWS), printed - 1)
    sheet.repeat_rows(0)
    _fit_to_paper(sheet, sum(widths[:printed]))
    return int(sheet.index)


def _fit_to_paper(sheet: Any, characters: int) -> None:
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.4, 0.4, 0.4, 0.6)
    sheet.set_footer("&L&A&RPage &P of &N")
    sheet.hide_gridlines(0)
    if characters > _WIDEST_UPRIGHT:
        sheet.set_landscape()
