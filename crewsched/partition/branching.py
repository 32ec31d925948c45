"""Depth-first branching on pairs of rows (Ryan and Foster), in search of a partition of a given cost."""

import numpy as np
from scipy import sparse

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.partition.linear import Master, generate_and_eliminate
from crewsched.partition.problem import TOLERANCE, Problem


def partition_within(
    problem: Problem, most_cost: float, most_nodes: int, rng: np.random.Generator, budget: Budget
) -> tuple[Array | None, bool]:
    """A partition that costs no more than that, or else whether the search showed that there is none."""
    master, by_row = Master(problem), problem.cover.tocsr()
    waiting = [np.ones(problem.size, dtype=bool)]
    for _ in range(most_nodes):
        allowed = waiting.pop()
        master.remove(np.flatnonzero(master.active & ~allowed))
        if (solved := generate_and_eliminate(master, allowed, budget)) is None:
            break
        duals, values = solved
        reduced_costs = np.where(allowed, problem.reduced_costs(duals), np.inf)
        room = (
            most_cost
            + TOLERANCE
            - duals @ problem.targets
            - np.sort(reduced_costs[reduced_costs < 0])[: problem.elements].sum()
        )
        if room >= 0:
            if (
                problem.is_partition(whole := np.flatnonzero(values > 0.5))
                and problem.cost(whole) <= most_cost + TOLERANCE
            ):
                return whole, False
            if (pair := _nearly_together(problem, values, rng)) is None:
                break
            holds = np.bincount(by_row[pair].indices, minlength=problem.size)
            apart, together = (allowed & (reduced_costs <= room) & (holds != barred) for barred in (2, 1))
            waiting += [apart, together]
        if not waiting:
            return None, True
    return None, False


def _nearly_together(problem: Problem, values: Array, rng: np.random.Generator) -> list[int] | None:
    """Two rows that the LP puts in one column mostly, but not wholly."""
    used = np.flatnonzero(values > 1e-6)
    columns = problem.cover[:, used]
    shared = sparse.triu(columns @ sparse.diags_array(values[used]) @ columns.T, k=1).tocoo()
    merit = np.where(shared.data < 1 - 1e-5, shared.data, 0) * rng.uniform(0.7, 1, shared.nnz)
    return [int(shared.row[merit.argmax()]), int(shared.col[merit.argmax()])] if merit.any() else None
