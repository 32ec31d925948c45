"""An interior point method for the LP, which sifts the columns as it goes.

Where thousands of columns tie, the simplex method's duals leave nearly all of them at a reduced cost of 0. Duals from
well inside the feasible region price most of them out, and each step's duals price out different ones.
"""

from collections.abc import Iterator

import numpy as np
from scipy import linalg, sparse

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.partition.problem import TOLERANCE, Problem

_MOST_STEPS = 40  # Enough to branch on. Only the speed depends on how near the optimum they come.
_SOLVED_GAP = 1e-5
_TO_THE_BOUNDARY = 0.95
_START_AGAIN_AT = 0.4  # With only this share of the columns left, a new start costs less than carrying the rest.
_ROUNDING = 1e-12  # A margin on the bound for each unit of the duals, which grow without limit on some problems.


def sift(problem: Problem, columns: Array, most_cost: float, budget: Budget) -> tuple[Array, Array] | None:
    """Those of `columns` that could be in a partition that costs no more than that, and their values in the LP.

    None where there is no such partition. The bounds hold for any duals, so they do not rest on the LP being solved.
    """
    while True:
        part = problem.over(columns)
        if not np.bincount(part.cover.indices, minlength=part.elements).all():
            return None
        kept, values = np.ones(part.size, dtype=bool), np.zeros(part.size)
        for values, duals in _central_path(part):  # noqa: B007
            reduced_costs = part.reduced_costs(duals)
            bound = duals @ part.targets + reduced_costs[reduced_costs < 0].sum()
            room = most_cost + TOLERANCE + _ROUNDING * np.abs(duals).sum() - bound
            if room < 0:
                return None
            kept &= reduced_costs <= room
            if kept.mean() < _START_AGAIN_AT or budget.spent:
                break
        if kept.mean() >= _START_AGAIN_AT:
            return columns[kept], values[kept]
        columns = columns[kept]


def _central_path(problem: Problem) -> Iterator[tuple[Array, Array]]:
    """The values and duals after each step of Mehrotra's predictor and corrector. The duals are always feasible."""
    matrix, costs, targets = problem.matrix, problem.costs, problem.targets
    rows, elements = len(targets), problem.elements
    duals = np.full(rows, -0.1)
    if rows > elements:  # A side row gets a surplus column, and a dual too small to overpay any column.
        duals[elements:] = costs.min() / (1 + 2 * abs(matrix[elements:]).sum(axis=0).max())
        matrix = sparse.hstack([matrix, -sparse.eye_array(rows, format="csc")[:, elements:]], format="csc")
        costs = np.append(costs, np.zeros(rows - elements))
    across, by_row = matrix.T, matrix.tocsr()
    weighted = by_row.copy()
    values, slacks = np.ones(len(costs)), costs - across @ duals
    for _ in range(_MOST_STEPS):
        weighted.data = by_row.data * (values / slacks)[by_row.indices]
        normal = (weighted @ across).toarray()
        np.fill_diagonal(normal, normal.diagonal() * (1 + 1e-11) + 1e-12)  # Rows may depend on each other.
        factor, failed = linalg.lapack.dpotrf(normal)
        if failed:
            return
        short, gap, aim = targets - matrix @ values, values @ slacks, -values * slacks
        for predicting in (True, False):
            to_duals = linalg.lapack.dpotrs(factor, short - matrix @ (aim / slacks))[0]
            to_slacks = -(across @ to_duals)
            to_values = (aim - values * to_slacks) / slacks
            primal, dual = _step_length(values, to_values), _step_length(slacks, to_slacks)
            if predicting:
                left = (values + primal * to_values) @ (slacks + dual * to_slacks) / gap
                aim += left**3 * gap / len(costs) - to_values * to_slacks
        values, duals, slacks = values + primal * to_values, duals + dual * to_duals, slacks + dual * to_slacks
        if not np.isfinite(values @ slacks + duals.sum()):
            return
        yield values[: problem.size], np.append(duals[:elements], duals[elements:].clip(0))
        if values @ slacks < _SOLVED_GAP:
            return


def _step_length(point: Array, direction: Array) -> float:
    """The whole step, or as much of it as keeps the point positive."""
    return _TO_THE_BOUNDARY / max(_TO_THE_BOUNDARY, -float((direction / point).min()))
