"""A set partitioning problem and its answer."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy import sparse

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError

TOLERANCE = 1e-7
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Round:
    """One round of column generation: the master's value, and the columns that entered and left after it."""

    value: float
    active: int
    entering: Array
    leaving: Array


@dataclass(frozen=True)
class Solution:
    """`status` is `optimal` or `infeasible` only with a proof, and `unknown` where time ran out before an answer.

    `compression` is the share of the columns that the integer solve was given. `rescued` says that those held no
    partition, so that the answer comes from the whole matrix.
    """

    status: Status
    columns: tuple[int, ...] = ()
    objective: float | None = None
    lower_bound: float | None = None
    uncovered_row: int | None = None
    compression: float = 1.0
    rescued: bool = False
    trace: tuple[Round, ...] = field(default=(), repr=False)
    duals: Array | None = field(default=None, repr=False, compare=False)

    @property
    def iterations(self) -> int:
        return len(self.trace)


@dataclass(frozen=True)
class Problem:
    """Minimise `costs @ x` over binary x. The first `elements` rows of `matrix @ x` equal 1, and any further rows
    (integer side rows, such as quotas) are at least their `targets`.

    Costs are scaled into (0, 1], as the paper asks: `unit` times a cost is the caller's cost.
    """

    matrix: sparse.csc_array
    costs: Array
    targets: Array
    elements: int
    unit: float

    @classmethod
    def of(cls, matrix: Any, costs: Any = None, side: Any = None, at_least: Any = ()) -> "Problem":
        columns = sparse.csc_array(matrix, dtype=np.float64, copy=True)
        columns.sum_duplicates()
        columns.eliminate_zeros()
        elements, count = columns.shape
        given = np.ones(count) if costs is None else np.asarray(costs, dtype=np.float64)
        if given.shape != (count,):
            raise InputError(f"The matrix has {count} columns but there are {given.size} costs. Give one a column.")
        if (bad := np.flatnonzero(~(np.isfinite(given) & (given > 0)))).size:
            raise InputError(f"Column {bad[0]} costs {given[bad[0]]:g}. Every cost must be a positive number.")
        if (columns.data != 1).any():
            raise InputError("The matrix holds entries other than 0 and 1. Give a 1 where a column covers a row.")
        if len(at_least):
            columns = sparse.vstack([columns, sparse.csc_array(side, dtype=np.float64)], format="csc")
        unit = float(given.max()) if count else 1.0
        return cls(columns, given / unit, np.concatenate([np.ones(elements), at_least]), elements, unit)

    @property
    def size(self) -> int:
        return len(self.costs)

    @cached_property
    def cover(self) -> sparse.csc_array:
        return self.matrix if self.elements == len(self.targets) else self.matrix[: self.elements]

    @cached_property
    def step(self) -> float:
        """What every cost is a multiple of. Costs with no such step are told apart to a part in 10^12."""
        distinct = np.unique(self.costs) * self.unit
        for scale in (1, 10, 60, 100, 600, 1e3, 6e3, 1e4, 1e5, 1e6):
            whole = np.rint(distinct * scale)
            if whole.max() < 2**45 and np.allclose(distinct * scale, whole, rtol=1e-13, atol=0):
                return float(np.gcd.reduce(whole.astype(np.int64))) / scale / self.unit
        return 1e-12

    def over(self, columns: Array) -> "Problem":
        """The same problem with only those columns."""
        return replace(self, matrix=self.matrix[:, columns], costs=self.costs[columns])

    def reduced_costs(self, duals: Array) -> Array:
        return self.costs - self.matrix.T @ duals

    def bound(self, duals: Array) -> float:
        """A lower bound from any duals, optimal or not: no partition has more columns than there are rows."""
        shortfall = np.sort(np.minimum(self.reduced_costs(duals), 0))[: self.elements]
        return float(duals @ self.targets + shortfall.sum())

    def rounded_up(self, bound: float) -> float:
        return max(0, math.ceil((bound - 1e-11 * max(1.0, abs(bound))) / self.step)) * self.step

    def cost(self, columns: Array | None) -> float:
        return math.inf if columns is None else float(np.rint(self.costs[columns] / self.step).sum()) * self.step

    def is_partition(self, columns: Array) -> bool:
        surplus = self.matrix[:, columns].sum(axis=1) - self.targets
        return bool((surplus[: self.elements] == 0).all() and (surplus >= 0).all())

    def answer(self, columns: Array | None, bound: float, **details: Any) -> Solution:
        """The solution for the best partition found, if any, and a valid bound, both in the caller's costs."""
        if columns is None:
            if bound == math.inf:
                return Solution("infeasible", **details)
            return Solution("unknown", lower_bound=_tidy(self.rounded_up(bound) * self.unit), **details)
        objective = _tidy(float(self.costs[columns].sum()) * self.unit)
        proven = self.rounded_up(min(bound, self.cost(columns))) > self.cost(columns) - self.step / 2
        proven = proven or bound >= self.cost(columns)
        lower = objective if proven else _tidy(self.rounded_up(bound) * self.unit)
        return Solution(
            "optimal" if proven else "feasible", tuple(sorted(columns.tolist())), objective, lower, **details
        )


def _tidy(value: float) -> float:
    return float(f"{value:.14g}")
