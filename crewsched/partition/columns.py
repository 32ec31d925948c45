"""A batch of columns in flat arrays."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.core.kernels import kernel


class Columns(NamedTuple):
    """Column j covers `rows[bounds[j]:bounds[j + 1]]`. Its `kind` gives its entries in any side rows."""

    bounds: Array
    rows: Array
    kind: Array
    cost: Array

    @classmethod
    def blank(cls, count: int = 0, entries: int = 0) -> "Columns":
        """Room for a kernel to write columns into."""
        return cls(
            np.zeros(count + 1, np.int64), np.empty(entries, np.int32), np.zeros(count, np.int32), np.zeros(count)
        )

    @classmethod
    def of(cls, chains: Sequence[Sequence[int]], kinds: Iterable[int]) -> "Columns":
        rows = np.array([row for chain in chains for row in chain], dtype=np.int32)
        lengths = np.array([len(chain) for chain in chains], dtype=np.int64)
        return cls(offsets(lengths), rows, np.array(list(kinds), dtype=np.int32), np.zeros(len(chains)))

    @classmethod
    def joined(cls, batches: Iterable["Columns"]) -> "Columns":
        parts = [(batch.lengths, *batch[1:]) for batch in (cls.blank(), *batches)]
        lengths, rows, kind, cost = (np.concatenate(part) for part in zip(*parts, strict=True))
        return cls(offsets(lengths), rows, kind, cost)

    @property
    def size(self) -> int:
        return len(self.kind)

    @property
    def lengths(self) -> Array:
        return np.diff(self.bounds)

    def chains(self) -> Iterator[list[int]]:
        rows, bounds = self.rows.tolist(), self.bounds.tolist()
        return (rows[bounds[at] : bounds[at + 1]] for at in range(self.size))

    def head(self, count: int) -> "Columns":
        return Columns(self.bounds[: count + 1], self.rows[: self.bounds[count]], self.kind[:count], self.cost[:count])

    def take(self, chosen: Array) -> "Columns":
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64)
        bounds = offsets(self.bounds[chosen + 1] - self.bounds[chosen])
        taken = Columns(bounds, np.empty(bounds[-1], np.int32), self.kind[chosen], self.cost[chosen])
        copy_rows(self, chosen, bounds, taken.rows)
        return taken

    def covers(self, rows: int) -> Array:
        """Which of that many rows are in some column."""
        return np.bincount(self.rows, minlength=rows) > 0

    def sums(self, values: Array) -> Array:
        """For each column, the sum of its rows' values. No column may be empty."""
        return np.add.reduceat(values[self.rows], self.bounds[:-1]) if self.size else values[:0]

    def keys(self, rows: int) -> Array:
        """A hash of each column and its kind, out of that many rows."""
        return self.sums(_keys_of(rows)) + self.kind.astype(np.uint64)

    def distinct(self) -> "Columns":
        return self.take(np.unique(self.keys(self.rows.max(initial=0) + 1), return_index=True)[1])

    def renumbered(self, new_row: Array) -> "Columns":
        """With each row replaced, and dropped where its new number is negative. Columns can end up empty."""
        rows = new_row[self.rows].astype(np.int32)
        kept = rows >= 0
        return Columns(offsets(kept)[self.bounds], rows[kept], self.kind, self.cost.copy())


@lru_cache(maxsize=4)
def _keys_of(rows: int) -> Array:
    return np.random.default_rng(0).integers(2**63, size=rows, dtype=np.uint64)


@kernel
def copy_rows(source: Columns, chosen: Array, starts: Array, rows: Array) -> None:
    """Write the rows of column `chosen[k]` from `rows[starts[k]]` on."""
    for at in range(len(chosen)):
        first = source.bounds[chosen[at]]
        for entry in range(source.bounds[chosen[at] + 1] - first):
            rows[starts[at] + entry] = source.rows[first + entry]
