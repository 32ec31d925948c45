"""Splitting delimited text into cells, a batch of lines at a time."""

import csv
from collections.abc import Iterator
from typing import IO

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError

DELIMITERS = ",;\t|"
PADDING = " \t\r\n\u00a0\u3000\ufeff\u200b\x1a\x00"
BLANK = PADDING + DELIMITERS
_BATCH_BYTES = 2**21
_MAX_LINE = 2**20
Cells = Array | dict[int, Array]
"""A batch's cells, as one array for each position in the header."""


def batches(label: str, text: IO[str]) -> Iterator[str]:
    """The text in pieces of whole lines."""
    while batch := text.read(_BATCH_BYTES):
        end = text.readline(_MAX_LINE)
        if len(end) == _MAX_LINE:
            raise InputError(
                f"{label}: a line is longer than the limit of {_MAX_LINE:,} characters. Give a table of text."
            )
        batch += end
        yield batch if batch.endswith("\n") else batch + "\n"


class Rows:
    """Splits batches of lines into the cells at the `wanted` positions, and keeps count of the lines."""

    def __init__(self, label: str, width: int, wanted: list[int], delimiter: str, line: int) -> None:
        self.label, self.width, self.wanted, self.delimiter, self.line = label, width, wanted, delimiter, line
        self.unfinished: list[tuple[int, str]] = []  # A quoted value may run on into the next batch.
        self.overlong = 0

    def split(self, batch: str) -> tuple[Cells, Array]:
        """The cells, and each row's line."""
        first, count = self.line + 1, batch.count("\n")
        self.line += count
        if not batch.lstrip(BLANK):
            return self._split_carefully([])
        if not self.unfinished and '"' not in batch and batch.count(self.delimiter) == count * (self.width - 1):
            # Each line end becomes a cell of its own, so that one look shows whether all rows are of full width.
            cells = batch.replace("\n", f"{self.delimiter}\n{self.delimiter}").split(self.delimiter)[:-1]
            if cells[self.width :: self.width + 1].count("\n") == count:
                return np.array(cells, dtype=object).reshape(count, -1).T, np.arange(first, first + count)
        lines = enumerate(batch.split("\n"), first)
        return self._split_carefully([(number, line) for number, line in lines if line and line.lstrip(BLANK)])

    def _split_carefully(self, lines: list[tuple[int, str]]) -> tuple[Cells, Array]:
        # The extra blank line is swallowed only by a quote that is still open.
        lines, self.unfinished = [*self.unfinished, *lines, (0, "")], []
        reader = csv.reader((line + "\n" for _, line in lines), delimiter=self.delimiter, skipinitialspace=True)
        cells: list[str] = []
        numbers, done = [], 0
        try:
            for row in reader:
                number = lines[done][0]
                if reader.line_num > done + 1:
                    self._refuse_swallowed_rows(row, number)
                if reader.line_num == len(lines):
                    self.unfinished = lines[done:-1]
                    break
                length = len(row)
                if length > self.width and not self.overlong and "".join(row[self.width :]).strip(PADDING):
                    self.overlong = number
                cells += [row[at] if at < length else "" for at in self.wanted]
                numbers.append(number)
                done = reader.line_num
        except csv.Error:
            raise self._open_quote(lines[done][0]) from None
        columns = np.array(cells, dtype=object).reshape(len(numbers), len(self.wanted)).T
        return dict(zip(self.wanted, columns, strict=True)), np.array(numbers, dtype=np.int64)

    def _refuse_swallowed_rows(self, row: list[str], line: int) -> None:
        """A value may hold a line break, but not one with a whole row's delimiters around it."""
        if any("\n" in cell and cell.count(self.delimiter) >= max(1, self.width - 1) for cell in row):
            raise self._open_quote(line)

    def finish(self) -> None:
        if self.unfinished:
            raise self._open_quote(self.unfinished[0][0])

    def _open_quote(self, line: int) -> InputError:
        return InputError(f"{self.label}, line {line}: a quote opens and does not close. Close it or remove it.")
