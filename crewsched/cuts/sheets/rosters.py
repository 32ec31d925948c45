"""A roster as agencies keep one: a row for each line with a column for each day, or a row for each duty."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from crewsched.core.cells import unguarded
from crewsched.core.errors import InputError, did_you_mean
from crewsched.cuts.sheets.cells import Sheet, sheet_of, sheets_in
from crewsched.cuts.sheets.headings import AN_ID, words_of
from crewsched.cuts.sheets.services import is_on
from crewsched.feed.archive import File
from crewsched.feed.day import Day
from crewsched.schedule.solved_day import Unmatched

# For each field, its headings from the surest to the least sure.
_WORDINGS = {
    "line_type": [r"(line|roster|rota) (type|kind)", r"type"],
    "line": [
        rf"(line|roster|rota|bid)( line)?{AN_ID}",
        rf"(driver|operator|employee|badge){AN_ID}",
        r"name|w(ee)?k|no",
    ],
    "run": [rf"(run|duty){AN_ID}", rf"(shift|turn|work|assignment|dienst){AN_ID}"],
    "day": [r"(service )?date", r"(service |week ?)?days?( of( the)? week)?"],
}
_DAY_OFF = re.compile(r"|off|day off|rest( day)?|r\.?d?\.?o?\.?|d\.?o\.?|x|free|frei|[-–—_.]+|n/?a", re.IGNORECASE)
_NO_DAY = re.compile(r"^$|.{26}|\b(hours?|hrs|pay|paid|times?|on|off)\b", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub-?)?totals?\b|sum$", re.IGNORECASE)
_INITIALS = {"mtwtfss": 0, "smtwtfs": 6}
_DAY_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_ROWS_FOR_A_TITLE = 30
_WANTED = (
    "Give a column for the line or the driver, and either one for each day or one for the date and one for the run."
)


class Bid(NamedTuple):
    """A line, as the sheet has it: each duty's day of the week, from 0 to 6, and its id."""

    line_type: str
    duties: list[tuple[int, str]]


class _Layout(NamedTuple):
    """Below its `headings`, a sheet has its `fields` in some columns and, if it is a grid, `days` in others."""

    sheet: Sheet
    headings: int
    fields: dict[str, int]
    days: dict[int, str]


def read_bids(
    source: Any, days: Mapping[int, Day], runs: Mapping[int, Collection[str]], wanted: str | None
) -> tuple[dict[str, Bid], list[Unmatched]]:
    """`days` are those with service, and `runs` their duties' ids."""
    layout, bids, unmatched, name = _layout_in(source, wanted, days), dict[str, Bid](), list[Unmatched](), ""
    for number, row in ((number, row) for number, row in layout.sheet.rows.items() if number > layout.headings):
        cells = [unguarded(cell) for cell in row] + [""] * len(layout.sheet.rows[layout.headings])
        own = {field: cells[at] for field, at in layout.fields.items()}
        given = [(day, cells[at]) for at, day in layout.days.items()] or [(own["day"], own["run"])]
        if row == layout.sheet.rows[layout.headings] or _TOTAL.match(own["line"] or row[0]):
            continue
        if layout.days and own["line"] in bids:
            unmatched.append(Unmatched(number, "", f"an earlier line is called {own['line']!r} too", ""))
            own["line"] += f" (row {number})"
        # A list names a line once, and a grid may have each line's times in a row below it.
        name, duties, problems = own["line"] or name * (not layout.days), [], []
        for when, text in given:
            for day in (on := [at for at, each in days.items() if is_on(when, each)]):
                ids = [_run_in(part, runs[day]) for part in ([text] if text in runs[day] else text.split(" + "))]
                duties += [(day, run) for run in ids if run]
                if not (all(ids) or _DAY_OFF.fullmatch(text)):
                    nearest = did_you_mean(text, runs[day]).removeprefix("Did you mean ").removesuffix("?")
                    problem = f"there is no duty {text!r} on {days[day].date:%A}"
                    problems.append(Unmatched(number, text, problem, nearest * (not nearest.startswith("Choose"))))
            if not (on or _DAY_OFF.fullmatch(text)):
                problems.append(Unmatched(number, text, f"{when!r} is no day with service in this week", ""))
        if name:
            bid = bids.setdefault(name, Bid(own.get("line_type", ""), []))
            bid.duties.extend(duty for duty in duties if duty not in bid.duties)
            unmatched += problems
        elif duties:
            unmatched.append(Unmatched(number, duties[0][1], "it names no line", ""))
    if not any(bid.duties for bid in bids.values()):
        first = f" In row {unmatched[0].row}, {unmatched[0].problem}." if unmatched else ""
        raise InputError(
            f"{layout.sheet.label}: none of its runs is a duty of these days.{first} Check --days and --week."
        )
    return bids, unmatched


def _run_in(text: str, runs: Collection[str]) -> str:
    """A cell may have the run's times after its number, and may leave out the letters and zeros before that."""
    words = text.split()
    for candidate in (" ".join(words[:count]) for count in range(len(words), 0, -1)):
        if candidate in runs:
            return candidate
        if len(alike := [run for run in runs if run.casefold().lstrip("0") == candidate.casefold().lstrip("0")]) == 1:
            return alike[0]
        if len(alike := [run for run in runs if re.sub(r"^\D*0*", "", run) == candidate.lstrip("0")]) == 1:
            return alike[0]
    return ""


def _layout_in(source: Any, wanted: str | None, days: Mapping[int, Day]) -> _Layout:
    if isinstance(source, pd.DataFrame):
        sheets = [sheet_of(source)]
    elif isinstance(source, str | os.PathLike):
        sheets = sheets_in(File.on_disk(Path(source, "roster.csv") if Path(source).is_dir() else Path(source)))
    else:
        raise InputError(f"A {type(source).__name__} holds no roster. Give the path of a file, or a DataFrame.")
    if wanted is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        if not (sheets := [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]):
            raise InputError(
                f"There is no sheet {wanted!r}. {did_you_mean(wanted, names) or 'Only a workbook has sheets.'}"
            )
    layouts = [
        layout
        for sheet in sheets
        for number in list(sheet.rows)[:_ROWS_FOR_A_TITLE]
        if (layout := _layout_under(sheet, number, days.values()))
    ]
    if not layouts:
        raise InputError(f"{sheets[0].label}: no roster is found in it. {_WANTED}")
    return max(layouts, key=lambda layout: len(layout.days) or len(days) - 0.5)


def _layout_under(sheet: Sheet, number: int, served: Collection[Day]) -> _Layout | None:
    headings, fields = sheet.rows[number], dict[str, int]()
    for field, wordings in _WORDINGS.items():
        matching = (
            at for wording in wordings for at, text in enumerate(headings) if re.fullmatch(wording, words_of(text))
        )
        if (at := next((at for at in matching if at not in fields.values()), None)) is not None:
            fields[field] = at
    if fields.keys() >= {"line", "day", "run"}:
        return _Layout(sheet, number, fields, {})
    days = {
        at: text
        for at, text in enumerate(headings)
        if at not in fields.values() and not _NO_DAY.search(text) and any(is_on(text, day) for day in served)
    }
    initials = "".join(text.lower() if len(text) == 1 else " " for text in headings)
    for week, first in ((week, first) for week, first in _INITIALS.items() if week in initials):
        days = {initials.index(week) + at: _DAY_NAMES[(first + at) % 7] for at in range(7)}
    if "line" not in fields and len(days) > 1 and 0 not in days:
        fields["line"] = 0
    return _Layout(sheet, number, fields, days) if "line" in fields and days else None
