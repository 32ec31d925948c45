"""A CSV file, a workbook or a table in memory, as rows of text."""

import csv
import datetime as dt
import io
import math
import re
from collections import Counter
from typing import Any, NamedTuple

import pandas as pd

from crewsched.core.clock import hms
from crewsched.core.errors import InputError
from crewsched.feed.archive import READ_ERRORS, WORKBOOK_SIGNATURES, File
from crewsched.feed.encoding import WESTERN_FALLBACK, declared_encoding, guess_encoding
from crewsched.feed.rows import DELIMITERS, PADDING

LARGEST_BYTES = 200 * 2**20
_SNIFFED_LINES = 60
# As a program writes the whole numbers of a column that has blanks. A shorter one may be a time.
_WHOLE_WITH_A_POINT = re.compile(r"\d{3,}\.0")


class Sheet(NamedTuple):
    """`rows` are by the numbers that a spreadsheet shows. Only a workbook's sheets have a `name`."""

    label: str
    name: str
    rows: dict[int, list[str]]


def sheets_in(file: File) -> list[Sheet]:
    if file.size > LARGEST_BYTES:
        raise InputError(f"{file.label}: it is over {LARGEST_BYTES // 2**20} MB. Give a file with one day's runs.")
    try:
        with file.open() as stream:
            data = stream.read()
    except READ_ERRORS as error:
        raise file.damaged(error) from None
    if data.startswith(WORKBOOK_SIGNATURES):
        return _of_workbook(file, data)
    return [Sheet(file.label, "", _numbered(_delimited(file, _decoded(data))))]


def sheet_of(frame: pd.DataFrame) -> Sheet:
    return Sheet("the table", "", _numbered([list(frame.columns), *frame.to_numpy(object).tolist()]))


def _numbered(rows: list[list[Any]]) -> dict[int, list[str]]:
    texts = ([_text(cell) for cell in row] for row in rows)
    return {number: row for number, row in enumerate(texts, 1) if any(row)}


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        text = cell.strip(PADDING).replace("\u00a0", " ")
        return text.removesuffix(".0") if _WHOLE_WITH_A_POINT.fullmatch(text) else text
    if pd.isna(cell):
        return ""
    if isinstance(cell, dt.timedelta):
        return hms(cell.total_seconds())
    if isinstance(cell, dt.time):
        return hms(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, dt.datetime):
        return f"{cell + dt.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    return str(int(cell)) if isinstance(cell, float) and math.isfinite(cell) and cell.is_integer() else str(cell)


def _of_workbook(file: File, data: bytes) -> list[Sheet]:
    import python_calamine

    try:
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except python_calamine.CalamineError as error:
        raise InputError(
            f"{file.label}: it cannot be read as a workbook ({error}). Save it again, with no password, or as CSV."
        ) from None
    return [Sheet(f"{file.label}, sheet {name}", name, _numbered(rows)) for name, rows in cells.items()]


def _decoded(data: bytes) -> str:
    encoding = declared_encoding(data[:400], None) or guess_encoding(io.BytesIO(data))
    return data.decode(encoding, WESTERN_FALLBACK)


def _delimited(file: File, text: str) -> list[list[str]]:
    """The delimiter is the one that most lines have equally often, so that a title or decimal commas do not count."""
    lines = [line for line in text.splitlines()[: 4 * _SNIFFED_LINES] if line.strip()][:_SNIFFED_LINES]

    def regularity(delimiter: str) -> tuple[int, int]:
        counts = Counter(filter(None, (line.count(delimiter) for line in lines)))
        return max(((agreeing, count) for count, agreeing in counts.items()), default=(0, 0))

    reader = csv.reader(
        io.StringIO(text, newline=None), delimiter=max(DELIMITERS, key=regularity), skipinitialspace=True
    )
    try:
        return list(reader)
    except csv.Error as error:
        raise InputError(
            f"{file.label}, row {reader.line_num}: {error}. Close the quotes, or save it as CSV."
        ) from None
