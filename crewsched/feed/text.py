"""The one reader of delimited text: feed tables, travel times, blocks and schedules all pass through it."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import IO

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError
from crewsched.feed.archive import READ_ERRORS, File
from crewsched.feed.encoding import WESTERN_FALLBACK, declared_encoding, guess_encoding

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 50
_BATCH_BYTES = 2**21
_MAX_LINE = 2**20
_PADDING = " \t\r\n\u00a0\u3000\ufeff\u200b\x1a\x00"


@dataclass(frozen=True)
class Columns:
    """The columns to read. An optional one that is absent comes back blank. `every` keeps all the others too."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    every: bool = False

    @property
    def names(self) -> list[str]:
        return [*self.required, *self.optional]


class MissingColumns(InputError):
    """A table lacks the columns in `names`."""

    names: Sequence[str] = ()


def read_table(file: File, columns: Columns, warnings: list[str], encoding: str | None = None) -> pd.DataFrame:
    """The columns as trimmed text, in categories, indexed by line number, without the empty rows.

    `attrs["label"]` names the file, and `attrs["present"]` lists those of the columns that it has. `attrs["unread"]`
    lists its other columns.
    """
    file.refuse_if_huge()
    try:
        with file.open() as stream:
            declared = declared_encoding(stream.read(400), encoding)
        try:
            return _read(file, columns, warnings, declared or "utf-8", "strict")
        except UnicodeError as error:
            if declared not in (None, "utf-8-sig"):
                raise InputError(
                    f"{file.label}: it is not valid {declared} ({error}). Save it as UTF-8, or give the right "
                    "--encoding."
                ) from None
        with file.open() as stream:
            guess = declared or guess_encoding(stream)
        read_as = "UTF-8 with some cp1252" if guess.startswith("utf") else guess
        warnings.append(f"{file.label} is not UTF-8, and is read as {read_as}. If names look wrong, give --encoding.")
        return _read(file, columns, warnings, guess, WESTERN_FALLBACK)
    except InputError:
        raise
    except READ_ERRORS as error:
        raise file.damaged(error) from None


def from_frame(frame: pd.DataFrame | None, label: str, columns: Columns) -> pd.DataFrame:
    """What `read_table` would give for a table that is already in memory."""
    if frame is None:
        return _Builder(label, columns, list(columns.required)).table()
    builder = _Builder(label, columns, [_column_name(str(name)) for name in frame.columns])
    cells = {at: frame.iloc[:, at].astype("string").fillna("").to_numpy(object) for at in builder.positions.values()}
    builder.add(cells, np.arange(len(frame)) + 2)
    return builder.table()


def place(table: pd.DataFrame, line: int) -> str:
    return f"{table.attrs['label']}, line {line}"


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip(_PADDING + "\"'").lower())


class _Builder:
    """Gathers batches of cells as codes, so that a text that repeats is held and trimmed once."""

    def __init__(self, label: str, columns: Columns, header: list[str], line: int = 1) -> None:
        if missing := [name for name in columns.required if name not in header]:
            error = MissingColumns(
                f"{label}, line {line}: there is no column {', '.join(missing)}. Add it to the header and the rows."
            )
            error.names = missing
            raise error
        self.names = list(dict.fromkeys(filter(None, header))) if columns.every else columns.names
        if twice := [name for name in self.names if header.count(name) > 1]:
            raise InputError(f"{label}, line {line}: the column {twice[0]} stands twice. Remove one.")
        self.label = label
        self.unread = [name for name in header if name and name not in self.names]
        self.positions = {name: header.index(name) for name in self.names if name in header}
        self.lines = [np.zeros(0, dtype=np.int64)]
        self.codes: dict[str, list[Array]] = {name: [np.zeros(0, dtype=np.int32)] for name in self.positions}
        self.known = {name: {"": 0} for name in self.positions}

    def add(self, cells: Array | dict[int, Array], lines: Array) -> None:
        self.lines.append(lines)
        for name, at in self.positions.items():
            codes, texts = pd.factorize(cells[at])
            known = self.known[name]
            recode = np.array([known.setdefault(text.strip(_PADDING), len(known)) for text in texts], dtype=np.int32)
            self.codes[name].append(recode[codes])

    def table(self) -> pd.DataFrame:
        lines = np.concatenate(self.lines)
        codes = {name: np.concatenate(self.codes.pop(name)) for name in self.positions}
        filled = np.logical_or.reduce([np.zeros(len(lines), dtype=bool), *(column > 0 for column in codes.values())])
        blank = np.zeros(len(lines), dtype=np.int8)
        data = {
            name: pd.Categorical.from_codes(
                codes.get(name, blank)[filled], pd.Index(list(self.known.get(name, [""])), dtype=object)
            )
            for name in self.names
        }
        table = pd.DataFrame(data, index=lines[filled])
        table.attrs = {"label": self.label, "present": list(self.positions), "unread": self.unread}
        return table


