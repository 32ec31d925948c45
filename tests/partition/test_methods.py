from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse

from crewsched import InputError, partition
from crewsched.partition.greedy import greedy_partition
from crewsched.partition.problem import Problem

METHODS = ["certified", "elimination", "generation"]


def matrix_of(rows, *columns):
    return sparse.csr_array(np.array([[row in column for column in columns] for row in range(rows)], dtype=int))


def steps(solution):
    return [(round(step.value, 6), step.entering.tolist(), step.leaving.tolist()) for step in solution.trace]


def test_greedy_takes_the_most_rows_for_the_cost_and_can_fail():
    problem = Problem.of(matrix_of(4, {0, 1}, {1, 2}, {2, 3}, {0}), [3, 2, 3, 1.5])
    assert greedy_partition(problem).tolist() == [1, 3]
    assert not problem.is_partition(greedy_partition(problem))


def test_algorithm_1_step_by_step():
    # Greedy takes {1,2}, and then {0} and {3}.
    # Round 1: y0 = 0.9, y3 = 1, y1 + y2 = 0.4. Column 3, all four rows for 0.9, has reduced cost 0.9 - 2.3 and enters.
    # Round 2: the duals add up to 0.9, and column 4, the same rows for 0.95, stays out.
    matrix = matrix_of(4, {1, 2}, {0}, {3}, {0, 1, 2, 3}, {0, 1, 2, 3})
    solution = partition.solve(matrix, [0.4, 0.9, 1.0, 0.9, 0.95], method="generation")
    assert steps(solution) == [(2.3, [3], []), (0.9, [], [])]
    assert (solution.columns, solution.objective, solution.status) == ((3,), 0.9, "optimal")
    assert (solution.iterations, solution.compression) == (2, 0.8)


def test_algorithm_1_lets_in_only_the_columns_that_tie_at_alpha():
    matrix = matrix_of(4, {1, 2}, {0}, {3}, *[{0, 1, 2, 3}] * 3)
    solution = partition.solve(matrix, [0.4, 0.9, 1.0, 0.9, 0.95, 0.9], method="generation")
    assert steps(solution)[0] == (2.3, [3, 5], [])


def test_algorithm_2_step_by_step():
    # Every cost is 1. Greedy takes {1,2,3}, and then must take {0}, {4} and {5}.
    # Round 1: y0 = y4 = y5 = 1. Columns 4 and 5 tie at -1 - y1, and both enter.
    # Round 2: they share rows 0 and 1, so y0 = y1 = 0 and y4 = y5 = 1. Column 1, {0}, has reduced cost 1 and leaves.
    # Round 3: nothing changes. No partition is possible without column 1, which comes back with the start.
    matrix = matrix_of(6, {1, 2, 3}, {0}, {4}, {5}, {0, 1, 4}, {0, 1, 5})
    solution = partition.solve(matrix, method="elimination")
    assert steps(solution) == [(4, [4, 5], []), (3, [], [1]), (3, [], [])]
    assert [step.active for step in solution.trace] == [4, 6, 5]
    assert (solution.columns, solution.lower_bound, solution.status) == ((0, 1, 2, 3), 3, "feasible")
    assert partition.solve(matrix).status == "optimal"


@st.composite
def problems(draw):
    rows = draw(st.integers(1, 6))
    columns = draw(st.lists(st.sets(st.integers(0, rows - 1), min_size=1, max_size=3), min_size=1, max_size=11))
    cost = draw(
        st.sampled_from([st.just(1), st.integers(1, 10).map(lambda tenths: tenths / 10), st.floats(0.01, 1000)])
    )
    return rows, columns, draw(st.lists(cost, min_size=len(columns), max_size=len(columns)))


@pytest.mark.parametrize("method", METHODS)
@given(problem=problems())
def test_against_brute_force(method, problem):
    rows, columns, costs = problem
    partitions = [
        chosen
        for size in range(1, rows + 1)
        for chosen in combinations(range(len(columns)), size)
        if sorted(row for column in chosen for row in columns[column]) == list(range(rows))
    ]
    solution = partition.solve(matrix_of(rows, *columns), costs, method=method)
    if not partitions:
        assert solution.status == "infeasible"
        assert solution.uncovered_row == min(set(range(rows)).difference(*columns), default=None)
        return
    optimum = min(sum(costs[column] for column in chosen) for chosen in partitions)
    assert solution.columns in partitions
    assert solution.objective == pytest.approx(sum(costs[column] for column in solution.columns))
    assert solution.lower_bound <= optimum * (1 + 1e-9)
    assert method != "certified" or solution.status == "optimal"
    assert solution.status != "optimal" or solution.objective == pytest.approx(optimum)


@pytest.mark.parametrize("method", METHODS)
def test_a_failed_greedy_start_is_told_from_an_infeasible_problem(method):
    unlucky = matrix_of(4, {0, 1}, {1, 2}, {2, 3})
    assert partition.solve(unlucky, [3, 1, 3], method=method).columns == (0, 2)
    odd_cycle = matrix_of(3, {0, 1}, {1, 2}, {0, 2})
    assert partition.solve(odd_cycle, method=method).status == "infeasible"


@pytest.mark.parametrize("seed", range(8))
def test_certified_agrees_with_highs_where_it_must_search(seed):
    rng = np.random.default_rng(seed)
    columns = [set(rng.choice(24, rng.integers(2, 6), replace=False)) for _ in range(700)]
    matrix, costs = matrix_of(24, *columns), rng.integers(100, 130, 700) * np.array([len(column) for column in columns])
    expected = optimize.milp(
        costs, constraints=(matrix, 1, 1), integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
    )
    solution = partition.solve(matrix, costs)
    assert (solution.status, solution.objective) == ("optimal", round(expected.fun))


def test_no_time_gives_no_claim():
    solution = partition.solve(matrix_of(4, {0, 1}, {1, 2}, {2, 3}), [3, 1, 3], time_limit=0)
    assert (solution.status, solution.columns) == ("unknown", ())


@pytest.mark.parametrize(
    ("matrix", "costs", "message"), [([[1]], [0], "positive"), ([[1]], [1, 1], "one a column"), ([[2]], [1], "0 and 1")]
)
def test_bad_problems_are_refused(matrix, costs, message):
    with pytest.raises(InputError, match=message):
        partition.solve(sparse.coo_array(matrix), costs)


@pytest.mark.parametrize(
    "text", ["2 3\n5 1 1\n4 1 2\n7 2 1 2\n", "2 3 99\r\n5 1 0\r\n4 1\r\n1\r\n7 2 0 1", "2 3 5 1 1 4 1 2 7 2 1 2"]
)
def test_both_file_formats(tmp_path, text):
    (tmp_path / "p.txt").write_text(text)
    matrix, costs = partition.read_problem(tmp_path / "p.txt")
    assert (matrix.toarray().tolist(), costs.tolist()) == ([[1, 0, 1], [0, 1, 1]], [5, 4, 7])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n5 1 1\n4 x 2\n", "line 3: 'x' is not a whole number"),
        ("2 2\n5 1 1\n4 1 3\n", "line 3: there is no row 3"),
        ("2 2\n5 1 1\n", "line 2: the file ends in column 2"),
        ("2 1\n5 1 1\n4 1 2\n", "line 3: numbers go on"),
        ("2 1\n0 2 1 2\n", "line 2: column 1 has cost 0"),
        ("", "line 1"),
    ],
)
def test_a_malformed_file_gets_its_line(tmp_path, text, message):
    (tmp_path / "p.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        partition.read_problem(tmp_path / "p.txt")
