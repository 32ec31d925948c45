"""A master for priced columns: warm-started, diagonally preconditioned primal-dual hybrid gradient (PDHG).

Its duals move little from one round to the next, which is the stabilisation that column generation needs, and a
round costs the same however degenerate the LP is. They are inexact, which a bound from pricing allows for.
"""

from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.core.kernels import kernel
from crewsched.partition.columns import Columns, copy_rows

_FOUR = np.dtype([(name, np.uint32) for name in "abcd"])
_SPARE_ROWS = 64
_FULL_PASS_EVERY = 5


class Rows(NamedTuple):
    """Each element's dual lies in [lowest, highest]: the prices of covering it twice and of leaving it out.

    Side row r asks that `side[kind, r]`, summed over the columns, is at least `at_least[r]`, at a price of
    `side_price` a unit. In the first `own` of them, each column has an entry of its own besides.
    """

    lowest: Array
    highest: Array
    side: Array
    at_least: Array
    side_price: float
    own: int = 0


class _Iterate(NamedTuple):
    """One side of the saddle point: where it started, where it is, its step lengths, and the last step's result."""

    start: Array
    value: Array
    step: Array
    result: Array


class FirstOrderMaster:
    """A pool of columns with their `values`, and `duals` for the elements followed by the side rows."""

    def __init__(self, rows: Rows, duals: Array, primal_weight: float) -> None:
        self.rows, self.primal_weight = rows, primal_weight
        self.elements = len(rows.lowest)
        self.duals = duals.copy()
        self.columns, self.values, self.own_entries = Columns.blank(), np.zeros(0), np.zeros((0, rows.own))
        self._keys = np.zeros(0, dtype=np.uint64)

    def add(self, columns: Columns, values: Array | None = None, own_entries: Array | None = None) -> int:
        """Add the columns that are new, and say how many. Values of columns that repeat are added up."""
        keys = np.concatenate([self._keys, columns.keys(self.elements)])
        _, first, same = np.unique(keys, return_index=True, return_inverse=True)
        known, kept = self.columns.size, np.sort(first)
        summed = np.bincount(same, np.concatenate([self.values, np.zeros(columns.size) if values is None else values]))
        self.columns = Columns.joined([self.columns, columns.take(kept[known:] - known)])
        own_entries = np.zeros((columns.size, 0)) if own_entries is None else own_entries
        self.own_entries = np.concatenate([self.own_entries, own_entries[kept[known:] - known]])
        self._keys, self.values = keys[kept], summed[same[kept]].astype(np.float64)
        return len(kept) - known

    def reduced_costs(self, duals: Array) -> Array:
        by_kind = self.rows.side @ duals[self.elements :]
        by_own = self.own_entries @ duals[self.elements : self.elements + self.rows.own]
        return self.columns.cost - self.columns.sums(duals) - by_kind[self.columns.kind] - by_own

    def eliminate(self, keep: int) -> None:
        """Keep the columns in use, and then those of least reduced cost."""
        if self.columns.size > keep:
            merit = np.where(self.values > 1e-3, -np.inf, self.reduced_costs(self.duals) - self.values)
            keep = max(keep, int((self.values > 1e-3).sum()))
            kept = np.sort(np.argpartition(merit, keep - 1)[:keep])
            self.columns, self.values, self._keys = self.columns.take(kept), self.values[kept], self._keys[kept]
            self.own_entries = self.own_entries[kept]

    def dual_value(self, duals: Array) -> float:
        return float(duals[: self.elements].sum() + duals[self.elements :] @ self.rows.at_least)

    def coverage(self) -> Array:
        return np.bincount(self.columns.rows, np.repeat(self.values, self.columns.lengths), self.elements)

    def iterate(self, steps: int) -> None:
        """Take that many steps from the present point."""
        columns, rows = self.columns, self.rows
        if rows.own:  # Each column is then a kind of its own.
            side = rows.side[columns.kind]
            side[:, : rows.own] += self.own_entries
            columns, rows = columns._replace(kind=np.arange(columns.size, dtype=np.int32)), rows._replace(side=side)
        # A side row holds every column, and so gets short steps. Its dual keeps up only if it weighs as much in a
        # column as all the elements do.
        size = np.abs(rows.side).max(axis=0, initial=1e-9) / max(1, len(columns.rows) / max(1, columns.size))
        side = rows.side / size
        in_rows = np.concatenate(
            [
                np.bincount(columns.rows, minlength=self.elements),
                np.bincount(columns.kind, minlength=len(side)) @ np.abs(side),
            ]
        )
        in_columns = columns.lengths + np.abs(side).sum(axis=1)[columns.kind]
        scale = np.concatenate([np.ones(self.elements), size])
        order = np.argsort(((columns.lengths + 3) // 4).astype(np.int16), kind="stable")
        padded = _Padded.of(columns, order, spare_row=len(scale))
        primal = _iterate(self.values[order], 1 / (self.primal_weight * in_columns[order]))
        dual = _iterate(np.append(self.duals * scale, np.zeros(_SPARE_ROWS)), self.primal_weight / in_rows.clip(1))
        limits = np.array(
            [
                np.concatenate([rows.lowest, 0 * size]),
                np.concatenate([rows.highest, rows.side_price * size]),
                np.concatenate([np.ones(self.elements), rows.at_least / size]),
            ],
            dtype=np.float32,
        )
        _pdhg(
            padded,
            side,
            limits,
            primal,
            dual,
            steps,
            np.zeros(len(dual.value), np.float32),
            np.zeros((2, len(side)), np.float32),
            np.zeros(columns.size, np.uint32),
        )
        self.values[order], self.duals = primal.result, dual.result[: len(scale)] / scale


class _Padded(NamedTuple):
    """Columns in order of length, with their rows in fours. So the loops unroll, and their ends are predicted."""

    bounds: Array
    fours: Array
    kind: Array
    cost: Array

    @classmethod
    def of(cls, columns: Columns, order: Array, spare_row: int) -> "_Padded":
        bounds = offsets((columns.lengths[order] + 3) // 4).astype(np.uint32)
        # Adding to one spare row again and again would stall the processor, so there are several.
        fours = (spare_row + np.arange(4 * int(bounds[-1]), dtype=np.uint32) % _SPARE_ROWS).astype(np.uint32)
        copy_rows(columns, order, 4 * bounds.astype(np.int64), fours.view(np.int32))
        return cls(
            bounds, fours.view(_FOUR), columns.kind[order].astype(np.uint32), columns.cost[order].astype(np.float32)
        )


def _iterate(value: Array, step: Array) -> _Iterate:
    return _Iterate(*(each.astype(np.float32) for each in (value, value, step, value)))


@kernel
def _pdhg(
    columns: _Padded,
    side: Array,
    limits: Array,
    primal: _Iterate,
    dual: _Iterate,
    steps: int,
    covered: Array,
    by_kind: Array,
    watched: Array,
) -> None:
    """`limits` holds each row's lowest dual, highest dual and target. `covered` is the matrix times 2 x_new - x_old.

    Each step is reflected, and then pulled back a little towards the start (Halpern's iteration), which halves the
    steps needed. One pass over the columns does both products. Most steps pass over only the columns in use.
    """
    elements, y = limits.shape[1] - side.shape[1], dual.value
    side_price, side_use = by_kind[0], by_kind[1]
    in_use = 0
    for number in range(steps):
        pull = np.float32(1 / (number + 2))
        for kind in range(len(side)):
            side_price[kind] = side_use[kind] = 0
            for row in range(side.shape[1]):
                side_price[kind] += side[kind, row] * y[elements + row]
        count = len(columns.cost) if number % _FULL_PASS_EVERY == 0 else in_use
        in_use = 0
        for position in range(count):
            column = np.uint32(position if number % _FULL_PASS_EVERY == 0 else watched[position])
            reduced_cost, old = columns.cost[column] - side_price[columns.kind[column]], primal.value[column]
            first, last = columns.bounds[column], columns.bounds[column + np.uint32(1)]
            for at in range(first, last):
                rows = columns.fours[at]
                reduced_cost -= (y[rows.a] + y[rows.b]) + (y[rows.c] + y[rows.d])
            if old != 0 or reduced_cost < 0 or primal.start[column] > 0:
                new = max(np.float32(0), old - primal.step[column] * reduced_cost)
                primal.result[column], ahead = new, new + new - old
                primal.value[column] = ahead + pull * (primal.start[column] - ahead)
                side_use[columns.kind[column]] += ahead
                watched[in_use] = column
                in_use += 1
                for at in range(first, last):
                    rows = columns.fours[at]
                    a, b, c, d = rows.a, rows.b, rows.c, rows.d
                    covered[a] += ahead
                    covered[b] += ahead
                    covered[c] += ahead
                    covered[d] += ahead
        for kind in range(len(side)):
            for row in range(side.shape[1]):
                covered[elements + row] += side[kind, row] * side_use[kind]
        for row in range(limits.shape[1]):
            moved = dual.value[row] + dual.step[row] * (limits[2, row] - covered[row])
            dual.result[row] = new = min(max(moved, limits[0, row]), limits[1, row])
            ahead = new + new - dual.value[row]
            dual.value[row] = ahead + pull * (dual.start[row] - ahead)
            covered[row] = 0