def _read(file: File, columns: Columns, warnings: list[str], encoding: str, errors: str) -> pd.DataFrame:
    with io.TextIOWrapper(file.open(), encoding=encoding, errors=errors) as text:
        found = _find_header(file.label, text, columns)
        if found is None:
            return from_frame(None, file.label, columns)
        header, delimiter, line, rest = found
        builder = _Builder(file.label, columns, header, line)
        rows = _Rows(file.label, header, delimiter, line)
        for batch in _batches(file.label, rest, text):
            builder.add(*rows.split(batch))
        rows.finish()
    if rows.overlong:
        warnings.append(
            f"{file.label}, line {rows.overlong}: a row has more values than the header, and the last are ignored. "
            f"Put quotes around any value that holds {delimiter!r}."
        )
    return builder.table()


def _find_header(label: str, text: IO[str], columns: Columns) -> tuple[list[str], str, int, str] | None:
    """The header, its delimiter, its line, and the text read beyond it. None for an empty file."""
    lines = list(islice(iter(lambda: text.readline(_MAX_LINE), ""), _HEADER_WITHIN_LINES))
    best: tuple[int, list[str], str, int] = (0, [], ",", 1)
    for number, line in enumerate(lines, 1):
        for delimiter in _DELIMITERS:
            cells = [_column_name(cell) for cell in line.split(delimiter)]
            if (known := len(set(cells) & set(columns.names))) > best[0]:
                best = (known, cells, delimiter, number)
    known, header, delimiter, number = best
    if known:
        quoted = next(csv.reader([lines[number - 1][:100_000]], delimiter=delimiter, skipinitialspace=True))
        header = [_column_name(cell) for cell in quoted]
        return header, delimiter, number, "".join(lines[number:])
    if "".join(lines).strip(_PADDING + _DELIMITERS) or text.read(_BATCH_BYTES).strip(_PADDING):
        example = ",".join(columns.required or columns.names)
        raise InputError(f"{label}, line 1: there is no header. Start the file with the line {example}")
    return None


def _batches(label: str, first: str, text: IO[str]) -> Iterator[str]:
    """The text in pieces of whole lines."""
    while batch := first + text.read(_BATCH_BYTES):
        first, end = "", text.readline(_MAX_LINE)
        if len(end) == _MAX_LINE:
            raise InputError(
                f"{label}: a line is longer than the limit of {_MAX_LINE:,} characters. Give a table of text."
            )
        batch += end
        yield batch if batch.endswith("\n") else batch + "\n"


class _Rows:
    """Splits batches of lines into cells, and keeps count of the lines."""

    def __init__(self, label: str, header: list[str], delimiter: str, line: int) -> None:
        self.label, self.delimiter, self.line = label, delimiter, line
        self.width = len(header)
        self.unfinished = ""  # A quoted value may run on into the next batch.
        self.overlong = 0

    def split(self, batch: str) -> tuple[Array, Array]:
        """The cells as one array a column, and each row's line."""
        batch, self.unfinished = self.unfinished + batch, ""
        count = batch.count("\n")
        if '"' not in batch:
            # Each line end becomes a cell of its own, so that one look shows whether all rows are of full width.
            cells = batch.replace("\n", f"{self.delimiter}\n{self.delimiter}").split(self.delimiter)[:-1]
            if len(cells) == count * (self.width + 1) and cells[self.width :: self.width + 1].count("\n") == count:
                self.line += count
                return np.array(cells, dtype=object).reshape(count, -1).T, np.arange(self.line - count, self.line) + 1
        return self._split_carefully(batch.split("\n")[:-1])

    def _split_carefully(self, lines: list[str]) -> tuple[Array, Array]:
        # The extra blank line is swallowed only by a quote that is still open.
        reader = csv.reader((line + "\n" for line in [*lines, ""]), delimiter=self.delimiter, skipinitialspace=True)
        rows, numbers, done = [], [], 0
        try:
            for row in reader:
                if reader.line_num > done + 1:
                    self._refuse_swallowed_rows(row, self.line + done + 1)
                if reader.line_num > len(lines):
                    self.unfinished = "".join(line + "\n" for line in lines[done:])
                    break
                if len(row) != self.width:
                    if not self.overlong and "".join(row[self.width :]).strip(_PADDING):
                        self.overlong = self.line + done + 1
                    row = (row + [""] * self.width)[: self.width]
                rows.append(row)
                numbers.append(self.line + done + 1)
                done = reader.line_num
        except csv.Error:
            raise self._open_quote(self.line + done + 1) from None
        self.line += done
        cells = np.array(list(chain.from_iterable(rows)), dtype=object)
        return cells.reshape(-1, self.width).T, np.array(numbers, dtype=np.int64)

    def _refuse_swallowed_rows(self, row: list[str], line: int) -> None:
        """A value may hold a line break, but not one with a whole row's delimiters around it."""
        if any("\n" in cell and cell.count(self.delimiter) >= max(1, self.width - 1) for cell in row):
            raise self._open_quote(line)

    def finish(self) -> None:
        if self.unfinished:
            raise self._open_quote(self.line + 1)

    def _open_quote(self, line: int) -> InputError:
        return InputError(f"{self.label}, line {line}: a quote opens and does not close. Close it or remove it.")
