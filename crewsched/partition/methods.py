"""The entry to the set partitioning methods."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from crewsched.core.budget import Budget
from crewsched.core.errors import InputError, did_you_mean
from crewsched.partition.certified import certified
from crewsched.partition.paper import elimination, generation
from crewsched.partition.problem import Problem, Solution

METHODS: dict[str, Callable[[Problem, Budget], Solution]] = {
    "certified": certified,
    "elimination": elimination,
    "generation": generation,
}


def solve(
    matrix: Any,
    costs: Any = None,
    *,
    method: Literal["certified", "elimination", "generation"] = "certified",
    time_limit: float | None = None,
) -> Solution:
    """Choose columns of a 0-1 matrix that cover every row exactly once, at least cost. Costs default to 1."""
    return solve_within(matrix, costs, method, Budget.of(time_limit))


def solve_within(matrix: Any, costs: Any, method: str, budget: Budget) -> Solution:
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. {did_you_mean(method, METHODS)}")
    with budget.stopping_on_interrupt():
        return solve_problem(Problem.of(matrix, costs), method, budget)


def solve_problem(problem: Problem, method: str, budget: Budget) -> Solution:
    bare = np.flatnonzero(np.bincount(problem.cover.indices, minlength=problem.elements) == 0)
    if bare.size:
        return Solution("infeasible", uncovered_row=int(bare[0]))
    if not problem.elements:
        return Solution("optimal", objective=0, lower_bound=0)
    return METHODS[method](problem, budget)
