import numpy as np
import pytest

from crewsched.core.budget import Budget
from crewsched.partition.branching import partition_within
from crewsched.partition.certified import certified
from crewsched.partition.interior import sift
from crewsched.partition.problem import Problem
from tests.partition.small_problems import every_partition, tied_problem


@pytest.fixture(params=range(30))
def case(request):
    """A problem, with a quota and a cap for odd seeds, and its partitions."""
    matrix, costs = tied_problem(request.param)
    side = np.array([np.arange(len(costs)) % 3 == 0, -np.ones(len(costs))])
    problem = Problem.of(matrix, costs, side, [2, -4] if request.param % 2 else [])
    return problem, [columns for columns in map(np.array, every_partition(matrix)) if problem.is_partition(columns)]


def test_sifting_keeps_every_partition_that_is_cheap_enough(case):
    problem, partitions = case
    costs = np.array([problem.cost(columns) for columns in partitions])
    for most in np.unique(costs):
        kept, _ = sift(problem, np.arange(problem.size), most, Budget())
        assert {column for at in np.flatnonzero(costs <= most) for column in partitions[at]} <= set(kept)


def test_sifting_drops_tied_columns_that_no_solution_uses():
    # Duals of 1, 0, 1, 0 are optimal, and leave the middle column at a reduced cost of 0.
    problem = Problem.of([[1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1]])
    assert sift(problem, np.arange(3), 2, Budget())[0].tolist() == [0, 2]
    assert sift(problem, np.arange(3), 1, Budget()) is None


def test_branching_finds_the_optimum_and_shows_that_nothing_is_cheaper(case):
    problem, partitions = case
    optimum, rng = min(map(problem.cost, partitions), default=problem.elements), np.random.default_rng(0)
    assert partition_within(problem, optimum - problem.step, 1000, rng, Budget()) == (None, True)
    found, _ = partition_within(problem, optimum, 1000, rng, Budget())
    assert problem.cost(found) == (optimum if partitions else np.inf)
    assert certified(problem, Budget()).status == ("optimal" if partitions else "infeasible")


def test_a_search_that_is_cut_short_claims_nothing():
    problem, rng = Problem.of(np.ones((2, 3))), np.random.default_rng(0)
    assert partition_within(problem, 1, 1, rng, Budget()) == (None, False)
    assert partition_within(problem, 1, 9, rng, Budget.of(0)) == (None, False)
    assert len(partition_within(problem, 1, 9, rng, Budget())[0]) == 1
