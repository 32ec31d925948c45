"""Random problems whose costs tie often, and every partition of them."""

import numpy as np
from scipy import sparse


def tied_problem(seed, rows=12, size=60):
    """A matrix in which some columns repeat, and costs from 1 to 3."""
    rng = np.random.default_rng(seed)
    dense = np.array([rng.permutation(rows) < rng.integers(2, 5) for _ in range(size)]).T
    dense = np.hstack([dense, dense[:, : size // 5]])
    return sparse.csr_array(dense.astype(float)), rng.integers(1, 4, dense.shape[1])


def every_partition(matrix):
    columns = [frozenset(np.flatnonzero(column)) for column in matrix.toarray().T]

    def of(rows):
        if not rows:
            return [[]]
        first = min(rows)
        fitting = (at for at, column in enumerate(columns) if first in column and column <= rows)
        return [[at, *rest] for at in fitting for rest in of(rows - columns[at])]

    return of(frozenset(range(matrix.shape[0])))
