"""The PDHG master against HiGHS."""

import numpy as np
import pytest
from scipy.optimize import linprog

from crewsched.partition.columns import Columns
from crewsched.partition.first_order import FirstOrderMaster, Rows


@pytest.mark.parametrize("seed", range(3))
def test_a_cap_on_the_count_is_soon_met_at_the_least_cost(seed):
    rng, elements, cap = np.random.default_rng(seed), 300, 12.5
    lengths, firsts = rng.integers(10, 31, 3000), rng.integers(elements, size=3000)
    chains = [sorted((first + np.arange(length)) % elements) for first, length in zip(firsts, lengths, strict=True)]
    columns = Columns.of(chains, [0] * len(chains))._replace(cost=(lengths / 20) ** 2 * rng.uniform(1, 1.1, 3000))
    master = FirstOrderMaster(
        Rows(np.zeros(elements), np.full(elements, 4), -np.ones((1, 1)), np.array([-cap]), 4),
        np.append(np.full(elements, 0.05), 0),
        0.5,
    )
    master.add(columns)
    for _ in range(10):
        master.iterate(100)
    matrix = np.zeros((elements + 1, columns.size))
    matrix[columns.rows, np.repeat(np.arange(columns.size), lengths)], matrix[-1] = -1, 1
    exact = linprog(columns.cost, matrix, np.append(-np.ones(elements), cap))
    assert exact.ineqlin.marginals[-1] < -0.5
    assert master.values.sum() == pytest.approx(cap, abs=0.05)
    assert master.dual_value(master.duals) == pytest.approx(exact.fun, rel=0.01)
