"""Finding the cut in what the user gave: a table, a file, one of a workbook's sheets, a folder or a zip."""

import os
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from crewsched.checking.reading.saved_files import events_file
from crewsched.core.errors import InputError, did_you_mean, some
from crewsched.cuts.sheets.cells import LARGEST_BYTES, Sheet, sheet_of, sheets_in
from crewsched.cuts.sheets.entries import WANTED, Cut, Headed, cut_in, headed
from crewsched.cuts.sheets.headings import is_enough
from crewsched.cuts.sheets.services import is_on
from crewsched.cuts.sheets.tods import cut_of_package, is_tods
from crewsched.feed.archive import READ_ERRORS, File
from crewsched.feed.day import Day

_OUR_SHEET = "Events"
_IN_A_FEED = ("run_events.txt", "runcut.txt", "duty_events.csv")


def read_cut(source: Any, day: Day, sheet: str | None, warnings: list[str]) -> Cut:
    if isinstance(source, pd.DataFrame):
        return _of_sheets([sheet_of(source)], source, day, sheet, warnings)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A {type(source).__name__} holds no run cut. Give the path of a file, or a DataFrame.")
    path = Path(source)
    if path.is_dir():
        path = _file_in(path)
    with tempfile.TemporaryDirectory() as scratch:
        if inner := _unpacked(path, Path(scratch)):
            cut = read_cut(inner, day, sheet, said := list[str]())
            cut.label = f"{path}, {inner.name}"
            cut.notes = [note.replace(str(inner), cut.label) for note in cut.notes]
            warnings += [warning.replace(str(inner), cut.label) for warning in said]
            return cut
    return _of_sheets(sheets_in(File.on_disk(path)), path, day, sheet, warnings)


def _file_in(folder: Path) -> Path:
    for path in (events_file(folder), folder / "runcut.txt"):
        if path.is_file():
            return path
    raise InputError(f"{folder}: the folder has no {' or '.join(_IN_A_FEED)}. Give the file that holds one day's runs.")


def _unpacked(path: Path, folder: Path) -> Path | None:
    """The file of runs in a feed's zip or a package's, with any supplements beside it."""
    members = {}
    with suppress(*READ_ERRORS), zipfile.ZipFile(path) as archive:
        members = {PurePosixPath(member.filename).name.lower(): member for member in archive.infolist()}
        for name, member in members.items():
            if (name in _IN_A_FEED or name.endswith("_supplement.txt")) and member.file_size <= LARGEST_BYTES:
                (folder / name).write_bytes(archive.read(member))
    found = next((folder / name for name in _IN_A_FEED if (folder / name).is_file()), None)
    if found is None and "stop_times.txt" in members:
        raise InputError(f"{path}: it is a feed with no runcut.txt or run_events.txt. Give the file of runs after it.")
    return found


def _of_sheets(sheets: list[Sheet], source: Any, day: Day, wanted: str | None, warnings: list[str]) -> Cut:
    if not sheets[0].name and is_tods(sheets[0]):
        return cut_of_package(source, day, warnings)
    if wanted is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        if not (sheets := [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]):
            mend = did_you_mean(wanted, names) or "Only a workbook has sheets."
            raise InputError(f"{source if names else 'The file'}: there is no sheet {wanted!r}. {mend}")
    tables = list(map(headed, sheets))
    if not (usable := [table for table in tables if is_enough(table.columns)]):
        raise _no_cut(max(tables, key=lambda table: len(table.columns)))
    chosen = min(usable, key=lambda table: (table.sheet.name != _OUR_SHEET, not is_on(table.sheet.name, day)))
    cut = cut_in(chosen, day)
    if chosen.sheet.name == _OUR_SHEET and wanted is None:
        cut.notes.append("Edits are read from the sheet Events alone. If yours are on Blocks or Pieces, give --sheet.")
    elif others := [table.sheet.name for table in usable if table is not chosen]:
        cut.notes.append(f"Only the sheet {chosen.sheet.name} is read. For {some(others, 5)}, give --sheet.")
    return cut


def _no_cut(table: Headed) -> InputError:
    if not table.sheet.rows:
        return InputError(f"{table.sheet.label}: it is empty. {WANTED}")
    cells = table.sheet.rows[table.headings]
    known = [f"{cells[places[0]]!r} as {name.replace('_', ' ')}" for name, places in table.columns.items()]
    found = f"of row {table.headings}, it knows only {some(known, 6)}" if known else "no row has headings that it knows"
    return InputError(f"{table.sheet.label}: no run cut is found in it: {found}. {WANTED} A roster needs --days.")
