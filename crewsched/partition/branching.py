"""Depth-first branching on pairs of rows (Ryan and Foster), in search of a partition of a given cost."""

import numpy as np
from scipy import sparse

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.partition.interior import sift
from crewsched.partition.problem import TOLERANCE, Problem

_FRACTIONAL = 1e-3  # Interior values are never quite whole.


def partition_within(
    problem: Problem, most_cost: float, most_nodes: int, rng: np.random.Generator, budget: Budget
) -> tuple[Array | None, bool]:
    """A partition that costs no more than that, or else whether the search showed that there is none."""
    waiting = [np.arange(problem.size)]
    for _ in range(most_nodes):
        if budget.spent:
            break
        if (sifted := sift(problem, waiting.pop(), most_cost, budget)) is not None:
            columns, values = sifted
            if problem.is_partition(whole := columns[values > 0.5]) and problem.cost(whole) <= most_cost + TOLERANCE:
                return whole, False
            cover = problem.cover[:, columns]
            if (sides := _by_pair(cover, values, rng) or _by_column(cover, values)) is None:
                break
            waiting += [columns[side] for side in sides]
        if not waiting:
            return None, True
    return None, False


def _by_pair(cover: sparse.csc_array, values: Array, rng: np.random.Generator) -> tuple[Array, Array] | None:
    """The columns that keep two rows apart, and those that keep them together.

    The LP should be undecided on the pair. Rows with few columns go first, as that is where a search comes to grief.
    """
    shared = sparse.triu(cover @ sparse.diags_array(values) @ cover.T, k=1).tocoo()
    counts = np.bincount(cover.indices)
    doubt = np.minimum(shared.data, np.minimum(*(cover @ values)[np.array([shared.row, shared.col])]) - shared.data)
    merit = np.where(doubt > _FRACTIONAL, doubt, 0) / np.sqrt(counts[shared.row] * counts[shared.col])
    if not merit.any():
        return None
    best = (merit * rng.uniform(0.7, 1, shared.nnz)).argmax()
    holds = cover[[shared.row[best], shared.col[best]]].sum(axis=0)
    return holds != 2, holds != 1


def _by_column(cover: sparse.csc_array, values: Array) -> tuple[Array, Array] | None:
    """The columns without a much used one, and those that go with it. No pair tells apart columns of the same rows."""
    contested = np.flatnonzero(cover.T @ (cover.sum(axis=1) > 1))
    if not len(contested):
        return None
    chosen = np.arange(len(values)) == contested[values[contested].argmax()]
    return ~chosen, chosen | (cover.T @ (cover @ chosen) == 0)
