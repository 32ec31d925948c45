import numpy as np
import pytest

from crewsched.studies.reference import true_optimum
from tests.partition.small_problems import every_partition, tied_problem


@pytest.mark.parametrize("seed", range(20))
def test_the_reference_finds_the_optimum_whatever_it_starts_from(seed):
    matrix, costs = tied_problem(seed)
    by_cost = {costs[columns].sum(): columns for columns in every_partition(matrix)}
    no_partition = [0]
    for known in [no_partition, *(by_cost[cost] for cost in sorted(by_cost)[:3])]:
        np.testing.assert_equal(true_optimum(matrix, costs, [known], 60), min(by_cost, default=np.nan))
