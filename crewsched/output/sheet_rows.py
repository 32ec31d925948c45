"""The rows of a worksheet as SpreadsheetML, put into the workbook that XlsxWriter has made around them.

XlsxWriter writes a cell at a time, which on a large day takes longer than the search. Here each distinct value of a
column is formatted once.
"""

import re
import zipfile
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from crewsched.core.clock import DAY_S, hms

MOST_ROWS, _LONGEST_TEXT = 1_048_575, 32_767
# XML cannot hold these characters. Excel writes them as _xHHHH_, so text that looks like that needs escaping too.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Styles(NamedTuple):
    """Indexes of the workbook's cell formats."""

    text: int
    clock: int


def write_with_rows(workbook: IO[bytes], tables: dict[int, pd.DataFrame], styles: Styles, path: Path) -> None:
    """Copy a workbook, with each table below the header of the sheet of that index."""
    by_part = {f"xl/worksheets/sheet{index + 1}.xml": table.head(MOST_ROWS) for index, table in tables.items()}
    with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(path, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            if (table := by_part.get(part.filename)) is not None:
                extent = f'<dimension ref="A1:{xl_col_to_name(table.shape[1] - 1)}{len(table) + 1}"/>'
                head, end, tail = re.sub("<dimension [^>]*>", extent, content.decode()).partition("</sheetData>")
                content = (head + _rows(table, styles) + end + tail).encode()
            target.writestr(part, content, zipfile.ZIP_DEFLATED, compresslevel=3)


def _rows(table: pd.DataFrame, styles: Styles) -> str:
    numbers = np.array([str(number) for number in range(2, len(table) + 2)], dtype=object)
    pieces = np.full((len(table), 1 + table.shape[1], 3), "", dtype=object)
    pieces[:, 0, 0], pieces[:, 0, 1], pieces[:, 0, 2] = '</row><row r="', numbers, '">'
    for at, (_, column) in enumerate(table.items()):
        codes, values = pd.factorize(column)
        # A missing value has the code -1, and so takes the blank at the end.
        cells = np.array([*(_cell(value, styles) for value in values.tolist()), ""], dtype=object)[codes]
        filled = cells != ""
        pieces[filled, at + 1, 0] = f'<c r="{xl_col_to_name(at)}'
        pieces[filled, at + 1, 1], pieces[filled, at + 1, 2] = numbers[filled], cells[filled]
    return ("".join(pieces.ravel().tolist()) + "</row>").removeprefix("</row>")


def _cell(value: Any, styles: Styles) -> str:
    """A cell from just after its reference."""
    if isinstance(value, pd.Timedelta):
        if (seconds := value.total_seconds()) >= 0:
            return f'" s="{styles.clock}"><v>{seconds / DAY_S!r}</v></c>'
        value = hms(seconds)  # Excel cannot show a negative time.
    if not isinstance(value, str):
        return f'"><v>{value!r}</v></c>'
    text = escape(_NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value[:_LONGEST_TEXT]))
    return text and f'" s="{styles.text}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
