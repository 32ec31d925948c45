"""The paper's greedy start."""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.partition.problem import Problem


def greedy_partition(problem: Problem) -> Array:
    """Take the column with the most rows for its cost that is disjoint from those taken, until there is none.

    The result can leave rows uncovered (Ihara 2025, Algorithm 3). Ties go to the first column.
    """
    by_column, by_row = problem.cover, problem.cover.tocsr()
    merit = np.diff(by_column.indptr) / problem.costs
    taken = []
    while merit.size and merit[best := int(merit.argmax())] > 0:
        taken.append(best)
        for row in by_column.indices[by_column.indptr[best] : by_column.indptr[best + 1]]:
            merit[by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]]] = 0
    return np.array(taken, dtype=np.int64)
