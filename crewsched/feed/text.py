"""The one reader of delimited text: feed tables, travel times, blocks and schedules all pass through it."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError
from crewsched.feed.archive import READ_ERRORS, File
from crewsched.feed.encoding import WESTERN_FALLBACK, declared_encoding, guess_encoding
from crewsched.feed.rows import BLANK, DELIMITERS, PADDING, Cells, Rows, batches

_HEADER_WITHIN_LINES = 50
_MAX_HEADER = 100_000
_MAX_COLUMNS = 1000


@dataclass(frozen=True)
class Columns:
    """The columns to read. An optional one that is absent comes back blank. `every` keeps all the others too.

    A column may stand twice if the two agree. Those in `labels` are only shown, so there the first one serves.
    """

    required: Sequence[str]
    optional: Sequence[str] = ()
    every: bool = False
    labels: Sequence[str] = ()

    @property
    def names(self) -> list[str]:
        return [*self.required, *self.optional]


class MissingColumns(InputError):
    """A table lacks the columns in `names`."""

    names: Sequence[str] = ()


def read_table(file: File, columns: Columns, warnings: list[str], encoding: str | None = None) -> pd.DataFrame:
    """The columns as trimmed text, in categories, indexed by line number, without the empty rows.

    `attrs["label"]` names the file, and `attrs["present"]` lists the columns that it has.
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
    cells = {at: frame.iloc[:, at].astype("string").fillna("").to_numpy(object) for at in builder.wanted}
    builder.add(cells, np.arange(len(frame)) + 2)
    return builder.table()


def place(table: pd.DataFrame, line: int) -> str:
    return f"{table.attrs['label']}, line {line}"


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip(PADDING + "\"'").lower())


class _Builder:
    """Gathers batches of cells as codes, so that a text that repeats is held and trimmed once."""

    def __init__(self, label: str, columns: Columns, header: list[str], line: int = 1) -> None:
        if missing := [name for name in columns.required if name not in header]:
            error = MissingColumns(
                f"{label}, line {line}: there is no column {', '.join(missing)}. Add it to the header and the rows."
            )
            error.names = missing
            raise error
        if sum(map(bool, header)) > _MAX_COLUMNS:
            raise InputError(f"{label}, line {line}: there are more columns than the limit of {_MAX_COLUMNS:,}.")
        self.label, self.line = label, line
        self.names = list(dict.fromkeys(filter(None, header))) if columns.every else columns.names
        self.must_agree = set(columns.names) - set(columns.labels)
        self.wanted = [at for at, name in enumerate(header) if name and name in self.names]
        self.positions = {
            name: [at for at in self.wanted if header[at] == name] for name in self.names if name in header
        }
        self.lines = [np.zeros(0, dtype=np.int64)]
        self.codes: dict[str, list[Array]] = {name: [np.zeros(0, dtype=np.int32)] for name in self.positions}
        self.known = {name: {"": 0} for name in self.positions}

    def add(self, cells: Cells, lines: Array) -> None:
        self.lines.append(lines)
        for name, (first, *others) in self.positions.items():
            codes = self._codes(name, cells[first])
            for again in (self._codes(name, cells[at]) for at in others):
                codes = np.where(codes > 0, codes, again)
                if name in self.must_agree and (differing := lines[(again > 0) & (again != codes)]).size:
                    raise InputError(
                        f"{self.label}, line {self.line}: the column {name} stands twice, and the two differ on line "
                        f"{differing[0]}. Remove one."
                    )
            self.codes[name].append(codes)

    def _codes(self, name: str, cells: Array) -> Array:
        codes, texts = pd.factorize(cells)
        known = self.known[name]
        return np.array([known.setdefault(text.strip(PADDING), len(known)) for text in texts], dtype=np.int32)[codes]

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
        table.attrs = {"label": self.label, "present": list(self.positions)}
        return table


def _read(file: File, columns: Columns, warnings: list[str], encoding: str, errors: str) -> pd.DataFrame:
    with io.TextIOWrapper(file.open(), encoding=encoding, errors=errors) as text:
        pieces = batches(file.label, text)
        found = _find_header(file.label, pieces, columns)
        if found is None:
            return from_frame(None, file.label, columns)
        header, delimiter, line, rest = found
        builder = _Builder(file.label, columns, header, line)
        rows = Rows(file.label, len(header), builder.wanted, delimiter, line)
        for batch in chain([rest], pieces):
            builder.add(*rows.split(batch))
        rows.finish()
    if rows.overlong:
        warnings.append(
            f"{file.label}, line {rows.overlong}: a row has more values than the header, and the last are ignored. "
            f"Put quotes around any value that holds {delimiter!r}."
        )
    return builder.table()


def _find_header(label: str, pieces: Iterator[str], columns: Columns) -> tuple[list[str], str, int, str] | None:
    """The header, its delimiter, its line, and the text read beyond it. None for an empty file."""
    head, blank_lines = "", 0
    for piece in pieces:
        head += piece
        start = head.rfind("\n", 0, len(head) - len(head.lstrip(BLANK))) + 1
        head, blank_lines = head[start:], blank_lines + head.count("\n", 0, start)
        if head.count("\n") >= _HEADER_WITHIN_LINES:
            break
    if not head:
        return None
    lines = head.split("\n", _HEADER_WITHIN_LINES)
    best = (0, ",", 0)
    for at, line in enumerate(lines[:-1]):
        for delimiter in DELIMITERS:
            cells = set(map(_column_name, set(line[:_MAX_HEADER].split(delimiter))))
            if (known := len(cells & set(columns.names))) > best[0]:
                best = (known, delimiter, at)
    known, delimiter, at = best
    if not known:
        example = ",".join(columns.required or columns.names)
        raise InputError(f"{label}, line 1: there is no header. Start the file with the line {example}")
    header = next(csv.reader([lines[at][:_MAX_HEADER]], delimiter=delimiter, skipinitialspace=True))
    return list(map(_column_name, header)), delimiter, blank_lines + at + 1, "\n".join(lines[at + 1 :])
