"""Set partitioning files: OR-Library's format and the Leeds one."""

import codecs
from pathlib import Path

import numpy as np
from scipy import sparse

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError


def read_problem(path: str | Path) -> tuple[sparse.csr_array, Array]:
    """The matrix and costs in a file of whole numbers: a header, then `cost count row ... row` for each column.

    The header is `rows columns` where rows count from 1 (OR-Library), or `rows columns best` where they count from
    0 (Leeds). `best` is not read.
    """
    numbers, lines = _numbers(Path(path))
    if len(numbers) < 2 or min(numbers[:2]) < 0:
        raise InputError(f"{path}, line {lines[0] if lines else 1}: the file must start with `rows columns`.")
    on_first_line = lines.count(lines[0])
    if on_first_line in (2, 3):
        return _columns(path, numbers, lines, header=on_first_line)
    try:  # The line breaks say nothing, so the format is the one that the numbers fit.
        return _columns(path, numbers, lines, header=2)
    except InputError as error:
        try:
            return _columns(path, numbers, lines, header=3)
        except InputError:
            raise error from None


def _numbers(path: Path) -> tuple[list[int], list[int]]:
    """Every number in the file, and the line of each."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the path of a set partitioning file.") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace").rstrip("\x1a")
    numbers: list[int] = []
    lines: list[int] = []
    for line, content in enumerate(text.splitlines(), 1):
        for word in content.split():
            try:
                numbers.append(int(word))
            except ValueError:
                raise InputError(
                    f"{path}, line {line}: {word[:40]!r} is not a whole number. Mend or remove it."
                ) from None
        lines += [line] * (len(numbers) - len(lines))
    return numbers, lines


def _columns(path: str | Path, numbers: list[int], lines: list[int], header: int) -> tuple[sparse.csr_array, Array]:
    def fault(at: int, cause: str) -> InputError:
        return InputError(f"{path}, line {lines[min(at, len(lines) - 1)]}: {cause}")

    rows, columns = numbers[:2]
    if rows > len(numbers) + 10**6:
        raise fault(0, f"the header gives {rows} rows, far more than the file could cover. Mend the header.")
    first_row = 1 if header == 2 else 0
    costs: list[int] = []
    members: list[int] = []
    starts, at = [0], header
    for column in range(columns):
        if at + 2 > len(numbers) or at + 2 + numbers[at + 1] > len(numbers):
            raise fault(len(numbers), f"the file ends in column {column + 1} of {columns}. Mend the header or a count.")
        cost, count = numbers[at : at + 2]
        if not 0 < cost < 2**53 or count < 0:
            raise fault(at, f"column {column + 1} has cost {cost} and {count} rows. Both must be positive.")
        covered = numbers[at + 2 : at + 2 + count]
        if count and not first_row <= min(covered) <= max(covered) < rows + first_row:
            bad = next(k for k, row in enumerate(covered) if not first_row <= row < rows + first_row)
            raise fault(
                at + 2 + bad, f"there is no row {covered[bad]}. Rows run from {first_row} to {rows + first_row - 1}."
            )
        if len(set(covered)) < count:
            raise fault(at, f"column {column + 1} names a row twice. Name each once.")
        costs.append(cost)
        members += covered
        starts.append(len(members))
        at += 2 + count
    if at < len(numbers):
        raise fault(at, f"numbers go on after the header's {columns} columns. Mend the header or a count.")
    entries = (np.ones(len(members), dtype=np.int8), np.array(members, dtype=np.int64) - first_row, starts)
    return sparse.csc_array(entries, shape=(rows, columns)).tocsr(), np.array(costs, dtype=np.float64)
